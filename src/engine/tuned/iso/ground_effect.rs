//! The ground effect of ISO 9613-2 on lanes: A_gr by the general and the alternative method. Its plain twins are in
//! [`crate::acoustics::iso`].

use std::f32::consts::LOG2_E;

use fearless_simd::prelude::*;

use crate::acoustics::iso::{
    self, ALTERNATIVE_GROUND, HARD_END_DB, HARD_MIDDLE_DB, POROUS_RATES, REGION_PER_HEIGHT, SHORTEST_REGION,
};
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::acoustics::octaves::OCTAVES;
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, exp2, splat};
use crate::engine::tuned::terrain::cover::CoverUnderPaths;

/// The terms of A_gr that depend on the octave and the two heights, and not on the path.
#[derive(Clone, Copy)]
pub struct GroundBand {
    /// [`iso::porous`] at the source and at the receiver.
    porous: [[f32; 3]; 2],
    /// 1 if the middle region's G counts in this octave, else 0.
    middle: f32,
}

/// The terms of A_gr that depend on the path, and not on the octave.
pub struct GroundTerms<S: Simd> {
    /// A_gr over hard ground; or the whole of it, by the alternative method.
    hard: Lanes<S>,
    /// G_s and G_r.
    factors: [Lanes<S>; 2],
    /// 1 - exp(-d_p / 50) and 1 - exp(-2.8e-6 d_p²).
    of_distance: [Lanes<S>; 2],
    /// 3 q G_m.
    middle: Lanes<S>,
}

impl GroundBand {
    pub fn all(source_height: f64, receiver_height: f64) -> [Self; OCTAVES] {
        let porous = [source_height, receiver_height].map(iso::porous);
        std::array::from_fn(|band| Self {
            porous: porous.map(|end| end[band].map(|term| term as f32)),
            middle: f32::from(iso::middle_may_be_porous(band)),
        })
    }
}

impl<S: Simd> GroundTerms<S> {
    #[inline(always)]
    pub fn general(sight: &Sight<S>, cover: &CoverUnderPaths) -> Self {
        let zero = splat(sight.simd(), 0.0);
        let region = |height: f32| (REGION_PER_HEIGHT as f32 * height).max(SHORTEST_REGION as f32);
        // The shares of the path that the source's region, the receiver's and the middle one take.
        let first = (sight.run.recip() * region(sight.heights.0)).min(1.0);
        let last = (sight.run.recip() * region(sight.heights.1)).min(1.0);
        let q = (-first - last + 1.0).max(0.0);
        let sums = cover.factors_up_to(sight, [first, -last + 1.0, zero + 1.0]);
        let exponents = [sight.run * POROUS_RATES[0] as f32, sight.run * sight.run * POROUS_RATES[1] as f32];
        Self {
            hard: q * HARD_MIDDLE_DB as f32 + 2.0 * HARD_END_DB as f32,
            factors: [sums[0] / first, ((sums[2] - sums[1]) / last).max(0.0).min(1.0)],
            of_distance: [-exp2(exponents[0] * -LOG2_E) + 1.0, -exp2(exponents[1] * -LOG2_E) + 1.0],
            middle: q.simd_gt(0.0).select((sums[1] - sums[0]) * -HARD_MIDDLE_DB as f32, zero),
        }
    }

    /// The alternative method. `depth` is the mean height of the base line above the terrain.
    #[inline(always)]
    pub fn alternative(sight: &Sight<S>, depth: Lanes<S>) -> Self {
        let zero = splat(sight.simd(), 0.0);
        let (source, receiver) = sight.heights;
        let [a, b, c] = ALTERNATIVE_GROUND.map(|constant| constant as f32);
        let per_distance = sight.length.max(LEAST_DISTANCE as f32).recip();
        let mean_height = ((depth + source.midpoint(receiver)) * sight.run * per_distance).max(0.0);
        let hard = (mean_height * per_distance * -2.0 * (per_distance * c + b) + a).max(0.0);
        Self { hard, factors: [zero; 2], of_distance: [zero; 2], middle: zero }
    }

    /// A_gr in one octave.
    #[inline(always)]
    pub fn attenuation(&self, band: &GroundBand) -> Lanes<S> {
        let mut sum = self.hard + self.middle * band.middle;
        for (factor, [always, if_near, if_far]) in self.factors.into_iter().zip(band.porous) {
            sum += factor * (self.of_distance[0] * if_near + self.of_distance[1] * if_far + always);
        }
        sum
    }
}

/// D_Ω of the alternative method, as an energy ratio.
#[inline(always)]
pub fn solid_angle<S: Simd>(sight: &Sight<S>) -> Lanes<S> {
    let (source, receiver) = sight.heights;
    let run_squared = sight.run * sight.run;
    (run_squared + (source - receiver).powi(2)) / (run_squared + (source + receiver).powi(2)) + 1.0
}
