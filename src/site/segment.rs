//! Plane geometry of straight segments.

use geo::{Coord, Line, LineString, Polygon};

/// The cross product: positive when `b` points to the left of `a`.
pub fn cross(a: Coord, b: Coord) -> f64 {
    a.x * b.y - a.y * b.x
}

pub fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

pub fn length(a: Coord) -> f64 {
    dot(a, a).sqrt()
}

/// `a` turned a quarter turn to the left.
pub fn left_of(a: Coord) -> Coord {
    Coord { x: -a.y, y: a.x }
}

/// The unit vector of an azimuth in degrees clockwise from grid north.
pub fn heading(azimuth: f64) -> Coord {
    let (x, y) = azimuth.to_radians().sin_cos();
    Coord { x, y }
}

/// The segments of a line that have a length.
pub fn segments(line: &LineString) -> impl Iterator<Item = Line> {
    line.lines().filter(|segment| segment.start != segment.end)
}

/// A line with each vertex that lies within a millimetre of the one before moved onto it; None if it has no length.
///
/// The repeated vertices are kept, since each may have a height of its own.
pub fn snapped(mut vertices: Vec<Coord>) -> Option<LineString> {
    for index in 1..vertices.len() {
        if length(vertices[index] - vertices[index - 1]) < 0.001 {
            vertices[index] = vertices[index - 1];
        }
    }
    vertices.iter().any(|&vertex| vertex != vertices[0]).then(|| vertices.into())
}

/// The distance of `point` from `segment`.
pub fn distance(segment: Line, point: Coord) -> f64 {
    length(segment.start + segment.delta() * foot(segment, point) - point)
}

/// The fraction of `segment` that is nearest to `point`.
pub fn foot(segment: Line, point: Coord) -> f64 {
    (dot(point - segment.start, segment.delta()) / dot(segment.delta(), segment.delta())).clamp(0.0, 1.0)
}

/// Where a segment cuts an endless line.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// How far along the line: 0 at the start of the segment that defines it, 1 at its end.
    pub t: f64,
    /// Whether the segment passes from the line's right to its left.
    pub leftwards: bool,
}

/// Where `edge` cuts the endless line through `path`.
///
/// A vertex on the line counts as lying to its right, so a chain of edges cuts it once, never twice or not at all.
pub fn cut(path: Line, edge: Line) -> Option<Cut> {
    let direction = path.delta();
    let a = edge.start - path.start;
    let b = edge.end - path.start;
    let (side_a, side_b) = (cross(direction, a), cross(direction, b));
    ((side_a > 0.0) != (side_b > 0.0)).then(|| Cut { t: cross(a, b) / (side_b - side_a), leftwards: side_b > 0.0 })
}

/// The holes of a polygon, and then its outline.
pub fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    polygon.interiors().iter().chain([polygon.exterior()])
}
