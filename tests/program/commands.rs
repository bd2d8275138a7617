//! `init`, `explain`, `validate`, `catalogue`, `schema` and `diff`.

use crate::folder::*;

#[test]
fn init_then_run() {
    let folder = Folder::new();
    folder.run("init site");
    let ran = folder.run("run site/scenario.toml --out out --outputs rasters,receivers");
    assert_says(&ran.out, &["Levels, dB", "house", "blast_lamax", "receivers.csv"]);
    assert!(!ran.err.contains(['\r', '\u{1b}']), "a progress bar was drawn off a terminal");
    assert_eq!(folder.run("run site/scenario.toml --out out --outputs rasters --quiet").out, "");
    folder.refuses("init site", &["exists already"]);
}

#[test]
fn init_from_a_dem_proposes_the_zone_and_faces_downhill() {
    let folder = Folder::new();
    folder.dem_in("dem.tif", 6668, (135.91, 34.54), (0.0001, 100), |longitude, _| {
        300.0 + 20_000.0 * (longitude - 135.91)
    });
    assert_says(
        &folder.run("init site --dem dem.tif --portal 34.54,135.91").out,
        &["EPSG:6674", "-8260.82", "-161960.62", "270°"],
    );
    assert_says(&folder.read("site/scenario.toml"), &["\"../dem.tif\""]);
    assert_says(&folder.run("check site/scenario.toml").err, &["the grid ends with the terrain"]);
    folder.refuses("init elsewhere --dem dem.tif --portal 35.54,135.91", &["off the terrain"]);
    assert!(!folder.path("elsewhere").exists());
}

#[test]
fn explain_names_the_obstacle_and_draws_the_section() {
    let folder = Folder::with(&[&std::fs::read_to_string(project("tests/cases/wall.toml")).unwrap()]);
    // √(8² + 1.5²) + √(12² + 1.8²) - √(20² + 0.3²)
    assert_says(
        &folder.run("explain s.toml --receiver R1 --svg cut.svg").out,
        &["laeq = 62.62", "screening by b", "δ = 0.2714", "Yoshinaga eq. 8"],
    );
    assert_says(&folder.read("cut.svg"), &["<svg", "u → R1", "δ = 0.271 m"]);
    assert_says(&folder.run("explain s.toml --at -100,0 --height 1.5 --metric la5").out, &["la5 = 67.00"]);
    folder.refuses("explain s.toml --receiver R9", &["R9", "R1"]);
}

#[test]
fn validate_passes_and_the_manual_holds_its_result() {
    let result = Folder::new().run("validate").out;
    assert_says(&result, &["157.30", "rms of the 24", "rms of the 36", " 0 lie outside"]);
    assert_says(&std::fs::read_to_string(project("docs/validation.md")).unwrap(), &[&result]);
}

#[test]
fn the_users_catalogue_joins_and_overrules_the_built_in_one() {
    let folder = Folder::with(&[
        "catalogue = ['machines.csv', 'limits.csv']",
        HEAD,
        &MACHINE.replace("lwa_db = 108", "equipment = 'tamper'"),
        HOUSE,
        "[[limit]]\nstandard = 'village'",
    ]);
    folder.write("machines.csv", "id,lwa_db,source\ntamper,98,measured\n");
    folder.write("limits.csv", "id,metric,level_db\nvillage,laeq,52\n");
    assert_eq!(["level_db", "margin_db"].map(|column| number(&folder.receivers()[0], column)), [50.0, 2.0]);
    assert_says(
        &folder.run("catalogue machines.csv").out,
        &["measured", "ドリルジャンボ", "jr-central", "construction-boundary"],
    );
}

#[test]
fn the_schema_and_the_manual_know_the_same_keys() {
    let schema: serde_json::Value = serde_json::from_str(&Folder::new().run("schema").out).unwrap();
    assert_eq!(schema["properties"]["unit"]["items"]["properties"]["height"]["default"], 1.5);
    let manual = std::fs::read_to_string(project("docs/scenario.md")).unwrap();
    for (table, value) in schema["properties"].as_object().unwrap() {
        let keys = value["properties"].as_object().or(value["items"]["properties"].as_object());
        for key in keys.map_or(vec![table], |keys| keys.keys().collect()) {
            assert!(manual.contains(&format!("`{key}`")), "{table}.{key} is not in docs/scenario.md");
            let Some(default) = keys.and_then(|keys| keys[key]["default"].as_str()) else { continue };
            assert_says(&manual, &[&format!("| `{key}` | {default} |")]);
        }
    }
}

#[test]
fn diff_gives_the_second_less_the_first() {
    let folder = Folder::with(&[
        HEAD,
        MACHINE,
        "[[stage]]\nid = 'open'\n[[stage]]\nid = 'housed'\nset.machine.enclosure_loss_db = 7",
    ]);
    folder.run("run s.toml --out out --outputs rasters");
    assert_says(&folder.run("diff out/open/laeq.tif out/housed/laeq.tif --out gain.tif").out, &["-7.00", "4.00"]);
    folder.raster("gain.tif").iter().for_each(|&change| assert_near(change.into(), -7.0, 0.003));
    folder.terrain(hills);
    folder.refuses("diff out/open/laeq.tif dem.tif --out gain.tif", &["grid differs"]);
    folder.refuses("diff out/open/laeq.tif gain.tif --out gain.tif", &["replace the input"]);
}
