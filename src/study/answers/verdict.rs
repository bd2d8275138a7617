//! The readings of all stages, reduced to what a reader wants first.

use std::collections::{BTreeMap, HashMap};

use super::exposure::Exposure;
use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::period::DAY;
use crate::model::stage::{Stage, stage_name};
use crate::study::levels::reading::Reading;

/// A smaller chance of a blast exceeding a limit is not worth a remark (ours).
const LEAST_CHANCE: f64 = 0.05;

/// One limit exceeded at one receiver.
pub struct Breach<'a> {
    pub limit_db: f64,
    /// The worst reading of the sources that the limit judges.
    pub worst: Reading,
    /// Every stage in which it is exceeded.
    pub stages: Vec<&'a Id>,
}

/// The breaches among some readings, with the largest excess first.
pub fn breaches(readings: &[Reading]) -> Vec<Breach<'_>> {
    let mut breaches: BTreeMap<_, Breach> = BTreeMap::new();
    for whole in readings.iter().filter(|reading| reading.exceeds()) {
        for reading in whole.by_sources().filter(Reading::exceeds) {
            let Some(limit_db) = reading.limit_db() else { continue };
            let key = (&whole.receiver, whole.metric, limit_db.to_bits(), reading.sources());
            let first = || Breach { limit_db, worst: reading.clone(), stages: Vec::new() };
            let breach = breaches.entry(key).or_insert_with(first);
            breach.stages.push(&whole.stage);
            if severity(&reading) > severity(&breach.worst) {
                breach.worst = reading;
            }
        }
    }
    let mut breaches: Vec<Breach> = breaches.into_values().collect();
    breaches.sort_by(|a, b| severity(&b.worst).total_cmp(&severity(&a.worst)));
    breaches
}

/// A remark on the greatest chance that a single blast exceeds a limit which its predicted level meets.
pub fn risk(readings: &[Reading]) -> Option<Phrase> {
    let met = readings.iter().filter(|reading| !reading.exceeds());
    let chances = met.filter_map(|reading| Some((reading, reading.probability()?)));
    let (reading, chance) = chances.reduce(|most, other| if other.1 > most.1 { other } else { most })?;
    let Reading { receiver, stage, metric, .. } = reading;
    let percent = (100.0 * chance).round();
    (chance > LEAST_CHANCE).then(|| say!("risk", percent, receiver, stage = stage_name(stage), metric = metric.title()))
}

/// How far a reading lies above its limit; one without a limit ranks below all that have one, by its level.
pub fn severity(reading: &Reading) -> f64 {
    // With a limit, the level itself only settles ties.
    reading.margin_db().map_or(reading.level.0 - 1000.0, |margin| 1e-6 * reading.level.0 - margin)
}

/// The first of the readings with the least margin or, if none has a limit, with the highest level.
pub fn governing<'a>(readings: impl IntoIterator<Item = &'a Reading>) -> Option<&'a Reading> {
    readings.into_iter().reduce(|worst, reading| if severity(reading) > severity(worst) { reading } else { worst })
}

/// The reading with the least margin; None if none has a limit.
pub fn tightest(readings: &[Reading]) -> Option<&Reading> {
    governing(readings).filter(|reading| reading.limit_db().is_some())
}

/// For each receiver and metric, in their order, the reading of the highest level.
pub fn loudest(readings: &[Reading]) -> Vec<&Reading> {
    best_of_each(readings, |reading| reading.level.0)
}

/// For each receiver and metric, in their order, the [`governing`] reading.
pub fn worst(readings: &[Reading]) -> Vec<&Reading> {
    best_of_each(readings, severity)
}

/// For each receiver, the [`governing`] reading over all metrics; the least margin first.
pub fn of_each_receiver(readings: &[Reading]) -> Vec<&Reading> {
    let worst = worst(readings);
    let by_receiver = worst.chunk_by(|a, b| a.receiver == b.receiver);
    let mut tightest = Vec::from_iter(by_receiver.filter_map(|readings| governing(readings.iter().copied())));
    tightest.sort_by(|a, b| severity(b).total_cmp(&severity(a)));
    tightest
}

/// How one receiver stands in one metric over some stages.
#[derive(Clone)]
pub struct Standing {
    /// The reading of the highest level.
    pub loudest: Reading,
    /// The [`governing`] reading, which may be of another stage.
    pub worst: Reading,
}

/// Each receiver's standing in each metric of some readings.
pub fn standings(readings: &[Reading]) -> Vec<Standing> {
    let both = loudest(readings).into_iter().zip(worst(readings));
    both.map(|(loudest, worst)| Standing { loudest: loudest.clone(), worst: worst.clone() }).collect()
}

fn best_of_each(readings: &[Reading], rank: fn(&Reading) -> f64) -> Vec<&Reading> {
    let mut order = HashMap::new();
    let mut best = BTreeMap::new();
    for reading in readings {
        let count = order.len();
        let known: &mut &Reading =
            best.entry((*order.entry(&reading.receiver).or_insert(count), reading.metric)).or_insert(reading);
        if rank(reading) > rank(known) {
            *known = reading;
        }
    }
    best.into_values().collect()
}

/// For each limit, the stage with the largest area above it.
pub fn widest(exposures: &[Exposure]) -> Vec<&Exposure> {
    let mut widest: Vec<&Exposure> = Vec::new();
    for exposure in exposures {
        match widest.iter_mut().find(|known| known.limit == exposure.limit) {
            Some(known) if exposure.area_m2 > known.area_m2 => *known = exposure,
            Some(_) => {}
            None => widest.push(exposure),
        }
    }
    widest
}

/// A reminder that only some of the scenario's stages were judged; None if all were.
pub fn left_out(study: &Study, judged: usize) -> Option<Phrase> {
    (judged < study.stages.len()).then(|| say!("stages-left-out", judged, all = study.stages.len()))
}

/// The reason why a stage cannot be said to meet its limits, whatever its levels; None if it can. A day stage needs no
/// limit for its period: limits for the night alone leave the day unrestricted.
pub fn unjudged(stage: &Stage) -> Option<Phrase> {
    if stage.has_an_unknown_period() && stage.period.as_deref() != Some(DAY) {
        Some(say!("unjudged-period"))
    } else if !stage.limits.is_empty()
        && stage.receivers.is_empty()
        && stage.boundaries.is_empty()
        && stage.facades.is_empty()
    {
        Some(say!("unjudged-receivers"))
    } else {
        None
    }
}
