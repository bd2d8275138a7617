//! Computing with the model, and the questions that are asked of it.
//!
//! [`emission`] turns a stage's sources into levels at 1 m and the engine's factors. [`levels`] multiplies them out, and
//! [`answers`] asks its questions of those levels. [`cautions`] says what may mislead, and [`validation`] sets published
//! figures beside ours.

pub mod answers;
pub mod cautions;
pub mod emission;
pub mod levels;
pub mod validation;
