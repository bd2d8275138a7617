//! The table that every assessment has: each receiver's worst stage in each period, without and with the measures.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::acoustics::level::Level;
use crate::language::{Phrase, figure, say};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::period::rank;
use crate::model::stage::{Stage, stage_name};
use crate::progress::Progress;
use crate::study::emission::emissions;
use crate::study::levels::judgement::{Judgement, Precision, total};
use crate::study::levels::reading::Reading;
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::{Compass, receivers};
use crate::study::levels::scene::Scene;

/// Measures that raise a level by more than this get a warning, dB. A low barrier may add less, by lifting the path off
/// soft ground.
const LOUDER_DB: f64 = 1.0;

/// One receiver, or one side of a boundary, in one metric and period.
pub struct Entry<'a> {
    /// The reading of the stage with the least margin or, without a limit, with the highest level.
    pub reading: &'a Reading,
    pub side: Option<Compass>,
    pub period: Option<&'a str>,
    pub level_db: f64,
    pub judgement: Option<Judgement>,
    /// What the measures do in the same stage; None where there would be no such sound without them.
    pub here: Option<Comparison>,
    /// What they do in the stage that is loudest without them.
    pub at_worst: Option<Comparison>,
}

/// The levels at one place in one stage, without and with the measures.
pub struct Comparison {
    pub stage: Id,
    pub without_db: f64,
    /// The level with each measure alone, and with all; None where there would be no such sound.
    pub alone_db: Vec<Option<f64>>,
    pub with_db: Option<f64>,
}

/// The table's entries, receiver by receiver. `bare` are the readings without the measures.
pub fn entries<'a>(
    study: &'a Study,
    receiver_levels: &mut ReceiverLevels,
    readings: &'a [Reading],
    bare: &[Reading],
    progress: &dyn Progress,
) -> Vec<Entry<'a>> {
    let periods = HashMap::from_iter(study.stages.iter().map(|stage| (&stage.id, stage.periods())));
    let mut entries = least_margins(readings, &periods);
    let loudest_without = loudest(bare, &periods);
    let [with, without] = [readings, bare].map(levels);
    for entry in &mut entries {
        let Reading { receiver, metric, .. } = entry.reading;
        let side = entry.side;
        let compared_in = |stage: &Id| {
            let key = (stage.clone(), receiver.clone(), side, *metric);
            let with_db = with.get(&key).copied();
            Some(Comparison { stage: stage.clone(), without_db: *without.get(&key)?, alone_db: Vec::new(), with_db })
        };
        entry.here = compared_in(&entry.reading.stage);
        entry.at_worst =
            loudest_without.get(&(receiver, side, *metric, entry.period)).and_then(|&(id, _)| compared_in(id));
    }
    for measure in &study.measures {
        let mut with_measure = Vec::new();
        for stage in &measure.alone {
            with_measure.extend(read_for(study, receiver_levels, stage, &entries));
            progress.advance(1);
        }
        let alone = levels(&with_measure);
        for Entry { reading, side, here, at_worst, .. } in &mut entries {
            for comparison in here.iter_mut().chain(at_worst) {
                let key = (comparison.stage.clone(), reading.receiver.clone(), *side, reading.metric);
                comparison.alone_db.push(alone.get(&key).copied());
            }
        }
    }
    entries
}

/// The periods in which each stage counts.
type Periods<'a> = HashMap<&'a Id, BTreeSet<Option<&'a str>>>;

/// The entries, without their comparisons.
fn least_margins<'a>(readings: &'a [Reading], periods: &Periods<'a>) -> Vec<Entry<'a>> {
    let mut order = HashMap::new();
    let mut worst = BTreeMap::new();
    for reading in readings {
        let count = order.len();
        let number = *order.entry(&reading.receiver).or_insert(count);
        for &period in &periods[&reading.stage] {
            let in_the_period = reading.during(period);
            for (side, level) in places(reading) {
                let judgement = in_the_period.judgement_at(|part| part.level_on(side));
                let entry = Entry { reading, side, period, level_db: level.0, judgement, here: None, at_worst: None };
                let key = (number, side, reading.metric, rank(period));
                if worst.get(&key).is_none_or(|known: &Entry| entry.severity() > known.severity()) {
                    worst.insert(key, entry);
                }
            }
        }
    }
    worst.into_values().collect()
}

