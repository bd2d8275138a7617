//! The place: terrain, ground cover and obstacles, and what a path between two points meets of them.
//!
//! Positions are `Coord`s of easting and northing in the scenario's CRS.

pub mod cover;
pub mod grid;
mod index;
pub mod obstacles;
pub mod segment;
pub mod shape;
pub mod structures;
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

impl Site {
    /// The buildings and enclosures that a spot is inside.
    pub fn enclosing(&self, spot: Spot) -> Vec<usize> {
        self.obstacles.enclosing(&self.terrain, spot)
    }
}

/// A position with its height above the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub at: geo::Coord,
    pub height: f64,
}

/// How high something is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Altitude {
    AboveGround(f64),
    Elevation(f64),
}

impl Spot {
    pub fn elevation(self, terrain: &Terrain) -> f64 {
        terrain.elevation(self.at) + self.height
    }
}

impl Altitude {
    /// The spot at this altitude over a position. What would be buried lies on the ground, which is the louder (ours).
    pub fn over(self, terrain: &Terrain, at: geo::Coord) -> Spot {
        match self {
            Altitude::AboveGround(height) => Spot { at, height },
            Altitude::Elevation(elevation) => Spot { at, height: (elevation - terrain.elevation(at)).max(0.0) },
        }
    }
}
