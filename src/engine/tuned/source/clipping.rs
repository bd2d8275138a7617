//! Clipping rings by the Sutherland-Hodgman algorithm, and measuring them by the shoelace formula.

use geo::{Coord, Line, Rect};

use crate::site::segment::{cross, dot};

/// The part of a ring within a rectangle. Bridges along the sides enclose no area.
pub fn clip(ring: &[Coord], view: Rect) -> Vec<Coord> {
    let sides =
        [((1.0, 0.0), view.min()), ((0.0, 1.0), view.min()), ((-1.0, 0.0), view.max()), ((0.0, -1.0), view.max())];
    sides
        .into_iter()
        .fold(ring.to_vec(), |ring, (inwards, corner)| cut_off(&ring, |at| dot(inwards.into(), at - corner)))
}

/// The part of a ring where `depth`, which changes evenly, is not negative.
pub fn cut_off(ring: &[Coord], depth: impl Fn(Coord) -> f64) -> Vec<Coord> {
    let mut kept = Vec::new();
    for (a, b) in edges(ring) {
        if depth(a) >= 0.0 {
            kept.push(a);
        }
        if depth(a) * depth(b) < 0.0 {
            kept.push(a + (b - a) * (depth(a) / (depth(a) - depth(b))));
        }
    }
    kept
}

/// The part of a segment where `depth`, which changes evenly, is positive.
pub fn cut_short(segment: Line, depth: impl Fn(Coord) -> f64) -> Option<Line> {
    let [first, last] = [segment.start, segment.end].map(depth);
    let crossing = || segment.start + segment.delta() * (first / (first - last));
    match (first > 0.0, last > 0.0) {
        (true, true) => Some(segment),
        (true, false) => Some(Line::new(segment.start, crossing())),
        (false, true) => Some(Line::new(crossing(), segment.end)),
        (false, false) => None,
    }
}

fn edges(ring: &[Coord]) -> impl Iterator<Item = (Coord, Coord)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

pub fn area_and_centre(rings: &[Vec<Coord>]) -> (f64, Coord) {
    let add = |(area, moment): (f64, Coord), (a, b)| (area + cross(a, b) / 2.0, moment + (a + b) * (cross(a, b) / 6.0));
    let (area, moment) = rings.iter().flat_map(|ring| edges(ring)).fold((0.0, Coord::zero()), add);
    (area, moment / area)
}
