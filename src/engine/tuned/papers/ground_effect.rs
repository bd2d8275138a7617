//! Attenuation by ground and air on lanes, from tables made of the formulas in [`crate::acoustics`].

use fearless_simd::prelude::*;

use crate::acoustics::air::Air;
use crate::acoustics::ground::{GroundClass, RECEIVER_HEIGHTS, SOURCE_HEIGHTS};
use crate::engine::tuned::obstacles::frustum::{Frustum, Segments, cut};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Indices, Lanes, gather_records, splat};
use crate::site::cover::{Cover, Surface};

/// The classes that attenuate on a site.
pub struct GroundTables {
    classes: Vec<Class>,
}

/// For each square between four nodes: their K in dB for each doubling, and their log₂ r_c.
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

    /// The attenuation in dB with both heights raised by `lift`; `doublings` is log₂ of the distance.
    #[inline(always)]
    pub fn attenuation<S: Simd>(
        &self,
        sight: &Sight<S>,
        doublings: Lanes<S>,
        lift: Lanes<S>,
        shares: &[Lanes<S>; 4],
    ) -> Lanes<S> {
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
    }
}

/// The lane form of [`Cover::shares`].
#[inline(always)]
pub fn shares<S: Simd>(
    sight: &Sight<S>,
    default: GroundClass,
    borders: &Segments<Surface>,
    frustum: Frustum,
) -> [Lanes<S>; 4] {
    let zero = splat(sight.run.simd, 0.0);
    let mut shares = [zero; 4];
    let mut picker = borders.picker(frustum.endless());
    while let Some(&(ends, Surface { class, .. })) = picker.next(zero.simd) {
        let [side_a, side_b, t] = cut(sight.east, sight.north, ends);
        let crosses = side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0);
        shares[class as usize] += crosses.select(t.max(0.0).min(1.0).copysign(side_b - side_a), zero);
    }
    shares[default as usize] = zero + 1.0 - (shares[0] + shares[1] + shares[2] + shares[3]);
    shares
}

/// The lane form of [`Cover::factors_up_to`].
#[inline(always)]
pub fn factors_up_to<S: Simd>(
    sight: &Sight<S>,
    default: Surface,
    borders: Option<(&Segments<Surface>, Frustum)>,
    ends: [Lanes<S>; 3],
) -> [Lanes<S>; 3] {
    let usual = default.factor() as f32;
    let zero = splat(sight.run.simd, 0.0);
    let mut sums = [ends[0] * usual, ends[1] * usual, ends[2] * usual];
    let Some((borders, frustum)) = borders else { return sums };
    let mut picker = borders.picker(frustum.endless());
    while let Some(&(border, surface)) = picker.next(zero.simd) {
        let [side_a, side_b, t] = cut(sight.east, sight.north, border);
        let crosses = side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0);
        for (sum, end) in sums.iter_mut().zip(ends) {
            *sum +=
                crosses.select(t.max(0.0).min(end).copysign(side_b - side_a), zero) * (surface.factor() as f32 - usual);
        }
    }
    sums
}

/// The interval that holds each height, and how far along it lies.
#[inline(always)]
fn locate<S: Simd>(nodes: &[f64; 5], height: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let mut place = splat(height.simd, 0.0);
    for index in 0..4 {
        place += ((height - nodes[index] as f32) * (nodes[index + 1] - nodes[index]).recip() as f32).max(0.0).min(1.0);
    }
    let interval = place.floor().min(3.0);
    (interval, place - interval)
}

/// The air's loss and its increase to the next entry, at distances from 1 m to 131 km.
pub struct AirTable(Vec<[f32; 4]>);

impl AirTable {
    const STEPS_PER_DOUBLING: usize = 32;

    pub fn new(air: &Air) -> Self {
        let at = |step: usize| air.attenuation((step as f64 / Self::STEPS_PER_DOUBLING as f64).exp2()) as f32;
        Self((0..17 * Self::STEPS_PER_DOUBLING).map(|step| [at(step), at(step + 1) - at(step), 0.0, 0.0]).collect())
    }

    #[inline(always)]
    pub fn attenuation<S: Simd>(&self, doublings: Lanes<S>) -> Lanes<S> {
        let place = doublings.max(0.0) * Self::STEPS_PER_DOUBLING as f32;
        let [loss, increase, ..] = gather_records(&self.0, place.to_int());
        loss + increase * (place - place.floor())
    }
}
