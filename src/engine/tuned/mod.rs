//! The tuned engine: the method of [`super::exact`] at a nearly constant cost a path.
//!
//! The grid is cut into [`blocks`] of eight cells, one to each vector lane. [`split`] descends a tree of ever smaller
//! [`piece`]s of a source, taking along only the blocks that need the finer piece. For one piece, [`sweep`] sorts those
//! blocks into sectors. In each sector a [`fan`] of rays notes where the terrain may screen, and [`paths`] then follows
//! eight paths at once: their [`relief`] and [`crests`], the [`walls`] that they cross and the [`ground`] beneath them. [`papers`] prices
//! what it finds; or [`iso`] does, for a [`taut`] string over it all and the [`lateral`] paths.
//!
//! With side paths, [`sides`] takes the place of plain [`screening`]: it looks at the [`corners`] too, and finds the [`ways`]
//! round each screen's [`outline`]. For [`reflections`] all of this is done again from the source's image in each mirror,
//! through a [`window`] that unfolds the site, and [`bounce`] prices the mirror.
//!
//! No operation is fused or approximated by the processor, so every instruction set gives the same bits.

mod blocks;
mod bounce;
mod corners;
mod course;
mod crests;
mod fan;
mod ground;
mod iso;
pub mod lanes;
mod lateral;
mod outline;
mod papers;
mod patches;
mod paths;
mod patterns;
mod piece;
mod reflections;
mod relief;
mod screening;
mod sides;
mod sight;
mod split;
mod sweep;
mod taut;
mod walls;
mod ways;
mod wedge;
mod window;

use std::sync::OnceLock;

use ndarray::Array2;

use super::Factor;
use super::transfer::Law;
use crate::site::Site;
use crate::site::grid::Grid;
use blocks::Blocks;
use patches::Patches;

/// The standard counts every bump that cuts the sight line, and so also the bulge within a wider patch than this, m.
const COARSEST_FOR_ISO: f64 = 20.0;

/// A site's terrain and formulas, laid out for vector loads.
pub struct Tables {
    /// For the papers' method, and for the standard.
    patches: [OnceLock<Option<Patches>>; 2],
    ground: ground::GroundTables,
    air: Option<ground::AirTable>,
    outlines: Option<outline::Outlines>,
    bundles: OnceLock<lateral::Bundles>,
}

impl Tables {
    pub fn new(site: &Site) -> Self {
        Self {
            patches: Default::default(),
            ground: ground::GroundTables::new(&site.cover),
            air: site.air.as_ref().map(ground::AirTable::new),
            outlines: site.screens.as_ref().map(outline::Outlines::of_all),
            bundles: OnceLock::new(),
        }
    }

    fn bundles(&self, site: &Site) -> &lateral::Bundles {
        self.bundles.get_or_init(|| lateral::Bundles::new(site))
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
        Self { site, tables, blocks: Blocks::new(site, grid, height) }
    }

    fn patches(&self, law: Law) -> Option<&'a Patches> {
        let is_refined = law.iso.is_some() && self.site.terrain.cell() > COARSEST_FOR_ISO;
        let coarsest = if is_refined { COARSEST_FOR_ISO } else { f64::INFINITY };
        self.tables.patches[usize::from(is_refined)].get_or_init(|| Patches::new(&self.site.terrain, coarsest)).as_ref()
    }

    pub fn field(&self, factor: &Factor) -> Array2<f32> {
        let blocks: Vec<_> = self.blocks.all.iter().collect();
        self.blocks.to_raster(&match factor {
            Factor::Transfer(transfer) => split::integrate(self, transfer, None, &blocks, &|_| Default::default()),
            Factor::Pattern(pattern) => patterns::gains(self, pattern, &blocks),
            Factor::Reflections(reflections) => reflections::sum(self, reflections, &blocks),
        })
    }
}
