//! The questions that users ask of a study, one to a file.

pub mod assessment;
pub mod bands;
pub mod calibration;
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
