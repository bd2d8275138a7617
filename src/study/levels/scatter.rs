//! What the scatter of measured levels says about single blasts.
//!
//! We assume that measured levels lie normally about the prediction, with the site's standard deviation or the paper's.

use ndarray::Array2;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::study::emission::Emission;

/// The least and the greatest standard deviation among the blasts of one metric, dB.
#[derive(Clone, Copy, Debug)]
pub struct Scatter(f64, f64);

impl Scatter {
    /// The scatter of some emissions; None unless every one has a standard deviation.
    pub fn of(emissions: &[&Emission]) -> Option<Self> {
        let sigmas: Vec<f64> = emissions.iter().map(|emission| emission.sigma_db).collect::<Option<_>>()?;
        Some(Self(sigmas.iter().copied().reduce(f64::min)?, sigmas.iter().copied().reduce(f64::max)?))
    }

    /// The chance that one round exceeds a limit when the prediction lies `excess_db` above it. Where blasts of
    /// different models share a stage, it is that of the model which gives the higher chance.
    pub fn chance(self, excess_db: f64) -> f64 {
        Normal::standard().cdf(excess_db / if excess_db > 0.0 { self.0 } else { self.1 })
    }

    /// The chance at each cell of a map, from a table with an entry for each hundredth of a decibel.
    pub fn chances(self, levels: Array2<f32>, limit_db: f64) -> Array2<f32> {
        const REACH: i32 = 5000;
        let rounded = |chance: f64| ((chance * 4096.0).round() / 4096.0) as f32;
        let table: Vec<f32> = (-REACH..=REACH).map(|excess| rounded(self.chance(f64::from(excess) / 100.0))).collect();
        let entry = |level: f32| ((level - limit_db as f32) * 100.0 + REACH as f32 + 0.5) as usize;
        levels.mapv_into(|level| if level.is_nan() { level } else { table[entry(level).min(table.len() - 1)] })
    }
}

/// The standard normal quantile: a share `confidence` of the rounds stays below the prediction plus this many standard
/// deviations.
pub fn standard_deviations(confidence: f64) -> f64 {
    Normal::standard().inverse_cdf(confidence)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_table() {
        assert!((Scatter(5.0, 5.0).chance(-5.0) - 0.158_66).abs() < 1e-5);
        assert!((Scatter(5.0, 9.0).chance(5.0) - 0.841_34).abs() < 1e-5);
        assert!((standard_deviations(0.95) - 1.644_85).abs() < 1e-5);
    }
}
