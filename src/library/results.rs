//! What the library gives its users.

use crate::model::metric::Metric;
use crate::study::levels::judgement::Judgement;
use crate::study::levels::reading::Reading;

/// What a run found. The maps are in its output folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// The rows of `receivers.csv`, with their levels unrounded. A shard has none.
    pub receivers: Vec<ReceiverLevel>,
    /// The warnings of the run, beyond those of the scenario.
    pub warnings: Vec<String>,
}

/// One metric at one receiver in one stage.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReceiverLevel {
    /// The stage's id.
    pub stage: String,
    /// The stage's period, such as `night`.
    pub period: Option<String>,
    /// The id of a receiver, a boundary or a building.
    pub receiver: String,
    /// Easting and northing of the place where it is loudest, m.
    pub position: [f64; 2],
    /// Height of that place above the ground, m.
    pub height: f64,
    /// What is measured.
    pub metric: Metric,
    /// The level of the works, dB. Do not compare it with the limit, which may judge another figure.
    pub level_db: f64,
    /// The limit that leaves it the least margin, dB.
    pub limit_db: Option<f64>,
    /// The figure that this limit judges, dB: the level, that of some sources, or the total with the existing level, rounded
    /// as the limit asks.
    pub judged_db: Option<f64>,
    /// The limit less the judged figure, dB; negative for an exceedance.
    pub margin_db: Option<f64>,
    /// Whether every limit is met; None if no limit judges this level.
    pub verdict: Option<Verdict>,
    /// Each source's id and level in dB, loudest first.
    pub contributions: Vec<(String, f64)>,
}

/// How a level stands against its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is within them all.
    Meets,
    /// It is over one of them.
    Exceeds,
}

impl ReceiverLevel {
    pub(crate) fn of(reading: &Reading) -> Self {
        let judgement = reading.judgement();
        Self {
            stage: reading.stage.to_string(),
            period: reading.period().map(String::from),
            receiver: reading.receiver.to_string(),
            position: reading.spot.at.into(),
            height: reading.spot.height,
            metric: reading.metric,
            level_db: reading.level.0,
            limit_db: judgement.map(|judgement| judgement.limit_db),
            judged_db: judgement.map(|judgement| judgement.judged_db),
            margin_db: judgement.map(Judgement::margin_db),
            verdict: judgement.map(|judgement| if judgement.exceeds() { Verdict::Exceeds } else { Verdict::Meets }),
            contributions: reading.contributions.iter().map(|(source, level)| (source.to_string(), level.0)).collect(),
        }
    }
}
