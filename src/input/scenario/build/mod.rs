//! Checked records to the stages of the model.
//!
//! [`tables`] expands the tables that name a file, and applies a stage's [`changes`], which [`stages`], [`schedule`] and
//! [`measures`] read. [`items`] and [`structures`] turn records into the model, and [`links`] checks that they fit
//! together. [`assembly`] does all that for each stage. [`propagation`] and [`presentation`] read the settings.

pub mod assembly;
pub mod changes;
pub mod items;
pub mod links;
pub mod measures;
pub mod overrides;
pub mod presentation;
pub mod propagation;
pub mod schedule;
pub mod stages;
pub mod structures;
pub mod tables;
