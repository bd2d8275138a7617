//! The ground's surface under eight paths. Its plain twin is [`crate::site::cover::Cover`].
//!
//! A path's line is followed past the receiver and out of every zone. Each way out of a zone adds the length up to it,
//! and each way in takes that away.

use fearless_simd::prelude::*;

use crate::engine::tuned::obstacles::frustum::{Frustum, Segments, cut};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, splat};
use crate::site::cover::Surface;

pub struct CoverUnderPaths<'a> {
    pub default: Surface,
    /// The borders of the sector's zones, and the frustum that holds the paths. None if no zone matters.
    pub borders: Option<(&'a Segments<Surface>, Frustum)>,
}

impl CoverUnderPaths<'_> {
    /// Each ground class's share of the paths' lengths, by its discriminant.
    #[inline(always)]
    pub fn shares<S: Simd>(&self, sight: &Sight<S>) -> [Lanes<S>; 4] {
        let zero = splat(sight.simd(), 0.0);
        let mut shares = [zero; 4];
        if let Some((borders, frustum)) = self.borders {
            let mut picker = borders.picker(frustum.endless());
            while let Some(&(ends, Surface { class, .. })) = picker.next(sight.simd()) {
                let [side_a, side_b, t] = cut(sight.east, sight.north, ends);
                let crosses = side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0);
                shares[class as usize] += crosses.select(t.max(0.0).min(1.0).copysign(side_b - side_a), zero);
            }
        }
        // The default class has what the others leave, whether that lies in zones of its own or in none.
        shares[self.default.class as usize] = zero;
        shares[self.default.class as usize] = zero + 1.0 - (shares[0] + shares[1] + shares[2] + shares[3]);
        shares
    }

    /// The mean ground factor G of three regions of the paths. Each region is given by the fraction of the way at which
    /// it starts, and the fraction that it takes.
    #[inline(always)]
    pub fn mean_factors<S: Simd>(&self, sight: &Sight<S>, regions: [[Lanes<S>; 2]; 3]) -> [Lanes<S>; 3] {
        let usual = self.default.factor() as f32;
        let zero = splat(sight.simd(), 0.0);
        let Some((borders, frustum)) = self.borders else { return [zero + usual; 3] };
        let mut sums = [zero; 3];
        let mut picker = borders.picker(frustum.endless());
        while let Some(&(border, surface)) = picker.next(sight.simd()) {
            let [side_a, side_b, t] = cut(sight.east, sight.north, border);
            let crosses = side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0);
            for (sum, [start, size]) in sums.iter_mut().zip(regions) {
                let inside = crosses.select((t - start).max(0.0).min(size).copysign(side_b - side_a), zero);
                *sum += inside * (surface.factor() as f32 - usual);
            }
        }
        for (sum, [_, size]) in sums.iter_mut().zip(regions) {
            *sum = *sum / size.max(f32::MIN_POSITIVE) + usual;
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::acoustics::ground::GroundClass;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, plan, simd};
    use crate::site::cover::{Cover, Zone};
    use geo::{Coord, Rect};

    fn surface(samples: &mut Samples) -> Surface {
        Surface {
            class: samples.one_of(&GroundClass::ALL),
            given_factor: samples.one_of(&[None, Some(0.3), Some(0.8)]),
        }
    }

    #[test]
    fn shares_and_factors_follow_their_twins() {
        let mut samples = Samples::new();
        let everywhere = Frustum::holding([Coord::zero()].into_iter(), 1.0, 0.0);
        for _ in 0..PACKETS {
            let zones = [(); 3].map(|()| Zone {
                outline: Rect::new(samples.place(150.0), samples.place(150.0)).to_polygon().into(),
                surface: surface(&mut samples),
            });
            let twin = Cover::new(surface(&mut samples), &zones.each_ref());
            let borders = twin
                .borders_in(Rect::new((-200.0, -200.0), (200.0, 200.0)))
                .map(|border| (*border.geom(), border.data));
            let borders = Segments::within(everywhere, Coord::zero(), borders);
            let cover = CoverUnderPaths { default: twin.default, borders: Some((&borders, everywhere)) };
            let (sight, _) = samples.sight(simd());
            for (class, share) in cover.shares(&sight).into_iter().enumerate() {
                assert_twins(share, 1e-4, |lane| twin.shares(plan(&sight, lane))[class]);
            }
            let regions = [(); 3].map(|()| [0.0..0.5, 0.1..0.5].map(|range| samples.lanes(sight.simd(), range)));
            for (mean, [start, size]) in cover.mean_factors(&sight, regions).into_iter().zip(regions) {
                assert_twins(mean, 1e-3, |lane| {
                    let ends = [at(start, lane), at(start + size, lane)];
                    let [before, after] = twin.factors_up_to(plan(&sight, lane), ends);
                    (after - before) / at(size, lane)
                });
            }
        }
    }
}
