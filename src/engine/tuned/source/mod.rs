//! S

pub mod lattice;
pub mod patterns;
pub mod piece;
pub mod subdivision;
