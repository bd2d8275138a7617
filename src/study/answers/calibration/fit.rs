//! A site's offset from the models, fitted to measured blasts by least squares, and its own scatter about them.

use std::collections::HashMap;

use chrono::NaiveDate;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::digest::Digest;
use crate::error::Place;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::site::Spot;
use crate::study::levels::scatter::standard_deviations;

/// The fewest rounds that give a scatter (ours).
pub const FEWEST_ROUNDS: usize = 3;
/// The scatter is widened for a plan of at least this confidence.
const USUAL_CONFIDENCE: f64 = 0.95;

/// A shot that lies farther from the median of its fit was probably made behind another door (ours), dB.
pub const STRAY_DB: f64 = 10.0;

/// The fit for one blast and metric. All in dB.
#[derive(Debug)]
pub struct Fit {
    pub blast: Id,
    pub metric: Metric,
    /// The mean of measured less predicted, whatever offset the scenario has now.
    pub offset: f64,
    /// Half the width of the offset's 95 % confidence interval (Student's t); None for a single measurement.
    pub half_interval: Option<f64>,
    /// The root mean square of measured less predicted: with the scenario's offset, and with the fitted one.
    pub before: f64,
    pub after: f64,
    /// The site's own scatter; None if there are too few rounds to tell it.
    pub scatter: Option<SiteScatter>,
    pub shots: Vec<Shot>,
}

#[derive(Clone, Copy, Debug)]
pub struct SiteScatter {
    /// The number of rounds behind it. Several places that heard one round count once.
    pub rounds: usize,
    /// The standard deviation of the measurements about the fit.
    pub measured_db: f64,
    /// The standard deviation to plan with: wider, since so few rounds fix neither the offset nor the scatter well.
    pub sigma_db: f64,
}

/// One measurement beside its prediction.
#[derive(Debug)]
pub struct Shot {
    /// The shot's number, counted from 1 through all the measurements.
    pub number: usize,
    pub place: Place,
    /// The date and the hour, as far as they are given.
    pub when: (Option<NaiveDate>, Option<f64>),
    pub stage: Id,
    pub spot: Spot,
    pub charge_kg: f64,
    pub face_distance: f64,
    /// The distance from the portal, in plan.
    pub distance: f64,
    pub measured_db: f64,
    /// The predicted level with the scenario's offset, and with none.
    pub predicted_db: f64,
    pub uncorrected_db: f64,
}

impl Shot {
    /// Measured less predicted, with the scenario's offset.
    pub fn residual_db(&self) -> f64 {
        self.measured_db - self.predicted_db
    }

    /// Measured less predicted, with `offset_db` in place of the scenario's offset.
    pub fn residual_with(&self, offset_db: f64) -> f64 {
        self.measured_db - self.uncorrected_db - offset_db
    }
}

impl Fit {
    /// `confidence` is that of the scenario's plan.
    pub fn new(blast: Id, metric: Metric, shots: Vec<Shot>, confidence: Option<f64>) -> Self {
        let count = shots.len() as f64;
        let mean = |of: &dyn Fn(&Shot) -> f64| shots.iter().map(of).sum::<f64>() / count;
        let offset = mean(&|shot| shot.residual_with(0.0));
        let before = mean(&|shot| shot.residual_db().powi(2)).sqrt();
        let after = mean(&|shot| shot.residual_with(offset).powi(2)).sqrt();
        let half_interval =
            StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|t| t.inverse_cdf(0.975) * after / (count - 1.0).sqrt());
        let deviation = after * (count / (count - 1.0)).sqrt();
        let scatter = SiteScatter::new(deviation, rounds(&shots), confidence.unwrap_or(0.0).max(USUAL_CONFIDENCE));
        Self { blast, metric, offset, half_interval, before, after, scatter, shots }
    }

    /// The shots that lie more than [`STRAY_DB`] from the median.
    pub fn outliers(&self) -> impl Iterator<Item = &Shot> {
        let mut residuals = Vec::from_iter(self.shots.iter().map(Shot::residual_db));
        residuals.sort_by(f64::total_cmp);
        let median = residuals[residuals.len() / 2];
        self.shots.iter().filter(move |shot| (shot.residual_db() - median).abs() > STRAY_DB)
    }
}

impl SiteScatter {
    /// Widens a standard deviation s until its normal quantile is the bound of the one-sided prediction interval for the
    /// next round, t s √(1 + 1 / n), with Student's t for n - 1 degrees of freedom.
    fn new(measured_db: f64, rounds: usize, confidence: f64) -> Option<Self> {
        let count = rounds as f64;
        let t = StudentsT::new(0.0, 1.0, count - 1.0).ok().filter(|_| rounds >= FEWEST_ROUNDS)?.inverse_cdf(confidence);
        let sigma_db = t * measured_db * (1.0 + 1.0 / count).sqrt() / standard_deviations(confidence);
        Some(Self { rounds, measured_db, sigma_db })
    }
}

/// The number of rounds behind some shots. Those with the same time, face and charge are of one round, unless they are of
/// the same spot too.
fn rounds(shots: &[Shot]) -> usize {
    let mut alike: HashMap<Digest, HashMap<Digest, usize>> = HashMap::new();
    for shot in shots {
        let by_spot = alike.entry(Digest::of(&(shot.when, shot.face_distance, shot.charge_kg))).or_default();
        *by_spot.entry(Digest::of(&shot.spot)).or_default() += 1;
    }
    alike.values().filter_map(|by_spot| by_spot.values().max()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shot(measured_db: f64, east: f64) -> Shot {
        Shot {
            number: 1,
            place: Place::file("test"),
            when: (None, None),
            stage: "base".into(),
            spot: Spot { at: (east, 0.0).into(), height: 1.2 },
            charge_kg: 60.0,
            face_distance: 100.0,
            distance: east,
            measured_db,
            predicted_db: 100.0,
            uncorrected_db: 100.0,
        }
    }

    #[test]
    fn three_residuals_by_hand() {
        // The standard deviation is 2. For two degrees of freedom, t is 4.303 at 0.975 and 2.920 at 0.95.
        let fit =
            Fit::new("round".into(), Metric::BlastLf, [101.0, 103.0, 105.0].map(|db| shot(db, 100.0)).into(), None);
        assert_eq!(fit.offset, 3.0);
        assert!((fit.half_interval.unwrap() - 4.303 * 2.0 / 3f64.sqrt()).abs() < 0.001);
        assert!((fit.before - (35f64 / 3.0).sqrt()).abs() < 1e-12 && (fit.after - (8f64 / 3.0).sqrt()).abs() < 1e-12);
        let scatter = fit.scatter.unwrap();
        assert!((scatter.measured_db - 2.0).abs() < 1e-12);
        assert!((scatter.sigma_db - 2.920 * 2.0 * (4f64 / 3.0).sqrt() / 1.645).abs() < 0.001);
    }

    #[test]
    fn one_round_at_many_places_gives_no_scatter() {
        let shots = [100.0, 150.0, 200.0, 250.0].map(|east| shot(east / 50.0 + 100.0, east));
        assert!(Fit::new("round".into(), Metric::BlastLf, shots.into(), None).scatter.is_none());
    }
}
