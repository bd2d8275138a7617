//! A reading: one metric at one receiver in one stage, and how it stands against its limits.

use super::judgement::{Judge, Judgement, Precision};
use super::receivers::{Compass, ReceiverPoint};
use super::scatter::Scatter;
use crate::acoustics::level::{Energy, Level};
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::site::Spot;

#[derive(Clone, Debug)]
pub struct Reading {
    pub stage: Id,
    pub receiver: Id,
    /// The receiver's loudest spot.
    pub spot: Spot,
    pub metric: Metric,
    pub level: Level,
    pub label: Option<String>,
    pub judge: Judge,
    /// The scatter of single blasts; None for other sounds, or if it is not known.
    pub scatter: Option<Scatter>,
    /// Each source's level there, loudest first.
    pub contributions: Vec<(Id, Level)>,
    /// For a building, the loudest spot of each floor; else empty.
    pub floors: Vec<(Spot, Level)>,
    /// For a boundary of several sides, the loudest spot of each; else empty.
    pub sides: Vec<(Compass, (Spot, Level))>,
    /// The readings of the sources that some limits judge alone, each at its own loudest spot.
    pub parts: Vec<Reading>,
}

impl Reading {
    pub fn point(&self) -> ReceiverPoint<'_> {
        ReceiverPoint { spot: self.spot, facade: (!self.floors.is_empty()).then_some(&self.receiver) }
    }

    /// The period of the limit that leaves the least margin or, without one, of the stage.
    pub fn period(&self) -> Option<&str> {
        let judged = self.judged().filter_map(|reading| Some((reading, reading.judge.of(reading.level)?)));
        let governing = judged.min_by(|a, b| a.1.by_margin(&b.1));
        governing
            .and_then(|(reading, _)| reading.judge.governing_period(reading.level))
            .or(self.judge.period.as_deref())
    }

    /// A reading for each set of sources that a limit judges, all of them included.
    pub fn by_sources(&self) -> impl Iterator<Item = Self> {
        let judged = self.judged().filter(|reading| reading.judge.of(reading.level).is_some());
        judged.map(|reading| Self { parts: Vec::new(), ..reading.clone() })
    }

    /// The sources that it is the level of; None for all.
    pub fn sources(&self) -> Option<String> {
        self.judge.sources.as_ref().map(|ids| ids.join(", "))
    }

    /// The reading as it counts in one of its stage's periods.
    pub fn during(&self, period: Option<&str>) -> Self {
        let parts = self.parts.iter().map(|part| part.during(period)).collect();
        Self { judge: self.judge.during(period), parts, ..self.clone() }
    }

    /// The reading itself, and its parts.
    fn judged(&self) -> impl Iterator<Item = &Reading> {
        std::iter::once(self).chain(&self.parts)
    }

    /// The judgement by the limit that leaves the least margin; None if no limit judges the reading.
    pub fn judgement(&self) -> Option<Judgement> {
        self.judgement_at(|reading| Some(reading.level))
    }

    /// The judgement of one side or floor, whose level `place` picks from a reading.
    pub fn judgement_at(&self, place: impl Fn(&Reading) -> Option<Level>) -> Option<Judgement> {
        Judgement::tightest(self.judged().filter_map(|reading| reading.judge.of(place(reading)?)))
    }

    /// The level on one side of a boundary; with None, at the loudest spot of all.
    pub fn level_on(&self, side: Option<Compass>) -> Option<Level> {
        let Some(side) = side else { return Some(self.level) };
        self.sides.iter().find(|(facing, _)| *facing == side).map(|&(_, (_, level))| level)
    }

    pub fn limit_db(&self) -> Option<f64> {
        Some(self.judgement()?.limit_db)
    }

    pub fn margin_db(&self) -> Option<f64> {
        self.judgement().map(Judgement::margin_db)
    }

    /// The amount by which the works may get louder and still meet every limit, dB; None without a limit.
    pub fn headroom_db(&self) -> Option<f64> {
        self.headroom_beside(None)
    }

    /// The headroom, while the sources of another reading of the same receiver sound too. Each reading is taken at its own
    /// loudest spot, which errs on the loud side.
    pub fn headroom_beside(&self, others: Option<&Reading>) -> Option<f64> {
        let headroom = |reading: &Reading| {
            let ceiling = Level(reading.judge.ceiling_db()?);
            let beside = others.and_then(|all| all.judged().find(|other| other.judge.sources == reading.judge.sources));
            let left = |other: &Reading| Energy((ceiling.energy().0 - other.level.energy().0).max(0.0)).level();
            Some(beside.map_or(ceiling, left) - reading.level)
        };
        self.judged().filter_map(headroom).reduce(f64::min)
    }

    /// The chance that one blast exceeds a limit; of several limits, the greatest.
    pub fn probability(&self) -> Option<f64> {
        let chance = |reading: &Reading| Some(reading.scatter?.chance(reading.level.0 - reading.judge.ceiling_db()?));
        self.judged().filter_map(chance).reduce(f64::max)
    }

    pub fn precision(&self) -> Precision {
        Precision::of(self.judgement())
    }

    /// The level as people are shown it.
    pub fn shown(&self) -> String {
        self.precision().text(self.level.0)
    }

    pub fn exceeds(&self) -> bool {
        self.judgement().is_some_and(Judgement::exceeds)
    }
}
