//! The `[[measure]]` tables, and the stages as they would be without them.

use super::changes::{Change, StagePlan};
use super::stages::with_changes;
use super::tables::{Tables, list_of_tables};
use crate::error::{Place, Result};
use crate::input::files::capacity::MEASURES;
use crate::input::scenario::vocabulary::measure;
use crate::input::text::value::Value;
use crate::language::say;
use crate::model::items::Id;

/// A measure before its stages are built.
pub struct MeasurePlan {
    pub id: Id,
    pub label: Option<String>,
    pub place: Place,
    /// The changes that take the measure away.
    changes: Vec<Change>,
}

pub fn read(document: &Value, tables: &Tables) -> Result<Vec<MeasurePlan>> {
    let Some((name, list)) = document.entries().iter().find(|(name, _)| name == measure::TABLE.name) else {
        return Ok(Vec::new());
    };
    MEASURES.check(list.items().len(), &list.place)?;
    let mut plans: Vec<MeasurePlan> = Vec::new();
    for table in list_of_tables(name, list)? {
        let (record, mut changes) = with_changes(table, &measure::TABLE, "without", tables)?;
        for change in &mut changes {
            change.undoes = true;
        }
        let plan = MeasurePlan {
            id: record.needed(measure::ID)?.into(),
            label: record.optional(measure::LABEL),
            place: record.place,
            changes,
        };
        if plan.changes.is_empty() {
            return Err(plan.place.refuse(say!("measure-idle", id = plan.id)));
        }
        for earlier in &plans {
            plan.keep_apart_from(earlier)?;
        }
        plans.push(plan);
    }
    Ok(plans)
}

impl MeasurePlan {
    fn keep_apart_from(&self, earlier: &MeasurePlan) -> Result<()> {
        if self.id == earlier.id {
            return Err(self.place.refuse(say!("id-taken", id = self.id, first = earlier.place)));
        }
        let is_shared = |change: &&Change| {
            earlier.changes.iter().any(|other| (&other.item, other.setting.key) == (&change.item, change.setting.key))
        };
        let Some(shared) = self.changes.iter().find(is_shared) else { return Ok(()) };
        let key = shared.setting.key;
        Err(self.place.refuse(say!("measures-clash", first = earlier.id, second = self.id, item = shared.item, key)))
    }
}

/// A stage as it would be without some measures.
pub fn without<'a>(stage: &StagePlan, measures: impl Iterator<Item = &'a MeasurePlan>) -> StagePlan {
    let changes = stage.changes.iter().cloned().chain(measures.flat_map(|measure| measure.changes.clone())).collect();
    StagePlan { changes, ..stage.clone() }
}
