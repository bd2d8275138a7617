//! Eight numbers at a time: logarithms, powers and table look-ups on whatever vector instructions the processor has.
//!
//! Functions on lanes are always inlined, so that they are compiled for the instruction set of their caller.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, i32x8, mask32x8};

pub const LANES: usize = 8;

pub type Lanes<S> = f32x8<S>;
pub type Indices<S> = i32x8<S>;
pub type Mask<S> = mask32x8<S>;

/// Lanes at rest in memory.
pub type Row = [f32; LANES];

/// Decibels for each doubling of energy.
pub const DB_PER_DOUBLING: f32 = 10.0 * std::f32::consts::LOG10_2;

/// The widest instruction set at hand; `YAMABIKO_SIMD=baseline` asks for the one that every processor of its kind has.
pub fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var("YAMABIKO_SIMD").as_deref() {
        Ok("baseline") => Level::baseline(),
        _ => Level::new(),
    });
    *LEVEL
}

/// Does some work with the vector instructions of [`level`]. Each set that is offered is one more copy of the engine to
/// compile, so SSE4.2 is not. AVX-512 has no wider lanes here, but its registers and masks halve the time among buildings.
macro_rules! at_the_widest {
    ($simd:ident => $work:expr) => {{
        let level = $crate::engine::tuned::simd::level();
        #[cfg(target_arch = "x86_64")]
        let done = match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some($simd), ..) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (_, Some($simd), _) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (.., Some($simd)) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (None, None, None) => unreachable!("every such processor has SSE2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let done = fearless_simd::dispatch!(level, $simd => $work);
        done
    }};
}
pub(crate) use at_the_widest;

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> Lanes<S> {
    Lanes::splat(simd, value)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, row: &Row) -> Lanes<S> {
    Lanes::load_array_ref(simd, row)
}

/// c₀ + c₁x + c₂x² + …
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
pub fn left_after<S: Simd>(loss_db: Lanes<S>) -> Lanes<S> {
    exp2(loss_db * (-1.0 / DB_PER_DOUBLING))
}

/// The loss in dB that leaves an energy ratio.
#[inline(always)]
pub fn loss_to<S: Simd>(share: Lanes<S>) -> Lanes<S> {
    log2(share) * -DB_PER_DOUBLING
}

/// The indices, each held within a table of `length` entries.
#[inline(always)]
fn held<S: Simd>(indices: Indices<S>, length: usize) -> [u32; LANES] {
    assert!(length > 0);
    indices.cast_unsigned().min((length - 1).min(u32::MAX as usize) as u32).to_array()
}

/// Each lane's entry of a table. An index beyond the table gives its last entry.
#[inline(always)]
pub fn gather<S: Simd>(table: &[f32], indices: Indices<S>) -> Lanes<S> {
    let mut found = [0.0; LANES];
    for (found, index) in found.iter_mut().zip(held(indices, table.len())) {
        // SAFETY: `held` keeps the index within the table. A check for each lane costs as much as the load.
        *found = unsafe { *table.get_unchecked(index as usize) };
    }
    load(indices.simd, &found)
}

/// Each lane's record of a table, field by field. An index beyond the table gives its last record.
#[inline(always)]
pub fn gather_records<S: Simd>(table: &[[f32; 4]], indices: Indices<S>) -> [Lanes<S>; 4] {
    let simd = indices.simd;
    let mut records = [[0.0; 4]; LANES];
    for (record, index) in records.iter_mut().zip(held(indices, table.len())) {
        // SAFETY: as in `gather`.
        *record = unsafe { *table.get_unchecked(index as usize) };
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let [a, b, c, d] = x86::transpose(avx2, records);
        return [load(simd, &a), load(simd, &b), load(simd, &c), load(simd, &d)];
    }
    let mut fields = [splat(simd, 0.0); 4];
    for (lane, record) in records.iter().enumerate() {
        for (field, value) in fields.iter_mut().zip(record) {
            field[lane] = *value;
        }
    }
    fields
}

/// Four fields as one record for each lane.
#[inline(always)]
pub fn records<S: Simd>(fields: [Lanes<S>; 4]) -> [[f32; 4]; LANES] {
    let (a, b) = fields[0].interleave(fields[2]);
    let (c, d) = fields[1].interleave(fields[3]);
    let (first, second) = a.interleave(c);
    let (third, fourth) = b.interleave(d);
    bytemuck::cast([first.to_array(), second.to_array(), third.to_array(), fourth.to_array()])
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m128, _mm256_set_m128, _mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps};

    use super::{LANES, Row};

    fearless_simd::kernel!(
        /// Eight records as four rows, in eight shuffles.
        #[inline(always)]
        pub fn transpose(_avx2: Avx2, records: [[f32; 4]; LANES]) -> [Row; 4] {
            let r: [__m128; LANES] = bytemuck::cast(records);
            let (a, b) = (_mm256_set_m128(r[4], r[0]), _mm256_set_m128(r[5], r[1]));
            let (c, d) = (_mm256_set_m128(r[6], r[2]), _mm256_set_m128(r[7], r[3]));
            let (low, high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
            let next_low = _mm256_unpacklo_ps(c, d);
            let next_high = _mm256_unpackhi_ps(c, d);
            bytemuck::cast([
                _mm256_shuffle_ps::<0x44>(low, next_low),
                _mm256_shuffle_ps::<0xee>(low, next_low),
                _mm256_shuffle_ps::<0x44>(high, next_high),
                _mm256_shuffle_ps::<0xee>(high, next_high),
            ])
        }
    );
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;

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

    #[test]
    fn a_gather_holds_its_indices_within_the_table() {
        let table = [[0.0, 1.0, 2.0, 3.0], [4.0, 5.0, 6.0, 7.0]];
        dispatch!(level(), simd => {
            let fields = gather_records(&table, Indices::load_array(simd, [0, 1, 0, 0, 1, 99, -1, 0]));
            assert_eq!(fields[2].to_array(), [2.0, 6.0, 2.0, 2.0, 6.0, 6.0, 6.0, 2.0]);
        });
    }
}
