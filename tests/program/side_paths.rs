//! Paths round barriers, buildings and enclosures.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::folder::*;

/// The walls of these tests stand between the machine and the house, at x = 20.
fn wall(half_length: f64) -> String {
    barrier("wall", &[[20.0, -half_length], [20.0, half_length]], "height = 4")
}

fn with_sides(parts: &[&str]) -> Folder {
    Folder::with(&[&[HEAD, SIDE_PATHS], parts].concat())
}

/// From (0, 1.2) over (20, 4) to (100, 1.2), δ = 0.2440: 13.03 dB, less 0.92 dB. So t = 0.0615.
const OVER_THE_TOP: f64 = 60.0 - 12.11;

#[test]
fn a_short_wall_by_hand() {
    // Round an end 3 m aside, δ = 0.2800: 13.46 dB. So s = 0.0901, and 0.0615 + 0.9385 s = 0.1460 arrives.
    assert_near(with_sides(&[MACHINE, HOUSE, &wall(3.0)]).level("laeq"), 60.0 - 8.36, 0.03);
    // With T = 10, 0.9385 x 0.9099 x 0.1 = 0.0854 more.
    assert_near(
        with_sides(&[MACHINE, HOUSE, &wall(3.0), "transmission_loss_db = 10"]).level("laeq"),
        60.0 - 6.36,
        0.03,
    );
}

#[test]
fn a_wall_that_is_just_missed_by_hand() {
    // The near end has δ = -0.0078: 3.02 dB; the far end δ = 3.1744: 23.42 dB. So s = 0.5029.
    let missed = barrier("wall", &[[20.0, 0.5], [20.0, 10.33]], "height = 4");
    assert_near(with_sides(&[MACHINE, HOUSE, &missed]).level("laeq"), 60.0 - 2.73, 0.03);
}

#[test]
fn the_way_out_of_a_u_starts_backwards() {
    // To (-5, 3), along to (20, 3) and on: δ = 5.831 + 25 + 80.056 - 100 = 10.887, which is 28.77 dB each way.
    let u = barrier("u", &[[-5.0, 3.0], [20.0, 3.0], [20.0, -3.0], [-5.0, -3.0]], "height = 4");
    let paths = with_sides(&[MACHINE, HOUSE, &u]).explained("--receiver house")["metrics"][0]["paths"].clone();
    let left = paths.as_array().unwrap().iter().find(|path| path["path"] == "round the left").unwrap();
    assert_near(left["level_db"].as_f64().unwrap(), 60.0 - 28.77 - 0.28, 0.03);
}

#[test]
fn a_low_fence_does_not_lengthen_a_tall_wall_but_a_tall_neighbour_does() {
    let level = |gap: f64, height: f64| {
        let side = |id, sign: f64| {
            barrier(id, &[[20.0, sign * (3.0 + gap)], [20.0, sign * 900.0]], &format!("height = {height}"))
        };
        with_sides(&[MACHINE, HOUSE, &wall(3.0), &side("north", 1.0), &side("south", -1.0)]).level("laeq")
    };
    assert_near(level(0.0, 1.0), 60.0 - 8.36, 0.03);
    assert_near(level(0.4, 4.0), OVER_THE_TOP, 0.03);
    assert_near(level(0.6, 4.0), 60.0 - 8.36, 0.03);
}

#[test]
fn sound_passes_round_a_raised_part_and_over_the_rest() {
    // Over the 2 m fence δ = 0.0200: 7.92 dB, so t′ = 0.1993. Each side has 0.0450 x 0.1378 / 0.9385 = 0.0066.
    let line = [[20.0, -900.0], [20.0, -3.0], [20.0, -3.0], [20.0, 3.0], [20.0, 3.0], [20.0, 900.0]];
    let folder = with_sides(&[MACHINE, HOUSE, &barrier("wall", &line, "height = [2, 2, 4, 4, 2, 2]")]);
    assert_near(folder.level("laeq"), 60.0 + 10.0 * (0.0615 + 0.9385 * 0.0132f64).log10(), 0.03);
    folder.assert_engines_agree(&["laeq"]);
}

#[test]
fn every_kind_of_source_goes_round() {
    let area = MACHINE.replace("point = [0, 0]", &format!("polygon = {}", rectangle([-2.0, -2.0, 2.0, 2.0])));
    let line = MACHINE.replace("point = [0, 0]", "line = [[0, -2], [0, 2]]");
    let tall = wall(7.0).replace("height = 4", "height = 25");
    for (source, metric) in [(&*area, "laeq"), (&line, "la5"), (BLASTING, "blast_lae"), (BLASTING, "blast_lg")] {
        let round = with_sides(&[source, HOUSE, &tall]);
        let over = Folder::with(&[HEAD, source, HOUSE, &tall]);
        assert!(round.level(metric) > over.level(metric) + 1.5, "{metric}");
        round.assert_engines_agree(&[metric]);
    }
}

