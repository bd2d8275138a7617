//! Reflectors: the walls that reflect, their image sources, and the two legs of a path that is folded at a reflection.
//!
//! A reflected path is *unfolded* by mirroring all that lies on its first leg in the reflector: it then runs straight
//! from the image source to the receiver.

use geo::{Coord, Line, Rect};

use super::grid::bounds;
use super::segment::{cross, dot, left_of, length};
use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::reflection::{Absorption, size_weight};

/// How far a wall may stray from its reflector's plane, m.
pub const STRAIGHT: f64 = 0.05;
/// How far in front of a reflector's plane something must stand to screen the reflection, m.
pub const CLEAR: f64 = STRAIGHT + 0.01;

/// One face of a straight wall.
#[derive(Debug)]
pub struct Reflector {
    pub start: Coord,
    /// The unit vector along the reflector, which faces to the right of it.
    pub along: Coord,
    pub length: f64,
    /// The top edge: rising distances along the reflector, each with an elevation.
    pub tops: Vec<(f64, f64)>,
    pub absorption: Absorption,
    /// The indices of the obstacles that the reflector is a face of.
    pub obstacles: Vec<usize>,
    /// The number of the screen that the reflector is part of; None without side paths.
    pub screen: Option<usize>,
}

impl Reflector {
    pub fn line(&self) -> Line {
        Line::new(self.start, self.start + self.along * self.length)
    }

    /// The unit vector in which the reflector faces.
    pub fn normal(&self) -> Coord {
        -left_of(self.along)
    }

    /// How far in front of the reflector's plane a position lies.
    #[inline]
    pub fn before(&self, at: Coord) -> f64 {
        cross(at - self.start, self.along)
    }

    /// How far along the reflector a position lies, from its start.
    #[inline]
    pub fn beside(&self, at: Coord) -> f64 {
        dot(at - self.start, self.along)
    }

    /// The mirror image of a position in the reflector's plane: of a source, the image source.
    #[inline]
    pub fn image(&self, at: Coord) -> Coord {
        at - self.normal() * (2.0 * self.before(at))
    }

    /// The azimuth of a direction's image, degrees.
    pub fn turned(&self, azimuth: f64) -> f64 {
        (2.0 * self.along.x.atan2(self.along.y).to_degrees() - azimuth).rem_euclid(360.0)
    }

    /// The elevation of the reflector's top edge at a distance along it, held at its ends.
    pub fn top(&self, distance: f64) -> f64 {
        crate::acoustics::interpolate(&self.tops, distance)
    }

    /// The share that the reflector reflects of the energy that it would screen: 1 - α, and less if it is short.
    pub fn reflectance(&self, curve: DiffractionCurve) -> f64 {
        (1.0 - self.absorption.of(curve)) * size_weight(curve, self.length)
    }

    /// The ground that the reflection of a source with these vertices may reach; None if the source lies behind the
    /// reflector. `reach` is the path difference by which a ray may miss the reflector's end.
    pub fn beam(&self, vertices: &[Coord], reach: f64) -> Option<Beam<'_>> {
        let least = vertices.iter().map(|&vertex| self.before(vertex)).reduce(f64::min)?;
        if !vertices.iter().any(|&vertex| self.before(vertex) > 0.0) {
            return None;
        }
        let edge = |end: f64, outwards: f64| {
            vertices.iter().try_fold((f64::MIN, f64::MIN), |(offset, slope), &vertex| {
                let depth = self.before(vertex);
                let aside = outwards * (end - self.beside(vertex));
                let widening = widening(reach, depth.hypot(aside)).acos();
                let angle = aside.atan2(depth) + widening;
                let is_bounded = least > 0.0 && angle < 1.56;
                if !is_bounded {
                    return None;
                }
                Some((offset.max(outwards * self.beside(vertex) + depth * angle.tan()), slope.max(angle.tan())))
            })
        };
        Some(Beam { reflector: self, edges: [(-1.0, edge(0.0, -1.0)), (1.0, edge(self.length, 1.0))] })
    }
}

/// The cosine of the angle beyond which a ray misses a corner at some distance by more than a path difference. It allows
/// for a steep ray.
pub fn widening(path_difference: f64, distance: f64) -> f64 {
    (1.0 - 1.3 * path_difference / distance).max(-1.0)
}

