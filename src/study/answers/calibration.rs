//! A site's offset from the models, fitted to measured blasts by least squares.

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::error::{Place, Result};
use crate::language::{Phrase, Sayable, say};
use crate::model::Study;
use crate::model::items::{Id, Measurement};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::segment::length;
use crate::study::cautions::enclosures::refuse_inside;
use crate::study::cautions::ranges::OutOfRange;
use crate::study::emission::housing::Houses;
use crate::study::emission::{Emission, blast};
use crate::study::levels::receiver_levels::{ReceiverLevels, ReceiverPoint};
use crate::study::levels::scene::Scene;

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
    pub shots: Vec<Shot>,
}

/// One measurement beside its prediction.
#[derive(Debug)]
pub struct Shot {
    /// The shot's number, counted from 1 through all the measurements.
    pub number: usize,
    pub place: Place,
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

/// A fit for each blast and metric that was measured, and warnings about inputs beyond the models' measured ranges.
pub fn calibrate(study: &Study, measurements: &[Measurement]) -> Result<(Vec<Fit>, Vec<Phrase>)> {
    let mut receiver_levels = ReceiverLevels::new(study);
    let mut ranges = OutOfRange::default();
    let mut residuals: BTreeMap<(Id, Metric), Vec<Shot>> = BTreeMap::new();
    // The metrics of one row are one shot.
    let shots = (1..).zip(measurements.chunk_by(|a, b| a.place.to_phrase() == b.place.to_phrase()));
    for (number, measured) in shots.flat_map(|(number, row)| row.iter().map(move |measured| (number, measured))) {
        let stage: &Stage = measured.stage.map_or(&study.base, |number| &study.stages[number]);
        let (id, blast) = &measured.blast;
        let absent = || measured.place.refuse(say!("metric-not-given", metric = measured.metric.name(), id));
        let houses = Houses::of(study, stage);
        refuse_inside(&houses, measured.spot, &say!("the-measurement"), &measured.place)?;
        let emissions = houses.let_out(blast::emissions(id, blast, &measured.tunnel, 0));
        let emissions: Vec<&Emission> =
            emissions.iter().filter(|emission| emission.metric == measured.metric).collect();
        ranges.note(emissions.first().ok_or_else(absent)?);
        let predicted = receiver_levels.levels(
            &Scene::of(study, stage),
            &emissions,
            &[ReceiverPoint { spot: measured.spot, facade: None }],
        )[0];
        let present = blast.offsets_db.iter().find(|offset| offset.0 == measured.metric).map_or(0.0, |offset| offset.1);
        residuals.entry((id.clone(), measured.metric)).or_default().push(Shot {
            number,
            place: measured.place.clone(),
            charge_kg: blast.charge_kg,
            face_distance: measured.tunnel.face_distance,
            distance: length(measured.spot.at - measured.tunnel.portal),
            measured_db: measured.level.0,
            predicted_db: predicted.0,
            uncorrected_db: predicted.0 - present,
        });
    }
    Ok((
        residuals.into_iter().map(|((blast, metric), shots)| fit(blast, metric, shots)).collect(),
        ranges.phrases().collect(),
    ))
}

fn fit(blast: Id, metric: Metric, shots: Vec<Shot>) -> Fit {
    let count = shots.len() as f64;
    let mean = |of: &dyn Fn(&Shot) -> f64| shots.iter().map(of).sum::<f64>() / count;
    let offset = mean(&|shot| shot.residual_with(0.0));
    let before = mean(&|shot| shot.residual_db().powi(2)).sqrt();
    let after = mean(&|shot| shot.residual_with(offset).powi(2)).sqrt();
    let half_interval =
        StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|t| t.inverse_cdf(0.975) * after / (count - 1.0).sqrt());
    Fit { blast, metric, offset, half_interval, before, after, shots }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_residuals_by_hand() {
        // The standard deviation is 2, and t for two degrees of freedom is 4.303.
        let shot = |measured_db: f64| Shot {
            number: 1,
            place: Place::file("test"),
            charge_kg: 60.0,
            face_distance: 100.0,
            distance: 100.0,
            measured_db,
            predicted_db: 100.0,
            uncorrected_db: 100.0,
        };
        let fit = fit("round".into(), Metric::BlastLf, [101.0, 103.0, 105.0].map(shot).into());
        assert_eq!(fit.offset, 3.0);
        assert!((fit.half_interval.unwrap() - 4.303 * 2.0 / 3f64.sqrt()).abs() < 0.001);
        assert!((fit.before - (35f64 / 3.0).sqrt()).abs() < 1e-12 && (fit.after - (8f64 / 3.0).sqrt()).abs() < 1e-12);
    }
}
