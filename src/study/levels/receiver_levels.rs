//! Levels at receivers, by the exact engine, with their limits.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::fast_levels::FastLevels;
use super::fields::key;
use super::judgement::Judge;
use super::local_maxima::{beside, local_maxima};
use super::reading::Reading;
use super::receivers::{Compass, Kind, Receiver, ReceiverPoint, receivers};
use super::scatter::Scatter;
use super::scene::Scene;
use crate::acoustics::level::{Energy, Level};
use crate::digest::Digest;
use crate::model::Study;
use crate::model::items::Id;
use crate::model::stage::Stage;
use crate::site::Spot;
use crate::study::emission::{Emission, Keyed, combined, emissions, metrics};

/// The most values of factors that are memoised; beyond it all are dropped and computed again as needed.
const MOST_REMEMBERED: usize = 4_000_000;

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
                points.iter().filter(|point| !known.contains_key(&bits(point))).map(|point| (key, keyed, point)),
            );
        }
        let found: Vec<f64> = missing
            .par_iter()
            .with_max_len(1)
            .map(|(_, keyed, point)| keyed.factor.at(&scene.site, point.spot, point.facade))
            .collect();
        for ((key, _, point), factor) in missing.into_iter().zip(found) {
            self.known.entry(*key).or_default().insert(bits(point), factor);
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
            points.iter().map(|point| known[&bits(point)]).collect()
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
        let mut by_receiver = vec![Vec::new(); receivers.len()];
        for metric in metrics(emissions) {
            let emissions: Vec<&Emission> = emissions.iter().filter(|emission| emission.metric == metric).collect();
            let judged = Vec::from_iter(receivers.iter().map(|receiver| (receiver, receiver.judge(stage, metric))));
            let readings = self.read_metric(stage, scene, &emissions, &judged);
            for ((of_receiver, receiver), mut reading) in by_receiver.iter_mut().zip(receivers).zip(readings) {
                for judge in reading.judge.of_some_sources() {
                    let some = judged_by(&judge, stage, &emissions);
                    if !some.is_empty() {
                        reading.parts.extend(self.read_metric(stage, scene, &some, &[(receiver, judge)]));
                    }
                }
                of_receiver.push(reading);
            }
        }
        by_receiver.into_iter().flatten().collect()
    }

    /// A reading with its levels computed again at the same spots, from some emissions of its metric.
    pub fn read_again(&mut self, stage: &Stage, scene: &Scene, emissions: &[&Emission], reading: &Reading) -> Reading {
        let level = self.levels(scene, &judged_by(&reading.judge, stage, emissions), &[reading.point()])[0];
        let parts = reading.parts.iter().map(|part| self.read_again(stage, scene, emissions, part)).collect();
        Reading { level, parts, ..reading.clone() }
    }

    /// The reading of each of some receivers, from some emissions of one metric.
    fn read_metric(
        &mut self,
        stage: &Stage,
        scene: &Scene,
        emissions: &[&Emission],
        receivers: &[(&Receiver, Judge)],
    ) -> Vec<Reading> {
        let points = receivers.iter().flat_map(|(receiver, _)| {
            receiver.fixed_spots().iter().map(move |&spot| ReceiverPoint::of(receiver, spot))
        });
        let mut levels = self.levels(scene, emissions, &Vec::from_iter(points)).into_iter();
        let mut readings = Vec::new();
        for (receiver, judge) in receivers {
            let at_fixed_spots = Vec::from_iter(receiver.fixed_spots().iter().copied().zip(&mut levels));
            let sides = self.sides(scene, emissions, receiver);
            let (spot, level) =
                loudest(&Vec::from_iter(at_fixed_spots.iter().copied().chain(sides.iter().map(|side| side.1))));
            let floors = at_fixed_spots.chunk_by(|a, b| a.0.height == b.0.height).map(loudest);
            readings.push(Reading {
                stage: stage.id.clone(),
                receiver: receiver.id.clone(),
                spot,
                metric: emissions[0].metric,
                level,
                label: receiver.label.clone(),
                judge: judge.clone(),
                scatter: Scatter::of(emissions),
                contributions: Vec::new(),
                floors: if matches!(receiver.kind, Kind::Facade) { floors.collect() } else { Vec::new() },
                sides: if sides.len() > 1 { sides } else { Vec::new() },
                parts: Vec::new(),
            });
        }
        let energies = self.energies(scene, emissions, &Vec::from_iter(readings.iter().map(Reading::point)));
        for (index, reading) in readings.iter_mut().enumerate() {
            reading.contributions = by_source(emissions.iter().zip(&energies).map(|(e, all)| (&e.source, all[index])));
        }
        readings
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

/// The emissions of the sources that a judge looks at.
fn judged_by<'a>(judge: &Judge, stage: &Stage, emissions: &[&'a Emission]) -> Vec<&'a Emission> {
    let named = judge.sources.as_ref().map(|ids| stage.sources_named(ids));
    let is_judged = |emission: &&Emission| named.as_ref().is_none_or(|named| named.contains(&emission.source));
    emissions.iter().copied().filter(is_judged).collect()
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

/// A point as a key for what is known there.
fn bits(point: &ReceiverPoint) -> [u64; 4] {
    let [x, y, height] = [point.spot.at.x, point.spot.at.y, point.spot.height].map(f64::to_bits);
    [x, y, height, FxBuildHasher.hash_one(point.facade)]
}
