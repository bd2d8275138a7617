//! The questions that users ask of a study, one to a file.
//!
//! - Summaries: [`assessment`] tabulates each receiver's worst stage, and [`by_sources`] that of each set of
//!   sources. [`verdict`] picks the breaches and governing
//!   readings, [`exposure`] measures what lies above a limit, and [`models`] names the models behind a map.
//! - One level in detail: [`explain`] lists its [`terms`], its octave [`bands`] and its [`path_contributions`].
//! - Design: [`hoarding`] finds a barrier's lowest height, and [`stretches`] goes on to a height for each stretch.
//!   [`plan`] finds the largest charges.
//! - [`calibration`] fits a site's offset to measured blasts, and [`cut`] computes a vertical section.

pub mod assessment;
pub mod bands;
pub mod by_sources;
pub mod calibration;
mod cases;
pub mod cut;
pub mod explain;
pub mod exposure;
pub mod hoarding;
pub mod models;
pub mod path_contributions;
pub mod plan;
pub mod stretches;
mod terms;
pub mod verdict;
