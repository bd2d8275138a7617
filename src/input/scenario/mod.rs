//! Scenario text to stages of checked items.
//!
//! [`vocabulary`] declares every key. [`syntax`] parses the TOML and checks its values against those keys, which gives
//! records. [`build`] turns the records into the stages of the model. [`gis`] offers the same keys to QGIS and other
//! editors, and writes their changes back into the text.

pub mod build;
pub mod gis;
pub mod syntax;
pub mod vocabulary;
