//! The tuned engine: the method of [`super::exact`] at a nearly constant cost a path.
//!
//! The grid is cut into [`packets`] of eight cells, one to each vector lane, and the [`layout`] sorts those into sectors
//! round a source. A sector is computed only if the obstacles that have an [`influence`] on it have changed. [`split`]
//! descends a tree of ever smaller [`piece`]s of the source, taking along only the packets that need the finer piece and
//! that the [`lattice`] cannot spare.
//!
//! For the [`sweep`] of one piece, a [`fan`] of rays notes where the terrain may screen, and [`paths`] then follows eight
//! paths at once: their [`relief`] and [`crests`], the [`walls`] that they cross and the [`ground`] beneath them.
//! [`papers`] prices what it finds; or [`iso`] does, for a [`over_top`] string over it all and the [`lateral`] paths.
//!
//! With side paths, [`sides`] takes the place of plain [`screening`]: it looks at the [`corners`] too, and finds the [`side_paths`]
//! round each screen's [`outline`]. For [`reflections`] all of this is done again from the source's image in each reflector,
//! through a [`view`] that unfolds the site, and [`reflection`] prices the reflector.
//!
//! No operation is fused or approximated by the processor, so every instruction set gives the same bits.

mod iso;
mod obstacles;
mod papers;
mod paths;
mod receivers;
mod reflection;
mod sight;
pub mod simd;
mod source;
mod sweep;
mod terrain;

use std::sync::{Arc, OnceLock};

use ndarray::Array2;
use rayon::prelude::*;

use super::Factor;
use super::transfer::Transfer;
use crate::digest::Digest;
use crate::site::grid::Grid;
use crate::site::segment::length;
use crate::site::{Site, Spot};
use iso::lateral_diffraction;
pub use obstacles::influence::SectorHash;
use obstacles::influence::{Groups, Influence, Seen};
use obstacles::outline;
use papers::ground_effect;
use receivers::packets::Packets;
use receivers::sectors::Sectors;
use simd::{LANES, Row};
use source::subdivision::Source;
use source::{lattice, patterns};
use terrain::patches::Patches;

/// The corners of the packets follow a source's shadows if a grid's cells are no wider than this, m.
const COARSEST_FOR_A_LATTICE: f64 = 2.5;
/// Places along a line share a packet if they lie this near to its first, m.
const LONGEST_PACKET: f64 = 16.0;

/// A site's terrain and formulas, laid out for vector loads.
pub struct Tables {
    /// None for flat ground.
    patches: Arc<OnceLock<Option<Patches>>>,
    ground: ground_effect::GroundTables,
    air: Option<ground_effect::AirTable>,
    outlines: Option<outline::Outlines>,
    bundles: OnceLock<lateral_diffraction::Bundles>,
    groups: OnceLock<Groups>,
}

/// The packets of one tile of the grid, and of its lattice.
pub struct Cells {
    packets: Packets,
    corners: OnceLock<Option<Packets>>,
}

/// Some packets on one site.
#[derive(Clone, Copy)]
struct Tile<'a> {
    site: &'a Site,
    tables: &'a Tables,
    packets: &'a Packets,
    /// None if every obstacle is there.
    seen: Option<&'a Seen<'a>>,
}

impl Cells {
    pub fn new(site: &Site, grid: Grid, height: f64) -> Self {
        Self { packets: Packets::new(site, grid, height).sparing_indoors(site), corners: OnceLock::new() }
    }

    fn corners(&self, site: &Site) -> Option<&Packets> {
        let is_fine = self.packets.grid.is_some_and(|grid| grid.cell.x.max(grid.cell.y) <= COARSEST_FOR_A_LATTICE);
        // Not under the lock: a thread that waits for its own work may take up another's, which needs them too.
        if self.corners.get().is_none() {
            let corners =
                self.packets.corners().filter(|_| is_fine).map(|grid| Packets::new(site, grid, self.packets.height));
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
            ground: ground_effect::GroundTables::new(&site.cover),
            air: site.air.as_ref().map(ground_effect::AirTable::new),
            outlines: site.screens.as_ref().map(outline::Outlines::of_all),
            bundles: OnceLock::new(),
            groups: OnceLock::new(),
        }
    }

    fn bundles(&self, site: &Site) -> &lateral_diffraction::Bundles {
        self.bundles.get_or_init(|| lateral_diffraction::Bundles::new(site))
    }

