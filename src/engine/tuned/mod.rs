//! The tuned engine: the method of [`super::exact`] at a nearly constant cost a path.
//!
//! The grid is cut into [`blocks`] of eight cells, one to each vector lane. [`split`] descends a tree of ever smaller
//! [`piece`]s of a source, taking along only the blocks that need the finer piece. For one piece, [`sweep`] sorts those
//! blocks into sectors. In each sector a [`fan`] of rays notes where the terrain may screen, and [`paths`] then follows
//! eight paths at once: their [`relief`] and [`crests`], the [`walls`] that they cross and the [`ground`] beneath them. [`papers`] prices
//! what it finds.
//!
//! No operation is fused or approximated by the processor, so every instruction set gives the same bits.

mod blocks;
mod course;
mod crests;
mod fan;
mod ground;
pub mod lanes;
mod papers;
mod patches;
mod paths;
mod patterns;
mod piece;
mod relief;
mod sight;
mod split;
mod sweep;
mod walls;
mod wedge;

use ndarray::Array2;

use super::Factor;
use crate::site::Site;
use crate::site::grid::Grid;
use blocks::Blocks;

/// A site's terrain and formulas, laid out for vector loads.
pub struct Tables {
    patches: Option<patches::Patches>,
    ground: ground::GroundTables,
    air: Option<ground::AirTable>,
}

impl Tables {
    pub fn new(site: &Site) -> Self {
        Self {
            patches: patches::Patches::new(&site.terrain),
            ground: ground::GroundTables::new(&site.cover),
            air: site.air.as_ref().map(ground::AirTable::new),
        }
    }
}

/// One tile of the grid on one site.
pub struct Tile<'a> {
    site: &'a Site,
    tables: &'a Tables,
    blocks: Blocks,
}

impl<'a> Tile<'a> {
    pub fn new(site: &'a Site, tables: &'a Tables, grid: Grid, height: f64) -> Self {
        Self { site, tables, blocks: Blocks::new(&site.terrain, grid, height) }
    }

    pub fn field(&self, factor: &Factor) -> Array2<f32> {
        self.blocks.to_raster(&match factor {
            Factor::Transfer(transfer) => split::integrate(self, transfer),
            Factor::Pattern(pattern) => patterns::gains(self, pattern),
        })
    }
}
