//! What the terrain does to eight paths.

use fearless_simd::prelude::*;

use super::course::Course;
use super::fan::Rays;
use super::lanes::{Lanes, splat};
use super::sight::Sight;

/// Whole spans before the receiver that a path samples itself: there the rays are farthest apart, and small bumps matter.
pub const OWN_SPANS: f32 = 2.0;

pub struct Relief<S: Simd> {
    /// The greatest path difference along the profile, and along the base line.
    pub path_difference: Lanes<S>,
    pub levelled: Lanes<S>,
    /// The greatest height above the sight line, or 0.
    pub rise: Lanes<S>,
    /// The mean of base line minus terrain.
    pub depth: Lanes<S>,
}

/// The search for the highest edge.
struct Search<'a, S: Simd> {
    course: &'a Course<'a, S>,
    sight: &'a Sight<S>,
    greatest: Lanes<S>,
    rise: Lanes<S>,
}

impl<S: Simd> Search<'_, S> {
    /// Samples the ground at `t` and returns its elevation.
    #[inline(always)]
    fn visit(&mut self, t: Lanes<S>) -> Lanes<S> {
        let elevation = self.course.ground(t);
        let clearance = self.sight.clearance(t, elevation);
        self.greatest = self.greatest.max(self.sight.path_difference(t, clearance));
        self.rise = self.rise.max(clearance);
        elevation
    }

    #[inline(always)]
    fn exceeds(&self, enough: f32) -> bool {
        self.greatest.simd_ge(enough).all_true()
    }

    /// Visits the hull from `last` back to the source, then the neighbours of its best knot, since the crest of this
    /// course may lie a little before or after that of the ray. Returns the elevation at `last`, or None at `enough`.
    #[inline(always)]
    fn follow_hull(&mut self, rays: &Rays<S>, last: Lanes<S>, enough: f32) -> Option<Lanes<S>> {
        let horizon = rays.horizon(last);
        self.visit(self.course.knot(horizon));
        let (mut best, mut knot, mut at_last) = (horizon, last, None);
        loop {
            if self.exceeds(enough) {
                return None;
            }
            let before = self.greatest;
            let elevation = self.visit(self.course.knot(knot));
            at_last = at_last.or(Some(elevation));
            best = self.greatest.simd_gt(before).select(knot, best);
            knot = rays.link(knot);
            // Once the sight line is cut, nothing between the source and its horizon can screen more.
            if (knot.simd_le(0.0) | (knot.simd_le(horizon) & self.greatest.simd_gt(0.0))).all_true() {
                break;
            }
        }
        for step in [-2.0, -1.0, 1.0, 2.0] {
            self.visit(self.course.knot(best + step));
        }
        at_last
    }

    /// Visits every knot from span `first` on, where the ground is at `elevation`. Returns that part of the mean elevation.
    #[inline(always)]
    fn march(&mut self, first: Lanes<S>, mut elevation: Lanes<S>) -> Lanes<S> {
        let spans = (self.course.last_span() - first).reduce_max() as usize;
        let mut sum = splat(first.simd, 0.0);
        for step in 0..=spans {
            let [start, inner, end] = self.course.span(first + step as f32);
            let at_inner = self.visit(inner);
            let at_end = if step < spans { self.visit(end) } else { self.sight.base_line(end) };
            sum += (elevation + at_inner) * (inner - start) + (at_inner + at_end) * (end - inner);
            elevation = at_end;
        }
        sum * 0.5
    }
}

/// Searches the profiles, with the help of a fan if there is one. None if every path difference reaches `enough`.
#[inline(always)]
pub fn survey<S: Simd>(course: &Course<S>, sight: &Sight<S>, rays: Option<Rays<S>>, enough: f32) -> Option<Relief<S>> {
    let zero = splat(sight.run.simd, 0.0);
    let mut search = Search { course, sight, greatest: zero + f32::MIN, rise: zero };
    let mean = match rays {
        None => search.march(zero, sight.base_line(zero)),
        Some(rays) => {
            let first = (course.last_span() - OWN_SPANS).max(0.0);
            let elevation = search.follow_hull(&rays, first * 2.0, enough)?;
            rays.area(first * 2.0) / course.cells() + search.march(first, elevation)
        }
    };
    // Smooth ground below the sight line comes nearest to screening where it reflects, which need not be a vertex.
    let reflection = sight.reflection();
    if search.greatest.simd_lt(0.0).any_true() {
        search.visit(reflection);
    }
    let (levelled, depth) = (sight.levelled(reflection), sight.base_line(zero + 0.5) - mean);
    (!search.exceeds(enough)).then_some(Relief { path_difference: search.greatest, levelled, rise: search.rise, depth })
}
