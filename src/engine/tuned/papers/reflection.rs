//! Reflection by the papers' method, on lanes: what eight paths from an image source lose at the reflector, which
//! keeps (1 - α) (1 - t) (1 - s) of the sound. Its plain twins are [`crate::engine::exact::edges::reflection`]
//! and [`crate::acoustics::reflection`].

use fearless_simd::prelude::*;

use super::diffraction_curve::CurveOnLanes;
use crate::acoustics::reflection::{LEAST_CLEARANCE, OVERTOPPED};
use crate::engine::tuned::obstacles::top_edge::top_of;
use crate::engine::tuned::paths::{Paths, Sector};
use crate::engine::tuned::simd::{Lanes, Mask, loss_to, outlined, share_after, splat};
use crate::site::obstacles::STAND_OFF;
use crate::site::reflector::Reflector;

/// Where the top of a reflector falls on a piece, the errors above and below the piece's middle mostly cancel. So only
/// this share of the difference counts in the error estimate (ours).
const EVEN: f32 = 0.25;

/// How much of a reflector the other screens leave exposed. Its plain twin is [`crate::acoustics::reflection::exposed`].
#[derive(Clone, Copy)]
pub struct Exposure<S: Simd> {
    /// The fraction of the way at which the paths meet the reflector.
    reflected_at: Lanes<S>,
    per_clearance: Lanes<S>,
    /// The greatest height at which the sound meets the reflector, as a share of the reflector's clearance. It starts at
    /// the least that would matter.
    height: Lanes<S>,
}

impl<S: Simd> Exposure<S> {
    #[inline(always)]
    fn height(&self, t: Lanes<S>, clearance: Lanes<S>) -> Lanes<S> {
        clearance * self.per_clearance * (self.reflected_at / t).min((-self.reflected_at + 1.0) / (-t + 1.0))
    }

    /// The paths for which an edge would hide more of the reflector.
    #[inline(always)]
    pub fn grows_by(&self, t: Lanes<S>, clearance: Lanes<S>) -> Mask<S> {
        self.height(t, clearance).simd_gt(self.height)
    }

    #[inline(always)]
    pub fn add(&mut self, paths: Mask<S>, t: Lanes<S>, clearance: Lanes<S>) {
        self.height = paths.select(self.height.max(self.height(t, clearance)), self.height);
    }

    #[inline(always)]
    pub fn exposed(&self) -> Lanes<S> {
        ((-self.height + OVERTOPPED[1] as f32) * (OVERTOPPED[1] - OVERTOPPED[0]).recip() as f32).max(0.0).min(1.0)
    }
}

pub struct Reflection<S: Simd> {
    /// The loss at the reflector, dB.
    pub loss: Lanes<S>,
    /// The least that any part of the piece loses, which differs where an end or the top of the reflector falls on it.
    pub least: Lanes<S>,
    /// The distance from the real source to the receiver.
    pub direct: Lanes<S>,
    pub exposure: Exposure<S>,
}

impl<S: Simd> Reflection<S> {
    /// `reflectance` is the reflector's, for the sound that `curve` stands for.
    #[inline(always)]
    pub fn new(paths: &Paths<S>, reflector: &Reflector, reflectance: f32, curve: &CurveOnLanes) -> Self {
        outlined!(paths.sight.simd(), {
            let Sector { view, probe, .. } = paths.sector;
            let sight = &paths.sight;
            let beam = paths.beam();
            let zero = splat(sight.run.simd, 0.0);
            let start = reflector.start - view.origin;
            let [x, y, start_x, start_y] =
                [reflector.along.x, reflector.along.y, start.x, start.y].map(|value| value as f32);
            // The distances of the image source behind the reflector's plane, and of the receivers before it.
            let behind = -reflector.before(view.origin) as f32;
            let length = reflector.length as f32;
            let before = (sight.east * y - sight.north * x - behind).max(0.0);
            let along =
                (sight.east * x + sight.north * y) * behind / (before + behind) + reflector.beside(view.origin) as f32;
            let nearest = along.max(0.0).min(length);
            let t = sight.detour(nearest * x + start_x, nearest * y + start_y)[1].max(0.0).min(1.0);
            let clearance = sight.clearance(t, top_of(reflector, nearest, view.datum));
            let reflectance = before.simd_gt(STAND_OFF as f32).select(zero + reflectance, zero);
            // (1 - α) (1 - t), where t is the share that would pass over the top.
            let kept = (-share_after(curve.insertion_loss(sight, t, clearance)) + 1.0) * reflectance;
            let mut most_kept = kept;
            if beam.is_some() {
                let slack = sight.climb.abs() / (before + behind) * probe.radius() as f32 + probe.half_height as f32;
                let best = (-share_after(curve.insertion_loss(sight, t, clearance + slack)) + 1.0) * reflectance;
                most_kept += (best - kept) * EVEN;
            }

            // s: the share that would pass round the reflector's two ends, and so is not reflected.
            let mut round = zero;
            let mut has_edge = Mask::splat(zero.simd, false);
            for (end, is_past) in [(0.0, along.simd_lt(0.0)), (length, along.simd_gt(length))] {
                let at = [end * x + start_x, end * y + start_y];
                let [path_difference, _, left] = sight.detour(zero + at[0], zero + at[1]);
                round += curve.share(is_past.select(-path_difference, path_difference));
                if let Some(beam) = &beam {
                    has_edge |= beam.holds(sight, at, left * sight.run).0;
                }
            }
            let weight = (before.min(behind) / (along - nearest).abs().max(1e-9)).min(1.0);
            let stopped = (weight * (-round + 1.0)).max(0.0);
            // The floor keeps the logarithm, and what is multiplied by its result, within the range of `f32`.
            let loss = loss_to((kept * stopped).max(1e-12));
            let least = loss_to((most_kept * has_edge.select(zero + 1.0, stopped)).max(1e-12)).min(loss);
            let direct = (sight.length * sight.length - before * (4.0 * behind)).max(0.0).sqrt();
            let per_clearance = clearance.max(LEAST_CLEARANCE as f32).recip();
            let exposure = Exposure {
                reflected_at: (before + behind).recip() * behind,
                per_clearance,
                height: zero + OVERTOPPED[0] as f32,
            };
            Self { exposure, loss, least, direct }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::acoustics::reflection::{exposed, height_at_the_wall};
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, simd};

    #[test]
    fn the_exposure_follows_its_twin() {
        let mut samples = Samples::new();
        for _ in 0..PACKETS {
            let [reflected_at, t] = [(); 2].map(|()| samples.lanes(simd(), 0.05..0.95));
            let [reflector, edge] = [(); 2].map(|()| samples.lanes(t.simd, 0.5..6.0));
            let height = splat(t.simd, OVERTOPPED[0] as f32);
            let mut exposure = Exposure { reflected_at, per_clearance: reflector.recip(), height };
            exposure.add(Mask::splat(t.simd, true), t, edge);
            let height = |lane| height_at_the_wall(at(reflected_at, lane), at(t, lane), at(edge, lane));
            assert_twins(exposure.exposed(), 1e-4, |lane| exposed(at(reflector, lane), height(lane)));
        }
    }
}
