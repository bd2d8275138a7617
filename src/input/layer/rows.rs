//! CSV and Excel tables as layers: each row a feature, placed by its coordinates or its WKT.

use geo::Coord;

use super::request::{POSITION_KEYS, Request};
use super::{Feature, Figure, Layer, gis};
use crate::error::Result;
use crate::input::crs::Crs;
use crate::input::files::capacity::FEATURES;
use crate::input::files::{Files, LocalFile};
use crate::input::table::{self, Row, Sheet, headings};
use crate::input::text::number::{packed, sexagesimal};
use crate::input::text::units::Unit;
use crate::input::text::value::Value;
use crate::language::say;

#[derive(Clone, Copy)]
enum Columns {
    Plane([usize; 2]),
    Degrees([usize; 2]),
    Wkt(usize),
    None,
}

/// The sheets that `layer` names, or else the one that fits best.
pub fn read_sheets(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Vec<Layer>> {
    if request.layers.is_empty() {
        return Ok(vec![read(file, None, request, &|_| false, files)?]);
    }
    request.layers.iter().map(|name| read(file, Some(name), request, &|_| false, files)).collect()
}

/// Reads one sheet as a layer. `is_also_known` accepts further headings, which are neither keys nor positions.
pub fn read(
    file: &LocalFile,
    sheet: Option<&Value>,
    request: &Request,
    is_also_known: table::IsKnown,
    files: &mut Files,
) -> Result<Layer> {
    let is_known = |heading: &str| {
        let mut names = request.keys.iter().copied().chain(POSITION_KEYS).chain(["x", "y"]);
        let mut named = request.fields.iter().filter_map(|(_, column)| column.data.to_text());
        names.any(|name| headings::means(heading, name))
            || named.any(|column| !headings::named(&[heading.into()], &column).is_empty())
            || is_also_known(heading)
    };
    let options = table::Options { sheet: sheet.cloned(), encoding: request.encoding };
    let sheet = table::read(file, &options, &is_known, files)?;
    // The limit on features spares the terrain's survey points, which are far more numerous and as small as vertices.
    if request.keys != ["elevation"] {
        FEATURES.check(sheet.rows.len(), &sheet.place)?;
    }
    let columns = position_columns(&sheet, request)?;
    let feature = |row: &Row| {
        let cells = (0..sheet.headings.len()).map(|column| row.cell(column).cloned()).collect();
        Ok(Feature { place: sheet.row_place(row), figure: figure(&sheet, row, columns, request.units)?, cells })
    };
    let mut features: Vec<Feature> = sheet.rows.iter().map(feature).collect::<Result<_>>()?;
    if matches!(columns, Columns::Degrees(_)) {
        settle_degrees(&mut features, &sheet, request, files)?;
    }
    let (crs, used) = match columns {
        Columns::Degrees(pair) => (Some(request.crs.as_ref().unwrap_or(request.target).geographic()), pair.to_vec()),
        Columns::Plane(pair) => (request.crs.clone(), pair.to_vec()),
        Columns::Wkt(column) => (request.crs.clone(), vec![column]),
        Columns::None => (None, Vec::new()),
    };
    Ok(Layer { place: sheet.place, columns: sheet.headings, features, crs, position_columns: Some(used) })
}

/// Unpacks degrees of the form DDMMSS, and says on which datum they are taken if that is not the one of GPS.
fn settle_degrees(features: &mut [Feature], sheet: &Sheet, request: &Request, files: &mut Files) -> Result<()> {
    let place = &sheet.place;
    let mut first = None;
    for (at, _) in features.iter_mut().flat_map(|feature| &mut feature.figure.points) {
        if let Some((x, y)) = packed(at.x).zip(packed(at.y)) {
            *at = Coord { x, y };
            files.warn(say!("packed-degrees", place));
        }
        first = first.or(Some(*at));
    }
    let geographic = request.target.geographic();
    let gps = Crs::parse("EPSG:4326", place)?;
    if request.crs.is_none()
        && let Some(at) = first
        && let Some(shift) = geographic.shift_to(&gps, at, place)
    {
        let datum = geographic.datum();
        files.warn_first(say!("degrees-on-datum", place, datum, shift = format!("{shift:.0}")));
    }
    Ok(())
}

fn position_columns(sheet: &Sheet, request: &Request) -> Result<Columns> {
    let find = |key: &str| request.column(&sheet.headings, key, &sheet.place);
    let pair = |first: &str, second: &str| match (find(first)?, find(second)?) {
        (Some(a), Some(b)) => Ok(Some([a, b])),
        (Some(_), None) if request.names(first) => Err(sheet.lacks(second)),
        (None, Some(_)) if request.names(second) => Err(sheet.lacks(first)),
        _ => Ok(None),
    };
    let found = [
        ("wkt", find("wkt")?.map(Columns::Wkt)),
        ("easting", pair("easting", "northing")?.map(Columns::Plane)),
        ("longitude", pair("longitude", "latitude")?.map(Columns::Degrees)),
    ];
    let named = found.iter().filter(|(key, _)| request.names(key));
    if let Some(columns) = named.chain(&found).find_map(|(_, columns)| *columns) {
        return Ok(columns);
    }
    let Some([x, y]) = pair("x", "y")? else { return Ok(Columns::None) };
    let crs = request.crs.as_ref().unwrap_or(request.target);
    if !crs.is_northing_first() {
        return Ok(Columns::Plane([x, y]));
    }
    let x_name = &sheet.headings[x];
    let y_name = &sheet.headings[y];
    Err(sheet.heading_place(x).refuse(say!("x-and-y", crs = crs.label(), x_name, y_name)))
}

/// A row's figure. `units` are the scenario's, by which the whole layer is scaled afterwards.
fn figure(sheet: &Sheet, row: &Row, columns: Columns, units: Option<Unit>) -> Result<Figure> {
    let (pair, are_degrees) = match columns {
        Columns::Plane(pair) => (pair, false),
        Columns::Degrees(pair) => (pair, true),
        Columns::Wkt(column) => return sheet.value(row, column).as_ref().map_or(Ok(Figure::default()), from_wkt),
        Columns::None => return Ok(Figure::default()),
    };
    if pair.iter().all(|&column| row.text(column).is_none_or(|text| crate::input::text::is_a_dash(&text))) {
        return Ok(Figure::default());
    }
    let number = |column: usize| {
        let empty = || sheet.cell_place(row, column).refuse(say!("half-a-position"));
        let is_scaled_later = units.is_some_and(|unit| unit.convert(1.0) != 1.0);
        let value = if is_scaled_later { sheet.value(row, column) } else { sheet.value_of("easting", row, column)? };
        let value = value.ok_or_else(empty)?;
        let in_minutes = value.data.to_text().filter(|_| are_degrees).and_then(|text| sexagesimal(&text));
        in_minutes.map_or_else(|| value.number(&sheet.headings[column]), Ok)
    };
    Ok(Figure { points: vec![(Coord { x: number(pair[0])?, y: number(pair[1])? }, f64::NAN)], ..Figure::default() })
}

fn from_wkt(value: &Value) -> Result<Figure> {
    let geometry = gdal::vector::Geometry::from_wkt(&value.text("wkt")?);
    let geometry = geometry.map_err(|_| value.is_not("wkt", say!("a-geometry")))?;
    // SAFETY: the handle is alive, and the copy that GDAL returns is destroyed here after its use. The gdal crate has no
    // call that makes curves straight.
    unsafe {
        let straight = gdal_sys::OGR_G_GetLinearGeometry(geometry.c_geometry(), 0.0, std::ptr::null_mut());
        let borrowed = gdal::vector::Geometry::lazy_feature_geometry();
        if straight.is_null() {
            return Ok(Figure::default());
        }
        borrowed.set_c_geometry(straight);
        let figure = gis::figure(&borrowed);
        gdal_sys::OGR_G_DestroyGeometry(straight);
        Ok(figure)
    }
}
