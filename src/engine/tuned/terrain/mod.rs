//! T

pub mod crests;
pub mod fan;
pub mod patches;
pub mod relief;
pub mod traversal;
