//! The formulas: pure functions, one file a model. Lengths are metres and `lg` is log10.
//!
//! [`losses`] states what one path loses; [`diffraction`], [`ground`] and [`air`] give its terms by the papers, and
//! [`iso`] by the standard. [`screen`] adds lateral diffraction, and [`reflection`] reflecting walls, and [`level`], [`octaves`] and [`range`] are
//! shared. The other modules give what a source emits. "Ours" marks a rule that the papers leave open.

pub mod air;
pub mod diffraction;
pub mod directivity;
pub mod enclosure;
pub mod fujimoto;
pub mod funatsu;
pub mod ground;
pub mod iso;
pub mod kobayashi;
pub mod koide;
pub mod level;
pub mod losses;
pub mod octaves;
pub mod range;
pub mod reflection;
pub mod rim;
pub mod screen;
pub mod spectrum;
pub mod traffic;
pub mod unit;
pub mod utsugi;

/// Speed of sound, m/s, in the Fresnel number.
pub const SPEED_OF_SOUND: f64 = 340.0;

/// From a power level to the level at 1 m over a reflecting plane, dB: -10 lg 2π as the papers round it.
pub const HALF_SPACE_DB: f64 = -8.0;

/// Radius of the half disc that has the given area (Fujimoto, eq. 11).
pub fn half_disc_radius(area: f64) -> f64 {
    (2.0 * area / std::f64::consts::PI).sqrt()
}

/// Linear interpolation in a table of rising `(x, y)` entries, held at its ends.
pub fn interpolate(table: &[(f64, f64)], x: f64) -> f64 {
    let above = table.partition_point(|entry| entry.0 <= x);
    match (table[..above].last(), table.get(above)) {
        (Some((x0, y0)), Some((x1, y1))) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        (Some((_, y)), None) | (None, Some((_, y))) => *y,
        (None, None) => 0.0,
    }
}
