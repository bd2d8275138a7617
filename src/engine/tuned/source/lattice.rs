//! The lattice: interpolation that spares most packets of a fine grid the subdivision of a source.
//!
//! The ratio of a source's transfer to that of its middle is smooth nearly everywhere. So it is computed at the packets'
//! corners, an eighth of the cells, and interpolated for each packet whose corners agree.

use rustc_hash::FxHashMap;

use super::subdivision::{Rough, Source, nothing_else};
use crate::engine::tuned::Tile;
use crate::engine::tuned::receivers::packets::{Packet, Packets};
use crate::engine::tuned::simd::{LANES, Row};

/// By what factor the ratios at a packet's corners may differ (ours).
const AGREEING: f32 = 1.25;
/// By what factor the middle's transfer to a cell may lie off that between the corners: more is a shadow that they miss (ours).
const FOLLOWING: f32 = 1.5;
/// Within this many times its radius of the source, a packet may hold a peak that no corner shows.
const TOO_NEAR: f64 = 4.0;
/// A place lies at a shadow's edge if the edge may change this share of its energy. A packet at an edge that one of its
/// corners does not see may hold the beam through a gap.
const AT_AN_EDGE: f32 = 0.25;

/// The direct transfer to the packets with these `indices`. `corners` are the packets of [`Packets::corners`].
pub fn integrate(source: &Source, tile: Tile, corners: Option<&Packets>, indices: &[usize]) -> Vec<Row> {
    let packets = Vec::from_iter(indices.iter().map(|&index| &tile.packets.all[index]));
    let Some(corners) = corners else { return source.integrate(tile, &packets, &nothing_else) };
    let mut rough = source.rough(tile, &packets, &nothing_else);
    interpolate_where_smooth(source, tile, corners, indices, &mut rough);
    source.refined(tile, &packets, &rough, &nothing_else)
}

/// Settles the `rough` transfer of each packet whose corners agree.
fn interpolate_where_smooth(source: &Source, tile: Tile, corners: &Packets, indices: &[usize], rough: &mut [Rough]) {
    let across = tile.packets.across();
    // The packets of the lattice that are needed, and where each of the lattice's stands among them.
    let mut needed = Vec::<&Packet>::new();
    let mut slots = FxHashMap::default();
    // Each unsettled packet's place in `rough`, with the slot and the lane of its four corners.
    let mut unsettled = Vec::new();
    for (place, &index) in indices.iter().enumerate() {
        if rough[place].is_enough || source.is_near(tile.site, &tile.packets.all[index], TOO_NEAR * tile.packets.radius)
        {
            continue;
        }
        let its_corners = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(down, east)| {
            let (packet, lane) = corners.find(index / across + down, index % across + east);
            let slot = *slots.entry(packet).or_insert_with(|| {
                needed.push(&corners.all[packet]);
                needed.len() - 1
            });
            (slot, lane)
        });
        unsettled.push((place, its_corners));
    }

    let lattice = Tile { packets: corners, ..tile };
    let middle = source.rough(lattice, &needed, &nothing_else);
    let whole = source.refined(lattice, &needed, &middle, &nothing_else);
    let is_at_an_edge = |rough: &Rough, lane: usize| rough.error_estimate[lane] > AT_AN_EDGE * rough.value[lane];
    for (place, its_corners) in unsettled {
        let packet = &mut rough[place];
        let corners_see_the_edge = its_corners.iter().all(|&(slot, lane)| is_at_an_edge(&middle[slot], lane));
        if (0..LANES).any(|lane| is_at_an_edge(packet, lane)) && !corners_see_the_edge {
            continue;
        }
        let middles = its_corners.map(|(slot, lane)| middle[slot].value[lane]);
        let wholes = its_corners.map(|(slot, lane)| whole[slot][lane]);
        if let Some(values) = interpolated(packet.value, middles, wholes) {
            packet.value = values;
            packet.is_enough = true;
        }
    }
}

/// The whole source's transfer to a packet's cells; None if its corners disagree. `cells` and `middles` are the transfer
/// from the source's middle to the cells and to the corners, and `wholes` is that from the whole source to the corners.
fn interpolated(cells: Row, middles: [f32; 4], wholes: [f32; 4]) -> Option<Row> {
    let range = |values: [f32; 4]| {
        values.into_iter().fold((f32::MAX, 0f32), |(least, most), value| (least.min(value), most.max(value)))
    };
    let ratios = std::array::from_fn(|corner| wholes[corner] / middles[corner]);
    let (least, most) = range(ratios);
    let between = Packets::between(middles);
    let follows =
        cells.iter().zip(between).all(|(&cell, between)| cell <= FOLLOWING * between && between <= FOLLOWING * cell);
    let ratio = Packets::between(ratios);
    (range(middles).0 > 0.0 && most <= AGREEING * least && follows)
        .then(|| std::array::from_fn(|lane| cells[lane] * ratio[lane]))
}
