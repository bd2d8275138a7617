//! The questions that users ask of a study, one to a file.

pub mod calibration;
pub mod explain;
pub mod exposure;
pub mod hoarding;
pub mod models;
pub mod plan;
pub mod strands;
mod terms;
pub mod verdict;
