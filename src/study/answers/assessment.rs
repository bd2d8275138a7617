//! The table that every assessment has: each receiver's worst stage in each period, without and with the measures.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::acoustics::level::Level;
use crate::language::{Phrase, figure, say};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::receivers::ROUND_THE_CLOCK;
use crate::model::stage::{Stage, stage_name};
use crate::study::emission::emissions;
use crate::study::levels::judgement::{Judgement, Precision, total};
use crate::study::levels::receiver_levels::{Reading, ReceiverLevels};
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
    /// The level in the same stage without any measure; None where there would be no such sound.
    pub without_db: Option<f64>,
    /// The level in the same stage with each measure alone; None where there would be no such sound.
    pub alone_db: Vec<Option<f64>>,
}

/// The table's entries, receiver by receiver. `bare` are the readings without the measures.
pub fn entries<'a>(
    study: &Study,
    receiver_levels: &mut ReceiverLevels,
    readings: &'a [Reading],
    bare: &[Reading],
) -> Vec<Entry<'a>> {
    let mut order = HashMap::new();
    let mut worst = BTreeMap::new();
    for reading in readings {
        let count = order.len();
        let number = *order.entry(&reading.receiver).or_insert(count);
        for (period, (side, level)) in
            periods(reading).into_iter().flat_map(|period| places(reading).map(move |place| (period, place)))
        {
            let judgement = reading.judge.of(level, period);
            let entry =
                Entry { reading, side, period, level_db: level.0, judgement, without_db: None, alone_db: Vec::new() };
            let key = (number, side, reading.metric, rank(period));
            if worst.get(&key).is_none_or(|known: &Entry| entry.severity() > known.severity()) {
                worst.insert(key, entry);
            }
        }
    }
    let mut entries: Vec<Entry> = worst.into_values().collect();
    let without = levels(bare);
    for entry in &mut entries {
        entry.without_db = without.get(&entry.key()).copied();
    }
    for measure in &study.measures {
        let mut with_measure = Vec::new();
        for stage in &measure.alone {
            with_measure.extend(read_for(study, receiver_levels, stage, &entries));
        }
        let alone = levels(&with_measure);
        for entry in &mut entries {
            entry.alone_db.push(alone.get(&entry.key()).copied());
        }
    }
    entries
}

/// The periods in which a reading counts. Work round the clock counts by day, by night, and in any other period that
/// one of its limits names.
fn periods(reading: &Reading) -> BTreeSet<Option<&str>> {
    match reading.period.as_deref() {
        Some(ROUND_THE_CLOCK) => reading
            .judge
            .limits
            .iter()
            .filter_map(|limit| limit.period.as_deref())
            .chain(["day", "night"])
            .map(Some)
            .collect(),
        period => [period].into(),
    }
}

/// A period's sort key in a table: no period, day, any others by name, night.
pub fn rank(period: Option<&str>) -> (u8, Option<&str>) {
    let position = match period {
        None => 0,
        Some("day") => 1,
        Some("night") => 3,
        Some(_) => 2,
    };
    (position, period)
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
    let of_stage = entries.iter().map(|entry| entry.reading).filter(|reading| reading.stage == stage.id);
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
    let rises = entries.iter().filter_map(|entry| Some((entry, entry.level_db - entry.without_db?)));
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
    fn key(&self) -> Key {
        key(self.reading, self.side)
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
