//! What each source of a stage emits: a level at 1 m, and the factors that carry it to a receiver.
//!
//! [`emissions`] gathers machines and traffic from [`works`], tunnel blasts from [`blast`] and open charges from
//! [`charge`]. [`inside`] brings machines and traffic in a tunnel to its mouth, and [`housing`] replaces a source in an
//! enclosure by the enclosure's surfaces.
//!
//! A level is kept as the list of its terms. The maps use their sum and `explain` prints them, so the two cannot differ.

pub mod blast;
pub mod charge;
pub mod housing;
mod inside;
mod works;

use std::sync::Arc;

use crate::acoustics::directivity::Directivity;
use crate::acoustics::level::{Energy, Level};
use crate::acoustics::range::Range;
use crate::digest::Digest;
use crate::engine::Factor;
use crate::engine::pattern::Pattern;
use crate::engine::reflections::Reflections;
use crate::engine::transfer::{PropagationModel, Transfer};
use crate::language::{Phrase, key_name, say};
use crate::model::Study;
use crate::model::enclosure::Part;
use crate::model::items::Id;
use crate::model::landscape::Propagation;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::shape::Shape;
use housing::Houses;

/// One source's part in one metric.
#[derive(Clone, Debug)]
pub struct Emission {
    pub source: Id,
    pub metric: Metric,
    /// The number of its event. Emissions of one event add up; of several events the loudest counts.
    pub event: usize,
    /// The terms that add up to the level at 1 m.
    pub terms: Vec<Term>,
    pub route: Route,
    /// The centre of the source itself, even if its sound leaves by an enclosure's surface.
    pub centre: geo::Coord,
    /// The surface by which the sound leaves an enclosure; None for a source in the open.
    pub outlet: Option<Outlet>,
    /// The equation that takes the level at 1 m to a receiver.
    pub formula: Reference,
    /// The scatter of measured about predicted levels, dB: the site's own, or else as published.
    pub sigma_db: Option<f64>,
    /// The inputs that have a measured range, with their values.
    pub inputs: Vec<(Range, f64)>,
    /// The distances at which the model was measured.
    pub distances: Option<Range>,
}

/// The part of an enclosure by which a source's sound leaves it.
#[derive(Clone, Debug)]
pub struct Outlet {
    pub house: Id,
    pub part: Part,
    /// The number of leading terms that the emissions of all the enclosure's parts have in common.
    pub shared_terms: usize,
}

/// One line of a calculation.
#[derive(Clone, Debug)]
pub struct Term {
    pub name: Phrase,
    /// The formula with its numbers, or the key that gave it.
    pub working: Phrase,
    pub db: f64,
    pub reference: Reference,
}

