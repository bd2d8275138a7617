//! Levels from emissions, with each factor computed once.
//!
//! [`batch`] computes them over the grid, where a [`tally`] adds up the [`fields`], and a [`spot_check`] compares a few cells
//! with the exact engine. [`receiver_levels`] computes them at the [`receivers`], each with its [`judgement`], and
//! [`scatter`] says how single blasts lie about them. Those levels, and the search along a [`boundary`], are sums over the
//! matrix of [`transfers`].

pub mod batch;
pub mod boundary;
pub mod fields;
pub mod judgement;
pub mod reading;
pub mod receiver_levels;
pub mod receivers;
pub mod scatter;
pub mod scene;
pub mod spot_check;
mod tally;
pub mod transfers;
