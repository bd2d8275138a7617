//! The vector formats that GDAL reads: GeoPackage, shapefile, GeoJSON and FlatGeobuf.

use encoding_rs::Encoding;
use gdal::vector::{
    FieldValue, Geometry, LayerAccess, OGRwkbGeometryType as Type, geometry_type_flatten, geometry_type_has_z,
};
use geo::Coord;

use super::request::Request;
use super::{Feature, Figure, Layer, Vertex};
use crate::error::{Place, Result};
use crate::input::crs::Crs;
use crate::input::files::capacity::{FEATURES, VERTICES};
use crate::input::files::{Files, LocalFile, dataset, unreadable};
use crate::input::table::headings;
use crate::input::text;
use crate::input::text::value::Data;
use crate::language::say;
use crate::offline;

/// Makes GDAL pass text on byte for byte, so that we can decode it.
const RAW: &str = "ISO-8859-1";

/// Reads the layers that the request chooses.
pub fn read(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Vec<Layer>> {
    let has_a_log = file.path.with_extension("gpkg-wal").exists();
    let options = match file.extension().as_str() {
        "shp" | "dbf" => {
            check_side_files(file, files)?;
            format!("ENCODING={RAW}")
        }
        // Otherwise SQLite may leave its log files beside the data. GDAL makes a URL of the path for it, unescaped.
        "gpkg" if !has_a_log && !file.path.to_string_lossy().contains(['%', '?', '#']) => "IMMUTABLE=YES".into(),
        _ => String::new(),
    };
    let options: &[&str] = if options.is_empty() { &[] } else { &[&options] };
    let dataset = dataset::open_vector(file, options)?;
    let mut stored: Vec<_> = dataset.layers().filter(|layer| layer.name() != "layer_styles").collect();
    let names: Vec<String> = stored.iter().map(LayerAccess::name).collect();
    let chosen = request.choose(&names, &file.place)?;
    let place = |index: usize| if chosen.len() > 1 { file.place.part(&names[index]) } else { file.place.clone() };
    let mut layers: Vec<Layer> =
        chosen.iter().map(|&index| read_layer(&mut stored[index], &place(index))).collect::<Result<_>>()?;
    files.relay(&file.place);

    for layer in layers.iter_mut().filter(|_| dataset.driver().short_name() == "ESRI Shapefile") {
        for extension in ["dbf", "prj", "cpg"] {
            if let Some(side) = file.sidecar(extension) {
                files.note(&side);
            }
        }
        let page = file.sidecar("cpg").and_then(|page| text::encoding(&String::from_utf8_lossy(&page.head().ok()?)));
        decode(layer, request.encoding.or(page));
        if layer.crs.is_none() && request.crs.is_none() {
            let place = &file.place;
            files.warn(say!("no-prj", place));
        }
    }
    Ok(layers)
}

fn check_side_files(file: &LocalFile, files: &mut Files) -> Result<()> {
    let place = &file.place;
    let stem = file.path.file_stem().unwrap_or_default().display();
    if file.extension() == "shp" && file.sidecar("shx").is_none() {
        return Err(place.refuse(say!("shx-missing", stem)));
    }
    if file.sidecar("dbf").is_none() {
        files.warn_first(say!("dbf-missing", place, stem));
    }
    Ok(())
}

pub fn read_layer(source: &mut gdal::vector::Layer, place: &Place) -> Result<Layer> {
    FEATURES.check(source.try_feature_count().unwrap_or(0), place)?;
    let mut columns: Vec<String> = source.defn().fields().map(|field| field.name()).collect();
    // SAFETY: the layer is alive, and GDAL gives a string that it owns, never null. The gdal crate has no such call.
    let key = unsafe { std::ffi::CStr::from_ptr(gdal_sys::OGR_L_GetFIDColumn(source.c_layer())) }.to_string_lossy();
    let fields = columns.len();
    let has_ids = key.eq_ignore_ascii_case("id") && !columns.iter().any(|c| headings::means(c, "id"));
    if has_ids {
        columns.push(key.into_owned());
    }
    let crs = source
        .spatial_ref()
        .filter(|crs| !crs.is_local() && !crs.name().is_some_and(|name| name.starts_with("Undefined")));
    let mut features = Vec::new();
    let mut vertices = 0;
    let name = source.name();
    offline::take_failure();
    for feature in source.features() {
        // SAFETY: the feature is alive, and the columns are its own. The gdal crate takes a field that is not set for 0,
        // and reports a failure for a geometry that is not there.
        let is_set =
            |column: usize| unsafe { gdal_sys::OGR_F_IsFieldSetAndNotNull(feature.c_feature(), column as i32) != 0 };
        let has_a_geometry = unsafe { !gdal_sys::OGR_F_GetGeometryRef(feature.c_feature()).is_null() };
        let cell = |column: usize| {
            if !is_set(column) {
                return None;
            }
            match feature.field(column) {
                Ok(Some(FieldValue::RealValue(number))) => (!number.is_nan()).then_some(Data::Number(number)),
                Ok(Some(FieldValue::RealListValue(numbers))) => Some(list(numbers.into_iter(), place)),
                Ok(Some(FieldValue::IntegerListValue(numbers))) => {
                    Some(list(numbers.into_iter().map(f64::from), place))
                }
                _ => feature
                    .field_as_string(column)
                    .ok()
                    .flatten()
                    .filter(|text| !text.trim().is_empty())
                    .map(Data::text),
            }
        };
        let id = has_ids.then(|| feature.fid().map(|id| Data::text(id.to_string())));
        let figure =
            if has_a_geometry { feature.geometry().map(figure).unwrap_or_default() } else { Figure::default() };
        vertices += figure.vertices().count();
        let fid = feature.fid().unwrap_or_default();
        let feature_place = place.part(say!("feature", number = features.len() + 1, layer = name, fid));
        features.push(Feature { place: feature_place, figure, cells: (0..fields).map(cell).chain(id).collect() });
        FEATURES.check(features.len(), place)?;
        VERTICES.check(vertices, place)?;
    }
    // A file that is cut short just ends early, unless we ask.
    if let Some(cause) =
        offline::take_failure().filter(|cause| !cause.contains("unclosed") && !cause.contains("closed ring"))
    {
        return Err(unreadable(place, cause));
    }
    Ok(Layer { place: place.clone(), columns, features, crs: crs.map(Crs::new), position_columns: None })
}

fn list(numbers: impl Iterator<Item = f64>, place: &Place) -> Data {
    Data::List(numbers.map(|number| Data::Number(number).at(place)).collect())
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
        _ => {
            for part in parts {
                gather(&part, figure);
            }
        }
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
