//! A stage as it is asked for: what it changes in the scenario as written.

use super::record::Setting;
use crate::error::{Place, Result};
use crate::model::items::Id;

/// A stage before its items are built.
pub struct StagePlan {
    pub id: Id,
    pub label: Option<String>,
    /// As it is written.
    pub period: Option<String>,
    pub changes: Vec<Change>,
    pub place: Place,
}

#[derive(Clone, PartialEq)]
pub struct Change {
    pub item: Id,
    pub setting: Setting,
}

impl StagePlan {
    /// The scenario as written.
    pub fn base(scenario: &Place) -> Self {
        Self { id: "base".into(), label: None, period: None, changes: Vec::new(), place: scenario.clone() }
    }
}

pub fn refuse_renaming(key: &str, place: &Place) -> Result<()> {
    if key == "id" {
        Err(place.error("a stage cannot change an id", "switch items on and off with `enabled`"))
    } else {
        Ok(())
    }
}
