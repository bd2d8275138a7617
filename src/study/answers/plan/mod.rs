//! The blasting plan: how much may be fired, from which face distance, in which period.
//!
//! A [`Schedule`] holds for one set-up of door, screens and receivers, and the [`planner`] works it out. A plan has one
//! set-up throughout, or follows the stages.

pub mod planner;

use std::collections::BTreeSet;

use crate::language::{Phrase, period_name, say};
use crate::model::Study;
use crate::model::items::{Blast, Door, Id, Item, LowFrequencyModel};
use crate::model::metric::Metric;
use crate::model::period::ROUND_THE_CLOCK;
use crate::model::stage::Stage;
use crate::study::cautions::ranges::OutOfRange;
use crate::study::emission::housing::Houses;
use crate::study::levels::receiver_levels::ReceiverLevels;
use planner::{Planner, STEP, Step};

#[derive(Default)]
pub struct Plan {
    pub schedules: Vec<Schedule>,
    pub warnings: Vec<Phrase>,
}

/// The plan for one blast in one period, over the face distances of one set-up.
pub struct Schedule {
    pub blast: Id,
    /// The period; None if no period is named anywhere.
    pub period: Option<String>,
    pub conditions: Conditions,
    pub is_limited: bool,
    /// A step for each face distance; there is at least one.
    pub steps: Vec<Step>,
    /// The face distance at which the next set-up takes over.
    pub until: Option<f64>,
    /// The blast's charge as written, and the least face distance at which this set-up allows it.
    pub charge_kg: f64,
    pub allowed_from: Option<f64>,
    /// The least door that would allow the written charge, at some face distances where this set-up does not.
    pub doors: Vec<(f64, Door)>,
}

/// The set-up that a schedule assumes.
pub struct Conditions {
    /// The stage whose door, screens and receivers these are, and whether that is the scenario as written.
    pub stage: Id,
    pub is_as_written: bool,
    pub door: Option<Door>,
    /// The enclosure that the mouth opens into, and the tables of barriers.
    pub enclosure: Option<Id>,
    pub barriers: BTreeSet<Id>,
    /// The share of the rounds that keeps each limit; None if the predicted level itself may reach the limit.
    pub confidence: Option<f64>,
    /// The standard deviation of each metric that the confidence was applied to, dB.
    pub sigmas_db: Vec<(Metric, f64)>,
}

/// Which set-up holds at each face distance.
#[derive(Clone, Copy)]
pub enum SetUp<'a> {
    /// The scenario as written, or else the first stage that has the blast.
    AsWritten,
    Of(&'a Stage),
    /// The set-up of the stage that the face has last reached.
    AsScheduled,
}

impl Plan {
    /// Whether any limit bears on any blast.
    pub fn is_bounded(&self) -> bool {
        self.schedules.iter().any(|schedule| schedule.is_limited)
    }

