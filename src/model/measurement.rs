//! A level that was measured on the site, with what is known of the works at the time.

use chrono::NaiveDate;

use super::items::{Blast, Id, Tunnel};
use super::metric::Metric;
use crate::acoustics::level::Level;
use crate::error::Place;
use crate::site::Spot;

pub struct Measurement {
    pub place: Place,
    /// The date and the hour, as far as they are given.
    pub when: (Option<NaiveDate>, Option<f64>),
    /// Whether no stage was to be at work on that date or, for works noise, at that hour.
    pub is_off_schedule: bool,
    pub metric: Metric,
    pub level: Level,
    /// The level without the works, dB; None for a blast, or if it is not known.
    pub background_db: Option<f64>,
    /// The receiver at which it was measured, if it names one.
    pub receiver: Option<Id>,
    /// One case for each stage in which it may have been measured; there is at least one.
    pub cases: Vec<Case>,
}

/// The conditions of a measurement, if it was made in one stage.
pub struct Case {
    /// The stage's index.
    pub stage: usize,
    pub spot: Spot,
    /// The round as it was fired; None for works noise.
    pub round: Option<Round>,
}

pub struct Round {
    pub id: Id,
    pub blast: Blast,
    pub tunnel: Tunnel,
}
