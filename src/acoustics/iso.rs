//! ISO 9613-2:1996 as ISO/TR 17534-3 reads it, by octave:
//!
//! L = L_W + D_c - A_div - A_atm - A_gr - A_bar - C_met

use super::level::{decibels, ratio};
use super::octaves::{OCTAVES, Octaves, Spectrum, wavelength};
use crate::choice::choices;

/// From a power level to the level at 1 m in the open: A_div there, negated, dB.
pub const WHOLE_SPACE_DB: f64 = -11.0;
/// A region of ground at an end of the path is this many times as long as that end is high.
pub const REGION_PER_HEIGHT: f64 = 30.0;
/// The shortest such region, which gives an end on the ground a ground factor (ours), m.
pub const SHORTEST_REGION: f64 = 0.01;
/// A_s and A_r over hard ground, and A_m over hard ground for a middle region as long as the path (table 3), dB.
pub const HARD_END_DB: f64 = -1.5;
pub const HARD_MIDDLE_DB: f64 = -3.0;
/// a, b and c of the alternative method's A_gr = a - (2 h_m / d) (b + c / d) (eq. 10).
pub const ALTERNATIVE_GROUND: [f64; 3] = [4.8, 17.0, 300.0];
/// C_met is 0 up to a distance of this many times h_s + h_r (eq. 21).
pub const C_MET_HEIGHTS: f64 = 10.0;
/// The constant term, and C₂, of D_z = 10 lg(3 + (C₂ / λ) C₃ z K_met) (eq. 14).
pub const D_Z_GRAZING: f64 = 3.0;
pub const C2: f64 = 20.0;
/// The 5 and the 3 of C₃ = (1 + (5 λ / e)²) / (1 / 3 + (5 λ / e)²) (eq. 15).
pub const C3_WAVELENGTHS: f64 = 5.0;
pub const C3_MOST: f64 = 3.0;
/// The most that the path over the top loses at one edge, and at several, dB.
pub const CAPS_DB: [f64; 2] = [20.0, 25.0];
/// The length in the exponent of K_met (eq. 18), m.
pub const K_MET_LENGTH: f64 = 2000.0;
/// A side path counts if it strays no more than this many times as far from the sight line as the path over the top.
pub const WIDEST: f64 = 8.0;
/// An edge must stand this far above the sight line, and this far from another, to be one (ours), m.
pub const LEAST_CLEARANCE: f64 = 0.001;
pub const LEAST_GAP: f64 = 0.01;
/// A raster makes one edge or several of a sharp ridge, as the path happens to fall, which would streak the map by 5 dB.
/// So a crest counts as one edge up to the first of these widths, in cells, and wholly as several from the second (ours).
pub const CREST_CELLS: [f64; 2] = [1.0, 3.0];

/// The settings of the standard for one source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Iso {
    pub spectrum: Spectrum,
    pub ground: GroundMethod,
    pub c0_db: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GroundMethod {
    General,
    Alternative,
}

choices!(GroundMethod { General = "general", Alternative = "alternative" });

/// The functions a′ to d′ of table 3, for an end of the path at `height`: what porous ground takes more than hard ground.
/// In each octave that is the first number, plus the second times 1 - exp(-d_p / 50), plus the third times
/// 1 - exp(-2.8e-6 d_p²), dB.
pub fn porous(height: f64) -> [[f64; 3]; OCTAVES] {
    let low = |rate: f64| (-rate * height * height).exp();
    let mut bands = [[1.5, 0.0, 0.0]; OCTAVES];
    bands[0] = [0.0; 3];
    bands[1] = [1.5, 3.0 * (-0.12 * (height - 5.0).powi(2)).exp(), 5.7 * low(0.09)];
    bands[2][1] = 8.6 * low(0.09);
    bands[3][1] = 14.0 * low(0.46);
    bands[4][1] = 5.0 * low(0.9);
    bands
}

/// The rates in the two exponents of [`porous`].
pub const POROUS_RATES: [f64; 2] = [1.0 / 50.0, 2.8e-6];

/// A_s or A_r: the general method's term for one end of a path of `run` metres in plan (d_p), over ground of factor G.
pub fn ground_at_an_end(factor: f64, height: f64, run: f64) -> Octaves {
    let [by_run, by_run_squared] =
        [POROUS_RATES[0] * run, POROUS_RATES[1] * run * run].map(|power| 1.0 - (-power).exp());
    porous(height)
        .map(|[always, first, second]| HARD_END_DB + factor * (always + first * by_run + second * by_run_squared))
}

/// A_m, for a middle region that is a share q of the path.
pub fn ground_between(factor: f64, q: f64) -> Octaves {
    std::array::from_fn(|band| HARD_MIDDLE_DB * q * if middle_may_be_porous(band) { 1.0 - factor } else { 1.0 })
}

