//! Where eight paths meet walls, and where the edges of the walls' shadows fall on the piece that they start from.

use fearless_simd::prelude::*;
use geo::Coord;

use super::frustum::{Frustum, Picker, Segments, cut};
use super::view::{View, between};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, Mask, splat};
use crate::engine::tuned::terrain::traversal::Traversal;
use crate::site::obstacles::{self, STAND_OFF};
use crate::site::reflector::Leg;

/// The walls of one sector: obstacle by obstacle, or with side paths by their distance from the source or the reflector.
pub struct Walls(Segments<Wall>);

/// Which wall is meant, and on which leg.
#[derive(Clone, Copy)]
pub struct Label {
    pub obstacle: usize,
    pub number: usize,
    /// The number of its screen; 0 without side paths.
    pub screen: usize,
    /// Whether it stands on the leg from the source to the reflector.
    pub is_incident: bool,
    pub transmittance: f32,
}

#[derive(Clone, Copy)]
struct Wall {
    label: Label,
    /// `before` and `is_last` are as in [`obstacles::Wall`].
    before: [f32; 2],
    is_last: bool,
    /// The heights of its two ends: above the ground if `follows_ground`, else above the source.
    tops: [f32; 2],
    follows_ground: bool,
}

/// A wall that some of eight paths meet.
pub struct Crossing<S: Simd> {
    pub label: Label,
    /// The paths that cross it, and those for which an edge of its shadow falls on the piece.
    pub crosses: Mask<S>,
    pub has_edge: Mask<S>,
    /// How far along each path it is met, and how far its top stands above the sight line there.
    pub t: Lanes<S>,
    pub clearance: Lanes<S>,
}

/// Goes through the walls that eight paths meet.
pub struct Crossings<'a, S: Simd> {
    picker: Picker<'a, Wall>,
    traversal: Option<&'a Traversal<'a, S>>,
    sight: &'a Sight<S>,
    stand_off: Lanes<S>,
    beam: Option<Beam<S>>,
}

impl Label {
    pub fn new(view: &View, leg: Leg, wall: &obstacles::Wall) -> Self {
        let transmittance = view.site.obstacles.get(wall.obstacle).transmittance as f32;
        let screen = view.screens.map_or(0, |screens| screens.screen_of(wall));
        Self { obstacle: wall.obstacle, number: wall.number, screen, is_incident: leg.is_incident(), transmittance }
    }
}

impl Walls {
    /// The walls among `near` that may meet the view's frustum.
    pub fn new(view: &View, near: &[(Leg, &obstacles::Wall)]) -> Self {
        let walls = near.iter().filter_map(|&(leg, wall)| {
            let (line, fractions) = leg.part(wall.line).filter(|_| leg.may_cross(wall.line))?;
            let before = leg.unfold(wall.before) - view.origin;
            let follows_ground = wall.follows_ground;
            let datum = if follows_ground { 0.0 } else { view.datum };
            let before = [before.x, before.y];
            let tops = between(wall.tops, fractions).map(|top| (top - datum) as f32);
            let label = Label::new(view, leg, wall);
            Some((line, Wall { label, before: before.map(|x| x as f32), is_last: wall.is_last, tops, follows_ground }))
        });
        let segments = Segments::within(view.frustum, view.origin, walls);
        let centre = view
            .reflector
            .map_or(Coord::zero(), |reflector| reflector.line().start + reflector.line().end - view.origin * 2.0);
        let distance =
            |[ax, ay, bx, by]: [f32; 4]| (ax + bx - centre.x as f32).powi(2) + (ay + by - centre.y as f32).powi(2);
        Self(match view.screens {
            None => segments.sorted_by_key(|(_, wall)| 2 * wall.label.obstacle + usize::from(wall.label.is_incident)),
            Some(_) => segments.sorted_by_key(|&(ends, _)| distance(ends) as usize),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.0.values().map(|wall| wall.label)
    }

    /// The walls that some paths meet. `beam` is None for a point source.
    #[inline(always)]
    pub fn crossings<'a, S: Simd>(
        &'a self,
        frustum: Frustum,
        beam: Option<Beam<S>>,
        traversal: Option<&'a Traversal<S>>,
        sight: &'a Sight<S>,
    ) -> Crossings<'a, S> {
        let stand_off = splat(sight.run.simd, STAND_OFF as f32) / sight.run;
        Crossings { picker: self.0.picker(frustum), traversal, sight, stand_off, beam }
    }
}

impl<S: Simd> Crossings<'_, S> {
    #[inline(always)]
    pub fn next(&mut self) -> Option<Crossing<S>> {
        let sight = self.sight;
        let simd = self.sight.run.simd;
        let zero = splat(simd, 0.0);
        let never = Mask::splat(simd, false);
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
            let foot = match (wall.follows_ground, self.traversal) {
                (false, _) => zero,
                (true, Some(traversal)) => traversal.ground(t).elevation,
                (true, None) => sight.base_line(t),
            };
            let mut top = foot + wall.tops[0];
            if wall.tops[1] != wall.tops[0] {
                top += (side_a / (side_a - side_b)).max(0.0).min(1.0) * (wall.tops[1] - wall.tops[0]);
            }
            let clearance = sight.clearance(t, top);
            return Some(Crossing { label: wall.label, crosses, has_edge, t, clearance });
        }
    }
}

/// The beam of all the paths from a piece to each receiver: a triangle, as wide as the piece at one end.
pub struct Beam<S: Simd> {
    /// The piece's half width across each path, times the path's run.
    width: Lanes<S>,
    per_run_squared: Lanes<S>,
}

impl<S: Simd> Beam<S> {
    #[inline(always)]
    pub fn new(sight: &Sight<S>, [a, b]: [[f32; 2]; 2]) -> Self {
        let width = (sight.east * a[1] - sight.north * a[0]).abs() + (sight.east * b[1] - sight.north * b[0]).abs();
        Self { width, per_run_squared: (sight.run * sight.run).recip() }
    }

    /// Whether a corner lies in the beam, and how far along the path.
    #[inline(always)]
    pub fn holds(&self, sight: &Sight<S>, [x, y]: [f32; 2], side: Lanes<S>) -> (Mask<S>, Lanes<S>) {
        let t = (sight.east * x + sight.north * y) * self.per_run_squared;
        (side.abs().simd_lt(self.width - self.width * t), t.max(0.0))
    }

    /// Whether an edge of a wall's shadow lies in the beam, and how far along the path. The plain twin is
    /// [`crate::site::obstacles::Wall::shadow_edges`].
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
