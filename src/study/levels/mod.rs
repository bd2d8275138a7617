//! Levels from emissions, with each factor computed once.
//!
//! [`batch`] computes them over the grid, where a [`tally`] adds up the [`fields`]. The [`meter`] computes them at the
//! [`listeners`], each with its [`judgement`], and [`scatter`] says how single blasts lie about them. Along a boundary, the
//! [`scout`] finds the [`summits`] at which it listens.

pub mod batch;
pub mod fields;
pub mod judgement;
pub mod listeners;
pub mod meter;
pub mod scatter;
pub mod scene;
pub mod scout;
mod summits;
mod tally;
