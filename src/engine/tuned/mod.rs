//! The tuned engine: the method of [`super::exact`] at a nearly constant cost a path.
//!
//! The grid is cut into [`blocks`] of eight cells, one to each vector lane, and the [`compass`] sorts those into sectors
//! round a source. A sector is computed only if the obstacles that have an [`influence`] on it have changed. [`split`]
//! descends a tree of ever smaller [`piece`]s of the source, taking along only the blocks that need the finer piece and
//! that the [`lattice`] cannot spare.
//!
//! For the [`sweep`] of one piece, a [`fan`] of rays notes where the terrain may screen, and [`paths`] then follows eight
//! paths at once: their [`relief`] and [`crests`], the [`walls`] that they cross and the [`ground`] beneath them.
//! [`papers`] prices what it finds; or [`iso`] does, for a [`taut`] string over it all and the [`lateral`] paths.
//!
//! With side paths, [`sides`] takes the place of plain [`screening`]: it looks at the [`corners`] too, and finds the [`ways`]
//! round each screen's [`outline`]. For [`reflections`] all of this is done again from the source's image in each mirror,
//! through a [`window`] that unfolds the site, and [`bounce`] prices the mirror.
//!
//! No operation is fused or approximated by the processor, so every instruction set gives the same bits.

mod blocks;
mod bounce;
mod compass;
mod corners;
mod course;
mod crests;
mod fan;
mod ground;
mod influence;
mod iso;
pub mod lanes;
mod lateral;
mod lattice;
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

use std::sync::{Arc, OnceLock};

use ndarray::Array2;
use rayon::prelude::*;

use super::Factor;
use super::transfer::Transfer;
use crate::digest::Digest;
use crate::site::grid::Grid;
use crate::site::segment::length;
use crate::site::{Site, Spot};
use blocks::Blocks;
use compass::Compass;
pub use influence::Mark;
use influence::{Groups, Influence, Seen};
use lanes::{LANES, Row};
use patches::Patches;
use split::Source;

/// The corners of the blocks follow a source's shadows if a grid's cells are no wider than this, m.
const COARSEST_FOR_A_LATTICE: f64 = 2.5;
/// Places along a line share a block if they lie this near to its first, m.
const LONGEST_BLOCK: f64 = 16.0;

/// A site's terrain and formulas, laid out for vector loads.
pub struct Tables {
    /// None for flat ground.
    patches: Arc<OnceLock<Option<Patches>>>,
    ground: ground::GroundTables,
    air: Option<ground::AirTable>,
    outlines: Option<outline::Outlines>,
    bundles: OnceLock<lateral::Bundles>,
    groups: OnceLock<Groups>,
}

/// The blocks of one tile of the grid, and of its lattice.
pub struct Cells {
    blocks: Blocks,
    corners: OnceLock<Option<Blocks>>,
}

/// Some blocks on one site.
#[derive(Clone, Copy)]
struct Tile<'a> {
    site: &'a Site,
    tables: &'a Tables,
    blocks: &'a Blocks,
    /// None if every obstacle is there.
    seen: Option<&'a Seen<'a>>,
}

impl Cells {
    pub fn new(site: &Site, grid: Grid, height: f64) -> Self {
        Self { blocks: Blocks::new(site, grid, height).sparing_indoors(site), corners: OnceLock::new() }
    }

    fn corners(&self, site: &Site) -> Option<&Blocks> {
        let is_fine = self.blocks.grid.is_some_and(|grid| grid.cell.x.max(grid.cell.y) <= COARSEST_FOR_A_LATTICE);
        // Not under the lock: a thread that waits for its own work may take up another's, which needs them too.
        if self.corners.get().is_none() {
            let corners =
                self.blocks.corners().filter(|_| is_fine).map(|grid| Blocks::new(site, grid, self.blocks.height));
            self.corners.get_or_init(|| corners);
        }
        self.corners.get()?.as_ref()
    }
}

impl Tables {
    /// `alike` are those of a site with the same terrain.
    pub fn new(site: &Site, alike: Option<&Tables>) -> Self {
        Self {
            patches: alike.map_or_else(Arc::default, |alike| alike.patches.clone()),
            ground: ground::GroundTables::new(&site.cover),
            air: site.air.as_ref().map(ground::AirTable::new),
            outlines: site.screens.as_ref().map(outline::Outlines::of_all),
            bundles: OnceLock::new(),
            groups: OnceLock::new(),
        }
    }

