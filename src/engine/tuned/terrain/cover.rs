//! The ground's surface under eight paths. Its plain twin is [`crate::site::cover::Cover`].
//!
//! A path's line is followed past the receiver and out of every zone. Each way out of a zone adds the length up to it,
//! and each way in takes that away.

use fearless_simd::prelude::*;

use crate::engine::tuned::obstacles::frustum::{Frustum, Segments, cut};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, splat};
use crate::site::cover::Surface;

pub struct CoverUnderPaths<'a> {
    pub default: Surface,
    /// The borders of the sector's zones, and the frustum that holds the paths. None if no zone matters.
    pub borders: Option<(&'a Segments<Surface>, Frustum)>,
}

impl CoverUnderPaths<'_> {
    /// Each ground class's share of the paths' lengths, by its discriminant.
    #[inline(always)]
    pub fn shares<S: Simd>(&self, sight: &Sight<S>) -> [Lanes<S>; 4] {
        let zero = splat(sight.simd(), 0.0);
        let mut shares = [zero; 4];
        if let Some((borders, frustum)) = self.borders {
            let mut picker = borders.picker(frustum.endless());
            while let Some(&(ends, Surface { class, .. })) = picker.next(sight.simd()) {
                let [side_a, side_b, t] = cut(sight.east, sight.north, ends);
                let crosses = side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0);
                shares[class as usize] += crosses.select(t.max(0.0).min(1.0).copysign(side_b - side_a), zero);
            }
        }
        shares[self.default.class as usize] = zero + 1.0 - (shares[0] + shares[1] + shares[2] + shares[3]);
        shares
    }

    /// The integral of the ground factor G along the paths, from the source to each of some fractions of the way.
    #[inline(always)]
    pub fn factors_up_to<S: Simd>(&self, sight: &Sight<S>, ends: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        let usual = self.default.factor() as f32;
        let zero = splat(sight.simd(), 0.0);
        let mut sums = [ends[0] * usual, ends[1] * usual, ends[2] * usual];
        let Some((borders, frustum)) = self.borders else { return sums };
        let mut picker = borders.picker(frustum.endless());
        while let Some(&(border, surface)) = picker.next(sight.simd()) {
            let [side_a, side_b, t] = cut(sight.east, sight.north, border);
            let crosses = side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0);
            for (sum, end) in sums.iter_mut().zip(ends) {
                let inside = crosses.select(t.max(0.0).min(end).copysign(side_b - side_a), zero);
                *sum += inside * (surface.factor() as f32 - usual);
            }
        }
        sums
    }
}
