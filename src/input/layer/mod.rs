//! Files of features, whatever their format, as one [`Layer`] in the scenario's CRS.
//!
//! A [`Request`] says how the scenario wants a file read, and [`gis`], [`drawing`], [`gml`], [`kml`] and [`rows`] read
//! the formats. [`features`] makes the scenario's items of a layer: [`columns`] tells what gives each key, [`vertices`]
//! joins rows to lines, and [`repair`] mends outlines.

pub mod columns;
mod drawing;
pub mod features;
mod gis;
pub mod gml;
mod kml;
mod repair;
mod request;
pub mod rows;
mod vertices;

use geo::Coord;

use super::crs::Crs;
use super::files::{Files, LocalFile, archive};
use super::scenario::syntax::check::FARTHEST;
use super::table::{self, headings};
use super::text::units::Unit;
use super::text::value::{Data, Value};
use crate::error::{Place, Result};
use crate::language::say;
use crate::site::grid::bounds;
pub use request::Request;

/// The extensions of the layers that a zip may hold, and of a shapefile's side files.
const ZIPPED: [&str; 6] = ["shp", "gpkg", "geojson", "fgb", "dxf", "kml"];
const SIDE_FILES: [&str; 4] = ["shx", "dbf", "prj", "cpg"];
/// Lines and outlines that are all smaller than this are in degrees.
const TINY: f64 = 0.02;

pub struct Layer {
    pub place: Place,
    pub columns: Vec<String>,
    pub features: Vec<Feature>,
    /// The CRS of the figures; None if the file states none.
    pub crs: Option<Crs>,
    /// For a CSV or Excel table, the columns that gave the figures.
    pub position_columns: Option<Vec<usize>>,
}

pub struct Feature {
    pub place: Place,
    pub figure: Figure,
    /// One cell for each column; None for an empty cell.
    pub cells: Vec<Option<Data>>,
}

/// A position with its Z value, which is NaN if it has none.
pub type Vertex = (Coord, f64);

/// The parts of a feature's geometry, as they are stored.
#[derive(Clone, Default)]
pub struct Figure {
    pub points: Vec<Vertex>,
    pub lines: Vec<Vec<Vertex>>,
    /// The rings of each polygon, the outer one first.
    pub polygons: Vec<Vec<Vec<Vertex>>>,
}

impl Figure {
    pub fn vertices(&self) -> impl Iterator<Item = &Vertex> {
        self.points.iter().chain(self.lines.iter().flatten()).chain(self.polygons.iter().flatten().flatten())
    }

    fn vertices_mut(&mut self) -> impl Iterator<Item = &mut Vertex> {
        self.points
            .iter_mut()
            .chain(self.lines.iter_mut().flatten())
            .chain(self.polygons.iter_mut().flatten().flatten())
    }
}

