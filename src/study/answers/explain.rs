//! A level taken apart, term by term, for a reader with a calculator.

use super::bands::{self, Row};
use super::path_contributions::{self, PathContribution};
use super::terms::{Passage, propagation_terms};
use crate::acoustics::level::{Energy, Level};
use crate::acoustics::losses::Losses;
use crate::engine::exact::attenuation::Attenuation;
use crate::engine::exact::path::{Path, trace};
use crate::engine::exact::{Piece, pieces};
use crate::engine::pattern::Pattern;
use crate::engine::reflections::ImageSource;
use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::reflector::Reflector;
use crate::site::{Site, Spot};
use crate::study::emission::{Emission, Outlet, Term, emissions};
use crate::study::levels::reading::Reading;
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::Receiver;
use crate::study::levels::scene::Scene;

/// One metric's level at one place.
pub struct Explanation {
    pub reading: Reading,
    pub accounts: Vec<Account>,
}

/// The calculation of one emission at the receiver, direct or by one reflector. Its terms add up to its level.
pub struct Account {
    pub source: Id,
    /// Whether it is the virtual point source of something in a tunnel.
    pub is_beam: bool,
    /// The surface by which the sound leaves an enclosure; None for a source in the open.
    pub outlet: Option<Outlet>,
    /// The id of the barrier or building that reflects it.
    pub reflector: Option<Id>,
    /// The delay of an open charge.
    pub delay: Option<usize>,
    pub terms: Vec<Term>,
    pub level: Level,
    pub pieces: usize,
    /// The losses of all the pieces, weighted by energy.
    pub losses: Losses,
    /// The standard's table of terms; empty for the papers' method.
    pub bands: Vec<Row>,
    /// The paths over, round and through the screen, each with its share of the account's energy.
    pub contributions: Vec<(PathContribution, f64)>,
    /// The piece whose path is loudest, and that path.
    pub start: Spot,
    pub path: Path,
    pub attenuation: Attenuation,
    /// The id of the barrier or building that governs the screening of that path.
    pub obstacle: Option<Id>,
    /// An open charge's peak overpressure without screening, Pa.
    pub peak_pa: Option<f64>,
}

/// One path of a source's sound.
pub struct Share<'a> {
    pub account: &'a Account,
    pub contribution: PathContribution,
    pub level: Level,
    /// The path's share of all the energy that arrives from the source.
    pub share: f64,
}

impl Explanation {
    /// The paths of one source, loudest first.
    pub fn paths(&self, source: &Id) -> Vec<Share<'_>> {
        let accounts = || self.accounts.iter().filter(|account| account.source == *source);
        let total: Energy = accounts().map(|account| account.level.energy()).sum();
        let mut paths = Vec::new();
        for account in accounts() {
            for &(contribution, share) in &account.contributions {
                let energy = account.level.energy() * share;
                paths.push(Share { account, contribution, level: energy.level(), share: energy.0 / total.0 });
            }
        }
        paths.sort_by(|a, b| b.share.total_cmp(&a.share));
        paths
    }
}

impl Account {
    /// Phrases for the sound's route, as far as they apply: the enclosure's surface, the virtual source, the reflector.
    pub fn route(&self) -> Vec<Phrase> {
        let outlet = self.outlet.as_ref().map(|outlet| outlet.part.phrase());
        let beam = self.is_beam.then(|| say!("virtual-source"));
        let reflector = self.reflector.as_ref().map(|id| say!("reflected-by", id));
        [outlet, beam, reflector].into_iter().flatten().collect()
    }

    /// The account's title: its source, with any delay and the sound's route.
    pub fn title(&self) -> Phrase {
        let source = &self.source;
        let route = self.route();
        if let Some(Outlet { house, .. }) = &self.outlet {
            return say!("source-by-house", way = Phrase::List(route), source, house);
        }
        let delay = self.delay.map(|delay| say!("delay", delay));
        let remarks = Vec::from_iter(delay.into_iter().chain(route));
        if remarks.is_empty() { (**source).into() } else { say!("source-by-way", way = Phrase::List(remarks), source) }
    }
}

