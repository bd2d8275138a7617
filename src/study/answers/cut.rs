//! Levels in the upright sheet along a line.
//!
//! They are computed on a lattice that follows the ground. It starts coarse, and is halved wherever the corners of a cell
//! differ; elsewhere it is interpolated.

use geo::{Coord, Line, LineString};
use ndarray::Array2;

use crate::model::Study;
use crate::model::listening::Section;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::Spot;
use crate::site::grid::Grid;
use crate::site::segment::{length, segments};
use crate::study::emission::{Emission, emissions};
use crate::study::levels::meter::{Ear, Meter, Scene};

/// The steps of the finest lattice along the line and upwards, and how many of them make one of the coarsest.
const COLUMNS: usize = 192;
const ROWS: usize = 48;
const COARSEST: usize = 4;
/// A cell whose corners differ by more is halved, dB.
const SMOOTH_DB: f32 = 1.0;
/// The lowest row's height, m.
const LOWEST: f64 = 0.1;
const MOST_ELEVATIONS: f64 = 400.0;

pub struct Cut {
    /// Its x is the distance along the line, and its y the elevation.
    pub grid: Grid,
    /// NaN under the ground, in buildings, and above the section's height.
    pub levels: Array2<f32>,
}

/// Each segment of a line with the distance at which it starts.
pub fn legs(line: &LineString) -> impl Iterator<Item = (f64, Line)> {
    segments(line).scan(0.0, |passed, leg| Some((std::mem::replace(passed, *passed + length(leg.delta())), leg)))
}

/// The place at a distance along a line.
pub fn along(line: &LineString, distance: f64) -> Coord {
    let (start, leg) = legs(line).filter(|(start, _)| *start <= distance.max(0.0)).last().expect("a line has a length");
    leg.start + leg.delta() * ((distance - start) / length(leg.delta()))
}

pub fn cut(study: &Study, meter: &mut Meter, stage: &Stage, section: &Section, metric: Metric) -> Cut {
    let (scene, emissions) = (Scene::of(study, stage), emissions(study, stage));
    let emissions: Vec<&Emission> = emissions.iter().filter(|emission| emission.metric == metric).collect();
    let (step, rise) =
        (geo::Length::length(&geo::Euclidean, &section.line) / COLUMNS as f64, section.height / ROWS as f64);
    let places: Vec<Coord> = (0..=COLUMNS).map(|column| along(&section.line, step * column as f64)).collect();
    let lattice = refined(|nodes| {
        let spot =
            |&(row, column): &(usize, usize)| Spot { at: places[column], height: (rise * row as f64).max(LOWEST) };
        let ears: Vec<Ear> = nodes.iter().map(|node| Ear { spot: spot(node), facade: None }).collect();
        let levels = meter.levels(&scene, &emissions, &ears).into_iter().zip(&ears);
        levels
            .map(|(level, ear)| if scene.site.enclosing(ear.spot).is_empty() { level.0 as f32 } else { f32::NAN })
            .collect()
    });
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

/// The whole lattice, from a function that computes some of its nodes.
fn refined(mut compute: impl FnMut(&[(usize, usize)]) -> Vec<f32>) -> Array2<f32> {
    let nodes = |stride: usize| {
        (0..=ROWS).step_by(stride).flat_map(move |row| (0..=COLUMNS).step_by(stride).map(move |column| (row, column)))
    };
    let (mut lattice, mut stride) = (Array2::zeros((ROWS + 1, COLUMNS + 1)), COARSEST);
    let mut wanted: Vec<(usize, usize)> = nodes(stride).collect();
    loop {
        compute(&wanted).into_iter().zip(wanted.drain(..)).for_each(|(level, node)| lattice[node] = level);
        if stride == 1 {
            return lattice;
        }
        stride /= 2;
        for (row, column) in nodes(stride).filter(|(row, column)| (row | column) & stride != 0) {
            let (down, across) = (row & stride, column & stride);
            let round = [
                (row - down, column - across),
                (row - down, column + across),
                (row + down, column - across),
                (row + down, column + across),
            ]
            .map(|node| lattice[node]);
            lattice[(row, column)] = round.iter().sum::<f32>() / 4.0;
            let is_smooth = round.iter().all(|level| (level - lattice[(row, column)]).abs() <= SMOOTH_DB / 2.0);
            wanted.extend((!is_smooth).then_some((row, column)));
        }
    }
}
