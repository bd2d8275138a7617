//! Sparing most packets of a fine grid the splitting of a source.
//!
//! The ratio of a source's transfer to that of its middle is smooth nearly everywhere. So it is computed at the packets'
//! corners, an eighth of the cells, and interpolated for each packet whose corners agree.

use rustc_hash::FxHashMap;

use super::subdivision::{Rough, Source};
use crate::engine::tuned::Tile;
use crate::engine::tuned::receivers::packets::{Packet, Packets};
use crate::engine::tuned::simd::{LANES, Row};

/// By what factor the ratios at a packet's corners may differ (ours).
const AGREEING: f32 = 1.25;
/// By what factor the middle's transfer to a cell may lie off that between the corners: more is a shadow that they miss (ours).
const FOLLOWING: f32 = 1.5;
/// Within this many times its radius of the source, a packet may hold a peak that no corner shows.
const TOO_NEAR: f64 = 4.0;
/// A place lies at a shadow's edge if that may change this share of its energy. A packet at an edge that one of its
/// corners does not see may hold the beam through a gap.
const AT_AN_EDGE: f32 = 0.25;

/// The direct transfer to the packets of some indices. `corners` are the packets of [`Packets::corners`].
pub fn integrate(source: &Source, tile: Tile, corners: Option<&Packets>, indices: &[usize]) -> Vec<Row> {
    let packets = Vec::from_iter(indices.iter().map(|&index| &tile.packets.all[index]));
    let nothing = |_| Row::default();
    let mut rough = source.rough(tile, &packets, &nothing);
    if let Some(corners) = corners {
        let across = tile.packets.across();
        let mut slots = FxHashMap::default();
        let mut needed = Vec::<&Packet>::new();
        let mut slot = |(packet, lane): (usize, usize)| {
            let slot = *slots.entry(packet).or_insert(needed.len());
            needed.extend((slot == needed.len()).then(|| &corners.all[packet]));
            (slot, lane)
        };
        let round = |(own, &index): (usize, &usize)| {
            (
                own,
                [(0, 0), (0, 1), (1, 0), (1, 1)]
                    .map(|(down, east)| slot(corners.find(index / across + down, index % across + east))),
            )
        };
        let is_open = |own: usize| {
            !rough[own].is_enough && !source.is_near(tile.site, packets[own], TOO_NEAR * tile.packets.radius)
        };
        let open = Vec::from_iter(indices.iter().enumerate().filter(|&(own, _)| is_open(own)).map(round));
        let lattice = Tile { packets: corners, ..tile };
        let middle = source.rough(lattice, &needed, &nothing);
        let whole = source.refined(lattice, &needed, &middle, &nothing);
        let is_at_an_edge = |own: &Rough, lane: usize| own.error_estimate[lane] > AT_AN_EDGE * own.value[lane];
        for (own, round) in open {
            if (0..LANES).any(|lane| is_at_an_edge(&rough[own], lane))
                && !round.iter().all(|&(slot, lane)| is_at_an_edge(&middle[slot], lane))
            {
                continue;
            }
            let middles = round.map(|(slot, lane)| middle[slot].value[lane]);
            let wholes = round.map(|(slot, lane)| whole[slot][lane]);
            if let Some(values) = interpolated(rough[own].value, middles, wholes) {
                rough[own].value = values;
                rough[own].is_enough = true;
            }
        }
    }
    source.refined(tile, &packets, &rough, &nothing)
}

/// From the middle's transfer to a packet's cells and corners, and the whole source's to its corners.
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
