//! The sweep: the transfer from one point of a source to some packets, sector by sector.

use super::paths::{Departure, Estimate, Sector};
use super::receivers::packets::Packet;
use super::receivers::sectors::Sectors;
use super::simd::at_the_widest;
use super::source::piece::Probe;
use super::terrain::fan::Spread;
use super::{Tile, iso, papers};
use crate::engine::transfer::PathContext;

/// More packets than this are sorted into sectors even if one fan could serve them.
const MOST_PACKETS: usize = 8192;

/// The estimate for each of `packets`, in their order.
pub fn sweep(tile: Tile, context: PathContext, probe: &Probe, packets: &[&Packet]) -> Vec<Estimate> {
    crate::cancel::checkpoint();
    let departure = Departure { context, probe, ignored_obstacles: context.ignored_obstacles(tile.site, probe.spot) };
    if !context.is_open_to(probe.spot.at, &departure.ignored_obstacles) {
        return vec![Estimate::default(); packets.len()];
    }
    let sectors = Sectors::new(tile.packets, tile.patches(), context.origin(probe.spot.at));
    let if_it_pays = |(spread, pays): (Spread, bool)| pays.then_some(spread);
    if let Some(spread) =
        sectors.spread(packets).filter(|_| context.reflector.is_none() && packets.len() <= MOST_PACKETS)
    {
        return follow(&tile, &departure, if_it_pays(spread), packets);
    }
    let mut estimates = vec![Estimate::default(); packets.len()];
    for members in sectors.sort(packets) {
        let inside = Vec::from_iter(members.iter().map(|&index| packets[index]));
        let found = follow(&tile, &departure, sectors.spread(&inside).and_then(if_it_pays), &inside);
        for (index, estimate) in members.into_iter().zip(found) {
            estimates[index] = estimate;
        }
    }
    estimates
}

/// The estimates for the packets of one sector. Here the instruction set and the method are chosen.
fn follow(tile: &Tile, departure: &Departure, spread: Option<Spread>, packets: &[&Packet]) -> Vec<Estimate> {
    let model = departure.context.model;
    let sector = Sector::new(tile, departure, spread, packets);
    match model.iso {
        None => at_the_widest!(simd => papers::attenuation(simd, &sector, model, packets)),
        Some(iso) => at_the_widest!(simd => iso::attenuation(simd, &sector, iso, packets)),
    }
}
