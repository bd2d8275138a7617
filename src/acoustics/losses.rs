//! What one path loses between a point source and a receiver.

use super::level::ratio;

/// Distances count as at least this, so that a receiver on a source gets a finite level.
pub const LEAST_DISTANCE: f64 = 1.0;

/// The terms of one path: L = L(1 m) - n lg r - reflection - min(cap, screening + ground) - air. Each is a loss in dB.
#[derive(Clone, Copy, Debug, Default)]
pub struct Losses {
    pub spreading: f64,
    /// The loss at the reflector; 0 on a direct path.
    pub reflection: f64,
    pub screening: f64,
    pub ground: f64,
    /// What the cap gives back of screening and ground together, which is negative; or what a faint reflection
    /// loses by fading out.
    pub beyond_cap: f64,
    pub air: f64,
    /// C_met of ISO 9613-2.
    pub weather: f64,
}

impl Losses {
    /// The terms in the order in which they are taken.
    pub fn in_order(&self) -> [f64; 7] {
        [self.spreading, self.reflection, self.screening, self.ground, self.beyond_cap, self.air, self.weather]
    }

    /// The share of the energy at 1 m that arrives.
    pub fn transfer(&self) -> f64 {
        ratio(-self.in_order().iter().sum::<f64>())
    }

    /// The losses of a source of many pieces, each with its share of the power.
    ///
    /// Every term is weighted by the energy that the terms before it leave, so the terms add up to the whole loss.
    pub fn weighted(pieces: impl Iterator<Item = (f64, Losses)>) -> Losses {
        let mut left = [0.0; 7];
        for (mut energy, losses) in pieces {
            for (left, loss) in left.iter_mut().zip(losses.in_order()) {
                energy *= ratio(-loss);
                *left += energy;
            }
        }
        let [a, b, c, d, e, f, g] = left.map(|energy| -super::level::decibels(energy));
        Losses {
            spreading: a,
            reflection: b - a,
            screening: c - b,
            ground: d - c,
            beyond_cap: e - d,
            air: f - e,
            weather: g - f,
        }
    }
}
