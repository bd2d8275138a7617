//! The checked model: what [`crate::input`] makes of a scenario, and all that [`crate::study`] and [`crate::output`]
//! know of it.
//!
//! A [`Study`] holds [`Stage`]s. Each is a full set of [`items`], of [`enclosure`]s, and of [`receivers`] with their
//! limits on each [`metric`] and in each [`period`]. The [`landscape`] builds each stage's site. [`inputs`] joins the study to its
//! [`presentation`] and to the list of files that were read. A [`measurement`] is a level from the site itself.

pub mod enclosure;
pub mod inputs;
pub mod items;
pub mod landscape;
pub mod measurement;
pub mod metric;
pub mod period;
pub mod presentation;
pub mod receivers;
pub mod stage;

use crate::error::{Error, Result, nearest};
use crate::language::{Language, say};
use crate::site::grid::Grid;
use landscape::Landscape;
use stage::Stage;

/// A scenario with every input read and checked.
pub struct Study {
    pub name: String,
    pub language: Language,
    pub grid: Grid,
    /// Height of the grid's receivers above the ground.
    pub height: f64,
    pub landscape: Landscape,
    /// The scenario as written.
    pub base: Stage,
    /// The stages; there is at least one.
    pub stages: Vec<Stage>,
    pub measures: Vec<Measure>,
    /// The stages without any of the measures; empty if there are none.
    pub bare_stages: Vec<Stage>,
    /// The share of the rounds that a blasting plan keeps within each limit; None if it plans for the predicted level.
    pub confidence: Option<f64>,
}

/// A mitigation measure. [`Study::stages`] have all the measures in place.
pub struct Measure {
    pub id: items::Id,
    pub label: Option<String>,
    /// The stages with this measure and no other.
    pub alone: Vec<Stage>,
}

impl Measure {
    pub fn title(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.id)
    }
}

impl Study {
    /// Whether the scenario gives stages, even a single one.
    pub fn has_stages(&self) -> bool {
        !self.stages[0].is_as_written
    }

    /// A stage's place in the scenario, counted from 1; 0 for an id that is no stage's.
    pub fn number_of(&self, id: &str) -> usize {
        self.stages.iter().position(|stage| *stage.id == *id).map_or(0, |index| index + 1)
    }

    /// A stage as it would be without the measures; None if the study has no measures.
    pub fn bare(&self, stage: &Stage) -> Option<&Stage> {
        self.bare_stages.iter().find(|bare| bare.id == stage.id)
    }

    pub fn stage(&self, id: &str) -> Result<&Stage> {
        let unknown = || Error::usage(say!("no-such-stage", id), nearest(id, self.stages.iter().map(|s| &*s.id)));
        self.stages.iter().find(|stage| *stage.id == *id).ok_or_else(unknown)
    }
}
