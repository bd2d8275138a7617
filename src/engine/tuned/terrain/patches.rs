//! The terrain as a table of bilinear patches, one for each square between four cell centres.
//!
//! A patch that cannot follow the ground is marked, and has a *detail* of smaller ones. The smaller patches
//! never stand above the ground. Where they lie below it, at a crease, [`super::crests`] finds the edge.

use std::collections::BTreeSet;

use fearless_simd::prelude::*;
use geo::{Coord, Rect};
use ndarray::Array2;

use crate::engine::tuned::simd::{Indices, Lanes, gather, gather_records, splat};
use crate::site::grid::{Grid, grown};
use crate::site::terrain::Terrain;

/// The widest patch, m. A wider one is cut up, since its bulge between a path's knots may screen.
const WIDEST: f64 = 10.0;
/// Cutting up never makes more than about this many patches.
const MOST: f64 = 50e6;
/// The number of patches along each side of a detail.
const PARTS: usize = 8;
/// A patch that strays farther from the ground gets a detail, m.
const TOLERANCE: f32 = 0.01;

/// A patch's elevation at its first corner, its slopes across and down, and its twist.
type Patch = [f32; 4];

pub struct Patches {
    pub grid: Grid,
    /// If there are any details, the lowest bit of a patch's twist says whether it has one.
    table: Vec<Patch>,
    /// The column and row of the last patch.
    last: (f32, f32),
    details: Vec<Patch>,
    /// For each patch, the number of its detail.
    numbers: Vec<f32>,
}

/// Places on the terrain: a patch, and how far across and down it.
#[derive(Clone, Copy)]
pub struct PatchPoint<S: Simd> {
    patch: Indices<S>,
    x: Lanes<S>,
    y: Lanes<S>,
}

#[derive(Clone, Copy)]
pub struct Sample<S: Simd> {
    pub elevation: Lanes<S>,
    /// Whether any lane's elevation comes from a detail, and so may lie by a step.
    pub is_detailed: bool,
}

impl<S: Simd> PatchPoint<S> {
    #[inline(always)]
    pub fn anywhere(simd: S) -> Self {
        Self { patch: Indices::splat(simd, 0), x: splat(simd, 0.0), y: splat(simd, 0.0) }
    }
}

impl Patches {
    /// The patches of a terrain; None for flat ground.
    pub fn new(terrain: &Terrain) -> Option<Self> {
        let mut raster = terrain.raster()?;
        let cell = raster.grid.cell.x.max(raster.grid.cell.y);
        let most_parts = (MOST / raster.elevations.len() as f64).sqrt().floor().max(1.0);
        let widest = WIDEST.max(cell / most_parts);
        if cell > widest {
            raster = raster.refined(widest).into();
        }
        let grid = raster.grid;
        let cells = |extent: Rect| grid.window(grown(extent, 2.0 * grid.cell.x.max(grid.cell.y))).cells();
        let has_a_patch = |&(row, column): &(usize, usize)| row + 1 < grid.rows && column + 1 < grid.columns;
        let worked: BTreeSet<_> = terrain.earthworks().extents().flat_map(cells).filter(has_a_patch).collect();

        let table = table_of(&raster.elevations);
        let last = (grid.columns as f32 - 2.0, grid.rows as f32 - 2.0);
        let mut patches = Self { grid, table, last, details: Vec::new(), numbers: Vec::new() };
        if !worked.is_empty() {
            patches.add_details(terrain, &worked);
        }
        Some(patches)
    }

    fn add_details(&mut self, terrain: &Terrain, worked: &BTreeSet<(usize, usize)>) {
        let marked = |twist: f32, mark: u32| f32::from_bits(twist.to_bits() & !1 | mark);
        for patch in &mut self.table {
            patch[3] = marked(patch[3], 0);
        }
        self.numbers = vec![0.0; self.table.len()];
        for &(row, column) in worked {
            let square = Square { terrain, grid: self.grid, corner: (row as f64, column as f64), side: 1.0 };
            let index = row * (self.grid.columns - 1) + column;
            // A place on the border of a creased patch may be found in its neighbour, which must be marked too.
            let wider = Square { corner: (row as f64 - 1.0, column as f64 - 1.0), side: 3.0, ..square };
            if wider.is_creased() || square.strays_from(self.table[index]) {
                self.table[index][3] = marked(self.table[index][3], 1);
                self.numbers[index] = (self.details.len() / (PARTS * PARTS)) as f32;
                self.details.extend(square.parts().map(|part| part.floor()));
            }
        }
    }

