//! How the scenario asks for a file to be read.

use encoding_rs::Encoding;

use crate::error::{Place, Result, nearest};
use crate::input::crs::Crs;
use crate::input::scenario::syntax::key::{Kind, Vocabulary};
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::vocabulary::file;
use crate::input::table::headings;
use crate::input::text::units::Unit;
use crate::input::text::value::Value;
use crate::input::text::{self, fold};
use crate::language::say;

/// The keys of `fields` that say where a row is.
pub const POSITION_KEYS: [&str; 5] = ["easting", "northing", "longitude", "latitude", "wkt"];

/// The keys under which a kind of item takes each kind of shape. The terrain has none, and takes all as they are.
#[derive(Clone, Copy, Default)]
pub struct Shapes {
    pub point: Option<&'static str>,
    pub line: Option<&'static str>,
    pub polygon: Option<&'static str>,
}

impl Shapes {
    fn of(vocabulary: &Vocabulary) -> Self {
        Self {
            point: vocabulary.shape_key(|kind| matches!(kind, Kind::Point)),
            line: vocabulary.shape_key(|kind| matches!(kind, Kind::Line)),
            polygon: vocabulary.shape_key(|kind| matches!(kind, Kind::Polygon)),
        }
    }

    pub fn names(self) -> Vec<&'static str> {
        [self.point.map(|_| "point"), self.line, self.polygon].into_iter().flatten().collect()
    }

    pub fn are_points_only(self) -> bool {
        self.point.is_some() && self.line.is_none() && self.polygon.is_none()
    }
}

#[derive(Clone)]
pub struct Request<'a> {
    /// The names that `layer` gives; empty if it gives none.
    pub layers: &'a [Value],
    pub shapes: Shapes,
    pub units: Option<Unit>,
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
    /// The request made by a table's `layer`, `units`, `crs`, `encoding` and `fields`.
    pub fn new(
        record: &'a Record,
        keys: Vec<&'static str>,
        gsi_kinds: &'static [&'static str],
        target: &'a Crs,
    ) -> Result<Self> {
        let crs = record.written(file::CRS).map(|crs| Crs::parse(&crs.text("crs")?, &crs.place)).transpose()?;
        let encoding = |name: &Value| {
            text::encoding(&name.text("encoding")?).ok_or_else(|| name.is_not("encoding", say!("an-encoding")))
        };
        let fields = record.written(file::FIELDS).map_or(&[][..], Value::entries);
        let known = || keys.iter().copied().chain(POSITION_KEYS);
        if let Some((key, column)) = fields.iter().find(|(key, _)| !known().any(|known| known == key)) {
            return Err(column.place.error(say!("unknown-field", key), nearest(key, known())));
        }
        Ok(Self {
            layers: record.written(file::LAYER).map_or(&[], Value::items),
            shapes: Shapes::of(record.vocabulary),
            units: record.optional(file::UNITS).and_then(|name| Unit::named(&name)),
            crs,
            encoding: record.written(file::ENCODING).map(encoding).transpose()?,
            fields,
            keys,
            gsi_kinds,
            target,
        })
    }

    /// A request that leaves the layer, units, CRS, encoding and columns to the file.
    pub fn plain(keys: Vec<&'static str>, target: &'a Crs) -> Self {
        Self {
            layers: &[],
            shapes: Shapes::default(),
            units: None,
            crs: None,
            encoding: None,
            fields: &[],
            keys,
            gsi_kinds: &[],
            target,
        }
    }

    /// Whether `fields` names a column for `key`.
    pub fn names(&self, key: &str) -> bool {
        self.fields.iter().any(|(known, _)| known == key)
    }

    /// The column for a key: the one that `fields` names, or else one headed like the key.
    pub fn column(&self, columns: &[String], key: &str, file: &Place) -> Result<Option<usize>> {
        let named = |name: &Value| headings::named(columns, &name.data.to_text().unwrap_or_default());
        let Some((_, name)) = self.fields.iter().find(|(known, _)| known == key) else {
            let found = headings::find(columns, key, file)?;
            return Ok(
                found.filter(|&column| !self.fields.iter().any(|(_, name)| named(name).first() == Some(&column)))
            );
        };
        let text = name.text(key)?;
        match named(name)[..] {
            [] => Err(name
                .place
                .error(say!("no-such-column", file, text), nearest(&text, columns.iter().map(String::as_str)))),
            [first, second, ..] if fold(&columns[first]) != fold(&columns[second]) => {
                let problem = say!("column-ambiguous", first = columns[first], second = columns[second], text, file);
                Err(name.place.refuse(problem))
            }
            [column, ..] => Ok(Some(column)),
        }
    }

    /// Which of a file's layers are meant: those that `layer` names, or the only one.
    pub fn choose(&self, names: &[String], file: &Place) -> Result<Vec<usize>> {
        if self.layers.is_empty() {
            let several = || file.refuse(say!("several-layers", count = names.len(), names = names.join(", ")));
            return if names.len() == 1 { Ok(vec![0]) } else { Err(several()) };
        }
        let find = |wanted: &Value| {
            let name = wanted.text("layer")?;
            let absent = || {
                wanted.place.error(say!("no-such-layer", file, name), nearest(&name, names.iter().map(String::as_str)))
            };
            names.iter().position(|known| fold(known) == fold(&name)).ok_or_else(absent)
        };
        let mut chosen: Vec<usize> = self.layers.iter().map(find).collect::<Result<_>>()?;
        let mut seen = std::collections::HashSet::new();
        chosen.retain(|&index| seen.insert(index));
        Ok(chosen)
    }
}