/// Where a formula comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reference {
    Yoshinaga(&'static str),
    Utsugi(&'static str),
    Koide(&'static str),
    Fujimoto(&'static str),
    Kobayashi(&'static str),
    /// A term of ISO 9613-2, by its symbol.
    Iso(&'static str),
    /// A standard or a chart, by name.
    Other(&'static str),
    /// A figure of the scenario.
    Given,
    Ours,
}

/// The factors between a source and a receiver: the transfer times the pattern, plus the reflections.
#[derive(Clone, Debug)]
pub struct Route {
    pub transfer: Arc<Keyed>,
    pub pattern: Option<Arc<Keyed>>,
    pub reflections: Arc<Keyed>,
}

/// A factor with its fingerprint, which leaves out the site.
#[derive(Debug)]
pub struct Keyed {
    pub factor: Factor,
    pub digest: Digest,
}

/// What a source's emission may depend on beside the source.
struct Setting<'a> {
    stage: &'a Stage,
    propagation: &'a Propagation,
    houses: &'a Houses<'a>,
}

/// Every emission of a stage, source by source.
pub fn emissions(study: &Study, stage: &Stage) -> Vec<Emission> {
    let setting = Setting { stage, propagation: &study.landscape.propagation, houses: &Houses::of(study, stage) };
    let mut all = Vec::new();
    all.extend(stage.units.iter().flat_map(|unit| works::unit(&setting, unit)));
    all.extend(stage.traffic.iter().flat_map(|traffic| works::traffic(&setting, traffic)));
    for (event, item) in stage.blasts.iter().enumerate() {
        let Some(tunnel) = stage.tunnels.find(&item.tunnel) else { continue };
        all.extend(blast::emissions(&item.id, item, tunnel, event));
        all.extend(blast::of_rounds(&item.id, item, tunnel, blast::averaging_hours(stage)));
    }
    all = setting.houses.let_out(all);
    all.extend(stage.charges.iter().flat_map(charge::emissions));
    // A machine that is switched off, or a road without traffic, emits nothing.
    all.retain(|emission| emission.level().0.is_finite());
    all
}

/// The metrics that some emissions give, in order.
pub fn metrics(emissions: &[Emission]) -> Vec<Metric> {
    Metric::ALL.into_iter().filter(|&metric| emissions.iter().any(|emission| emission.metric == metric)).collect()
}

/// The level at each place, from the [`Emission::energies`] of some emissions of one metric.
pub fn combined(emissions: &[&Emission], energies: &[Vec<Energy>]) -> Vec<Level> {
    let of_events = emissions.iter().map(|emission| emission.event).zip(energies);
    emissions[0].metric.combine_at_each(energies[0].len(), of_events)
}

impl Emission {
    /// The energy that arrives at each of some places, from the `values` of the emission's factors there.
    pub fn energies(&self, places: usize, reflects: bool, mut values: impl FnMut(&Keyed) -> Vec<f64>) -> Vec<Energy> {
        let mut shares = vec![1.0; places];
        let energy = self.level().energy();
        for keyed in self.route.factors() {
            for (share, factor) in shares.iter_mut().zip(values(keyed)) {
                *share *= factor;
            }
        }
        if reflects {
            for (share, reflected) in shares.iter_mut().zip(values(&self.route.reflections)) {
                *share += reflected;
            }
        }
        shares.into_iter().map(|share| energy * share).collect()
    }

    fn new(source: &Id, metric: Metric, terms: Vec<Term>, route: Route, formula: Reference) -> Self {
        Self {
            source: source.clone(),
            metric,
            event: 0,
            terms,
            centre: route.transfer().shape.centre(),
            route,
            outlet: None,
            formula,
            sigma_db: None,
            inputs: vec![],
            distances: None,
        }
    }

    /// The level at 1 m.
    pub fn level(&self) -> Level {
        Level(self.terms.iter().map(|term| term.db).sum())
    }
}

impl Term {
    pub fn new(name: Phrase, working: impl Into<Phrase>, db: f64, reference: Reference) -> Self {
        Self { name, working: working.into(), db, reference }
    }

    /// The term from a power level to the level at 1 m in a half space.
    fn half_space(reference: Reference) -> Self {
        Self::new(say!("term-half-space"), "-8", crate::acoustics::HALF_SPACE_DB, reference)
    }

    fn door(key: &str, loss_db: f64) -> Self {
        Self::new(say!("term-door"), key_name(key), -loss_db, Reference::Given)
    }
}

impl Reference {
    pub fn phrase(self) -> Phrase {
        let cite = |author: &str, part: &str| {
            let (kind, number) = part.split_once(' ').unwrap_or_default();
            say!(
                "citation",
                author = Phrase::named("author", author),
                kind = Phrase::named("part", kind.trim_end_matches('.')),
                number
            )
        };
        match self {
            Reference::Yoshinaga(part) => cite("Yoshinaga", part),
            Reference::Utsugi(part) => cite("Utsugi", part),
            Reference::Koide(part) => cite("Koide", part),
            Reference::Fujimoto(part) => cite("Fujimoto", part),
            Reference::Kobayashi(part) => cite("Kobayashi", part),
            Reference::Iso(symbol) => format!("ISO 9613-2 {symbol}").into(),
            Reference::Other(name) => Phrase::named("author", name),
            Reference::Given => say!("reference-given"),
            Reference::Ours => say!("reference-ours"),
        }
    }
}

impl Keyed {
    fn new(factor: Factor) -> Arc<Self> {
        Arc::new(Self { digest: Digest::of(&factor), factor })
    }
}

impl Route {
    fn new(shape: Shape, model: PropagationModel, directivity: Option<&Directivity>) -> Self {
        let centre = shape.centre();
        Self::of(
            Transfer::new(shape, model),
            directivity.map(|table| Pattern::Directivity { centre, table: table.clone() }),
        )
    }

    fn of(transfer: Transfer, pattern: Option<Pattern>) -> Self {
        let reflections = Factor::Reflections(Reflections { transfer: transfer.clone(), pattern: pattern.clone() });
        let transfer = Keyed::new(Factor::Transfer(transfer));
        let pattern = pattern.map(Factor::Pattern).map(Keyed::new);
        let digest = transfer.digest.and(pattern.as_ref().unwrap_or(&transfer).digest);
        Self { transfer, pattern, reflections: Arc::new(Keyed { factor: reflections, digest }) }
    }

    /// The factors of the direct path: the transfer, and the pattern if there is one.
    pub fn factors(&self) -> impl Iterator<Item = &Arc<Keyed>> {
        std::iter::once(&self.transfer).chain(&self.pattern)
    }

    /// The factors that a stage needs: those of the direct path, and the reflections if anything in it `reflects`.
    pub fn factors_in(&self, reflects: bool) -> impl Iterator<Item = &Arc<Keyed>> {
        self.factors().chain(reflects.then_some(&self.reflections))
    }

    pub fn reflections(&self) -> &Reflections {
        match &self.reflections.factor {
            Factor::Reflections(reflections) => reflections,
            _ => unreachable!("a route is made with reflections"),
        }
    }

    pub fn transfer(&self) -> &Transfer {
        &self.reflections().transfer
    }

    pub fn pattern(&self) -> Option<&Pattern> {
        self.reflections().pattern.as_ref()
    }
}
