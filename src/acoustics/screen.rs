//! Lateral diffraction by the papers' method (ours). A screen of finite length lets pass
//! the Fresnel-Kirchhoff integral over a rectangle, taken as energies.
//!
//! With t the share that passes over it, s the share that passes round it and τ the share that passes through it,
//! t + (1 - t) (s + (1 - s) τ) arrives.

use super::diffraction::{DiffractionCurve, GRAZING_DB};
use super::level::decibels;

/// Below this a screen takes about 1 dB, and the edge of its shadow would be wider than a site, Hz.
const FADES_FROM_HZ: f64 = 20.0;

/// The fringe: the path difference within which a screen counts although the sight line misses it.
pub fn fringe(curve: DiffractionCurve) -> f64 {
    if matches!(curve, DiffractionCurve::Tone { hz } if hz < FADES_FROM_HZ) { 0.0 } else { curve.reach() }
}

/// The weight of a corner that is missed by `delta`, on a screen that is crossed elsewhere.
pub fn fade(curve: DiffractionCurve, delta: f64) -> f64 {
    curve.attenuation(-delta) / GRAZING_DB
}

/// The share that passes on a side where a lower barrier joins the screen: s + (s′ - s) (t′ - t) / (1 - t).
///
/// `round` is [s, s′], the shares that pass round the far end of the lower barrier and round the step down to it. `over`
/// is [t, t′], the shares that pass over the screen and over the lower barrier.
pub fn stepped(round: [f64; 2], over: [f64; 2]) -> f64 {
    round[0] + (round[1] - round[0]).max(0.0) * (over[1] - over[0]).max(0.0) / (1.0 - over[0]).max(1e-9)
}

/// The shares of the energy that each path would let past by itself.
#[derive(Clone, Copy, Debug)]
pub struct Passing {
    pub over: f64,
    pub left: f64,
    pub right: f64,
    pub through: f64,
}

impl Passing {
    /// s: the share that passes round the two sides.
    pub fn round(self) -> f64 {
        (self.left + self.right).min(1.0)
    }

    /// The shares that arrive over the top, round the left, round the right, and through.
    pub fn parts(self) -> [f64; 4] {
        let rest = 1.0 - self.over;
        let scale = (self.left + self.right).max(1.0);
        [self.over, rest * self.left / scale, rest * self.right / scale, rest * (1.0 - self.round()) * self.through]
    }

    pub fn loss(self) -> f64 {
        -decibels(self.parts().iter().sum())
    }

    /// Of what arrives, the share that has no side path and so must cross the screen.
    pub fn crossing(self) -> f64 {
        1.0 - self.round() / self.parts().iter().sum::<f64>()
    }

    /// The share that the screen would keep from the receiver if nothing passed through it.
    pub fn stopped(self) -> f64 {
        (1.0 - self.over) * (1.0 - self.round())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sheet_never_takes_more_than_its_transmission_loss() {
        let loss = |over| Passing { over, left: 0.0, right: 0.0, through: 0.1 }.loss();
        assert!((loss(1e-10) - 10.0).abs() < 1e-6);
        assert!((loss(0.1) - 7.2125).abs() < 1e-4); // 0.1 + 0.9 x 0.1 = 0.19
    }

    #[test]
    fn the_paths_add_up_by_hand() {
        // 0.1 + 0.9 (0.25 + 0.75 x 0.01) = 0.33175
        assert!((Passing { over: 0.1, left: 0.2, right: 0.05, through: 0.01 }.loss() - 4.7919).abs() < 1e-4);
        assert!(Passing { over: 0.1, left: 0.9, right: 0.3, through: 0.0 }.loss().abs() < 1e-12);
    }
}
