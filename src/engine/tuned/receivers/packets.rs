//! Receivers in packets of eight, one to a lane, as in the ray packets of a ray tracer: four by two cells of a grid, or
//! places along a line.

use fearless_simd::prelude::*;
use geo::Coord;
use ndarray::{Array2, Axis};
use rayon::prelude::*;

use crate::engine::tuned::simd::{Indices, LANES, Lanes, Mask, Row, load};
use crate::site::grid::Grid;
use crate::site::segment::{dot, length};
use crate::site::{Site, Spot};

const WIDE: usize = 4;
const HIGH: usize = 2;
/// Each lane's offset from the packet's middle, in cells.
const EAST: Row = [-1.5, -0.5, 0.5, 1.5, -1.5, -0.5, 0.5, 1.5];
const NORTH: Row = [0.5, 0.5, 0.5, 0.5, -0.5, -0.5, -0.5, -0.5];

/// The least radius of packets along a line, m.
const SMALLEST_RADIUS: f64 = 1.0;

pub struct Packet {
    pub middle: Coord,
    /// The ground's elevation at each cell.
    pub ground: Row,
    /// The receivers' height above the ground.
    pub height: f64,
    /// A bit for each cell that is known to lie inside a building, and so needs no level.
    pub indoors: u8,
    /// How far east and north of the middle each lane lies; None for the cells of a grid.
    offsets: Option<Box<[Row; 2]>>,
}

impl Packet {
    fn new(middle: Coord, ground: Row, height: f64) -> Self {
        Self { middle, ground, height, indoors: 0, offsets: None }
    }

    #[inline(always)]
    pub fn outdoors<S: Simd>(&self, simd: S) -> Mask<S> {
        (Indices::from_fn(simd, |lane| 1 << lane) & i32::from(self.indoors)).simd_eq(0)
    }

    pub fn is_indoors(&self) -> bool {
        self.indoors == u8::MAX
    }
}

/// The packets of a grid or a line. A grid's come row by row, and at its east and south edges may reach past it.
pub struct Packets {
    /// None for packets along a line.
    pub grid: Option<Grid>,
    /// The offsets that a grid's packets share.
    offsets: [Row; 2],
    /// The greatest distance from a packet's middle to one of its cells.
    pub radius: f64,
    pub all: Vec<Packet>,
}

impl Packets {
    pub fn new(site: &Site, grid: Grid, height: f64) -> Self {
        let across = grid.columns.div_ceil(WIDE);
        let packet = |index: usize| {
            let middle = grid.position((index / across * HIGH) as f64 + 0.5, (index % across * WIDE) as f64 + 1.5);
            let ground = std::array::from_fn(|lane| site.terrain.elevation(middle + offset(grid, lane)) as f32);
            Packet::new(middle, ground, height)
        };
        let all: Vec<Packet> = (0..across * grid.rows.div_ceil(HIGH)).into_par_iter().map(packet).collect();
        let offsets = [EAST.map(|cells| cells * grid.cell.x as f32), NORTH.map(|cells| cells * grid.cell.y as f32)];
        Self { grid: Some(grid), offsets, radius: length(offset(grid, 0)), all }
    }

    /// Notes the cells that need no level. Only side paths and reflections cost enough for it to pay.
    pub fn sparing_indoors(mut self, site: &Site) -> Self {
        let Some(grid) = self.grid.filter(|_| site.has_several_paths()) else { return self };
        for (row, column) in site.indoors(grid, self.all[0].height) {
            let (packet, lane) = self.find(row, column);
            self.all[packet].indoors |= 1 << lane;
        }
        self
    }

    /// One packet for each group of up to eight places, which should lie close together and have one height.
    pub fn along(site: &Site, groups: &[&[Spot]]) -> Self {
        let mut radius = SMALLEST_RADIUS;
        let mut packet = |group: &&[Spot]| {
            let places: [Coord; LANES] = std::array::from_fn(|lane| group[lane.min(group.len() - 1)].at);
            let middle = (places[0] + places[LANES - 1]) / 2.0;
            radius = places.iter().map(|&at| length(at - middle)).fold(radius, f64::max);
            let offsets = [places.map(|at| (at.x - middle.x) as f32), places.map(|at| (at.y - middle.y) as f32)];
            let is_indoors = |lane: &usize| !site.enclosing(Spot { at: places[*lane], ..group[0] }).is_empty();
            let indoors = (0..LANES).filter(is_indoors).map(|lane| 1 << lane).sum();
            let ground = places.map(|at| site.terrain.elevation(at) as f32);
            Packet { indoors, offsets: Some(offsets.into()), ..Packet::new(middle, ground, group[0].height) }
        };
        let all = groups.iter().map(&mut packet).collect();
        Self { grid: None, offsets: Default::default(), radius, all }
    }

    /// The grid whose cells lie at the corners of these packets.
    pub fn corners(&self) -> Option<Grid> {
        let grid = self.grid?;
        let cell = Coord { x: grid.cell.x * WIDE as f64, y: grid.cell.y * HIGH as f64 };
        let (rows, columns) = (grid.rows.div_ceil(HIGH) + 1, grid.columns.div_ceil(WIDE) + 1);
        Some(Grid { west: grid.west - cell.x / 2.0, north: grid.north + cell.y / 2.0, cell, rows, columns })
    }

