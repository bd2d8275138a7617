//! Files of features, whatever their format, as one [`Layer`] in the scenario's CRS.
//!
//! [`gis`], [`gml`] and [`rows`] read the formats. [`features`] makes the scenario's items of a layer, and [`repair`]
//! mends their outlines.

pub mod features;
mod gis;
pub mod gml;
mod repair;
pub mod rows;

use encoding_rs::Encoding;
use geo::Coord;

use super::archive;
use super::crs::Crs;
use super::files::{Files, LocalFile};
use super::scenario::check::FARTHEST;
use super::scenario::record::Record;
use super::scenario::vocabulary::file;
use super::table::{self, headings};
use super::text::{self, fold};
use super::value::{Data, Value};
use crate::error::{Place, Result, nearest};
use crate::language::{phrase, some_of};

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
    /// One for each column; None if it is empty.
    pub cells: Vec<Option<Data>>,
}

/// A position with its Z value, which is NaN if it has none.
pub type Vertex = (Coord, f64);

/// The parts of a feature's geometry, as they are stored.
#[derive(Clone, Default)]
pub struct Figure {
    pub points: Vec<Vertex>,
    pub lines: Vec<Vec<Vertex>>,
    /// Each with its outer ring first.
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

/// How the scenario asks for a file to be read.
pub struct Request<'a> {
    pub layer: Option<&'a Value>,
    pub crs: Option<Crs>,
    pub encoding: Option<&'static Encoding>,
    /// Column names by key.
    pub fields: &'a [(String, Value)],
    /// The keys that columns may give.
    pub keys: Vec<&'static str>,
    /// The kinds of GSI feature to read unless `layer` names one.
    pub gsi_kinds: &'static [&'static str],
    /// The scenario's CRS.
    pub target: &'a Crs,
}

impl<'a> Request<'a> {
    /// From a table's `layer`, `crs`, `encoding` and `fields`.
    pub fn new(
        record: &'a Record,
        keys: Vec<&'static str>,
        gsi_kinds: &'static [&'static str],
        target: &'a Crs,
    ) -> Result<Self> {
        let crs = record.written(file::CRS).map(|crs| Crs::parse(&crs.text("crs")?, &crs.place)).transpose()?;
        let encoding = |name: &Value| {
            text::encoding(&name.text("encoding")?)
                .ok_or_else(|| name.is_not("encoding", "a name such as utf-8 or cp932"))
        };
        let fields = record.written(file::FIELDS).map_or(&[][..], Value::entries);
        let known = || keys.iter().copied().chain(rows::POSITION_KEYS);
        if let Some((key, column)) = fields.iter().find(|(key, _)| !known().any(|known| known == key)) {
            return Err(column.place.error(format!("unknown key `{key}` in fields"), nearest(key, known())));
        }
        Ok(Self {
            layer: record.written(file::LAYER),
            crs,
            encoding: record.written(file::ENCODING).map(encoding).transpose()?,
            fields,
            keys,
            gsi_kinds,
            target,
        })
    }

    /// With no wishes.
    pub fn plain(keys: Vec<&'static str>, target: &'a Crs) -> Self {
        Self { layer: None, crs: None, encoding: None, fields: &[], keys, gsi_kinds: &[], target }
    }

    pub fn names(&self, key: &str) -> bool {
        self.fields.iter().any(|(known, _)| known == key)
    }

    /// The column for a key: the one that `fields` names, or else one headed like the key.
    pub fn column(&self, columns: &[String], key: &str, file: &Place) -> Result<Option<usize>> {
        let is_named =
            |column: &String, name: &Value| name.data.to_text().is_some_and(|name| fold(&name) == fold(column));
        let Some((_, name)) = self.fields.iter().find(|(known, _)| known == key) else {
            let found = headings::find(columns, key, file)?;
            return Ok(found.filter(|&column| !self.fields.iter().any(|(_, name)| is_named(&columns[column], name))));
        };
        let text = name.text(key)?;
        let absent = || {
            name.place
                .error(format!("{file} has no column `{text}`"), nearest(&text, columns.iter().map(String::as_str)))
        };
        let found = columns
            .iter()
            .position(|column| *column == text)
            .or_else(|| columns.iter().position(|column| is_named(column, name)));
        found.map(Some).ok_or_else(absent)
    }

    /// Which of a file's layers is meant: the one that `layer` names, or the only one.
    fn choose(&self, names: &[String], file: &Place) -> Result<usize> {
        let Some(wanted) = self.layer else {
            let several =
                || file.error(format!("it has {} layers: {}", names.len(), names.join(", ")), "name one with `layer`");
            return if names.len() == 1 { Ok(0) } else { Err(several()) };
        };
        let name = wanted.text("layer")?;
        let absent = || {
            wanted
                .place
                .error(format!("{file} has no layer `{name}`"), nearest(&name, names.iter().map(String::as_str)))
        };
        names.iter().position(|known| fold(known) == fold(&name)).ok_or_else(absent)
    }
}