    /// A factor at some cells, with a hash for each sector of a transfer. `earlier` is the same factor among other
    /// obstacles, whose sectors are kept where their hashes still hold.
    pub fn field(
        &self,
        site: &Site,
        cells: &Cells,
        factor: &Factor,
        earlier: Option<(&Array2<f32>, &[SectorHash])>,
    ) -> (Array2<f32>, Vec<SectorHash>) {
        let tile = Tile { site, tables: self, packets: &cells.packets, seen: None };
        let Factor::Transfer(transfer) = factor else {
            return (cells.packets.to_raster(&tile.values(factor)), Vec::new());
        };
        let (mut values, known) = match earlier {
            Some((raster, hashes)) => (cells.packets.of_raster(raster), hashes),
            None => (vec![Row::default(); cells.packets.all.len()], &[][..]),
        };
        let hashes = tile.update(transfer, cells, &mut values, known);
        (cells.packets.to_raster(&values), hashes)
    }

    /// A factor at some spots, of which neighbours should follow one another.
    pub fn along(&self, site: &Site, spots: &[Spot], factor: &Factor) -> Vec<f32> {
        let at_one_height = |mut spots: &[Spot]| {
            let mut groups = Vec::new();
            while let [first, ..] = spots {
                let count =
                    spots.iter().take(LANES).take_while(|spot| length(spot.at - first.at) <= LONGEST_PACKET).count();
                groups.extend(spots.split_off(..count));
            }
            let values =
                Tile { site, tables: self, packets: &Packets::along(site, &groups), seen: None }.values(factor);
            Vec::from_iter(groups.iter().zip(values).flat_map(|(group, row)| row.into_iter().take(group.len())))
        };
        spots.par_chunk_by(|a, b| a.height == b.height).flat_map_iter(at_one_height).collect()
    }
}

impl<'a> Tile<'a> {
    fn patches(&self) -> Option<&'a Patches> {
        self.tables.patches.get_or_init(|| Patches::new(&self.site.terrain)).as_ref()
    }

    /// For all its packets together.
    fn values(self, factor: &Factor) -> Vec<Row> {
        let packets = Vec::from_iter(&self.packets.all);
        match factor {
            Factor::Transfer(transfer) => {
                Source::new(self.site, transfer, None).integrate(self, &packets, &|_| Row::default())
            }
            Factor::Pattern(pattern) => patterns::gains(&self, pattern, &packets),
            Factor::Reflections(reflections) => reflection::sum(self, reflections, &packets),
        }
    }

    /// Computes the `values` of each sector whose hash is not the `known` one, and gives the hashes.
    fn update(self, transfer: &Transfer, cells: &Cells, values: &mut [Row], known: &[SectorHash]) -> Vec<SectorHash> {
        let site = self.site;
        let source = Source::new(self.site, transfer, None);
        // The standard's steps would hide between the corners.
        let corners = (source.is_split() && transfer.model.iso.is_none()).then(|| cells.corners(site)).flatten();
        let influence = Influence::new(self.tables.groups.get_or_init(|| Groups::new(site)), site, transfer);
        let layout = Sectors::new(self.packets, self.patches(), transfer.shape.centre());
        // A packet's corners lie a little beyond its cells.
        let radius = 1.5 * self.packets.radius;
        let values = std::sync::Mutex::new(values);
        let compute = |(number, members): (usize, Vec<usize>)| {
            let packets = members.iter().map(|&index| &self.packets.all[index]);
            let indoors = Vec::from_iter(packets.clone().map(|packet| packet.indoors));
            let seen = influence.on(packets, radius);
            // A sector deep inside a building sees none of its walls.
            let hash = seen.hash() ^ Digest::of_bytes(&indoors).short();
            if known.get(number) != Some(&hash) {
                let found = lattice::integrate(&source, Tile { seen: Some(&seen), ..self }, corners, &members);
                let mut values = values.lock().expect("nothing panics under this lock");
                members.into_iter().zip(found).for_each(|(index, row)| values[index] = row);
            }
            hash
        };
        layout
            .sectors(&Vec::from_iter(&self.packets.all))
            .into_par_iter()
            .enumerate()
            .with_max_len(1)
            .map(compute)
            .collect()
    }
}
