//! The vector formats that GDAL reads: GeoPackage, shapefile, GeoJSON, FlatGeobuf and DXF.

use encoding_rs::Encoding;
use gdal::vector::{
    FieldValue, Geometry, LayerAccess, OGRwkbGeometryType as Type, geometry_type_flatten, geometry_type_has_z,
};
use geo::Coord;

use super::{Feature, Figure, Layer, Request, Vertex};
use crate::error::Result;
use crate::input::capacity::{FEATURES, VERTICES};
use crate::input::crs::Crs;
use crate::input::files::{Files, LocalFile, unreadable};
use crate::input::value::Data;
use crate::input::{dataset, text};
use crate::language::phrase;
use crate::offline;

/// Makes GDAL pass text on byte for byte, so that we can decode it.
const RAW: &str = "ISO-8859-1";

pub fn read(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Layer> {
    let has_a_log = file.path.with_extension("gpkg-wal").exists();
    let options = match file.extension().as_str() {
        "shp" | "dbf" => format!("ENCODING={RAW}"),
        // Otherwise SQLite may leave its log files beside the data.
        "gpkg" if !has_a_log => "IMMUTABLE=YES".into(),
        _ => String::new(),
    };
    gdal::config::set_thread_local_config_option("DXF_ENCODING", RAW)
        .map_err(|cause| unreadable(&file.place, cause))?;
    let dataset = dataset::open_vector(file, &[options.as_str()][..usize::from(!options.is_empty())])?;
    let driver = dataset.driver().short_name();
    let mut layers: Vec<_> = dataset.layers().filter(|layer| layer.name() != "layer_styles").collect();
    let names: Vec<String> = layers.iter().map(LayerAccess::name).collect();
    let chosen = if driver == "DXF" { 0 } else { request.choose(&names, &file.place)? };
    let mut layer = read_layer(&mut layers[chosen], file)?;

    if driver == "ESRI Shapefile" {
        ["dbf", "prj", "cpg"]
            .into_iter()
            .filter_map(|extension| file.sidecar(extension))
            .for_each(|sidecar| files.note(&sidecar));
        let page = file.sidecar("cpg").and_then(|page| text::encoding(&String::from_utf8_lossy(&page.head().ok()?)));
        decode(&mut layer, request.encoding.or(page));
        if layer.crs.is_none() && request.crs.is_none() {
            let place = &file.place;
            files.warn(phrase!(
                "{place} has no .prj file, and is taken to be in the scenario's CRS",
                "{place} には .prj がないため、シナリオと同じ座標系とみなしました。"
            ));
        }
    }
    if driver == "DXF" {
        decode(&mut layer, request.encoding);
        keep_one_drawing_layer(&mut layer, request)?;
    }
    Ok(layer)
}

fn read_layer(source: &mut gdal::vector::Layer, file: &LocalFile) -> Result<Layer> {
    FEATURES.check(source.try_feature_count().unwrap_or(0), &file.place)?;
    let columns: Vec<String> = source.defn().fields().map(|field| field.name()).collect();
    let crs = source
        .spatial_ref()
        .filter(|crs| !crs.is_local() && !crs.name().is_some_and(|name| name.starts_with("Undefined")));
    let (mut features, mut vertices) = (Vec::new(), 0);
    offline::take_failure();
    for feature in source.features() {
        let cell = |column: usize| match feature.field(column).ok().flatten()? {
            FieldValue::RealValue(number) => Some(Data::Number(number)).filter(|_| !number.is_nan()),
            _ => feature.field_as_string(column).ok().flatten().filter(|text| !text.trim().is_empty()).map(Data::text),
        };
        let figure = feature.geometry().map(figure).unwrap_or_default();
        vertices += figure.vertices().count();
        let place = file.place.part(format!("feature {}", features.len() + 1));
        features.push(Feature { place, figure, cells: (0..columns.len()).map(cell).collect() });
        FEATURES.check(features.len(), &file.place).and(VERTICES.check(vertices, &file.place))?;
    }
    // A file that is cut short just ends early, unless we ask.
    if let Some(cause) =
        offline::take_failure().filter(|cause| !cause.contains("unclosed") && !cause.contains("closed ring"))
    {
        return Err(unreadable(&file.place, cause));
    }
    Ok(Layer { place: file.place.clone(), columns, features, crs: crs.map(Crs::new), position_columns: None })
}

/// The parts of a geometry. GDAL has already made curves into short straight pieces.
pub fn figure(geometry: &Geometry) -> Figure {
    let mut figure = Figure::default();
    gather(geometry, &mut figure);
    figure
}

fn gather(geometry: &Geometry, figure: &mut Figure) {
    let has_z = geometry_type_has_z(geometry.geometry_type());
    let vertices = |part: &Geometry| -> Vec<Vertex> {
        let mut points = Vec::new();
        part.get_points(&mut points);
        points.into_iter().map(|(x, y, z)| (Coord { x, y }, if has_z { z } else { f64::NAN })).collect()
    };
    let parts = (0..geometry.geometry_count()).map(|index| geometry.get_geometry(index));
    match geometry_type_flatten(geometry.geometry_type()) {
        _ if geometry.is_empty() => {}
        Type::wkbPoint => figure.points.extend(vertices(geometry)),
        Type::wkbLineString => figure.lines.push(vertices(geometry)),
        Type::wkbPolygon | Type::wkbTriangle => figure.polygons.push(parts.map(|ring| vertices(&ring)).collect()),
        _ => parts.for_each(|part| gather(&part, figure)),
    }
}

/// Decodes the texts that came through as raw bytes, all in one encoding.
fn decode(layer: &mut Layer, stated: Option<&'static Encoding>) {
    let cells = layer.features.iter_mut().flat_map(|feature| &mut feature.cells).filter_map(|cell| match cell {
        Some(Data::Text(text, _)) => Some(text),
        _ => None,
    });
    let bytes = |text: &str| text.chars().map(|character| u8::try_from(character).ok()).collect::<Option<Vec<u8>>>();
    let raw: Vec<_> = layer
        .columns
        .iter_mut()
        .chain(cells)
        .filter(|text| !text.is_ascii())
        .filter_map(|text| Some((bytes(text)?, text)))
        .collect();
    // A field of fixed width may end in the middle of a character.
    let is_utf8 = |bytes: &[u8]| {
        std::str::from_utf8(bytes).map_or_else(|error| error.error_len().is_none() && error.valid_up_to() > 0, |_| true)
    };
    let detected =
        if raw.iter().all(|(bytes, _)| is_utf8(bytes)) { encoding_rs::UTF_8 } else { encoding_rs::SHIFT_JIS };
    for (bytes, text) in raw {
        *text = stated.unwrap_or(detected).decode(&bytes).0.into_owned();
    }
}

/// GDAL gives a drawing as one layer, with each entity's own layer as a column. Lettering is left out, and a closed
/// polyline is an outline.
fn keep_one_drawing_layer(drawing: &mut Layer, request: &Request) -> Result<()> {
    let column = |name: &str| drawing.columns.iter().position(|column| column == name);
    let (layer, classes) = (column("Layer"), column("SubClasses"));
    let text = |feature: &Feature, column: Option<usize>| feature.cells[column?].as_ref()?.to_text();
    let is_lettering =
        |classes: String| ["Text", "Dimension", "Leader", "Attribute"].iter().any(|word| classes.contains(word));
    let label = column("Text");
    drawing.features.retain(|feature| {
        let is_a_label = !feature.figure.points.is_empty() && text(feature, label).is_some();
        !is_a_label && !text(feature, classes).is_some_and(is_lettering)
    });
    let mut names: Vec<String> = drawing.features.iter().filter_map(|feature| text(feature, layer)).collect();
    names.sort();
    names.dedup();
    let chosen = &names[request.choose(&names, &drawing.place)?];
    drawing.features.retain(|feature| text(feature, layer).as_ref() == Some(chosen));
    for Figure { lines, polygons, .. } in drawing.features.iter_mut().map(|feature| &mut feature.figure) {
        let is_closed = |line: &mut Vec<Vertex>| {
            line.len() > 3 && crate::site::segment::length(line[0].0 - line[line.len() - 1].0) < 1e-6
        };
        polygons.extend(lines.extract_if(.., is_closed).map(|ring| vec![ring]));
    }
    Ok(())
}
