//! The grid of cells at whose centres levels are computed.

use geo::{Contains, Coord, Polygon, Rect, coord};
use ndarray::Array2;

/// A north-up lattice of rectangular cells; rows run from the north.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub west: f64,
    pub north: f64,
    /// Width and height of a cell.
    pub cell: Coord,
    pub rows: usize,
    pub columns: usize,
}

/// A rectangle of a grid's cells.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    pub rows: std::ops::Range<usize>,
    pub columns: std::ops::Range<usize>,
}

impl Grid {
    /// The least grid of square cells that starts at the north-west corner of `extent` and covers it.
    pub fn covering(extent: Rect, spacing: f64) -> Self {
        let count = |length: f64| ((length / spacing - 1e-6).ceil() as usize).max(1);
        let (rows, columns) = (count(extent.height()), count(extent.width()));
        Self { west: extent.min().x, north: extent.max().y, cell: coord! { x: spacing, y: spacing }, rows, columns }
    }

    /// The least grid that covers `extent` with cell edges on multiples of `spacing`.
    pub fn snapped(extent: Rect, spacing: f64) -> Self {
        let snap = |at: Coord, round: fn(f64) -> f64| coord! { x: round(at.x / spacing), y: round(at.y / spacing) };
        Self::covering(
            Rect::new(snap(extent.min(), f64::floor) * spacing, snap(extent.max(), f64::ceil) * spacing),
            spacing,
        )
    }

    /// The coordinates of the grid's west, south, east and north sides.
    pub fn sides(&self) -> [f64; 4] {
        let (least, most) = (self.extent().min(), self.extent().max());
        [least.x, least.y, most.x, most.y]
    }

    pub fn cells(&self) -> usize {
        self.rows.saturating_mul(self.columns)
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    pub fn extent(&self) -> Rect {
        Rect::new(self.position(-0.5, -0.5), self.position(self.rows as f64 - 0.5, self.columns as f64 - 0.5))
    }

    pub fn centre(&self, row: usize, column: usize) -> Coord {
        self.position(row as f64, column as f64)
    }

    /// The position of a fractional row and column; cell centres are at whole numbers.
    pub fn position(&self, row: f64, column: f64) -> Coord {
        coord! { x: self.west + (column + 0.5) * self.cell.x, y: self.north - (row + 0.5) * self.cell.y }
    }

    /// The fractional row and column of a position.
    pub fn index(&self, at: Coord) -> (f64, f64) {
        ((self.north - at.y) / self.cell.y - 0.5, (at.x - self.west) / self.cell.x - 0.5)
    }

    /// The row and column of the cell that holds a position.
    pub fn cell_at(&self, at: Coord) -> Option<(usize, usize)> {
        let (row, column) = self.index(at);
        let within = |index: f64, count: usize| (-0.5..=count as f64 - 0.5).contains(&index);
        let whole = |index: f64, count: usize| (index.round() as usize).min(count - 1);
        if within(row, self.rows) && within(column, self.columns) {
            Some((whole(row, self.rows), whole(column, self.columns)))
        } else {
            None
        }
    }

    /// The cells whose centres lie in `extent`.
    pub fn window(&self, extent: Rect) -> Window {
        let (south, west) = self.index(extent.min());
        let (north, east) = self.index(extent.max());
        let span = |first: f64, last: f64, count: usize| {
            let end = ((last.floor() + 1.0) as usize).min(count);
            (first.ceil() as usize).min(end)..end
        };
        Window { rows: span(north, south, self.rows), columns: span(west, east, self.columns) }
    }

    /// A window as a grid of its own.
    pub fn part(&self, window: &Window) -> Grid {
        let corner = self.position(window.rows.start as f64 - 0.5, window.columns.start as f64 - 0.5);
        Grid {
            west: corner.x,
            north: corner.y,
            cell: self.cell,
            rows: window.rows.len(),
            columns: window.columns.len(),
        }
    }

    /// Windows of about equal size, at most `side` cells each way, that cover the grid row by row.
    pub fn tiles(&self, side: usize) -> Vec<Window> {
        let spans = |count: usize| {
            let parts = count.div_ceil(side);
            (0..parts).map(move |part| part * count / parts..(part + 1) * count / parts)
        };
        spans(self.rows)
            .flat_map(|rows| spans(self.columns).map(move |columns| Window { rows: rows.clone(), columns }))
            .collect()
    }

    /// The rows and columns of the cells whose centres lie inside `polygon`.
    pub fn cells_inside<'a>(&'a self, polygon: &'a Polygon) -> impl Iterator<Item = (usize, usize)> + 'a {
        let window = geo::BoundingRect::bounding_rect(polygon).map(|extent| self.window(extent));
        window.into_iter().flat_map(Window::cells).filter(|&(row, column)| polygon.contains(&self.centre(row, column)))
    }

    /// GDAL's six affine coefficients.
    pub fn geo_transform(&self) -> [f64; 6] {
        [self.west, self.cell.x, 0.0, self.north, 0.0, -self.cell.y]
    }
}

impl Window {
    pub fn cells(self) -> impl Iterator<Item = (usize, usize)> {
        self.rows.flat_map(move |row| self.columns.clone().map(move |column| (row, column)))
    }
}

/// `extent` grown by `margin` on every side.
pub fn grown(extent: Rect, margin: f64) -> Rect {
    let margin = coord! { x: margin, y: margin };
    Rect::new(extent.min() - margin, extent.max() + margin)
}

/// The least rectangle round some positions.
pub fn bounds(positions: impl IntoIterator<Item = Coord>) -> Option<Rect> {
    let mut positions = positions.into_iter();
    let first = positions.next()?;
    let (least, most) = positions.fold((first, first), |(least, most), at| {
        (coord! { x: least.x.min(at.x), y: least.y.min(at.y) }, coord! { x: most.x.max(at.x), y: most.y.max(at.y) })
    });
    Some(Rect::new(least, most))
}

/// The value at a fractional column (x) and row (y), by bilinear interpolation among those of the four nearest cells
/// that have a value; NaN if the very nearest has none.
pub fn interpolate(values: &Array2<f32>, index: Coord) -> f32 {
    if !(index.x > -0.5 && index.y > -0.5) {
        return f32::NAN;
    }
    // The cells are counted from 1 here, so that cutting off a fraction always rounds down.
    let [right, bottom] = [index.x, index.y].map(|index| (index + 1.0) as u32);
    let across = index.x + 1.0 - f64::from(right);
    let down = index.y + 1.0 - f64::from(bottom);
    let at = |east: bool, south: bool| {
        let [row, column] =
            [(bottom, south), (right, east)].map(|(last, is_last)| (last as usize).checked_sub(usize::from(!is_last)));
        values.get((row?, column?)).copied().filter(|z| !z.is_nan())
    };
    let Some(nearest) = at(across >= 0.5, down >= 0.5) else { return f32::NAN };
    if across.min(1.0 - across).max(down.min(1.0 - down)) < 1e-4 {
        return nearest;
    }
    let mut sum = 0.0;
    let mut total = 0.0;
    for (east, south) in [(false, false), (true, false), (false, true), (true, true)] {
        if let Some(z) = at(east, south) {
            let weight = if east { across } else { 1.0 - across } * if south { down } else { 1.0 - down };
            sum += weight * f64::from(z);
            total += weight;
        }
    }
    (sum / total) as f32
}