impl Share<'_> {
    pub fn title(&self) -> Phrase {
        let mut parts = self.account.route();
        if self.contribution != PathContribution::Straight || parts.is_empty() {
            parts.push(self.contribution.phrase());
        }
        Phrase::List(parts)
    }
}

/// Every metric of a stage at a receiver's loudest place.
pub fn explain(
    study: &Study,
    receiver_levels: &mut ReceiverLevels,
    stage: &Stage,
    receiver: &Receiver,
) -> Vec<Explanation> {
    let scene = Scene::of(study, stage);
    let emissions = emissions(study, stage);
    let readings = receiver_levels.read(stage, &scene, &emissions, std::slice::from_ref(receiver));
    readings.into_iter().map(|reading| of_reading(stage, &scene.site, &emissions, reading)).collect()
}

/// The accounts of a reading, loudest first.
pub fn of_reading(stage: &Stage, site: &Site, emissions: &[Emission], reading: Reading) -> Explanation {
    let mut accounts = Vec::new();
    for emission in emissions.iter().filter(|emission| emission.metric == reading.metric) {
        let route = &emission.route;
        let receiver = reading.spot;
        let direct = pieces(site, route.transfer(), None, receiver);
        accounts.push(account(stage, site, emission, None, route.pattern(), &direct, receiver));
        for ImageSource { reflector, pieces, pattern } in
            route.reflections().image_sources(site, receiver, reading.point().facade)
        {
            accounts.push(account(stage, site, emission, Some(reflector), pattern.as_ref(), &pieces, receiver));
        }
    }
    accounts.sort_by(|a, b| b.level.0.total_cmp(&a.level.0));
    Explanation { reading, accounts }
}

fn account(
    stage: &Stage,
    site: &Site,
    emission: &Emission,
    reflector: Option<&Reflector>,
    pattern: Option<&Pattern>,
    pieces: &[Piece],
    receiver: Spot,
) -> Account {
    let transfer = emission.route.transfer();
    let context = transfer.context(site, reflector);
    let losses = Losses::weighted(pieces.iter().map(|p| (p.share, p.losses)));
    let loudest = pieces.iter().max_by(|a, b| a.energy().total_cmp(&b.energy()));
    let start = loudest.map_or_else(|| transfer.shape.middle(&site.terrain), |piece| piece.spot);
    let path = trace(site, context, start, receiver).expect("a piece has a path");
    let attenuation = Attenuation::of(site, context, &path);
    let passage = Passage { emission, reflector, pattern, losses, path: &path, attenuation: &attenuation };
    let terms = [emission.terms.clone(), propagation_terms(site, &passage, receiver)].concat();
    let id = |obstacle: usize| site.obstacles.get(obstacle).id.clone();
    let charge =
        stage.charges.find(&emission.source).filter(|_| emission.metric == Metric::ChargeLp && reflector.is_none());
    Account {
        source: emission.source.clone(),
        is_beam: matches!(pattern, Some(Pattern::Beam(_))),
        outlet: emission.outlet.clone(),
        reflector: reflector.map(|reflector| id(reflector.obstacles[0])),
        delay: emission.metric.adds_pressures().then_some(emission.event),
        level: Level(terms.iter().map(|term| term.db).sum()),
        terms,
        pieces: pieces.len(),
        losses,
        bands: bands::table(site, &passage, pieces, receiver),
        contributions: path_contributions::shares(site, context, pieces, receiver),
        start,
        obstacle: attenuation.edge().and_then(|edge| edge.obstacle).map(id),
        peak_pa: charge
            .map(|charge| charge.cover.peak_overpressure(1000.0 * charge.charge_kg) / path.sight.length.max(1.0)),
        path,
        attenuation,
    }
}
