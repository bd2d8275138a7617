//! A site's offset from the models, fitted to measured blasts.

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::error::Result;
use crate::language::Phrase;
use crate::model::Study;
use crate::model::items::{Id, Measurement};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::cautions::enclosures::refuse_inside;
use crate::study::cautions::ranges::OutOfRange;
use crate::study::emission::housing::Houses;
use crate::study::emission::{Emission, blast};
use crate::study::levels::meter::{Ear, Meter, Scene};

/// The fit for one blast and metric. All in dB.
#[derive(Debug)]
pub struct Fit {
    pub blast: Id,
    pub metric: Metric,
    pub count: usize,
    /// The mean of measured less predicted, whatever offset the scenario has now.
    pub offset: f64,
    /// Half the width of its 95 % confidence interval (Student's t); None for a single measurement.
    pub half_interval: Option<f64>,
    /// The root mean square of measured less predicted: with the scenario's offset, and with the fitted one.
    pub before: f64,
    pub after: f64,
}

pub fn calibrate(study: &Study, measurements: &[Measurement]) -> Result<(Vec<Fit>, Vec<Phrase>)> {
    let (mut meter, mut ranges) = (Meter::new(study), OutOfRange::default());
    let mut residuals: BTreeMap<(Id, Metric), Vec<(f64, f64)>> = BTreeMap::new();
    for measured in measurements {
        let stage: &Stage = measured.stage.map_or(&study.base, |number| &study.stages[number]);
        let (id, blast) = &measured.blast;
        let absent = || {
            measured.place.error(
                format!("the models of `{id}` give no {}", measured.metric.name()),
                "choose another `noise_model`",
            )
        };
        let houses = Houses::of(study, stage);
        refuse_inside(&houses, measured.spot, "the measurement", &measured.place)?;
        let ways = houses.let_out(blast::emissions(id, blast, &measured.tunnel, 0));
        let ways: Vec<&Emission> = ways.iter().filter(|emission| emission.metric == measured.metric).collect();
        ranges.note(ways.first().ok_or_else(absent)?);
        let residual = measured.level
            - meter.levels(&Scene::of(study, stage), &ways, &[Ear { spot: measured.spot, facade: None }])[0];
        let present = blast.offsets_db.iter().find(|offset| offset.0 == measured.metric).map_or(0.0, |offset| offset.1);
        residuals.entry((id.clone(), measured.metric)).or_default().push((residual, residual + present));
    }
    Ok((
        residuals.into_iter().map(|((blast, metric), residuals)| fit(blast, metric, &residuals)).collect(),
        ranges.phrases().collect(),
    ))
}

/// From each measurement's residual with the scenario's offset and without it.
fn fit(blast: Id, metric: Metric, residuals: &[(f64, f64)]) -> Fit {
    let count = residuals.len() as f64;
    let mean = |of: &dyn Fn(&(f64, f64)) -> f64| residuals.iter().map(of).sum::<f64>() / count;
    let offset = mean(&|residual| residual.1);
    let (before, after) =
        (mean(&|residual| residual.0.powi(2)).sqrt(), mean(&|residual| (residual.1 - offset).powi(2)).sqrt());
    let half_interval =
        StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|t| t.inverse_cdf(0.975) * after / (count - 1.0).sqrt());
    Fit { blast, metric, count: residuals.len(), offset, half_interval, before, after }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_residuals_by_hand() {
        // The standard deviation is 2, and t for two degrees of freedom is 4.303.
        let fit = fit("round".into(), Metric::BlastLf, &[(1.0, 1.0), (3.0, 3.0), (5.0, 5.0)]);
        assert_eq!(fit.offset, 3.0);
        assert!((fit.half_interval.unwrap() - 4.303 * 2.0 / 3f64.sqrt()).abs() < 0.001);
        assert!((fit.before - (35f64 / 3.0).sqrt()).abs() < 1e-12 && (fit.after - (8f64 / 3.0).sqrt()).abs() < 1e-12);
    }
}
