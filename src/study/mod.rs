//! Computing with the model, and the questions that are asked of it.
//!
//! [`emission`] turns a stage's sources into levels at 1 m and the engine's factors. [`levels`] multiplies the two into
//! levels on the grid and at receivers. [`answers`] builds tables, explanations, blasting plans and barrier heights on
//! those levels. [`cautions`] warns of what may mislead, and [`validation`] sets published figures beside ours.

pub mod answers;
pub mod cautions;
pub mod emission;
pub mod levels;
pub mod validation;
