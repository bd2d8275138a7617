//! Finding the stages in which a level may have been measured, from its date, its time and the face distance.

use chrono::NaiveDate;

use crate::model::period::ROUND_THE_CLOCK;
use crate::model::stage::Stage;

/// What a row says of the state of the works.
#[derive(Clone)]
pub struct Clues {
    pub day: Option<NaiveDate>,
    pub hour: Option<f64>,
    /// The period, in the form in which periods are compared.
    pub period: Option<String>,
    pub face_distance: Option<f64>,
}

/// A stage's index, with the face distance of the tunnel that the row is about.
pub type Candidate = (usize, Option<f64>);

impl Clues {
    /// The candidates that fit best: by date, then by face distance, then by the time of day. A clue that fits none of those
    /// that are left is passed over.
    pub fn narrow(&self, stages: &[Stage], mut candidates: Vec<Candidate>) -> Vec<usize> {
        let on_the_day = |&(index, _): &Candidate| self.day.is_some_and(|day| stages[index].dates.hold(day));
        let at_the_time = |&(index, _): &Candidate| self.may_be_at_work(&stages[index]);
        // On a known day, the stages of the day and of the night may have their faces at different distances.
        if keep(&mut candidates, on_the_day) {
            keep(&mut candidates, at_the_time);
        }
        if let Some(face) = self.face_distance {
            let faces = || candidates.iter().filter_map(|&(_, start)| start);
            let reached = faces().filter(|&start| start <= face).reduce(f64::max).or(faces().reduce(f64::min));
            keep(&mut candidates, |&(_, start)| start == reached);
        }
        keep(&mut candidates, at_the_time);
        candidates.into_iter().map(|(index, _)| index).collect()
    }

    /// Whether the row has a date, and the stages have dates, but none holds it.
    pub fn is_outside(&self, stages: &[Stage]) -> bool {
        let has_dates = stages.iter().any(|stage| stage.dates.start.or(stage.dates.end).is_some());
        has_dates && self.day.is_some_and(|day| !stages.iter().any(|stage| stage.dates.hold(day)))
    }

    pub fn may_be_at_work(&self, stage: &Stage) -> bool {
        let Some(period) = stage.period.as_deref().filter(|&period| period != ROUND_THE_CLOCK) else { return true };
        let at_the_hour = self.hour.zip(stage.working_hours()).is_none_or(|(hour, hours)| hours.hold(hour));
        at_the_hour && self.period.as_deref().is_none_or(|named| named == period)
    }
}

/// Keeps the candidates that fit, unless none does. Says whether any does.
fn keep(candidates: &mut Vec<Candidate>, fits: impl Fn(&Candidate) -> bool) -> bool {
    let any_fits = candidates.iter().any(&fits);
    if any_fits {
        candidates.retain(fits);
    }
    any_fits
}