/// Reads a file and brings it into the scenario's CRS.
pub fn read(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Layer> {
    let mut layers = read_as_stored(file, request, files)?;
    for layer in &mut layers {
        layer.crs =
            if layer.position_columns.is_some() { layer.crs.take() } else { request.crs.clone().or(layer.crs.take()) };
        layer.project(request.target, files)?;
        for heading in layer.columns.iter_mut() {
            let is_named = request.fields.iter().any(|(_, name)| {
                name.data
                    .to_text()
                    .is_some_and(|name| !headings::named(std::slice::from_ref(heading), &name).is_empty())
            });
            if !is_named && let Some(key) = headings::restored(heading, &request.keys) {
                *heading = key.into();
            }
        }
    }
    Ok(layers.into_iter().reduce(Layer::followed_by).expect("a layer has been chosen"))
}

/// The chosen layers, in their own CRS.
fn read_as_stored(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Vec<Layer>> {
    let in_metres = |mut layers: Vec<Layer>| {
        if let Some(unit) = request.units {
            for layer in &mut layers {
                layer.scale(unit);
            }
        }
        layers
    };
    let members = match file.extension().as_str() {
        _ if table::is_table(file) => return rows::read_sheets(file, request, files).map(in_metres),
        "dxf" => return Ok(vec![drawing::read(file, request, files)?]),
        "kml" => return Ok(vec![kml::read(&file.bytes(super::files::capacity::FILE_BYTES)?, &file.place, request)?]),
        "dwg" | "sfc" | "p21" | "jww" => {
            return Err(file.place.refuse(say!("drawing-kind")));
        }
        "kmz" => archive::unpack(file, &["kml"], files)?,
        extension if file.path.is_dir() || archive::may_hold_xml(file) => match gml::read(file, request, files)? {
            Some(layer) => return Ok(vec![layer]),
            None if extension == "zip" => archive::unpack(file, &[&ZIPPED[..], &SIDE_FILES].concat(), files)?,
            None => archive::files_in(file)?,
        },
        _ => return gis::read(file, request, files).map(in_metres),
    };
    let members: Vec<_> = members.iter().filter(|member| ZIPPED.contains(&member.extension().as_str())).collect();
    let names: Vec<String> =
        members.iter().map(|m| m.path.file_stem().unwrap_or_default().display().to_string()).collect();
    let whole = Request { layers: &[], ..request.clone() };
    match members[..] {
        [] => {
            let remedy = say!("give-features");
            Err(file.place.error(say!("no-features"), remedy))
        }
        [only] => {
            files.note(only);
            read_as_stored(only, if request.choose(&names, &file.place).is_ok() { &whole } else { request }, files)
        }
        _ => {
            let mut layers = Vec::new();
            for index in request.choose(&names, &file.place)? {
                // Tiles of one layer share its name.
                for (member, _) in members.iter().zip(&names).filter(|(_, name)| **name == names[index]) {
                    files.note(member);
                    layers.extend(read_as_stored(member, &whole, files)?);
                }
            }
            Ok(layers)
        }
    }
}

impl Layer {
    fn scale(&mut self, unit: Unit) {
        for (at, z) in self.features.iter_mut().flat_map(|feature| feature.figure.vertices_mut()) {
            *at = Coord { x: unit.convert(at.x), y: unit.convert(at.y) };
            *z = unit.convert(*z);
        }
    }

    /// Appends the features of another layer, whose columns are matched by their headings.
    fn followed_by(mut self, other: Layer) -> Layer {
        let place_of = |heading: &String| {
            column_of(&mut self.columns, heading, |a, b| super::text::fold(a) == super::text::fold(b))
        };
        let places: Vec<usize> = other.columns.iter().map(place_of).collect();
        for feature in &mut self.features {
            feature.cells.resize(self.columns.len(), None);
        }
        for feature in other.features {
            let mut cells = vec![None; self.columns.len()];
            for (&place, cell) in places.iter().zip(feature.cells) {
                cells[place] = cell;
            }
            self.features.push(Feature { cells, ..feature });
        }
        if let Some(position_columns) = &mut self.position_columns {
            position_columns.extend(other.position_columns.iter().flatten().map(|&column| places[column]));
        }
        self
    }

    /// Refuses lines and outlines that can only be in degrees, in a file that does not say so.
    fn check_size(&self) -> Result<()> {
        let figures = self.features.iter().map(|feature| &feature.figure).filter(|figure| figure.points.is_empty());
        let mut extents = figures.filter_map(|figure| bounds(figure.vertices().map(|vertex| vertex.0))).peekable();
        let is_in_degrees = |extent: geo::Rect| {
            let size = extent.width().max(extent.height());
            let at = extent.center();
            size > 0.0 && size < TINY && at.x.abs() <= 180.0 && at.y.abs() <= 90.0
        };
        if self.crs.is_none() && extents.peek().is_some() && extents.all(is_in_degrees) {
            return Err(self.place.refuse(say!("looks-like-degrees")));
        }
        Ok(())
    }

    pub fn project(&mut self, target: &Crs, files: &mut Files) -> Result<()> {
        self.check_size()?;
        let source = self.crs.clone().unwrap_or_else(|| target.clone());
        let mut positions: Vec<Coord> = Vec::new();
        for feature in &self.features {
            let (most_x, most_y) = if source.is_geographic() { (360.0, 90.0) } else { (FARTHEST, FARTHEST) };
            if let Some((at, _)) =
                feature.figure.vertices().find(|(at, _)| !(at.x.abs() <= most_x && at.y.abs() <= most_y))
            {
                let remedy = match at.x.abs() <= most_y && at.y.abs() <= most_x {
                    true => say!("degrees-swapped"),
                    false => {
                        say!("name-the-crs")
                    }
                };
                let problem = say!("no-position-in", x = at.x, y = at.y, crs = source.label());
                return Err(feature.place.error(problem, remedy));
            }
            positions.extend(feature.figure.vertices().map(|(at, _)| at));
        }
        if let Some(&at) = positions.first() {
            source.warn_of_a_shift(target, at, &self.place, files);
        }
        source.to(target, &self.place)?.apply(&mut positions);
        let mut positions = positions.into_iter();
        for feature in &mut self.features {
            for ((at, _), projected) in feature.figure.vertices_mut().zip(&mut positions) {
                if !projected.x.is_finite() {
                    let problem = say!("position-outside", x = at.x, y = at.y, crs = target.label());
                    return Err(feature.place.refuse(problem));
                }
                *at = projected;
            }
        }
        Ok(())
    }

    /// A cell as it is written.
    pub fn cell(&self, feature: &Feature, column: usize) -> Option<Value> {
        let data = feature.cells.get(column)?.clone()?;
        Some(Value { data, place: feature.place.part(say!("column", name = self.columns[column])) })
    }

    /// A column, to be read as the key `name`.
    pub fn source<'a>(&'a self, name: &'a str, column: usize) -> Source<'a> {
        Source { layer: self, name, column, unit: headings::unit(&self.columns[column]) }
    }
}

/// A layer's column that gives the key `name`, with the unit in its heading.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    layer: &'a Layer,
    pub name: &'a str,
    pub column: usize,
    unit: Option<Unit>,
}

impl Source<'_> {
    /// A feature's value in the key's unit; None if the cell is empty, or marked as unknown.
    pub fn value(&self, feature: &Feature) -> Result<Option<Value>> {
        let known = self.layer.cell(feature, self.column).filter(|value| !value.is_unknown());
        known.map(|value| self.converted(value)).transpose()
    }

    fn converted(&self, value: Value) -> Result<Value> {
        match value.data {
            Data::List(items) => {
                Ok(Data::List(items.into_iter().map(|item| self.converted(item)).collect::<Result<_>>()?)
                    .at(&value.place))
            }
            _ => value.in_unit(self.unit, self.name),
        }
    }
}

/// The index of a heading among the `columns`, to which it is added unless one `is_the_same`.
fn column_of(columns: &mut Vec<String>, heading: &str, is_the_same: fn(&str, &str) -> bool) -> usize {
    let known = columns.iter().position(|known| is_the_same(known, heading));
    if known.is_none() {
        columns.push(heading.into());
    }
    known.unwrap_or(columns.len() - 1)
}

/// Fills a cell of a row that may not reach so far yet.
fn fill(cells: &mut Vec<Option<Data>>, column: usize, text: &str) {
    cells.resize(cells.len().max(column + 1), None);
    cells[column] = Some(Data::text(text));
}
