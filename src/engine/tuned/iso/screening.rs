//! D_z of ISO 9613-2 on lanes, as the share of the energy that it leaves. Its plain twin is
//! [`crate::acoustics::iso::Detour`].

use fearless_simd::prelude::*;

use crate::acoustics::iso::{C2, C3_MOST, C3_WAVELENGTHS, CAPS_DB, D_Z_GRAZING};
use crate::engine::tuned::simd::{Lanes, left_after};

/// Stands for the path difference of a path that is not there, and for the width of what has no side path.
pub const ENDLESS: f32 = 1e12;

/// The share that D_z leaves, without a cap. `z` is the path difference times K_met, and `several` runs from 0 for one
/// edge to 1 for several.
#[inline(always)]
pub fn left_by_d_z<S: Simd>(wavelength: f32, z: Lanes<S>, e: Lanes<S>, several: Lanes<S>) -> Lanes<S> {
    // C₃ is a fraction, whose denominator is kept apart to save a division.
    let third = e * e * (C3_MOST as f32).recip();
    let denominator = third + (C3_WAVELENGTHS as f32 * wavelength).powi(2);
    let numerator = denominator + third * several * (C3_MOST - 1.0) as f32;
    denominator / (denominator * D_Z_GRAZING as f32 + numerator * z * (C2 as f32 / wavelength)).max(denominator)
}

/// The least share that passes over the top, by the cap on D_z.
#[inline(always)]
pub fn left_by_the_cap<S: Simd>(several: Lanes<S>) -> Lanes<S> {
    left_after(several * (CAPS_DB[1] - CAPS_DB[0]) as f32 + CAPS_DB[0] as f32)
}
