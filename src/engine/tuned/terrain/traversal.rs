//! Traversing the terrain's grid along eight paths from one point (a digital differential analyser), and the *knots* at which
//! their profiles are sampled.
//!
//! A bilinear surface creases along the lines through its cell centres, so that is where its crests are. A path crosses
//! one family of those lines, the *major* one, more often than the other. The major lines cut it into *spans*, each with
//! two knots: knot 2j + 1 where span j crosses a minor line (or its middle, if it crosses none), and knot 2j + 2 at its
//! end. Knot 0 is the start. Neighbouring paths have like-numbered knots at nearly the same place, so one path can tell
//! another where to look.

use fearless_simd::prelude::*;
use geo::Coord;

use super::patches::{PatchPoint, Patches, Sample};
use crate::engine::tuned::simd::{Lanes, Mask, outlined, splat};
use crate::site::reflector::Reflector;

/// A greater rise from one knot to the next may be a step, m.
const STEP: f32 = 0.7;

/// The place where the paths start.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub patches: &'a Patches,
    column: f32,
    row: f32,
    datum: f32,
    plane: Option<ReflectorPlane>,
}

/// A reflector's plane, in columns and rows from the origin.
#[derive(Clone, Copy)]
struct ReflectorPlane {
    /// The distance in front of the plane, m: at the origin, and its increase for each column and for each row.
    before: [f32; 3],
    /// The columns and rows from a place to its image, for each metre of that distance.
    back: [f32; 2],
}

impl<'a> Origin<'a> {
    /// Elevations along the paths count from `datum`. Behind a `reflector` they meet the image of the ground before it.
    pub fn new(patches: &'a Patches, at: Coord, datum: f64, reflector: Option<&Reflector>) -> Self {
        let (row, column) = patches.grid.index(at);
        let cell = patches.grid.cell;
        let plane = reflector.map(|reflector| {
            let Coord { x, y } = reflector.normal();
            let before = [reflector.before(at), x * cell.x, -y * cell.y].map(|value| value as f32);
            ReflectorPlane { before, back: [-2.0 * x / cell.x, 2.0 * y / cell.y].map(|value| value as f32) }
        });
        Self { patches, column: column as f32, row: row as f32, datum: datum as f32, plane }
    }
}

/// Where the paths meet one family of grid lines.
#[derive(Clone, Copy)]
struct GridLines<S: Simd> {
    /// Cells from the start to the first line.
    first: Lanes<S>,
    /// Cells from the start to the end.
    cells: Lanes<S>,
    per_cell: Lanes<S>,
}

/// Eight paths over the terrain. A position along a path is a fraction `t` of its length.
#[derive(Clone, Copy)]
pub struct Traversal<'a, S: Simd> {
    origin: Origin<'a>,
    pub columns: Lanes<S>,
    pub rows: Lanes<S>,
    major: GridLines<S>,
    minor: GridLines<S>,
}

impl<S: Simd> GridLines<S> {
    #[inline(always)]
    fn new(start: Lanes<S>, step: Lanes<S>) -> Self {
        let onwards = step.simd_lt(0.0).select(-start, start);
        let cells = step.abs().max(1e-9);
        Self { first: onwards.floor() + 1.0 - onwards, cells, per_cell: cells.recip() }
    }

    #[inline(always)]
    fn at(&self, line: Lanes<S>) -> Lanes<S> {
        (self.first + line) * self.per_cell
    }
}

impl<'a, S: Simd> Traversal<'a, S> {
    /// Paths that end `columns` and `rows` from the origin; `by_columns` says which family is major.
    #[inline(always)]
    pub fn new(origin: Origin<'a>, columns: Lanes<S>, rows: Lanes<S>, by_columns: Mask<S>) -> Self {
        let (column, row) = (splat(rows.simd, origin.column), splat(rows.simd, origin.row));
        let major = GridLines::new(by_columns.select(column, row), by_columns.select(columns, rows));
        let minor = GridLines::new(by_columns.select(row, column), by_columns.select(rows, columns));
        Self { origin, columns, rows, major, minor }
    }

    /// The length in cells of the major family.
    #[inline(always)]
    pub fn cells(&self) -> Lanes<S> {
        self.major.cells
    }

    /// The span that holds the end.
    #[inline(always)]
    pub fn last_span(&self) -> Lanes<S> {
        (self.major.cells - self.major.first).ceil().max(0.0)
    }

    /// Where a span starts, where its inner knot is, and where it ends, all within the path.
    #[inline(always)]
    pub fn span(&self, span: Lanes<S>) -> [Lanes<S>; 3] {
        let line = self.major.at(span);
        let (start, end) = ((line - self.major.per_cell).max(0.0).min(1.0), line.max(0.0).min(1.0));
        let crossing = self.minor.at((end * self.minor.cells - self.minor.first).floor());
        [start, crossing.simd_gt(start).select(crossing, (start + end) * 0.5), end]
    }

    #[inline(always)]
    pub fn knot(&self, knot: Lanes<S>) -> Lanes<S> {
        let half = (knot - 1.0) * 0.5;
        let span = half.floor();
        let [_, inner, end] = self.span(span);
        span.simd_eq(half).select(inner, end)
    }

    /// Where reflected paths meet the reflector, between the knots before and after that; None for direct paths.
    #[inline(always)]
    pub fn fold(&self) -> Option<[Lanes<S>; 3]> {
        let ReflectorPlane { before, .. } = self.origin.plane?;
        let across = (self.columns * before[1] + self.rows * before[2]).max(1e-6);
        let t = (across.recip() * -before[0]).max(0.0).min(1.0);
        let [start, inner, end] = self.span((t * self.major.cells - self.major.first).ceil().max(0.0));
        let is_early = t.simd_lt(inner);
        Some([is_early.select(start, inner), t, is_early.select(inner, end)])
    }

    /// Finds the patch under `t`.
    #[inline(always)]
    pub fn locate(&self, t: Lanes<S>) -> PatchPoint<S> {
        let Origin { patches, column, row, plane, .. } = self.origin;
        let (mut columns, mut rows) = (self.columns * t, self.rows * t);
        if let Some(ReflectorPlane { before, back }) = plane {
            let behind = (columns * before[1] + rows * before[2] + before[0]).min(0.0);
            (columns, rows) = (columns + behind * back[0], rows + behind * back[1]);
        }
        patches.locate(columns + column, rows + row)
    }

    /// The ground, above the origin's datum.
    #[inline(always)]
    pub fn sample(&self, point: PatchPoint<S>) -> Sample<S> {
        self.origin.patches.sample(point, self.origin.datum)
    }

    #[inline(always)]
    pub fn ground(&self, t: Lanes<S>) -> Sample<S> {
        self.sample(self.locate(t))
    }

    /// The mean of the ground between two neighbouring knots. A step between them is looked for, since the ground effect
    /// changes by a decibel for a mean that is out by 0.15 m.
    #[inline(always)]
    pub fn mean(&self, [from, to]: [Lanes<S>; 2], [first, last]: [Sample<S>; 2]) -> Lanes<S> {
        const PARTS: u8 = 4;
        let is_steep = (last.elevation - first.elevation).abs().simd_gt(STEP);
        let even = (first.elevation + last.elevation) * 0.5;
        if !((first.is_detailed || last.is_detailed) && is_steep.any_true()) {
            return even;
        }
        outlined!(from.simd, {
            let mut sum = even;
            for part in 1..PARTS {
                sum += self.ground(from + (to - from) * (f32::from(part) / f32::from(PARTS))).elevation;
            }
            sum * f32::from(PARTS).recip()
        })
    }
}
