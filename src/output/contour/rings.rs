//! Joining pieces of contour end to end, and rings into polygons.

use geo::{Coord, LineString, MultiPolygon, Polygon};
use rustc_hash::FxHashMap;

use crate::site::segment::cross;

/// A line; it is a ring if it ends where it starts.
pub type Chain = Vec<Coord>;

/// Joins pieces wherever one ends exactly at the start of another.
pub fn chain<P: AsRef<[Coord]>>(pieces: Vec<P>) -> Vec<Chain> {
    // Adding 0 makes -0 into 0.
    let key = |at: &Coord| ((at.x + 0.0).to_bits(), (at.y + 0.0).to_bits());
    let starts: FxHashMap<_, usize> =
        pieces.iter().enumerate().map(|(index, piece)| (key(&piece.as_ref()[0]), index)).collect();
    let next: Vec<Option<usize>> =
        pieces.iter().map(|piece| starts.get(&key(piece.as_ref().last()?)).copied()).collect();
    let mut follows_another = vec![false; pieces.len()];
    for &index in next.iter().flatten() {
        follows_another[index] = true;
    }

    let mut chains = Vec::new();
    let mut is_used = vec![false; pieces.len()];
    for first in (0..pieces.len()).filter(|&index| !follows_another[index]).chain(0..pieces.len()) {
        if is_used[first] {
            continue;
        }
        let mut chain = vec![pieces[first].as_ref()[0]];
        let mut piece = Some(first);
        while let Some(index) = piece.filter(|&index| !is_used[index]) {
            is_used[index] = true;
            chain.extend(&pieces[index].as_ref()[1..]);
            piece = next[index];
        }
        chains.push(chain);
    }
    chains
}

/// Groups rings into polygons with a scanline. Anticlockwise rings are shells, and clockwise ones their holes.
///
/// Every ring crosses a row of cell centres. Just to the left of a hole's first crossing lies the polygon that it is a
/// hole in, so the crossing before belongs to that polygon's shell or to another of its holes.
pub fn polygons(rings: Vec<Chain>) -> MultiPolygon {
    let is_shell =
        |ring: &Chain| ring.windows(2).map(|pair| cross(pair[0] - ring[0], pair[1] - ring[0])).sum::<f64>() > 0.0;
    let mut shells: Vec<Option<usize>> =
        rings.iter().enumerate().map(|(index, ring)| is_shell(ring).then_some(index)).collect();
    let on_a_row = |(index, ring): (usize, &Chain)| -> Vec<(i32, f64, u32)> {
        ring[1..]
            .iter()
            .filter(|at| f64::from(at.y as i32) == at.y)
            .map(|at| (at.y as i32, at.x, index as u32))
            .collect()
    };
    let mut crossings: Vec<_> = rings.iter().enumerate().flat_map(on_a_row).collect();
    crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    for pair in crossings.windows(2) {
        let before = pair[0].2 as usize;
        let ring = pair[1].2 as usize;
        shells[ring] = shells[ring].or(shells[before]);
    }

    let mut parts: Vec<(Option<LineString>, Vec<LineString>)> = vec![(None, Vec::new()); rings.len()];
    for (index, ring) in rings.into_iter().enumerate() {
        match shells[index].expect("every hole lies in a shell") {
            shell if shell == index => parts[shell].0 = Some(ring.into()),
            shell => parts[shell].1.push(ring.into()),
        }
    }
    parts.into_iter().filter_map(|(shell, holes)| Some(Polygon::new(shell?, holes))).collect()
}
