//! Levels at receivers, by the exact engine, with their limits.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::fields::key;
use super::judgement::{Judge, Judgement, Precision};
use super::listeners::{Compass, Kind, Listener, Side, listeners};
use super::scatter::Scatter;
use crate::acoustics::level::{Energy, Level};
use crate::digest::Digest;
use crate::model::Study;
use crate::model::items::Id;
use crate::model::landscape::{Landscape, SiteDigest};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::{Site, Spot};
use crate::study::emission::{Emission, Keyed, emissions, metrics};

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
    pub label: Option<String>,
    /// That of its stage.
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

/// A place to listen at.
#[derive(Clone, Copy)]
pub struct Ear<'a> {
    pub spot: Spot,
    /// The building whose façade it stands for.
    pub facade: Option<&'a str>,
}

impl Ear<'_> {
    fn of(listener: &Listener, spot: Spot) -> Ear<'_> {
        Ear { spot, facade: matches!(listener.kind, Kind::Facade).then_some(&listener.id) }
    }

    fn bits(&self) -> [u64; 4] {
        let [x, y, height] = [self.spot.at.x, self.spot.at.y, self.spot.height].map(f64::to_bits);
        [x, y, height, FxBuildHasher.hash_one(self.facade)]
    }
}

impl Reading {
    pub fn ear(&self) -> Ear<'_> {
        Ear { spot: self.spot, facade: (!self.floors.is_empty()).then_some(&self.receiver) }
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

    /// By how much the works may get louder.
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

/// Computes levels at points, and remembers each factor at each point for the stages that follow.
pub struct Meter<'a> {
    study: &'a Study,
    known: HashMap<Digest, HashMap<[u64; 4], f64>>,
}

/// A stage's site, with its fingerprint.
pub struct Scene {
    pub site: Arc<Site>,
    digest: SiteDigest,
}

impl Scene {
    pub fn of(study: &Study, stage: &Stage) -> Self {
        Self::in_landscape(&study.landscape, stage)
    }

    pub fn in_landscape(landscape: &Landscape, stage: &Stage) -> Self {
        Self { site: landscape.site(stage), digest: landscape.site_digest(stage) }
    }
}

impl<'a> Meter<'a> {
    pub fn new(study: &'a Study) -> Self {
        Self { study, known: HashMap::new() }
    }

    /// The share of an emission's energy that reaches each ear.
    fn transfers(&mut self, scene: &Scene, emission: &Emission, ears: &[Ear]) -> Vec<f64> {
        if self.known.values().map(HashMap::len).sum::<usize>() > MOST_REMEMBERED {
            self.known.clear();
        }
        let mut shares = vec![1.0; ears.len()];
        for keyed in emission.route.factors() {
            shares.iter_mut().zip(self.factors(scene, keyed, ears)).for_each(|(share, factor)| *share *= factor);
        }
        if !scene.site.mirrors.is_empty() {
            let echoes = self.factors(scene, &emission.route.reflections, ears);
            shares.iter_mut().zip(echoes).for_each(|(share, echo)| *share += echo);
        }
        shares
    }

    fn factors(&mut self, scene: &Scene, keyed: &Keyed, ears: &[Ear]) -> Vec<f64> {
        let known = self.known.entry(key(scene.digest, keyed)).or_default();
        let missing: Vec<&Ear> = ears.iter().filter(|ear| !known.contains_key(&ear.bits())).collect();
        let found = missing.par_iter().map(|ear| (ear.bits(), keyed.factor.at(&scene.site, ear.spot, ear.facade)));
        known.extend(found.collect::<Vec<_>>());
        ears.iter().map(|ear| known[&ear.bits()]).collect()
    }

    /// The level of some emissions of one metric at each spot.
    pub fn levels(&mut self, scene: &Scene, emissions: &[&Emission], ears: &[Ear]) -> Vec<Level> {
        let energies = self.energies(scene, emissions, ears);
        let at = |spot: usize| {
            emissions[0].metric.combine(emissions.iter().zip(&energies).map(|(e, all)| (e.event, all[spot])))
        };
        (0..ears.len()).map(at).collect()
    }

    fn energies(&mut self, scene: &Scene, emissions: &[&Emission], ears: &[Ear]) -> Vec<Vec<Energy>> {
        let of = |emission: &&Emission| {
            let energy = emission.level().energy();
            self.transfers(scene, emission, ears).into_iter().map(|transfer| energy * transfer).collect()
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
        let ears: Vec<Ear> = listeners.iter().flat_map(|l| l.spots.iter().map(move |&spot| Ear::of(l, spot))).collect();
        let mut readings = Vec::new();
        for metric in metrics(emissions) {
            let emissions: Vec<&Emission> = emissions.iter().filter(|emission| emission.metric == metric).collect();
            let mut levels = self.levels(scene, &emissions, &ears).into_iter();
            let heard = |listener: &Listener| listener.spots.iter().copied().zip(&mut levels).collect::<Vec<_>>();
            let heard: Vec<_> = listeners.iter().map(heard).collect();
            let sides: Vec<_> =
                listeners.iter().zip(&heard).map(|(l, heard)| self.sides(scene, &emissions, l, heard)).collect();
            let peak = |(heard, sides): (&Vec<_>, &Vec<(Compass, _)>)| {
                loudest(&Vec::from_iter(heard.iter().copied().chain(sides.iter().map(|side| side.1))))
            };
            let peaks: Vec<_> = heard.iter().zip(&sides).map(peak).collect();
            let at_peaks: Vec<Ear> =
                listeners.iter().zip(&peaks).map(|(listener, peak)| Ear::of(listener, peak.0)).collect();
            let energies = self.energies(scene, &emissions, &at_peaks);
            let scatter = Scatter::of(&emissions);
            for (index, (listener, (spot, level))) in listeners.iter().zip(peaks).enumerate() {
                let judge = listener.judge(stage, metric);
                let ceiling_db = judge.ceiling_db(stage.period.as_deref());
                let floors = heard[index].chunk_by(|a, b| a.0.height == b.0.height).map(loudest);
                readings.push((
                    index,
                    Reading {
                        stage: stage.id.clone(),
                        receiver: listener.id.clone(),
                        spot,
                        metric,
                        level,
                        label: listener.label.clone(),
                        period: stage.period.clone(),
                        judge,
                        sides: if sides[index].len() > 1 { sides[index].clone() } else { Vec::new() },
                        probability: scatter
                            .zip(ceiling_db)
                            .map(|(scatter, ceiling)| scatter.chance(level.0 - ceiling)),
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

    /// The loudest place of each side of a boundary, given the levels at its spots.
    fn sides(
        &mut self,
        scene: &Scene,
        emissions: &[&Emission],
        listener: &Listener,
        heard: &[(Spot, Level)],
    ) -> Vec<(Compass, (Spot, Level))> {
        let Kind::Boundary(sides, step) = &listener.kind else { return Vec::new() };
        let peak = |side: &Side| {
            let first = loudest(&heard[side.spots.clone()]);
            let closer = side.closer_to(first.0, *step);
            let levels =
                self.levels(scene, emissions, &Vec::from_iter(closer.iter().map(|&spot| Ear::of(listener, spot))));
            (side.facing, loudest(&closer.into_iter().zip(levels).chain([first]).collect::<Vec<_>>()))
        };
        sides.iter().map(peak).collect()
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
