//! One point of a source against some blocks, sector by sector.

use super::Tile;
use super::blocks::Block;
use super::compass::Compass;
use super::fan::Spread;
use super::lanes::at_the_widest;
use super::paths::{Departure, Estimate, Sector};
use super::piece::Probe;
use super::{iso, papers};
use crate::engine::transfer::Journey;

/// More blocks than this are sorted into sectors even if one fan could serve them.
const MOST_BLOCKS: usize = 8192;

/// The estimate for each of `blocks`, in their order.
pub fn sweep(tile: Tile, journey: Journey, probe: &Probe, blocks: &[&Block]) -> Vec<Estimate> {
    let departure = Departure { journey, probe, own: journey.own(tile.site, probe.spot) };
    if !journey.is_open_to(probe.spot.at, &departure.own) {
        return vec![Estimate::default(); blocks.len()];
    }
    let compass = Compass::new(tile.blocks, tile.patches(), journey.origin(probe.spot.at));
    let if_it_pays = |(spread, pays): (Spread, bool)| pays.then_some(spread);
    if let Some(spread) = compass.spread(blocks).filter(|_| journey.mirror.is_none() && blocks.len() <= MOST_BLOCKS) {
        return follow(&tile, &departure, if_it_pays(spread), blocks);
    }
    let mut estimates = vec![Estimate::default(); blocks.len()];
    for members in compass.sectors(blocks) {
        let own = Vec::from_iter(members.iter().map(|&index| blocks[index]));
        let found = follow(&tile, &departure, compass.spread(&own).and_then(if_it_pays), &own);
        members.into_iter().zip(found).for_each(|(index, estimate)| estimates[index] = estimate);
    }
    estimates
}

/// Not generic, so that it is compiled once for each instruction set.
fn follow(tile: &Tile, departure: &Departure, spread: Option<Spread>, blocks: &[&Block]) -> Vec<Estimate> {
    let (law, sector) =
        (departure.journey.law, at_the_widest!(simd => Sector::new(simd, tile, departure, spread, blocks)));
    match law.iso {
        None => at_the_widest!(simd => papers::price(simd, &sector, law, blocks)),
        Some(iso) => at_the_widest!(simd => iso::price(simd, &sector, iso, blocks)),
    }
}
