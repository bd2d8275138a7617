//! Levels and energies. Energies add; a level takes a correction in decibels; two levels do not add.

use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

/// A level in dB.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Level(pub f64);

/// Ten to the power of a tenth of a level.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Energy(pub f64);

/// The energy ratio that a gain in dB stands for.
pub fn ratio(gain_db: f64) -> f64 {
    10f64.powf(gain_db / 10.0)
}

/// The gain in dB that an energy ratio stands for.
pub fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

impl Level {
    pub fn energy(self) -> Energy {
        Energy(ratio(self.0))
    }
}

impl Energy {
    pub fn level(self) -> Level {
        Level(decibels(self.0))
    }
}

impl Add<f64> for Level {
    type Output = Level;
    fn add(self, gain_db: f64) -> Level {
        Level(self.0 + gain_db)
    }
}

impl Sub for Level {
    type Output = f64;
    fn sub(self, other: Level) -> f64 {
        self.0 - other.0
    }
}

impl Mul<f64> for Energy {
    type Output = Energy;
    fn mul(self, ratio: f64) -> Energy {
        Energy(self.0 * ratio)
    }
}

impl Sum for Energy {
    fn sum<I: Iterator<Item = Energy>>(energies: I) -> Energy {
        Energy(energies.map(|energy| energy.0).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_equal_sources_are_three_decibels_louder() {
        let total: Energy = [Level(60.0), Level(60.0)].into_iter().map(Level::energy).sum();
        assert!((total.level() - Level(63.0103)).abs() < 1e-4);
    }
}
