//! A level taken apart, term by term, for a reader with a calculator.

use super::bands::{self, Row};
use super::strands::{self, Strand};
use super::terms::{Passage, on_the_way};
use crate::acoustics::level::{Energy, Level};
use crate::acoustics::losses::Losses;
use crate::engine::exact::path::{Path, trace};
use crate::engine::exact::price::Price;
use crate::engine::exact::{Piece, pieces};
use crate::engine::pattern::Pattern;
use crate::engine::reflections::Echo;
use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::mirror::Mirror;
use crate::site::{Site, Spot};
use crate::study::emission::{Emission, Outlet, Term, emissions};
use crate::study::levels::listeners::Listener;
use crate::study::levels::meter::{Meter, Reading};
use crate::study::levels::scene::Scene;

/// One metric's level at one place.
pub struct Explanation {
    pub reading: Reading,
    pub accounts: Vec<Account>,
}

/// One emission's way to the receiver, direct or by one mirror. Its terms add up to its level.
pub struct Account {
    pub source: Id,
    /// Whether it is the virtual point source of something in a tunnel.
    pub is_beam: bool,
    /// None for a source in the open.
    pub outlet: Option<Outlet>,
    /// The id of the barrier or building that reflects it.
    pub reflector: Option<Id>,
    /// The delay of an open charge.
    pub delay: Option<usize>,
    pub terms: Vec<Term>,
    pub level: Level,
    pub pieces: usize,
    /// Of all the pieces, weighted by energy.
    pub losses: Losses,
    /// The standard's table of terms; empty for the papers' method.
    pub bands: Vec<Row>,
    /// The ways that it takes past the screen, each with its share of its level.
    pub strands: Vec<(Strand, f64)>,
    /// The piece whose path is loudest, and that path.
    pub start: Spot,
    pub path: Path,
    pub price: Price,
    /// The id of the barrier or building that governs it.
    pub obstacle: Option<Id>,
    /// An open charge's peak overpressure without screening, Pa.
    pub peak_pa: Option<f64>,
}

/// One path of a source's sound.
pub struct Share<'a> {
    pub account: &'a Account,
    pub strand: Strand,
    pub level: Level,
    /// Of all that arrives from the source.
    pub share: f64,
}

impl Explanation {
    /// The paths of one source, loudest first.
    pub fn paths(&self, source: &Id) -> Vec<Share<'_>> {
        let own = || self.accounts.iter().filter(|account| account.source == *source);
        let total: Energy = own().map(|account| account.level.energy()).sum();
        let mut paths = Vec::new();
        for (account, &(strand, share)) in own().flat_map(|a| a.strands.iter().map(move |strand| (a, strand))) {
            let energy = account.level.energy() * share;
            paths.push(Share { account, strand, level: energy.level(), share: energy.0 / total.0 });
        }
        paths.sort_by(|a, b| b.share.total_cmp(&a.share));
        paths
    }
}

impl Account {
    /// The part of its enclosure that it leaves by, or that it is a beam, and the wall that reflects it.
    pub fn way(&self) -> Vec<Phrase> {
        let outlet = self.outlet.as_ref().map(|outlet| outlet.part.phrase());
        let beam = self.is_beam.then(|| say!("virtual-source"));
        let reflector = self.reflector.as_ref().map(|id| say!("reflected-by", id));
        [outlet, beam, reflector].into_iter().flatten().collect()
    }

    /// Its source, and by which way the sound comes.
    pub fn title(&self) -> Phrase {
        let (source, way) = (&self.source, self.way());
        if let Some(Outlet { house, .. }) = &self.outlet {
            return say!("source-by-house", way = Phrase::List(way), source, house);
        }
        let delay = self.delay.map(|delay| say!("delay", delay));
        match Vec::from_iter(delay.into_iter().chain(way)) {
            way if way.is_empty() => (**source).into(),
            way => say!("source-by-way", way = Phrase::List(way), source),
        }
    }
}

impl Share<'_> {
    pub fn title(&self) -> Phrase {
        let mut parts = self.account.way();
        parts.extend((self.strand != Strand::Straight || parts.is_empty()).then(|| self.strand.phrase()));
        Phrase::List(parts)
    }
}

/// Every metric of a stage at a listener's loudest place.
pub fn explain(study: &Study, meter: &mut Meter, stage: &Stage, listener: &Listener) -> Vec<Explanation> {
    let (scene, emissions) = (Scene::of(study, stage), emissions(study, stage));
    let readings = meter.read(stage, &scene, &emissions, std::slice::from_ref(listener));
    readings.into_iter().map(|reading| of_reading(stage, &scene.site, &emissions, reading)).collect()
}

/// The accounts of a reading, loudest first.
pub fn of_reading(stage: &Stage, site: &Site, emissions: &[Emission], reading: Reading) -> Explanation {
    let mut accounts = Vec::new();
    for emission in emissions.iter().filter(|emission| emission.metric == reading.metric) {
        let (route, receiver) = (&emission.route, reading.spot);
        let direct = pieces(site, route.transfer(), None, receiver);
        accounts.push(account(stage, site, emission, (None, route.pattern(), &direct), receiver));
        for Echo { mirror, pieces, pattern } in route.reflections().echoes(site, receiver, reading.ear().facade) {
            accounts.push(account(stage, site, emission, (Some(mirror), pattern.as_ref(), &pieces), receiver));
        }
    }
    accounts.sort_by(|a, b| b.level.0.total_cmp(&a.level.0));
    Explanation { reading, accounts }
}

fn account(
    stage: &Stage,
    site: &Site,
    emission: &Emission,
    (mirror, pattern, pieces): (Option<&Mirror>, Option<&Pattern>, &[Piece]),
    receiver: Spot,
) -> Account {
    let transfer = emission.route.transfer();
    let (journey, losses) =
        (transfer.journey(site, mirror), Losses::weighted(pieces.iter().map(|p| (p.share, p.losses))));
    let loudest = pieces.iter().max_by(|a, b| a.energy().total_cmp(&b.energy()));
    let start = loudest.map_or_else(|| transfer.shape.middle(&site.terrain), |piece| piece.spot);
    let path = trace(site, journey, start, receiver).expect("a piece has a path");
    let price = Price::of(site, journey, &path);
    let passage = Passage { emission, mirror, pattern, losses, path: &path, price: &price };
    let terms = [emission.terms.clone(), on_the_way(site, &passage, receiver)].concat();
    let id = |obstacle: usize| site.obstacles.get(obstacle).id.clone();
    let charge =
        stage.charges.find(&emission.source).filter(|_| emission.metric == Metric::ChargeLp && mirror.is_none());
    Account {
        source: emission.source.clone(),
        is_beam: matches!(pattern, Some(Pattern::Beam(_))),
        outlet: emission.outlet.clone(),
        reflector: mirror.map(|mirror| id(mirror.obstacles[0])),
        delay: emission.metric.adds_pressures().then_some(emission.event),
        level: Level(terms.iter().map(|term| term.db).sum()),
        terms,
        pieces: pieces.len(),
        losses,
        bands: bands::table(site, &passage, pieces, receiver),
        strands: strands::shares(site, journey, pieces, receiver),
        start,
        obstacle: price.edge().and_then(|edge| edge.obstacle).map(id),
        peak_pa: charge
            .map(|charge| charge.cover.peak_overpressure(1000.0 * charge.charge_kg) / path.sight.length.max(1.0)),
        path,
        price,
    }
}
