//! The place: terrain, ground cover and obstacles, and what a path between two points meets of them.
//!
//! Positions are `Coord`s of easting and northing in the scenario's CRS.

pub mod cover;
pub mod grid;
pub mod holes;
pub mod obstacles;
pub mod segment;
pub mod shape;
pub mod terrain;

use std::sync::Arc;

use crate::acoustics::air::Air;
use cover::Cover;
use obstacles::Obstacles;
use terrain::Terrain;

/// Everything that a transfer depends on but the source and the receiver.
pub struct Site {
    pub terrain: Arc<Terrain>,
    pub cover: Cover,
    pub obstacles: Obstacles,
    pub air: Option<Air>,
    /// The most that screening and ground take together, dB.
    pub cap_db: f64,
}

/// A position with its height above the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub at: geo::Coord,
    pub height: f64,
}
