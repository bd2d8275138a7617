//! D

pub mod lateral_hull;
pub mod side_paths;
