//! The losses and gains between a source and a receiver, as lines of a calculation.

use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::ground::GroundClass;
use crate::acoustics::level::decibels;
use crate::acoustics::losses::Losses;
use crate::acoustics::reflection::size_weight;
use crate::choice::Choice;
use crate::engine::diffraction::side_paths::SidePath;
use crate::engine::exact::attenuation::Attenuation;
use crate::engine::exact::edges::Edge;
use crate::engine::exact::iso;
use crate::engine::exact::papers::{self, Lift, passing};
use crate::engine::exact::path::Path;
use crate::engine::pattern::Pattern;
use crate::engine::transfer::PropagationModel;
use crate::language::{Phrase, figure, say};
use crate::site::reflector::Reflector;
use crate::site::{Site, Spot};
use crate::study::emission::{Emission, Reference, Term};

/// An emission's paths to a receiver, directly or by one reflector.
pub struct Passage<'a> {
    pub emission: &'a Emission,
    pub reflector: Option<&'a Reflector>,
    /// The source's pattern, mirrored in the reflector if there is one.
    pub pattern: Option<&'a Pattern>,
    /// The losses of all the pieces together.
    pub losses: Losses,
    /// The path of the loudest piece, and its attenuation.
    pub path: &'a Path,
    pub attenuation: &'a Attenuation,
}

/// The terms from the level at 1 m to the level at the receiver.
pub fn propagation_terms(site: &Site, passage: &Passage, receiver: Spot) -> Vec<Term> {
    let &Passage { emission, reflector, pattern, losses, path, attenuation } = passage;
    let model = emission.route.transfer().model;
    let mut terms = spreading(site, emission, pattern, receiver, losses.spreading);
    terms.extend(match attenuation {
        Attenuation::Papers(attenuation) => by_the_papers(site, model, reflector, losses, path, attenuation),
        Attenuation::Iso(attenuation) => by_the_standard(site, reflector, losses, attenuation),
    });
    terms
}

/// The terms of ISO 9613-2 after the distance. Each is what the A-weighted sum of the octaves loses.
fn by_the_standard(
    site: &Site,
    reflector: Option<&Reflector>,
    losses: Losses,
    attenuation: &iso::Attenuation,
) -> Vec<Term> {
    let term =
        |name: Phrase, working: String, loss: f64, symbol| Term::new(name, working, -loss, Reference::Iso(symbol));
    let reflection = reflector.map(|reflector| {
        let id = &site.obstacles.get(reflector.obstacles[0]).id;
        term(say!("term-reflection", id), "10 lg(1 - α)".into(), losses.reflection, "L_im")
    });
    let screening = attenuation.edge.as_ref().map_or((say!("term-screening"), String::new()), |edge| {
        (screened_by(site, edge), format!("z = {:.3}", edge.path_difference))
    });
    let (ground, symbol) = match attenuation.ground {
        iso::GroundEffect::General([source, middle, receiver]) => {
            (format!("G_s = {:.2}, G_m = {:.2}, G_r = {:.2}", source.0, middle.0, receiver.0), "A_gr")
        }
        iso::GroundEffect::Alternative { mean_height, solid_angle, .. } => {
            (format!("h_m = {mean_height:.2}, D_Ω = {solid_angle:.2}"), "A_gr (h_m)")
        }
    };
    let always = [
        term(screening.0, screening.1, losses.screening, "A_bar"),
        term(say!("term-ground"), ground, losses.ground, symbol),
        term(say!("term-air"), String::new(), losses.air, "A_atm"),
    ];
    let weather = (losses.weather > 1e-9).then(|| term(say!("term-weather"), String::new(), losses.weather, "C_met"));
    reflection.into_iter().chain(always).chain(weather).collect()
}

fn screened_by(site: &Site, edge: &Edge) -> Phrase {
    edge.obstacle.map_or(say!("term-terrain"), |index| say!("term-obstacle", id = site.obstacles.get(index).id))
}

