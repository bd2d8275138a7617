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
        let [g_s, g_m, g_r] = cover.mean_factors(sight, [[zero, first], [first, q], [-last + 1.0, last]]);
        let exponents = [sight.run * POROUS_RATES[0] as f32, sight.run * sight.run * POROUS_RATES[1] as f32];
        Self {
            hard: q * HARD_MIDDLE_DB as f32 + 2.0 * HARD_END_DB as f32,
            factors: [g_s, g_r],
            of_distance: [-exp2(exponents[0] * -LOG2_E) + 1.0, -exp2(exponents[1] * -LOG2_E) + 1.0],
            middle: q * g_m * -HARD_MIDDLE_DB as f32,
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
        for (factor, [always, first, second]) in self.factors.into_iter().zip(band.porous) {
            sum += factor * (self.of_distance[0] * first + self.of_distance[1] * second + always);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::acoustics::ground::GroundClass;
    use crate::engine::tuned::simd::loss_to;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, heights, simd};
    use crate::site::cover::Surface;

    #[test]
    fn both_methods_follow_their_twins() {
        let mut samples = Samples::new();
        for _ in 0..PACKETS {
            let (sight, twins) = samples.sight(simd());
            let (source, receiver) = heights(&sight);
            let bands = GroundBand::all(source, receiver);
            let factor = samples.number(0.0..1.0);
            let default = Surface { class: GroundClass::Grass, given_factor: Some(factor) };
            let general = GroundTerms::general(&sight, &CoverUnderPaths { default, borders: None });
            for (index, band) in bands.iter().enumerate() {
                assert_twins(general.attenuation(band), 0.001, |lane| {
                    let run = twins[lane].run;
                    let regions = [source, receiver].map(|height| (30.0 * height).max(SHORTEST_REGION));
                    let q = (1.0 - (regions[0] + regions[1]) / run).max(0.0);
                    let [a_s, a_r] = [source, receiver].map(|height| iso::ground_at_an_end(factor, height, run)[index]);
                    a_s + iso::ground_between(factor, q)[index] + a_r
                });
            }

            let depth = samples.lanes(sight.simd(), -5.0..10.0);
            assert_twins(GroundTerms::alternative(&sight, depth).attenuation(&bands[0]), 0.001, |lane| {
                let mean_height = (at(depth, lane) + source.midpoint(receiver)) * twins[lane].run / twins[lane].length;
                iso::ground_by_mean_height(mean_height, twins[lane].length)
            });
            assert_twins(-loss_to(solid_angle(&sight)), 0.001, |lane| {
                iso::solid_angle(twins[lane].run, (source, receiver))
            });
        }
    }
}
