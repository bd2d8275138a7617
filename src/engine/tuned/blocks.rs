//! The grid's cells in blocks of four by two, one cell to a lane.

use fearless_simd::prelude::*;
use geo::Coord;
use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::lanes::{Indices, Lanes, Mask, Row, load};
use crate::site::grid::Grid;
use crate::site::{Site, Spot};

const WIDE: usize = 4;
const HIGH: usize = 2;
/// Each lane's offset from the block's middle, in cells.
const EAST: Row = [-1.5, -0.5, 0.5, 1.5, -1.5, -0.5, 0.5, 1.5];
const NORTH: Row = [0.5, 0.5, 0.5, 0.5, -0.5, -0.5, -0.5, -0.5];

pub struct Block {
    pub middle: Coord,
    /// The ground's elevation at each cell.
    pub ground: Row,
    /// A bit for each cell that is known to lie inside a building, and so needs no level.
    indoors: u8,
}

impl Block {
    #[inline(always)]
    pub fn outdoors<S: Simd>(&self, simd: S) -> Mask<S> {
        (Indices::from_fn(simd, |lane| 1 << lane) & i32::from(self.indoors)).simd_eq(0)
    }

    pub fn is_indoors(&self) -> bool {
        self.indoors == u8::MAX
    }
}

/// Blocks, row by row. Those at the east and south edges may reach past the grid.
pub struct Blocks {
    pub grid: Grid,
    /// The receivers' height above the ground.
    pub height: f64,
    /// The greatest distance from a block's middle to one of its cells.
    pub radius: f64,
    pub all: Vec<Block>,
}

impl Blocks {
    pub fn new(site: &Site, grid: Grid, height: f64) -> Self {
        let across = grid.columns.div_ceil(WIDE);
        let block = |index: usize| {
            let middle = grid.position((index / across * HIGH) as f64 + 0.5, (index % across * WIDE) as f64 + 1.5);
            let ground = std::array::from_fn(|lane| site.terrain.elevation(middle + offset(grid, lane)) as f32);
            Block { middle, ground, indoors: 0 }
        };
        let mut all: Vec<Block> = (0..across * grid.rows.div_ceil(HIGH)).into_par_iter().map(block).collect();
        // Only side paths and reflections cost enough for it to pay.
        if site.has_several_ways() {
            for (row, column) in site.indoors(grid, height) {
                all[row / HIGH * across + column / WIDE].indoors |= 1 << (row % HIGH * WIDE + column % WIDE);
            }
        }
        Self { grid, height, radius: crate::site::segment::length(offset(grid, 0)), all }
    }

    /// The indices of those that may reach into all of some half planes: each a place on its border, and the unit vector
    /// inwards.
    pub fn within(&self, sides: &[(Coord, Coord)]) -> Vec<usize> {
        let (across, stride) = (self.grid.columns.div_ceil(WIDE), WIDE as f64 * self.grid.cell.x);
        let mut indices = Vec::new();
        for first in (0..self.all.len()).step_by(across) {
            let (mut from, mut to) = (0.0, across as f64);
            for &(border, inwards) in sides {
                let depth = crate::site::segment::dot(self.all[first].middle - border, inwards) + self.radius;
                match inwards.x * stride {
                    step if step > 0.0 => from = f64::max(from, (-depth / step).ceil()),
                    step if step < 0.0 => to = f64::min(to, (-depth / step).ceil()),
                    _ => to = if depth < 0.0 { 0.0 } else { to },
                }
            }
            indices.extend((from.min(to) as usize..to as usize).map(|column| first + column));
        }
        indices
    }

    pub fn receiver(&self, block: &Block, lane: usize) -> Spot {
        Spot { at: block.middle + offset(self.grid, lane), height: self.height }
    }

    /// How far east and north of `origin` each cell lies. Only such differences are small enough for `f32`.
    #[inline(always)]
    pub fn seen_from<S: Simd>(&self, simd: S, block: &Block, origin: Coord) -> (Lanes<S>, Lanes<S>) {
        let (way, cell) = (block.middle - origin, self.grid.cell);
        (load(simd, &EAST) * cell.x as f32 + way.x as f32, load(simd, &NORTH) * cell.y as f32 + way.y as f32)
    }

    /// Lays one row of values for each block out as a raster.
    pub fn to_raster(&self, values: &[Row]) -> Array2<f32> {
        let across = self.grid.columns.div_ceil(WIDE);
        let mut raster = Array2::zeros(self.grid.shape());
        raster.axis_iter_mut(Axis(0)).into_par_iter().enumerate().for_each(|(row, mut cells)| {
            let lanes = values[row / HIGH * across..].iter().map(|value| value.as_chunks::<WIDE>().0[row % HIGH]);
            let (whole, rest) = cells.as_slice_mut().expect("rows are contiguous").as_chunks_mut::<WIDE>();
            whole.iter_mut().zip(lanes.clone()).for_each(|(cells, lanes)| *cells = lanes);
            rest.iter_mut().zip(lanes.skip(whole.len()).flatten()).for_each(|(cell, lane)| *cell = lane);
        });
        raster
    }
}

fn offset(grid: Grid, lane: usize) -> Coord {
    Coord { x: f64::from(EAST[lane]) * grid.cell.x, y: f64::from(NORTH[lane]) * grid.cell.y }
}
