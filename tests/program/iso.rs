//! Machines and traffic by ISO 9613-2.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::folder::*;

/// More keys of `[propagation]` may follow.
const ISO: &str = "[propagation]\nmethod = 'iso9613-2'";
/// 100 dB at 1 kHz, and nothing else that counts.
const TONE: &str = "[[unit]]\nid = 'machine'\npoint = [0, 0]\nheight = 1.2\nspectrum_db = [30, 30, 30, 30, 100, 30, 30, 30]\ndelta_l_db = 5\n";
/// At the house: 100, less A_div of 51 and 0.37 for air at 10 °C and 70 %, plus 3 + 3 × 0.28 for hard ground.
const OPEN_DB: f64 = 52.47;

fn screens() -> String {
    let shed = format!("[[building]]\nid = 'shed'\npolygon = {}\nheight = 6\n", rectangle([-42.0, 11.0, -27.0, 33.0]));
    shed + &barrier("hoarding", &[[21.0, -24.0], [23.0, 17.0], [6.0, 31.0]], "height = 4")
}

#[test]
fn the_cases_of_iso_17534_run_like_any_scenario() {
    let folder = Folder::new();
    let table = project("data/published/iso_17534_3.csv");
    folder.copy(&project("scenarios/iso-17534-3"));
    let cases: Vec<(String, f64, [f64; 8])> =
        csv::Reader::from_path(table).unwrap().deserialize().map(Result::unwrap).collect();
    assert_eq!(cases.len(), 19);
    for (case, total_db, _) in cases {
        folder.run(&format!("run {case}.toml --out {case} --outputs receivers"));
        let rows = folder.rows(&format!("{case}/receivers.csv"));
        // ISO/TR 17534-3 allows 0.05 dB.
        assert_near(number(rows.iter().find(|row| row["metric"] == "laeq").unwrap(), "level_db"), total_db, 0.05);
    }
}

#[test]
fn ground_weather_and_a_barrier_take_what_a_hand_calculation_gives() {
    let wall = barrier("wall", &[[50.0, -5000.0], [50.0, 5000.0]], "height = 4.2");
    for (keys, laeq, la5) in [
        ("", OPEN_DB, OPEN_DB + 5.0),
        // C_met = 2 (1 - 24 / 100), which LA5 does not get.
        ("c0_db = 2", OPEN_DB - 1.52, OPEN_DB + 5.0),
        // A_gr = 4.8 - 0.024 × 20, and D_Ω = 3.01.
        ("ground_method = 'alternative'", 47.32, 52.32),
        // Each end takes 5 × 0.865 × 0.274 = 1.18, and the middle nothing.
        ("ground_factor = 1", 46.26, 51.26),
        // z = 0.180 and K_met = 0.659, so that D_z = 9.99.
        (&wall, OPEN_DB - 9.99, OPEN_DB - 4.99),
    ] {
        let folder = Folder::with(&[HEAD, ISO, keys, TONE, HOUSE]);
        assert_near(folder.level("laeq"), laeq, ROUNDING_DB);
        assert_near(folder.level("la5"), la5, ROUNDING_DB);
    }
}

#[test]
fn the_bands_add_up_and_explain_prints_their_terms() {
    let folder = Folder::with(&[HEAD, ISO, MACHINE, HOUSE, &screens().replace("height = 4", "height = 7")]);
    let total = folder.level("laeq");
    let rows = folder.rows("out/bands.csv");
    let bands =
        rows.iter().filter(|row| row["metric"] == "laeq").filter_map(|row| row["a_weighted_db"].parse::<f64>().ok());
    assert_near(10.0 * bands.map(|db| 10f64.powf(db / 10.0)).sum::<f64>().log10(), total, ROUNDING_DB);
    let terms = ["A_div", "A_atm", "A_gr", "D_z over the top", "D_z round the left", "A_bar"];
    assert_says(&folder.run("explain s.toml --receiver house").out, &terms);
}

#[test]
fn a_spectrum_may_come_from_a_table_or_a_catalogue() {
    let folder = Folder::new();
    folder.write(
        "machines.csv",
        "id,E,N,height,ΔL,63 Hz,125 Hz,250 Hz,500 Hz,1 kHz,2 kHz,4 kHz,8 kHz\nm,0,0,1.2,5,30,30,30,30,100,30,30,30\n",
    );
    folder.write("own.csv", "id,source,63,125,250,500,1k,2k,4k,8k\nwhistle,measured,30,30,30,30,100,30,30,30\n");
    let listed = TONE.replace("spectrum_db = [30, 30, 30, 30, 100, 30, 30, 30]", "equipment = 'whistle'");
    for unit in ["[[unit]]\nid = 'machines'\nfile = 'machines.csv'\n", &listed] {
        folder.scenario(&["catalogue = ['own.csv']", HEAD, ISO, unit, HOUSE]);
        assert_near(folder.level("laeq"), OPEN_DB, ROUNDING_DB);
        assert!(!folder.warnings().contains("Yoshinaga's spectrum"));
    }
}

