//! Monitored works noise beside its prediction, less the background, as a follow-up survey (事後調査) needs.

use crate::acoustics::level::{Energy, Level};
use crate::error::Place;
use crate::language::{Phrase, say};
use crate::model::items::Id;
use crate::model::measurement::Measurement;
use crate::model::metric::Metric;

/// A level nearer than this to the background does not show the works, which then give less than half of it (ours), dB.
const LEAST_ABOVE_THE_BACKGROUND: f64 = 3.0;

pub struct Monitored {
    /// The number of its row, counted from 1 through all the measurements.
    pub number: usize,
    pub place: Place,
    pub receiver: Option<Id>,
    /// The stage; None if it is not known.
    pub stage: Option<Id>,
    pub metric: Metric,
    pub measured_db: f64,
    pub background_db: Option<f64>,
    /// The predicted level of the works; None if the stage is not known, or nothing works in it.
    pub predicted_db: Option<f64>,
}

impl Monitored {
    pub fn new(number: usize, measured: &Measurement, stage: Option<Id>, predicted_db: Option<f64>) -> Self {
        Self {
            number,
            place: measured.place.clone(),
            receiver: measured.receiver.clone(),
            stage,
            metric: measured.metric,
            measured_db: measured.level.0,
            background_db: measured.background_db,
            predicted_db,
        }
    }

    /// The measured level less the background's energy, if that is known; None if the background hides the works.
    pub fn works_db(&self) -> Option<f64> {
        let Some(background_db) = self.background_db else { return Some(self.measured_db) };
        let works = Energy(Level(self.measured_db).energy().0 - Level(background_db).energy().0);
        (self.measured_db - background_db >= LEAST_ABOVE_THE_BACKGROUND - 1e-9).then(|| works.level().0)
    }

    /// The works as measured, less as predicted.
    pub fn residual_db(&self) -> Option<f64> {
        Some(self.works_db()? - self.predicted_db?)
    }
}

/// Warnings about the rows whose background is not known, and those whose background hides the works.
pub fn warnings(monitored: &[Monitored]) -> Vec<Phrase> {
    let numbers = |is_meant: fn(&Monitored) -> bool| {
        super::listed(monitored.iter().filter(|one| is_meant(one)).map(|one| one.number).collect())
    };
    let unknown = numbers(|one| one.background_db.is_none()).map(|numbers| say!("monitored-no-background", numbers));
    let hidden = numbers(|one| one.works_db().is_none())
        .map(|numbers| say!("monitored-hidden", numbers, least = LEAST_ABOVE_THE_BACKGROUND));
    unknown.into_iter().chain(hidden).collect()
}
