//! The worked cases, whose levels come from an independent calculation of the method; and the shipped examples.

use crate::folder::*;

fn expected() -> Vec<Row> {
    Folder::new().rows(&project("tests/cases/expected.csv"))
}

#[test]
fn every_case_is_within_two_tenths_of_a_decibel() {
    for rows in expected().chunk_by(|a, b| a["case"] == b["case"]) {
        let folder =
            Folder::with(&[
                &std::fs::read_to_string(project(&format!("tests/cases/{}.toml", rows[0]["case"]))).unwrap()
            ]);
        let found = folder.receivers();
        for row in rows {
            let ours = found
                .iter()
                .find(|ours| ours["receiver"] == row["receiver"] && ours["metric"] == row["metric"])
                .unwrap();
            assert!((number(ours, "level_db") - number(row, "level_db")).abs() <= 0.2, "{row:?} and {ours:?}");
        }
    }
}

/// The grid is shifted so that the first receiver of each case stands at a cell's centre.
#[test]
fn every_case_reaches_the_grid() {
    for rows in expected().chunk_by(|a, b| a["case"] == b["case"]) {
        let text = std::fs::read_to_string(project(&format!("tests/cases/{}.toml", rows[0]["case"]))).unwrap();
        let folder = Folder::with(&[&text]);
        let first = &folder.receivers()[0];
        let (x, y) = (number(first, "easting"), number(first, "northing"));
        folder.scenario(&[&text
            .replace("[-300, -300, 300, 300]", &format!("[{}, {}, {}, {}]", x - 55.0, y - 55.0, x + 55.0, y + 55.0))]);
        folder.run("run s.toml --out out --outputs rasters");
        for row in rows.iter().filter(|row| row["receiver"] == first["receiver"]) {
            let found = f64::from(folder.raster(&format!("out/base/{}.tif", row["metric"]))[[5, 5]]);
            assert!((found - number(row, "level_db")).abs() <= 0.2, "{row:?} and {found}");
        }
    }
}

#[test]
fn each_example_gives_its_metrics() {
    let examples: [(&str, &[&str]); 5] = [
        ("machines", &["base/laeq", "base/la5"]),
        ("blasting", &["utsugi/blast_lae", "asj-koide/blast_lamax", "asj-koide/blast_lg", "envelope/blast_lf"]),
        ("inside_a_tunnel", &["base/laeq", "base/la5"]),
        ("haul_road", &["base/laeq"]),
        ("open_charges", &["base/charge_lp", "base/charge_la"]),
    ];
    for (example, maps) in examples {
        let folder = Folder::with(&[&std::fs::read_to_string(project(&format!("scenarios/{example}.toml"))).unwrap()]);
        folder.run("run s.toml --out out --outputs rasters,contours,receivers");
        for map in maps {
            let levels = folder.raster(&format!("out/{map}.tif"));
            assert!(
                levels.iter().filter(|level| (5.0..180.0).contains(*level)).count() > levels.len() * 99 / 100,
                "{example} {map}"
            );
        }
    }
}

#[test]
fn the_keys_of_a_unit_by_hand() {
    let with = |keys: &str, metric| {
        Folder::with(&[HEAD, &MACHINE.replace("lwa_db = 108\ndelta_l_db = 5", keys), HOUSE]).level(metric)
    };
    assert_eq!(with("equipment = 'drill-jumbo'\nenclosure_loss_db = 10", "laeq"), 64.0);
    assert_eq!(with("lwa_db = 108\ncount = 10\non_time = 0.1", "laeq"), 60.0);
    assert_eq!(with("lwa_db = 108\ncount = 10\non_time = 0.1", "la5"), 75.0);
    assert_eq!(with("lwa_db = 108\ncharacter = 'impulsive'\nsigma_db = 6", "la5"), 68.0);
    assert_eq!(
        with("lwa_db = 108\ncharacter = 'steady'\nazimuth = 0\ndirectivity = [[0, 0], [180, -12]]", "la5"),
        54.0
    );
}

