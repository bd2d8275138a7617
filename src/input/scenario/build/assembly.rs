//! Every state of the works that a scenario describes, built and checked.

use super::changes::StagePlan;
use super::measures::{self, MeasurePlan, without};
use super::overrides::Override;
use super::tables::{Sources, Tables};
use super::{links, stages};
use crate::error::Result;
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::vocabulary::scenario::SCHEDULE;
use crate::input::text::value::Value;
use crate::language::{Phrase, say, some_of};
use crate::model::Measure;
use crate::model::stage::Stage;

/// The stages of a scenario, with and without its measures: the like-named fields of a [`crate::model::Study`].
pub struct Stages {
    pub base: Stage,
    pub stages: Vec<Stage>,
    pub measures: Vec<Measure>,
    pub bare_stages: Vec<Stage>,
}

impl Stages {
    /// The `overrides` hold in every stage, whatever the stage itself sets.
    pub fn read(document: &Value, record: &Record, overrides: &[&Override], mut sources: Sources) -> Result<Self> {
        let mut tables = Tables::read(document, &mut sources)?;
        let mut as_written = StagePlan::base(&document.place);
        for change in overrides {
            stages::collect(&tables, &change.path, &change.value(), &mut as_written.changes)?;
        }
        let base = build(&as_written, &mut tables, &mut sources)?;
        let mut plans = stages::read(document, record.written(SCHEDULE), &tables, sources.files)?;
        for plan in &mut plans {
            plan.changes.extend(as_written.changes.iter().cloned());
        }
        if plans.is_empty() {
            plans.push(as_written);
        }
        let measures = measures::read(document, &tables)?;
        let mut lacking = |absent: Vec<&MeasurePlan>| -> Result<Vec<Stage>> {
            let stage = |plan: &StagePlan| {
                build(&without(plan, absent.iter().copied()), &mut tables, &mut sources)
                    .map_err(|error| error.when(circumstances(plan, &absent)))
            };
            plans.iter().map(stage).collect()
        };
        let stages = lacking(Vec::new())?;
        if !stages.iter().any(has_sources) {
            return Err(document.place.refuse(say!("no-source")));
        }
        let bare_stages = if measures.is_empty() { Vec::new() } else { lacking(measures.iter().collect())? };
        let mut built = Vec::new();
        for measure in &measures {
            let alone = lacking(measures.iter().filter(|other| other.id != measure.id).collect())?;
            built.push(Measure { id: measure.id.clone(), label: measure.label.clone(), alone });
        }
        Ok(Self { base, stages, measures: built, bare_stages })
    }
}

fn build(plan: &StagePlan, tables: &mut Tables, sources: &mut Sources) -> Result<Stage> {
    let stage = tables.stage(plan, sources)?;
    links::check(&stage, tables)?;
    Ok(stage)
}

fn circumstances(stage: &StagePlan, absent: &[&MeasurePlan]) -> Phrase {
    match absent {
        [] => say!("in-stage-at", stage = stage.id, place = stage.place),
        _ => say!(
            "in-stage-without",
            stage = stage.id,
            measures = some_of(&Vec::from_iter(absent.iter().map(|measure| &measure.id)))
        ),
    }
}

fn has_sources(stage: &Stage) -> bool {
    !(stage.blasts.is_empty() && stage.units.is_empty() && stage.traffic.is_empty() && stage.charges.is_empty())
}
