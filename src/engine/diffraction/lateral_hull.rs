//! The shortest line round all that stands in the way, which always turns in one sense (ISO/TR 17534-3).
//!
//! A [`LateralHull`] starts along the sight line. Each wall that one of its legs meets pushes it out to that wall's end, and it
//! stays taut, until no leg meets any. So it also goes round what misses the sight line, and it starts backwards out of a
//! courtyard. The engines differ only in how they find the walls near a leg.

use geo::{Coord, Line};

use crate::acoustics::diffraction::SightLine;
use crate::site::obstacles::STAND_OFF;
use crate::site::segment::{cross, distance, dot, length};
use crate::site::terrain::drape::Span;

/// A wall pushes if it reaches this far beyond a leg, and comes within twice this of it, m.
pub const SLACK: f64 = 0.01;

/// The plane that holds a sight line and is level across it. Places in it are given in plan.
#[derive(Clone, Copy)]
pub struct Plane {
    pub plan: Line,
    pub sight: SightLine,
    /// Its rise for each metre east and north.
    slope: Coord,
}

/// A way round one side.
#[derive(Clone, Debug, Default)]
pub struct HullLengths {
    pub path_difference: f64,
    /// The length from the first corner to the last.
    pub e: f64,
    /// How far to the side it reaches.
    pub width: f64,
}

pub struct LateralHull {
    plane: Plane,
    /// Its ends. It passes on their left, so round the right it runs from the receiver to the source.
    chord: Line,
    widest: f64,
    /// Each with whether the leg that leaves it is known to be free. Empty if there is no way round.
    knots: Vec<(Coord, bool)>,
}

/// A leg of a cord, which may be pushed to its left.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub index: usize,
    pub start: Coord,
    pub ahead: Coord,
    pub length: f64,
    /// Between which distances along it a wall counts. One that touches a corner does; one at the source does not.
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

    /// The part of a wall whose top is not below it.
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

    fn length(&self, leg: Line) -> f64 {
        (dot(leg.delta(), leg.delta()) + dot(self.slope, leg.delta()).powi(2)).sqrt()
    }
}

impl LateralHull {
    /// `side` is 0 for the left and 1 for the right. There is no way that strays farther than `widest` from the sight line.
    pub fn new(plane: Plane, side: usize, widest: f64) -> Self {
        let Line { start, end } = plane.plan;
        let chord = if side == 0 { plane.plan } else { Line::new(end, start) };
        let mut knots = Vec::with_capacity(16);
        knots.extend([(chord.start, false), (chord.end, true)]);
        Self { plane, chord, widest, knots }
    }

    /// A leg that may still meet a wall.
    #[inline]
    pub fn unsettled(&self) -> Option<Stretch> {
        self.stretch(self.knots.iter().position(|&(_, is_free)| !is_free)?)
    }

    #[inline]
    pub fn stretch(&self, index: usize) -> Option<Stretch> {
        let start = self.knots.get(index)?.0;
        let way = self.knots.get(index + 1)?.0 - self.knots[index].0;
        let length = length(way);
        let room = |is_an_end: bool| if is_an_end { -STAND_OFF } else { 2.0 * SLACK };
        let within = [-room(index == 0), length + room(index + 2 == self.knots.len())];
        Some(Stretch { index, start, ahead: way * length.max(1e-12).recip(), length, within })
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

    /// Notes what has been found of a leg: a place to which a wall pushes it, or that it is free.
    #[inline(always)]
    pub fn settle(&mut self, leg: &Stretch, pushed: Option<Coord>) {
        let knots = &mut self.knots;
        let mut index = leg.index + 1;
        let Some(corner) = pushed else { return knots[leg.index].1 = true };
        let [first, last] = [knots[1].0, knots[knots.len() - 2].0];
        knots.insert(index, (corner, false));
        let is_slack = |knots: &[(Coord, bool)]| cross(knots[1].0 - knots[0].0, knots[2].0 - knots[1].0) >= 0.0;
        while index > 1 && is_slack(&knots[index - 2..]) {
            index -= 1;
            knots.remove(index);
        }
        while index + 2 < knots.len() && is_slack(&knots[index..]) {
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

    /// From the source to the receiver.
    pub fn corners(&self) -> Vec<Coord> {
        let mut corners: Vec<Coord> = self.legs().skip(1).map(|leg| leg.start).collect();
        if self.chord != self.plane.plan {
            corners.reverse();
        }
        corners
    }

    /// What it has come to, once it is settled.
    pub fn round(&self) -> Option<HullLengths> {
        let mut round = HullLengths::default();
        let last = self.knots.len().checked_sub(2)?;
        for (index, leg) in self.legs().enumerate() {
            let length = self.plane.length(leg);
            round.path_difference += length;
            round.e += if index > 0 && index < last { length } else { 0.0 };
            round.width = round.width.max(cross(self.chord.delta(), leg.end - self.chord.start) / self.plane.sight.run);
        }
        Some(HullLengths { path_difference: (round.path_difference - self.plane.sight.length).max(0.0), ..round })
    }
}

/// The width of what two ways go round; infinite if one is missing. Two that nothing has pushed are no ways at all: the
/// sight line only grazes a top.
pub fn width_between(rounds: &mut [Option<HullLengths>; 2]) -> f64 {
    let width = rounds.iter().map(|round| round.as_ref().map_or(f64::INFINITY, |round| round.width)).sum();
    if width >= SLACK {
        return width;
    }
    *rounds = [None, None];
    f64::INFINITY
}
