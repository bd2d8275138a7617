//! The rasters' form, and the contours against the rasters.

use gdal::vector::LayerAccess;
use gdal::{Dataset, Metadata};
use geo::{Contains, Coord, CoordsIter};

use crate::folder::*;

fn mapped(contours: &str) -> Folder {
    let folder = Folder::new();
    let house = "[[building]]\nid = 'block'\npolygon = [[20, 20], [60, 25], [50, 60], [20, 50]]\nheight = 9";
    folder.scenario(&[HEAD, contours, folder.terrain(hills), MACHINE, house, HOUSE]);
    folder.run("run s.toml --out out --outputs rasters,contours,receivers");
    folder
}

/// Each feature of `laeq` in a layer: the numbers after its stage and metric, and its geometry.
fn features(folder: &Folder, layer: &str) -> Vec<(Vec<f64>, geo::Geometry)> {
    let dataset = Dataset::open(folder.path("out/contours.gpkg")).unwrap();
    let mut layer = dataset.layer_by_name(layer).unwrap();
    layer.set_attribute_filter("stage = 'base' AND metric = 'laeq'").unwrap();
    let read = |feature: gdal::vector::Feature| {
        assert!(feature.geometry().unwrap().is_valid());
        (
            (2..feature.field_count()).map(|field| feature.field_as_double(field).unwrap().unwrap()).collect(),
            feature.geometry().unwrap().to_geo().unwrap(),
        )
    };
    layer.features().map(read).collect()
}

#[test]
fn a_raster_says_what_it_is() {
    let folder = mapped("");
    let dataset = Dataset::open(folder.path("out/base/laeq.tif")).unwrap();
    let band = dataset.rasterband(1).unwrap();
    assert_eq!(dataset.geo_transform().unwrap(), [-100.0, 5.0, 0.0, 100.0, 0.0, -5.0]);
    assert_eq!(dataset.spatial_ref().unwrap().authority().unwrap(), "EPSG:6674");
    assert_eq!(dataset.metadata_item("LAYOUT", "IMAGE_STRUCTURE").as_deref(), Some("COG"));
    assert_eq!((band.unit().as_str(), band.no_data_value()), ("dB", Some(-9999.0)));
    assert!(band.description().unwrap().contains("LAeq") && folder.raster("out/base/laeq.tif")[[12, 27]].is_nan());
    assert!(
        folder
            .read("out/receivers.csv")
            .starts_with("\u{feff}stage,receiver,easting,northing,height,metric,level_db,limit_db,margin_db\n")
    );
    assert_eq!(folder.json("out/run.json")["inputs"][1]["file"], "dem.tif");
}

#[test]
fn every_cell_lies_in_the_one_band_of_its_level_and_no_band_covers_a_building() {
    for contours in ["", "[contours]\nlevels_db = [62.5, 45]"] {
        let folder = mapped(contours);
        let bands = features(&folder, "bands");
        for ((row, column), &level) in folder.raster("out/base/laeq.tif").indexed_iter() {
            let centre = geo::Point::new(-97.5 + 5.0 * column as f64, 97.5 - 5.0 * row as f64);
            let holding: Vec<bool> = bands
                .iter()
                .filter(|(_, band)| band.contains(&centre))
                .map(|(ends, _)| (ends[0]..ends[1]).contains(&level.into()))
                .collect();
            assert_eq!(holding, if level.is_nan() { vec![] } else { vec![true] }, "{row}, {column}");
        }
    }
}

#[test]
fn round_a_point_source_the_lines_are_circles() {
    let folder =
        Folder::with(&[&HEAD.replace("spacing = 5", "spacing = 1"), "[contours]\nlevels_db = [66, 80]", MACHINE]);
    folder.run("run s.toml --out out --outputs contours");
    let lines = features(&folder, "lines");
    assert_eq!(lines.len(), 2);
    for (level, line) in lines {
        line.coords_iter()
            .for_each(|Coord { x, y }| assert_near(x.hypot(y), 10f64.powf((100.0 - level[0]) / 20.0), 0.03));
    }
    assert_eq!(folder.files("out").into_keys().collect::<Vec<_>>(), ["contours.gpkg", "run.json"]);
}

#[test]
fn other_formats_hold_the_same_lines() {
    let folder = mapped("[contours]\nformats = ['dxf', 'shapefile', 'geojson']");
    let length = |name: &str, layer: Option<&str>| {
        let dataset = Dataset::open(folder.path(name)).unwrap();
        let mut layer = layer.map_or_else(|| dataset.layer(0), |name| dataset.layer_by_name(name)).unwrap();
        layer
            .features()
            .filter(|feature| feature.field_as_string(1).unwrap().as_deref() != Some("la5"))
            .map(|feature| feature.geometry().unwrap().length())
            .sum::<f64>()
    };
    for extension in ["dxf", "shp", "geojson"] {
        assert_near(
            length(&format!("out/contours/base_laeq.{extension}"), None),
            length("out/contours.gpkg", Some("lines")),
            0.01,
        );
    }
}

#[test]
fn a_drawing_declares_metres_and_geojson_without_a_code_is_in_degrees() {
    let custom = "+proj=tmerc +lat_0=35.1 +lon_0=136.2 +k=1 +ellps=GRS80 +units=m";
    let folder =
        Folder::with(&[&HEAD.replace("EPSG:6674", custom), "[contours]\nformats = ['dxf', 'geojson']", MACHINE]);
    folder.run("run s.toml --out out --outputs rasters,contours");
    let files = folder.files("out/contours");
    let first = |end: &str| files.iter().find(|(name, _)| name.ends_with(end) && !name.contains("bands")).unwrap().1;
    let drawing = String::from_utf8_lossy(first(".dxf"));
    assert_eq!(drawing.lines().map(str::trim).skip_while(|line| *line != "$INSUNITS").nth(2), Some("6"));
    let lines: serde_json::Value = serde_json::from_slice(first(".geojson")).unwrap();
    let mut vertex = &lines["features"][0]["geometry"]["coordinates"];
    while vertex[0].is_array() {
        vertex = &vertex[0];
    }
    assert_near(vertex[0].as_f64().unwrap(), 136.2, 0.002);
    assert_near(vertex[1].as_f64().unwrap(), 35.1, 0.002);
}
