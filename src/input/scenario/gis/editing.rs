//! Changing the items that a scenario writes out, and nothing else of its text.

use serde::Deserialize;
use serde_json::{Map, Value as Json};
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value};

use crate::choice::Choice;
use crate::error::{Error, Place, Result};
use crate::input::scenario::syntax::document::with_comments;
use crate::input::scenario::syntax::key::Vocabulary;
use crate::input::scenario::vocabulary;
use crate::language::say;
use crate::model::items::Role;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    /// The name of the table to edit, such as `barrier`; or `propagation`, which has no id.
    table: String,
    /// The id of the item to edit; None adds an item.
    id: Option<String>,
    /// The new values by key; null takes a key away.
    #[serde(default)]
    set: Map<String, Json>,
    #[serde(default)]
    remove: bool,
}

/// The scenario's text after the edits. Comments, order and spacing stay; only what [`with_comments`] mends is written
/// anew.
pub fn edited(text: &str, edits: &[Edit], place: &Place) -> Result<String> {
    let mut document: DocumentMut = with_comments(text).parse().map_err(|cause: toml_edit::TomlError| {
        place.error(say!("not-toml", cause = cause.message()), say!("toml-other"))
    })?;
    for edit in edits {
        let absent =
            || place.refuse(say!("nothing-to-edit", table = edit.table, id = edit.id.as_deref().unwrap_or_default()));
        if edit.table == vocabulary::propagation::TABLE.name {
            let table = document.entry(&edit.table).or_insert(toml_edit::table()).as_table_mut().ok_or_else(absent)?;
            apply(edit, table, &vocabulary::propagation::TABLE, place)?;
            continue;
        }
        let vocabulary = vocabulary::of(Role::named(&edit.table).ok_or_else(absent)?);
        let tables =
            document.entry(&edit.table).or_insert(toml_edit::array()).as_array_of_tables_mut().ok_or_else(absent)?;
        let index = match &edit.id {
            Some(id) => tables.iter().position(|table| name(table).as_ref() == Some(id)).ok_or_else(absent)?,
            None => {
                tables.push(Table::new());
                tables.len() - 1
            }
        };
        let table = tables.get_mut(index).ok_or_else(absent)?;
        apply(edit, table, vocabulary, place)?;
        if edit.remove {
            // The remarks above a table may be about more than it.
            let remarks = table
                .decor()
                .prefix()
                .and_then(|text| text.as_str())
                .filter(|text| text.contains('#'))
                .map(String::from);
            tables.remove(index);
            let trailing = document.trailing().as_str().unwrap_or_default().to_string();
            document.set_trailing(trailing + &remarks.unwrap_or_default());
        }
    }
    Ok(document.to_string())
}

fn apply(edit: &Edit, table: &mut Table, vocabulary: &Vocabulary, place: &Place) -> Result<()> {
    for (path, value) in &edit.set {
        let (key, entry) = path.split_once('.').map_or((&**path, None), |(key, entry)| (key, Some(entry)));
        vocabulary.find(key, place)?;
        set(table, key, entry, to_toml(value));
    }
    Ok(())
}

pub fn parse(json: &str) -> Result<Vec<Edit>> {
    serde_json::from_str(json).map_err(|cause| Error::refusal(say!("edits-unreadable", cause)))
}

fn name(table: &Table) -> Option<String> {
    let id = table.get("id")?;
    id.as_str().map(crate::input::text::tidy).or(id.as_integer().map(|number| number.to_string()))
}

fn set(table: &mut Table, key: &str, entry: Option<&str>, new: Option<Value>) {
    let old = table.get(key).cloned().and_then(|item| item.into_value().ok());
    let new = match entry {
        None => new,
        Some(entry) => {
            let mut entries = match &old {
                Some(Value::InlineTable(entries)) => entries.clone(),
                Some(for_all) => InlineTable::from_iter([("day", for_all), ("night", for_all)]),
                None => InlineTable::new(),
            };
            entries.remove(entry);
            if let Some(value) = new {
                entries.extend([(entry, value)]);
            }
            entries.fmt();
            (!entries.is_empty()).then(|| entries.into())
        }
    };
    match new {
        Some(mut value) => {
            // Keep the comment at the end of the old value's line.
            if let Some(old) = old {
                value.decor_mut().clone_from(old.decor());
            }
            table[key] = Item::Value(value);
        }
        None => {
            table.remove(key);
        }
    }
}

fn to_toml(value: &Json) -> Option<Value> {
    Some(match value {
        Json::Bool(flag) => (*flag).into(),
        Json::Number(number) => {
            number.as_f64().map(|number| if number.fract() == 0.0 { (number as i64).into() } else { number.into() })?
        }
        Json::String(text) => text.into(),
        Json::Array(items) => Array::from_iter(items.iter().filter_map(to_toml)).into(),
        Json::Object(entries) => {
            InlineTable::from_iter(entries.iter().filter_map(|(key, value)| Some((key, to_toml(value)?)))).into()
        }
        Json::Null => return None,
    })
}
