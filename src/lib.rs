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
//! [`Scenario::set`] changes a key, and [`Scenario::levels`] and [`Scenario::level_at`] give levels without writing files.
//!
//! A scenario may come from a stranger, so loading one cuts GDAL off from the network and from databases for the rest
//! of the process.

#![warn(missing_docs)]

mod acoustics;
mod bundled_data;
mod cancel;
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
mod library;
mod model;
mod offline;
mod output;
mod progress;
mod site;
mod study;

pub use error::{Error, Result};
pub use job::options::{Output, RunOptions};
pub use library::results::{ReceiverLevel, Results, Verdict};
pub use library::scenario::Scenario;
pub use model::metric::Metric;

/// The manual's sweep in Rust is compiled and run as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/scripting.md")]
struct Scripting;
