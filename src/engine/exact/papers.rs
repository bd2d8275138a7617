//! The attenuation along one path by the papers' method: spreading, [`screening`] with lateral diffraction,
//! [`ground_effect`], air absorption and [`reflection_loss`].

use super::edges::{Edge, Reflection};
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
use crate::site::reflector::Reflector;

/// A path's losses by the papers' method, with the intermediate results that explain them.
#[derive(Clone, Debug)]
pub struct Attenuation {
    pub losses: Losses,
    /// The edge with the largest insertion loss, if any has one.
    pub edge: Option<Edge>,
    pub lift: Lift,
    /// The share of the reflector that the other screens leave exposed; 1 on a direct path.
    pub exposed: f64,
    /// Each ground class's share of the path's length; all 0 for sound that has no ground effect.
    pub shares: [f64; 4],
}

/// How far the heights of source and receiver are raised for the ground effect, m.
#[derive(Clone, Copy, Debug)]
pub struct Lift {
    /// The lift of the sound that crosses the screens.
    pub over: f64,
    /// The lift of the sound that takes the side paths round the screens.
    pub round: f64,
    /// The share of the arriving sound that crosses the screens.
    pub crossing: f64,
}

/// The shares of the energy that pass over, round and through an edge's screen, and the weight of its loss. The weight
/// is below 1 only for a missed corner of a screen that the path crosses elsewhere.
pub fn passing(site: &Site, curve: DiffractionCurve, edge: &Edge) -> (Passing, f64) {
    let miss = edge.miss.map_or(0.0, |miss| miss.path_difference);
    let share = |side_path: &SidePath| match side_path {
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

/// All the losses of one path.
pub fn attenuation(site: &Site, PathContext { model, reflector, .. }: PathContext, path: &Path) -> Attenuation {
    let screening = screening(site, model.curve, path);
    let lift = lift(path, &screening);

    let spreading = |distance: f64| model.spreading_db * distance.max(LEAST_DISTANCE).log10();
    let mut losses = Losses { spreading: spreading(path.sight.length), screening: screening.loss, ..Losses::default() };
    let mut shares = [0.0; 4];
    if model.is_works_noise {
        shares = ground_shares(site, path);
        losses.ground = ground_effect(path, shares, lift);
        losses.air = site.air.as_ref().map_or(0.0, |air| air.attenuation(path.sight.length.max(LEAST_DISTANCE)));
    }
    losses.beyond_cap = (site.cap_db - losses.screening - losses.ground).min(0.0);

    let clearance = |edge: &Edge| path.sight.clearance(edge.t, edge.elevation);
    let exposed = match &path.reflection {
        Some(reflection) => exposed(clearance(&reflection.edge), screening.height_at_reflector),
        None => 1.0,
    };
    if let (Some(reflector), Some(reflection)) = (reflector, &path.reflection) {
        losses.reflection = reflection_loss(site, model.curve, reflector, reflection, exposed);
        // The cap does not hold a reflection up: one that lies far below the direct sound in the open fades out.
        let below_direct =
            losses.spreading - spreading(path.direct) + losses.reflection + losses.screening + losses.ground;
        losses.beyond_cap = -decibels(audible(below_direct, site.cap_db));
    }
    Attenuation { losses, edge: screening.edge.cloned(), lift, exposed, shares }
}

/// What the edges of a path do together.
struct Screening<'a> {
    /// The largest insertion loss, dB.
    loss: f64,
    /// The edge with that loss, if any has one.
    edge: Option<&'a Edge>,
    /// The greatest height of terrain or screen above the sight line. A screen's height counts by 1 - s, where s is the
    /// share of the energy that passes round it.
    rise: f64,
    /// `rise`, with each screen also weighted by the share of the arriving sound that has to cross it.
    crossing_rise: f64,
    /// The height above the sight line at which sound that bends over the screens meets the reflector.
    height_at_reflector: f64,
}

/// Screening: only the edge with the largest insertion loss counts, but every screen may raise the path.
fn screening<'a>(site: &Site, curve: DiffractionCurve, path: &'a Path) -> Screening<'a> {
    let mut found =
        Screening { loss: 0.0, edge: None, rise: path.rise, crossing_rise: path.rise, height_at_reflector: 0.0 };
    for edge in &path.edges {
        let (passing, weight) = passing(site, curve, edge);
        let loss = weight * passing.loss();
        // Rounding alone leaves up to a millionth of a decibel on a plane.
        if loss > f64::max(found.loss, 1e-6) {
            found.loss = loss;
            found.edge = Some(edge);
        }
        if edge.obstacle.is_some() {
            let edge_rise = path.sight.clearance(edge.t, edge.elevation) * weight * (1.0 - passing.round());
            found.rise = found.rise.max(edge_rise);
            found.crossing_rise = found.crossing_rise.max(edge_rise * passing.crossing());
            if let Some(reflection) = &path.reflection {
                let height = height_at_the_wall(reflection.t, edge.t, edge_rise);
                found.height_at_reflector = found.height_at_reflector.max(height);
            }
        }
    }
    found
}

/// The lift for the ground effect: by terrain and screens for sound that crosses them, by terrain alone for side paths.
fn lift(path: &Path, &Screening { rise, crossing_rise, .. }: &Screening) -> Lift {
    let crossing = if rise > path.rise { (crossing_rise - path.rise) / (rise - path.rise) } else { 1.0 };
    Lift { over: ground::lift(path.depth, rise), round: ground::lift(path.depth, path.rise), crossing }
}

/// Each ground class's share of the path's length, over all its legs.
fn ground_shares(site: &Site, path: &Path) -> [f64; 4] {
    let mut shares = [0.0; 4];
    for (leg, from, to) in path.legs() {
        for (share, share_of_leg) in shares.iter_mut().zip(site.cover.shares(leg)) {
            *share += (to - from) * share_of_leg;
        }
    }
    shares
}

/// The loss at a reflection, -10 lg((1 - α) (1 - t) (1 - s)): a wall reflects what it would have screened, less what it
/// absorbs (ours).
fn reflection_loss(
    site: &Site,
    curve: DiffractionCurve,
    reflector: &Reflector,
    reflection: &Reflection,
    exposed: f64,
) -> f64 {
    let (passing, _) = passing(site, curve, &reflection.edge);
    -decibels(reflector.reflectance(curve) * reflection.weight * exposed * passing.stopped())
}

/// The ground effect, dB (Yoshinaga eq. 7). Each ground class counts by its share of the path, and the sound that
/// crosses the screens and the sound that goes round them add as energies (ours).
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
