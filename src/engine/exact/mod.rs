//! The reference engine: the method as written, one receiver at a time.
//!
//! [`path`] finds the [`edges`] of walls and the terrain's [`profile`] between two points, and [`papers`] prices what it
//! finds. [`split`] lays pieces over a source as one receiver sees it, and [`quadrature`] decides where more are needed.

pub mod edges;
pub mod papers;
pub mod path;
mod profile;
mod quadrature;
mod split;

pub use quadrature::Piece;
pub use split::pieces;
