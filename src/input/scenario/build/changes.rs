//! A stage as it is asked for: what it changes in the scenario as written.

use crate::error::{Place, Result};
use crate::input::scenario::syntax::record::Setting;
use crate::language::say;
use crate::model::items::Id;
use crate::model::stage::{BASE, Dates};

/// A stage before its items are built.
#[derive(Clone)]
pub struct StagePlan {
    pub id: Id,
    pub is_as_written: bool,
    pub label: Option<String>,
    /// The stage's period, spelled as the user wrote it.
    pub period: Option<String>,
    pub dates: Dates,
    pub changes: Vec<Change>,
    pub place: Place,
}

#[derive(Clone, PartialEq)]
pub struct Change {
    pub item: Id,
    pub setting: Setting,
    /// Whether the change takes a measure away. Such changes are applied after the stage's, and overrule them.
    pub undoes: bool,
}

impl StagePlan {
    /// The scenario as written.
    pub fn base(scenario: &Place) -> Self {
        Self {
            id: BASE.into(),
            is_as_written: true,
            label: None,
            period: None,
            dates: Dates::default(),
            changes: Vec::new(),
            place: scenario.clone(),
        }
    }
}

pub fn refuse_renaming(key: &str, place: &Place) -> Result<()> {
    if key == "id" { Err(place.refuse(say!("no-renaming"))) } else { Ok(()) }
}
