//! The ground effect by the papers' method, on lanes. Its plain twin is [`GroundClass::attenuation`], from whose nodes
//! the tables here are made.

use fearless_simd::prelude::*;

use crate::acoustics::ground::{GroundClass, RECEIVER_HEIGHTS, SOURCE_HEIGHTS};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Indices, Lanes, gather_records, outlined, splat};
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
    pub fn is_felt<S: Simd>(sight: &Sight<S>, lift: Lanes<S>) -> bool {
        (lift + sight.heights.0).simd_lt(SOURCE_HEIGHTS[4] as f32).any_true()
    }

    /// The attenuation in dB with both heights raised by `lift`. `doublings` is log₂ of the distance, and `shares` has each
    /// class's share of the path.
    #[inline(always)]
    pub fn attenuation<S: Simd>(
        &self,
        sight: &Sight<S>,
        doublings: Lanes<S>,
        lift: Lanes<S>,
        shares: &[Lanes<S>; 4],
    ) -> Lanes<S> {
        outlined!(sight.simd(), {
            let mut sum = splat(lift.simd, 0.0);
            let (row, down) = locate(&SOURCE_HEIGHTS, lift + sight.heights.0);
            let (column, across) = locate(&RECEIVER_HEIGHTS, lift + sight.heights.1);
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
