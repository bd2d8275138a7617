//! The periods and face distances that a plan covers, and which stage's set-up holds at each.

use std::collections::BTreeSet;

use super::planner::STEP;
use crate::language::Phrase;
use crate::model::Study;
use crate::model::items::{Blast, Item};
use crate::model::metric::Metric;
use crate::model::period::ROUND_THE_CLOCK;
use crate::model::stage::Stage;

/// Splits `faces` into stretches, each with the stage whose set-up holds there. `allowed` gives a stage's largest charge
/// at a face distance.
pub fn stretches<'a>(
    stages: &[&'a Stage],
    blast: &Item<Blast>,
    period: Option<&str>,
    faces: &[f64],
    mut allowed: impl FnMut(&Stage, f64) -> Result<f64, Phrase>,
) -> Result<Vec<(&'a Stage, Vec<f64>)>, Phrase> {
    let reached = |face: f64| reached(stages, blast, period, face);
    let ids = |face: f64| Vec::from_iter(reached(face).into_iter().map(|stage| &stage.id));
    let mut stretches: Vec<(&Stage, Vec<f64>)> = Vec::new();
    for faces in faces.chunk_by(|&a, &b| ids(a) == ids(b)) {
        let stage = strictest(reached(faces[0]), |stage| allowed(stage, faces[faces.len() - 1]))?;
        match stretches.last_mut() {
            Some((last, of_the_last)) if last.id == stage.id => of_the_last.extend(faces),
            _ => stretches.push((stage, faces.into())),
        }
    }
    Ok(stretches)
}

/// Of some stages, the last of those that allow the least charge.
fn strictest(
    mut stages: Vec<&Stage>,
    mut allowed: impl FnMut(&Stage) -> Result<f64, Phrase>,
) -> Result<&Stage, Phrase> {
    let mut strictest = stages.pop().expect("some stage has the blast");
    for stage in stages.into_iter().rev() {
        if allowed(stage)? < allowed(strictest)? {
            strictest = stage;
        }
    }
    Ok(strictest)
}

/// A stage's set-up, worked in a period. If that is not its own, it has the hours of the first stage of that period.
pub fn in_period(study: &Study, stage: &Stage, period: Option<&str>) -> Stage {
    let of_the_period = [stage].into_iter().chain(&study.stages).find(|stage| stage.period.as_deref() == period);
    let hours = of_the_period.and_then(|stage| stage.hours.clone());
    Stage { period: period.map(String::from), hours, ..stage.clone() }
}

/// The face distances of a plan, rising: every [`STEP`] up to the greatest of any stage, and each stage's from `STEP` on.
pub fn faces(study: &Study, blast: &Blast) -> Vec<f64> {
    let stages = [&study.base].into_iter().chain(&study.stages);
    let mut faces: Vec<f64> = stages
        .filter_map(|stage| Some(stage.tunnels.find(&blast.tunnel)?.face_distance))
        .filter(|&face| face >= STEP)
        .collect();
    let greatest = faces.iter().copied().fold(STEP, f64::max);
    faces.extend((1..=(greatest / STEP) as u32).map(|step| f64::from(step) * STEP));
    faces.sort_by(f64::total_cmp);
    faces.dedup();
    faces
}

/// The stage whose set-up holds at `face`: the last whose face lies at or before it. A stage of the period is preferred,
/// since a shutter may be open by day and shut by night. Before any stage's face it is the stage that comes first.
///
/// Stages with the same face distance all hold up to that distance, and only the last of them beyond it.
fn reached<'a>(stages: &[&'a Stage], blast: &Item<Blast>, period: Option<&str>, face: f64) -> Vec<&'a Stage> {
    let rank = |stage: &Stage| {
        let distance = stage.tunnels.find(&blast.tunnel)?.face_distance;
        let is_in_period =
            stage.period.as_deref().is_none_or(|named| Some(named) == period || named == ROUND_THE_CLOCK);
        let fires = stage.blasts.find(&blast.id).is_some();
        Some(if distance <= face {
            (true, is_in_period, distance, false, fires)
        } else {
            (false, false, -distance, is_in_period, fires)
        })
    };
    let last = stages.iter().max_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("distances are finite"));
    let last = *last.expect("some stage has the blast");
    if last.tunnels.find(&blast.tunnel).is_some_and(|tunnel| tunnel.face_distance < face) {
        return vec![last];
    }
    stages.iter().copied().filter(|stage| rank(stage) == rank(last)).collect()
}

/// The periods of the blasting limits and of the stages.
pub fn periods(study: &Study, set_ups: &[&Stage]) -> Vec<Option<String>> {
    let has_rounds = set_ups.iter().flat_map(|stage| stage.blasts.iter()).any(|blast| blast.rounds > Some(0.0));
    let limits = set_ups.iter().flat_map(|stage| stage.limits.iter());
    let of_limits = limits.filter(|limit| limit.metric.is_blast() || (has_rounds && limit.metric == Metric::Laeq));
    let of_limits = of_limits.map(|limit| &limit.period);
    let named: BTreeSet<&String> = of_limits.chain(study.stages.iter().map(|stage| &stage.period)).flatten().collect();
    if named.is_empty() { vec![None] } else { named.into_iter().cloned().map(Some).collect() }
}
