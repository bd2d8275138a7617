//! Keys that a program gives other values, without touching the scenario's text.

use crate::error::Place;
use crate::input::scenario::syntax::key::Kind;
use crate::input::scenario::vocabulary::scenario;
use crate::input::text::value::{Data, Value};

/// A new value for `ITEM.KEY`, or for a key of the settings such as `propagation.ground`.
#[derive(Clone, Debug)]
pub struct Override {
    pub path: String,
    /// The value, as a cell of a schedule would hold it.
    pub text: String,
}

impl Override {
    pub fn value(&self) -> Value {
        Data::text(&*self.text).at(&Place::file(format!("{} = {}", self.path, self.text)))
    }
}

/// Puts the overrides of settings into the document, and gives the others, which are of items.
pub fn apply_to_settings<'a>(document: &mut Value, overrides: &'a [Override]) -> Vec<&'a Override> {
    let mut of_items = Vec::new();
    for change in overrides {
        let path = Vec::from_iter(change.path.split('.'));
        let is_a_setting =
            scenario::TABLE.key(path[0]).is_some_and(|key| path.len() == 1 || matches!(key.kind, Kind::Table(_)));
        if is_a_setting { set(document, &path, change.value()) } else { of_items.push(change) }
    }
    of_items
}

fn set(table: &mut Value, path: &[&str], value: Value) {
    let (Some((key, rest)), Data::Table(entries)) = (path.split_first(), &mut table.data) else {
        *table = value;
        return;
    };
    let index = entries.iter().position(|(name, _)| name == key).unwrap_or_else(|| {
        entries.push((key.to_string(), Data::Table(Vec::new()).at(&value.place)));
        entries.len() - 1
    });
    set(&mut entries[index].1, rest, value);
}
