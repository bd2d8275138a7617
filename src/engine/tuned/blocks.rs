//! The grid's cells in blocks of four by two, one cell to a lane.

use fearless_simd::prelude::*;
use geo::Coord;
use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::lanes::{Lanes, Row, load};
use crate::site::Spot;
use crate::site::grid::Grid;
use crate::site::terrain::Terrain;

const WIDE: usize = 4;
const HIGH: usize = 2;
/// Each lane's offset from the block's middle, in cells.
const EAST: Row = [-1.5, -0.5, 0.5, 1.5, -1.5, -0.5, 0.5, 1.5];
const NORTH: Row = [0.5, 0.5, 0.5, 0.5, -0.5, -0.5, -0.5, -0.5];

pub struct Block {
    pub middle: Coord,
    /// The ground's elevation at each cell.
    pub ground: Row,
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
    pub fn new(terrain: &Terrain, grid: Grid, height: f64) -> Self {
        let across = grid.columns.div_ceil(WIDE);
        let block = |index: usize| {
            let middle = grid.position((index / across * HIGH) as f64 + 0.5, (index % across * WIDE) as f64 + 1.5);
            Block { middle, ground: std::array::from_fn(|lane| terrain.elevation(middle + offset(grid, lane)) as f32) }
        };
        Self {
            grid,
            height,
            radius: crate::site::segment::length(offset(grid, 0)),
            all: (0..across * grid.rows.div_ceil(HIGH)).into_par_iter().map(block).collect(),
        }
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
