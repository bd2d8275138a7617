//! The schedule: a CSV or Excel table with one stage in each row.

use std::collections::BTreeSet;

use super::changes::{Change, refuse_renaming};
use super::tables::Tables;
use crate::error::{Place, Result};
use crate::input::files::capacity::STAGES;
use crate::input::files::{Files, LocalFile};
use crate::input::scenario::syntax::check::word;
use crate::input::scenario::syntax::key::Vocabulary;
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::syntax::{date, period};
use crate::input::scenario::vocabulary::{blast, item, stage, traffic, tunnel, unit};
use crate::input::table::{self, Row, Sheet, headings};
use crate::input::text::is_a_dash;
use crate::input::text::value::{Data, Value};
use crate::language::{say, some_of};
use crate::model::items::Id;
use crate::model::period::DAY;

/// The columns that say something of the stage itself.
const STAGE_COLUMNS: [&str; 8] = ["stage", "label", "period", "start", "end", "note", "date", "number"];

/// What a column changes.
struct Target {
    item: Id,
    key: String,
    vocabulary: &'static Vocabulary,
}

/// Reads each row as the record of a stage, and the changes that the stage makes.
pub fn read(file: &LocalFile, tables: &Tables, files: &mut Files) -> Result<Vec<(Record, Vec<Change>)>> {
    let is_about_the_stage = |heading: &str| STAGE_COLUMNS.iter().any(|name| headings::means(heading, name));
    let is_known = |heading: &str| is_about_the_stage(heading) || Target::of(heading, tables, &file.place).is_ok();
    let sheet = table::read(file, &table::Options::default(), &is_known, files)?;
    let stage_column = sheet.column("stage")?.ok_or_else(|| sheet.lacks("stage"))?;
    STAGES.check(sheet.rows.len(), &file.place)?;

    let mut targets: Vec<(usize, Target)> = Vec::new();
    for (column, heading) in sheet.headings.iter().enumerate().filter(|(_, heading)| !is_about_the_stage(heading)) {
        let place = sheet.heading_place(column);
        match Target::of(heading, tables, &place) {
            Err(_) if holds_dates(&sheet, column) => {}
            Err(_) if heading.is_empty() => sheet.refuse_values_in(column)?,
            Err(error) => return Err(error),
            Ok(target) if targets.iter().any(|(_, other)| (&other.item, &other.key) == (&target.item, &target.key)) => {
                return Err(place.refuse(say!("two-columns", heading)));
            }
            Ok(target) => targets.push((column, target)),
        }
    }
    let period_column = sheet.column("period")?;
    if let Some(column) = period_column {
        warn_of_late_hours(&sheet, column, files);
    }
    let named = [("label", sheet.column("label")?), ("period", period_column)];
    let dated = [sheet.column("start").ok().flatten(), sheet.column("end").ok().flatten()];
    let mut undated = Vec::new();
    let of_row = |row: &Row| {
        let mut changes = Vec::new();
        for (column, target) in &targets {
            if let Some(value) = sheet.value_of(&target.key, row, *column)?
                && let Some(change) = target.change(&value)?
            {
                changes.push(change);
            }
        }
        // What one cell switches off stays off, whatever a later column says.
        changes.sort_by_key(|change: &Change| {
            change.setting.value.as_ref().is_some_and(|value| value.data == Data::Flag(false))
        });
        let entry =
            |(key, column): &(&str, Option<usize>)| Some((key.to_string(), on_one_line(sheet.value(row, (*column)?)?)));
        let id = ("id".to_string(), stage_id(&sheet, row, stage_column, period_column)?);
        let dates = dates(&sheet, row, dated);
        if dates.is_none() {
            undated.push(row.number.to_string());
        }
        let entries: Vec<_> =
            [id].into_iter().chain(named.iter().filter_map(entry)).chain(dates.unwrap_or_default()).collect();
        Ok((Record::read_entries(&stage::TABLE, &sheet.row_place(row), entries.iter())?, changes))
    };
    let stages = sheet.rows.iter().map(of_row).collect();
    if !undated.is_empty() {
        files.warn(say!("dates-unread", place = sheet.place, rows = some_of(&undated)));
    }
    stages
}

/// A row's `start` and `end`; None if they are unsound. Such columns may also hold times of day, which are passed over.
fn dates(sheet: &Sheet, row: &Row, columns: [Option<usize>; 2]) -> Option<Vec<(String, Value)>> {
    let mut days = Vec::new();
    for (side, key) in [stage::START, stage::END].into_iter().enumerate() {
        let Some(value) = columns[side].and_then(|column| sheet.value(row, column)).filter(|value| !value.is_unknown())
        else {
            continue;
        };
        match date::span(&value) {
            Some(span) => days.push((key.name, span[side], value.place)),
            None if value.data.to_text().is_some_and(|text| text.contains([':', '時'])) => {}
            None => return None,
        }
    }
    let entries = days.iter().map(|(key, day, place)| (key.to_string(), Data::text(day.to_string()).at(place)));
    days.is_sorted_by_key(|(_, day, _)| *day).then(|| entries.collect())
}

