//! An R-tree of segments, each with a value, to find them by position.

use geo::{BoundingRect, Intersects, Line, Point, Rect};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree, SelectionFunction};

use super::grid::grown;
use super::segment::{cross, length};

pub struct LineIndex<T>(RTree<GeomWithData<Line, T>>);

impl<T> LineIndex<T> {
    pub fn new(entries: impl Iterator<Item = (Line, T)>) -> Self {
        Self(RTree::bulk_load(entries.map(|(line, value)| GeomWithData::new(line, value)).collect()))
    }

    /// The values of the segments whose bounds meet `extent`.
    pub fn within(&self, extent: Rect) -> impl Iterator<Item = &T> {
        self.entries_within(extent).map(|entry| &entry.data)
    }

    /// The values of the segments whose bounds are wanted. `is_wanted` also prunes the tree's branches, so it must
    /// accept any rectangle that holds a wanted one.
    pub fn wherever(&self, is_wanted: impl Fn(Rect) -> bool) -> impl Iterator<Item = &T> {
        self.0.locate_with_selection_function(Wherever(is_wanted)).map(|entry| &entry.data)
    }

    /// Whether a segment passes through `extent`.
    pub fn meets(&self, extent: Rect) -> bool {
        self.entries_within(extent).any(|entry| extent.intersects(entry.geom()))
    }

    /// The values of the segments that `path` may cross.
    pub fn along(&self, path: Line) -> impl Iterator<Item = &T> {
        self.near(path, 0.0)
    }

    /// The values of the segments that may come within `margin` of `path`.
    pub fn near(&self, path: Line, margin: f64) -> impl Iterator<Item = &T> {
        self.wherever(corridor(path, margin))
    }

    /// The segments that `path` may cross.
    pub fn lines_along(&self, path: Line) -> impl Iterator<Item = Line> {
        self.0.locate_with_selection_function(Wherever(corridor(path, 0.0))).map(|entry| *entry.geom())
    }

    fn entries_within(&self, extent: Rect) -> impl Iterator<Item = &GeomWithData<Line, T>> {
        self.0.locate_in_envelope_intersecting(&AABB::from_corners(extent.min().into(), extent.max().into()))
    }
}

/// A test of whether a rectangle may come within `margin` of `path`, by separating axes.
fn corridor(path: Line, margin: f64) -> impl Fn(Rect) -> bool {
    let direction = path.delta();
    let extent = grown(path.bounding_rect(), margin);
    let slack = margin * length(direction) + 1e-6;
    move |bounds| {
        let half = (bounds.max() - bounds.min()) / 2.0;
        let aside = cross(direction, bounds.center() - path.start).abs();
        extent.intersects(&bounds) && aside <= direction.x.abs() * half.y + direction.y.abs() * half.x + slack
    }
}

/// A test of bounds, as a selection function of the R-tree.
struct Wherever<F>(F);

impl<T, F: Fn(Rect) -> bool> SelectionFunction<GeomWithData<Line, T>> for Wherever<F> {
    fn should_unpack_parent(&self, bounds: &AABB<Point>) -> bool {
        self.0(Rect::new(bounds.lower(), bounds.upper()))
    }

    fn should_unpack_leaf(&self, leaf: &GeomWithData<Line, T>) -> bool {
        self.0(leaf.geom().bounding_rect())
    }
}
