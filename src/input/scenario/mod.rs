//! Scenario text to stages of checked items.
//!
//! [`document`] parses the text into values. [`vocabulary`] declares every [`key`], and [`schema`] is the same list for
//! editors. A [`record`] is a table whose values have passed their [`check`], and gives them [`typed`]. [`tables`] expands
//! the tables that name a file and applies a stage's [`changes`], which [`stages`] and [`measures`] read. [`items`] and [`structures`] turn
//! records into the model, and [`links`] checks that they fit together. [`assembly`] does all that for each stage. For a GIS,
//! [`drawn`] lists the items as layers, and [`editing`] writes their changes back.

pub mod build;
pub mod gis;
pub mod syntax;
pub mod vocabulary;