    /// The number of packets in a row.
    pub fn across(&self) -> usize {
        self.grid.map_or(self.all.len(), |grid| grid.columns.div_ceil(WIDE))
    }

    /// The packet and the lane of a cell.
    pub fn find(&self, row: usize, column: usize) -> (usize, usize) {
        (row / HIGH * self.across() + column / WIDE, row % HIGH * WIDE + column % WIDE)
    }

    /// Bilinear interpolation to a packet's cells, from its north-west, north-east, south-west and south-east corners.
    pub fn between([a, b, c, d]: [f32; 4]) -> Row {
        std::array::from_fn(|lane| {
            let (across, down) = (0.5 + EAST[lane] / WIDE as f32, 0.5 - NORTH[lane] / HIGH as f32);
            (a + (b - a) * across) * (1.0 - down) + (c + (d - c) * across) * down
        })
    }

    /// The indices of the packets that may reach into a convex region. Each of its `sides` is a place on the border, and
    /// the unit vector inwards.
    pub fn within(&self, sides: &[(Coord, Coord)]) -> Vec<usize> {
        let Some(grid) = self.grid else {
            let is_within = |packet: &Packet| {
                sides.iter().all(|&(border, inwards)| dot(packet.middle - border, inwards) > -self.radius)
            };
            return (0..self.all.len()).filter(|&index| is_within(&self.all[index])).collect();
        };
        let across = self.across();
        let stride = WIDE as f64 * grid.cell.x;
        let mut indices = Vec::new();
        for first in (0..self.all.len()).step_by(across) {
            let (mut from, mut to) = (0.0, across as f64);
            for &(border, inwards) in sides {
                let depth = dot(self.all[first].middle - border, inwards) + self.radius;
                match inwards.x * stride {
                    step if step > 0.0 => from = f64::max(from, (-depth / step).ceil()),
                    step if step < 0.0 => to = f64::min(to, (-depth / step).ceil()),
                    _ if depth < 0.0 => to = 0.0,
                    _ => {}
                }
            }
            indices.extend((from.min(to) as usize..to as usize).map(|column| first + column));
        }
        indices
    }

    pub fn receiver(&self, packet: &Packet, lane: usize) -> Spot {
        let [x, y] = packet.offsets.as_deref().unwrap_or(&self.offsets).map(|offsets| f64::from(offsets[lane]));
        Spot { at: packet.middle + Coord { x, y }, height: packet.height }
    }

    /// Whether any of a packet's receivers lies within `reach` of a point at some `elevation`.
    #[inline]
    pub fn is_within(&self, packet: &Packet, reach: f64, at: Coord, elevation: f64) -> bool {
        let way = packet.middle - at;
        if dot(way, way) >= (reach + self.radius).powi(2) {
            return false;
        }
        let [east, north] = packet.offsets.as_deref().unwrap_or(&self.offsets);
        let below = (elevation - packet.height) as f32;
        let squared = |lane: usize| {
            (way.x as f32 + east[lane]).powi(2)
                + (way.y as f32 + north[lane]).powi(2)
                + (packet.ground[lane] - below).powi(2)
        };
        (0..LANES).any(|lane| packet.indoors >> lane & 1 == 0 && squared(lane) < (reach * reach) as f32)
    }

    /// How far east and north of `origin` each cell lies. Only such differences are small enough for `f32`.
    #[inline(always)]
    pub fn seen_from<S: Simd>(&self, simd: S, packet: &Packet, origin: Coord) -> (Lanes<S>, Lanes<S>) {
        let way = packet.middle - origin;
        let [east, north] = packet.offsets.as_deref().unwrap_or(&self.offsets);
        (load(simd, east) + way.x as f32, load(simd, north) + way.y as f32)
    }

    /// Lays one row of values for each packet out as a raster.
    pub fn to_raster(&self, values: &[Row]) -> Array2<f32> {
        let across = self.across();
        let mut raster = Array2::zeros(self.grid.expect("they are a grid's").shape());
        raster.axis_iter_mut(Axis(0)).into_par_iter().enumerate().for_each(|(row, mut cells)| {
            let lanes = values[row / HIGH * across..].iter().map(|value| value.as_chunks::<WIDE>().0[row % HIGH]);
            let (whole, rest) = cells.as_slice_mut().expect("rows are contiguous").as_chunks_mut::<WIDE>();
            for (cells, lanes) in whole.iter_mut().zip(lanes.clone()) {
                *cells = lanes;
            }
            for (cell, lane) in rest.iter_mut().zip(lanes.skip(whole.len()).flatten()) {
                *cell = lane;
            }
        });
        raster
    }

    /// One row of values for each packet, from a raster. Lanes that reach past the raster are 0.
    pub fn of_raster(&self, raster: &Array2<f32>) -> Vec<Row> {
        let across = self.across();
        let mut values = vec![Row::default(); self.all.len()];
        for (row, cells) in raster.rows().into_iter().enumerate() {
            let fours = cells.to_slice().expect("rows are contiguous").chunks(WIDE);
            for (value, cells) in values[row / HIGH * across..].iter_mut().zip(fours) {
                for (lane, cell) in value[row % HIGH * WIDE..].iter_mut().zip(cells) {
                    *lane = *cell;
                }
            }
        }
        values
    }
}

fn offset(grid: Grid, lane: usize) -> Coord {
    Coord { x: f64::from(EAST[lane]) * grid.cell.x, y: f64::from(NORTH[lane]) * grid.cell.y }
}
