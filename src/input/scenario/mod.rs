//! Scenario text to stages of checked items.
//!
//! [`document`] parses the text into values. [`vocabulary`] declares every [`key`], and [`schema`] is the same list for
//! editors. A [`record`] is a table whose values have passed their [`check`], and gives them [`typed`]. [`tables`] expands
//! the tables that name a file and applies a stage's [`changes`], which [`stages`] and [`measures`] read. [`items`] and [`structures`] turn
//! records into the model, and [`links`] checks that they fit together. [`assembly`] does all that for each stage. For a GIS,
//! [`drawn`] lists the items as layers, and [`editing`] writes their changes back.

pub mod assembly;
mod changes;
pub mod check;
mod date;
pub mod document;
pub mod drawn;
pub mod editing;
mod items;
pub mod key;
mod links;
mod measures;
mod period;
pub mod record;
mod schedule;
pub mod schema;
mod stages;
mod structures;
pub mod tables;
pub mod typed;
pub mod vocabulary;
