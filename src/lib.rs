//! Noise maps and blasting plans for tunnel and construction sites.
//!
//! Load a [`Scenario`], run it, and read the [`Results`]:
//!
//! ```
//! use yamabiko::{Metric, Output, RunOptions, Scenario};
//!
//! let scenario = Scenario::load("scenarios/machines.toml")?;
//! # let folder = tempfile::tempdir()?;
//! let mut options = RunOptions::new(folder.path());
//! options.outputs = vec![Output::Receivers];
//! let results = scenario.run(&options)?;
//! assert!(results.receivers.iter().any(|level| level.metric == Metric::La5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A scenario may come from a stranger, so loading one cuts GDAL off from the network and from databases for the rest
//! of the process.

#![warn(missing_docs)]

mod acoustics;
mod bundled_data;
mod choice;
pub mod cli;
mod digest;
mod engine;
mod error;
#[cfg(fuzzing)]
pub mod fuzz;
mod input;
mod job;
mod language;
mod model;
mod offline;
mod output;
mod site;
mod study;

use std::path::Path;
use std::time::{Duration, Instant};

pub use error::{Error, Result};
pub use job::options::{Output, RunOptions};
pub use model::metric::Metric;

/// A scenario with every input read and judged.
pub struct Scenario {
    inputs: model::inputs::Inputs,
    warnings: Vec<String>,
    reading_time: Duration,
}

/// What a run found. The maps are in its output folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// The rows of `receivers.csv`, unrounded. A shard has none.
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
    /// The id of a receiver, a boundary or a building.
    pub receiver: String,
    /// Easting and northing of the place where it is loudest, m.
    pub position: [f64; 2],
    /// Height of that place above the ground, m.
    pub height: f64,
    /// What is measured.
    pub metric: Metric,
    /// The level, dB.
    pub level_db: f64,
    /// The limit that leaves it the least margin, dB.
    pub limit_db: Option<f64>,
    /// Each source's id and level in dB, loudest first.
    pub contributions: Vec<(String, f64)>,
}

impl Scenario {
    /// Reads a scenario and all the files that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let start = Instant::now();
        let inputs = job::reading::load(path.as_ref())?;
        Ok(Self { warnings: in_english(&inputs.warnings), inputs, reading_time: start.elapsed() })
    }

    /// What may make the results less sure than they look.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// Computes what is not yet current in the output folder, and writes it there.
    pub fn run(&self, options: &RunOptions) -> Result<Results> {
        let outcome = job::run(&self.inputs, self.reading_time, options, &())?;
        let level = |reading: study::levels::receiver_levels::Reading| ReceiverLevel {
            stage: reading.stage.to_string(),
            receiver: reading.receiver.to_string(),
            position: reading.spot.at.into(),
            height: reading.spot.height,
            metric: reading.metric,
            level_db: reading.level.0,
            limit_db: reading.limit_db(),
            contributions: reading.contributions.iter().map(|(source, level)| (source.to_string(), level.0)).collect(),
        };
        Ok(Results {
            receivers: outcome.readings.into_iter().map(level).collect(),
            warnings: in_english(&outcome.log.warnings),
        })
    }
}

fn in_english(warnings: &[language::Phrase]) -> Vec<String> {
    warnings.iter().map(|warning| warning.with_remedy().english()).collect()
}
