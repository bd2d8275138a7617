//! Creases: the lines along which earthworks fold the ground, apart from the lines of its raster.
//!
//! Each is draped on the ground, so one too many does no harm.

use geo::{Coord, Line, Rect};

use super::drape::{CLOSELY, Span, drape};
use crate::site::index::LineIndex;
use crate::site::segment::{cut, left_of, length};

/// How far to either side of a crease the ground is sampled, m. The crease is a crest if it stands above the mean of
/// the two samples.
const ASIDE: f64 = 0.25;

pub struct Creases {
    folds: LineIndex<()>,
    /// The parts of the creases that are crests, and so may screen.
    crests: LineIndex<Span>,
}

impl Creases {
    pub(super) fn new(folds: Vec<Line>, ground: &dyn Fn(Coord) -> f64) -> Self {
        let is_a_crest = |&Span { line, .. }: &Span| {
            let size = length(line.delta());
            let aside = left_of(line.delta()) * (ASIDE / size);
            let steps = size.ceil().min(2000.0);
            let places = (0..steps as usize).map(|step| line.start + line.delta() * ((step as f64 + 0.5) / steps));
            let stands_out = |at: Coord| ground(at) > ground(at + aside).midpoint(ground(at - aside)) + 0.001;
            places.into_iter().any(stands_out)
        };
        let crests = folds.iter().flat_map(|&fold| drape(fold, CLOSELY, ground)).filter(is_a_crest);
        Self {
            crests: LineIndex::new(crests.map(|span| (span.line, span))),
            folds: LineIndex::new(folds.into_iter().map(|fold| (fold, ()))),
        }
    }

    /// The fractions of `path` at which it crosses a crease.
    pub fn crossings(&self, path: Line) -> impl Iterator<Item = f64> {
        let cuts = self.folds.lines_along(path).filter_map(move |fold| cut(path, fold));
        cuts.map(|cut| cut.t).filter(|&t| t > 0.0 && t < 1.0)
    }

    /// Whether a crease passes through `extent`.
    pub fn meet(&self, extent: Rect) -> bool {
        self.folds.meets(extent)
    }

    /// The crests whose bounds meet `extent`.
    pub fn crests_in(&self, extent: Rect) -> impl Iterator<Item = &Span> {
        self.crests.within(extent)
    }
}
