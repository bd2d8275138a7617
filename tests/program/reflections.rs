//! First reflections from what has `absorption`.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::folder::*;

/// A wall 10 m behind the machine, so large that t and s are below 0.001. The image is 120 m from the house.
fn behind(absorption: &str) -> String {
    barrier("back", &[[-10.0, -400.0], [-10.0, 400.0]], &format!("height = 300\nabsorption = {absorption}"))
}

fn level(parts: &[&str], metric: &str) -> f64 {
    Folder::with(&[&[HEAD, HOUSE], parts].concat()).level(metric)
}

#[test]
fn a_large_wall_by_hand() {
    // 10 lg(1 + (1 - α) (100 / 120)²)
    assert_near(level(&[MACHINE, &behind("0")], "laeq"), 62.29, 0.02);
    assert_near(level(&[MACHINE, &behind("0.8")], "laeq"), 60.56, 0.02);
    assert_near(level(&[MACHINE, &behind("[0.8, 0.8, 0.8, 0.8, 0.8, 0.8, 0.8, 0.8]")], "laeq"), 60.56, 0.02);
    assert_near(level(&[MACHINE, &behind("0").replace("absorption = 0", "")], "laeq"), 60.0, 0.005);
}

#[test]
fn a_small_wall_reflects_what_it_would_screen() {
    // From the image over the top δ = 0.4202: 14.86 dB, less 0.00 dB for δ₀ = -0.0783. Round each end δ = 0.1084: 10.84 dB.
    // So 0.9673 x 0.8350 x 0.6944 = 0.5609 is added.
    let wall = barrier("back", &[[-10.0, -1.413], [-10.0, 1.413]], "height = 4\nabsorption = 0");
    assert_near(level(&[MACHINE, &wall], "laeq"), 61.93, 0.03);
}

#[test]
fn directivity_is_taken_towards_the_wall() {
    // The house gets -20 dB directly, and the wall 0 dB: 10 lg(0.01 + 0.6944).
    let facing = format!("{MACHINE}azimuth = 270\ndirectivity = [[0, 0], [180, -20]]");
    let folder = Folder::with(&[HEAD, HOUSE, &facing, &behind("0")]);
    assert_near(folder.level("laeq"), 58.48, 0.02);
    folder.assert_engines_agree(&["laeq"]);
}

#[test]
fn ground_and_screens_act_along_the_folded_path() {
    // Between the machine and the wall, the screen is crossed twice and the direct path not at all.
    let screen = barrier("screen", &[[-5.0, -300.0], [-5.0, 300.0]], "height = 3");
    // Over (5, 3) of 120 m, δ = 0.3282: 13.99 dB.
    assert_near(level(&[MACHINE, &behind("0"), &screen], "laeq"), 60.12, 0.02);
    // Grass lies on 20 of the 120 m, and takes 13.7 lg(120 / 43.6) / 6 = 1.00 dB.
    let zone = format!("[[ground]]\nid = 'lawn'\nclass = 'grass'\npolygon = {}", rectangle([-50.0, -50.0, 0.0, 50.0]));
    let folder = Folder::with(&[HEAD, HOUSE, &MACHINE.replace("1.2", "1.5"), &behind("0"), &zone]);
    assert_near(folder.level("laeq"), 61.91, 0.02);
    folder.assert_engines_agree(&["laeq"]);
}

#[test]
fn a_wall_that_a_taller_one_hides_reflects_nothing() {
    // The screen stands 4.8 m above the sight line. The sound that bends over it meets the wall 4.8 x 110 / 115 m above.
    let with = |height: f64| {
        let screen = barrier("screen", &[[-5.0, -300.0], [-5.0, 300.0]], "height = 6");
        let facing = format!("{MACHINE}azimuth = 270\ndirectivity = [[0, 0], [180, -40]]");
        level(&[&facing, &behind("0").replace("= 300", &format!("= {height}")), &screen], "laeq")
    };
    assert_near(with(4.0), 20.0, 0.005);
    // Over the screen δ = 2.0312: 21.48 dB. Over the wall δ = 3.6713: 24.05 dB, so 1 - t takes 0.02 dB.
    assert_near(with(10.0), 10.0 * (100.0 + 10f64.powf((60.0 - 1.58 - 21.48 - 0.02) / 10.0)).log10(), 0.02);
}

#[test]
fn no_reflection_leaks_through_a_corner() {
    let corner = barrier("corner", &[[-6.0, 6.0], [-6.0, -6.0], [6.0, -6.0]], "height = 4\nabsorption = 0");
    let row = receivers_at((0..40).map(|n| (5.0 + 0.05 * f64::from(n), -18.0)));
    let levels = Folder::with(&[HEAD, SIDE_PATHS, MACHINE, &corner, &row]).levels("laeq");
    levels.windows(2).for_each(|pair| assert_near(pair[0], pair[1], 1.0));
}

