//! Levels at receivers, by the exact engine, with their limits.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::fast_levels::FastLevels;
use super::fields::key;
use super::judgement::{Judge, Judgement, Precision};
use super::local_maxima::{beside, local_maxima};
use super::receivers::{Compass, Kind, Receiver, receivers};
use super::scatter::Scatter;
use super::scene::Scene;
use crate::acoustics::level::{Energy, Level};
use crate::digest::Digest;
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::Spot;
use crate::study::emission::{Emission, Keyed, combined, emissions, metrics};

/// The most values of factors that are memoised; beyond it all are dropped and computed again as needed.
const MOST_REMEMBERED: usize = 4_000_000;

/// One metric at one receiver in one stage.
#[derive(Clone, Debug)]
pub struct Reading {
    pub stage: Id,
    pub receiver: Id,
    /// The receiver's loudest spot.
    pub spot: Spot,
    pub metric: Metric,
    pub level: Level,
    pub label: Option<String>,
    /// The stage's period.
    pub period: Option<String>,
    pub judge: Judge,
    /// The chance that one blast exceeds the limit.
    pub probability: Option<f64>,
    /// Each source's level there, loudest first.
    pub contributions: Vec<(Id, Level)>,
    /// For a building, the loudest spot of each floor; else empty.
    pub floors: Vec<(Spot, Level)>,
    /// For a boundary of several sides, the loudest spot of each; else empty.
    pub sides: Vec<(Compass, (Spot, Level))>,
}

/// A point at which a level is computed.
#[derive(Clone, Copy)]
pub struct ReceiverPoint<'a> {
    pub spot: Spot,
    /// The id of the building whose façade the point belongs to. That building reflects nothing to it.
    pub facade: Option<&'a str>,
}

impl ReceiverPoint<'_> {
    fn of(receiver: &Receiver, spot: Spot) -> ReceiverPoint<'_> {
        ReceiverPoint { spot, facade: matches!(receiver.kind, Kind::Facade).then_some(&receiver.id) }
    }

    fn bits(&self) -> [u64; 4] {
        let [x, y, height] = [self.spot.at.x, self.spot.at.y, self.spot.height].map(f64::to_bits);
        [x, y, height, FxBuildHasher.hash_one(self.facade)]
    }
}

impl Reading {
    pub fn point(&self) -> ReceiverPoint<'_> {
        ReceiverPoint { spot: self.spot, facade: (!self.floors.is_empty()).then_some(&self.receiver) }
    }

    pub fn judgement(&self) -> Option<Judgement> {
        self.judge.of(self.level, self.period.as_deref())
    }

    pub fn limit_db(&self) -> Option<f64> {
        Some(self.judgement()?.limit_db)
    }

    pub fn margin_db(&self) -> Option<f64> {
        self.judgement().map(Judgement::margin_db)
    }

    /// The amount by which the works may get louder and still meet every limit, dB; None without a limit.
    pub fn headroom_db(&self) -> Option<f64> {
        Some(self.judge.ceiling_db(self.period.as_deref())? - self.level.0)
    }

    pub fn precision(&self) -> Precision {
        Precision::of(self.judgement())
    }

    /// The level as people are shown it.
    pub fn shown(&self) -> String {
        self.precision().text(self.level.0)
    }

    pub fn exceeds(&self) -> bool {
        self.margin_db().is_some_and(|margin| margin < 0.0)
    }
}

/// Computes levels at points, and memoises each factor at each point for the stages that follow.
pub struct ReceiverLevels<'a> {
    study: &'a Study,
    known: HashMap<Digest, HashMap<[u64; 4], f64>>,
    fast_levels: FastLevels,
}

impl<'a> ReceiverLevels<'a> {
    pub fn new(study: &'a Study) -> Self {
        Self::with_engine(study, false)
    }

    /// Like [`Self::new`]; if `exact`, the first search along a boundary uses the exact engine too.
    pub fn with_engine(study: &'a Study, exact: bool) -> Self {
        Self { study, known: HashMap::new(), fast_levels: FastLevels::new(exact) }
    }