    /// Finds the patches under fractional columns and rows.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, column: Lanes<S>, row: Lanes<S>) -> PatchPoint<S> {
        let left = column.floor().max(0.0).min(self.last.0);
        let top = row.floor().max(0.0).min(self.last.1);
        let patch = top.to_int::<Indices<S>>() * (self.grid.columns as i32 - 1) + left.to_int::<Indices<S>>();
        PatchPoint { patch, x: column - left, y: row - top }
    }

    /// The ground above `datum`.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, PatchPoint { patch, x, y }: PatchPoint<S>, datum: f32) -> Sample<S> {
        let record = gather_records(&self.table, patch);
        let plain = bilinear(record, x, y, datum);
        let is_marked = (record[3].bitcast::<Indices<S>>() & 1).simd_gt(0);
        if self.details.is_empty() || !is_marked.any_true() {
            return Sample { elevation: plain, is_detailed: false };
        }
        let parts = PARTS as f32;
        let (x, y) = (x * parts, y * parts);
        let left = x.floor().max(0.0).min(parts - 1.0);
        let top = y.floor().max(0.0).min(parts - 1.0);
        let first = gather(&self.numbers, patch).to_int::<Indices<S>>() * (PARTS * PARTS) as i32;
        let detail = gather_records(&self.details, first + (top * parts + left).to_int::<Indices<S>>());
        Sample { elevation: is_marked.select(bilinear(detail, x - left, y - top, datum), plain), is_detailed: true }
    }
}

#[inline(always)]
fn bilinear<S: Simd>([corner, across, down, twist]: [Lanes<S>; 4], x: Lanes<S>, y: Lanes<S>, datum: f32) -> Lanes<S> {
    (corner - datum + across * x) + (down + twist * x) * y
}

/// The patch through four elevations: the upper corners, and then the lower ones.
fn patch([a, b, c, d]: [f32; 4]) -> Patch {
    [a, b - a, c - a, d - c - (b - a)]
}

fn table_of(nodes: &Array2<f32>) -> Vec<Patch> {
    nodes.windows((2, 2)).into_iter().map(|z| patch([z[[0, 0]], z[[0, 1]], z[[1, 0]], z[[1, 1]]])).collect()
}

/// A square of the true ground, in the rows and columns of a grid.
#[derive(Clone, Copy)]
struct Square<'a> {
    terrain: &'a Terrain,
    grid: Grid,
    corner: (f64, f64),
    side: f64,
}

impl Square<'_> {
    fn position(&self, down: f64, across: f64) -> Coord {
        self.grid.position(self.corner.0 + down * self.side, self.corner.1 + across * self.side)
    }

    fn elevation(&self, (down, across): (f64, f64)) -> f32 {
        self.terrain.elevation(self.position(down, across)) as f32
    }

    fn is_creased(&self) -> bool {
        self.terrain.creases().meet(Rect::new(self.position(0.0, 0.0), self.position(1.0, 1.0)))
    }

    fn parts(self) -> impl Iterator<Item = Self> {
        let side = self.side / PARTS as f64;
        let corner =
            move |n: usize| (self.corner.0 + (n / PARTS) as f64 * side, self.corner.1 + (n % PARTS) as f64 * side);
        (0..PARTS * PARTS).map(move |n| Self { corner: corner(n), side, ..self })
    }

    fn strays_from(&self, [corner, across, down, twist]: Patch) -> bool {
        (0..9u8).map(|n| (f32::from(n / 3) / 2.0, f32::from(n % 3) / 2.0)).any(|(y, x)| {
            (corner + across * x + (down + twist * x) * y - self.elevation((y.into(), x.into()))).abs() > TOLERANCE
        })
    }

    /// A patch that does not stand above the square.
    fn floor(&self) -> Patch {
        let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|corner| self.elevation(corner));
        patch(if self.is_creased() { [corners.into_iter().fold(f32::MAX, f32::min); 4] } else { corners })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, simd};
    use crate::site::terrain::Dem;

    #[test]
    fn samples_follow_the_terrain_also_where_its_cells_are_cut_up() {
        let mut samples = Samples::new();
        for cell in [5.0, 50.0] {
            let grid = Grid::covering(Rect::new((0.0, 0.0), (400.0, 400.0)), cell);
            let elevations = Array2::from_shape_simple_fn(grid.shape(), || samples.number(300.0..320.0) as f32);
            let terrain = Terrain::natural(Dem { grid, elevations });
            let patches = Patches::new(&terrain).unwrap();
            for _ in 0..PACKETS {
                let [columns, rows] = [(); 2].map(|()| samples.lanes(simd(), 0.0..patches.last.0));
                let found = patches.sample(patches.locate(columns, rows), 310.0).elevation;
                assert_twins(found, 1e-3, |lane| {
                    terrain.elevation(patches.grid.position(at(rows, lane), at(columns, lane))) - 310.0
                });
            }
        }
    }
}
