//! What a path costs by the papers' method.

use super::edges::Edge;
use super::path::Path;
use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::ground::{self, GroundClass};
use crate::acoustics::level::{decibels, ratio};
use crate::acoustics::losses::{LEAST_DISTANCE, Losses};
use crate::acoustics::reflection::{audible, exposed, height_at_the_wall};
use crate::acoustics::screen::{Passing, fade, stepped};
use crate::engine::diffraction::side_paths::SidePath;
use crate::engine::transfer::PathContext;
use crate::site::Site;

#[derive(Clone, Debug)]
pub struct Attenuation {
    pub losses: Losses,
    /// The edge with the largest insertion loss, if any has one.
    pub edge: Option<Edge>,
    pub lift: Lift,
    /// How much of the reflector the other screens leave exposed.
    pub exposed: f64,
    /// Each ground class's share of the length.
    pub shares: [f64; 4],
}

/// How much both heights are raised for the ground effect.
#[derive(Clone, Copy, Debug)]
pub struct Lift {
    /// For the sound that crosses the screens, and for that which goes round them.
    pub over: f64,
    pub round: f64,
    /// The share of the first.
    pub crossing: f64,
}

/// What passes an edge, and how much of its loss counts.
pub fn passing(site: &Site, curve: DiffractionCurve, edge: &Edge) -> (Passing, f64) {
    let miss = edge.miss.map_or(0.0, |miss| miss.path_difference);
    let share = |way: &SidePath| match way {
        SidePath::Open => curve.share(-miss),
        SidePath::Round { path_difference, .. } => curve.share(*path_difference),
        SidePath::Closed => 0.0,
    };
    let passing_over = |delta: f64| ratio(-curve.insertion_loss(delta, edge.levelled));
    let over = passing_over(edge.path_difference);
    let [left, right] = [0, 1].map(|side| match &edge.steps[side] {
        Some((shorter, top)) => stepped([share(&edge.side_paths[side]), share(shorter)], [over, passing_over(*top)]),
        None => share(&edge.side_paths[side]),
    });
    let through = edge.obstacle.map_or(0.0, |obstacle| site.obstacles.get(obstacle).transmittance);
    let is_crossed_elsewhere = edge.miss.is_some_and(|miss| !matches!(edge.side_paths[miss.side], SidePath::Open));
    (Passing { over, left, right, through }, if is_crossed_elsewhere { fade(curve, miss) } else { 1.0 })
}

pub fn attenuation(site: &Site, PathContext { model, reflector, .. }: PathContext, path: &Path) -> Attenuation {
    let mut screening = 0.0;
    let mut governing = None;
    // The rise of the highest screen, and the same weighted by the share that has to cross it.
    let mut rise = path.rise;
    let mut felt = path.rise;
    let mut at_the_wall = 0f64;
    for edge in &path.edges {
        let (passing, weight) = passing(site, model.curve, edge);
        let loss = weight * passing.loss();
        // Rounding alone leaves up to a millionth of a decibel on a plane.
        if loss > f64::max(screening, 1e-6) {
            screening = loss;
            governing = Some(edge);
        }
        if edge.obstacle.is_some() {
            let own = path.sight.clearance(edge.t, edge.elevation) * weight * (1.0 - passing.round());
            rise = rise.max(own);
            felt = felt.max(own * passing.crossing());
            at_the_wall = at_the_wall
                .max(path.reflection.as_ref().map_or(0.0, |reflection| height_at_the_wall(reflection.t, edge.t, own)));
        }
    }
    let crossing = if rise > path.rise { (felt - path.rise) / (rise - path.rise) } else { 1.0 };
    let lift = Lift { over: ground::lift(path.depth, rise), round: ground::lift(path.depth, path.rise), crossing };

    let spreading = |distance: f64| model.spreading_db * distance.max(LEAST_DISTANCE).log10();
    let mut losses = Losses { spreading: spreading(path.sight.length), screening, ..Losses::default() };
    let mut shares = [0.0; 4];
    if model.is_works_noise {
        for (leg, from, to) in path.legs() {
            shares.iter_mut().zip(site.cover.shares(leg)).for_each(|(sum, share)| *sum += (to - from) * share);
        }
        losses.ground = ground_effect(path, shares, lift);
        losses.air = site.air.as_ref().map_or(0.0, |air| air.attenuation(path.sight.length.max(LEAST_DISTANCE)));
    }
    losses.beyond_cap = (site.cap_db - losses.screening - losses.ground).min(0.0);
    let clearance = |edge: &Edge| path.sight.clearance(edge.t, edge.elevation);
    let exposed = path.reflection.as_ref().map_or(1.0, |reflection| exposed(clearance(&reflection.edge), at_the_wall));
    if let Some((reflector, reflection)) = reflector.zip(path.reflection.as_ref()) {
        let stopped = passing(site, model.curve, &reflection.edge).0.stopped();
        losses.reflection = -decibels(reflector.reflectance(model.curve) * reflection.weight * exposed * stopped);
        let below = losses.spreading - spreading(path.direct) + losses.reflection + screening + losses.ground;
        losses.beyond_cap = -decibels(audible(below, site.cap_db));
    }
    Attenuation { losses, edge: governing.cloned(), lift, exposed, shares }
}

fn ground_effect(path: &Path, shares: [f64; 4], Lift { over, round, crossing }: Lift) -> f64 {
    let raised = |lift: f64| -> f64 {
        let distance = path.sight.length.max(LEAST_DISTANCE);
        let source = path.heights.0;
        let receiver = path.heights.1;
        let met = GroundClass::ALL.into_iter().zip(shares).filter(|&(_, share)| share > 0.0);
        met.map(|(class, share)| share * class.attenuation(distance, source + lift, receiver + lift)).sum()
    };
    if crossing >= 1.0 {
        return raised(over);
    }
    -decibels(crossing * ratio(-raised(over)) + (1.0 - crossing) * ratio(-raised(round)))
}
