//! What the QGIS plugin and other editors need of a scenario.
//!
//! [`schema`] gives the keys as a JSON Schema, [`drawn`] lists the items as layers, and [`editing`] writes changes back.

pub mod drawn;
pub mod editing;
pub mod schema;