#[test]
fn air_takes_its_share_of_works_noise_and_nothing_of_a_blast() {
    let air = "[propagation]\nair = { temperature_c = 20, humidity_percent = 60 }";
    let far = HOUSE.replace("100", "1000");
    assert_near(Folder::with(&[HEAD, air, MACHINE, &far]).level("laeq"), 40.0 - 4.2, 0.05);
    assert_eq!(
        Folder::with(&[HEAD, air, BLASTING, &far]).level("blast_lae"),
        Folder::with(&[HEAD, BLASTING, &far]).level("blast_lae")
    );
}

/// At 100 m the mouth's extent adds under 0.02 dB.
#[test]
fn blast_options_by_hand() {
    let with =
        |keys: &str, metric| Folder::with(&[HEAD, &BLASTING.replace("absorption = 0.1", keys), HOUSE]).level(metric);
    // 145.5 + 13.34 - 15.36 - (44 - 30.79) + 18.75 - 40
    assert_near(with("baffled = false", "blast_lg"), 109.02, 0.03);
    // y = 63 and h² = 47.75, so 167.83 - 22.25 - 48
    assert_near(with("lined_length = 300", "blast_lae"), 97.58, 0.03);
    assert_near(with("directivity_lf = [[0, -3]]", "blast_lf"), 141.0 + 12.45 - 40.0 - 3.0, 0.03);
    let second = "[[blast]]\nid = 'small'\ntunnel = 'portal'\ncharge_kg = 50";
    assert_eq!(Folder::with(&[HEAD, BLASTING, second, HOUSE]).level("blast_lae"), with("", "blast_lae"));
}

#[test]
fn behind_a_door_all_the_power_at_the_mouth_leaves_by_it() {
    let tunnel = BLASTING.replace("absorption = 0.1", "absorption = 0.1\ndoor_loss_db = 20\ndoor_loss_lf_db = 12");
    let drill = "[[unit]]\nid = 'drill'\ntunnel = 'portal'\ndepth = 'face'\nlwa_db = 122";
    // γx = 4.766, so eq. 8 gives 0.02066 of the power.
    assert_near(Folder::with(&[HEAD, &tunnel, drill, HOUSE]).level("laeq"), 122.0 - 16.85 - 20.0 - 48.0, 0.03);
    // Eq. 8 over 300 m integrates to (4.766 - √(2 + 4.766²) + √2) / 2γ = 38.05 m of road, of 88.8 + 10 lg(100 / 1000) each.
    let trucks = "[[traffic]]\nid = 'trucks'\ntunnel = 'portal'\nheavy_per_hour = 100\nspeed_kmh = 20";
    assert_near(Folder::with(&[HEAD, &tunnel, trucks, HOUSE]).level("laeq"), 78.8 + 15.80 - 20.0 - 48.0, 0.03);
}

#[test]
fn a_boundary_reports_its_loudest_point() {
    let rows = Folder::with(&[
        HEAD,
        MACHINE,
        "[[boundary]]\nid = 'fence'\npolygon = [[-33.3, -40], [50, -40], [50, 10], [-33.3, 10]]",
    ])
    .receivers();
    assert_eq!(["easting", "northing", "level_db"].map(|column| number(&rows[0], column)), [0.0, 10.0, 80.0]);
}

#[test]
fn a_building_does_not_screen_what_stands_inside_it() {
    let shed = |x: i32| {
        format!(
            "[[building]]\nid = 'at{x}'\npolygon = [[{}, -5], [{0}, 5], [{}, 5], [{1}, -5]]\nheight = 8",
            x - 5,
            x + 5
        )
    };
    assert_eq!(Folder::with(&[HEAD, MACHINE, HOUSE, &shed(0), &shed(100)]).level("laeq"), 60.0);
    // Either wall has δ = 0.930: 18.07 dB, less 1.59 dB for the base line's δ of -0.029.
    assert_near(Folder::with(&[HEAD, MACHINE, HOUSE, &shed(50)]).level("laeq"), 60.0 - 18.07 + 1.59, 0.02);
}
