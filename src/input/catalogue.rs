//! The catalogues of machines and limits: the built-in ones, and the user's own, which take precedence.

use super::files::{Files, LocalFile};
use super::scenario::syntax::check::choice;
use super::scenario::syntax::key::Kind;
use super::scenario::syntax::typed::Typed;
use super::table::{self, Row, Sheet, headings, octaves};
use super::text::fold;
use super::text::value::Value;
use crate::acoustics::octaves::Spectrum;
use crate::error::{Place, Result, nearest};
use crate::language::{Language, Phrase, Sayable, in_both, say};
use crate::model::metric::Metric;

const BUILT_IN: [(&str, &str); 2] = [
    ("equipment.csv", include_str!("../../data/equipment.csv")),
    ("limits.csv", include_str!("../../data/limits.csv")),
];

#[derive(Default)]
pub struct Catalogue {
    pub machines: Vec<Machine>,
    pub standards: Vec<Standard>,
}

pub struct Machine {
    pub id: String,
    pub names: [String; 2],
    pub lwa_db: f64,
    pub spectrum: Option<Spectrum>,
    pub source: String,
}

pub struct Standard {
    pub id: String,
    pub names: [String; 2],
    pub metric: Metric,
    pub level_db: f64,
    /// The period in which the limit applies; empty for all periods.
    pub period: String,
    pub source: String,
}

impl Machine {
    /// The machine's name, and the source of its level.
    pub fn title(&self) -> Phrase {
        let text = in_both(&[self.id.clone(), name_of(&self.id, &self.names).get(Language::Japanese)]);
        say!("remarked", text, remark = Phrase::named("source", &self.source))
    }
}

/// An entry's name in the reader's language, or else its id.
pub fn name_of(id: &str, names: &[String; 2]) -> Phrase {
    in_both(&names.clone().map(|name| if name.is_empty() { id.into() } else { name }))
}

fn is_known(heading: &str) -> bool {
    ["id", "lwa_db", "spectrum_db", "metric", "level_db", "source"].iter().any(|name| headings::means(heading, name))
}

impl Catalogue {
    pub fn read(user_files: &[LocalFile], files: &mut Files) -> Result<Self> {
        let mut catalogue = Self::default();
        for (name, text) in BUILT_IN {
            catalogue.add(table::parse_text(text, &Place::file(name), &is_known)?, files)?;
        }
        for file in user_files {
            catalogue.add(table::read(file, &table::Options::default(), &is_known, files)?, files)?;
        }
        Ok(catalogue)
    }

    /// Adds a table's entries: limits if it has a column `metric`, else machines, each with `lwa_db` or a spectrum.
    fn add(&mut self, mut sheet: Sheet, files: &mut Files) -> Result<()> {
        octaves::join(&mut sheet.headings, sheet.rows.iter_mut().map(|row| &mut row.cells));
        let needed = |row: &Row, name: &str, kind: Kind| {
            let column = sheet.column(name)?.ok_or_else(|| sheet.lacks(name))?;
            let empty = || sheet.cell_place(row, column).refuse(say!("cell-empty", name));
            kind.check(name, &sheet.value(row, column).ok_or_else(empty)?)
        };
        let optional = |row: &Row, name: &str| -> Result<String> {
            Ok(sheet.column(name)?.and_then(|column| row.cell(column)?.to_text()).unwrap_or_default())
        };
        let mut seen = Vec::new();
        for row in &sheet.rows {
            let id = needed(row, "id", Kind::Text)?.text("id")?;
            if seen.contains(&fold(&id)) {
                return Err(sheet.row_place(row).refuse(say!("entry-repeated", id)));
            }
            seen.push(fold(&id));
            let names = [optional(row, "name_en")?, optional(row, "name_ja")?];
            let mut source = optional(row, "source")?;
            if source.is_empty() {
                source = sheet.place.to_phrase().english();
            }
            let level = |name: &str| needed(row, name, Kind::Number(0.0, 200.0))?.number(name);
            if sheet.column("metric")?.is_some() {
                let metric = choice("metric", &needed(row, "metric", Kind::Text)?, &Metric::ALL, Metric::name)?;
                self.standards.retain(|known| fold(&known.id) != fold(&id));
                self.standards.push(Standard {
                    id,
                    names,
                    metric,
                    level_db: level("level_db")?,
                    period: optional(row, "period")?,
                    source,
                });
            } else {
                self.machines.retain(|known| fold(&known.id) != fold(&id));
                let is_given = |name: &str| optional(row, name).map(|text| !text.is_empty());
                let bands =
                    if is_given("spectrum_db")? { Some(needed(row, "spectrum_db", Kind::Octaves)?) } else { None };
                let lwa_db = match bands.as_ref().and_then(|bands| Vec::of(bands)?.try_into().ok()) {
                    Some(levels) if !is_given("lwa_db")? => Spectrum::of_levels(levels).1.0,
                    _ => level("lwa_db")?,
                };
                let spectrum = bands
                    .and_then(|bands| octaves::beside(&bands, lwa_db, files))
                    .map(|levels| Spectrum::of_levels(levels).0);
                self.machines.push(Machine { id, names, lwa_db, spectrum, source });
            }
        }
        Ok(())
    }

    pub fn machine(&self, id: &Value) -> Result<&Machine> {
        find(&self.machines, |machine| (&machine.id, &machine.names), "equipment", id)
    }

    pub fn standard(&self, id: &Value) -> Result<&Standard> {
        find(&self.standards, |standard| (&standard.id, &standard.names), "standard", id)
    }
}

/// Finds an entry by its id, or else by its name in either language.
fn find<'a, T>(entries: &'a [T], names_of: fn(&T) -> (&String, &[String; 2]), key: &str, id: &Value) -> Result<&'a T> {
    let text = id.text(key)?;
    if let Some(entry) = entries.iter().find(|entry| fold(names_of(entry).0) == fold(&text)) {
        return Ok(entry);
    }
    // ブレーカ and ブレーカー are one word.
    let plain = |name: &str| fold(name).replace([' ', '\n', 'ー', '・'], "");
    let having = |fits: &dyn Fn(&str) -> bool| -> Vec<&T> {
        entries
            .iter()
            .filter(|entry| names_of(entry).1.iter().any(|name| !name.is_empty() && fits(&plain(name))))
            .collect()
    };
    let exact = having(&|name| name == plain(&text));
    let named = if exact.is_empty() { having(&|name| name.split('(').next() == Some(&plain(&text))) } else { exact };
    let ids = Vec::from_iter(named.iter().map(|entry| names_of(entry).0.as_str())).join(", ");
    let names = entries.iter().map(names_of).map(|(id, names)| if text.is_ascii() { id.as_str() } else { &names[1] });
    match named[..] {
        [entry] => Ok(entry),
        [] => Err(id.place.refuse(say!("not-in-catalogue", key, text, nearest = nearest(&text, names)))),
        _ => Err(id.place.refuse(say!("entries-alike", text, ids))),
    }
}