    fn bundles(&self, site: &Site) -> &lateral::Bundles {
        self.bundles.get_or_init(|| lateral::Bundles::new(site))
    }

    /// A factor at some cells, with a mark for each sector of a transfer. `earlier` is the same factor among other
    /// obstacles, whose sectors are kept where their marks still hold.
    pub fn field(
        &self,
        site: &Site,
        cells: &Cells,
        factor: &Factor,
        earlier: Option<(&Array2<f32>, &[Mark])>,
    ) -> (Array2<f32>, Vec<Mark>) {
        let tile = Tile { site, tables: self, blocks: &cells.blocks, seen: None };
        let Factor::Transfer(transfer) = factor else {
            return (cells.blocks.to_raster(&tile.values(factor)), Vec::new());
        };
        let (mut values, known) = match earlier {
            Some((raster, marks)) => (cells.blocks.of_raster(raster), marks),
            None => (vec![Row::default(); cells.blocks.all.len()], &[][..]),
        };
        let marks = tile.update(transfer, cells, &mut values, known);
        (cells.blocks.to_raster(&values), marks)
    }

    /// A factor at some spots, of which neighbours should follow one another.
    pub fn along(&self, site: &Site, spots: &[Spot], factor: &Factor) -> Vec<f32> {
        let at_one_height = |mut spots: &[Spot]| {
            let mut groups = Vec::new();
            while let [first, ..] = spots {
                let count =
                    spots.iter().take(LANES).take_while(|spot| length(spot.at - first.at) <= LONGEST_BLOCK).count();
                groups.extend(spots.split_off(..count));
            }
            let values = Tile { site, tables: self, blocks: &Blocks::along(site, &groups), seen: None }.values(factor);
            Vec::from_iter(groups.iter().zip(values).flat_map(|(group, row)| row.into_iter().take(group.len())))
        };
        spots.par_chunk_by(|a, b| a.height == b.height).flat_map_iter(at_one_height).collect()
    }
}

impl<'a> Tile<'a> {
    fn patches(&self) -> Option<&'a Patches> {
        self.tables.patches.get_or_init(|| Patches::new(&self.site.terrain)).as_ref()
    }

    /// For all its blocks together.
    fn values(self, factor: &Factor) -> Vec<Row> {
        let blocks = Vec::from_iter(&self.blocks.all);
        match factor {
            Factor::Transfer(transfer) => {
                Source::new(self.site, transfer, None).integrate(self, &blocks, &|_| Row::default())
            }
            Factor::Pattern(pattern) => patterns::gains(&self, pattern, &blocks),
            Factor::Reflections(reflections) => reflections::sum(self, reflections, &blocks),
        }
    }

    /// Computes the `values` of each sector whose mark is not the `known` one, and gives the marks.
    fn update(self, transfer: &Transfer, cells: &Cells, values: &mut [Row], known: &[Mark]) -> Vec<Mark> {
        let (site, source) = (self.site, Source::new(self.site, transfer, None));
        // The standard's steps would hide between the corners.
        let corners = (source.is_split() && transfer.law.iso.is_none()).then(|| cells.corners(site)).flatten();
        let influence = Influence::new(self.tables.groups.get_or_init(|| Groups::new(site)), site, transfer);
        let compass = Compass::new(self.blocks, self.patches(), transfer.shape.centre());
        // A block's corners lie a little beyond its cells.
        let (radius, values) = (1.5 * self.blocks.radius, std::sync::Mutex::new(values));
        let compute = |(number, members): (usize, Vec<usize>)| {
            let blocks = members.iter().map(|&index| &self.blocks.all[index]);
            let (indoors, seen) =
                (Vec::from_iter(blocks.clone().map(|block| block.indoors)), influence.on(blocks, radius));
            // A sector deep inside a building sees none of its walls.
            let mark = seen.mark() ^ Digest::of_bytes(&indoors).short();
            if known.get(number) != Some(&mark) {
                let found = lattice::integrate(&source, Tile { seen: Some(&seen), ..self }, corners, &members);
                let mut values = values.lock().expect("nothing panics under this lock");
                members.into_iter().zip(found).for_each(|(index, row)| values[index] = row);
            }
            mark
        };
        compass
            .sectors(&Vec::from_iter(&self.blocks.all))
            .into_par_iter()
            .enumerate()
            .with_max_len(1)
            .map(compute)
            .collect()
    }
}
