//! Items from the user's files. Each must give the levels of the same item written in the scenario.

use gdal::DriverManager;
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{Feature, Geometry, LayerAccess, LayerOptions, OGRFieldType};

use crate::folder::*;

const BLOCK: &str = "POLYGON ((45 -5, 55 -5, 55 5, 45 5, 45 -5))";

/// Writes features, each with its WKT and the text of one column.
fn write_layer(
    folder: &Folder,
    (driver, name): (&str, &str),
    column: &str,
    features: &[(&str, &str)],
    options: &[&str],
) {
    let mut dataset = DriverManager::get_driver_by_name(driver).unwrap().create_vector_only(folder.path(name)).unwrap();
    let mut crs = SpatialRef::from_epsg(6674).unwrap();
    crs.set_axis_mapping_strategy(gdal::spatial_ref::AxisMappingStrategy::TraditionalGisOrder);
    let layer = dataset
        .create_layer(LayerOptions { name: "things", srs: Some(&crs), options: Some(options), ..Default::default() })
        .unwrap();
    if layer.defn().field_index(column).is_err() {
        layer.create_defn_fields(&[(column, OGRFieldType::OFTString)]).unwrap();
    }
    for (wkt, text) in features {
        let mut feature = Feature::new(layer.defn()).unwrap();
        feature.set_geometry(Geometry::from_wkt(wkt).unwrap()).unwrap();
        feature.set_field_string(layer.defn().field_index(column).unwrap(), text).unwrap();
        feature.create(&layer).unwrap();
    }
}

fn level_with(folder: &Folder, item: &str) -> f64 {
    folder.scenario(&[HEAD, MACHINE, HOUSE, item]);
    folder.level("laeq")
}

fn behind_the_block() -> f64 {
    level_with(&Folder::new(), "[[building]]\nid = 'b'\npolygon = [[45, -5], [55, -5], [55, 5], [45, 5]]\nheight = 8")
}

#[test]
fn a_building_from_each_format() {
    let folder = Folder::new();
    let raised = "POLYGON Z ((45 -5 300, 55 -5 300, 55 5 300, 45 5 300, 45 -5 300))";
    write_layer(&folder, ("GPKG", "b.gpkg"), "Height", &[(raised, "8"), ("POLYGON EMPTY", "3")], &[]);
    write_layer(&folder, ("ESRI Shapefile", "b.shp"), "髙さ①", &[(BLOCK, "８．０")], &["ENCODING=CP932"]);
    folder.write("b.cpg", "Shift_JIS");
    write_layer(
        &folder,
        ("GeoJSON", "b.geojson"),
        "HEIGHT",
        &[(BLOCK, "")],
        &["RFC7946=YES", "COORDINATE_PRECISION=11"],
    );
    write_layer(
        &folder,
        ("DXF", "b.dxf"),
        "Layer",
        &[("LINESTRING (45 -5, 55 -5, 55 5, 45 5, 45 -5)", "houses"), ("LINESTRING (9 -5, 9 5)", "roads")],
        &[],
    );
    folder.write("wkt.csv", format!("WKT,高さ(m)\n\"{BLOCK}\",8\n"));
    folder.write("corners.csv", "id,easting,northing,height\nb,45,-5,8\nb,55,-5,\nb,55,5,\nb,45,5,\n");
    let before = folder.files("").len();
    let files = [
        "'b.gpkg'",
        "'b.shp'\nfields = { height = '髙さ①' }",
        "'b.geojson'\nheight = 8",
        "'b.dxf'\nlayer = 'HOUSES'\nheight = 8",
        "'wkt.csv'",
        "'corners.csv'",
    ];
    for file in files {
        assert_eq!(
            level_with(&folder, &format!("[[building]]\nid = 'all'\nfile = {file}")),
            behind_the_block(),
            "{file}"
        );
    }
    assert_eq!(
        folder.files("").into_keys().filter(|name| !name.starts_with("out") && name != "s.toml").count(),
        before,
        "a side file was left"
    );

    folder.scenario(&[HEAD, MACHINE, "[[building]]\nid = 'all'\nfile = 'b.gpkg'"]);
    assert_says(&folder.run("check s.toml").err, &["skipped 1 features", "Z values are ignored"]);
    folder.scenario(&[HEAD, MACHINE, "[[building]]\nid = 'all'\nfile = 'b.geojson'"]);
    folder.refuses("check s.toml", &["b.geojson, feature 1", "no `height`"]);
    folder.scenario(&[HEAD, MACHINE, "[[building]]\nid = 'all'\nfile = 'b.dxf'\nheight = 8"]);
    folder.refuses("check s.toml", &["houses, roads", "`layer`"]);
}

