//! Terrain in each of its formats. The ground is a known plane, so its elevation anywhere is known.

use std::io::{Cursor, Write};

use crate::folder::*;

fn plane(x: f64, y: f64) -> f64 {
    200.0 + 0.3 * x - 0.1 * y
}

/// The ground's elevation at a point, as `explain` finds it under the top of a barrier 50 m high.
pub fn elevation(folder: &Folder, terrain: &str, (x, y): (f64, f64)) -> f64 {
    let grid = format!(
        "crs = 'EPSG:6674'\n[grid]\nextent = {:?}\n[terrain]\n{terrain}",
        [x - 20.0, y - 20.0, x + 20.0, y + 20.0]
    );
    let barrier = format!("[[barrier]]\nid = 'staff'\nline = [[{x}, {}], [{x}, {}]]\nheight = 50", y - 1.0, y + 1.0);
    folder.scenario(&[&grid, &MACHINE.replace("[0, 0]", &format!("[{}, {y}]", x - 2.0)), &barrier]);
    let explained: serde_json::Value =
        serde_json::from_str(&folder.run(&format!("explain s.toml --json --at {},{y}", x + 2.0)).out).unwrap();
    explained["metrics"][0]["sources"][0]["obstacle"]["elevation"].as_f64().unwrap() - 50.0
}

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A GSI tile of 30″ by 45″ whose south-west corner is 34°32′ N, 135°54′ E. `value` takes seconds east and north of it.
pub fn gsi_tile(datum: &str, seconds: f64, value: impl Fn(f64, f64) -> f64) -> String {
    let columns = (45.0 / seconds).round() as usize;
    let rows = (30.0 / seconds).round() as usize;
    let skipped = 7;
    let tuple = |cell: usize| {
        format!(
            "地表面,{:.2}\n",
            value(((cell % columns) as f64 + 0.5) * seconds, 30.0 - ((cell / columns) as f64 + 0.5) * seconds)
        )
    };
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Dataset xmlns:gml=\"g\"><DEM><coverage><gml:boundedBy><gml:Envelope srsName=\"fguuid:{datum}.bl\">\
         <gml:lowerCorner>34.533333333 135.9</gml:lowerCorner><gml:upperCorner>34.541666667 135.9125</gml:upperCorner></gml:Envelope></gml:boundedBy>\
         <gml:gridDomain><gml:Grid><gml:limits><gml:GridEnvelope><gml:low>0 0</gml:low><gml:high>{} {}</gml:high></gml:GridEnvelope></gml:limits></gml:Grid></gml:gridDomain>\
         <gml:rangeSet><gml:tupleList>\n{}</gml:tupleList></gml:rangeSet><gml:sequenceRule order=\"+x-y\">Linear</gml:sequenceRule>\
         <gml:startPoint>{skipped} 0</gml:startPoint></coverage></DEM></Dataset>",
        columns - 1,
        rows - 1,
        (skipped..columns * rows - 5).map(tuple).collect::<String>()
    )
}

/// 34.54 N, 135.91 E, which is 36″ east and 24″ north of the tile's corner.
pub const IN_THE_TILE: (f64, f64) = (-8260.823, -161960.623);

#[test]
fn gsi_tiles_in_every_wrapping_datum_and_encoding() {
    let folder = Folder::new();
    let slope = |east: f64, north: f64| 100.0 + 5.0 * east + 2.0 * north;
    let [old, usual, new] =
        [("jgd2000", 0.2), ("jgd2011", 0.2), ("jgd2024", 0.04)].map(|(datum, seconds)| gsi_tile(datum, seconds, slope));
    folder.write("old.xml", encoding_rs::SHIFT_JIS.encode(&old.replace("UTF-8", "Shift_JIS")).0);
    folder.write("tiles/sub/usual.xml", format!("\u{feff}{usual}"));
    folder.write(
        "pack.zip",
        zipped(&[("inner.zip", &zipped(&[("fmdid.xml", b"<metadata/>"), ("new.xml", new.as_bytes())]))]),
    );
    for file in ["old.xml", "tiles", "pack.zip"] {
        assert_near(elevation(&folder, &format!("file = '{file}'"), IN_THE_TILE), 100.0 + 180.0 + 48.0, 0.01);
    }
    folder.write("old.xml", &usual[..usual.floor_char_boundary(usual.len() / 2)]);
    folder
        .scenario(&["crs = 'EPSG:6674'\n[terrain]\nfile = 'old.xml'", &MACHINE.replace("[0, 0]", "[-8260, -161960]")]);
    folder.refuses("check s.toml", &["old.xml", "ends early"]);
}

