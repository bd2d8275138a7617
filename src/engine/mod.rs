//! How much of a source's energy reaches each place. The engine knows geometry alone, never emissions.
//!
//! A [`Transfer`] is the costly part: distance, screening, ground and air, integrated over the source. A [`Pattern`] is a
//! cheap gain by direction that multiplies it, and [`Reflections`] are added to their product. [`exact`] computes them
//! for one receiver, plainly, and [`tuned`] for a tile of the grid, quickly. [`Engine`] gives fields by either.
//! Both find side paths with [`diffraction`].

pub mod diffraction;
pub mod exact;
pub mod pattern;
pub mod reflections;
pub mod transfer;
pub mod tuned;

use std::sync::Arc;

use ndarray::{Array2, Zip};
use rayon::prelude::*;

use crate::site::grid::Grid;
use crate::site::shape::Shape;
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
        crate::cancel::checkpoint();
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
    tuned: Option<(&'a tuned::Tables, tuned::Cells)>,
}

/// A factor at every cell of a tile.
#[derive(Clone)]
pub struct Field {
    pub values: Arc<Array2<f32>>,
    /// For each sector, a fingerprint of the obstacles that it depends on; empty if the field can only be computed whole.
    pub hashes: Vec<tuned::SectorHash>,
}

impl Engine {
    /// The engine for a site. It shares the tables of the terrain with the `last` engine, if that had the same terrain.
    pub fn new(site: Arc<Site>, exact: bool, last: Option<&Engine>) -> Self {
        let alike =
            last.filter(|last| Arc::ptr_eq(&last.site.terrain, &site.terrain)).and_then(|last| last.tuned.as_ref());
        Self { tuned: (!exact).then(|| tuned::Tables::new(&site, alike)), site }
    }

    /// Makes ready for receivers `height` above the ground at the centres of `grid`.
    pub fn tile(&self, grid: Grid, height: f64, accuracy: tuned::Accuracy) -> Tile<'_> {
        let tuned = self.tuned.as_ref().map(|tables| (tables, tuned::Cells::new(&self.site, grid, height, accuracy)));
        Tile { site: &self.site, grid, height, tuned }
    }

    /// Each of some factors at some spots, of which neighbours should follow one another. A value inside a building means
    /// nothing.
    pub fn along(&self, factors: &[&Factor], spots: &[Spot], accuracy: tuned::Accuracy) -> Vec<Vec<f32>> {
        let exactly =
            |factor: &&Factor| spots.par_iter().map(|&spot| factor.at(&self.site, spot, None) as f32).collect();
        match &self.tuned {
            Some(tables) => tables.along(&self.site, factors, spots, accuracy),
            None => factors.iter().map(exactly).collect(),
        }
    }
}

impl Tile<'_> {
    /// Whether a factor's field is likely to save work later, as an `earlier` one.
    pub fn is_worth_keeping(&self, factor: &Factor) -> bool {
        let is_costly = |transfer: &Transfer| {
            !(matches!(transfer.shape, Shape::Point(_)) && self.site.obstacles.walls().is_empty())
        };
        self.tuned.is_some() && matches!(factor, Factor::Transfer(transfer) if is_costly(transfer))
    }

    /// `earlier` is the field of the same factor on the same ground, among other obstacles. The result depends neither on
    /// that nor on the number of threads.
    pub fn field(&self, factor: &Factor, earlier: Option<&Field>) -> Field {
        if let Some((tables, cells)) = &self.tuned {
            let (values, hashes) =
                tables.field(self.site, cells, factor, earlier.map(|field| (&*field.values, &field.hashes[..])));
            return Field { values: values.into(), hashes };
        }
        let mut values = Array2::zeros(self.grid.shape());
        Zip::indexed(&mut values).par_for_each(|(row, column), value| {
            *value = factor.at(self.site, Spot { at: self.grid.centre(row, column), height: self.height }, None) as f32;
        });
        Field { values: values.into(), hashes: Vec::new() }
    }
}
