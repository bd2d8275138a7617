//! Logarithms, powers and decibels on lanes, by polynomials, so that every processor gives the same bits.

use fearless_simd::prelude::*;

use super::{Indices, Lanes, splat};

/// Decibels for each doubling of energy.
pub const DB_PER_DOUBLING: f32 = 10.0 * std::f32::consts::LOG10_2;

/// c₀ + c₁x + c₂x² + …, by Horner's rule.
#[inline(always)]
pub fn polynomial<S: Simd, const N: usize>(x: Lanes<S>, coefficients: [f32; N]) -> Lanes<S> {
    let mut sum = splat(x.simd, coefficients[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum * x + coefficients[index];
    }
    sum
}

/// log₂ of positive numbers, within 0.00003 (0.0001 dB); -127 at 0.
#[inline(always)]
pub fn log2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let bits: Indices<S> = x.bitcast();
    let exponent: Lanes<S> = ((bits >> 23) - 127).to_float();
    let fraction = ((bits & 0x007f_ffff) | 0x3f80_0000).bitcast::<Lanes<S>>() - 1.0;
    exponent + fraction * polynomial(fraction, [1.4419656, -0.7096621, 0.41759312, -0.19626601, 0.046383686])
}

/// 2ˣ within 5 parts in a million (0.00002 dB), held at the ends of the range of `f32`.
#[inline(always)]
pub fn exp2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let x = x.max(-126.0).min(127.0);
    let whole = x.floor();
    let scale: Lanes<S> = ((whole.to_int::<Indices<S>>() + 127) << 23).bitcast();
    scale * polynomial(x - whole, [1.0000026, 0.6930039, 0.24144268, 0.05201149, 0.013534192])
}

/// The energy ratio that is left after a loss in dB.
#[inline(always)]
pub fn share_after<S: Simd>(loss_db: Lanes<S>) -> Lanes<S> {
    exp2(loss_db * (-1.0 / DB_PER_DOUBLING))
}

/// The loss in dB that leaves an energy ratio.
#[inline(always)]
pub fn loss_to<S: Simd>(share: Lanes<S>) -> Lanes<S> {
    log2(share) * -DB_PER_DOUBLING
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::engine::tuned::simd::{LANES, level};

    /// The exponent passes through exactly, so the bound on one octave holds on all.
    #[test]
    fn the_polynomials_keep_their_bounds_on_every_number_of_an_octave() {
        dispatch!(level(), simd => for bits in (1f32.to_bits()..2f32.to_bits()).step_by(LANES) {
                    let x = Lanes::from_fn(simd, |lane| f32::from_bits(bits + lane as u32));
                    let logarithms = log2(x);
        let powers = exp2(x);
                    for lane in 0..LANES {
                        let x = f64::from(x[lane]);
                        assert!((f64::from(logarithms[lane]) - x.log2()).abs() < 3e-5);
                        assert!((f64::from(powers[lane]) / x.exp2() - 1.0).abs() < 5e-6);
                    }
                });
    }
}
