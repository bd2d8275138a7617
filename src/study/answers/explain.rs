//! A level taken apart, term by term, for a reader with a calculator.

use crate::acoustics::diffraction::Curve;
use crate::acoustics::ground::Ground;
use crate::acoustics::level::{Level, decibels};
use crate::acoustics::losses::Losses;
use crate::choice::Choice;
use crate::engine::exact::papers::{Price, price};
use crate::engine::exact::path::{Path, trace};
use crate::engine::exact::pieces;
use crate::engine::pattern::Pattern;
use crate::language::{Phrase, figure, phrase};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::{Site, Spot};
use crate::study::emission::{Emission, Outlet, Reference, Term, emissions};
use crate::study::levels::listeners::Listener;
use crate::study::levels::meter::{Meter, Reading, Scene};

/// One metric's level at one place.
pub struct Explanation {
    pub reading: Reading,
    pub accounts: Vec<Account>,
}

/// One emission's way to the receiver. Its terms add up to its level.
pub struct Account {
    pub source: Id,
    /// Whether it is the virtual point source of something in a tunnel.
    pub is_beam: bool,
    /// None for a source in the open.
    pub outlet: Option<Outlet>,
    /// The delay of an open charge.
    pub delay: Option<usize>,
    pub terms: Vec<Term>,
    pub level: Level,
    pub pieces: usize,
    /// Of all the pieces, weighted by energy.
    pub losses: Losses,
    /// The piece whose path is loudest, and that path.
    pub start: Spot,
    pub path: Path,
    pub price: Price,
    /// The id of the barrier or building that governs it.
    pub obstacle: Option<Id>,
    /// An open charge's peak overpressure without screening, Pa.
    pub peak_pa: Option<f64>,
}

impl Account {
    /// The part of its enclosure that it leaves by.
    pub fn way(&self) -> Phrase {
        self.outlet.as_ref().map_or(phrase!("", ""), |outlet| outlet.part.phrase())
    }

