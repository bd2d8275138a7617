//! Scenario text to stages of checked items.
//!
//! [`document`] parses the text into values. [`vocabulary`] lists every key with its [`kind`]; a [`record`] is a table
//! checked against that list, and [`schema`] is the same list for editors. [`tables`] expands the tables that name a file
//! and applies a stage's changes, which [`stages`] reads. [`items`] turns records into the model, and [`links`] checks
//! that they fit together.

pub mod document;
mod items;
pub mod kind;
mod links;
pub mod record;
pub mod schema;
pub mod stages;
pub mod tables;
pub mod vocabulary;
