//! Real downloads and layers. Their terms keep them out of the project, so without them these tests are skipped.

use crate::folder::*;

#[test]
#[ignore = "needs real geodata"]
fn a_gsi_zip_gives_the_map_of_the_same_terrain_warped_by_gdal() {
    let geodata = geodata();
    let folder = Folder::new();
    let [zip, warped] = ["FG-GML-513567-DEM5A-20250620_part.zip", "hase_6674.tif"].map(|file| {
        let head = format!("crs = 'EPSG:6674'\n[grid]\nextent = [-7700, -163300, -6700, -162300]\n[terrain]\nfile = '{geodata}/terrain/{file}'");
        folder.scenario(&[&head, &MACHINE.replace("[0, 0]", "[-7150, -162600]")]);
        folder.map("laeq", "")
    });
    let sizes = differences(&zip, &warped);
    assert!(sizes.iter().sum::<f64>() / (sizes.len() as f64) < 0.1);
}

#[test]
#[ignore = "needs real geodata"]
fn every_terrain_file_starts_a_scenario() {
    let geodata = geodata();
    let files = [
        ("terrain/FG-GML-5238-52-DEM10B.zip", "35.12,138.31", "cells of 10 m"),
        ("terrain/shizuoka_6676.tif", "35.12,138.31", "cells of 10 m"),
        ("terrain/hase_6668.tif", "34.54,135.91", "cells of 5 m"),
        ("terrain/hase_filled.tif", "34.54,135.92", "cells of 5 m"),
        ("gsi-xml/FG-GML-5135-64-99-DEM5A-20250620.xml", "34.579,135.618", "EPSG:6674"),
        ("gsi-xml/FG-GML-5238-74-00-DEM5A-20161001.xml", "35.254,138.506", "EPSG:6676"),
        ("gsi-xml/FG-GML-5438-01-14-DEM5A-20180226.xml", "36.012,138.181", "EPSG:6676"),
    ];
    for (file, portal, fact) in files {
        let folder = Folder::new();
        folder.run(&format!("init . --dem {geodata}/{file} --portal {portal}"));
        assert_says(&folder.run("check scenario.toml").out, &[fact]);
    }
}

#[test]
#[ignore = "needs real geodata"]
fn every_layer_has_its_count() {
    let geodata = geodata();
    let check = |crs: u32, point: &str, tables: &str| {
        let folder = Folder::with(&[
            &format!("crs = 'EPSG:{crs}'"),
            &MACHINE.replace("[0, 0]", point),
            &tables.replace("GEODATA", &geodata),
        ]);
        let ran = folder.try_run("check s.toml");
        assert!(!ran.err.contains("outside the site"), "{}", ran.err);
        ran.out + &ran.err
    };
    let buildings = |file: &str| format!("[[building]]\nid = 'all'\nfile = 'GEODATA/buildings/{file}'\n");
    for file in ["BldA_jgd2011.xml", "BldA_jgd2024.xml"] {
        assert_says(
            &check(6677, "[-6200, -32100]", &(buildings(file) + "height = 6")),
            &[" 5 buildings", "2 buildings have no walls"],
        );
    }
    assert_says(
        &check(6670, "[-39000, -32000]", &(buildings("uto_bld_6670_cp932.shp") + "height = 6")),
        &["3,953 buildings", "158 buildings have no walls"],
    );
    assert_says(
        &check(6677, "[-8600, -82100]", &buildings("52397519_bldg_6697_op.gml")),
        &["feature", "bldg_", "no `height`"],
    );
    assert_says(
        &check(6677, "[-8600, -82100]", &(buildings("52397519_bldg_6697_op.gml") + "height = 6")),
        &["13 buildings"],
    );
    let lorient = "[terrain]\nfile = 'GEODATA/lorient/dem.geojson'\n[[building]]\nid = 'town'\nfile = 'GEODATA/lorient/buildings.shp'\n\
                   [[ground]]\nid = 'parks'\nfile = 'GEODATA/lorient/ground_type.shp'\nclass = 'grass'\n[[receiver]]\nid = 'r'\nfile = 'GEODATA/lorient/receivers.shp'";
    // Of the 830 receivers, the first is marked as deleted in its .dbf.
    assert_says(&check(2154, "[224300, 6757900]", lorient), &["1,701 buildings", "27 ground zones", "829 receivers"]);
}