    /// Computes and memoises the factors that are not known yet at some points.
    fn learn<'k>(&mut self, scene: &Scene, factors: impl Iterator<Item = &'k Arc<Keyed>>, points: &[ReceiverPoint]) {
        if self.known.values().map(HashMap::len).sum::<usize>() > MOST_REMEMBERED {
            self.known.clear();
        }
        let factors = HashMap::<_, _>::from_iter(factors.map(|keyed| (key(scene.digest, keyed), keyed)));
        let mut missing = Vec::new();
        for (key, keyed) in &factors {
            let known = self.known.entry(*key).or_default();
            missing.extend(
                points.iter().filter(|point| !known.contains_key(&point.bits())).map(|point| (key, keyed, point)),
            );
        }
        let found: Vec<f64> = missing
            .par_iter()
            .with_max_len(1)
            .map(|(_, keyed, point)| keyed.factor.at(&scene.site, point.spot, point.facade))
            .collect();
        for ((key, _, point), factor) in missing.into_iter().zip(found) {
            self.known.entry(*key).or_default().insert(point.bits(), factor);
        }
    }

    /// The level of some emissions of one metric at each point.
    pub fn levels(&mut self, scene: &Scene, emissions: &[&Emission], points: &[ReceiverPoint]) -> Vec<Level> {
        combined(emissions, &self.energies(scene, emissions, points))
    }

    fn energies(&mut self, scene: &Scene, emissions: &[&Emission], points: &[ReceiverPoint]) -> Vec<Vec<Energy>> {
        let reflects = !scene.site.reflectors.is_empty();
        self.learn(scene, emissions.iter().flat_map(|emission| emission.route.factors_in(reflects)), points);
        let factors = |keyed: &Keyed| {
            let known = &self.known[&key(scene.digest, keyed)];
            points.iter().map(|point| known[&point.bits()]).collect()
        };
        emissions.iter().map(|emission| emission.energies(points.len(), reflects, factors)).collect()
    }

    /// Every receiver's reading of every metric of a stage, receiver by receiver.
    pub fn read_stage(&mut self, stage: &Stage) -> Vec<Reading> {
        let scene = Scene::of(self.study, stage);
        self.read(stage, &scene, &emissions(self.study, stage), &receivers(self.study, stage, &scene.site))
    }

    /// The readings of some receivers for each metric of `emissions`, receiver by receiver.
    pub fn read(
        &mut self,
        stage: &Stage,
        scene: &Scene,
        emissions: &[Emission],
        receivers: &[Receiver],
    ) -> Vec<Reading> {
        let points: Vec<ReceiverPoint> = receivers
            .iter()
            .flat_map(|receiver| receiver.fixed_spots().iter().map(move |&spot| ReceiverPoint::of(receiver, spot)))
            .collect();
        let mut readings = Vec::new();
        for metric in metrics(emissions) {
            let emissions: Vec<&Emission> = emissions.iter().filter(|emission| emission.metric == metric).collect();
            let mut levels = self.levels(scene, &emissions, &points).into_iter();
            let mut at_fixed_spots: Vec<Vec<(Spot, Level)>> = Vec::new();
            let mut sides = Vec::new();
            for receiver in receivers {
                at_fixed_spots.push(receiver.fixed_spots().iter().copied().zip(&mut levels).collect());
                sides.push(self.sides(scene, &emissions, receiver));
            }
            let peak = |(fixed, sides): (&Vec<_>, &Vec<(Compass, _)>)| {
                loudest(&Vec::from_iter(fixed.iter().copied().chain(sides.iter().map(|side| side.1))))
            };
            let peaks: Vec<_> = at_fixed_spots.iter().zip(&sides).map(peak).collect();
            let at_peaks: Vec<ReceiverPoint> =
                receivers.iter().zip(&peaks).map(|(receiver, peak)| ReceiverPoint::of(receiver, peak.0)).collect();
            let energies = self.energies(scene, &emissions, &at_peaks);
            let scatter = Scatter::of(&emissions);
            for (index, (receiver, (spot, level))) in receivers.iter().zip(peaks).enumerate() {
                let judge = receiver.judge(stage, metric);
                let ceiling_db = judge.ceiling_db(stage.period.as_deref());
                let floors = at_fixed_spots[index].chunk_by(|a, b| a.0.height == b.0.height).map(loudest);
                readings.push((
                    index,
                    Reading {
                        stage: stage.id.clone(),
                        receiver: receiver.id.clone(),
                        spot,
                        metric,
                        level,
                        label: receiver.label.clone(),
                        period: stage.period.clone(),
                        judge,
                        sides: if sides[index].len() > 1 { sides[index].clone() } else { Vec::new() },
                        probability: scatter
                            .zip(ceiling_db)
                            .map(|(scatter, ceiling)| scatter.chance(level.0 - ceiling)),
                        contributions: by_source(
                            emissions.iter().zip(&energies).map(|(e, all)| (&e.source, all[index])),
                        ),
                        floors: if matches!(receiver.kind, Kind::Facade) { floors.collect() } else { Vec::new() },
                    },
                ));
            }
        }
        readings.sort_by_key(|(index, _)| *index);
        readings.into_iter().map(|(_, reading)| reading).collect()
    }

    /// The loudest spot of each side of a boundary, by hill climbing. The climb starts at the best local maximum of the
    /// fast levels, moves from spot to spot while the exact level rises, and ends with closer samples round the top.
    fn sides(&mut self, scene: &Scene, emissions: &[&Emission], receiver: &Receiver) -> Vec<(Compass, (Spot, Level))> {
        let Kind::Boundary(sides, step) = &receiver.kind else { return Vec::new() };
        let guesses = self.fast_levels.levels(scene, emissions, &receiver.spots);
        let mut loudest_of = |spots: Vec<Spot>| {
            let points = Vec::from_iter(spots.iter().map(|&spot| ReceiverPoint::of(receiver, spot)));
            loudest(&Vec::from_iter(spots.into_iter().zip(self.levels(scene, emissions, &points))))
        };
        let mut peaks = Vec::new();
        for side in sides {
            let spots = &receiver.spots[side.spots.clone()];
            let mut best = loudest_of(local_maxima(spots, &guesses[side.spots.clone()]));
            let mut next = loudest_of(beside(spots, best.0, *step));
            while next.1.0 > best.1.0 {
                best = next;
                next = loudest_of(beside(spots, best.0, *step));
            }
            let closer = [side.closer_to(best.0, *step), vec![best.0]].concat();
            peaks.push((side.facing, loudest_of(closer)));
        }
        peaks
    }
}

fn loudest(levels: &[(Spot, Level)]) -> (Spot, Level) {
    *levels.iter().max_by(|a, b| a.1.0.total_cmp(&b.1.0)).expect("a receiver has a spot")
}

/// Each source's level, loudest first. The energies of one source must follow one another.
fn by_source<'a>(energies: impl Iterator<Item = (&'a Id, Energy)>) -> Vec<(Id, Level)> {
    let energies: Vec<_> = energies.collect();
    let sum = |parts: &[(&Id, Energy)]| (parts[0].0.clone(), parts.iter().map(|part| part.1).sum::<Energy>().level());
    let mut levels: Vec<_> = energies.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
    levels.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
    levels
}