#[test]
fn blasts_keep_the_papers_method_and_every_output_says_so() {
    let air = "air = { temperature_c = 10, humidity_percent = 70 }";
    let [papers, iso] =
        ["[propagation]", ISO].map(|method| Folder::with(&[HEAD, method, air, MACHINE, BLASTING, HOUSE, &screens()]));
    for metric in ["blast_lamax", "blast_lf"] {
        assert_eq!(papers.level(metric), iso.level(metric));
    }
    iso.run("run s.toml --out out");
    for row in iso.rows("out/receivers.csv") {
        assert_eq!(row["method"], if row["metric"].starts_with("blast") { "papers" } else { "iso9613-2" });
    }
    assert_eq!(iso.json("out/run.json")["settings"]["methods"]["laeq"], "iso9613-2");
    assert_says(
        &iso.read("out/report.html"),
        &["ISO 9613-2", "spectrum of construction noise is assumed", "no certificate"],
    );
}

#[test]
fn keys_that_the_method_does_not_use_get_a_warning() {
    let leaky = barrier("fence", &[[50.0, -50.0], [50.0, 50.0]], "height = 3\ntransmission_loss_db = 10");
    let warnings = Folder::with(&[HEAD, ISO, "max_attenuation_db = 20", MACHINE, &leaky]).warnings();
    assert_says(&warnings, &["max_attenuation_db", "transmission_loss_db", "Yoshinaga's spectrum"]);
    let warnings = Folder::with(&[HEAD, "[propagation]\nc0_db = 2\nground_factor = 1", TONE]).warnings();
    assert_says(&warnings, &["c0_db", "ground_factor", "spectrum_db"]);
}

#[test]
fn the_default_grid_keeps_the_tolerances() {
    let yard = format!(
        "[[unit]]\nid = 'yard'\npolygon = {}\nlwa_db = 106\ndelta_l_db = 5\n",
        rectangle([-18.0, -16.0, 4.0, -3.0])
    );
    let reflecting = screens().replace("height = 6", "height = 6\nabsorption = 0.2");
    let folder = Folder::new();
    for (terrain, keys, screens) in [
        ("", "ground_factor = 0.7", &reflecting),
        (folder.terrain(hills), "ground = 'grass'", &screens()),
        (folder.terrain(hills), "ground_method = 'alternative'\nc0_db = 2", &screens()),
    ] {
        folder.scenario(&[HEAD, terrain, ISO, keys, MACHINE, &yard, screens]);
        folder.assert_engines_agree(&["laeq"]);
    }
}

#[test]
fn the_search_for_a_barrier_uses_the_standard() {
    let wall = barrier("wall", &[[50.0, -5000.0], [50.0, 5000.0]], "height = 1");
    // 4.2 m give 42.48 dB, and 4 m about 0.5 dB more.
    let folder = Folder::with(&[HEAD, ISO, TONE, HOUSE, &wall, "[[limit]]\nmetric = 'laeq'\nlevel_db = 42.6"]);
    assert_says(&folder.run("plan s.toml --out out --barrier wall").out, &["4.5"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(9613), failure_persistence: None, ..Default::default() })]

    #[test]
    fn source_and_receiver_may_change_places(west in (-95.0..-50.0, -30.0..50.0, 0.5..5.0), east in (30.0..95.0, -30.0..40.0, 0.5..5.0)) {
        let level = |ends: [(f64, f64, f64); 2]| {
            let [source, receiver] = ends.map(|(x, y, height)| format!("point = [{x}, {y}]\nheight = {height}"));
            let folder = Folder::new();
let unit = MACHINE.replace("point = [0, 0]\nheight = 1.2", &source);
            let slope = folder.terrain(|x, y| 50.0 + 0.04 * x + 0.02 * y);
            folder.scenario(&[HEAD, slope, ISO, "ground_factor = 0.6", &screens(), &unit, &HOUSE.replace("point = [100, 0]", &receiver)]);
            folder.level("laeq")
        };
        prop_assert!((level([west, east]) - level([east, west])).abs() < ROUNDING_DB);
    }
}
