//! The ground effect by the papers' method, on lanes. Its plain twin is [`GroundClass::attenuation`], from whose nodes
//! the tables here are made.

use fearless_simd::prelude::*;

use super::screening::Screening;
use crate::acoustics::ground::{GroundClass, LIFT_PER_RISE, RECEIVER_HEIGHTS, SOURCE_HEIGHTS};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Indices, Lanes, gather_records, loss_to, outlined, share_after, splat};
use crate::engine::tuned::terrain::relief::Relief;
use crate::site::cover::Cover;

/// A table for each of a site's ground classes that attenuates.
pub struct GroundTables {
    classes: Vec<Class>,
}

/// One class's table. For each square between four nodes it has their K in dB for each doubling, and their log₂ r_c.
struct Class {
    ground: GroundClass,
    slopes: [[f32; 4]; 16],
    criticals: [[f32; 4]; 16],
}

/// How far the heights of source and receiver are raised. Its plain twin is [`crate::engine::exact::papers::Lift`].
pub struct Lift<S: Simd> {
    /// The lift of the sound that crosses the screens, and of the sound that goes round them.
    over: Lanes<S>,
    round: Lanes<S>,
    /// The share of the arriving sound that goes round.
    round_share: Lanes<S>,
}

impl<S: Simd> Lift<S> {
    #[inline(always)]
    pub fn new(relief: &Relief<S>, screening: &Screening<S>) -> Self {
        Self {
            over: (relief.depth + screening.rise * LIFT_PER_RISE as f32).max(0.0),
            round: (relief.depth + relief.rise * LIFT_PER_RISE as f32).max(0.0),
            round_share: (screening.rise - screening.crossing_rise) / (screening.rise - relief.rise).max(1e-9),
        }
    }

    /// The lift of the lowest sound that arrives.
    #[inline(always)]
    pub fn least(&self) -> Lanes<S> {
        self.round_share.simd_gt(0.0).select(self.round, self.over)
    }
}

impl GroundTables {
    pub fn new(cover: &Cover) -> Self {
        let class = |ground: GroundClass| {
            let table = |value: fn((f64, f64)) -> f64| {
                let node = |square: usize, corner: usize| ground.node(square / 4 + corner / 2, square % 4 + corner % 2);
                std::array::from_fn(|square| std::array::from_fn(|corner| value(node(square, corner)) as f32))
            };
            Class { ground, slopes: table(|(k, _)| k * 2f64.log10()), criticals: table(|(_, r)| r.log2()) }
        };
        let soft = GroundClass::ALL
            .into_iter()
            .filter(|&ground| ground != GroundClass::Paved && cover.present[ground as usize]);
        Self { classes: soft.map(class).collect() }
    }

    /// Whether any path runs low enough for the ground to take something.
    #[inline(always)]
    pub fn has_effect<S: Simd>(sight: &Sight<S>, lift: Lanes<S>) -> bool {
        (lift + sight.heights.0).simd_lt(SOURCE_HEIGHTS[4] as f32).any_true()
    }

    /// The attenuation in dB of all that arrives, over the screens and round them.
    #[inline(always)]
    pub fn lifted<S: Simd>(
        &self,
        heights: (f32, f32),
        doublings: Lanes<S>,
        lift: &Lift<S>,
        shares: &[Lanes<S>; 4],
    ) -> Lanes<S> {
        let over = self.attenuation(heights, doublings, lift.over, shares);
        let is_mixed = lift.round_share.simd_gt(0.0);
        if !is_mixed.any_true() {
            return over;
        }
        let high = share_after(over);
        let low = share_after(self.attenuation(heights, doublings, lift.round, shares));
        is_mixed.select(loss_to(high + (low - high) * lift.round_share), over)
    }

    /// The attenuation in dB with the `heights` of source and receiver raised by `lift`. `doublings` is log₂ of the
    /// distance, and `shares` has each class's share of the path.
    #[inline(always)]
    fn attenuation<S: Simd>(
        &self,
        heights: (f32, f32),
        doublings: Lanes<S>,
        lift: Lanes<S>,
        shares: &[Lanes<S>; 4],
    ) -> Lanes<S> {
        outlined!(lift.simd, {
            let mut sum = splat(lift.simd, 0.0);
            let (row, down) = locate(&SOURCE_HEIGHTS, lift + heights.0);
            let (column, across) = locate(&RECEIVER_HEIGHTS, lift + heights.1);
            let square: Indices<S> = (row * 4.0 + column).to_int();
            for class in &self.classes {
                let mut nodes = gather_records(&class.slopes, square);
                for (node, critical) in nodes.iter_mut().zip(gather_records(&class.criticals, square)) {
                    *node *= (doublings - critical).max(0.0);
                }
                let low = nodes[0] + (nodes[1] - nodes[0]) * across;
                let high = nodes[2] + (nodes[3] - nodes[2]) * across;
                sum += (low + (high - low) * down) * shares[class.ground as usize];
            }
            sum
        })
    }
}

/// The interval between nodes that holds each height, and how far along it the height lies.
#[inline(always)]
fn locate<S: Simd>(nodes: &[f64; 5], height: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let mut place = splat(height.simd, 0.0);
    for index in 0..4 {
        place += ((height - nodes[index] as f32) * (nodes[index + 1] - nodes[index]).recip() as f32).max(0.0).min(1.0);
    }
    let interval = place.floor().min(3.0);
    (interval, place - interval)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tuned::simd::log2;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, heights, simd};

    #[test]
    fn each_class_follows_its_twin() {
        let mut samples = Samples::new();
        for _ in 0..PACKETS {
            let class = samples.one_of(&GroundClass::ALL);
            let (sight, twins) = samples.sight(simd());
            let (source, receiver) = heights(&sight);
            let lift = samples.lanes(sight.simd(), -3.0..6.0).max(0.0);
            let shares = GroundClass::ALL.map(|other| splat(sight.simd(), f32::from(other == class)));
            let found = GroundTables::new(&Cover::new(class.into(), &[])).attenuation(
                sight.heights,
                log2(sight.length),
                lift,
                &shares,
            );
            assert_twins(found, 0.001, |lane| {
                class.attenuation(twins[lane].length, source + at(lift, lane), receiver + at(lift, lane))
            });
            if !GroundTables::has_effect(&sight, lift) {
                assert_twins(found, 0.001, |_| 0.0);
            }
        }
    }
}
