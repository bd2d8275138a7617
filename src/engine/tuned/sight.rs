//! Eight sight lines from one source. Their plain twin is [`crate::acoustics::diffraction::SightLine`].

use fearless_simd::prelude::*;

use super::simd::Lanes;

/// Positions and elevations count from the source, and `t` is a fraction of the way to the receiver.
#[derive(Clone, Copy)]
pub struct Sight<S: Simd> {
    pub east: Lanes<S>,
    pub north: Lanes<S>,
    /// The distance in plan.
    pub run: Lanes<S>,
    /// The distance in three dimensions.
    pub length: Lanes<S>,
    /// The receiver's elevation.
    pub climb: Lanes<S>,
    /// The cosine and the sine of the line's inclination.
    cosine: Lanes<S>,
    sine: Lanes<S>,
    /// The heights of source and receiver above the ground.
    pub heights: (f32, f32),
}

impl<S: Simd> Sight<S> {
    #[inline(always)]
    pub fn new(east: Lanes<S>, north: Lanes<S>, climb: Lanes<S>, heights: (f32, f32)) -> Self {
        let run_squared = (east * east + north * north).max(1e-4);
        let run = run_squared.sqrt();
        let length = (run_squared + climb * climb).sqrt();
        let inverse = length.recip();
        Self { east, north, run, length, climb, cosine: run * inverse, sine: climb * inverse, heights }
    }

    #[inline(always)]
    pub fn simd(&self) -> S {
        self.run.simd
    }

    /// The elevation of the base line, which joins the ground under the source to that under the receiver.
    #[inline(always)]
    pub fn base_line(&self, t: Lanes<S>) -> Lanes<S> {
        (self.climb + (self.heights.0 - self.heights.1)) * t - self.heights.0
    }

    /// The height of `elevation` above the sight line.
    #[inline(always)]
    pub fn clearance(&self, t: Lanes<S>, elevation: Lanes<S>) -> Lanes<S> {
        elevation - self.climb * t
    }

    /// The path difference over an edge `clearance` above the line, as a sum of two small terms: the difference of two
    /// long lengths would drown in the rounding of `f32`.
    #[inline(always)]
    pub fn path_difference(&self, t: Lanes<S>, clearance: Lanes<S>) -> Lanes<S> {
        self.bent(self.length * t + clearance * self.sine, clearance * self.cosine)
    }

    /// The path difference round an upright edge at a place that counts from the source, with the fraction of the way at
    /// which it is passed, and how far to the left it stands.
    #[inline(always)]
    pub fn detour(&self, x: Lanes<S>, y: Lanes<S>) -> [Lanes<S>; 3] {
        let per_run = self.run.recip();
        let t = (self.east * x + self.north * y) * per_run * per_run;
        let left = (self.east * y - self.north * x) * per_run;
        [self.bent(self.length * t, left.abs()), t, left]
    }

    /// The length of a leg that goes on by a fraction `t` and gains `clearance`, and by how much that exceeds its advance
    /// along the line.
    #[inline(always)]
    pub fn leg(&self, t: Lanes<S>, clearance: Lanes<S>) -> [Lanes<S>; 2] {
        let along = self.length * t + clearance * self.sine;
        let off = clearance * self.cosine;
        let length = (along * along + off * off).sqrt();
        [length, along.simd_gt(0.0).select(off * off / (length + along), length - along)]
    }

    /// The path difference by way of a place `off` the line, `before` metres along it.
    #[inline(always)]
    fn bent(&self, before: Lanes<S>, off: Lanes<S>) -> Lanes<S> {
        let after = self.length - before;
        let square = off * off;
        let near = (before * before + square).sqrt() + before;
        let far = (after * after + square).sqrt() + after;
        off * off.abs() * (near + far) / (near * far).max(1e-12)
    }

    /// The path difference of the base line at `t`.
    #[inline(always)]
    pub fn levelled(&self, t: Lanes<S>) -> Lanes<S> {
        self.path_difference(t, t * (self.heights.0 - self.heights.1) - self.heights.0)
    }

    /// Where the base line would reflect the sound, and so has its greatest path difference.
    #[inline(always)]
    pub fn specular_point(&self) -> Lanes<S> {
        let (source, receiver) = self.heights;
        let climb = self.climb + (source - receiver);
        let lean = climb / (self.run * self.run + climb * climb);
        let share = source / (source + receiver).max(1e-12);
        (lean * (source + (receiver - source) * share) + share).max(0.0).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::diffraction::side_paths::Frame;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, heights, plan, simd};

    #[test]
    fn path_differences_follow_their_twins() {
        let mut samples = Samples::new();
        for _ in 0..PACKETS {
            let (sight, twins) = samples.sight(simd());
            let t = samples.lanes(sight.simd(), 0.05..0.95);
            let top = sight.climb * t + samples.lanes(sight.simd(), -2.0..2.0);
            let over = sight.path_difference(t, sight.clearance(t, top));
            assert_twins(over, 1e-4, |lane| twins[lane].path_difference(at(t, lane), at(top, lane)));

            let (source, receiver) = heights(&sight);
            assert_twins(sight.specular_point(), 1e-5, |lane| twins[lane].specular_point(source, receiver));
            let base = |lane: usize| at(t, lane) * (twins[lane].end - receiver + source) - source;
            assert_twins(sight.base_line(t), 1e-4, base);
            assert_twins(sight.levelled(t), 1e-3, |lane| twins[lane].path_difference(at(t, lane), base(lane)));

            let x = sight.east * t + samples.lanes(sight.simd(), -3.0..3.0);
            let y = sight.north * t;
            let round = |lane: usize| {
                let frame = Frame::new(plan(&sight, lane), twins[lane]);
                frame.detour(frame.place((at(x, lane), at(y, lane)).into()))
            };
            assert_twins(sight.detour(x, y)[0], 1e-3, round);
        }
    }
}
