//! Levels at receivers, by the exact engine, with their limits.

use super::boundary::{loudest, loudest_spots};
use super::judgement::Judge;
use super::reading::Reading;
use super::receivers::{Kind, Receiver, ReceiverPoint, receivers};
use super::scatter::Scatter;
use super::scene::Scene;
use super::transfers::Transfers;
use crate::acoustics::level::{Energy, Level};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::emission::{Emission, emissions, metrics};

/// Reads the receivers of a study's stages, from transfers that all the stages share.
#[derive(Default)]
pub struct ReceiverLevels<'a> {
    pub transfers: Transfers<'a>,
}

impl ReceiverLevels<'_> {
    /// The level of some emissions of one metric at each point.
    pub fn levels(&mut self, scene: &Scene, emissions: &[&Emission], points: &[ReceiverPoint]) -> Vec<Level> {
        self.transfers.levels(scene, emissions, points)
    }

    /// Every receiver's reading of every metric of a stage, receiver by receiver.
    pub fn read_stage(&mut self, study: &Study, stage: &Stage) -> Vec<Reading> {
        let scene = Scene::of(study, stage);
        self.read(stage, &scene, &emissions(study, stage), &receivers(study, stage, &scene.site))
    }

    /// The readings of some emissions in a stage that a limit judges and that are wanted, metric by metric.
    pub fn read_judged(
        &mut self,
        study: &Study,
        stage: &Stage,
        emissions: &[Emission],
        is_wanted: impl Fn(&Id, Metric) -> bool,
    ) -> Vec<Reading> {
        let scene = Scene::of(study, stage);
        let all = receivers(study, stage, &scene.site);
        let of_metric = |metric| {
            let wanted = all.iter().filter(|receiver| is_wanted(&receiver.id, metric));
            let bound = wanted.filter(|receiver| !receiver.judge(stage, metric).limits.is_empty());
            let emissions = emissions.iter().filter(|emission| emission.metric == metric);
            self.read(stage, &scene, &Vec::from_iter(emissions.cloned()), &Vec::from_iter(bound.cloned()))
        };
        metrics(emissions).into_iter().flat_map(of_metric).collect()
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
            let sides = loudest_spots(&mut self.transfers, scene, emissions, receiver);
            let candidates = at_fixed_spots.iter().copied().chain(sides.iter().map(|side| side.1));
            let (spot, level) = loudest(candidates).expect("a receiver has a spot");
            let floors = at_fixed_spots.chunk_by(|a, b| a.0.height == b.0.height);
            let floors = floors.filter_map(|floor| loudest(floor.iter().copied()));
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
        let energies = self.transfers.energies(scene, emissions, &Vec::from_iter(readings.iter().map(Reading::point)));
        for (index, reading) in readings.iter_mut().enumerate() {
            reading.contributions = by_source(emissions.iter().zip(&energies).map(|(e, all)| (&e.source, all[index])));
        }
        readings
    }
}

/// The emissions of the sources that a judge looks at.
fn judged_by<'a>(judge: &Judge, stage: &Stage, emissions: &[&'a Emission]) -> Vec<&'a Emission> {
    let named = judge.sources.as_ref().map(|ids| stage.sources_named(ids));
    let is_judged = |emission: &&Emission| named.as_ref().is_none_or(|named| named.contains(&emission.source));
    emissions.iter().copied().filter(is_judged).collect()
}

/// Each source's level, loudest first. The energies of one source must follow one another.
fn by_source<'a>(energies: impl Iterator<Item = (&'a Id, Energy)>) -> Vec<(Id, Level)> {
    let energies: Vec<_> = energies.collect();
    let sum = |parts: &[(&Id, Energy)]| (parts[0].0.clone(), parts.iter().map(|part| part.1).sum::<Energy>().level());
    let mut levels: Vec<_> = energies.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
    levels.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
    levels
}
