//! Where eight paths meet walls, and where the edges of the walls' shadows fall on the piece that they start from.

use fearless_simd::prelude::*;
use geo::Rect;

use super::course::Course;
use super::lanes::{Lanes, Mask, splat};
use super::piece::Probe;
use super::sight::Sight;
use super::wedge::{Picker, Segments, Wedge, cut};
use crate::site::Site;
use crate::site::obstacles::STAND_OFF;

/// The walls of one sector, obstacle by obstacle.
pub struct Walls {
    segments: Segments<Wall>,
    /// The half sides of the piece; None for a point.
    half_sides: Option<[[f32; 2]; 2]>,
}

#[derive(Clone, Copy)]
struct Wall {
    obstacle: usize,
    before: [f32; 2],
    is_last: bool,
    /// At its ends: above the ground if `follows_ground`, else above the source.
    tops: [f32; 2],
    follows_ground: bool,
    leak: f32,
}

/// A wall that some of eight paths meet.
pub struct Meeting<S: Simd> {
    pub obstacle: usize,
    pub leak: f32,
    /// The paths that cross it, and those for which an edge of its shadow falls on the piece.
    pub crosses: Mask<S>,
    pub has_edge: Mask<S>,
    /// How far along each path it is met, and how far its top stands above the sight line there.
    pub t: Lanes<S>,
    pub clearance: Lanes<S>,
}

/// Goes through the walls that eight paths meet, obstacle by obstacle.
pub struct Meetings<'a, S: Simd> {
    picker: Picker<'a, Wall>,
    course: Option<&'a Course<'a, S>>,
    sight: &'a Sight<S>,
    stand_off: Lanes<S>,
    beam: Option<Beam<S>>,
}

impl Walls {
    /// The walls in `extent` that may meet `wedge`. `datum` is the source's elevation.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        site: &Site,
        (probe, ignored): (&Probe, Option<usize>),
        datum: f64,
        extent: Rect,
        wedge: Wedge,
    ) -> Self {
        let own = [site.enclosing(probe.spot), Vec::from_iter(ignored)].concat();
        let walls = site.obstacles.walls_in(extent).filter(|wall| !own.contains(&wall.obstacle)).map(|wall| {
            let (obstacle, before) = (site.obstacles.get(wall.obstacle), wall.before - probe.spot.at);
            let follows_ground = wall.follows_ground;
            let tops = wall.tops.map(|top| if follows_ground { top } else { top - datum } as f32);
            let (before, leak) = ([before.x as f32, before.y as f32], obstacle.leak as f32);
            (wall.line, Wall { obstacle: wall.obstacle, before, is_last: wall.is_last, tops, follows_ground, leak })
        });
        let segments = Segments::within(simd, wedge, probe.spot.at, walls).sorted_by_key(|wall| wall.obstacle);
        Self { segments, half_sides: probe.half_sides.map(|sides| sides.map(|side| [side.x as f32, side.y as f32])) }
    }

    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    #[inline(always)]
    pub fn meetings<'a, S: Simd>(
        &'a self,
        wedge: Wedge,
        course: Option<&'a Course<S>>,
        sight: &'a Sight<S>,
    ) -> Meetings<'a, S> {
        let stand_off = splat(sight.run.simd, STAND_OFF as f32) / sight.run;
        let beam = self.half_sides.map(|sides| Beam::new(sight, sides));
        Meetings { picker: self.segments.picker(wedge), course, sight, stand_off, beam }
    }
}

impl<S: Simd> Meetings<'_, S> {
    #[inline(always)]
    pub fn next(&mut self) -> Option<Meeting<S>> {
        let (sight, simd) = (self.sight, self.sight.run.simd);
        let (zero, never) = (splat(simd, 0.0), Mask::splat(simd, false));
        loop {
            let &(ends, wall) = self.picker.next(simd)?;
            let [side_a, side_b, t] = cut(sight.east, sight.north, ends);
            let between = t.simd_gt(self.stand_off) & (t + self.stand_off).simd_lt(1.0);
            let crosses = (side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0)) & between;
            let (has_edge, edge_t) = match &self.beam {
                Some(beam) => beam.shadow_edge(sight, ends, &wall, [side_a, side_b]),
                None => (never, zero),
            };
            if !(crosses | has_edge).any_true() {
                continue;
            }
            let t = crosses.select(t, has_edge.select(edge_t, zero));
            let foot = match (wall.follows_ground, self.course) {
                (false, _) => zero,
                (true, Some(course)) => course.ground(t).elevation,
                (true, None) => sight.base_line(t),
            };
            let mut top = foot + wall.tops[0];
            if wall.tops[1] != wall.tops[0] {
                top += (side_a / (side_a - side_b)).max(0.0).min(1.0) * (wall.tops[1] - wall.tops[0]);
            }
            let clearance = sight.clearance(t, top);
            return Some(Meeting { obstacle: wall.obstacle, leak: wall.leak, crosses, has_edge, t, clearance });
        }
    }
}

/// All the paths from a piece to each receiver: a triangle, as wide as the piece at one end.
struct Beam<S: Simd> {
    /// The piece's half width across each path, times the path's run.
    width: Lanes<S>,
    per_run_squared: Lanes<S>,
}

impl<S: Simd> Beam<S> {
    #[inline(always)]
    fn new(sight: &Sight<S>, [a, b]: [[f32; 2]; 2]) -> Self {
        let width = (sight.east * a[1] - sight.north * a[0]).abs() + (sight.east * b[1] - sight.north * b[0]).abs();
        Self { width, per_run_squared: (sight.run * sight.run).recip() }
    }

    /// Whether a corner lies in the beam, and how far along the path.
    #[inline(always)]
    fn holds(&self, sight: &Sight<S>, [x, y]: [f32; 2], side: Lanes<S>) -> (Mask<S>, Lanes<S>) {
        let t = (sight.east * x + sight.north * y) * self.per_run_squared;
        (side.abs().simd_lt(self.width - self.width * t), t.max(0.0))
    }

    /// The lane form of [`crate::site::obstacles::Wall::shadow_edges`], for the edges that lie in the beam.
    #[inline(always)]
    fn shadow_edge(&self, sight: &Sight<S>, ends: [f32; 4], wall: &Wall, sides: [Lanes<S>; 2]) -> (Mask<S>, Lanes<S>) {
        let [ax, ay, bx, by] = ends;
        let (x, y) = (-sight.east + ax, -sight.north + ay);
        let side_before = x * (wall.before[1] - ay) - y * (wall.before[0] - ax);
        let turns_back = (side_before * (x * (by - ay) - y * (bx - ax))).simd_ge(0.0);
        let (holds, t) = self.holds(sight, [ax, ay], sides[0]);
        if !wall.is_last {
            return (holds & turns_back, t);
        }
        let (holds_end, end_t) = self.holds(sight, [bx, by], sides[1]);
        ((holds & turns_back) | holds_end, holds_end.select(end_t, t))
    }
}
