//! Terrain as prefectures, surveyors and designers hand it over.

use crate::folder::*;
use crate::terrain::{IN_THE_TILE, elevation, gsi_tile};

/// The ground of the files in `tests/office`.
fn slope(x: f64, y: f64) -> f64 {
    100.0 + 0.1 * x + 0.05 * y
}

#[test]
fn one_slope_from_each_format() {
    let folder = Folder::office();
    let files = "ground.las ground.laz ground.lem ground.csv ground.xml ground.zip ground.dxf centimetres.tif";
    for file in files.split(' ') {
        assert_near(elevation(&folder, &format!("file = '{file}'"), (71.0, -7.0)), slope(71.0, -7.0), 0.06);
    }
}

#[test]
fn what_a_mask_or_an_alpha_band_hides_is_a_hole() {
    let folder = Folder::office();
    for file in ["alpha.tif", "mask.tif"] {
        assert_near(elevation(&folder, &format!("file = '{file}'"), (50.0, 0.0)), slope(50.0, 0.0), 0.5);
    }
}

#[test]
fn a_lem_grid_names_its_missing_header() {
    let folder = Folder::office();
    std::fs::remove_file(folder.path("ground.csv")).unwrap();
    folder.scenario(&[HEAD, "[terrain]\nfile = 'ground.lem'", MACHINE]);
    folder.refuses("check s.toml", &["ground.csv, is missing"]);
}

#[test]
fn the_newer_edition_of_a_tile_wins_in_either_order() {
    let folder = Folder::new();
    let [old, new] = ["20161001", "20250620"].map(|date| format!("FG-GML-5135-67-42-DEM5A-{date}.xml"));
    folder.write(&old, gsi_tile("jgd2011", 0.2, |_, _| 100.0));
    folder.write(&new, gsi_tile("jgd2011", 0.2, |_, _| 101.0));
    for files in [[&old, &new], [&new, &old]] {
        assert_near(elevation(&folder, &format!("file = {files:?}"), IN_THE_TILE), 101.0, 0.01);
    }
}

#[test]
fn sources_that_disagree_by_metres_get_a_warning() {
    let folder = Folder::with(&[HEAD, "[terrain]\nfile = ['wide.tif', 'drone.tif']", MACHINE]);
    folder.dem_in("wide.tif", 6674, (0.0, 0.0), (5.0, 60), hills);
    for (above, is_warned) in [(0.5, false), (37.0, true)] {
        folder.dem_in("drone.tif", 6674, (0.0, 0.0), (1.0, 60), |x, y| hills(x, y) + above);
        let warnings = folder.warnings();
        assert_eq!(warnings.contains("drone.tif lies 37.0 m above wide.tif; it may be in ellipsoidal"), is_warned);
        assert_eq!(warnings.contains("disagree"), is_warned, "{warnings}");
    }
}

#[test]
fn a_crest_between_the_cells_keeps_its_height() {
    let folder = Folder::new();
    for crest in [20.0, 20.3, 21.25, 22.5] {
        let lines = [(-150.0, 0), (crest - 3.0, 0), (crest, 3), (crest + 3.0, 0), (150.0, 0)];
        let lines = lines.map(|(x, z)| format!("\"LINESTRING ({x} -150, {x} 150)\",{}\n", 50 + z));
        folder.write("bank.csv", format!("wkt,標高\n{}", lines.concat()));
        assert_near(elevation(&folder, "file = 'bank.csv'", (crest, 0.0)), 53.0, 0.15);
    }
}

#[test]
fn a_prj_of_arcinfo_gives_way_to_crs() {
    let folder = Folder::with(&[HEAD, "[terrain]\nfile = 'a.asc'", MACHINE]);
    folder.write("a.asc", "ncols 2\nnrows 2\nxllcorner -200\nyllcorner -200\ncellsize 200\n7 7\n7 7\n");
    folder.write("a.prj", "Projection TRANSVERSE\nUnits METERS\nSpheroid GRS80\n");
    folder.refuses("check s.toml", &["a.prj", "`crs` in [terrain]"]);
    assert_near(elevation(&folder, "file = 'a.asc'\ncrs = 'EPSG:6674'", (0.0, 0.0)), 7.0, 0.01);
}