#[test]
fn leaving_them_out_gets_a_warning_with_the_amount() {
    let folder = Folder::with(&[HEAD, MACHINE, HOUSE, &wall(3.0)]);
    assert_near(folder.level("laeq"), OVER_THE_TOP, 0.03);
    assert_says(&folder.warnings(), &["house by 3.8 dB", "side_paths = true"]);
    assert_says(&folder.read("out/run.json"), &["house by 3.8 dB"]);
    assert_eq!(Folder::with(&[HEAD, MACHINE, HOUSE, &wall(40.0)]).warnings(), "");
    assert_eq!(with_sides(&[MACHINE, HOUSE, &wall(3.0)]).warnings(), "");
}

#[test]
fn the_plan_does_not_recommend_a_hoarding_that_is_too_short() {
    let parts = [MACHINE, HOUSE, &wall(3.0).replace("= 4", "= 0.5"), "[[limit]]\nmetric = 'laeq'\nlevel_db = 48"];
    let plan = |folder: Folder| folder.run("plan s.toml --out out --barrier wall").out;
    assert_says(&plan(with_sides(&parts)), &["No height of `wall`", "machine: round the"]);
    assert_says(&plan(Folder::with(&[&[HEAD], &parts[..]].concat())), &["The lowest height", "may not be enough"]);
}

#[test]
fn explain_the_sheets_and_the_report_show_the_paths() {
    let folder = with_sides(&[MACHINE, HOUSE, &wall(3.0)]);
    // 0.0615 and twice 0.0423 of 0.1460.
    let text = folder.run("explain s.toml --receiver house --svg paths.svg").out;
    assert_says(&text, &["δL = 0.2800", "over the top", "42.1 %", "round the left", "28.9 %"]);
    assert_says(&folder.read("paths.svg"), &["in plan", "round the right"]);
    folder.run("run s.toml --out out --outputs report");
    assert_says(&folder.read("out/report.html"), &["Over and round obstacles; no reflections"]);
}

/// A bent hoarding, a house with an annex and a yard wall, a court, and a ring.
fn village(turn: f64, height: f64) -> String {
    let turned = |places: &[[f64; 2]]| -> Vec<[f64; 2]> {
        places.iter().map(|[x, y]| [x * turn.cos() - y * turn.sin(), x * turn.sin() + y * turn.cos()]).collect()
    };
    let building = |id: &str, corners: &[[f64; 2]], height: f64| {
        format!("[[building]]\nid = '{id}'\npolygon = {:?}\nheight = {height}\n", turned(corners))
    };
    [
        barrier(
            "bent",
            &turned(&[[-9.0, 8.0], [11.0, 8.0], [11.0, -7.0]]),
            &format!("height = {height}\ntransmission_loss_db = 15"),
        ),
        building("farm", &[[30.0, 2.0], [42.0, 2.0], [42.0, 11.0], [30.0, 11.0]], 8.0),
        building("annex", &[[33.0, 11.2], [39.0, 11.2], [39.0, 19.0], [33.0, 19.0]], 2.5),
        barrier("garden", &turned(&[[36.0, 2.0], [36.0, -18.0], [58.0, -18.0]]), "height = 1.1"),
        building(
            "court",
            &[
                [-60.0, -20.0],
                [-25.0, -20.0],
                [-25.0, 20.0],
                [-60.0, 20.0],
                [-60.0, 12.0],
                [-33.0, 12.0],
                [-33.0, -12.0],
                [-60.0, -12.0],
            ],
            6.0,
        ),
        barrier(
            "ring",
            &turned(&[[-12.0, 40.0], [14.0, 40.0], [14.0, 66.0], [-12.0, 66.0], [-12.0, 40.0]]),
            "height = 3",
        ),
    ]
    .concat()
}

