//! The site: its terrain, ground cover and obstacles. [`crate::engine`] finds the paths through it.
//!
//! - [`terrain`] gives the ground's elevation, and [`cover`] its class or factor G, for the ground effect.
//! - [`structures`] are barriers and buildings as the scenario gives them. [`obstacles`] turns their top edges into
//!   straight walls, which screen.
//! - For lateral diffraction, `joints.rs` makes walls that touch meet in a vertex. For the papers' side paths,
//!   [`wall_graph`] then groups them into screens.
//! - For reflection, `faces.rs` merges the faces of walls into [`reflector`]s, which give the image sources.
//! - [`shape`] is the geometry of sources, and [`grid`] that of receivers and rasters.
//! - [`segment`] is plane geometry, and [`index`] an R-tree of segments.
//!
//! Positions are `Coord`s of easting and northing in the scenario's CRS.

pub mod cover;
mod faces;
pub mod grid;
pub mod index;
mod joints;
pub mod obstacles;
pub mod reflector;
pub mod segment;
pub mod shape;
pub mod structures;
pub mod terrain;
pub mod wall_graph;

use std::sync::Arc;

use crate::acoustics::air::Air;
use cover::Cover;
use grid::Grid;
use obstacles::Obstacles;
use reflector::Reflector;
use terrain::Terrain;
use wall_graph::Screens;

/// Everything that a transfer depends on but the source and the receiver.
pub struct Site {
    pub terrain: Arc<Terrain>,
    pub cover: Cover,
    pub obstacles: Obstacles,
    /// The screens that the papers' side paths go round; None if, by that method, sound passes over obstacles only.
    pub screens: Option<Screens>,
    pub reflectors: Vec<Reflector>,
    pub air: Option<Air>,
    /// The most that screening and ground take together, dB.
    pub cap_db: f64,
}

impl Site {
    /// Builds a site with its screens and reflectors. With `side_paths`, the obstacles must be joined
    /// ([`Obstacles::are_joined`]).
    pub fn new(
        terrain: Arc<Terrain>,
        cover: Cover,
        obstacles: Obstacles,
        air: Option<Air>,
        cap_db: f64,
        side_paths: bool,
    ) -> Self {
        let screens = if side_paths { Some(Screens::new(&obstacles, &terrain)) } else { None };
        let reflectors = faces::reflectors(&obstacles, screens.as_ref(), &terrain);
        Self { terrain, cover, obstacles, screens, reflectors, air, cap_db }
    }

    /// Whether sound may take more than one path from a source to a receiver.
    pub fn has_several_paths(&self) -> bool {
        self.obstacles.are_joined || !self.reflectors.is_empty()
    }

    /// The buildings and enclosures that a spot is inside.
    pub fn enclosing(&self, spot: Spot) -> Vec<usize> {
        self.obstacles.enclosing(&self.terrain, spot)
    }

    /// The rows and columns of the cells that lie inside a building or enclosure, `height` above the ground.
    pub fn indoors(&self, grid: Grid, height: f64) -> Vec<(usize, usize)> {
        let mut cells = Vec::new();
        for (_, body) in self.obstacles.bodies_in(grid.extent()) {
            let is_under_the_roof = |&(row, column): &(usize, usize)| {
                body.is_above(self.terrain.elevation(grid.centre(row, column)) + height)
            };
            cells.extend(body.outline.iter().flat_map(|part| grid.cells_inside(part)).filter(is_under_the_roof));
        }
        cells
    }
}

/// A position with its height above the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub at: geo::Coord,
    pub height: f64,
}

/// A vertical position: a height above the ground, or an elevation.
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
