//! Machines and traffic inside a tunnel, as the mouth and a virtual point source (Fujimoto, section 4).

use super::{Reference, Route, Setting, Term};
use crate::acoustics::level::decibels;
use crate::engine::pattern::{Beam, Pattern};
use crate::engine::transfer::PropagationModel;
use crate::language::{figure, say};
use crate::model::items::{Depth, Tunnel};
use crate::site::shape::Shape;

/// The sources that stand for one inside a tunnel: the mouth, and the beam of the virtual point source. Each has the
/// terms from the real source's power to its power, and its route. The `model` holds from the mouth on.
pub fn routes_out(
    &Setting { propagation, houses, .. }: &Setting,
    tunnel: &Tunnel,
    depth: Depth,
    model: PropagationModel,
) -> Vec<(Vec<Term>, Route)> {
    let Some(bore) = tunnel.bore else { return Vec::new() };
    let air = propagation.air.as_ref();
    let (points, place) = match depth {
        Depth::At(depth) => (vec![(depth, 1.0)], figure(depth, 1)),
        Depth::Face => (vec![(tunnel.face_distance, 1.0)], figure(tunnel.face_distance, 1)),
        Depth::Throughout => (along(tunnel.face_distance), format!("0-{}", figure(tunnel.face_distance, 1))),
    };
    let shares: Vec<f64> = points.iter().map(|&(depth, _)| bore.share_at_mouth(depth, air)).collect();
    let total: f64 = points.iter().zip(&shares).map(|((_, weight), share)| weight * share).sum();
    let reference = Reference::Fujimoto(bore.equation());
    let working = format!("10 lg(P_T / P), x = {place}, α = {}", bore.absorption);
    let through = Term::new(say!("term-tunnel"), working, decibels(total), reference);
    let mouth = Route::new(Shape::Mouth(tunnel.mouth()), model, tunnel.directivity.as_ref());
    // No beam passes a door, or crosses an enclosure.
    if tunnel.door.is_some() || houses.round(&tunnel.mouth()).is_some() {
        let door = tunnel.door.map(|door| Term::door("door_loss_db", door.loss_db));
        return vec![([through].into_iter().chain(door).collect(), mouth)];
    }

    let reflected =
        |(&(depth, weight), share): (&(f64, f64), &f64)| weight * (share - bore.direct_share(depth, air)).max(0.0);
    let reflected: f64 = points.iter().zip(&shares).map(reflected).sum();
    let name = say!("term-less-direct");
    let less_direct =
        Term::new(name, "10 lg(1 - P_D / P_T)", decibels(reflected / total), Reference::Fujimoto("eq. 14"));
    let points = points.iter().zip(&shares).map(|((_, weight), &share)| (bore.virtual_depth(share), *weight)).collect();
    let beam = Pattern::Beam(Beam { mouth: tunnel.mouth(), radius: bore.equivalent_radius(), points });
    let beam = Route::of(mouth.transfer().clone(), Some(beam));
    // A source in the mouth itself has no reflected sound, but rounding would leave it a trace.
    let mut routes = Vec::new();
    if reflected > 1e-6 * total {
        routes.push((vec![through, less_direct], mouth));
    }
    routes.push((Vec::new(), beam));
    routes
}

/// Depths that stand for a line from the mouth to `length`, each with its share: the midpoint rule, on intervals that
/// grow with the depth.
fn along(length: f64) -> Vec<(f64, f64)> {
    let starts = std::iter::successors(Some(0.0), |start: &f64| Some(start * 1.15 + 1.0));
    let ends: Vec<f64> = starts.take_while(|&start| start < length).chain([length]).collect();
    ends.windows(2).map(|ends| (ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / length)).collect()
}
