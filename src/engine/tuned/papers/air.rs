//! Air absorption of works noise on lanes, interpolated in a table of its plain twin, [`Air::attenuation`].

use fearless_simd::prelude::*;

use crate::acoustics::air::Air;
use crate::engine::tuned::simd::{Lanes, gather_records};

/// The air's loss and its increase to the next entry, at distances from 1 m to 131 km.
pub struct AirTable(Vec<[f32; 4]>);

impl AirTable {
    const STEPS_PER_DOUBLING: usize = 32;

    pub fn new(air: &Air) -> Self {
        let at = |step: usize| air.attenuation((step as f64 / Self::STEPS_PER_DOUBLING as f64).exp2()) as f32;
        Self((0..17 * Self::STEPS_PER_DOUBLING).map(|step| [at(step), at(step + 1) - at(step), 0.0, 0.0]).collect())
    }

    /// The loss in dB; `doublings` is log₂ of the distance.
    #[inline(always)]
    pub fn attenuation<S: Simd>(&self, doublings: Lanes<S>) -> Lanes<S> {
        let place = doublings.max(0.0) * Self::STEPS_PER_DOUBLING as f32;
        let [loss, increase, ..] = gather_records(&self.0, place.to_int());
        loss + increase * (place - place.floor())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, simd};

    #[test]
    fn the_table_follows_its_twin_up_to_16_km() {
        let mut samples = Samples::new();
        let air = Air::new(30.0, 20.0);
        let table = AirTable::new(&air);
        for _ in 0..PACKETS {
            let doublings = samples.lanes(simd(), 0.0..14.0);
            assert_twins(table.attenuation(doublings), 0.001, |lane| air.attenuation(at(doublings, lane).exp2()));
        }
    }
}