/// The origin of plane zone VI is 36° N, 136° E. There 0.0001° is 9.016 m east and 11.095 m north.
#[test]
fn gsi_outlines_and_city_buildings() {
    let ring = |z: &str| {
        [(-45, 499), (-45, 610), (45, 610), (45, 499), (-45, 499)]
            .map(|(north, east)| format!("{} {} {z}", 36.0 + f64::from(north) / 1e6, 136.0 + f64::from(east) / 1e6))
            .join(" ")
    };
    let folder = Folder::new();
    folder.write("gsi.xml", format!(
        "<Dataset><BldA gml:id='a'><area><gml:Surface srsName='fguuid:jgd2024.bl'><gml:exterior><gml:Ring><gml:Curve><gml:posList>{}</gml:posList></gml:Curve></gml:Ring></gml:exterior></gml:Surface></area></BldA></Dataset>", ring("")));
    folder.write("city.gml", format!(
        "<core:CityModel><gml:Envelope srsName='http://www.opengis.net/def/crs/EPSG/0/6697'/><core:cityObjectMember><bldg:Building><bldg:measuredHeight>8</bldg:measuredHeight>\
         <bldg:lod1Solid><gml:exterior><gml:Polygon><gml:exterior><gml:posList>{}</gml:posList></gml:exterior></gml:Polygon></gml:exterior></bldg:lod1Solid></bldg:Building></core:cityObjectMember></core:CityModel>", ring("250")));
    for file in ["'gsi.xml'\nheight = 8", "'city.gml'"] {
        assert_near(
            level_with(&folder, &format!("[[building]]\nid = 'all'\nfile = {file}")),
            behind_the_block(),
            ROUNDING_DB,
        );
    }
    assert!(!folder.path("gsi.gfs").exists());
}

#[test]
fn parts_holes_and_curves() {
    let folder = Folder::new();
    let from = |kind: &str, wkt: &str, keys: &str| {
        folder.write("shape.csv", format!("wkt\n\"{wkt}\"\n"));
        folder.scenario(&[
            HEAD,
            "[[receiver]]\nid = 'middle'\npoint = [0, 0]\nheight = 1.5",
            &format!("[[{kind}]]\nid = 'it'\nfile = 'shape.csv'\n{keys}"),
        ]);
        folder.level("laeq")
    };
    assert_near(from("unit", "CIRCULARSTRING (100 0, 0 100, -100 0)", "lwa_db = 108"), 60.0, ROUNDING_DB);
    assert_eq!(from("unit", "MULTIPOINT (100 0, 0 100, -100 0)", "lwa_db = 108"), 60.0);
    // The mean of 1 / r² over a ring is 2 ln(R / r) / (R² - r²).
    let ring = "CURVEPOLYGON (CIRCULARSTRING (100 0, -100 0, 100 0), CIRCULARSTRING (50 0, -50 0, 50 0))";
    assert_near(from("unit", ring, "lwa_db = 108"), 100.0 + 10.0 * (2.0 * 2f64.ln() / 7500.0).log10(), 0.02);
}

