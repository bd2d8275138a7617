//! Marching squares: the squares between cell centres, and the pieces of contour in each.

use geo::Coord;
use ndarray::Array2;

/// A contour keeps this share of an edge away from its ends.
const CLEARANCE: f64 = 0.001;

#[derive(Clone, Copy, Default)]
struct Node {
    at: Coord,
    value: f64,
    /// Whether the node lies where the data ends, rather than at a cell's centre.
    is_on_the_rim: bool,
}

/// A side of the part of a square that has data, which lies to its left.
#[derive(Clone, Copy)]
pub struct Edge(Node, Node);

/// The squares of a raster that has a frame of empty cells round it, numbered row by row.
pub struct Squares<'a> {
    values: &'a Array2<f32>,
    levels: &'a [f64],
    /// For each level, the squares that its contour crosses.
    crossed: Vec<Vec<u32>>,
    /// The squares that have data at only some corners.
    partial: Vec<u32>,
}

impl Edge {
    /// Where a level crosses the edge, by linear interpolation. Both squares that share the edge get the same bits.
    fn crossing(&self, level: f64) -> Coord {
        let (low, high) = if self.0.value < self.1.value { (self.0, self.1) } else { (self.1, self.0) };
        let share = (level - low.value) / (high.value - low.value);
        low.at + (high.at - low.at) * (CLEARANCE + (1.0 - 2.0 * CLEARANCE) * share)
    }

    /// The stretch of the edge whose values lie from `least` up to `most`; None if there is none.
    pub fn between(&self, least: f64, most: f64) -> Option<[Coord; 2]> {
        let end = |node: Node| match node.value {
            value if value < least => self.crossing(least),
            value if value >= most => self.crossing(most),
            _ => node.at,
        };
        (self.0.value.max(self.1.value) >= least && self.0.value.min(self.1.value) < most)
            .then(|| [end(self.0), end(self.1)])
    }
}

impl<'a> Squares<'a> {
    pub fn new(values: &'a Array2<f32>, levels: &'a [f64]) -> Self {
        const EMPTY: u16 = u16::MAX;
        let (rows, columns) = values.dim();
        let mut crossed = vec![Vec::new(); levels.len()];
        let mut partial = Vec::new();
        // A cell's class is the number of levels that it reaches.
        let mut above = vec![EMPTY; columns + 2];
        let mut below = vec![EMPTY; columns + 2];
        let mut class = 0;
        for row in 0..=rows {
            std::mem::swap(&mut above, &mut below);
            below.fill(EMPTY);
            for (slot, &value) in below[1..].iter_mut().zip(values.rows().into_iter().nth(row).into_iter().flatten()) {
                let value = f64::from(value);
                while class > 0 && value < levels[class - 1] {
                    class -= 1;
                }
                while class < levels.len() && value >= levels[class] {
                    class += 1;
                }
                *slot = if value.is_nan() { EMPTY } else { class as u16 };
            }
            for (column, (upper, lower)) in above.windows(2).zip(below.windows(2)).enumerate() {
                if upper == lower && upper[0] == upper[1] {
                    continue;
                }
                let corners = [upper[0], upper[1], lower[0], lower[1]];
                let square = (row * (columns + 1) + column) as u32;
                let with_data = corners.into_iter().filter(|&class| class != EMPTY).map(usize::from);
                let (least, most) =
                    with_data.fold((usize::MAX, 0), |(least, most), class| (least.min(class), most.max(class)));
                for squares in &mut crossed[least..most] {
                    squares.push(square);
                }
                if corners.contains(&EMPTY) {
                    partial.push(square);
                }
            }
        }
        Self { values, levels, crossed, partial }
    }

    /// The pieces of one level's contour, each with the higher side on its left.
    pub fn segments(&self, level: usize) -> Vec<[Coord; 2]> {
        let mut segments = Vec::new();
        let squares = &self.crossed[level];
        let level = self.levels[level];
        for &square in squares {
            self.for_each_part(square, |nodes| {
                let mut crossings = [(Coord::zero(), false); 4];
                let mut count = 0;
                for edge in sides(nodes).filter(|edge| (edge.0.value >= level) != (edge.1.value >= level)) {
                    crossings[count] = (edge.crossing(level), edge.0.value >= level);
                    count += 1;
                }
                // At a saddle, the mean of the corners decides whether the high corners are joined.
                let is_joined = nodes.iter().map(|node| node.value).sum::<f64>() >= level * nodes.len() as f64;
                let partner = |index: usize| crossings[(index + if is_joined { 1 } else { count - 1 }) % count].0;
                segments.extend(
                    (0..count).filter(|&index| crossings[index].1).map(|index| [crossings[index].0, partner(index)]),
                );
            });
        }
        segments
    }

    /// The edges along which the data ends.
    pub fn rim(&self) -> Vec<Edge> {
        let mut rim = Vec::new();
        for &square in &self.partial {
            self.for_each_part(square, |nodes| {
                rim.extend(sides(nodes).filter(|edge| edge.0.is_on_the_rim && edge.1.is_on_the_rim))
            });
        }
        rim
    }

    /// Visits the convex parts of a square that have data, each anticlockwise.
    fn for_each_part(&self, square: u32, mut visit: impl FnMut(&[Node])) {
        let row = square as usize / (self.values.ncols() + 1);
        let column = square as usize % (self.values.ncols() + 1);
        let corners = [(0, 1), (0, 0), (1, 0), (1, 1)].map(|(up, left)| {
            let value =
                self.values.get((row.wrapping_sub(up), column.wrapping_sub(left))).map_or(f64::NAN, |&v| v.into());
            Node {
                at: Coord { x: column as f64 - left as f64, y: up as f64 - row as f64 },
                value,
                is_on_the_rim: false,
            }
        });
        let is_empty = |index: usize| corners[index % 4].value.is_nan();
        let halfway = |from: usize, to: usize| {
            let from = corners[from % 4];
            Node { at: (from.at + corners[to % 4].at) / 2.0, is_on_the_rim: true, ..from }
        };
        if !(0..4).any(is_empty) {
            return visit(&corners);
        }
        for first in (4..8).filter(|&index| !is_empty(index) && is_empty(index - 1)) {
            let end = (first..).find(|&index| is_empty(index)).expect("a corner is empty");
            let mut nodes = vec![halfway(first, first - 1)];
            nodes.extend((first..end).map(|index| corners[index % 4]).chain([halfway(end - 1, end)]));
            // A lone corner gets its whole quarter, unless that would touch the opposite one's.
            if end == first + 1 && is_empty(first + 2) {
                nodes.push(halfway(first, first + 2));
            }
            visit(&nodes);
        }
    }
}

fn sides(nodes: &[Node]) -> impl Iterator<Item = Edge> {
    (0..nodes.len()).map(|index| Edge(nodes[index], nodes[(index + 1) % nodes.len()]))
}
