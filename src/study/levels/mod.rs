//! Levels from emissions, with each factor computed once.
//!
//! [`batch`] computes them over the grid, where a [`tally`] adds up the [`fields`], and a [`spot_check`] compares a few cells
//! with the exact engine. [`receiver_levels`] computes them at the [`receivers`], each with its [`judgement`], and
//! [`scatter`] says how single blasts lie about them. Along a boundary, [`fast_levels`] finds the [`local_maxima`] that
//! are then computed exactly.

pub mod batch;
pub mod fast_levels;
pub mod fields;
pub mod judgement;
mod local_maxima;
pub mod reading;
pub mod receiver_levels;
pub mod receivers;
pub mod scatter;
pub mod scene;
pub mod spot_check;
mod tally;
