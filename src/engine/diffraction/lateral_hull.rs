//! The side paths of ISO 9613-2, for lateral diffraction: the shortest line round all the obstacles in the way that
//! always turns in one sense (ISO/TR 17534-3).
//!
//! A [`LateralHull`] is a convex hull that grows as in Quickhull. It starts along the sight line. A wall that one of
//! its legs meets pushes it out to that wall's end, and corners that are no longer convex are dropped, until no leg
//! meets a wall. So it also goes round obstacles that miss the sight line, and it starts backwards out of a courtyard.
//! The engines differ only in how they find the walls near a leg.

use geo::{Coord, Line};

use crate::acoustics::diffraction::SightLine;
use crate::site::obstacles::STAND_OFF;
use crate::site::segment::{cross, distance, dot, length};
use crate::site::terrain::drape::Span;

/// The tolerance of the hull, m. A wall pushes a leg if it reaches this far beyond it, and comes within twice this of
/// it.
pub const SLACK: f64 = 0.01;

/// The lateral plane, which holds a sight line and is level across it. Places in it are given in plan.
#[derive(Clone, Copy)]
pub struct Plane {
    pub plan: Line,
    pub sight: SightLine,
    /// The plane's rise for each metre east and north.
    slope: Coord,
}

/// The measures of a finished side path.
#[derive(Clone, Debug, Default)]
pub struct HullLengths {
    /// z of ISO 9613-2: how much longer the path is than the sight line.
    pub path_difference: f64,
    /// e of ISO 9613-2: the length from the first corner to the last.
    pub e: f64,
    /// How far the path reaches to the side of the sight line.
    pub width: f64,
}

/// The side path round one side, while it is being found. Take an [`unsettled`](Self::unsettled) leg, ask how far each
/// wall near it would [`push`](Self::push) it, and [`settle`](Self::settle) it, until no such leg is left.
pub struct LateralHull {
    plane: Plane,
    /// The line between the hull's ends. The hull passes on its left, so for the right side it runs from the receiver
    /// to the source.
    chord: Line,
    /// The farthest that a corner may lie from the chord.
    widest: f64,
    /// The hull's vertices, each with whether the leg that leaves it is known to meet no wall. Empty if there is no
    /// side path.
    knots: Vec<(Coord, bool)>,
}

/// A leg of a lateral hull, which a wall may push to its left.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub index: usize,
    pub start: Coord,
    /// The unit vector along the leg.
    pub ahead: Coord,
    pub length: f64,
    /// The distances along the leg between which a wall counts. A wall that touches a corner counts; one at the source
    /// or the receiver does not.
    within: [f64; 2],
}

impl Plane {
    pub fn new(plan: Line, sight: SightLine) -> Self {
        Self { plan, sight, slope: plan.delta() * ((sight.end - sight.start) / (sight.run * sight.run).max(1e-12)) }
    }

    #[inline]
    pub fn elevation(&self, at: Coord) -> f64 {
        self.sight.start + dot(self.slope, at - self.plan.start)
    }

    /// The part of a wall whose top is not below the plane.
    #[inline]
    fn cut(&self, &Span { line, elevations }: &Span) -> Option<Line> {
        let first = elevations[0] - self.elevation(line.start);
        let last = elevations[1] - self.elevation(line.end);
        let through = || line.start + line.delta() * (first / (first - last));
        match (first >= 0.0, last >= 0.0) {
            (true, true) => Some(line),
            (true, false) => Some(Line::new(line.start, through())),
            (false, true) => Some(Line::new(through(), line.end)),
            (false, false) => None,
        }
    }

    /// The length in the sloping plane of a leg that is given in plan.
    fn length(&self, leg: Line) -> f64 {
        (dot(leg.delta(), leg.delta()) + dot(self.slope, leg.delta()).powi(2)).sqrt()
    }
}

impl LateralHull {
    /// A hull that still lies along the sight line. `side` is 0 for the left and 1 for the right. The hull is given up
    /// if it strays farther than `widest` from the sight line.
    pub fn new(plane: Plane, side: usize, widest: f64) -> Self {
        let Line { start, end } = plane.plan;
        let chord = if side == 0 { plane.plan } else { Line::new(end, start) };
        let mut knots = Vec::with_capacity(16);
        knots.extend([(chord.start, false), (chord.end, true)]);
        Self { plane, chord, widest, knots }
    }

    /// The first leg that may still meet a wall; None once the hull is finished.
    #[inline]
    pub fn unsettled(&self) -> Option<Stretch> {
        self.stretch(self.knots.iter().position(|&(_, is_free)| !is_free)?)
    }

