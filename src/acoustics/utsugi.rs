//! Noise and G-weighted low-frequency sound of tunnel blasting (Utsugi, Teramoto and Sudo, 2012), with the
//! ASJ CN-Model 2007 as they quote it. Charges are the round's total, in kg.

use super::level::Level;
use super::range::Range;

/// The measured ranges (table 1).
pub const CHARGES: Range = Range::new("Utsugi", "charge_kg", 11.0, 127.0, "kg");
pub const FACE_DISTANCES: Range = Range::new("Utsugi", "face_distance", 21.0, 3415.0, "m");
pub const AREAS: Range = Range::new("Utsugi", "area", 49.0, 82.0, "m²");
pub const DISTANCES: Range = Range::new("Utsugi", "distance", 0.0, 398.0, "m");
/// The charges behind the ASJ model's one figure (section 3.2).
pub const ASJ_CHARGES: Range = Range::new("ASJ CN-Model 2007", "charge_kg", 36.0, 77.0, "kg");

/// Standard deviations of measured about predicted levels, dB (figures 9, 7, 14 and 15).
pub const NOISE_SIGMA: f64 = 6.648;
pub const ASJ_SIGMA: f64 = 8.270;
pub const G_SIGMA: f64 = 5.302;
pub const SIMPLE_G_SIGMA: f64 = 6.775;

/// A-weighted energy level at the face in the ASJ model, whatever the charge.
pub const ASJ_FACE_ENERGY: Level = Level(166.0);

/// L_AFmax less L_AE, dB (eq. 6).
pub const MAXIMUM_OVER_EXPOSURE: f64 = 4.0;

/// A-weighted energy level at the face (eq. 8). It lies one standard deviation above the regression of eq. 7.
pub fn face_energy(charge_kg: f64) -> Level {
    Level(132.8 + 19.7 * charge_kg.log10())
}

/// The sum of each section's length times its absorption parameter (the table under eq. 4).
pub fn absorbing_length(unlined: f64, lined: f64) -> f64 {
    0.34 * unlined + 0.21 * lined
}

/// Share of the energy at the face that reaches a half-round mouth (eq. 4).
pub fn share_at_mouth(radius: f64, absorbing_length: f64) -> f64 {
    // 1 - y/s in a form that keeps its digits in a long tunnel.
    let slant = radius.hypot(absorbing_length);
    radius * radius / (slant * (slant + absorbing_length))
}

/// G-weighted level inside the tunnel, `face_distance` from the face (eq. 9).
pub fn g_inside(charge_kg: f64, face_distance: f64) -> Level {
    Level(145.5) + g_charge_and_distance(charge_kg, face_distance)
}

/// What an open mouth reflects back, dB (eq. 10 and 11), with √`area` as its diameter.
///
/// Eq. 13 prints this with a plus sign. It is a loss: only then does eq. 13 give the 157.3 of eq. 14.
pub fn end_reflection(area: f64, hz: f64, baffled: bool) -> f64 {
    let size = (hz * area.sqrt()).log10();
    if baffled { 30.0 - 15.0 * size } else { 44.0 - 20.0 * size }.max(0.0)
}

/// G-weighted level 1 m from the mouth in the simple form (eq. 14), before the door's own loss.
pub fn g_simple(charge_kg: f64, face_distance: f64, door: bool) -> Level {
    Level(if door { 164.3 } else { 157.3 }) + g_charge_and_distance(charge_kg, face_distance)
}

fn g_charge_and_distance(charge_kg: f64, face_distance: f64) -> f64 {
    7.5 * charge_kg.log10() - 6.2 * face_distance.log10()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_at_the_mouth_is_eq_4_and_survives_a_long_tunnel() {
        assert!((share_at_mouth(3.0, 4.0) - 0.2).abs() < 1e-12);
        assert!((share_at_mouth(1.0, 1e9) / 0.5e-18 - 1.0).abs() < 1e-9);
    }

    #[test]
    fn end_reflection_by_hand() {
        assert!((end_reflection(100.0, 1.0, true) - 15.0).abs() < 1e-12);
        assert!((end_reflection(100.0, 1.0, false) - 24.0).abs() < 1e-12);
        assert_eq!(end_reflection(100.0, 20.0, false), 0.0);
    }
}
