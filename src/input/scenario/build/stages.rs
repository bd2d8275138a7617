//! The stages as they are asked for, in `[[stage]]` tables and in a schedule.

use std::collections::HashMap;

use super::changes::{Change, StagePlan, refuse_renaming};
use super::schedule;
use super::tables::{Tables, list_of_tables};
use crate::error::{Place, Result};
use crate::input::files::Files;
use crate::input::files::capacity::STAGES;
use crate::input::scenario::syntax::key::Vocabulary;
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::vocabulary::stage;
use crate::input::text::fold;
use crate::input::text::value::{Data, Value};
use crate::language::say;
use crate::model::stage::Dates;

/// Names that the output folder uses itself, and names that Windows keeps for devices.
const RESERVED: [&str; 6] = ["envelope", "maps", "contours", "report", "assessment.docx", "terrain.tif"];
const DEVICES: [&str; 4] = ["con", "prn", "aux", "nul"];
const OUTPUT_EXTENSIONS: [&str; 8] = ["csv", "gpkg", "json", "html", "qgs", "qml", "xlsx", "txt"];

fn plan(record: &Record, changes: Vec<Change>) -> Result<StagePlan> {
    let id = record.needed(stage::ID)?;
    let place = record.place_of(stage::ID).clone();
    check_folder_name(&id, &place)?;
    let period = record.optional(stage::PERIOD);
    let dates = Dates { start: record.optional(stage::START), end: record.optional(stage::END) };
    if let Some((start, end)) = dates.start.zip(dates.end).filter(|(start, end)| end < start) {
        return Err(record.place_of(stage::END).refuse(say!("ends-before-start", id, end, start)));
    }
    Ok(StagePlan {
        id: id.into(),
        is_as_written: false,
        label: record.optional(stage::LABEL),
        period,
        dates,
        changes,
        place,
    })
}

/// The `[[stage]]` tables, and then the rows of the schedule.
pub fn read(document: &Value, schedule: Option<&Value>, tables: &Tables, files: &mut Files) -> Result<Vec<StagePlan>> {
    let mut plans = Vec::new();
    if let Some((name, list)) = document.entries().iter().find(|(name, _)| name == stage::TABLE.name) {
        STAGES.check(list.items().len(), &list.place)?;
        for table in list_of_tables(name, list)? {
            let (record, changes) = with_changes(table, &stage::TABLE, "set", tables)?;
            plans.push(plan(&record, changes)?);
        }
    }
    if let Some(name) = schedule {
        for (record, changes) in schedule::read(&files.find(name)?, tables, files)? {
            plans.push(plan(&record, changes)?);
        }
        STAGES.check(plans.len(), &name.place)?;
    }
    // Windows and macOS take names that differ only in case for one folder.
    let mut seen = HashMap::new();
    for plan in &plans {
        if let Some(first) = seen.insert(fold(&plan.id), &plan.place) {
            return Err(plan.place.refuse(say!("stage-repeated", id = plan.id, first)));
        }
    }
    Ok(plans)
}

/// Splits a `[[stage]]` or `[[measure]]` table into its record and the changes that it lists under `key`.
pub fn with_changes(
    table: &Value,
    vocabulary: &'static Vocabulary,
    key: &str,
    tables: &Tables,
) -> Result<(Record, Vec<Change>)> {
    let mut changes = Vec::new();
    for (_, set) in table.entries().iter().filter(|(name, _)| name == key) {
        if !matches!(set.data, Data::Table(_)) {
            return Err(set.is_not(key, say!("each-change", key)));
        }
        for (item, keys) in set.entries() {
            match &keys.data {
                Data::Table(entries) => {
                    for (key, value) in entries {
                        collect(tables, &format!("{item}.{key}"), value, &mut changes)?;
                    }
                }
                _ => collect(tables, item, keys, &mut changes)?,
            }
        }
    }
    let other_entries = table.entries().iter().filter(|(name, _)| name != key);
    Ok((Record::read_entries(vocabulary, &table.place, other_entries)?, changes))
}

/// Adds the change of `path`. The entries of a table, such as `offset_db`, are changed one by one.
pub fn collect(tables: &Tables, path: &str, value: &Value, changes: &mut Vec<Change>) -> Result<()> {
    if !value.entries().is_empty() {
        for (entry, value) in value.entries() {
            collect(tables, &format!("{path}.{entry}"), value, changes)?;
        }
        return Ok(());
    }
    let (item, key, vocabulary) = tables.resolve(path, &value.place)?;
    refuse_renaming(key, &value.place)?;
    changes.push(Change { item, setting: vocabulary.setting(key, value)?, undoes: false });
    Ok(())
}

/// Checks that a stage's id, which names its output folder, is a safe folder name on every system.
fn check_folder_name(id: &str, place: &Place) -> Result<()> {
    let folded = fold(id);
    let stem = folded.split('.').next().unwrap_or_default().trim_end();
    let extension = folded.rsplit_once('.').map(|parts| parts.1);
    let is_port = (stem.starts_with("com") || stem.starts_with("lpt"))
        && stem.len() == 4
        && stem.ends_with(|c: char| c.is_ascii_digit());
    let fault = if id.contains(|c: char| c.is_control() || "/\\:*?\"<>|".contains(c)) {
        say!("id-characters")
    } else if id.starts_with('.') || id.ends_with('.') {
        say!("id-dot")
    } else if RESERVED.contains(&folded.as_str())
        || extension.is_some_and(|extension| OUTPUT_EXTENSIONS.contains(&extension))
    {
        say!("id-reserved")
    } else if DEVICES.contains(&stem) || is_port {
        say!("id-device")
    } else if id.len() > 150 {
        say!("id-too-long")
    } else {
        return Ok(());
    };
    Err(place.refuse(say!("stage-id-unfit", id = format!("{id:?}"), fault)))
}