#[test]
fn x_and_y_are_never_guessed() {
    let folder = Folder::new();
    let receivers = |table: &str, fields: &str| {
        folder.write("r.csv", table);
        folder.scenario(&[HEAD, MACHINE, &format!("[[receiver]]\nid = 'all'\nfile = 'r.csv'\n{fields}")]);
    };
    receivers("点名,X座標,Y座標\nP,30,40\n", "");
    folder.refuses("check s.toml", &["r.csv, row 1", "surveyor's X is north", "northing = \"X座標\""]);
    receivers("点名,X座標,Y座標\nP,30,40\n", "fields = { northing = 'X座標', easting = 'Y座標' }");
    assert_eq!(
        ["receiver", "easting", "northing"].map(|column| folder.receivers()[0][column].clone()),
        ["P", "40.00", "30.00"]
    );
    receivers("id,緯度,経度\nP,36°00′00″,136.001\n", "");
    assert_near(number(&folder.receivers()[0], "easting"), 90.16, ROUNDING_DB);
    receivers("id,lat,lon\nP,136,36\n", "");
    folder.refuses("check s.toml", &["row 2", "swapped"]);
    receivers("id,easting,northing,hieght\nP,1,2,4\n", "");
    assert_says(&folder.run("check s.toml").err, &["hieght are not used"]);
}

#[test]
fn a_stage_changes_a_whole_file_or_one_feature() {
    let folder = Folder::with(&[
        HEAD,
        HOUSE,
        "[[unit]]\nid = 'fleet'\nfile = 'u.csv'\ndelta_l_db = 0\n\
        [[stage]]\nid = 'all'\nset.fleet.lwa_db = 98\n[[stage]]\nid = 'one'\nset.b.enabled = false\n[[stage]]\nid = 'other'\nset.fleet.file = 'v.csv'",
    ]);
    folder.write("u.csv", "id,easting,northing,lwa_db\na,0,0,108\nb,200,0,108\n");
    folder.write("v.csv", "id,easting,northing,lwa_db\na,0,0,88\n");
    assert_eq!(
        folder.receivers().iter().step_by(2).map(|row| number(row, "level_db")).collect::<Vec<_>>(),
        [53.01, 60.0, 40.0]
    );
}

#[test]
fn facades_are_judged_floor_by_floor_and_the_loudest_is_reported() {
    let items = "[[building]]\nid = 'flats'\npolygon = [[51, -2], [61, -2], [61, 2], [51, 2]]\nheight = 9\n[[facade]]\nid = 'walls'\n\
                 [[barrier]]\nid = 'fence'\nline = [[45, -30], [45, 30]]\nheight = 3\n[[limit]]\nmetric = 'laeq'\nlevel_db = 60\nreceivers = 'walls'";
    let folder = Folder::with(&[HEAD, MACHINE, items]);
    let loudest = &folder.receivers()[0];
    // The upper floors look over the fence, from √(50² + 3²) and √(50² + 6²) m.
    assert_eq!(
        ["receiver", "easting", "height", "level_db", "margin_db"].map(|column| &loudest[column]),
        ["flats", "50.00", "4.20", "66.00", "-6.00"]
    );
    let floors: Vec<f64> = folder.rows("out/facades.csv").iter().take(3).map(|row| number(row, "level_db")).collect();
    assert!(floors[0] < 55.0 && floors[1..] == [66.0, 65.96]);
}

#[test]
fn a_shapefile_that_is_cut_short_is_refused() {
    let folder = Folder::with(&[HEAD, MACHINE, "[[building]]\nid = 'all'\nfile = 'b.shp'"]);
    write_layer(&folder, ("ESRI Shapefile", "b.shp"), "height", &[(BLOCK, "8"), (BLOCK, "9")], &[]);
    folder.write("b.shp", &folder.files("")["b.shp"][..300]);
    folder.refuses("check s.toml", &["b.shp", "cannot read"]);
}
