//! Layers that ogr2ogr wrote, with what is absent from them.

use crate::folder::*;

#[test]
fn what_is_absent_null_or_unknown_takes_the_scenarios_value_in_every_format() {
    let folder = Folder::office();
    let written = "[[unit]]\nid = 'a'\npoint = [0, 0]\nlwa_db = 100.5\ncount = 2\nenclosure_loss_db = 3.5\n\
                   [[unit]]\nid = 'b'\npoint = [0, 10]\nlwa_db = 96\n[[unit]]\nid = 'c'\npoint = [0, 20]\nlwa_db = 96";
    for format in ["gpkg", "shp", "geojson", "fgb", "kml", "kmz"] {
        let read = format!("[[unit]]\nid = 'u'\nfile = 'machines.{format}'\nlwa_db = 96");
        let warnings = folder.assert_reads_as(&[HEAD, HOUSE], &read, written);
        assert_says(&warnings, &["`lwa_db` is marked as unknown in 1 "]);
        // GDAL writes no feature without a geometry into a FlatGeobuf.
        assert_eq!(warnings.contains("skipped 1 "), format != "fgb", "{warnings}");
    }
}

#[test]
fn a_missing_side_file_is_named() {
    for side in ["shx", "dbf", "prj"] {
        let folder = Folder::office();
        folder.scenario(&[HEAD, "[[unit]]\nid = 'u'\nfile = 'machines.shp'\nlwa_db = 96"]);
        std::fs::remove_file(folder.path(&format!("machines.{side}"))).unwrap();
        assert_says(&folder.try_run("check s.toml").err, &[&format!(".{side}")]);
    }
}

#[test]
fn a_zipped_shapefile_with_a_shortened_heading_and_a_shed_without_walls() {
    let read = "[[building]]\nid = 'all'\nfile = 'houses.zip'\nfields = { height = '建物高さ(最高部)' }";
    let written = format!("[[building]]\nid = 'store'\nheight = 8\npolygon = {}", rectangle([20.0, 40.0, 30.0, 60.0]));
    let warnings =
        Folder::office().assert_reads_as(&[HEAD, MACHINE, HOUSE, &receivers_at([(40.0, 80.0)])], read, &written);
    assert_says(&warnings, &["1 buildings have no walls"]);
}

#[test]
fn a_geopackage_keeps_its_primary_key_under_any_path() {
    let folder = Folder::office();
    folder.write("a%20b/r.gpkg", std::fs::read(folder.path("keyed.gpkg")).unwrap());
    folder.scenario(&[HEAD, MACHINE, "[[receiver]]\nid = 'r'\nfile = 'a%20b/r.gpkg'"]);
    assert_eq!(folder.receivers()[0]["receiver"], "17");
}

#[test]
fn no_member_of_a_zip_lands_outside_its_temporary_folder() {
    let folder = Folder::office();
    let content = folder.read("machines.geojson");
    folder.write("m.zip", crate::terrain::zipped(&[("../../escaped.geojson", content.as_bytes())]));
    folder.scenario(&[HEAD, "[[unit]]\nid = 'u'\nfile = 'm.zip'\nlwa_db = 96"]);
    std::fs::create_dir_all(folder.path("a/b")).unwrap();
    let before = folder.files("");
    Ran::of(folder.command(PROGRAM).args(["check", "s.toml"]).env("TMPDIR", folder.path("a/b"))).succeeded();
    assert!(folder.files("") == before);
}

#[test]
fn gdals_warnings_reach_the_user() {
    let folder = Folder::office();
    let mut bytes = std::fs::read(folder.path("keyed.gpkg")).unwrap();
    // SQLite keeps the application's id here.
    bytes[68..72].fill(1);
    folder.write("odd.gpkg", bytes);
    folder.scenario(&[HEAD, MACHINE, "[[receiver]]\nid = 'r'\nfile = 'odd.gpkg'"]);
    assert_says(&folder.warnings(), &["odd.gpkg: GDAL warns", "application_id"]);
}

#[test]
fn millimetres_in_both_the_heading_and_the_scenario_are_converted_once() {
    let folder = Folder::with(&[HEAD, MACHINE, "[[receiver]]\nid = 'r'\nfile = 'r.csv'\nunits = 'mm'"]);
    folder.write("r.csv", "id,easting (mm),northing (mm)\nhouse,50000,20000\n");
    folder.run("run s.toml --out out --outputs receivers");
    let row = &folder.rows("out/receivers.csv")[0];
    assert_eq!(["easting", "northing"].map(|name| number(row, name)), [50.0, 20.0]);
}

#[test]
fn clashing_numbers_stay_apart_in_a_stage_that_changes_the_file() {
    let tables = "[[receiver]]\nid = 'a'\nfile = 'a.csv'\n[[receiver]]\nid = 'b'\nfile = 'b.csv'";
    let folder = Folder::with(&[HEAD, MACHINE, tables, "[[stage]]\nid = 'later'\nset.b.file = 'c.csv'"]);
    for (name, east) in [("a.csv", 30), ("b.csv", 40), ("c.csv", 50)] {
        folder.write(name, format!("id,easting,northing\n1,{east},0\n"));
    }
    folder.run("run s.toml --out out --outputs receivers");
    let rows = folder.rows("out/receivers.csv");
    let ids = rows.iter().filter(|row| row["metric"] == "laeq").map(|row| &*row["receiver"]);
    assert_eq!(Vec::from_iter(ids), ["1", "b-1"]);
}
