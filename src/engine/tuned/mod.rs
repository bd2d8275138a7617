//! The tuned engine: the method of [`super::exact`] at a nearly constant cost a path.
//!
//! It follows eight paths at once, one in each lane of [`simd`]. The [`receivers`] come in packets of eight, sorted into
//! sectors round the [`source`], and the source is split into pieces as finely as each packet needs.
//!
//! In the [`sweep`] of one piece, [`paths`] finds what each [`sight`] line meets of the [`terrain`] and the [`obstacles`].
//! [`papers`] or [`iso`] turns that into an attenuation. For [`reflection`], all of this is done again from each image
//! source.
//!
//! Each formula on lanes names its *plain twin*, in [`crate::acoustics`] or the exact engine. The two share their
//! constants, and a test holds one to the other. No operation is fused or approximated by the processor, so every
//! instruction set gives the same bits.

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
#[cfg(test)]
mod twins;

use std::sync::{Arc, OnceLock};

use ndarray::Array2;
use rayon::prelude::*;

use super::Factor;
use super::transfer::Transfer;
use crate::digest::Digest;
use crate::site::grid::Grid;
use crate::site::segment::length;
use crate::site::{Site, Spot};
use iso::hull_search::Bundles;
pub use obstacles::influence::SectorHash;
use obstacles::influence::{Groups, Influence, Seen};
use obstacles::outline::Outlines;
use papers::air::AirTable;
use papers::ground_effect::GroundTables;
use receivers::packets::Packets;
use receivers::sectors::Sectors;
use simd::{LANES, Row};
use source::subdivision::{Source, nothing_else};
use source::{lattice, patterns};
use terrain::patches::Patches;

/// The widest cells on which the [`lattice`] can follow a source's shadows, m.
const COARSEST_FOR_A_LATTICE: f64 = 2.5;
/// Places along a line share a packet if they lie this near to its first, m.
const LONGEST_PACKET: f64 = 16.0;

/// A site's terrain and formulas, laid out for vector loads.
pub struct Tables {
    /// None for flat ground.
    patches: Arc<OnceLock<Option<Patches>>>,
    ground: GroundTables,
    air: Option<AirTable>,
    outlines: Option<Outlines>,
    bundles: OnceLock<Bundles>,
    groups: OnceLock<Groups>,
}

/// The packets of one tile of the grid, and of its lattice.
pub struct Cells {
    packets: Packets,
    corners: OnceLock<Option<Packets>>,
    accuracy: Accuracy,
}

/// Some packets on one site.
#[derive(Clone, Copy)]
struct Tile<'a> {
    site: &'a Site,
    tables: &'a Tables,
    packets: &'a Packets,
    /// The obstacles that can influence these packets; None if all count.
    seen: Option<&'a Seen<'a>>,
    accuracy: Accuracy,
}

/// How closely values follow the exact engine.
#[derive(Clone, Copy, Debug)]
pub enum Accuracy {
    /// Enough for a first look at a map.
    Rough,
    /// As on a map.
    Usual,
    /// Closely enough to tell which of two spots is louder.
    Close,
}

impl Accuracy {
    /// The error that a piece of a source may have, as a share of what it may have on a map (ours).
    fn share_of_the_allowance(self) -> f32 {
        match self {
            Accuracy::Rough => 10.0,
            Accuracy::Usual => 1.0,
            Accuracy::Close => 0.5,
        }
    }
}

impl Cells {
    pub fn new(site: &Site, grid: Grid, height: f64, accuracy: Accuracy) -> Self {
        Self { packets: Packets::new(site, grid, height).sparing_indoors(site), corners: OnceLock::new(), accuracy }
    }

    fn corners(&self, site: &Site) -> Option<&Packets> {
        let is_fine = self.packets.grid.is_some_and(|grid| grid.cell.x.max(grid.cell.y) <= COARSEST_FOR_A_LATTICE);
        // Not under the lock: a thread that waits for its own work may take up another's, which needs them too.
        if self.corners.get().is_none() {
            let corners = self
                .packets
                .corners()
                .filter(|_| is_fine)
                .map(|grid| Packets::new(site, grid, self.packets.all[0].height));
            self.corners.get_or_init(|| corners);
        }
        self.corners.get()?.as_ref()
    }
}

impl Tables {
    /// `alike` are the tables of a site with the same terrain, whose patches are then shared.
    pub fn new(site: &Site, alike: Option<&Tables>) -> Self {
        Self {
            patches: alike.map_or_else(Arc::default, |alike| alike.patches.clone()),
            ground: GroundTables::new(&site.cover),
            air: site.air.as_ref().map(AirTable::new),
            outlines: site.screens.as_ref().map(Outlines::of_all),
            bundles: OnceLock::new(),
            groups: OnceLock::new(),
        }
    }

    fn bundles(&self, site: &Site) -> &Bundles {
        self.bundles.get_or_init(|| Bundles::new(site))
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
        let tile = Tile { site, tables: self, packets: &cells.packets, seen: None, accuracy: cells.accuracy };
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

    /// Each of some factors at some spots, of which neighbours should follow one another.
    pub fn along(&self, site: &Site, factors: &[&Factor], mut spots: &[Spot], accuracy: Accuracy) -> Vec<Vec<f32>> {
        let mut groups = Vec::new();
        while let [first, ..] = spots {
            let is_beside = |spot: &&Spot| spot.height == first.height && length(spot.at - first.at) <= LONGEST_PACKET;
            groups.extend(spots.split_off(..spots.iter().take(LANES).take_while(is_beside).count()));
        }
        let packets = &Packets::along(site, &groups);
        let tile = Tile { site, tables: self, packets, seen: None, accuracy };
        let of_factor = |factor: &&Factor| {
            groups.iter().zip(tile.values(factor)).flat_map(|(group, row)| row.into_iter().take(group.len())).collect()
        };
        factors.par_iter().with_max_len(1).map(of_factor).collect()
    }
}

impl<'a> Tile<'a> {
    fn patches(&self) -> Option<&'a Patches> {
        self.tables.patches.get_or_init(|| Patches::new(&self.site.terrain)).as_ref()
    }

    /// A factor at all the tile's packets together.
    fn values(self, factor: &Factor) -> Vec<Row> {
        let packets = Vec::from_iter(&self.packets.all);
        match factor {
            Factor::Transfer(transfer) => {
                Source::new(self.site, transfer, None).integrate(self, &packets, &nothing_else)
            }
            Factor::Pattern(pattern) => patterns::gains(&self, pattern, &packets),
            Factor::Reflections(reflections) => reflection::sum(self, reflections, &packets),
        }
    }

    /// Computes the `values` of each sector whose hash is not the `known` one, and gives the hashes.
    fn update(self, transfer: &Transfer, cells: &Cells, values: &mut [Row], known: &[SectorHash]) -> Vec<SectorHash> {
        let site = self.site;
        let source = Source::new(self.site, transfer, None);
        // By ISO 9613-2 the level has steps, which would hide between the lattice's corners.
        let corners = (source.is_split() && transfer.model.iso.is_none()).then(|| cells.corners(site)).flatten();
        let influence = Influence::new(self.tables.groups.get_or_init(|| Groups::new(site)), site, transfer);
        let sectors = Sectors::new(self.packets, self.patches(), transfer.shape.centre());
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
                for (index, row) in members.into_iter().zip(found) {
                    values[index] = row;
                }
            }
            hash
        };
        sectors
            .sort(&Vec::from_iter(&self.packets.all))
            .into_par_iter()
            .enumerate()
            .with_max_len(1)
            .map(compute)
            .collect()
    }
}
