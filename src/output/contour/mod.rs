//! Contour lines and the bands between them, by marching squares over the cell centres.
//!
//! Where data ends, at the grid's edge or round a building, the contoured area ends halfway to the first empty cell. No
//! contour passes through a cell's centre, so no two rings touch, and every band is a valid polygon by construction.
//!
//! [`square`] finds the pieces of contour in each square, and [`rings`] joins them into lines and polygons.
//! Levels are traced one at a time, so a large raster needs neither much memory nor seams.

mod rings;
mod square;

use geo::{Coord, LineString, MultiLineString, MultiPolygon};
use ndarray::Array2;

use crate::model::presentation::ContourLevels;
use crate::site::grid::Grid;
use rings::{Chain, chain, polygons};
use square::{Edge, Squares};

/// The area from one level up to, but not including, the next.
pub struct Band {
    pub min_db: f64,
    pub max_db: f64,
    pub area: MultiPolygon,
    /// The contour of `min_db`, with the louder side on its left.
    pub line: MultiLineString,
}

/// The least and the greatest value; None if there is none.
pub fn range(values: &Array2<f32>) -> Option<(f64, f64)> {
    let (least, most) =
        values.fold((f32::INFINITY, f32::NEG_INFINITY), |(least, most), &v| (least.min(v), most.max(v)));
    (least <= most).then_some((least.into(), most.into()))
}

/// The edges of bands that cover a raster: the levels within its range, and one beyond each end.
pub fn edges(values: &Array2<f32>, levels: &ContourLevels) -> Vec<f64> {
    let Some((least, most)) = range(values) else { return Vec::new() };
    match levels {
        ContourLevels::Every(step) => {
            let steps = (least / step).floor() as i64..=(most / step).floor() as i64 + 1;
            steps.map(|n| (n as f64 * step * 1e6).round() / 1e6).collect()
        }
        ContourLevels::At(levels) => {
            let first = levels.iter().copied().rfind(|&level| level <= least).unwrap_or(least.floor());
            let last = levels.iter().copied().find(|&level| level > most).unwrap_or(most.floor() + 1.0);
            let within = levels.iter().copied().filter(|&level| level > least && level <= most);
            [first].into_iter().chain(within).chain([last]).collect()
        }
    }
}

/// The contour of one level.
pub fn line(values: &Array2<f32>, grid: Grid, level: f64) -> MultiLineString {
    placed(&chain(Squares::new(values, &[level]).segments(0)), grid)
}

/// The bands between rising `edges`, lowest first.
pub fn bands<'a>(values: &'a Array2<f32>, grid: Grid, edges: &'a [f64]) -> impl Iterator<Item = Band> + 'a {
    let squares = Squares::new(values, edges);
    let rim: Vec<Edge> = squares.rim();
    let mut lower = None;
    edges.windows(2).enumerate().map(move |(index, ends)| {
        let below: Vec<Chain> = lower.take().unwrap_or_else(|| chain(squares.segments(index)));
        let above = lower.insert(chain(squares.segments(index + 1)));
        let reversed = above.iter().map(|line| line.iter().rev().copied().collect());
        let along_the_rim = rim.iter().filter_map(|edge| edge.between(ends[0], ends[1])).map(Vec::from);
        let mut area = polygons(chain(below.iter().cloned().chain(reversed).chain(along_the_rim).collect()));
        geo::MapCoordsInPlace::map_coords_in_place(&mut area, |at| position(grid, at));
        Band { min_db: ends[0], max_db: ends[1], area, line: placed(&below, grid) }
    })
}

/// The map position of a traced point. Contours are traced with x the column and y the negative row, so that left and
/// right are as on the map.
fn position(grid: Grid, at: Coord) -> Coord {
    grid.position(-at.y, at.x)
}

fn placed(lines: &[Chain], grid: Grid) -> MultiLineString {
    lines.iter().map(|line| line.iter().map(|&at| position(grid, at)).collect::<LineString>()).collect()
}

#[cfg(test)]
mod tests {
    use geo::{Area, Contains, Euclidean, Length, Rect};
    use proptest::prelude::*;

    use super::*;

    fn grid(side: usize) -> Grid {
        Grid::covering(Rect::new((0.0, 0.0), (2.0 * side as f64, 2.0 * side as f64)), 2.0)
    }

    #[test]
    fn a_cone_has_circles() {
        let values =
            Array2::from_shape_fn((101, 101), |(row, column)| 100.0 - (row as f32 - 50.0).hypot(column as f32 - 50.0));
        let band = bands(&values, grid(101), &[60.0, 80.0]).next().unwrap();
        assert!((Euclidean.length(&band.line) / (std::f64::consts::TAU * 80.0) - 1.0).abs() < 0.001);
        assert!((band.area.unsigned_area() / (std::f64::consts::PI * (80.0 * 80.0 - 40.0 * 40.0)) - 1.0).abs() < 0.001);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        /// Whole numbers put many cells exactly on a level, and make saddles and holes of every kind.
        #[test]
        fn bands_are_valid_and_hold_exactly_their_cells(cells in proptest::collection::vec(0u8..9, 81)) {
            let values = Array2::from_shape_fn((9, 9), |(row, column)| {
                let value = f32::from(cells[9 * row + column]);
                if value < 7.0 { value } else { f32::NAN }
            });
            let edges = edges(&values, &ContourLevels::Every(2.0));
            for band in bands(&values, grid(9), &edges) {
                prop_assert!(gdal::vector::ToGdal::to_gdal(&band.area).unwrap().is_valid());
                for ((row, column), &value) in values.indexed_iter() {
                    let belongs = (band.min_db..band.max_db).contains(&f64::from(value));
                    prop_assert_eq!(band.area.contains(&grid(9).centre(row, column)), belongs);
                }
            }
        }
    }
}
