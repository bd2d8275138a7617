//! Warnings about what a study leaves unjudged, so that silence is not taken for a pass.

use std::collections::{BTreeSet, HashSet};

use crate::language::{Phrase, say, some_of};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::receivers::Limit;
use crate::model::stage::Stage;
use crate::study::levels::receivers::{is_on_the_grid, receivers};

/// Each source of a stage with each metric that it gives.
pub type Given = BTreeSet<(Id, Metric)>;

/// The warnings about what is left unjudged. `given` has an entry for each stage.
pub fn unjudged(study: &Study, given: &[Given]) -> Vec<Phrase> {
    let all = [idle_limits(study), missing_levels(study, given), missing_facades(study), backgrounds(study)];
    all.into_iter().flatten().chain(uncounted_blasts(study)).collect()
}

/// A warning about the blasts that a limit on `laeq` would judge, if their rounds were given.
fn uncounted_blasts(study: &Study) -> Option<Phrase> {
    let mut blasts = BTreeSet::new();
    for stage in &study.stages {
        let is_judged = |id: &&Id| {
            let judges = |limit: &Limit| limit.sources.as_ref().is_none_or(|ids| stage.sources_named(ids).contains(id));
            stage.limits_on(Metric::Laeq).any(|limit| judges(limit))
        };
        blasts.extend(stage.uncounted_blasts().map(|blast| &blast.id).filter(is_judged));
    }
    about(blasts, |ids| say!("blasts-uncounted", ids))
}

/// Warnings where a limit on the total has no existing level to add, or is exceeded by that alone.
fn backgrounds(study: &Study) -> Vec<Phrase> {
    let mut lacking = BTreeSet::new();
    let mut exceeding = BTreeSet::new();
    for stage in study.stages.iter().filter(|stage| stage.limits_on(Metric::Laeq).any(|limit| limit.with_background)) {
        for receiver in receivers(study, stage, &study.landscape.site(stage)) {
            let judge = receiver.judge(stage, Metric::Laeq);
            if judge.limits.iter().any(|limit| limit.with_background && judge.existing_db(limit).is_none()) {
                lacking.insert(receiver.id.clone());
            }
            let mut judges = judge.of_some_sources().into_iter().chain([judge]);
            if judges.any(|judge| judge.ceiling_db() == Some(f64::NEG_INFINITY)) {
                exceeding.insert(receiver.id);
            }
        }
    }
    let lacking = about(lacking.iter().collect(), |ids| say!("no-background", ids));
    let exceeding = about(exceeding.iter().collect(), |ids| say!("background-exceeds", ids));
    lacking.into_iter().chain(exceeding).collect()
}

/// A warning that names `ids`, if there are any.
fn about(ids: BTreeSet<&Id>, say: impl Fn(String) -> Phrase) -> Option<Phrase> {
    (!ids.is_empty()).then(|| say(some_of(&ids.into_iter().collect::<Vec<_>>())))
}

/// Warnings about limits that no stage is judged by, and stages that a limit may have been meant for.
fn idle_limits(study: &Study) -> Vec<Phrase> {
    let limits = || study.stages.iter().flat_map(|stage| stage.limits.iter().map(move |limit| (stage, limit)));
    let used: HashSet<&Id> = limits().filter(|(stage, l)| stage.is_held_to(l)).map(|(_, l)| &l.id).collect();
    let idle = about(limits().map(|(_, limit)| &limit.id).filter(|id| !used.contains(id)).collect(), |limits| {
        say!("limits-idle", limits)
    });
    let unmatched = about(
        study.stages.iter().filter(|stage| stage.has_an_unknown_period()).map(|stage| &stage.id).collect(),
        |stages| say!("period-unmatched", stages),
    );
    idle.into_iter().chain(unmatched).collect()
}

/// Warnings about stages without a sound, and limits on a metric that no stage has.
fn missing_levels(study: &Study, given: &[Given]) -> Vec<Phrase> {
    let silent = study.stages.iter().zip(given).filter(|(_, metrics)| metrics.is_empty());
    let silent = about(silent.map(|(stage, _)| &stage.id).collect(), |stages| say!("stages-silent", stages));
    let limits = study.stages.iter().flat_map(|stage| stage.limits.iter());
    let judges = |limit: &Limit, stage: &Stage, given: &Given| {
        let named = limit.sources.as_ref().map(|ids| stage.sources_named(ids));
        given.iter().any(|(id, metric)| *metric == limit.metric && named.as_ref().is_none_or(|ids| ids.contains(id)))
    };
    let vain = limits.filter(|limit| !study.stages.iter().zip(given).any(|(stage, given)| judges(limit, stage, given)));
    let vain = about(vain.map(|limit| &limit.id).collect(), |limits| say!("limits-vain", limits));
    silent.into_iter().chain(vain).collect()
}

/// A warning about buildings that a façade table names beyond the grid, and tables that find no building on it.
fn missing_facades(study: &Study) -> Vec<Phrase> {
    let mut missed = BTreeSet::new();
    let mut seen = HashSet::new();
    for stage in &study.stages {
        if !seen.insert((stage.buildings.digest(), stage.facades.digest())) {
            continue;
        }
        for facade in stage.facades.iter() {
            let named = stage.buildings.iter().filter(|building| facade.names(building));
            let (on, off): (Vec<_>, Vec<_>) = named.partition(|building| is_on_the_grid(study, building));
            if facade.buildings.is_some() {
                missed.extend(off.into_iter().map(|building| &building.id));
            } else if on.is_empty() {
                missed.insert(&facade.id);
            }
        }
    }
    Vec::from_iter(about(missed, |ids| say!("no-facades", ids)))
}
