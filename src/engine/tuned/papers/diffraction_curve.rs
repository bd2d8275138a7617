//! The diffraction curves on lanes: from a path difference to an attenuation.

use fearless_simd::prelude::*;

use crate::acoustics::diffraction::{DiffractionCurve, GRAZING_DB};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{DB_PER_DOUBLING, Lanes, exp2, log2, polynomial, share_after, splat};

/// A curve in `f32`, within 0.001 dB of its plain twin, [`DiffractionCurve`].
#[derive(Clone, Copy)]
pub struct CurveOnLanes {
    per_metre: f32,
    at_one: f32,
    power: f32,
    gain: f32,
}

impl CurveOnLanes {
    pub fn new(curve: DiffractionCurve) -> Self {
        let form = curve.form();
        let [per_metre, at_one, power, gain] = [form.per_metre, form.at_one, form.power, form.gain()].map(|x| x as f32);
        Self { per_metre, at_one, power, gain }
    }

    /// A path difference from which the insertion loss is at least `loss_db`, wherever the base line lies.
    pub fn reaching(&self, loss_db: f32) -> f32 {
        10f32.powf((loss_db + GRAZING_DB as f32 - self.at_one).max(0.0) / 10.0) / self.per_metre
    }

    /// A path difference up to which the attenuation is at most `loss_db`; negative if every path difference may exceed it.
    #[inline(always)]
    pub fn harmless<S: Simd>(&self, loss_db: Lanes<S>) -> Lanes<S> {
        let below_one = log2(((loss_db - GRAZING_DB as f32) / self.gain).max(0.0)) / self.power;
        let doublings = loss_db.simd_ge(self.at_one).select((loss_db - self.at_one) / DB_PER_DOUBLING, below_one);
        loss_db.simd_ge(GRAZING_DB as f32).select(exp2(doublings) * (0.999 / self.per_metre), splat(loss_db.simd, -1.0))
    }

    /// The insertion loss of an edge `clearance` above the sight lines, at `t`.
    #[inline(always)]
    pub fn insertion_loss<S: Simd>(&self, sight: &Sight<S>, t: Lanes<S>, clearance: Lanes<S>) -> Lanes<S> {
        (self.attenuation(sight.path_difference(t, clearance)) - self.attenuation(sight.levelled(t))).max(0.0)
    }

    /// The share of the energy that passes an edge.
    #[inline(always)]
    pub fn share<S: Simd>(&self, path_difference: Lanes<S>) -> Lanes<S> {
        share_after(self.attenuation(path_difference))
    }

    #[inline(always)]
    pub fn attenuation<S: Simd>(&self, path_difference: Lanes<S>) -> Lanes<S> {
        let x = path_difference * self.per_metre;
        let doublings = log2(x.abs());
        let root = exp2(doublings.min(0.0) * self.power);
        let asinh = root * polynomial(root * root, [0.999_751_2, -0.162_878_57, 0.058_615_696, -0.014_140_657]);
        let below_one = ((asinh * self.gain).copysign(x) + GRAZING_DB as f32).max(0.0);
        x.simd_ge(1.0).select(doublings * DB_PER_DOUBLING + self.at_one, below_one)
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::engine::tuned::simd::level;

    #[test]
    fn a_harmless_path_difference_is_one() {
        for (curve, loss) in [DiffractionCurve::Works, DiffractionCurve::Tone { hz: 63.0 }]
            .into_iter()
            .flat_map(|c| (50..300).map(move |n| (c, n as f32 / 10.0)))
        {
            let harmless = dispatch!(level(), simd => CurveOnLanes::new(curve).harmless(splat(simd, loss))[0]);
            assert!(
                (f64::from(loss) - 1.7..f64::from(loss) + 0.001).contains(&curve.attenuation(harmless.into())),
                "{curve:?} at {loss}"
            );
        }
    }

    #[test]
    fn the_curve_follows_its_twin() {
        let magnitudes = (-8000..4000).map(|step| 10f64.powf(f64::from(step) / 1000.0));
        for delta in magnitudes.flat_map(|size| [size, -size]).chain([0.0]) {
            for curve in [DiffractionCurve::Works, DiffractionCurve::Tone { hz: 4.0 }] {
                let ours =
                    dispatch!(level(), simd => CurveOnLanes::new(curve).attenuation(splat(simd, delta as f32))[0]);
                assert!((f64::from(ours) - curve.attenuation(delta)).abs() < 0.001, "{curve:?} at {delta}");
            }
        }
    }
}