    /// Its source, and by which way the sound comes.
    pub fn title(&self) -> Phrase {
        let source = &self.source;
        match (&self.outlet, self.delay) {
            (Some(Outlet { house, part, .. }), _) => {
                let Phrase { english, japanese } = part.phrase();
                phrase!("{source}, by {house}: {english}", "{source} ({house} の{japanese})")
            }
            (None, Some(delay)) => phrase!("{source}, delay {delay}", "{source} (第{delay}段)"),
            (None, None) if self.is_beam => phrase!("{source}, virtual point source", "{source} (仮想点音源)"),
            (None, None) => phrase!("{source}", "{source}"),
        }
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
    let own = emissions.iter().filter(|emission| emission.metric == reading.metric);
    let mut accounts: Vec<Account> = own.map(|emission| account(stage, site, emission, reading.spot)).collect();
    accounts.sort_by(|a, b| b.level.0.total_cmp(&a.level.0));
    Explanation { reading, accounts }
}

fn account(stage: &Stage, site: &Site, emission: &Emission, receiver: Spot) -> Account {
    let transfer = emission.route.transfer();
    let pieces = pieces(site, transfer, receiver);
    let losses = Losses::weighted(pieces.iter().map(|piece| (piece.share, piece.losses)));
    let loudest = pieces
        .iter()
        .max_by(|a, b| a.energy().total_cmp(&b.energy()))
        .map_or_else(|| transfer.shape.middle(&site.terrain), |piece| piece.spot);
    let path = trace(site, loudest, receiver, transfer.ignored(site));
    let price = price(site, transfer.law, &path);
    let obstacle = price.edge.and_then(|edge| edge.obstacle).map(|index| site.obstacles.get(index));

    let mut terms = emission.terms.clone();
    terms.extend(spreading(site, emission, receiver, losses.spreading));
    let (curve, reference) = match transfer.law.curve {
        Curve::Works => (String::new(), Reference::Yoshinaga("eq. 8")),
        Curve::Tone { hz } => (format!(", {hz} Hz"), Reference::Other("Maekawa")),
    };
    let (name, mut working) = match (price.edge, obstacle.map(|obstacle| &obstacle.id)) {
        (None, _) => (phrase!("screening", "回折減衰"), String::new()),
        (Some(edge), id) => {
            let name = id.map_or(phrase!("screening by the terrain", "回折減衰 (地形)"), |id| {
                phrase!("screening by {id}", "回折減衰 ({id})")
            });
            let [over, levelled] =
                [edge.path_difference, edge.levelled].map(|delta| transfer.law.curve.attenuation(delta));
            (
                name,
                format!("δ = {:.4}: {over:.2}, δ₀ = {:.4}: {levelled:.2}{curve}", edge.path_difference, edge.levelled),
            )
        }
    };
    if let Some(leak) = obstacle.map(|obstacle| obstacle.leak).filter(|&leak| leak > 0.0) {
        working += &format!(", T = {}", figure(-decibels(leak), 1));
    }
    terms.push(Term::new(name, working, -losses.screening, reference));
    if transfer.law.is_works_noise {
        terms.push(Term::new(
            phrase!("ground", "地表面効果"),
            ground(&path, price.lift),
            -losses.ground,
            Reference::Yoshinaga("eq. 7"),
        ));
    }
    if losses.beyond_cap < -1e-9 {
        terms.push(Term::new(
            phrase!("beyond the cap", "減衰量の上限"),
            format!("max_attenuation_db = {}", site.cap_db),
            -losses.beyond_cap,
            Reference::Ours,
        ));
    }
    if transfer.law.is_works_noise && site.air.is_some() {
        terms.push(Term::new(phrase!("air", "空気吸収"), "", -losses.air, Reference::Other("ISO 9613-1")));
    }
    let charge = stage.charges.find(&emission.source).filter(|_| emission.metric == Metric::ChargeLp);
    Account {
        source: emission.source.clone(),
        is_beam: matches!(emission.route.pattern(), Some(Pattern::Beam(_))),
        outlet: emission.outlet.clone(),
        delay: emission.metric.adds_pressures().then_some(emission.event),
        level: Level(terms.iter().map(|term| term.db).sum()),
        terms,
        pieces: pieces.len(),
        losses,
        start: loudest,
        obstacle: obstacle.map(|obstacle| obstacle.id.clone()),
        peak_pa: charge
            .map(|charge| charge.cover.peak_overpressure(1000.0 * charge.charge_kg) / path.sight.length.max(1.0)),
        path,
        price,
    }
}

/// The distance, and the directivity or the rim. `loss` is the spreading of the source's own shape.
fn spreading(site: &Site, emission: &Emission, receiver: Spot, loss: f64) -> Vec<Term> {
    let per_decade = emission.route.transfer().law.spreading_db;
    let distance = |name: Phrase, loss: f64, reference| {
        Term::new(name, format!("-{per_decade} lg {:.2}", 10f64.powf(loss / per_decade)), -loss, reference)
    };
    let plain = distance(phrase!("distance", "距離減衰"), loss, emission.formula);
    match emission.route.pattern() {
        None => vec![plain],
        Some(Pattern::Directivity { centre, table }) => {
            let angle = table.angle(receiver.at.x - centre.x, receiver.at.y - centre.y);
            vec![
                plain,
                Term::new(
                    phrase!("directivity", "指向性"),
                    format!("θ = {angle:.1}°"),
                    table.gain(angle),
                    Reference::Given,
                ),
            ]
        }
        Some(Pattern::Beam(beam)) => {
            let bearing = beam.bearing(&site.terrain, receiver);
            let (free, screened) = beam.arriving(bearing);
            let working = match beam.points[..] {
                [(depth, _)] => format!(
                    "x' = {depth:.2}, r = {:.2}, δ = {:.4}",
                    beam.radius,
                    bearing.path_difference(beam.radius, depth)
                ),
                _ => format!("r = {:.2}, n = {}", beam.radius, beam.points.len()),
            };
            let loss = loss - decibels(free / beam.mouth_spreading(&site.terrain, receiver));
            vec![
                distance(
                    phrase!("distance from the virtual source", "仮想点音源からの距離減衰"),
                    loss,
                    Reference::Fujimoto("eq. 19"),
                ),
                Term::new(
                    phrase!("rim of the mouth", "坑口の縁での回折"),
                    working,
                    decibels(screened / free),
                    Reference::Yoshinaga("eq. 8"),
                ),
            ]
        }
    }
}

fn ground(path: &Path, lift: f64) -> String {
    let met = Ground::ALL.map(Ground::word).into_iter().zip(path.shares).filter(|&(_, share)| share > 0.0005);
    let shares: Vec<String> = met.map(|(name, share)| format!("{name} {} %", figure(100.0 * share, 1))).collect();
    format!("{}, h_s = {:.2}, h_r = {:.2}", shares.join(", "), path.heights.0 + lift, path.heights.1 + lift)
}