/// Reads a file and brings it into the scenario's CRS.
pub fn read(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Layer> {
    let mut layer = if table::is_table(file) {
        rows::read(file, request, files)?
    } else if file.path.is_dir() || archive::may_hold_xml(file) {
        gml::read(file, request, files)?
    } else {
        let layer = gis::read(file, request, files)?;
        Layer { crs: request.crs.clone().or(layer.crs), ..layer }
    };
    layer.project(request.target)?;
    Ok(layer)
}

impl Layer {
    pub fn project(&mut self, target: &Crs) -> Result<()> {
        let source = self.crs.clone().unwrap_or_else(|| target.clone());
        let mut positions: Vec<Coord> = Vec::new();
        for feature in &self.features {
            let (most_x, most_y) = if source.is_geographic() { (360.0, 90.0) } else { (FARTHEST, FARTHEST) };
            if let Some((at, _)) =
                feature.figure.vertices().find(|(at, _)| !(at.x.abs() <= most_x && at.y.abs() <= most_y))
            {
                let remedy = match at.x.abs() <= most_y && at.y.abs() <= most_x {
                    true => "latitude and longitude are swapped: exchange them",
                    false => "if the file is in another CRS, name that with `crs`",
                };
                return Err(feature
                    .place
                    .error(format!("({}, {}) is not a position in {}", at.x, at.y, source.label()), remedy));
            }
            positions.extend(feature.figure.vertices().map(|(at, _)| at));
        }
        source.to(target, &self.place)?.apply(&mut positions);
        let mut positions = positions.into_iter();
        for feature in &mut self.features {
            for ((at, _), projected) in feature.figure.vertices_mut().zip(&mut positions) {
                if !projected.x.is_finite() {
                    return Err(feature.place.error(
                        format!("({}, {}) lies outside {}", at.x, at.y, target.label()),
                        "check the position and `crs`",
                    ));
                }
                *at = projected;
            }
        }
        Ok(())
    }

    /// Names the columns that were passed over although they may have been meant: in a table all, and in a GIS layer
    /// those that look like one of `keys`.
    pub fn warn_about_unused(&self, used: &[usize], keys: &[&str], files: &mut Files) {
        let is_used =
            |column: &usize| used.iter().chain(self.position_columns.iter().flatten()).any(|used| used == column);
        let may_be_meant = |heading: &&String| match self.position_columns {
            Some(_) => !heading.is_empty() && !headings::means(heading, "note") && !headings::means(heading, "id"),
            None => keys.iter().any(|key| key.len() > 4 && strsim::jaro_winkler(key, &fold(heading)) > 0.9),
        };
        let unused = (0..self.columns.len()).filter(|column| !is_used(column)).map(|column| &self.columns[column]);
        let (place, unused) = (&self.place, some_of(&unused.filter(may_be_meant).collect::<Vec<_>>()));
        if !unused.is_empty() {
            files.warn(phrase!(
                "{place}: the columns {unused} are not used; if one is meant, head it with its key and give it in that key's unit",
                "{place}: 列 {unused} は使用していません。"
            ));
        }
    }

    pub fn value(&self, feature: &Feature, column: usize) -> Option<Value> {
        let data = feature.cells.get(column)?.clone()?;
        Some(Value { data, place: feature.place.part(format!("column {}", self.columns[column])) })
    }
}
