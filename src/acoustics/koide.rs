//! Low-frequency sound of tunnel blasting by the charge per delay (Koide and Goto), and Nawaoka's formula as they quote it.

use super::level::Level;
use super::range::Range;

/// The ranges of the fit and of its check (sections 3 and 5).
pub const CUT_CHARGES: Range = Range::new("Koide", "cut_charge_kg", 0.2, 9.0, "kg");
pub const STOPING_CHARGES: Range = Range::new("Koide", "stoping_charge_kg", 1.0, 7.0, "kg");
pub const DISTANCES: Range = Range::new("Koide", "distance", 50.0, 800.0, "m");

/// Scatter of the paper's own table 1 about eq. 1, dB. It comes from one site, and the formula was fitted to it.
pub const SIGMA: f64 = 2.0;

/// Loss for each tenfold distance, dB.
pub const SPREADING_DB: f64 = 21.0;

/// Nawaoka's 140 dB at 10 m, taken back to 1 m.
pub const NAWAOKA: Level = Level(160.0);

/// Eq. 1 taken back from 10 m to 1 m. Charges are kg per delay; a cut fired alone has no stoping term.
pub fn low_frequency(cut_kg: f64, stoping_kg: Option<f64>) -> Level {
    Level(128.0 + SPREADING_DB + 11.5 * (cut_kg * stoping_kg.unwrap_or(1.0)).log10())
}
