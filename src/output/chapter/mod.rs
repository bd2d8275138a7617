//! The parts of an assessment, as blocks of [`Content`]: headings, text, tables and figures.
//!
//! A [`Chapter`] holds what a run has found. [`method`], [`conditions`], [`results`], [`evaluation`] and [`blasting`]
//! each write one part from it; [`inventory`] lists a stage's items for the conditions. [`word`] sets the blocks as
//! `assessment.docx`. The report shows the same blocks and the workbook the same tables, so the three agree.

pub mod blasting;
pub mod conditions;
pub mod evaluation;
mod inventory;
pub mod method;
pub mod results;
pub mod word;

use crate::acoustics::octaves::Octaves;
use crate::language::{Phrase, say};
use crate::model::inputs::Inputs;
use crate::model::receivers::limit_name;
use crate::model::stage::Stage;
use crate::output::tables::Grid;
use crate::study::answers::assessment::Entry;
use crate::study::answers::exposure::Exposure;
use crate::study::answers::plan::Plan;
use crate::study::levels::reading::Reading;

/// What a chapter is written from.
pub struct Chapter<'a> {
    pub inputs: &'a Inputs,
    pub stages: &'a [&'a Stage],
    pub readings: &'a [Reading],
    pub entries: &'a [Entry<'a>],
    pub spectra: &'a [(&'a Reading, Octaves)],
    pub exposures: &'a [Exposure],
    pub plan: &'a Plan,
    pub warnings: &'a [Phrase],
    pub is_exact: bool,
}

pub enum Content {
    Heading(Phrase),
    Subheading(Phrase),
    Text(Phrase),
    /// The outcome, and whether it is good; None if nothing was judged.
    Verdict(Phrase, Option<bool>),
    List(Vec<Phrase>),
    Table(Grid),
    /// A drawing as SVG, which holds its title.
    Drawing(String),
    /// A map sheet as PNG, with its caption, and whether it belongs on one page with the next.
    Sheet(Phrase, Vec<u8>, bool),
}

impl Chapter<'_> {
    pub fn kind_of_limits(&self) -> Phrase {
        limit_name(self.readings.iter().filter_map(Reading::judgement).map(|judgement| judgement.is_agreed))
    }

    /// All blocks of the chapter, in the order of an assessment. `sheets` are its figures.
    pub fn blocks(&self, sheets: Vec<Content>) -> Vec<Content> {
        let mut results = vec![Content::Heading(say!("results"))];
        results.extend(results::grids(self).into_iter().map(|grid| Content::Table(grid.shortened())));
        results.extend(sheets);
        let parts = [
            method::blocks(self),
            conditions::blocks(self),
            results,
            evaluation::blocks(self),
            blasting::blocks(self),
            self.caveats(),
        ];
        parts.into_iter().flatten().collect()
    }

    pub fn caveats(&self) -> Vec<Content> {
        let all = if self.warnings.is_empty() {
            Content::Text(say!("no-warnings"))
        } else {
            Content::List(self.warnings.into())
        };
        vec![Content::Heading(say!("warnings")), all]
    }

    pub fn subtitle(&self) -> Phrase {
        let stages = if self.stages.len() > 1 { say!("of-stages", count = self.stages.len()) } else { Phrase::NOTHING };
        say!("subtitle", stages)
    }

    pub fn stage(&self, id: &str) -> &Stage {
        self.stages.iter().find(|stage| *stage.id == *id).expect("every reading is of one of the stages")
    }
}
