//! The reference engine: the method as written, one receiver at a time.
//!
//! [`path`] finds the [`edges`] of walls and the terrain's [`profile`] between two points, and its [`attenuation`] is that of
//! the [`papers`], or that of [`iso`] for a [`over_top`] string over them. [`split`] lays pieces over a source as one receiver sees it, and [`quadrature`] decides where more are needed.

pub mod attenuation;
pub mod edges;
pub mod iso;
mod over_the_top;
pub mod papers;
pub mod path;
pub mod profile;
mod quadrature;
mod split;

pub use quadrature::Piece;
pub use split::pieces;
