//! Table look-ups on lanes: gathers, and the transposition between records and fields.

use fearless_simd::prelude::*;

use super::{Indices, LANES, Lanes, load, splat};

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

    use crate::engine::tuned::simd::{LANES, Row};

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
    use crate::engine::tuned::simd::level;

    #[test]
    fn a_gather_holds_its_indices_within_the_table() {
        let table = [[0.0, 1.0, 2.0, 3.0], [4.0, 5.0, 6.0, 7.0]];
        dispatch!(level(), simd => {
            let fields = gather_records(&table, Indices::load_array(simd, [0, 1, 0, 0, 1, 99, -1, 0]));
            assert_eq!(fields[2].to_array(), [2.0, 6.0, 2.0, 2.0, 6.0, 6.0, 6.0, 2.0]);
        });
    }
}
