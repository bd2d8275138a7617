//! The blasting plan: how much may be fired, from which face distance, in which period.
//!
//! A [`Schedule`] holds for one set-up of door, screens and receivers, and the [`planner`] works it out. A plan has one
//! set-up throughout, or follows the stages' [`set_ups`].

pub mod planner;
mod set_ups;

use std::collections::BTreeSet;

use crate::language::{Phrase, period_name, say};
use crate::model::Study;
use crate::model::items::{Door, Id, LowFrequencyModel};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::cautions::ranges::OutOfRange;
use crate::study::emission::housing::Houses;
use crate::study::levels::receiver_levels::ReceiverLevels;
use planner::{Planner, Step};
use set_ups::{faces, in_period, periods, stretches};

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

    fn add(&mut self, schedule: Schedule, planner: &Planner) {
        for warning in warnings(&schedule, planner) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        self.schedules.push(schedule);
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
            let mut schedule = |stage: &Stage, faces: &[f64], until, plan: &mut Plan, ranges: &mut OutOfRange| {
                let stage = in_period(study, stage, period.as_deref());
                let in_stage = stage.blasts.find(&blast.id).filter(|found| found.tunnel == blast.tunnel);
                let planner = Planner::new(study, receiver_levels, &stage, in_stage.unwrap_or(blast), confidence)?;
                let schedule = schedule(study, &stage, &planner, faces, until, confidence);
                planner.note_ranges(&schedule.steps, schedule.allowed_from, ranges);
                plan.add(schedule, &planner);
                Ok::<(), Phrase>(())
            };
            let allowed = |stage: &Stage, face: f64| {
                let mut trial = Plan::default();
                schedule(stage, &[face], None, &mut trial, &mut OutOfRange::default())?;
                Ok(trial.schedules[0].steps[0].allowance.as_ref().map_or(f64::INFINITY, |allowed| allowed.charge_kg))
            };
            let stretches = stretches(rivals, blast, period.as_deref(), &faces, allowed)?;
            for (index, (stage, faces)) in stretches.iter().enumerate() {
                let until = stretches.get(index + 1).map(|(_, next)| next[0]);
                schedule(stage, faces, until, &mut plan, &mut ranges)?;
            }
        }
    }
    plan.warnings.extend(ranges.spans());
    Ok(plan)
}

fn warnings(schedule: &Schedule, planner: &Planner) -> Vec<Phrase> {
    let id = &schedule.blast;
    let period = || period_name(schedule.period.as_deref());
    let ignores_the_charge = planner.limits_low_frequency() && planner.blast.lf_model == LowFrequencyModel::Nawaoka;
    let all = [
        (!schedule.is_limited).then(|| say!("plan-unbounded", period = period(), id)),
        ignores_the_charge.then(|| say!("plan-nawaoka", id)),
        planner.without_room().map(|receiver| say!("plan-no-room", period = period(), receiver, id)),
    ];
    all.into_iter().flatten().collect()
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