/// A row's stage id. Rows that share a name, each for another period, get a number each.
fn stage_id(sheet: &Sheet, row: &Row, column: usize, period: Option<usize>) -> Result<Value> {
    let missing = || sheet.cell_place(row, column).refuse(say!("no-stage-id"));
    let id = on_one_line(sheet.value(row, column).ok_or_else(missing)?);
    let namesakes = Vec::from_iter(sheet.rows.iter().filter(|other| other.cell(column) == row.cell(column)));
    let periods = BTreeSet::from_iter(namesakes.iter().filter_map(|other| other.text(period?)));
    if periods.len() < namesakes.len().max(2) {
        return Ok(id);
    }
    let number = namesakes.iter().filter(|other| other.number <= row.number).count();
    Ok(Data::text(format!("{}-{number}", id.text("stage")?)).at(&id.place))
}

/// Warns of daytime stages whose times of day reach into the night, since a column of times changes no limit.
fn warn_of_late_hours(sheet: &Sheet, column: usize, files: &mut Files) {
    let times = Vec::from_iter((0..sheet.headings.len()).filter(|&other| other != column && holds_dates(sheet, other)));
    let is_late = |row: &&Row| {
        row.text(column).and_then(|text| period::of_stage(&text, |_| false)).is_some_and(|(name, _)| name == DAY)
            && times.iter().filter_map(|&other| row.text(other)).any(|time| period::touches_the_night(&time))
    };
    let place = &sheet.place;
    let rows = some_of(&Vec::from_iter(sheet.rows.iter().filter(is_late).map(|row| row.number.to_string())));
    if !rows.is_empty() {
        files.warn_first(say!("late-hours", place, rows));
    }
}

fn on_one_line(value: Value) -> Value {
    match &value.data {
        Data::Text(text, _) => Data::text(text.lines().collect::<Vec<_>>().join(" ")).at(&value.place),
        _ => value,
    }
}

/// Whether a column holds dates or times of day, and nothing else.
fn holds_dates(sheet: &Sheet, column: usize) -> bool {
    let is_a_date = |text: String| text.contains(['年', '月', ':']) || text.matches(['-', '/']).count() == 2;
    let mut texts = sheet.rows.iter().filter_map(|row| row.text(column)).filter(|text| !is_a_dash(text)).peekable();
    texts.peek().is_some() && texts.all(|text| text.contains(char::is_numeric) && is_a_date(text))
}

impl Target {
    /// The target that a heading names: as ITEM.KEY, also with a space between, or as a key that only one item has.
    fn of(heading: &str, tables: &Tables, place: &Place) -> Result<Self> {
        let with_item = |path: &str| {
            let (item, key, vocabulary) = tables.resolve(path, place)?;
            let key = headings::key_in(key, vocabulary);
            vocabulary.find(key.split('.').next().unwrap_or_default(), place)?;
            refuse_renaming(&key, place)?;
            Ok(Self { item, key, vocabulary })
        };
        let error = match with_item(heading) {
            Ok(target) => return Ok(target),
            Err(error) => error,
        };
        let gaps = heading.match_indices([' ', '\u{3000}', '\n', '_', ':', '：']).take(8);
        let mut spaced = gaps.map(|(at, gap)| with_item(&format!("{}.{}", &heading[..at], &heading[at + gap.len()..])));
        if let Some(target) = spaced.find(Result::is_ok) {
            return target;
        }
        let target_in = |(item, vocabulary, count): (&Id, &'static Vocabulary, usize)| {
            let key = headings::key_in(heading, vocabulary);
            if key == "id" || vocabulary.key(&key).is_none() {
                return None;
            }
            Some((Self { item: item.clone(), key, vocabulary }, count))
        };
        let mut meant: Vec<(Self, usize)> =
            tables.all().filter(|(.., count)| *count > 0).filter_map(target_in).collect();
        match &meant[..] {
            [] => Err(error),
            [(_, 1)] => Ok(meant.remove(0).0),
            [(first, _), ..] => {
                let ids = some_of(&Vec::from_iter(meant.iter().map(|(target, _)| &target.item)));
                Err(place.refuse(say!("which-item", heading, ids, item = first.item, key = first.key)))
            }
        }
    }

    /// The change that a cell asks for. A dash means that there is none of the thing; where that makes no sense, the
    /// scenario's value is kept.
    fn change(&self, value: &Value) -> Result<Option<Change>> {
        let is_one_of = |keys: &[&str]| keys.contains(&self.key.as_str());
        let is_dashed = matches!(&value.data, Data::Text(text, _) if is_a_dash(text));
        let is_nothing = is_dashed
            || word(value).as_deref() == Some("none")
            || value.number(&self.key).is_ok_and(|number| number == 0.0);
        let (key, data) = match self.key.as_str() {
            _ if is_nothing && is_one_of(&[blast::CHARGE_KG.name]) => (item::ENABLED.name, Data::Flag(false)),
            key if !is_dashed => (key, value.data.clone()),
            _ if is_one_of(&[item::ENABLED.name, unit::COUNT.name, unit::ON_TIME.name]) => {
                (item::ENABLED.name, Data::Flag(false))
            }
            key if is_one_of(&[traffic::HEAVY_PER_HOUR.name, traffic::LIGHT_PER_HOUR.name, blast::ROUNDS.name]) => {
                (key, Data::Number(0.0))
            }
            key if is_one_of(&[tunnel::DOOR_LOSS_DB.name, tunnel::DOOR_LOSS_LF_DB.name]) => (key, Data::text("none")),
            _ => return Ok(None),
        };
        Ok(Some(Change {
            item: self.item.clone(),
            setting: self.vocabulary.setting(key, &data.at(&value.place))?,
            undoes: false,
        }))
    }
}
