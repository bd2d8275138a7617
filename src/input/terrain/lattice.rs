//! The cells of a raster in its own CRS, which may be turned or run from the south.

use geo::{AffineTransform, Coord, Rect};

use crate::site::grid::{Grid, Window, bounds};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    /// The affine map from column and row to position, with cell corners at whole numbers; and back.
    forward: AffineTransform,
    back: AffineTransform,
    pub rows: usize,
    pub columns: usize,
}

impl Lattice {
    /// The lattice of a GDAL geotransform; None if the cells have no area.
    pub fn new(t: [f64; 6], rows: usize, columns: usize) -> Option<Self> {
        let forward = AffineTransform::new(t[1], t[2], t[0], t[4], t[5], t[3]);
        let is_sound = t.iter().all(|number| number.abs() < 1e9) && (t[1] * t[5] - t[2] * t[4]).abs() > 1e-20;
        let back = forward.inverse()?;
        (is_sound && rows > 0 && columns > 0).then_some(Self { forward, back, rows, columns })
    }

    pub fn of_grid(grid: Grid) -> Option<Self> {
        Self::new(grid.geo_transform(), grid.rows, grid.columns)
    }

    /// The lattice as a [`Grid`], if it is north-up.
    pub fn as_grid(&self) -> Option<Grid> {
        let t = &self.forward;
        let grid = Grid {
            west: t.xoff(),
            north: t.yoff(),
            cell: Coord { x: t.a(), y: -t.e() },
            rows: self.rows,
            columns: self.columns,
        };
        (t.b() == 0.0 && t.d() == 0.0 && t.a() > 0.0 && t.e() < 0.0).then_some(grid)
    }

    /// The position of a fractional column (x) and row (y), with cell centres at whole numbers.
    pub fn position(&self, index: Coord) -> Coord {
        self.forward.apply(index + Coord { x: 0.5, y: 0.5 })
    }

    pub fn index(&self, position: Coord) -> Coord {
        self.back.apply(position) - Coord { x: 0.5, y: 0.5 }
    }

    pub fn extent(&self) -> Rect {
        let corners = Rect::new((0.0, 0.0), (self.columns as f64, self.rows as f64)).to_lines();
        bounds(corners.map(|side| self.forward.apply(side.start))).expect("there are four corners")
    }

    /// The cells that interpolation within `area` may need.
    pub fn window(&self, area: Rect) -> Option<Window> {
        let indices = bounds(area.to_lines().map(|side| self.index(side.start)))?;
        let span = |least: f64, most: f64, count: usize| {
            (least.floor() - 1.0) as usize..((most.ceil() + 2.0) as usize).min(count)
        };
        let rows = span(indices.min().y, indices.max().y, self.rows);
        let columns = span(indices.min().x, indices.max().x, self.columns);
        (!rows.is_empty() && !columns.is_empty()).then_some(Window { rows, columns })
    }

    /// The column and row here of the first cell of `other`, if its cells continue these.
    pub fn offset_of(&self, other: &Lattice) -> Option<(i64, i64)> {
        let first = self.index(other.position(Coord::zero()));
        let whole = Coord { x: first.x.round(), y: first.y.round() };
        let fits = |x: usize, y: usize| {
            let index = Coord { x: x as f64, y: y as f64 };
            let error = self.index(other.position(index)) - index - whole;
            error.x.abs().max(error.y.abs()) < 1e-3
        };
        (fits(0, 0) && fits(other.columns, 0) && fits(0, other.rows)).then_some((whole.x as i64, whole.y as i64))
    }
}
