//! The ground's elevation: a raster of the natural ground, and the earthworks laid over it.
//!
//! The natural ground is a [`Dem`], whose [`holes`] are filled beforehand. A raster cannot hold the edge of a [`Pad`],
//! so `earthworks.rs` keeps pads as outlines, `face.rs` adds their slopes, and [`Terrain::elevation`] is exact;
//! `squares.rs` keeps it quick. Where the ground folds off the raster's own lines, [`creases`] tell a path where to look.
//! [`drape`] lays a line on the ground as straight pieces.

pub mod creases;
mod dem;
pub mod drape;
mod earthworks;
mod face;
pub mod holes;
mod squares;

use std::sync::{Arc, OnceLock};

use geo::{Coord, Line, Rect};
use ndarray::{Array2, Zip};

use super::grid::{Grid, bounds, grown};
use creases::Creases;
pub use dem::Dem;
use earthworks::Earthworks;
pub use earthworks::Pad;

/// The widest cells of a raster of ground that has pads, m.
pub const COARSEST_UNDER_PADS: f64 = 5.0;

/// The ground everywhere.
#[derive(Default)]
pub struct Terrain {
    /// The natural ground; None if it is level at 0.
    dem: Option<Arc<Dem>>,
    earthworks: Earthworks,
    creases: OnceLock<Creases>,
}

impl Terrain {
    pub fn natural(dem: Dem) -> Self {
        Self { dem: Some(Arc::new(dem)), ..Self::default() }
    }

    /// The natural ground with these pads. A later one lies over an earlier.
    pub fn with_pads<'a>(&self, pads: impl Iterator<Item = &'a Pad>) -> Self {
        let earthworks = Earthworks::new(pads, &|at| self.natural_elevation(at));
        Self { dem: self.dem.clone(), earthworks, creases: OnceLock::new() }
    }

    /// The natural ground's raster.
    pub fn dem(&self) -> Option<&Dem> {
        self.dem.as_deref()
    }

    /// The width of the raster's cells; 0 if there is no raster.
    pub fn cell(&self) -> f64 {
        self.dem().map_or(0.0, |dem| dem.grid.cell.x.max(dem.grid.cell.y))
    }

    pub fn earthworks(&self) -> &Earthworks {
        &self.earthworks
    }

    pub fn is_flat(&self) -> bool {
        self.dem.is_none() && self.earthworks.is_empty()
    }

    pub fn natural_elevation(&self, at: Coord) -> f64 {
        self.dem().map_or(0.0, |dem| dem.elevation(at))
    }

    pub fn elevation(&self, at: Coord) -> f64 {
        self.earthworks.elevation(at, self.natural_elevation(at))
    }

    pub fn creases(&self) -> &Creases {
        self.creases.get_or_init(|| Creases::new(self.earthworks.folds(), &|at| self.elevation(at)))
    }

    /// The ground at the centres of a raster's cells, as finely as its pads ask; None if it is flat.
    pub fn raster(&self) -> Option<Arc<Dem>> {
        let corners = self.earthworks.extents().flat_map(|extent| [extent.min(), extent.max()]);
        let Some(worked) = bounds(corners) else { return self.dem.clone() };
        let mut dem = self.dem().map_or_else(|| level_round(worked), |dem| dem.refined(COARSEST_UNDER_PADS));
        Zip::indexed(&mut dem.elevations).for_each(|(row, column), z| {
            *z = self.earthworks.elevation(dem.grid.centre(row, column), f64::from(*z)) as f32;
        });
        Some(Arc::new(dem))
    }

    /// The mean elevation along some segments, by the midpoint rule.
    pub fn mean_along(&self, segments: impl Iterator<Item = Line>) -> f64 {
        let mut sum = 0.0;
        let mut total = 0.0;
        for segment in segments {
            let length = super::segment::length(segment.delta());
            let steps = length.ceil().clamp(1.0, 1000.0);
            let at = |step: usize| self.elevation(segment.start + segment.delta() * ((step as f64 + 0.5) / steps));
            sum += (0..steps as usize).map(at).sum::<f64>() * length / steps;
            total += length;
        }
        sum / total.max(f64::MIN_POSITIVE)
    }
}

/// A raster of level ground round the `worked` extent. That is enough on flat ground, since the ground beyond a raster
/// goes on at its edge's elevation.
fn level_round(worked: Rect) -> Dem {
    let cell = (worked.width().max(worked.height()) / 2000.0).max(COARSEST_UNDER_PADS / 2.0);
    let grid = Grid::snapped(grown(worked, 4.0 * cell), cell);
    Dem { grid, elevations: Array2::zeros(grid.shape()) }
}
