//! What barriers and buildings do to eight paths, and how far one path may stand for a whole piece of a source.

use fearless_simd::prelude::*;
use geo::Rect;

use super::course::Course;
use super::lanes::{DB_PER_DOUBLING, Lanes, Mask, left_after, log2, splat};
use super::piece::Probe;
use super::sight::{Chart, Sight};
use super::wedge::{Segments, Wedge, cut};
use crate::site::Site;
use crate::site::obstacles::{STAND_OFF, Top};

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
    /// Above the ground if `follows_ground`, else above the source.
    top: f32,
    follows_ground: bool,
    leak: f32,
}

/// Insertion losses in dB.
pub struct Screening<S: Simd> {
    /// Of the path itself.
    pub loss: Lanes<S>,
    /// The least and the most that a path from another part of the piece may have, where a shadow's edge falls on it.
    pub least: Lanes<S>,
    pub most: Lanes<S>,
    /// The greatest height of an obstacle above the sight line.
    pub rise: Lanes<S>,
}

impl Walls {
    /// The walls in `extent` that may meet `wedge`. `datum` is the source's elevation.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, site: &Site, probe: &Probe, datum: f64, extent: Rect, wedge: Wedge) -> Self {
        let own = site.obstacles.enclosing(probe.spot.at);
        let walls = site.obstacles.walls_in(extent).filter(|wall| !own.contains(&wall.obstacle)).map(|wall| {
            let (obstacle, before) = (site.obstacles.get(wall.obstacle), wall.before - probe.spot.at);
            let (top, follows_ground) = match obstacle.top {
                Top::AboveGround(height) => (height as f32, true),
                Top::Elevation(elevation) => ((elevation - datum) as f32, false),
            };
            let (before, leak) = ([before.x as f32, before.y as f32], obstacle.leak as f32);
            (wall.line, Wall { obstacle: wall.obstacle, before, is_last: wall.is_last, top, follows_ground, leak })
        });
        let segments = Segments::within(simd, wedge, probe.spot.at, walls).sorted_by_key(|wall| wall.obstacle);
        Self { segments, half_sides: probe.half_sides.map(|sides| sides.map(|side| [side.x as f32, side.y as f32])) }
    }

    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    /// Adds the walls in `wedge` to `screening`, which starts as the terrain's. Stops once every path has `cap`.
    #[inline(always)]
    pub fn screen<S: Simd>(
        &self,
        wedge: Wedge,
        (course, sight): (Option<&Course<S>>, &Sight<S>),
        (chart, cap): (&Chart, f32),
        screening: &mut Screening<S>,
    ) {
        let simd = sight.run.simd;
        let (zero, never) = (splat(simd, 0.0), Mask::splat(simd, false));
        let stand_off = splat(simd, STAND_OFF as f32) / sight.run;
        let beam = self.half_sides.map(|sides| Beam::new(sight, sides));
        // An obstacle screens all of the piece unless one of its shadow's edges falls on it.
        let (mut obstacle, mut its_loss, mut has_edge) = (usize::MAX, zero, never);
        let (mut picker, mut harmless) = (self.segments.picker(wedge), None);
        while let Some(&(ends, wall)) = picker.next(simd) {
            if wall.obstacle != obstacle {
                if its_loss.simd_gt(screening.least).any_true() {
                    (screening.least, harmless) = (screening.least.max(has_edge.select(zero, its_loss)), None);
                    if screening.least.simd_ge(cap).all_true() {
                        return;
                    }
                }
                (obstacle, its_loss, has_edge) = (wall.obstacle, zero, never);
            }
            let [side_a, side_b, t] = cut(sight.east, sight.north, ends);
            let between = t.simd_gt(stand_off) & (t + stand_off).simd_lt(1.0);
            let crosses = (side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0)) & between;
            let (edge, edge_t) = match &beam {
                Some(beam) => beam.shadow_edge(sight, ends, &wall, [side_a, side_b]),
                None => (never, zero),
            };
            has_edge |= edge;
            if !(crosses | edge).any_true() {
                continue;
            }
            let t = crosses.select(t, edge.select(edge_t, zero));
            let foot = match (wall.follows_ground, course) {
                (false, _) => zero,
                (true, Some(course)) => course.ground(t),
                (true, None) => sight.base_line(t),
            };
            let clearance = sight.clearance(t, foot + wall.top);
            screening.rise = screening.rise.max(crosses.select(clearance, zero));
            // δ ≤ c² / (2 t (1 - t) run), which spares most walls of a town the roots and the curves.
            let threshold = match harmless {
                Some(threshold) => threshold,
                None => *harmless.insert(chart.harmless(screening.least) * sight.run * 2.0),
            };
            if !((clearance.max(0.0) * clearance).simd_gt(threshold * (t - t * t)) & (crosses | edge)).any_true() {
                continue;
            }
            let over = chart.attenuation(sight.path_difference(t, clearance));
            let mut loss = (over - chart.attenuation(sight.levelled(t))).max(0.0);
            if wall.leak > 0.0 {
                loss = log2(left_after(loss) * (1.0 - wall.leak) + wall.leak) * -DB_PER_DOUBLING;
            }
            its_loss = its_loss.max(crosses.select(loss, zero));
            screening.loss = screening.loss.max(its_loss);
            screening.most = screening.most.max((crosses | edge).select(loss, zero));
        }
        screening.least = screening.least.max(has_edge.select(zero, its_loss));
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
