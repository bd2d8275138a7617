//! The scenario's text as checked values.
//!
//! [`document`] parses the TOML. A [`record`] is a table whose values have passed the [`check`] of their [`key`], and
//! [`typed`] converts those values. [`date`] and [`period`] read the two kinds of value that people spell in many ways.

pub mod check;
pub mod date;
pub mod document;
pub mod key;
pub mod period;
pub mod record;
pub mod typed;