    /// The leg that leaves the vertex at `index`, if there is one.
    #[inline]
    pub fn stretch(&self, index: usize) -> Option<Stretch> {
        let start = self.knots.get(index)?.0;
        let delta = self.knots.get(index + 1)?.0 - self.knots[index].0;
        let length = length(delta);
        let room = |is_an_end: bool| if is_an_end { -STAND_OFF } else { 2.0 * SLACK };
        let within = [-room(index == 0), length + room(index + 2 == self.knots.len())];
        Some(Stretch { index, start, ahead: delta * length.max(1e-12).recip(), length, within })
    }

    /// How far a wall pushes a leg, and to where; None if it does not.
    #[inline]
    pub fn push(&self, leg: &Stretch, wall: &Span) -> Option<(f64, Coord)> {
        let Line { start, end } = self.plane.cut(wall)?;
        let [first, last] = [start, end].map(|at| (cross(leg.ahead, at - leg.start), at));
        let ((inside, from), (outside, to)) = if first.0 < last.0 { (first, last) } else { (last, first) };
        if outside <= SLACK || inside > 2.0 * SLACK {
            return None;
        }
        let met = if inside < 0.0 { from + (to - from) * (inside / (inside - outside)) } else { from };
        (leg.within[0]..leg.within[1]).contains(&dot(leg.ahead, met - leg.start)).then_some((outside, to))
    }

    /// Settles a leg: inserts the corner to which a wall has `pushed` it, or else marks it as meeting no wall.
    #[inline(always)]
    pub fn settle(&mut self, leg: &Stretch, pushed: Option<Coord>) {
        let knots = &mut self.knots;
        let mut index = leg.index + 1;
        let Some(corner) = pushed else {
            knots[leg.index].1 = true;
            return;
        };
        let [first, last] = [knots[1].0, knots[knots.len() - 2].0];
        knots.insert(index, (corner, false));
        let is_not_convex = |knots: &[(Coord, bool)]| cross(knots[1].0 - knots[0].0, knots[2].0 - knots[1].0) >= 0.0;
        while index > 1 && is_not_convex(&knots[index - 2..]) {
            index -= 1;
            knots.remove(index);
        }
        while index + 2 < knots.len() && is_not_convex(&knots[index..]) {
            knots.remove(index + 1);
        }
        knots[index - 1].1 = false;
        // A first or last leg that comes round to the left again has made a full turn: that end is shut in.
        let is_on_the_right = |at: Coord| cross(self.chord.delta(), at - self.chord.start) < 0.0;
        let has_come_round =
            (index == 1 && is_on_the_right(first)) || (index + 2 == knots.len() && is_on_the_right(last));
        if (has_come_round && !is_on_the_right(corner)) || distance(self.chord, corner) > self.widest {
            knots.clear();
        }
    }

    pub fn legs(&self) -> impl Iterator<Item = Line> + Clone {
        self.knots.windows(2).map(|pair| Line::new(pair[0].0, pair[1].0))
    }

    /// The hull's corners, in order from the source to the receiver.
    pub fn corners(&self) -> Vec<Coord> {
        let mut corners: Vec<Coord> = self.legs().skip(1).map(|leg| leg.start).collect();
        if self.chord != self.plane.plan {
            corners.reverse();
        }
        corners
    }

    /// The measures of the finished hull; None if there is no side path.
    pub fn round(&self) -> Option<HullLengths> {
        let mut lengths = HullLengths::default();
        let last = self.knots.len().checked_sub(2)?;
        for (index, leg) in self.legs().enumerate() {
            let length = self.plane.length(leg);
            lengths.path_difference += length;
            lengths.e += if index > 0 && index < last { length } else { 0.0 };
            lengths.width =
                lengths.width.max(cross(self.chord.delta(), leg.end - self.chord.start) / self.plane.sight.run);
        }
        Some(HullLengths { path_difference: (lengths.path_difference - self.plane.sight.length).max(0.0), ..lengths })
    }
}

/// The width of the obstacles between the left and the right side path; infinite if either is missing.
///
/// If no wall has pushed either hull, the sight line only grazes a top. Both are then set to None.
pub fn width_between(sides: &mut [Option<HullLengths>; 2]) -> f64 {
    let width = sides.iter().map(|side| side.as_ref().map_or(f64::INFINITY, |lengths| lengths.width)).sum();
    if width >= SLACK {
        return width;
    }
    *sides = [None, None];
    f64::INFINITY
}
