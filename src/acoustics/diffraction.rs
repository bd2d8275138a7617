//! Attenuation by an edge, from the path difference over it.

use super::SPEED_OF_SOUND;
use super::level::{decibels, ratio};

/// The curve that turns a path difference into decibels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DiffractionCurve {
    /// The representative spectrum of construction noise (Yoshinaga et al., eq. 8).
    Works,
    /// One frequency (Maekawa's chart).
    Tone { hz: f64 },
}

/// Both curves have one form in x = `per_metre` δ:
/// `at_one` + 10 lg x from x = 1 on, and max(0, 5 ± `gain` asinh |x|^`power`) below.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub per_metre: f64,
    pub at_one: f64,
    pub power: f64,
}

/// Attenuation of an edge that just touches the sight line, dB.
pub const GRAZING_DB: f64 = 5.0;

const ASINH_OF_ONE: f64 = 0.881_373_587_019_543;

impl Form {
    /// The factor that makes the two branches meet.
    pub fn gain(self) -> f64 {
        (self.at_one - GRAZING_DB) / ASINH_OF_ONE
    }
}

impl DiffractionCurve {
    pub fn form(self) -> Form {
        match self {
            DiffractionCurve::Works => Form { per_metre: 1.0, at_one: 18.4, power: 0.42 },
            DiffractionCurve::Tone { hz } => Form { per_metre: 2.0 * hz / SPEED_OF_SOUND, at_one: 13.0, power: 0.485 },
        }
    }

    /// Attenuation in dB at path difference `delta`, which is negative below the sight line.
    ///
    /// Yoshinaga cuts off at δ = -0.069, which leaves a step of 0.14 dB; we follow the curve down to 0 instead.
    pub fn attenuation(self, delta: f64) -> f64 {
        let form = self.form();
        let x = form.per_metre * delta;
        if x >= 1.0 {
            form.at_one + decibels(x)
        } else {
            let y = x.abs().powf(form.power);
            // asinh y, which the standard library takes several times as long for.
            let asinh = (y + (y * y + 1.0).sqrt()).ln();
            (GRAZING_DB + (form.gain() * asinh).copysign(x)).max(0.0)
        }
    }

    /// The share of the energy that passes an edge.
    pub fn share(self, delta: f64) -> f64 {
        ratio(-self.attenuation(delta))
    }

    /// The reach: the path difference by which the sight line must clear an edge to lose nothing.
    pub fn reach(self) -> f64 {
        let form = self.form();
        (GRAZING_DB / form.gain()).sinh().powf(form.power.recip()) / form.per_metre
    }

    /// An obstacle's insertion loss, dB: the attenuation at `delta`, less that at the path difference with the obstacle
    /// `levelled` to the base line, and never below 0 (ours).
    pub fn insertion_loss(self, delta: f64, levelled: f64) -> f64 {
        if delta <= levelled { 0.0 } else { (self.attenuation(delta) - self.attenuation(levelled)).max(0.0) }
    }
}

/// The straight line from a source to a receiver, in the vertical plane through both.
#[derive(Clone, Copy, Debug)]
pub struct SightLine {
    /// Horizontal distance.
    pub run: f64,
    /// Elevation of the source.
    pub start: f64,
    /// Elevation of the receiver.
    pub end: f64,
    /// Distance in three dimensions.
    pub length: f64,
}

impl SightLine {
    pub fn new(run: f64, start: f64, end: f64) -> Self {
        Self { run, start, end, length: (run * run + (end - start) * (end - start)).sqrt() }
    }

    /// Height of `elevation` above the line, a fraction `t` of the way along.
    pub fn clearance(&self, t: f64, elevation: f64) -> f64 {
        elevation - (self.start + t * (self.end - self.start))
    }

    /// Path difference over an edge at `elevation`, a fraction `t` of the way along; negative below the line.
    pub fn path_difference(&self, t: f64, elevation: f64) -> f64 {
        let leg = |run: f64, climb: f64| (run * run + climb * climb).sqrt();
        let over = leg(t * self.run, elevation - self.start) + leg((1.0 - t) * self.run, elevation - self.end);
        (over - self.length).max(0.0).copysign(self.clearance(t, elevation))
    }

    /// The fraction of the way at which the base line would reflect the sound, held between the ends. There the base line
    /// has its greatest path difference. It lies `below_start` and `below_end` under the two ends.
    pub fn specular_point(&self, below_start: f64, below_end: f64) -> f64 {
        let climb = (self.end - below_end) - (self.start - below_start);
        let lean = climb / (self.run * self.run + climb * climb).max(1e-12);
        let (first, last) = (below_start * lean, 1.0 + below_end * lean);
        (first + (last - first) * below_start / (below_start + below_end).max(1e-12)).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_pass_through_their_published_points() {
        for (delta, expected) in [(10.0, 28.4), (1.0, 18.4), (1.0 - 1e-9, 18.4), (0.0, 5.0), (-0.08, 0.0)] {
            assert!((DiffractionCurve::Works.attenuation(delta) - expected).abs() < 1e-6, "{delta}");
        }
        // At 170 Hz the Fresnel number equals the path difference.
        for (delta, expected) in [(10.0, 23.0), (1.0 - 1e-9, 13.0), (0.0, 5.0), (-0.33, 0.0)] {
            assert!((DiffractionCurve::Tone { hz: 170.0 }.attenuation(delta) - expected).abs() < 1e-6, "{delta}");
        }
    }

    #[test]
    fn a_curve_ends_at_its_reach() {
        for curve in [DiffractionCurve::Works, DiffractionCurve::Tone { hz: 63.0 }] {
            assert!(curve.attenuation(-curve.reach()) < 1e-9 && curve.attenuation(-0.99 * curve.reach()) > 0.01);
        }
    }

    #[test]
    fn path_difference_of_a_three_four_five_triangle() {
        let sight = SightLine::new(8.0, 0.0, 0.0);
        assert_eq!(sight.path_difference(0.5, 3.0), 2.0);
        assert_eq!(sight.path_difference(0.5, -3.0), -2.0);
    }

    #[test]
    fn the_reflection_has_the_greatest_path_difference_of_the_base_line() {
        for (run, climb, below_start, below_end) in [(100., 0., 1.5, 1.2), (30., 20., 4., 1.2), (2., -3., 0.5, 9.)] {
            let sight = SightLine::new(run, below_start, climb + below_end);
            let at = |t: f64| sight.path_difference(t, t * climb);
            let greatest = (0..=1000).map(|step| at(f64::from(step) / 1000.0)).fold(f64::MIN, f64::max);
            assert!(at(sight.specular_point(below_start, below_end)) >= greatest - 1e-12);
        }
    }
}
