//! Levels at receivers, by the exact engine, with their limits.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::fields::key;
use super::listeners::{Kind, Listener, listeners};
use super::scatter::Scatter;
use crate::acoustics::level::{Energy, Level};
use crate::digest::Digest;
use crate::model::Study;
use crate::model::items::Id;
use crate::model::landscape::SiteDigest;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::{Site, Spot};
use crate::study::emission::{Emission, emissions, metrics};

/// The most factors that are remembered; beyond it they are forgotten and computed again as needed.
const MOST_REMEMBERED: usize = 4_000_000;

/// One metric at one listener in one stage.
#[derive(Clone, Debug)]
pub struct Reading {
    pub stage: Id,
    pub receiver: Id,
    /// Where it is loudest.
    pub spot: Spot,
    pub metric: Metric,
    pub level: Level,
    pub limit_db: Option<f64>,
    /// The chance that one blast exceeds the limit.
    pub probability: Option<f64>,
    /// Each source's level there, loudest first.
    pub contributions: Vec<(Id, Level)>,
    /// For a building, the loudest spot of each floor; else empty.
    pub floors: Vec<(Spot, Level)>,
}

impl Reading {
    /// The limit less the level as it is printed, so a table never shows an exceedance of 0.00 dB.
    pub fn margin_db(&self) -> Option<f64> {
        self.limit_db.map(|limit| ((limit - (self.level.0 * 100.0).round() / 100.0) * 100.0).round() / 100.0)
    }

    pub fn exceeds(&self) -> bool {
        self.margin_db().is_some_and(|margin| margin < 0.0)
    }
}

/// Computes levels at points, and remembers each factor at each point for the stages that follow.
pub struct Meter<'a> {
    study: &'a Study,
    known: HashMap<Digest, HashMap<[u64; 3], f64>>,
}

/// A stage's site, with its fingerprint.
pub struct Scene {
    pub site: Arc<Site>,
    digest: SiteDigest,
}

impl Scene {
    pub fn of(study: &Study, stage: &Stage) -> Self {
        Self { site: study.landscape.site(stage), digest: study.landscape.site_digest(stage) }
    }
}

impl<'a> Meter<'a> {
    pub fn new(study: &'a Study) -> Self {
        Self { study, known: HashMap::new() }
    }

    /// The product of an emission's factors at each spot.
    fn transfers(&mut self, scene: &Scene, emission: &Emission, spots: &[Spot]) -> Vec<f64> {
        if self.known.values().map(HashMap::len).sum::<usize>() > MOST_REMEMBERED {
            self.known.clear();
        }
        let bits = |spot: &Spot| [spot.at.x, spot.at.y, spot.height].map(f64::to_bits);
        let mut products = vec![1.0; spots.len()];
        for keyed in emission.route.factors() {
            let known = self.known.entry(key(scene.digest, keyed)).or_default();
            let missing: Vec<&Spot> = spots.iter().filter(|spot| !known.contains_key(&bits(spot))).collect();
            known.extend(
                missing.par_iter().map(|spot| (bits(spot), keyed.factor.at(&scene.site, **spot))).collect::<Vec<_>>(),
            );
            products.iter_mut().zip(spots).for_each(|(product, spot)| *product *= known[&bits(spot)]);
        }
        products
    }

    /// The level of some emissions of one metric at each spot.
    pub fn levels(&mut self, scene: &Scene, emissions: &[&Emission], spots: &[Spot]) -> Vec<Level> {
        let energies = self.energies(scene, emissions, spots);
        let at = |spot: usize| {
            emissions[0].metric.combine(emissions.iter().zip(&energies).map(|(e, all)| (e.event, all[spot])))
        };
        (0..spots.len()).map(at).collect()
    }

    fn energies(&mut self, scene: &Scene, emissions: &[&Emission], spots: &[Spot]) -> Vec<Vec<Energy>> {
        let of = |emission: &&Emission| {
            let energy = emission.level().energy();
            self.transfers(scene, emission, spots).into_iter().map(|transfer| energy * transfer).collect()
        };
        emissions.iter().map(of).collect()
    }

    /// Every listener's reading of every metric of a stage, listener by listener.
    pub fn read_stage(&mut self, stage: &Stage) -> Vec<Reading> {
        let scene = Scene::of(self.study, stage);
        self.read(stage, &scene, &emissions(self.study, stage), &listeners(self.study, stage, &scene.site))
    }

    pub fn read(
        &mut self,
        stage: &Stage,
        scene: &Scene,
        emissions: &[Emission],
        listeners: &[Listener],
    ) -> Vec<Reading> {
        let spots: Vec<Spot> = listeners.iter().flat_map(|listener| &listener.spots).copied().collect();
        let mut readings = Vec::new();
        for metric in metrics(emissions) {
            let emissions: Vec<&Emission> = emissions.iter().filter(|emission| emission.metric == metric).collect();
            let mut levels = self.levels(scene, &emissions, &spots).into_iter();
            let heard = |listener: &Listener| listener.spots.iter().copied().zip(&mut levels).collect::<Vec<_>>();
            let heard: Vec<_> = listeners.iter().map(heard).collect();
            let peaks: Vec<_> =
                listeners.iter().zip(&heard).map(|(l, heard)| self.peak(scene, &emissions, l, heard)).collect();
            let energies = self.energies(scene, &emissions, &peaks.iter().map(|peak| peak.0).collect::<Vec<_>>());
            let scatter = Scatter::of(&emissions);
            for (index, (listener, (spot, level))) in listeners.iter().zip(peaks).enumerate() {
                let limit_db = listener.limit(stage, metric);
                let floors = heard[index].chunk_by(|a, b| a.0.height == b.0.height).map(loudest);
                readings.push((
                    index,
                    Reading {
                        stage: stage.id.clone(),
                        receiver: listener.id.clone(),
                        spot,
                        metric,
                        level,
                        limit_db,
                        probability: scatter.zip(limit_db).map(|(scatter, limit)| scatter.chance(level.0 - limit)),
                        contributions: by_source(
                            emissions.iter().zip(&energies).map(|(e, all)| (&e.source, all[index])),
                        ),
                        floors: if matches!(listener.kind, Kind::Facade) { floors.collect() } else { Vec::new() },
                    },
                ));
            }
        }
        readings.sort_by_key(|(index, _)| *index);
        readings.into_iter().map(|(_, reading)| reading).collect()
    }

    /// The loudest place of a listener, given the levels at its spots.
    fn peak(
        &mut self,
        scene: &Scene,
        emissions: &[&Emission],
        listener: &Listener,
        heard: &[(Spot, Level)],
    ) -> (Spot, Level) {
        let first = loudest(heard);
        let closer = listener.closer_to(first.0);
        if closer.is_empty() {
            return first;
        }
        let levels = self.levels(scene, emissions, &closer);
        loudest(&closer.into_iter().zip(levels).chain([first]).collect::<Vec<_>>())
    }
}

fn loudest(heard: &[(Spot, Level)]) -> (Spot, Level) {
    *heard.iter().max_by(|a, b| a.1.0.total_cmp(&b.1.0)).expect("a listener has a spot")
}

/// Joins the emissions of each source, which follow one another, and sorts the sources.
fn by_source<'a>(energies: impl Iterator<Item = (&'a Id, Energy)>) -> Vec<(Id, Level)> {
    let energies: Vec<_> = energies.collect();
    let sum = |parts: &[(&Id, Energy)]| (parts[0].0.clone(), parts.iter().map(|part| part.1).sum::<Energy>().level());
    let mut levels: Vec<_> = energies.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
    levels.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
    levels
}
