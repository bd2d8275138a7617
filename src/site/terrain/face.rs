//! The sloping face round a pad. It runs outward, up or down, until it first meets the ground.

use geo::{Coord, Line, LineString, Point, Simplify};
use rstar::RTree;

use crate::site::segment::{cross, distance, dot, left_of, length, segments};

/// The spacing along an edge of the rays on which the face is followed, m.
const SPACING: f64 = 1.0;
/// The angle between those rays round a corner, radians.
const TURN: f64 = 0.15;
/// The longest face, m. Where the ground is steeper than the face, the two never meet.
const LONGEST: f64 = 500.0;

pub struct Face {
    level: f64,
    slope: f64,
    /// The rays from the outline to where the face ends, ring by ring.
    rays: Vec<Vec<Ray>>,
    /// An R-tree of all the rays.
    index: RTree<Line>,
}

struct Ray {
    line: Line,
    /// Whether the ray runs down the cone at a corner of a fill, which a path may graze without crossing an edge.
    is_a_rib: bool,
}

impl Face {
    /// Follows the face of a pad at elevation `level`. `rings` have the pad on their left, and `distance` gives the
    /// distance from the nearest of their edges.
    pub fn new(
        rings: &[Vec<Line>],
        level: f64,
        slope: f64,
        distance: &dyn Fn(Coord) -> f64,
        ground: &dyn Fn(Coord) -> f64,
    ) -> Self {
        let ray = |(foot, direction, is_at_a_corner): (Coord, Coord, bool)| {
            let sign = (ground(foot + direction * 0.01) - level).signum();
            // In a nook the face ends sooner, where the face of another edge takes over.
            let goes_on = |out: f64| {
                let at = foot + direction * out;
                sign * (ground(at) - level) > out / slope && distance(at) > out - 0.002
            };
            Ray { line: Line::new(foot, foot + direction * end(goes_on)), is_a_rib: is_at_a_corner && sign < 0.0 }
        };
        let rays: Vec<Vec<Ray>> = rings.iter().map(|ring| ray_starts(ring).into_iter().map(ray).collect()).collect();
        let lines = rays.iter().flatten().map(|ray| ray.line).collect();
        Self { level, slope, index: RTree::bulk_load(lines), rays }
    }

    /// The rays that may reach a place within `radius` of `centre`, which lies `outside` the outline. One is enough if it
    /// reaches them all.
    pub fn rays_near(&self, centre: Coord, radius: f64, outside: f64) -> Box<[Line]> {
        let near = || self.index.locate_within_distance(Point(centre), (beside(outside + radius) + radius).powi(2));
        let reaches_all = |ray: &&Line| distance(**ray, centre) + radius <= beside((outside - radius).max(0.0));
        near().find(reaches_all).map_or_else(|| near().copied().collect(), |&ray| [ray].into())
    }

    /// The elevation at a place `outside` the outline, where it was `ground` before. `rays` are those near it.
    #[inline]
    pub fn elevation(&self, at: Coord, outside: f64, ground: f64, rays: &[Line]) -> f64 {
        let worked = ground.clamp(self.level - outside / self.slope, self.level + outside / self.slope);
        let is_reached = || rays.iter().any(|&ray| distance(ray, at) <= beside(outside));
        if worked != ground && is_reached() { worked } else { ground }
    }

    pub fn longest(&self) -> f64 {
        self.rays.iter().flatten().map(|ray| length(ray.line.delta())).fold(0.0, f64::max)
    }

    /// The distance from the outline beyond which the face changes no ground.
    pub fn reach(&self) -> f64 {
        self.longest() + 2.0 * beside(self.longest())
    }

    /// The lines along which the face folds the ground: its outer rim, simplified by Douglas-Peucker, and its ribs.
    pub fn folds(&self) -> Vec<Line> {
        let rim = |rays: &Vec<Ray>| -> Vec<Line> {
            let ends: LineString = rays.iter().chain(rays.first()).map(|ray| ray.line.end).collect();
            segments(&ends.simplify(0.01)).collect()
        };
        let ribs = self.rays.iter().flatten().filter(|ray| ray.is_a_rib).map(|ray| ray.line);
        self.rays.iter().flat_map(rim).chain(ribs).collect()
    }
}

/// How far from the nearest ray a place on the face may lie.
fn beside(distance: f64) -> f64 {
    SPACING + TURN * distance / 2.0
}

/// The starts of the rays round a ring: each a place, a unit vector outward, and whether it is one of several from a
/// corner.
fn ray_starts(ring: &[Line]) -> Vec<(Coord, Coord, bool)> {
    let outwards = |edge: &Line| -left_of(edge.delta()) / length(edge.delta());
    let mut starts = Vec::new();
    for (edge, next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let direction = outwards(edge);
        let steps = (length(edge.delta()) / SPACING).ceil();
        starts.extend(
            (1..steps as usize).map(|step| (edge.start + edge.delta() * (step as f64 / steps), direction, false)),
        );
        let turn = cross(direction, outwards(next)).atan2(dot(direction, outwards(next)));
        let steps = (turn / TURN).ceil().max(1.0);
        let turned = (0..=steps as usize).map(|step| (turn * step as f64 / steps).sin_cos());
        starts.extend(
            turned.map(|(sine, cosine)| (edge.end, direction * cosine + left_of(direction) * sine, turn > 0.0)),
        );
    }
    starts
}

/// The distance out at which a face first no longer goes on: bracketed by growing steps, then found to a millimetre by
/// bisection.
fn end(goes_on: impl Fn(f64) -> bool) -> f64 {
    let (mut near, mut far) = (0.0, 0.25);
    while far < LONGEST && goes_on(far) {
        (near, far) = (far, far * 1.02 + 0.25);
    }
    while far - near > 0.001 {
        let middle = f64::midpoint(near, far);
        (near, far) = if goes_on(middle) { (middle, far) } else { (near, middle) };
    }
    far
}
