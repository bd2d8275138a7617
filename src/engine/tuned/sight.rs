//! Eight sight lines from one source, and the diffraction curve on lanes.

use fearless_simd::prelude::*;

use super::simd::{DB_PER_DOUBLING, Lanes, exp2, left_after, log2, polynomial, splat};
use crate::acoustics::diffraction::{DiffractionCurve, GRAZING_DB};

/// The lane form of [`crate::acoustics::diffraction::SightLine`]. Elevations count from the source.
#[derive(Clone, Copy)]
pub struct Sight<S: Simd> {
    pub east: Lanes<S>,
    pub north: Lanes<S>,
    pub run: Lanes<S>,
    pub length: Lanes<S>,
    /// The receiver's elevation.
    pub climb: Lanes<S>,
    cosine: Lanes<S>,
    sine: Lanes<S>,
    /// The heights of source and receiver above the ground.
    pub heights: (f32, f32),
}

impl<S: Simd> Sight<S> {
    #[inline(always)]
    pub fn new(east: Lanes<S>, north: Lanes<S>, climb: Lanes<S>, heights: (f32, f32)) -> Self {
        let run_squared = (east * east + north * north).max(1e-4);
        let run = run_squared.sqrt();
        let length = (run_squared + climb * climb).sqrt();
        let inverse = length.recip();
        Self { east, north, run, length, climb, cosine: run * inverse, sine: climb * inverse, heights }
    }

    #[inline(always)]
    pub fn base_line(&self, t: Lanes<S>) -> Lanes<S> {
        (self.climb + (self.heights.0 - self.heights.1)) * t - self.heights.0
    }

    #[inline(always)]
    pub fn clearance(&self, t: Lanes<S>, elevation: Lanes<S>) -> Lanes<S> {
        elevation - self.climb * t
    }

    /// The path difference over an edge `clearance` above the line, as a sum of two small terms: the difference of two
    /// long lengths would drown in the rounding of `f32`.
    #[inline(always)]
    pub fn path_difference(&self, t: Lanes<S>, clearance: Lanes<S>) -> Lanes<S> {
        self.bent(self.length * t + clearance * self.sine, clearance * self.cosine)
    }

    /// The path difference round an upright edge at a place that counts from the source, with the fraction of the way at
    /// which it is passed, and how far to the left it stands.
    #[inline(always)]
    pub fn detour(&self, x: Lanes<S>, y: Lanes<S>) -> [Lanes<S>; 3] {
        let per_run = self.run.recip();
        let t = (self.east * x + self.north * y) * per_run * per_run;
        let left = (self.east * y - self.north * x) * per_run;
        [self.bent(self.length * t, left.abs()), t, left]
    }

    /// The length of a leg that goes on by a fraction `t` and gains `clearance`, and by how much that exceeds its advance
    /// along the line.
    #[inline(always)]
    pub fn leg(&self, t: Lanes<S>, clearance: Lanes<S>) -> [Lanes<S>; 2] {
        let along = self.length * t + clearance * self.sine;
        let off = clearance * self.cosine;
        let length = (along * along + off * off).sqrt();
        [length, along.simd_gt(0.0).select(off * off / (length + along), length - along)]
    }

    /// The path difference by way of a place `off` the line, `before` metres along it.
    #[inline(always)]
    fn bent(&self, before: Lanes<S>, off: Lanes<S>) -> Lanes<S> {
        let after = self.length - before;
        let square = off * off;
        let near = (before * before + square).sqrt() + before;
        let far = (after * after + square).sqrt() + after;
        off * off.abs() * (near + far) / (near * far).max(1e-12)
    }

    /// The path difference of the base line at `t`.
    #[inline(always)]
    pub fn levelled(&self, t: Lanes<S>) -> Lanes<S> {
        self.path_difference(t, t * (self.heights.0 - self.heights.1) - self.heights.0)
    }

    /// Where the base line has its greatest path difference.
    #[inline(always)]
    pub fn specular_point(&self) -> Lanes<S> {
        let (source, receiver) = self.heights;
        let climb = self.climb + (source - receiver);
        let lean = climb / (self.run * self.run + climb * climb);
        let share = source / (source + receiver).max(1e-12);
        (lean * (source + (receiver - source) * share) + share).max(0.0).min(1.0)
    }
}

/// The lane form of a [`DiffractionCurve`], within 0.001 dB of it.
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

    /// The loss by an edge `clearance` above the sight lines, at `t`.
    #[inline(always)]
    pub fn insertion_loss<S: Simd>(&self, sight: &Sight<S>, t: Lanes<S>, clearance: Lanes<S>) -> Lanes<S> {
        (self.attenuation(sight.path_difference(t, clearance)) - self.attenuation(sight.levelled(t))).max(0.0)
    }

    /// The share of the energy that passes an edge.
    #[inline(always)]
    pub fn share<S: Simd>(&self, path_difference: Lanes<S>) -> Lanes<S> {
        left_after(self.attenuation(path_difference))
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

    use super::super::simd::level;
    use super::*;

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
    fn the_chart_follows_the_curve() {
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
