//! The reference engine: the method as written, one receiver at a time.
//!
//! From a source down to one path:
//!
//! - [`pieces`] (`split.rs`) divides a line, area, mouth or wall into point sources, as one receiver sees it.
//!   `quadrature.rs` adds pieces until their sum converges.
//! - [`path`] traces the path from one piece, or from its image source, to the receiver. It collects the terrain's
//!   [`profile`] and the diffracting [`edges`] of walls.
//! - [`attenuation`] turns that path into decibels: by the [`papers`]' method, or by [`iso`] (ISO 9613-2), which takes
//!   its path over the top from `over_the_top.rs`. Each of the two has its own screening, ground effect and reflection.
//!
//! Side paths, for lateral diffraction, are found by [`crate::engine::diffraction`]. The formulas themselves are in
//! [`crate::acoustics`].

pub mod attenuation;
pub mod edges;
pub mod iso;
pub mod over_the_top;
pub mod papers;
pub mod path;
pub mod profile;
mod quadrature;
mod split;

pub use quadrature::Piece;
pub use split::pieces;
