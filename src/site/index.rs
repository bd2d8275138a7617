//! Segments by position, each with a value.

use geo::{Intersects, Line, Point, Rect};
use rstar::primitives::GeomWithData;
use rstar::{AABB, Envelope, RTree, RTreeObject, SelectionFunction};

use super::segment::cross;

pub struct LineIndex<T>(RTree<GeomWithData<Line, T>>);

impl<T> LineIndex<T> {
    pub fn new(entries: impl Iterator<Item = (Line, T)>) -> Self {
        Self(RTree::bulk_load(entries.map(|(line, value)| GeomWithData::new(line, value)).collect()))
    }

    /// The values of the segments whose bounds meet `extent`.
    pub fn within(&self, extent: Rect) -> impl Iterator<Item = &T> {
        self.entries_within(extent).map(|entry| &entry.data)
    }

    /// Whether a segment passes through `extent`.
    pub fn meets(&self, extent: Rect) -> bool {
        self.entries_within(extent).any(|entry| extent.intersects(entry.geom()))
    }

    /// The values of the segments that `path` may cross.
    pub fn along(&self, path: Line) -> impl Iterator<Item = &T> {
        self.0.locate_with_selection_function(Along(path)).map(|entry| &entry.data)
    }

    /// Those segments themselves.
    pub fn lines_along(&self, path: Line) -> impl Iterator<Item = Line> {
        self.0.locate_with_selection_function(Along(path)).map(|entry| *entry.geom())
    }

    fn entries_within(&self, extent: Rect) -> impl Iterator<Item = &GeomWithData<Line, T>> {
        self.0.locate_in_envelope_intersecting(&AABB::from_corners(extent.min().into(), extent.max().into()))
    }
}

/// Selects the branches of an index that a segment passes through.
struct Along(Line);

impl<T> SelectionFunction<GeomWithData<Line, T>> for Along {
    fn should_unpack_parent(&self, bounds: &AABB<Point>) -> bool {
        let (way, half) = (self.0.delta(), (bounds.upper().0 - bounds.lower().0) / 2.0);
        let aside = cross(way, bounds.center().0 - self.0.start).abs();
        self.0.envelope().intersects(bounds) && aside <= way.x.abs() * half.y + way.y.abs() * half.x + 1e-6
    }
}
