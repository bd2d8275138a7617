//! Open charges under sand (Kobayashi, Yoichi, Ikeda and Nakagawa). The formulas take grams.

use super::interpolate;
use super::level::Level;
use super::range::Range;
use crate::choice::choices;

/// The covers of table 1, and the charges and distances of the works in tables 2 and 3.
pub const THICKNESSES: Range = Range::new("Kobayashi", "sand_thickness", 0.05, 0.25, "m");
pub const CHARGES: Range = Range::new("Kobayashi", "charge_kg", 0.075, 0.76, "kg");
pub const DISTANCES: Range = Range::new("Kobayashi", "distance", 0.0, 210.0, "m");

/// The sand round a charge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cover {
    /// Radius of a cylinder twice as high, m.
    Thickness(f64),
    /// Volume of any shape, m³.
    Volume(f64),
}

/// The meter's time weighting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Response {
    Impulse,
    Fast,
}

choices!(Response { Impulse = "impulse", Fast = "fast" });

impl Cover {
    pub fn thickness(self) -> f64 {
        match self {
            Cover::Thickness(thickness) => thickness,
            Cover::Volume(volume) => (volume / std::f64::consts::TAU).cbrt(),
        }
    }

    /// Unweighted level at 1 m before the meter's response (eq. 8 or 10).
    ///
    /// The constant of eq. 10 is 100 as printed and as used in table 3; the algebra gives 100.8.
    pub fn level(self, grams: f64) -> Level {
        let sand = match self {
            Cover::Thickness(thickness) => 89.0 - 44.2 * thickness.log10(),
            Cover::Volume(volume) => 100.0 - 14.7 * volume.log10(),
        };
        Level(18.4 * grams.log10() + sand)
    }

    /// ΔL for the meter's response, dB: table 1, interpolated and held at its ends.
    pub fn response_db(self, response: Response) -> f64 {
        let column = match response {
            Response::Impulse => [-11.0, -8.0, -6.0, -5.0, -5.0, -4.0, -3.0, -3.0, -3.0],
            Response::Fast => [-13.0, -12.0, -10.0, -9.0, -9.0, -8.0, -8.0, -7.0, -7.0],
        };
        let table: [(f64, f64); 9] = std::array::from_fn(|row| (0.05 + 0.025 * row as f64, column[row]));
        interpolate(&table, self.thickness())
    }

    /// A-weighted less unweighted level, dB (section 3.3 and eq. 9).
    pub fn a_weighting(self) -> f64 {
        if self.thickness() < 0.15 { -6.0 } else { -14.0 }
    }

    /// Peak overpressure at 1 m in pascals (eq. 1). It falls in proportion to the distance.
    pub fn peak_overpressure(self, grams: f64) -> f64 {
        1.5 * grams.powf(0.92) * self.thickness().powf(-2.21)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hundred_grams_under_ten_centimetres_by_hand() {
        let cover = Cover::Thickness(0.1);
        assert!((cover.level(100.0) - Level(36.8 + 44.2 + 89.0)).abs() < 1e-9);
        assert!((cover.response_db(Response::Fast) + 10.0).abs() < 1e-9);
        assert!((cover.peak_overpressure(100.0) - 1.5 * 10f64.powf(4.05)).abs() < 1e-6);
        assert_eq!((cover.a_weighting(), Cover::Thickness(0.15).a_weighting()), (-6.0, -14.0));
    }

    #[test]
    fn table_1_is_interpolated_and_held() {
        let at = |thickness| Cover::Thickness(thickness).response_db(Response::Impulse);
        assert!((at(0.0625) + 9.5).abs() < 1e-9);
        assert_eq!((at(0.01), at(1.0)), (-11.0, -3.0));
    }
}