fn by_the_papers(
    site: &Site,
    model: PropagationModel,
    reflector: Option<&Reflector>,
    losses: Losses,
    path: &Path,
    attenuation: &papers::Attenuation,
) -> Vec<Term> {
    let mut terms = Vec::new();
    if let Some((reflector, reflection)) = reflector.zip(path.reflection.as_ref()) {
        let id = &site.obstacles.get(reflector.obstacles[0]).id;
        let shares = passing(site, model.curve, &reflection.edge).0;
        let weight = reflection.weight * attenuation.exposed * size_weight(model.curve, reflector.length);
        let weight = if weight < 1.0 { format!(", × {weight:.3}") } else { String::new() };
        let alpha = figure(reflector.absorption.of(model.curve), 3);
        let t = shares.over;
        let s = shares.round();
        let working = format!("10 lg (1 - α)(1 - t)(1 - s), α = {alpha}, t = {t:.3}, s = {s:.3}{weight}");
        terms.push(Term::new(say!("term-reflection", id), working, -losses.reflection, Reference::Ours));
    }
    terms.push(screening(site, model.curve, attenuation.edge.as_ref(), losses.screening));
    if model.is_works_noise {
        let name = say!("term-ground");
        terms.push(Term::new(
            name,
            ground(path, attenuation.shares, attenuation.lift),
            -losses.ground,
            Reference::Yoshinaga("eq. 7"),
        ));
    }
    if losses.beyond_cap.abs() > 1e-9 {
        let name = match reflector {
            None => say!("term-cap"),
            Some(_) => say!("term-faint"),
        };
        terms.push(Term::new(name, say!("working-cap", cap = site.cap_db), -losses.beyond_cap, Reference::Ours));
    }
    if model.is_works_noise && site.air.is_some() {
        terms.push(Term::new(say!("term-air"), "", -losses.air, Reference::Other("ISO 9613-1")));
    }
    terms
}

fn screening(site: &Site, curve: DiffractionCurve, edge: Option<&Edge>, loss: f64) -> Term {
    let (frequency, reference) = match curve {
        DiffractionCurve::Works => (String::new(), Reference::Yoshinaga("eq. 8")),
        DiffractionCurve::Tone { hz } => (format!(", {hz} Hz"), Reference::Other("Maekawa")),
    };
    let Some(edge) = edge else { return Term::new(say!("term-screening"), "", -loss, reference) };
    let obstacle = edge.obstacle.map(|index| site.obstacles.get(index));
    let name = screened_by(site, edge);
    let delta = |symbol: &str, delta: f64| format!("{symbol} = {delta:.4}: {:.2}", curve.attenuation(delta));
    let mut working = vec![delta("δ", edge.path_difference), delta("δ₀", edge.levelled) + &frequency];
    for (symbol, side_path) in ["δL", "δR"].into_iter().zip(&edge.side_paths) {
        working.extend(match side_path {
            SidePath::Open => Some(delta(symbol, -edge.miss.map_or(0.0, |miss| miss.path_difference))),
            SidePath::Round { path_difference, .. } => Some(delta(symbol, *path_difference)),
            SidePath::Closed => None,
        });
    }
    for (symbol, step) in ["δL′", "δR′"].into_iter().zip(&edge.steps) {
        if let Some((SidePath::Round { path_difference, .. }, top)) = step {
            working.push(format!("{} ({})", delta(symbol, *path_difference), delta("δ′", *top)));
        }
    }
    if let Some(obstacle) = obstacle
        && obstacle.transmittance > 0.0
    {
        working.push(format!("T = {}", figure(-decibels(obstacle.transmittance), 1)));
    }
    let (_, weight) = passing(site, curve, edge);
    if weight < 1.0 {
        working.push(format!("× {weight:.3}"));
    }
    Term::new(name, working.join(", "), -loss, reference)
}

/// The terms for the distance, and for the directivity or the rim. `loss` is the spreading of the source's own shape.
fn spreading(site: &Site, emission: &Emission, pattern: Option<&Pattern>, receiver: Spot, loss: f64) -> Vec<Term> {
    let per_decade = emission.route.transfer().model.spreading_db;
    let distance = |name: Phrase, loss: f64, reference| {
        Term::new(name, format!("-{per_decade} lg {:.2}", 10f64.powf(loss / per_decade)), -loss, reference)
    };
    let plain = distance(say!("term-distance"), loss, emission.formula);
    match pattern {
        None => vec![plain],
        Some(Pattern::Directivity { centre, table }) => {
            let angle = table.angle(receiver.at.x - centre.x, receiver.at.y - centre.y);
            vec![
                plain,
                Term::new(say!("term-directivity"), format!("θ = {angle:.1}°"), table.gain(angle), Reference::Given),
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
                distance(say!("term-virtual-distance"), loss, Reference::Fujimoto("eq. 19")),
                Term::new(say!("term-rim"), working, decibels(screened / free), Reference::Yoshinaga("eq. 8")),
            ]
        }
    }
}

fn ground(path: &Path, shares: [f64; 4], Lift { over, round, crossing }: Lift) -> Phrase {
    let met = GroundClass::ALL.map(GroundClass::word).into_iter().zip(shares).filter(|&(_, share)| share > 0.0005);
    let shares = met.map(|(name, share)| {
        say!("percent-of", name = Phrase::named("ground", name), percent = figure(100.0 * share, 1))
    });
    let heights = |lift: f64| format!("h_s = {:.2}, h_r = {:.2}", path.heights.0 + lift, path.heights.1 + lift);
    let rest = (crossing < 0.9995).then(|| format!("; {} %: {}", figure(100.0 - 100.0 * crossing, 1), heights(round)));
    shares.chain([(heights(over) + &rest.unwrap_or_default()).into()]).collect()
}