    fn warn(&mut self, warning: Phrase) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// Fails, with the reason, if a `confidence` is asked of a model whose scatter is not known.
pub fn plan(
    study: &Study,
    receiver_levels: &mut ReceiverLevels,
    set_up: SetUp,
    confidence: Option<f64>,
) -> Result<Plan, Phrase> {
    let stages = match set_up {
        SetUp::AsWritten => [&study.base].into_iter().chain(&study.stages).collect(),
        SetUp::Of(stage) => vec![stage],
        SetUp::AsScheduled => Vec::from_iter(&study.stages),
    };
    let mut plan = Plan::default();
    let mut ranges = OutOfRange::default();
    let mut planned = BTreeSet::new();
    let blasts = stages.iter().flat_map(|&stage| stage.blasts.iter().map(move |blast| (stage, blast)));
    for (first, blast) in blasts.filter(|(stage, blast)| stage.tunnels.find(&blast.tunnel).is_some()) {
        if !planned.insert(&blast.id) {
            continue;
        }
        let faces = faces(study, blast);
        let rivals = if matches!(set_up, SetUp::AsScheduled) { &stages[..] } else { &[first] };
        for period in periods(study, rivals) {
            let reached = |face: f64| reached(rivals, blast, period.as_deref(), face);
            let stretches: Vec<&[f64]> = faces.chunk_by(|&a, &b| reached(a).id == reached(b).id).collect();
            for (index, faces) in stretches.iter().enumerate() {
                let stage = in_period(study, reached(faces[0]), period.as_deref());
                let in_stage = stage.blasts.find(&blast.id).filter(|found| found.tunnel == blast.tunnel);
                let planner = Planner::new(study, receiver_levels, &stage, in_stage.unwrap_or(blast), confidence)?;
                let until = stretches.get(index + 1).map(|next| next[0]);
                let schedule = schedule(study, &stage, &planner, faces, until, confidence);
                planner.note_ranges(&schedule.steps, schedule.allowed_from, &mut ranges);
                plan.add(schedule, &planner);
            }
        }
    }
    plan.warnings.extend(ranges.spans());
    Ok(plan)
}

impl Plan {
    fn add(&mut self, schedule: Schedule, planner: &Planner) {
        let id = &schedule.blast;
        if !schedule.is_limited {
            self.warn(say!("plan-unbounded", period = period_name(schedule.period.as_deref()), id));
        }
        if planner.limits_low_frequency() && planner.blast.lf_model == LowFrequencyModel::Nawaoka {
            self.warn(say!("plan-nawaoka", id));
        }
        self.schedules.push(schedule);
    }
}

fn schedule(
    study: &Study,
    stage: &Stage,
    planner: &Planner,
    faces: &[f64],
    until: Option<f64>,
    confidence: Option<f64>,
) -> Schedule {
    let Planner { blast, tunnel, .. } = *planner;
    let is_within = |face: &f64| *face >= faces[0] && until.is_none_or(|until| *face < until);
    let mut too_soon = Vec::from_iter(
        [faces[0], tunnel.face_distance].into_iter().filter(|face| is_within(face) && !planner.allows(*face)),
    );
    too_soon.dedup();
    let conditions = Conditions {
        stage: stage.id.clone(),
        is_as_written: stage.is_as_written,
        door: tunnel.door,
        enclosure: Houses::of(study, stage).round(&tunnel.mouth()).map(|house| house.enclosure.id.clone()),
        barriers: stage.barriers.iter().map(|barrier| barrier.table.clone()).collect(),
        confidence,
        sigmas_db: planner.sigmas_db().collect(),
    };
    Schedule {
        blast: blast.id.clone(),
        period: stage.period.clone(),
        conditions,
        is_limited: planner.is_limited(),
        steps: faces.iter().map(|&face| planner.step(face)).collect(),
        until,
        charge_kg: blast.charge_kg,
        allowed_from: planner.allowed_from(faces[0]).filter(is_within),
        doors: too_soon.into_iter().filter_map(|face| Some((face, planner.least_door(face)?))).collect(),
    }
}

/// A stage's set-up, worked in a period. If that is not its own, it has the hours of the first stage of that period.
fn in_period(study: &Study, stage: &Stage, period: Option<&str>) -> Stage {
    let of_the_period = [stage].into_iter().chain(&study.stages).find(|stage| stage.period.as_deref() == period);
    let hours = of_the_period.and_then(|stage| stage.hours.clone());
    Stage { period: period.map(String::from), hours, ..stage.clone() }
}

/// The face distances of a plan, rising: every [`STEP`] up to the greatest of any stage, and each stage's from `STEP` on.
fn faces(study: &Study, blast: &Blast) -> Vec<f64> {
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
fn reached<'a>(stages: &[&'a Stage], blast: &Item<Blast>, period: Option<&str>, face: f64) -> &'a Stage {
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
    stages
        .iter()
        .max_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("distances are finite"))
        .expect("some stage has the blast")
}

/// The periods of the blasting limits and of the stages.
fn periods(study: &Study, set_ups: &[&Stage]) -> Vec<Option<String>> {
    let has_rounds = set_ups.iter().flat_map(|stage| stage.blasts.iter()).any(|blast| blast.rounds > Some(0.0));
    let limits = set_ups.iter().flat_map(|stage| stage.limits.iter());
    let of_limits = limits.filter(|limit| limit.metric.is_blast() || (has_rounds && limit.metric == Metric::Laeq));
    let of_limits = of_limits.map(|limit| &limit.period);
    let named: BTreeSet<&String> = of_limits.chain(study.stages.iter().map(|stage| &stage.period)).flatten().collect();
    if named.is_empty() { vec![None] } else { named.into_iter().cloned().map(Some).collect() }
}
