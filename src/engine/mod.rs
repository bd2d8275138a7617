//! How much of a source's energy reaches each place. The engine knows geometry alone, never emissions.
//!
//! A [`Transfer`] is the costly part: distance, screening, ground and air, integrated over the source. A [`Pattern`] is a
//! cheap gain by direction that multiplies it, and [`Reflections`] are added to their product. [`exact`] computes them
//! for one receiver, plainly, and [`tuned`] for a tile of the grid, quickly. [`Engine`] gives fields by either.

pub mod exact;
pub mod pattern;
pub mod reflections;
pub mod transfer;
pub mod tuned;

use std::sync::Arc;

use ndarray::{Array2, Zip};

use crate::site::grid::Grid;
use crate::site::{Site, Spot};
use pattern::Pattern;
use reflections::Reflections;
use transfer::Transfer;

/// One factor of the energy that arrives from a source.
#[derive(Clone, Debug, PartialEq)]
pub enum Factor {
    Transfer(Transfer),
    Pattern(Pattern),
    Reflections(Reflections),
}

impl Factor {
    /// The factor at one receiver, by the exact method. `facade` is the id of the building that it stands for.
    pub fn at(&self, site: &Site, receiver: Spot, facade: Option<&str>) -> f64 {
        match self {
            Factor::Transfer(transfer) => {
                exact::pieces(site, transfer, None, receiver).iter().map(exact::Piece::energy).sum()
            }
            Factor::Pattern(pattern) => pattern.gain(&site.terrain, receiver),
            Factor::Reflections(reflections) => reflections.at(site, receiver, facade),
        }
    }
}

/// Computes fields on one site.
pub struct Engine {
    site: Arc<Site>,
    /// None for the exact engine.
    tuned: Option<tuned::Tables>,
}

/// An engine made ready for one tile of the grid.
pub struct Tile<'a> {
    site: &'a Site,
    grid: Grid,
    height: f64,
    tuned: Option<tuned::Tile<'a>>,
}

impl Engine {
    pub fn new(site: Arc<Site>, exact: bool) -> Self {
        Self { tuned: (!exact).then(|| tuned::Tables::new(&site)), site }
    }

    /// Makes ready for receivers `height` above the ground at the centres of `grid`.
    pub fn tile(&self, grid: Grid, height: f64) -> Tile<'_> {
        let tuned = self.tuned.as_ref().map(|tables| tuned::Tile::new(&self.site, tables, grid, height));
        Tile { site: &self.site, grid, height, tuned }
    }
}

impl Tile<'_> {
    /// The factor at every cell. It does not depend on the number of threads.
    pub fn field(&self, factor: &Factor) -> Array2<f32> {
        if let Some(tuned) = &self.tuned {
            return tuned.field(factor);
        }
        let mut field = Array2::zeros(self.grid.shape());
        Zip::indexed(&mut field).par_for_each(|(row, column), value| {
            *value = factor.at(self.site, Spot { at: self.grid.centre(row, column), height: self.height }, None) as f32;
        });
        field
    }
}
