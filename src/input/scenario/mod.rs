//! Scenario text to stages of checked items.
//!
//! [`document`] parses the text into values. [`vocabulary`] declares every [`key`], and [`schema`] is the same list for
//! editors. A [`record`] is a table whose values have passed their [`check`], and gives them [`typed`]. [`tables`] expands
//! the tables that name a file and applies a stage's [`changes`], which [`stages`] reads. [`items`] and [`structures`] turn
//! records into the model, and [`links`] checks that they fit together.

pub mod changes;
pub mod check;
pub mod document;
mod items;
pub mod key;
pub mod links;
mod period;
pub mod record;
mod schedule;
pub mod schema;
pub mod stages;
mod structures;
pub mod tables;
mod typed;
pub mod vocabulary;
