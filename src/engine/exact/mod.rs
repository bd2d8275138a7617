//! The reference engine: the method as written, one receiver at a time.
//!
//! [`path`] finds the [`edges`] of walls and the terrain's [`profile`] between two points, and its [`price`] is that of
//! the [`papers`], or that of [`iso`] for a [`taut`] string over them. [`split`] lays pieces over a source as one receiver sees it, and [`quadrature`] decides where more are needed.

pub mod edges;
pub mod iso;
pub mod papers;
pub mod path;
pub mod price;
pub mod profile;
mod quadrature;
mod split;
mod taut;

pub use quadrature::Piece;
pub use split::pieces;
