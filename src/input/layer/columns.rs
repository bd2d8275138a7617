//! Which column of a layer gives which key, and warnings about the columns that give none.

use super::Layer;
use super::request::Request;
use crate::error::Result;
use crate::input::files::Files;
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::vocabulary::{any_receiver, item, tunnel};
use crate::input::table::headings;
use crate::input::text::fold;
use crate::language::{key_name, say, some_of};
use crate::model::items::Role;

/// The keys that columns give. Structures are numbered unless `fields` names an id.
pub fn of_keys(layer: &Layer, request: &Request, role: Role) -> Result<Vec<(&'static str, usize)>> {
    let mut columns = Vec::new();
    for &key in &request.keys {
        let Some(column) = request.column(&layer.columns, key, &layer.place)? else { continue };
        let is_a_structure = matches!(role, Role::Building | Role::Ground)
            || (role == Role::Barrier && layer.position_columns.is_none());
        // Beside a portal, a column such as Z or 標高 may be that of the hill above it.
        let is_a_floor = role == Role::Tunnel && key == tunnel::ELEVATION.name;
        let is_ambiguous =
            (key == item::ID.name && is_a_structure) || (is_a_floor && !fold(&layer.columns[column]).starts_with(key));
        // A name that is the id is not the label too.
        let is_taken = key == any_receiver::LABEL.name && columns.iter().any(|&(_, taken)| taken == column);
        if request.names(key) || !(is_ambiguous || is_taken) {
            columns.push((key, column));
        }
    }
    Ok(columns)
}

/// The value that a key takes where no column gives it: the scenario's, or else the key's default.
pub fn default(record: &Record, key: &str) -> Option<String> {
    let written = record
        .named(key)
        .map(|value| Vec::from_iter(value.items().iter().filter_map(|item| item.data.to_text())).join(", "));
    written.or(record.vocabulary.key(key).map(|key| key.default.to_string())).filter(|default| !default.is_empty())
}

/// Warns of columns that overrule the scenario although `fields` does not name them, and of unused columns.
pub fn warn(layer: &Layer, request: &Request, record: &Record, columns: &[(&str, usize)], files: &mut Files) {
    let place = &layer.place;
    warn_about_unused(layer, columns, &request.keys, &|key| default(record, key), files);
    for &(key, column) in
        columns.iter().filter(|(key, _)| *key != "id" && !request.names(key) && record.named(key).is_some())
    {
        let column = &layer.columns[column];
        files.warn(say!("column-before-default", place, key = key_name(key), column));
    }
}

/// Warns urgently of each unused column that looks like one of `keys`, and names the value taken in its place. For a
/// CSV or Excel table, a further warning lists all the unused columns.
pub fn warn_about_unused(
    layer: &Layer,
    used: &[(&str, usize)],
    keys: &[&str],
    default: &dyn Fn(&str) -> Option<String>,
    files: &mut Files,
) {
    let is_used = |column: &usize| {
        used.iter().map(|used| &used.1).chain(layer.position_columns.iter().flatten()).any(|used| used == column)
    };
    let is_a_remark = |heading: &str| {
        heading.is_empty() || ["note", "id", "date", "number"].iter().any(|name| headings::means(heading, name))
    };
    let unused = (0..layer.columns.len()).filter(|column| !is_used(column)).map(|column| &layer.columns[column]);
    let place = &layer.place;
    let unused = Vec::from_iter(unused.filter(|heading| !is_a_remark(heading)));
    let is_open = |key: &&&str| {
        !["id", "enabled", "label", "point", "line", "polygon"].contains(key)
            && used.iter().all(|used| !used.0.starts_with(&format!("{key}.")) && used.0 != **key)
    };
    for column in &unused {
        let Some(key) = keys.iter().filter(is_open).find(|key| headings::resembles(column, key)) else { continue };
        let outcome = match default(key) {
            Some(value) => say!("default-taken", key = key_name(key), value),
            None => say!("key-not-given", key = key_name(key)),
        };
        files.warn_first(say!("column-unused", place, column, outcome, key, column_quoted = format!("{column:?}")));
    }
    if layer.position_columns.is_some() && !unused.is_empty() {
        let unused = some_of(&unused);
        files.warn(say!("columns-unused", place, unused));
    }
}
