//! Mending outlines and lines that were drawn or converted carelessly.

use geo::bool_ops::FillRule;
use geo::orient::{Direction, Orient};
use geo::{
    Area, BooleanOps, Coord, CoordsIter, Euclidean, Length, LineString, MultiLineString, MultiPolygon, OpType, Polygon,
    Validation,
};

use super::Vertex;
use crate::site::segment::{cross, dot, length, snapped};

/// Anything thinner is a needle, m.
const THINNEST: f64 = 0.01;
/// Testing an outline takes time by the square of its vertices, so a larger one is rebuilt without the test.
const MOST_TO_TEST: usize = 300;

fn positions(vertices: &[Vertex]) -> Vec<Coord> {
    let mut positions: Vec<Coord> = vertices.iter().map(|vertex| vertex.0).collect();
    positions.dedup_by(|a, b| length(*a - *b) < 0.001);
    positions
}

/// The lines that have a length.
pub fn lines<'a>(lines: impl Iterator<Item = &'a Vec<Vertex>>) -> MultiLineString {
    lines.filter_map(|line| snapped(line.iter().map(|vertex| vertex.0).collect())).collect()
}

/// A valid outline, which may be empty, and whether it needed mending.
pub fn outline(polygons: &[Vec<Vec<Vertex>>]) -> (MultiPolygon, bool) {
    let mut had_spikes = false;
    let mut drawn = MultiPolygon::empty();
    for rings in polygons.iter().filter(|rings| !rings.is_empty()) {
        let mut cleaned = Vec::new();
        for vertices in rings {
            let (ring, removed) = without_spikes(positions(vertices));
            had_spikes |= removed;
            cleaned.push(LineString::from(ring));
        }
        let outer = cleaned.remove(0);
        drawn.0.push(Polygon::new(outer, cleaned));
    }
    let is_valid = drawn.coords_count() <= MOST_TO_TEST && drawn.is_valid();
    let area = drawn.unsigned_area();
    let count = drawn.0.len();
    let mut mended = if is_valid { drawn } else { rebuilt(&drawn) };
    mended.0.retain(|part| 2.0 * part.unsigned_area() > THINNEST * Euclidean.length(part.exterior()));
    let has_changed = had_spikes || mended.0.len() != count || (mended.unsigned_area() - area).abs() > 1e-5 * area;
    (mended, has_changed)
}

/// Rebuilds a valid outline: each part's outer ring is filled by the non-zero winding rule, its holes are subtracted,
/// and the parts are united.
fn rebuilt(drawn: &MultiPolygon) -> MultiPolygon {
    let filled = |ring: &LineString| {
        Polygon::new(ring.clone(), Vec::new()).boolean_op_with_fill_rule(
            &MultiPolygon::empty(),
            OpType::Union,
            FillRule::NonZero,
        )
    };
    let part = |part: &Polygon| {
        part.interiors().iter().fold(filled(part.exterior()), |left, hole| left.difference(&filled(hole)))
    };
    let parts: Vec<MultiPolygon> =
        drawn.iter().filter(|part| part.exterior().0.len() > 3).map(|p| part(p).orient(Direction::Default)).collect();
    geo::unary_union(&parts)
}

/// A ring without the vertices at which it doubles back on itself, and whether it had any.
fn without_spikes(mut ring: Vec<Coord>) -> (Vec<Coord>, bool) {
    if ring.len() > 1 && length(ring[0] - ring[ring.len() - 1]) < 0.001 {
        ring.pop();
    }
    let is_spike = |before: Coord, tip: Coord, after: Coord| {
        let (a, b) = (before - tip, after - tip);
        let shorter = length(a).min(length(b));
        let longer = length(a).max(length(b));
        dot(a, b) > 0.0 && cross(a, b).abs() < THINNEST.min(0.05 * shorter) * longer
    };
    let count = ring.len();
    let mut kept = Vec::<Coord>::new();
    for at in ring {
        while matches!(kept[..], [.., before, tip] if is_spike(before, tip, at)) {
            kept.pop();
        }
        if kept.last() != Some(&at) {
            kept.push(at);
        }
    }
    loop {
        match kept[..] {
            [first, _, .., before, last] if is_spike(before, last, first) => {
                kept.pop();
            }
            [first, second, _, .., last] if is_spike(last, first, second) => {
                kept.remove(0);
            }
            _ => break,
        }
    }
    let removed = kept.len() < count;
    (kept, removed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mend(parts: &[&[(f64, f64)]]) -> (f64, bool) {
        let parts: Vec<_> = parts.iter().map(|ring| vec![ring.iter().map(|&at| (at.into(), 0.0)).collect()]).collect();
        let (outline, has_changed) = outline(&parts);
        assert!(outline.is_valid());
        ((outline.unsigned_area() * 100.0).round() / 100.0, has_changed)
    }

    #[test]
    fn a_bow_tie_an_overlap_a_spike_and_a_needle() {
        let square = [(0.0, 0.0), (10.0, 0.0), (10.0, 10.0), (0.0, 10.0)];
        assert_eq!(mend(&[&square]), (100.0, false));
        assert_eq!(mend(&[&[(0.0, 0.0), (10.0, 10.0), (10.0, 0.0), (0.0, 10.0)]]), (50.0, true));
        assert_eq!(mend(&[&square, &square.map(|(x, y)| (x + 5.0, y))]), (150.0, true));
        assert_eq!(
            mend(&[&[(0.0, 0.0), (10.0, 0.0), (90.0, 0.0), (10.0, 0.0), (10.0, 10.0), (0.0, 10.0)]]),
            (100.0, true)
        );
        assert_eq!(mend(&[&[(0.0, 0.0), (50.0, 0.0), (50.0, 0.002), (0.0, 0.002)]]), (0.0, true));
    }
}
