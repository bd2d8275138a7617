//! A uniform grid of squares over an extent, each of which keeps a value from when it is first asked for.

use std::sync::OnceLock;

use geo::{Coord, Rect};

/// The side of a square, m, unless there would be more than about [`MOST`] of them.
const SIDE: f64 = 1.0;
const MOST: f64 = 100_000.0;

pub struct Squares<T> {
    corner: Coord,
    per_metre: f64,
    columns: u32,
    rows: u32,
    values: Box<[OnceLock<T>]>,
}

impl<T> Squares<T> {
    pub fn covering(extent: Rect) -> Self {
        let per_metre = (extent.width() * extent.height() / MOST).sqrt().max(SIDE).recip();
        let [columns, rows] = [extent.width(), extent.height()].map(|length| (length * per_metre) as u32 + 1);
        let values = (0..columns * rows).map(|_| OnceLock::new()).collect();
        Self { corner: extent.min(), per_metre, columns, rows, values }
    }

    /// The value of the square that holds a place; None beyond the squares. `make` is given the centre and the radius of
    /// a circle round the square.
    #[inline]
    pub fn get(&self, at: Coord, make: impl FnOnce(Coord, f64) -> T) -> Option<&T> {
        let Coord { x, y } = (at - self.corner) * self.per_metre;
        let (column, row) = (x as u32, y as u32);
        if x < 0.0 || y < 0.0 || column >= self.columns || row >= self.rows {
            return None;
        }
        Some(self.values[(row * self.columns + column) as usize].get_or_init(|| {
            let centre = self.corner + Coord { x: f64::from(column) + 0.5, y: f64::from(row) + 0.5 } / self.per_metre;
            make(centre, 0.71 / self.per_metre)
        }))
    }
}
