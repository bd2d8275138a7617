//! The checked model: what `input` makes of a scenario, and all that `study` and `output` know of it.
//!
//! A [`Study`] holds [`stage::Stage`]s, each a full set of [`items`] and of places for [`listening`]. The [`landscape`] builds each stage's site.
//! [`inputs`] adds the [`presentation`], and where it all came from.

pub mod enclosure;
pub mod inputs;
pub mod items;
pub mod landscape;
pub mod metric;
pub mod presentation;
pub mod receivers;
pub mod stage;

use crate::error::{Error, Result, nearest};
use crate::language::{Language, say};
use crate::site::grid::Grid;
use landscape::Landscape;
use stage::Stage;

/// A scenario with every input read and judged.
pub struct Study {
    pub name: String,
    pub language: Language,
    pub grid: Grid,
    /// Height of the grid's receivers above the ground.
    pub height: f64,
    pub landscape: Landscape,
    /// The scenario as written.
    pub base: Stage,
    /// At least one.
    pub stages: Vec<Stage>,
    pub measures: Vec<Measure>,
    /// The stages without any of the measures; empty if there are none.
    pub bare_stages: Vec<Stage>,
}

/// Something that is done against the noise. The study's stages have them all.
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
    /// A stage's place in the scenario, counted from 1; 0 for an id that is no stage's.
    pub fn number_of(&self, id: &str) -> usize {
        self.stages.iter().position(|stage| *stage.id == *id).map_or(0, |index| index + 1)
    }

    /// A stage as it would be without the measures, if there are any.
    pub fn bare(&self, stage: &Stage) -> Option<&Stage> {
        self.bare_stages.iter().find(|bare| bare.id == stage.id)
    }

    pub fn stage(&self, id: &str) -> Result<&Stage> {
        let unknown = || Error::usage(say!("no-such-stage", id), nearest(id, self.stages.iter().map(|s| &*s.id)));
        self.stages.iter().find(|stage| *stage.id == *id).ok_or_else(unknown)
    }
}
