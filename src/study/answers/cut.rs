//! Levels in a vertical section along a line.
//!
//! They are computed on a lattice that follows the ground, and interpolated.

use geo::{Coord, Line, LineString};
use ndarray::Array2;

use crate::engine::tuned::Accuracy;
use crate::model::Study;
use crate::model::metric::Metric;
use crate::model::receivers::Section;
use crate::model::stage::Stage;
use crate::site::Spot;
use crate::site::grid::Grid;
use crate::site::segment::{length, segments};
use crate::study::emission::{Emission, emissions};
use crate::study::levels::scene::Scene;
use crate::study::levels::transfers::Transfers;

/// The number of steps of the lattice along the line, and upwards.
const COLUMNS: usize = 192;
const ROWS: usize = 48;
/// From this row upwards, where shadows are wide and the ground has no effect, only every other row is computed.
const SPARSE_FROM: usize = 16;
/// The lowest row's height, m.
const LOWEST: f64 = 0.1;
/// The most rows of the interpolated grid.
const MOST_ELEVATIONS: f64 = 400.0;

pub struct Cut {
    /// The section's grid: x is the distance along the line, and y the elevation.
    pub grid: Grid,
    /// The levels, dB; NaN under the ground, in buildings, and above the section's height.
    pub levels: Array2<f32>,
}

/// Each segment of a line with the distance at which it starts.
pub fn legs(line: &LineString) -> impl Iterator<Item = (f64, Line)> {
    segments(line).scan(0.0, |passed, leg| {
        let start = *passed;
        *passed += length(leg.delta());
        Some((start, leg))
    })
}

/// The place at a distance along a line.
pub fn along(line: &LineString, distance: f64) -> Coord {
    let (start, leg) = legs(line).filter(|(start, _)| *start <= distance.max(0.0)).last().expect("a line has a length");
    leg.start + leg.delta() * ((distance - start) / length(leg.delta()))
}

pub fn cut(study: &Study, transfers: &mut Transfers, stage: &Stage, section: &Section, metric: Metric) -> Cut {
    let scene = Scene::of(study, stage);
    let emissions = emissions(study, stage);
    let emissions: Vec<&Emission> = emissions.iter().filter(|emission| emission.metric == metric).collect();
    let step = geo::Length::length(&geo::Euclidean, &section.line) / COLUMNS as f64;
    let rise = section.height / ROWS as f64;
    let places: Vec<Coord> = (0..=COLUMNS).map(|column| along(&section.line, step * column as f64)).collect();
    let row = |row: usize| places.iter().map(move |&at| Spot { at, height: (rise * row as f64).max(LOWEST) });
    let rows = Vec::from_iter((0..=ROWS).filter(|row| *row < SPARSE_FROM || row % 2 == 0));
    let spots = Vec::from_iter(rows.iter().copied().flat_map(row));
    let levels = transfers.levels_along(&scene, &emissions, &spots, Accuracy::Usual);
    let node = |(row, column): (usize, usize)| {
        let computed = |index: usize| levels[index * places.len() + column].map_or(f32::NAN, |level| level.0 as f32);
        match rows.binary_search(&row) {
            Ok(index) => computed(index),
            // Just over a roof, only the row above has a level.
            Err(above) if computed(above - 1).is_nan() => computed(above),
            Err(above) => computed(above - 1).midpoint(computed(above)),
        }
    };
    let lattice = Array2::from_shape_fn((ROWS + 1, places.len()), node);
    let ground: Vec<f64> = places.iter().map(|&at| scene.site.terrain.elevation(at)).collect();
    let (low, high) =
        ground.iter().fold((f64::MAX, f64::MIN), |(low, high), &z| (low.min(z), high.max(z + section.height)));
    let cell = Coord { x: step, y: rise.max((high - low) / MOST_ELEVATIONS) };
    let grid = Grid {
        west: -step / 2.0,
        north: high,
        cell,
        rows: ((high - low) / cell.y).ceil() as usize,
        columns: COLUMNS + 1,
    };
    let level = |(row, column): (usize, usize)| {
        let up = (grid.centre(row, column).y - ground[column]) / rise;
        if up < 0.0 { f32::NAN } else { crate::site::grid::interpolate(&lattice, Coord { x: column as f64, y: up }) }
    };
    Cut { grid, levels: Array2::from_shape_fn(grid.shape(), level) }
}
