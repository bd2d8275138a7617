//! The lattice: interpolation that spares most packets of a fine grid the subdivision of a source.
//!
//! The ratio of a source's transfer to that of a simple *proxy* is smooth nearly everywhere. So it is computed at the
//! packets' corners, an eighth of the cells, and interpolated for each packet whose corners agree. The proxy is first the
//! source's middle and then, where that fails, its largest pieces.

use rustc_hash::FxHashMap;

use super::subdivision::{Rough, Source, nothing_else};
use crate::engine::tuned::Tile;
use crate::engine::tuned::receivers::packets::{Packet, Packets};
use crate::engine::tuned::simd::{LANES, Row};

/// Within this many times its radius of the source, a packet may hold a peak that no corner shows.
const TOO_NEAR: f64 = 4.0;
/// A place lies at a shadow's edge if the edge may change this share of its energy. A packet at an edge that one of its
/// corners does not see may hold the beam through a gap.
const AT_AN_EDGE: f32 = 0.25;

/// How smooth the ratio and the proxy must be across a packet (ours).
#[derive(Clone, Copy)]
struct Smoothness {
    /// By what factor the ratios at its corners may differ.
    agreeing: f32,
    /// By what factor the proxy's transfer to a cell may lie off that between the corners: more is a shadow that they miss.
    following: f32,
}

const OF_THE_MIDDLE: Smoothness = Smoothness { agreeing: 1.25, following: 1.5 };
/// Large pieces follow a shadow better than the middle does.
const OF_LARGE_PIECES: Smoothness = Smoothness { agreeing: 1.2, following: 2.0 };

/// The packet of the lattice, and the lane, of each of a packet's corners.
type Corners = [(usize, usize); 4];

/// The transfers to the lattice, by the index of each packet that is needed.
struct Lattice<'a> {
    wholes: &'a FxHashMap<usize, Row>,
    proxies: FxHashMap<usize, Rough>,
    smoothness: Smoothness,
}

/// The direct transfer to the packets with these `indices`. `corners` are the packets of [`Packets::corners`].
pub fn integrate(source: &Source, tile: Tile, corners: Option<&Packets>, indices: &[usize]) -> Vec<Row> {
    let packets = packets_of(tile, indices.iter().copied());
    let Some(corners) = corners else { return source.integrate(tile, &packets, &nothing_else) };
    let mut rough = source.rough(tile, &packets, &nothing_else);
    interpolate_where_smooth(source, tile, Tile { packets: corners, ..tile }, indices, &mut rough);
    source.refined(tile, &packets, &rough, &nothing_else)
}

/// Settles the `rough` transfer of each packet whose corners agree.
fn interpolate_where_smooth(source: &Source, tile: Tile, corners: Tile, indices: &[usize], rough: &mut [Rough]) {
    let across = tile.packets.across();
    let corners_of = |index: usize| {
        [(0, 0), (0, 1), (1, 0), (1, 1)]
            .map(|(down, east)| corners.packets.find(index / across + down, index % across + east))
    };
    let is_near = |index: usize| source.is_near(tile.site, &tile.packets.all[index], TOO_NEAR * tile.packets.radius);
    let places = (0..indices.len()).filter(|&place| !rough[place].is_enough && !is_near(indices[place]));
    // Each unsettled packet's place in `rough`, with its corners.
    let mut unsettled = Vec::from_iter(places.map(|place| (place, corners_of(indices[place]))));

    let needed = needed_for(&unsettled);
    let packets = packets_of(corners, needed.iter().copied());
    let middles = source.rough(corners, &packets, &nothing_else);
    let wholes = &needed.iter().copied().zip(source.refined(corners, &packets, &middles, &nothing_else)).collect();
    let lattice = Lattice { wholes, proxies: needed.into_iter().zip(middles).collect(), smoothness: OF_THE_MIDDLE };
    for &(place, its_corners) in &unsettled {
        if let Some(settled) = lattice.interpolated(&rough[place], its_corners) {
            rough[place] = settled;
        }
    }
    unsettled.retain(|&(place, _)| !rough[place].is_enough);

    let needed = needed_for(&unsettled);
    let proxies = source.in_large_pieces(corners, &packets_of(corners, needed.iter().copied()));
    let lattice = Lattice { wholes, proxies: needed.into_iter().zip(proxies).collect(), smoothness: OF_LARGE_PIECES };
    unsettled.retain(|&(_, its_corners)| lattice.ratios(its_corners).is_some());
    let proxies = source.in_large_pieces(tile, &packets_of(tile, unsettled.iter().map(|&(place, _)| indices[place])));
    for ((place, its_corners), proxy) in unsettled.into_iter().zip(proxies) {
        if let Some(settled) = lattice.interpolated(&proxy, its_corners) {
            rough[place] = settled;
        }
    }
}

fn packets_of(tile: Tile<'_>, indices: impl Iterator<Item = usize>) -> Vec<&Packet> {
    indices.map(|index| &tile.packets.all[index]).collect()
}

/// The indices of the lattice's packets that hold some corners, rising.
fn needed_for(unsettled: &[(usize, Corners)]) -> Vec<usize> {
    let mut needed = Vec::from_iter(unsettled.iter().flat_map(|(_, corners)| corners.map(|(packet, _)| packet)));
    needed.sort_unstable();
    needed.dedup();
    needed
}

impl Lattice<'_> {
    /// The ratio of the whole source's transfer to the proxy's at four corners; None if they disagree.
    fn ratios(&self, corners: Corners) -> Option<[f32; 4]> {
        let ratios = corners.map(|(packet, lane)| self.wholes[&packet][lane] / self.proxies[&packet].value[lane]);
        let least = ratios.into_iter().fold(f32::MAX, f32::min);
        ratios.iter().all(|&ratio| ratio.is_finite() && ratio <= self.smoothness.agreeing * least).then_some(ratios)
    }

    /// The whole source's transfer to a packet's cells, from the proxy's transfer to those `cells`; None if the packet may
    /// hold something that its corners do not show.
    fn interpolated(&self, cells: &Rough, corners: Corners) -> Option<Rough> {
        let ratio = Packets::between(self.ratios(corners)?);
        let proxies = corners.map(|(packet, lane)| (&self.proxies[&packet], lane));
        let is_at_an_edge = |rough: &Rough, lane: usize| rough.error_estimate[lane] > AT_AN_EDGE * rough.value[lane];
        let corners_see_the_edge = proxies.iter().all(|&(proxy, lane)| is_at_an_edge(proxy, lane));
        if (0..LANES).any(|lane| is_at_an_edge(cells, lane)) && !corners_see_the_edge {
            return None;
        }
        let between = Packets::between(proxies.map(|(proxy, lane)| proxy.value[lane]));
        let following = self.smoothness.following;
        let follows = |(&cell, between): (&f32, f32)| cell <= following * between && between <= following * cell;
        let value = std::array::from_fn(|lane| cells.value[lane] * ratio[lane]);
        cells.value.iter().zip(between).all(follows).then_some(Rough { value, is_enough: true, ..*cells })
    }
}
