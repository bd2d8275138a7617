//! The natural ground: bilinear between the centres of a raster's cells.

use geo::{Coord, Line};
use ndarray::Array2;

use crate::site::grid::Grid;

/// A raster of elevations without holes.
#[derive(Clone)]
pub struct Dem {
    /// The raster's grid, of at least two cells each way.
    pub grid: Grid,
    pub elevations: Array2<f32>,
}

impl Dem {
    /// The elevation at a position. Beyond the outermost centres the nearest four cells' surface goes on for half a cell.
    pub fn elevation(&self, at: Coord) -> f64 {
        let (row, column) = self.grid.index(at);
        self.at_index(row, column)
    }

    /// The elevation at a fractional row and column.
    #[inline]
    pub fn at_index(&self, row: f64, column: f64) -> f64 {
        let top = (row as u32 as usize).min(self.grid.rows - 2);
        let left = (column as u32 as usize).min(self.grid.columns - 2);
        let down = (row - f64::from(top as u32)).clamp(-0.5, 1.5);
        let across = (column - f64::from(left as u32)).clamp(-0.5, 1.5);
        let along = |row: usize| {
            let a = f64::from(self.elevations[[row, left]]);
            let b = f64::from(self.elevations[[row, left + 1]]);
            a + (b - a) * across
        };
        let (upper, lower) = (along(top), along(top + 1));
        upper + (lower - upper) * down
    }

    /// The fractions of `path` at which it passes from one bilinear patch to the next.
    pub fn creases(&self, path: Line) -> Vec<f64> {
        let (from, to) = (self.grid.index(path.start), self.grid.index(path.end));
        let mut creases = Vec::new();
        for (a, b) in [(from.0, to.0), (from.1, to.1)] {
            let lines = a.min(b).floor() as i64 + 1..a.max(b).ceil() as i64;
            creases.extend(lines.map(|line| (line as f64 - a) / (b - a)));
        }
        creases
    }

    /// The same surface on cells at most `cell` wide. The old centres remain centres, so no elevation changes.
    pub fn refined(&self, cell: f64) -> Dem {
        let parts = |size: f64| (size / cell - 1e-6).ceil().max(1.0) as usize;
        let (down, across) = (parts(self.grid.cell.y), parts(self.grid.cell.x));
        let above = (down / 2) as f64;
        let before = (across / 2) as f64;
        let old = |row: f64, column: f64| ((row - above) / down as f64, (column - before) / across as f64);
        let (row, column) = old(-0.5, -0.5);
        let corner = self.grid.position(row, column);
        let grid = Grid {
            west: corner.x,
            north: corner.y,
            cell: Coord { x: self.grid.cell.x / across as f64, y: self.grid.cell.y / down as f64 },
            rows: self.grid.rows * down + 1 - down % 2,
            columns: self.grid.columns * across + 1 - across % 2,
        };
        let elevations = Array2::from_shape_fn(grid.shape(), |(row, column)| {
            let (row, column) = old(row as f64, column as f64);
            self.at_index(row, column) as f32
        });
        Dem { grid, elevations }
    }
}

#[cfg(test)]
mod tests {
    use geo::{Rect, coord};

    use super::*;

    fn saddle() -> Dem {
        let grid = Grid::covering(Rect::new((0.0, 0.0), (20.0, 20.0)), 10.0);
        Dem { grid, elevations: ndarray::array![[0.0, 8.0], [4.0, 0.0]] }
    }

    #[test]
    fn elevations_stand_at_cell_centres() {
        assert_eq!(saddle().elevation(coord! { x: 15.0, y: 15.0 }), 8.0);
        assert_eq!(saddle().elevation(coord! { x: 10.0, y: 10.0 }), 3.0);
    }

    #[test]
    fn refining_keeps_the_surface() {
        for cell in [5.0, 4.0] {
            let fine = saddle().refined(cell);
            for at in [(1.0, 2.0), (7.3, 12.9), (19.0, 6.0)].map(Coord::from) {
                assert!((fine.elevation(at) - saddle().elevation(at)).abs() < 1e-5);
            }
        }
    }
}