fn all_round() -> String {
    receivers_at((0..40).map(|n| f64::from(n) * 0.157 + 0.01).map(|angle| (70.0 * angle.cos(), 70.0 * angle.sin())))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(11), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    /// The receivers cross every shadow of a screen, on ground whose effect the screen changes too.
    #[test]
    fn a_shadow_has_no_step(near in 5.0..30.0f64, beyond in 6.0..90.0f64, height in 2.0..12.0f64, kind in 0..3) {
        let tall = format!("height = {height}");
        let screen = match kind {
            0 => barrier("wall", &[[near, -3.0], [near + 1.0, 2.0]], &tall),
            1 => format!("[[building]]\nid = 'shed'\npolygon = {}\n{tall}", rectangle([near, -2.0, near + 4.0, 3.0])),
            _ => barrier("low", &[[near, -3.0], [near, 0.0]], "height = 2") + &barrier("wall", &[[near, 0.0], [near, 2.0]], &tall),
        };
        let reach = (4.0 * (near + beyond) / near).min(40.0);
        let row = (0..(40.0 * reach) as u32).map(|n| (near + beyond + 4.0, 0.05 * f64::from(n) - reach));
        let levels = with_sides(&["ground = 'grass'", MACHINE, &screen, &receivers_at(row)]).levels("laeq");
        levels.windows(2).for_each(|pair| assert_near(pair[0], pair[1], 1.0));
    }

    #[test]
    fn a_very_long_wall_gives_the_one_path_level(height in 0.5..8.0f64, lean in -500.0..500.0f64, is_hilly: bool) {
        let long = barrier("wall", &[[20.0 - lean, -3000.0], [20.0 + lean, 3000.0]], &format!("height = {height}"));
        let levels = |sides: &str| {
            let folder = Folder::new();
            let terrain = if is_hilly { folder.terrain(|x, y| hills(x, y) / 60.0) } else { "" };
            folder.scenario(&[HEAD, terrain, sides, "ground = 'grass'", MACHINE, &long, &all_round()]);
            folder.levels("laeq")
        };
        levels(SIDE_PATHS).into_iter().zip(levels("[propagation]")).for_each(|(a, b)| assert_near(a, b, 0.03));
    }

    #[test]
    fn cutting_a_barrier_or_adding_vertices_changes_nothing(first in 0.02..0.98f64, second in 0.02..0.98f64, height in 1.0..6.0f64) {
        let (a, b, c) = ([8.0, -9.0], [13.0, 7.0], [-6.0, 11.0]);
        let along = |from: [f64; 2], to: [f64; 2], share: f64| [0, 1].map(|n| from[n] + (to[n] - from[n]) * share);
        let p = along(a, b, first);
let q = along(b, c, second);
let keys = format!("height = {height}\nabsorption = 0.2");
        let levels = |lines: &[&[[f64; 2]]]| {
            let barriers: String = lines.iter().enumerate().map(|(n, line)| barrier(&format!("w{n}"), line, &keys)).collect();
            with_sides(&["ground = 'grass'", MACHINE, &barriers, &all_round()]).levels("laeq")
        };
        let whole = levels(&[&[a, b, c]]);
        for other in [levels(&[&[a, p, b, q, c]]), levels(&[&[p, a], &[p, b], &[q, b], &[q, c]])] {
            whole.iter().zip(other).for_each(|(a, b)| assert_near(*a, b, ROUNDING_DB));
        }
    }

    #[test]
    fn a_closed_ring_has_no_side_path(radius in 3.0..20.0f64, corners in 3..9u8, gap in prop::sample::select(vec![0.0, 0.3])) {
        let corner = |n: u8| (f64::from(n % corners) * std::f64::consts::TAU / f64::from(corners)).sin_cos();
        let mut line: Vec<[f64; 2]> = (0..=corners).map(corner).map(|(x, y)| [radius * x + 0.4, radius * y]).collect();
        let closed = barrier("ring", &line, "height = 3");
        line[0] = [0, 1].map(|n| line[0][n] + (line[1][n] - line[0][n]) * gap / (2.0 * radius));
        let round = with_sides(&[MACHINE, &barrier("ring", &line, "height = 3"), &all_round()]).levels("laeq");
        let over = Folder::with(&[HEAD, MACHINE, &closed, &all_round()]).levels("laeq");
        round.into_iter().zip(over).for_each(|(a, b)| assert_near(a, b, ROUNDING_DB));
    }

    #[test]
    fn default_grids_keep_their_tolerances(turn in 0.0..6.0, height in 1.5..5.0, relief in 0.0..0.4, reflects: bool) {
        let folder = Folder::new();
let mut site = village(turn, height);
        if reflects {
            site = site.replace("\nheight", "\nabsorption = 0.1\nheight");
        }
        let road = "[[unit]]\nid = 'road'\nline = [[-5, -20], [25, -24]]\nlwa_db = 100\ndelta_l_db = 5\n";
        let terrain = folder.terrain(|x, y| hills(x, y) * relief);
        folder.scenario(&[HEAD, terrain, SIDE_PATHS, "ground = 'grass'", MACHINE, road, &site]);
        folder.assert_engines_agree(&["laeq"]);
    }
}

#[test]
fn a_machine_on_the_line_of_a_hoarding_gets_a_warning_and_one_beside_it_or_above_it_none() {
    for (x, height, is_warned) in [(0.0, 3.0, true), (0.01, 3.0, false), (0.0, 1.0, false)] {
        let wall = format!("[[barrier]]\nid = 'wall'\nline = [[{x}, -9], [{x}, 9]]\nheight = {height}");
        let warnings = Folder::with(&[HEAD, MACHINE, HOUSE, &wall]).run("check s.toml").err;
        assert_eq!(warnings.contains("lies on the line of wall"), is_warned, "{warnings}");
    }
}