#[test]
fn walls_that_lie_on_each_other_reflect_once() {
    let part = |id, ends: [f64; 2]| barrier(id, &ends.map(|y| [-10.0, y]), "height = 300\nabsorption = 0");
    assert_near(level(&[MACHINE, &part("a", [-400.0, 2.0]), &part("b", [-2.0, 400.0])], "laeq"), 62.29, 0.02);
    let hall = format!(
        "[[building]]\nid = 'hall'\npolygon = {}\nheight = 300\nabsorption = 0",
        rectangle([-20.0, -400.0, -10.0, 400.0])
    );
    assert_near(level(&[MACHINE, &hall, &behind("0.8")], "laeq"), 60.56, 0.02);
}

#[test]
fn every_kind_of_source_is_reflected() {
    let area = MACHINE.replace("point = [0, 0]", &format!("polygon = {}", rectangle([-2.0, -2.0, 2.0, 2.0])));
    let line = MACHINE.replace("point = [0, 0]", "line = [[0, -2], [0, 2]]");
    let charge = "[[charge]]\nid = 'pit'\npoint = [0, 0]\ncharge_kg = 1\nsand_thickness = 1";
    for (source, metric) in
        [(&*area, "laeq"), (&line, "la5"), (BLASTING, "blast_lae"), (BLASTING, "blast_lg"), (charge, "charge_lp")]
    {
        let folder = Folder::with(&[HEAD, HOUSE, source, &behind("0")]);
        // At 4 Hz even this wall lets a tenth pass.
        assert_near(
            folder.level(metric) - level(&[source], metric),
            2.29,
            if metric == "blast_lg" { 0.3 } else { 0.03 },
        );
        folder.assert_engines_agree(&[metric]);
    }
}

#[test]
fn a_facade_receiver_hears_no_reflection_from_its_own_building() {
    let block = format!("[[building]]\nid = 'flats'\npolygon = {}\nheight = 3\n", rectangle([51.0, -2.0, 60.0, 2.0]));
    let parts = [HEAD, MACHINE, &block, "absorption = 0", "[[facade]]\nid = 'walls'", &receivers_at([(50.0, 0.0)])];
    let levels = Folder::with(&parts).levels("laeq");
    assert!(levels[0] > 66.02 + 2.0, "{levels:?}");
    assert_near(levels[1], 66.02, 0.01);
}

#[test]
fn explain_lists_the_reflection_with_its_share() {
    let folder = Folder::with(&[HEAD, HOUSE, MACHINE, &behind("0")]);
    // 0.6944 of 1.6944.
    let text = folder.run("explain s.toml --receiver house --svg paths.svg").out;
    assert_says(&text, &["machine, reflected by back", "-20 lg 120.00", "41.0 %", "is 62.29"]);
    assert_says(&folder.read("paths.svg"), &["in plan", "reflected by back"]);
}

#[test]
fn an_absorption_has_one_value_or_eight() {
    Folder::with(&[HEAD, MACHINE, &behind("[0.1, 0.2]")]).refuses("check s.toml", &["2 values", "eight"]);
    Folder::with(&[HEAD, MACHINE, &behind("80")]).refuses("check s.toml", &["absorption", "0 to 1"]);
}

#[test]
fn a_stage_may_line_a_wall() {
    let stages = "[[stage]]\nid = 'bare'\n[[stage]]\nid = 'lined'\nset.back.absorption = 0.8";
    let folder = Folder::with(&[HEAD, HOUSE, MACHINE, &behind("0"), stages]);
    let levels = folder.levels("laeq");
    assert_near(levels[0] - levels[1], 62.29 - 60.56, 0.02);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(11), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_wall_that_absorbs_all_reflects_nothing(x in -30.0..-1.0f64, lean in -9.0..9.0f64, height in 1.0..20.0f64) {
        let map = |keys: &str| {
            let wall = barrier("back", &[[x - lean, -25.0], [x + lean, 25.0]], &format!("height = {height}\n{keys}"));
            let folder = Folder::with(&[HEAD, SIDE_PATHS, MACHINE, HOUSE, &wall]);
            (folder.level("laeq"), folder.map("laeq", ""))
        };
        prop_assert_eq!(map("absorption = 1"), map(""));
    }

    /// The row crosses both ends of the reflection, and then the wall's own plane.
    #[test]
    fn a_reflection_has_no_step(away in 0.5..12.0f64, length in 2.0..12.0f64, radius in 20.0..30.0f64) {
        let wall = barrier("back", &[[-away, 2.0], [-away, 2.0 + length]], "height = 6\nabsorption = 0");
        let arc = (0..(50.0 * radius) as u32).map(|n| (0.05 * f64::from(n) / radius).sin_cos()).map(|(y, x)| (radius * x, radius * y));
        let levels = Folder::with(&[HEAD, SIDE_PATHS, MACHINE, &wall, &receivers_at(arc)]).levels("laeq");
        levels.windows(2).for_each(|pair| assert_near(pair[0], pair[1], 1.0));
    }
}
