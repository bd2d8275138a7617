//! Measurements beside their predictions: the [`fit`] of the blasts' models to the site, and the [`monitoring`] of works noise.
//!
//! A measurement may belong to one of several stages. That does no harm as long as they all predict the same for it.

pub mod fit;
pub mod monitoring;

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Result};
use crate::language::{Phrase, Sayable, figure, say, some_of};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::measurement::{Case, Measurement, Round};
use crate::model::metric::Metric;
use crate::site::segment::length;
use crate::study::cautions::enclosures::refuse_inside;
use crate::study::cautions::ranges::OutOfRange;
use crate::study::emission::housing::Houses;
use crate::study::emission::{Emission, blast, emissions};
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::ReceiverPoint;
use crate::study::levels::scene::Scene;
use fit::{Fit, Shot};
use monitoring::Monitored;

/// Stages whose predictions lie farther apart than this cannot stand for one another (ours), dB.
const MATTERS_DB: f64 = 0.5;

pub struct Calibration {
    /// A fit for each blast and metric whose stages are known well enough.
    pub fits: Vec<Fit>,
    pub monitored: Vec<Monitored>,
    pub warnings: Vec<Phrase>,
}

/// Fails if nothing can be compared, since the stages are not known.
pub fn calibrate(study: &Study, measurements: &[Measurement]) -> Result<Calibration> {
    let mut predictor = Predictor { study, receiver_levels: ReceiverLevels::default(), ranges: OutOfRange::default() };
    let mut shots: BTreeMap<(Id, Metric), Vec<Shot>> = BTreeMap::new();
    let mut monitored = Vec::new();
    // For each metric with a measurement whose stage is not known and matters, the warning about the first.
    let mut unknown = BTreeMap::new();
    // The numbers of the rows that are off the schedule: of works noise, and of blasts.
    let mut off_schedule = [BTreeSet::new(), BTreeSet::new()];
    // The metrics of one row share its number.
    let rows = (1..).zip(measurements.chunk_by(|a, b| a.place.to_phrase() == b.place.to_phrase()));
    for (number, measured) in rows.flat_map(|(number, row)| row.iter().map(move |measured| (number, measured))) {
        let case = &measured.cases[0];
        if measured.is_off_schedule {
            off_schedule[usize::from(case.round.is_some())].insert(number);
            if case.round.is_none() {
                monitored.push(Monitored::new(number, measured, None, None));
                continue;
            }
        }
        let prediction = predictor.of_any_stage(measured)?;
        match (&case.round, &prediction) {
            (Some(round), &Ok(Some(db))) => {
                let shot = shot(study, number, measured, round, db);
                shots.entry((round.id.clone(), measured.metric)).or_default().push(shot);
            }
            (Some(_), _) => {}
            (None, _) => {
                let stage = prediction.is_ok().then(|| study.stages[case.stage].id.clone());
                monitored.push(Monitored::new(number, measured, stage, prediction.clone().ok().flatten()));
            }
        }
        if let Err(warning) = prediction {
            unknown.entry(measured.metric).or_insert(warning);
        }
    }
    shots.retain(|(_, metric), _| !unknown.contains_key(metric));
    if shots.is_empty()
        && monitored.iter().all(|one| one.stage.is_none())
        && let Some(warning) = unknown.values().next()
    {
        return Err(Error::refusal(warning.clone()));
    }
    let fit = |((blast, metric), shots)| Fit::new(blast, metric, shots, study.confidence);
    let fits = Vec::from_iter(shots.into_iter().map(fit));
    let [idle, undated] = off_schedule.map(listed);
    let strays = listed(fits.iter().flat_map(Fit::outliers).map(|shot| shot.number).collect());
    let of_rows = [
        idle.map(|numbers| say!("monitored-off-schedule", numbers)),
        undated.map(|numbers| say!("shots-off-schedule", numbers)),
        strays.map(|numbers| say!("shots-stray", numbers, db = fit::STRAY_DB)),
    ];
    let warnings = unknown.into_values().chain(of_rows.into_iter().flatten());
    let warnings = warnings.chain(monitoring::warnings(&monitored)).chain(predictor.ranges.phrases()).collect();
    Ok(Calibration { fits, warnings, monitored })
}

/// The numbers of some rows, for a warning; None if there are none.
fn listed(numbers: BTreeSet<usize>) -> Option<String> {
    (!numbers.is_empty()).then(|| some_of(&Vec::from_iter(numbers.iter().map(usize::to_string))))
}

fn shot(study: &Study, number: usize, measured: &Measurement, round: &Round, predicted_db: f64) -> Shot {
    let Case { stage, spot, .. } = measured.cases[0];
    let offset = round.blast.offsets_db.iter().find(|offset| offset.0 == measured.metric);
    Shot {
        number,
        place: measured.place.clone(),
        when: measured.when,
        stage: study.stages[stage].id.clone(),
        spot,
        charge_kg: round.blast.charge_kg,
        face_distance: round.tunnel.face_distance,
        distance: length(spot.at - round.tunnel.portal),
        measured_db: measured.level.0,
        predicted_db,
        uncorrected_db: predicted_db - offset.map_or(0.0, |offset| offset.1),
    }
}

struct Predictor<'a> {
    study: &'a Study,
    receiver_levels: ReceiverLevels<'a>,
    ranges: OutOfRange,
}

impl Predictor<'_> {
    /// The level that all of a measurement's stages predict, or None if no source gives it; else a warning that they differ.
    fn of_any_stage(&mut self, measured: &Measurement) -> Result<Result<Option<f64>, Phrase>> {
        let levels: Vec<Option<f64>> =
            measured.cases.iter().map(|case| self.of(measured, case)).collect::<Result<_>>()?;
        let agrees = |a: Option<f64>, b: Option<f64>| a.zip(b).map_or(a == b, |(a, b)| (a - b).abs() <= MATTERS_DB);
        if levels.iter().all(|&a| levels.iter().all(|&b| agrees(a, b))) {
            return Ok(Ok(levels[0]));
        }
        let stages = BTreeSet::from_iter(measured.cases.iter().map(|case| &self.study.stages[case.stage].id));
        let [least, most] =
            [f64::min, f64::max].map(|pick| figure(levels.iter().flatten().copied().reduce(pick).unwrap_or(0.0), 1));
        let stages = some_of(&Vec::from_iter(stages));
        Ok(Err(say!("stage-unknown", place = measured.place, stages, metric = measured.metric.name(), least, most)))
    }

    fn of(&mut self, measured: &Measurement, case: &Case) -> Result<Option<f64>> {
        let stage = &self.study.stages[case.stage];
        let houses = Houses::of(self.study, stage);
        refuse_inside(&houses, case.spot, &say!("the-measurement"), &measured.place)?;
        let all = match &case.round {
            Some(Round { id, blast, tunnel }) => houses.let_out(blast::emissions(id, blast, tunnel, 0)),
            None => emissions(self.study, stage),
        };
        let emissions: Vec<&Emission> = all.iter().filter(|emission| emission.metric == measured.metric).collect();
        match (emissions.first(), &case.round) {
            (Some(first), _) => self.ranges.note(first),
            (None, None) => return Ok(None),
            (None, Some(Round { id, .. })) => {
                return Err(measured.place.refuse(say!("metric-not-given", metric = measured.metric.name(), id)));
            }
        }
        let point = ReceiverPoint { spot: case.spot, facade: None };
        Ok(Some(self.receiver_levels.levels(&Scene::of(self.study, stage), &emissions, &[point])[0].0))
    }
}
