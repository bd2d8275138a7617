//! Funatsu and Sakano's regressions for tunnel blasting, as Utsugi et al. quote them (eq. 1 and 2).
//! Both give the level 1 m from the mouth, for the round's total charge in kg.

use super::level::Level;
use crate::choice::choices;

/// Standard deviations that Utsugi et al. found about the two formulas, dB (section 2.3).
pub const NOISE_SIGMA: f64 = 7.016;
pub const LOW_FREQUENCY_SIGMA: f64 = 7.386;

/// The delay series of the detonators.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detonator {
    Decisecond,
    Millisecond,
}

choices!(Detonator { Decisecond = "ds", Millisecond = "ms" });

/// Greatest A-weighted level (eq. 1). Today's blasts measure about 20 dB more.
pub fn noise(detonator: Detonator, charge_kg: f64, face_distance: f64) -> Level {
    let constant = if detonator == Detonator::Decisecond { 130.0 } else { 136.0 };
    Level(constant + 16.0 * (charge_kg / face_distance).log10())
}

/// Greatest level from 1 to 80 Hz (eq. 2).
pub fn low_frequency(detonator: Detonator, charge_kg: f64) -> Level {
    let constant = if detonator == Detonator::Decisecond { 141.0 } else { 148.0 };
    Level(constant + 7.0 * charge_kg.log10())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_detonators_by_hand() {
        assert_eq!(noise(Detonator::Decisecond, 10.0, 100.0), Level(114.0));
        assert_eq!(noise(Detonator::Millisecond, 10.0, 100.0), Level(120.0));
        assert_eq!(low_frequency(Detonator::Decisecond, 100.0), Level(155.0));
        assert_eq!(low_frequency(Detonator::Millisecond, 100.0), Level(162.0));
    }
}