#[test]
fn finer_data_lies_over_coarser_which_fills_its_holes() {
    let folder = Folder::new();
    folder.write("t/x-DEM5B.xml", gsi_tile("jgd2011", 0.2, |east, _| if east < 20.0 { -9999.0 } else { 200.0 }));
    folder.write("t/y-DEM5A.xml", gsi_tile("jgd2011", 0.2, |east, _| if east < 30.0 { -9999.0 } else { 100.0 }));
    folder.dem_in("coarse.tif", 6674, IN_THE_TILE, (10.0, 200), |_, _| 300.0);
    for (west, expected) in [(0.0, 100.0), (280.0, 200.0), (600.0, 300.0)] {
        assert_near(
            elevation(&folder, "file = ['coarse.tif', 't']", (IN_THE_TILE.0 - west, IN_THE_TILE.1)),
            expected,
            0.001,
        );
    }
}

#[test]
fn a_mosaic_has_no_seam_and_a_hole_is_filled_and_reported() {
    let folder = Folder::new();
    folder.dem_in("west.tif", 6674, (-100.0, 0.0), (5.0, 40), plane);
    folder.dem_in("east.tif", 6674, (100.0, 0.0), (5.0, 40), |x, y| {
        if (x - 60.0).hypot(y) < 20.0 { -32768.0 } else { plane(x, y) }
    });
    for at in [(0.7, 3.0), (61.0, 2.0)] {
        assert_near(elevation(&folder, "file = ['west.tif', 'east.tif']", at), plane(at.0, at.1), 0.005);
    }
    assert_says(&folder.run("check s.toml").err, &["-32768", "holes: 52 cells"]);
}

#[test]
fn an_ascii_grid_with_oblong_cells_and_nan() {
    let folder = Folder::new();
    let cell = |n: i32| {
        if n == 0 || n == 10 * 40 + 20 {
            "nan".into()
        } else {
            plane(f64::from(n % 40 * 10 - 200), f64::from(200 - n / 40 * 20)).round().to_string()
        }
    };
    let values: Vec<String> = (0..800).map(cell).collect();
    folder.write(
        "dem.asc",
        format!(
            "NCOLS 40\nnrows 20\nxllcenter -200\nyllcenter -180\ndx 10\ndy 20\nNODATA_value nan\n{}\n",
            values.join(" ")
        ),
    );
    assert_near(elevation(&folder, "file = 'dem.asc'", (3.0, 4.0)), plane(3.0, 4.0), 0.005);
}

#[test]
fn points_and_contour_lines() {
    let folder = Folder::new();
    let corners = [(-90.0, -80.0), (95.0, -85.0), (80.0, 90.0), (-85.0, 70.0), (11.0, -7.0)];
    folder.write(
        "points.csv",
        format!("東,北,標高\n{}", corners.map(|(x, y)| format!("{x},{y},{}\n", plane(x, y))).concat()),
    );
    let line = |x: f64| serde_json::json!({ "type": "Feature", "properties": { "Alt": plane(x, 0.0).to_string() }, "geometry": { "type": "LineString", "coordinates": [[x - 30.0, -90], [x + 30.0, 90]] } });
    folder.write(
        "lines.geojson",
        serde_json::json!({ "type": "FeatureCollection", "features": ([-80.0, -30.0, 20.0, 70.0].map(line)) })
            .to_string(),
    );
    for terrain in ["file = 'points.csv'", "file = 'lines.geojson'\ncrs = 'EPSG:6674'\nfields = { elevation = 'ALT' }"]
    {
        assert_near(elevation(&folder, terrain, (3.0, 4.0)), plane(3.0, 4.0), 0.005);
    }
}

#[test]
fn a_pad_levels_even_coarse_terrain() {
    let folder = Folder::new();
    folder.dem_in("dem.tif", 6674, (0.0, 0.0), (50.0, 10), plane);
    let pad = "file = 'dem.tif'\n[[pad]]\nid = 'yard'\npolygon = [[-15, -15], [15, -15], [15, 15], [-15, 15]]\nelevation = 190";
    assert_near(elevation(&folder, pad, (3.0, 4.0)), 190.0, 0.001);
    assert_near(elevation(&folder, pad, (30.0, 4.0)), plane(30.0, 4.0), 0.001);
}

/// The raster would take 40 GB, but only a window of it is read.
#[test]
fn only_the_window_round_the_site_is_read() {
    let folder = Folder::new();
    folder.terrain(plane);
    let source = "<SimpleSource><SourceFilename relativeToVRT=\"1\">dem.tif</SourceFilename><SrcRect xOff=\"0\" yOff=\"0\" xSize=\"120\" ySize=\"120\"/>\
                  <DstRect xOff=\"49940\" yOff=\"49940\" xSize=\"120\" ySize=\"120\"/></SimpleSource>";
    let size = "rasterXSize=\"100000\" rasterYSize=\"100000\"";
    folder.write("all.vrt", format!("<VRTDataset {size}><GeoTransform>-250000,5,0,250000,0,-5</GeoTransform><VRTRasterBand dataType=\"Float32\" band=\"1\">{source}</VRTRasterBand></VRTDataset>"));
    assert_near(elevation(&folder, "file = 'all.vrt'", (3.0, 4.0)), plane(3.0, 4.0), 0.001);
}