/// A convex part of the ground in front of a reflector.
pub struct Beam<'a> {
    reflector: &'a Reflector,
    /// The beam's edge at each end of the reflector: the direction outwards along it (-1 or 1), then how far out the
    /// edge leaves the plane and how much farther for each metre in front. None if the beam has no bound there.
    edges: [(f64, Option<(f64, f64)>); 2],
}

impl Beam<'_> {
    /// The half planes that the beam lies in: each a place on the border, and the unit vector inwards.
    pub fn sides(&self) -> impl Iterator<Item = (Coord, Coord)> {
        let start = self.reflector.start;
        let along = self.reflector.along;
        let normal = self.reflector.normal();
        let side = move |(outwards, edge): (f64, Option<(f64, f64)>)| {
            let (offset, slope) = edge?;
            Some((start + along * (outwards * offset), (normal * slope - along * outwards) / slope.hypot(1.0)))
        };
        self.edges.into_iter().filter_map(side).chain([(start, normal)])
    }

    pub fn holds(&self, at: Coord) -> bool {
        self.sides().all(|(border, inwards)| dot(at - border, inwards) > 0.0)
    }
}

/// A straight stretch of a path: all of a direct path, or the part before or after a reflection.
#[derive(Clone, Copy, Debug)]
pub enum Leg<'a> {
    Direct,
    Incident(&'a Reflector),
    Reflected(&'a Reflector),
}

impl<'a> Leg<'a> {
    /// The legs of a path by way of a reflector, or of the direct path.
    pub fn all(reflector: Option<&'a Reflector>) -> impl Iterator<Item = Self> + Clone {
        reflector.map(Leg::Incident).into_iter().chain([reflector.map_or(Leg::Direct, Leg::Reflected)])
    }

    pub fn reflector(self) -> Option<&'a Reflector> {
        match self {
            Leg::Direct => None,
            Leg::Incident(reflector) | Leg::Reflected(reflector) => Some(reflector),
        }
    }

    pub fn is_incident(self) -> bool {
        matches!(self, Leg::Incident(_))
    }

    /// Whether a wall may screen this leg. A wall that runs along the reflector's plane is part of the reflector; one
    /// that leaves the plane screens right up to it, or sound would leak through their corner.
    pub fn may_cross(self, wall: Line) -> bool {
        self.reflector().is_none_or(|reflector| {
            let [first, last] = [wall.start, wall.end].map(|end| reflector.before(end));
            first.max(last) > if (first - last).abs() > 0.5 * length(wall.delta()) { 0.001 } else { CLEAR }
        })
    }

    /// Whether a corner at a real position may screen this leg.
    pub fn holds(self, at: Coord) -> bool {
        self.reflector().is_none_or(|reflector| reflector.before(at) > CLEAR)
    }

    /// Maps a real position to its place beside the unfolded path, or back: its mirror image on the incident leg.
    #[inline]
    pub fn unfold(self, at: Coord) -> Coord {
        if let Leg::Incident(reflector) = self { reflector.image(at) } else { at }
    }

    pub fn unfold_line(self, line: Line) -> Line {
        Line::new(self.unfold(line.start), self.unfold(line.end))
    }

    pub fn unfold_extent(self, extent: Rect) -> Rect {
        let (low, high) = (extent.min(), extent.max());
        bounds([low, high, Coord { x: low.x, ..high }, Coord { y: low.y, ..high }].map(|at| self.unfold(at)))
            .unwrap_or(extent)
    }

    /// The part of a real segment that lies in front of the reflector, unfolded, and the fractions at
    /// which it starts and ends.
    #[inline]
    pub fn part(self, line: Line) -> Option<(Line, [f64; 2])> {
        let Some(reflector) = self.reflector() else { return Some((line, [0.0, 1.0])) };
        let [first, last] = [line.start, line.end].map(|end| reflector.before(end));
        let fractions = match (first > 0.0, last > 0.0) {
            (true, true) => return Some((self.unfold_line(line), [0.0, 1.0])),
            (false, false) => return None,
            (true, false) => [0.0, first / (first - last)],
            (false, true) => [first / (first - last), 1.0],
        };
        let at = |fraction: f64| if fraction == 1.0 { line.end } else { line.start + line.delta() * fraction };
        Some((self.unfold_line(Line::new(at(fractions[0]), at(fractions[1]))), fractions))
    }
}
