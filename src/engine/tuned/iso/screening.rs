//! D_z of ISO 9613-2 on lanes, as the share of the energy that it leaves. Its plain twin is
//! [`crate::acoustics::iso::Detour`].

use fearless_simd::prelude::*;

use crate::acoustics::iso::{C2, C3_MOST, C3_WAVELENGTHS, CAPS_DB, D_Z_GRAZING};
use crate::engine::tuned::simd::{Lanes, share_after};

/// Stands for the path difference of a path that is not there, and for the width of what has no side path.
pub const ENDLESS: f32 = 1e12;

/// The share that D_z leaves, without a cap. `z` is the path difference times K_met, and `several` runs from 0 for one
/// edge to 1 for several.
#[inline(always)]
pub fn share_after_d_z<S: Simd>(wavelength: f32, z: Lanes<S>, e: Lanes<S>, several: Lanes<S>) -> Lanes<S> {
    // C₃ is a fraction, whose denominator is kept apart to save a division.
    let third = e * e * (C3_MOST as f32).recip();
    let denominator = third + (C3_WAVELENGTHS as f32 * wavelength).powi(2);
    let numerator = denominator + third * several * (C3_MOST - 1.0) as f32;
    denominator / (denominator * D_Z_GRAZING as f32 + numerator * z * (C2 as f32 / wavelength)).max(denominator)
}

/// The least share that passes over the top, by the cap on D_z.
#[inline(always)]
pub fn share_at_the_cap<S: Simd>(several: Lanes<S>) -> Lanes<S> {
    share_after(several * (CAPS_DB[1] - CAPS_DB[0]) as f32 + CAPS_DB[0] as f32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::acoustics::iso::Detour;
    use crate::acoustics::octaves::{OCTAVES, wavelength};
    use crate::engine::tuned::simd::loss_to;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, simd};

    #[test]
    fn d_z_and_its_cap_follow_their_twins() {
        let mut samples = Samples::new();
        for _ in 0..PACKETS {
            let z = samples.lanes(simd(), -0.3..2.0);
            let e = samples.lanes(z.simd, -5.0..30.0).max(0.0);
            let several = samples.lanes(z.simd, -0.5..1.5).max(0.0).min(1.0);
            let twin =
                |lane| Detour { path_difference: at(z, lane), e: at(e, lane), k_met: 1.0, several: at(several, lane) };
            assert_twins(loss_to(share_at_the_cap(several)), 0.001, |lane| twin(lane).cap_db());
            for band in 0..OCTAVES {
                let found = loss_to(share_after_d_z(wavelength(band) as f32, z, e, several));
                assert_twins(found, 0.001, |lane| twin(lane).attenuation()[band]);
            }
        }
    }
}