/// A receiver, its side, a metric and a period.
type Row<'a> = (&'a Id, Option<Compass>, Metric, Option<&'a str>);

/// The first stage with the highest level of each row, and that level.
fn loudest<'a>(readings: &'a [Reading], periods: &Periods<'a>) -> HashMap<Row<'a>, (&'a Id, f64)> {
    let mut loudest = HashMap::new();
    for reading in readings {
        for &period in &periods[&reading.stage] {
            for (side, Level(db)) in places(reading) {
                let known =
                    loudest.entry((&reading.receiver, side, reading.metric, period)).or_insert((&reading.stage, db));
                if db > known.1 {
                    *known = (&reading.stage, db);
                }
            }
        }
    }
    loudest
}

fn places(reading: &Reading) -> impl Iterator<Item = (Option<Compass>, Level)> {
    [(None, reading.level)].into_iter().chain(reading.sides.iter().map(|&(side, (_, level))| (Some(side), level)))
}

/// A stage, a receiver, its side and a metric.
type Key = (Id, Id, Option<Compass>, Metric);

fn key(reading: &Reading, side: Option<Compass>) -> Key {
    (reading.stage.clone(), reading.receiver.clone(), side, reading.metric)
}

fn levels(readings: &[Reading]) -> HashMap<Key, f64> {
    readings.iter().flat_map(|reading| places(reading).map(|(side, level)| (key(reading, side), level.0))).collect()
}

/// The readings of a stage that some of the entries need.
fn read_for(study: &Study, receiver_levels: &mut ReceiverLevels, stage: &Stage, entries: &[Entry]) -> Vec<Reading> {
    let is_compared = |entry: &&Entry| entry.comparisons().any(|comparison| comparison.stage == stage.id);
    let of_stage = entries.iter().filter(is_compared).map(|entry| entry.reading);
    let (ids, metrics): (BTreeSet<&Id>, BTreeSet<Metric>) =
        of_stage.map(|reading| (&reading.receiver, reading.metric)).unzip();
    if ids.is_empty() {
        return Vec::new();
    }
    let scene = Scene::of(study, stage);
    let mut emissions = emissions(study, stage);
    let mut receivers = receivers(study, stage, &scene.site);
    emissions.retain(|emission| metrics.contains(&emission.metric));
    receivers.retain(|receiver| ids.contains(&receiver.id));
    receiver_levels.read(stage, &scene, &emissions, &receivers)
}

/// A warning if the measures raise a level by more than [`LOUDER_DB`]. That can happen when a measure's `without`
/// gives a stage something that it does not have even with the measure.
pub fn warning(entries: &[Entry]) -> Option<Phrase> {
    let rises = entries.iter().filter_map(|entry| Some((entry, entry.level_db - entry.without_db()?)));
    let (entry, rise) = rises.filter(|(_, rise)| *rise > LOUDER_DB).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(say!(
        "measures-louder",
        receiver = entry.reading.receiver,
        rise = figure(rise, 1),
        stage = stage_name(&entry.reading.stage),
        metric = entry.reading.metric.title()
    ))
}

impl Entry<'_> {
    fn comparisons(&self) -> impl Iterator<Item = &Comparison> {
        self.here.iter().chain(&self.at_worst)
    }

    /// The level in the entry's own stage without any measure.
    pub fn without_db(&self) -> Option<f64> {
        Some(self.here.as_ref()?.without_db)
    }

    /// The highest level without any measure, over the stages of the period.
    pub fn worst_without_db(&self) -> Option<f64> {
        Some(self.at_worst.as_ref()?.without_db)
    }

    /// A sort key: the excess over the limit, then the level. An entry with a limit ranks above all without.
    pub fn severity(&self) -> (f64, f64) {
        (self.judgement.map_or(f64::NEG_INFINITY, |judgement| -judgement.margin_db()), self.level_db)
    }

    pub fn background_db(&self) -> Option<f64> {
        self.reading.judge.background.during(self.period)
    }

    pub fn total_db(&self) -> Option<f64> {
        Some(total(self.level_db, self.background_db()?))
    }

    pub fn precision(&self) -> Precision {
        Precision::of(self.judgement)
    }

    /// The receiver's name, with the side.
    pub fn label(&self) -> Phrase {
        self.reading.label.as_deref().map(Phrase::from).into_iter().chain(self.side.map(Compass::title)).collect()
    }
}
