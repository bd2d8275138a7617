//! The jobs in `tests/ordinary`. Each `scenario.toml` has files as offices leave them, and `clean.toml` says the same plainly.

use crate::folder::*;

fn job(name: &str) -> Folder {
    let folder = Folder::new();
    folder.copy(&project(&format!("tests/ordinary/{name}")));
    folder
}

fn rows(folder: &Folder, name: &str) -> Vec<Row> {
    folder.run(&format!("run {name}.toml --out {name} --outputs receivers"));
    folder.rows(&format!("{name}/receivers.csv"))
}

#[test]
fn each_gives_the_levels_and_limits_of_its_clean_form() {
    let jobs = std::fs::read_dir(project("tests/ordinary")).unwrap().map(|entry| entry.unwrap().path());
    let names = jobs.filter(|job| job.join("clean.toml").exists()).map(|job| job.file_name().unwrap().to_owned());
    let names: Vec<String> = names.map(|name| name.display().to_string()).collect();
    assert_eq!(names.len(), 30);
    for name in names.iter().filter(|name| *name != "shapefile-in-degrees") {
        let folder = job(name);
        let [found, clean] = ["scenario", "clean"].map(|scenario| rows(&folder, scenario));
        assert_eq!(found.len(), clean.len(), "{name}");
        for (found, clean) in found.iter().zip(&clean) {
            let difference = number(found, "level_db") - number(clean, "level_db");
            assert!(difference.abs() <= 0.5 && found["limit_db"] == clean["limit_db"], "{name}: {found:?}, {clean:?}");
        }
    }
}

#[test]
fn what_is_passed_over_or_assumed_is_said() {
    for (name, words) in [
        ("dem-rim-of-zeros", &["clipped.tif", "0 m"][..]),
        ("dxf-millimetres", &["millimetres"]),
        ("feature-without-geometry", &["skipped 1 "]),
        ("names-repeated", &["house-1, house-2"]),
        ("packed-degrees", &["DDMMSS"]),
        ("shapefile-without-dbf", &["b.dbf is missing"]),
        ("shed-without-walls", &["no walls"]),
        ("tokyo-datum", &["datum", "Tokyo", "about 10 m"]),
        ("xlsx-hidden-row", &["hidden"]),
    ] {
        assert_says(&job(name).run("check scenario.toml").err, words);
    }
}

/// Adds a line beside the scenario's `file = "NAME"`.
fn add_beside(folder: &Folder, name: &str, line: &str) {
    let text = folder.read("scenario.toml");
    let name = format!("\"{name}\"");
    folder.write("scenario.toml", text.replace(&name, &format!("{name}\n{line}")));
}

#[test]
fn the_remedies_for_degrees_work() {
    let folder = job("shapefile-in-degrees");
    let remedy = "crs = \"EPSG:6668\"";
    folder.refuses("check scenario.toml", &["look like degrees", remedy]);
    add_beside(&folder, "b.shp", remedy);
    let [found, clean] = ["scenario", "clean"].map(|scenario| number(&rows(&folder, scenario)[0], "level_db"));
    assert_near(found, clean, ROUNDING_DB);

    let folder = job("tokyo-datum");
    assert_says(&folder.run("check scenario.toml").err, &[remedy]);
    add_beside(&folder, "gps.csv", remedy);
    let places = rows(&folder, "scenario");
    for axis in ["easting", "northing"] {
        assert_near(number(&places[0], axis), number(&places[places.len() - 1], axis), 1.0);
    }
}