/// Whether G counts in A_m. At 63 Hz all ground is hard.
pub fn middle_may_be_porous(band: usize) -> bool {
    band > 0
}

/// A_gr by the alternative method. A path that runs mostly through a hill counts as running along the ground (ours).
pub fn ground_by_mean_height(mean_height: f64, distance: f64) -> f64 {
    let [a, b, c] = ALTERNATIVE_GROUND;
    (a - 2.0 * mean_height.max(0.0) / distance * (b + c / distance)).max(0.0)
}

/// D_Ω, which goes with the alternative method (eq. 11).
pub fn solid_angle(run: f64, (source, receiver): (f64, f64)) -> f64 {
    let square = |height: f64| (run * run + height * height).max(1e-12);
    decibels(1.0 + square(source - receiver) / square(source + receiver))
}

/// The meteorological correction.
pub fn c_met(c0_db: f64, run: f64, (source, receiver): (f64, f64)) -> f64 {
    c0_db * (1.0 - C_MET_HEIGHTS * (source + receiver) / run.max(1e-9)).max(0.0)
}

/// A diffracted path, over the top or round one side, as D_z needs it.
#[derive(Clone, Copy, Debug)]
pub struct Detour {
    /// z, which is negative under a free sight line.
    pub path_difference: f64,
    /// The distance from the first edge to the last.
    pub e: f64,
    /// The correction for downwind bending.
    pub k_met: f64,
    /// From 0 for one edge to 1 for several.
    pub several: f64,
}

impl Detour {
    /// A path with K_met = 1: a side path, or one over an edge below the sight line.
    pub fn without_k_met(path_difference: f64, e: f64) -> Self {
        Self { path_difference, e, k_met: 1.0, several: f64::from(e > 0.0) }
    }

    /// A path over the top, with its `first` and `last` leg (d_ss and d_sr), where the sight line is `distance` long.
    pub fn over(path_difference: f64, [first, e, last]: [f64; 3], distance: f64, several: f64) -> Self {
        let k_met = (-(first * last * distance / (2.0 * path_difference)).sqrt() / K_MET_LENGTH).exp();
        Self { path_difference, e, k_met, several }
    }

    /// D_z, without a cap.
    pub fn attenuation(&self) -> Octaves {
        std::array::from_fn(|band| {
            let waves = (C3_WAVELENGTHS * wavelength(band)).powi(2);
            let e_squared = self.e.powi(2);
            let c3 = 1.0 + self.several * ((e_squared + waves) / (e_squared / C3_MOST + waves) - 1.0);
            decibels((D_Z_GRAZING + C2 / wavelength(band) * c3 * self.path_difference * self.k_met).max(1.0))
        })
    }

    pub fn cap_db(&self) -> f64 {
        CAPS_DB[0] + self.several * (CAPS_DB[1] - CAPS_DB[0])
    }
}

/// How far a crest of some width counts as several edges, on a raster of some cell.
pub fn several(width: f64, cell: f64) -> f64 {
    ((width - CREST_CELLS[0] * cell) / ((CREST_CELLS[1] - CREST_CELLS[0]) * cell).max(1e-9)).clamp(0.0, 1.0)
}

/// The shares of the energy that pass over the top, to the left and to the right, from each one's D_z and from A_gr.
/// A_bar is -10 lg of their sum, and at least 0.
pub fn passing([top, left, right]: [f64; 3], ground: f64) -> [f64; 3] {
    [(top - ground.max(0.0)).max(0.0), left, right].map(|loss| ratio(-loss))
}

/// The longest wavelength that a wall reflects (eq. 19). `size` is the lesser of its length and its height, each as the
/// ray sees it, and the wall stands a fraction `t` of the way along a path that is `distance` long.
pub fn longest_reflected(size: f64, t: f64, distance: f64) -> f64 {
    size * size / (2.0 * distance * t * (1.0 - t))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_bands(found: Octaves, expected: Octaves) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.006), "{found:?}");
    }

    #[test]
    fn the_ground_terms_are_those_of_case_t02() {
        assert_bands(ground_at_an_end(0.5, 1.0, 194.16), [-1.5, -0.27, 3.1, 3.58, 0.25, -0.75, -0.75, -0.75]);
        assert_bands(ground_at_an_end(0.5, 4.0, 194.16), [-1.5, 0.62, 0.25, -0.75, -0.75, -0.75, -0.75, -0.75]);
    }

    #[test]
    fn an_edge_under_the_sight_line_fades_out_at_a_tenth_of_a_wavelength() {
        let [at_63_hz, at_125_hz, ..] = Detour::without_k_met(-0.272, 0.0).attenuation();
        assert!((at_63_hz - decibels(3.0 - 20.0 * 0.272 * 63.0 / 340.0)).abs() < 1e-9 && at_125_hz < 1e-9);
    }
}
