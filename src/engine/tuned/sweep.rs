//! One point of a source against many blocks: sorts them into sectors, each small enough for its fan to stay in the cache.

use std::sync::Mutex;

use geo::Coord;
use rayon::prelude::*;

use super::Tile;
use super::blocks::Block;
use super::fan::Spread;
use super::lanes::at_the_widest;
use super::patches::Patches;
use super::paths::{Departure, Estimate, Sector};
use super::piece::Probe;
use super::{iso, papers};
use crate::engine::transfer::Journey;

/// Within this many terrain cells of the source, walking a path is cheaper than asking a fan.
const NEAR: f32 = 8.0;
/// Rings of sectors. Each reaches four times as far as the one before, and has four times as many.
const RINGS: u32 = 5;
/// Samples that a path takes with a fan, and the cost of one knot of a fan in samples.
const SAMPLES_WITH_A_FAN: f32 = 14.0;
const SAMPLES_FOR_A_KNOT: f32 = 2.5;

/// What `keep` makes of the estimate for each of `blocks`, in their order.
pub fn sweep<T: Copy + Default + Send>(
    tile: &Tile,
    journey: Journey,
    probe: &Probe,
    blocks: &[&Block],
    keep: impl Fn(Estimate) -> T + Sync,
) -> Vec<T> {
    let departure = Departure { journey, probe, own: journey.own(tile.site, probe.spot) };
    if !journey.is_open_to(probe.spot.at, &departure.own) {
        return vec![T::default(); blocks.len()];
    }
    let compass = Compass::new(tile, tile.patches(journey.law), journey.origin(probe.spot.at));
    let mut sectors: Vec<Vec<u32>> = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let sector = compass.sector(block);
        if sector >= sectors.len() {
            sectors.resize(sector + 1, Vec::new());
        }
        sectors[sector].push(index as u32);
    }
    let estimates = Mutex::new(vec![T::default(); blocks.len()]);
    sectors.par_iter().enumerate().with_max_len(1).filter(|(_, members)| !members.is_empty()).for_each(
        |(sector, members)| {
            let blocks: Vec<&Block> = members.iter().map(|&index| blocks[index as usize]).collect();
            let spread = (sector > 0 && !tile.site.terrain.is_flat()).then(|| compass.spread(&blocks)).flatten();
            let found = follow_at_the_widest(tile, &departure, spread, &blocks);
            let mut estimates = estimates.lock().expect("nothing panics under this lock");
            members.iter().zip(found).for_each(|(&index, estimate)| estimates[index as usize] = keep(estimate));
        },
    );
    estimates.into_inner().expect("nothing panics under this lock")
}

/// Not generic, so that it is compiled once for each instruction set.
fn follow_at_the_widest(
    tile: &Tile,
    departure: &Departure,
    spread: Option<Spread>,
    blocks: &[&Block],
) -> Vec<Estimate> {
    let (law, sector) =
        (departure.journey.law, at_the_widest!(simd => Sector::new(simd, tile, departure, spread, blocks)));
    match law.iso {
        None => at_the_widest!(simd => papers::price(simd, &sector, law, blocks)),
        Some(iso) => at_the_widest!(simd => iso::price(simd, &sector, iso, blocks)),
    }
}

/// Directions from the source, in the terrain's cells.
struct Compass {
    source: Coord,
    per_metre: Coord,
    /// A block's radius.
    radius: f32,
    near: f32,
}

impl Compass {
    fn new(tile: &Tile, patches: Option<&Patches>, source: Coord) -> Self {
        let cell = patches.map_or(tile.blocks.grid.cell * 2.0, |patches| patches.grid.cell);
        let radius = (tile.blocks.radius / cell.x.min(cell.y)) as f32;
        Self { source, per_metre: Coord { x: 1.0 / cell.x, y: -1.0 / cell.y }, radius, near: NEAR.max(6.0 * radius) }
    }

    /// Whether columns are major on the way to a block, and the major and minor cells to it.
    fn bearing(&self, block: &Block) -> (bool, f32, f32) {
        let way = block.middle - self.source;
        let (columns, rows) = ((way.x * self.per_metre.x) as f32, (way.y * self.per_metre.y) as f32);
        if columns.abs() >= rows.abs() { (true, columns, rows) } else { (false, rows, columns) }
    }

    /// Sector 0 holds the near blocks; the others follow ring by ring and quadrant by quadrant.
    fn sector(&self, block: &Block) -> usize {
        let (by_columns, major, minor) = self.bearing(block);
        let Some(doublings) = ((major.abs() / self.near) as u32).checked_ilog2() else { return 0 };
        let count = 1usize << (2 * (doublings / 2).min(RINGS - 1));
        let quadrant = 2 * usize::from(by_columns) + usize::from(major < 0.0);
        let within = ((minor / major.abs() + 1.0) * 0.5 * count as f32) as usize;
        1 + 4 * (count - 1) / 3 + quadrant * count + within.min(count - 1)
    }

    /// The fan that covers the blocks of one sector, if it costs less than walking to each.
    fn spread(&self, blocks: &[&Block]) -> Option<Spread> {
        let (by_columns, major, _) = self.bearing(blocks[0]);
        let mut spread = Spread { by_columns, backwards: major < 0.0, least_slope: 2.0, most_slope: -2.0, reach: 0.0 };
        let mut saved = 0.0;
        for block in blocks {
            let (_, major, minor) = self.bearing(block);
            let (major, slope) = (major.abs(), minor / major.abs());
            let margin = self.radius * (1.0 + 0.5 * slope * slope) / (major - self.radius);
            spread.least_slope = spread.least_slope.min(slope - margin);
            spread.most_slope = spread.most_slope.max(slope + margin);
            spread.reach = spread.reach.max(major + self.radius);
            saved += 2.0 * major - SAMPLES_WITH_A_FAN;
        }
        (saved > SAMPLES_FOR_A_KNOT * 2.0 * spread.reach * spread.bundles() as f32).then_some(spread)
    }
}
