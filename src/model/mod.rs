//! The checked model: what `input` makes of a scenario, and all that `study` and `output` know of it.
//!
//! A [`Study`] holds [`stage::Stage`]s, each a full set of [`items`]. The [`landscape`] builds each stage's site.
//! [`inputs`] adds the [`presentation`], and where it all came from.

pub mod enclosure;
pub mod inputs;
pub mod items;
pub mod landscape;
pub mod metric;
pub mod presentation;
pub mod stage;

use crate::error::{Error, Result, nearest};
use crate::language::Language;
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
}

impl Study {
    /// A stage's place in the scenario, counted from 1; 0 for an id that is no stage's.
    pub fn number_of(&self, id: &str) -> usize {
        self.stages.iter().position(|stage| *stage.id == *id).map_or(0, |index| index + 1)
    }

    pub fn stage(&self, id: &str) -> Result<&Stage> {
        let unknown =
            || Error::usage(format!("there is no stage `{id}`"), nearest(id, self.stages.iter().map(|s| &*s.id)));
        self.stages.iter().find(|stage| *stage.id == *id).ok_or_else(unknown)
    }
}
