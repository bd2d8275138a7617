//! Which obstacles can matter to which sectors of a field, so that a change to one recomputes only those sectors.
//!
//! A sector is computed as if no other obstacles were there. So what is kept of an earlier field is, to the bit, what a fresh
//! run would give.

use std::f64::consts::{PI, TAU};

use geo::{ConvexHull, Coord, CoordsIter, Distance, Euclidean, Line, MultiPoint, Polygon};

use crate::acoustics::screen::fringe;
use crate::digest::Digest;
use crate::engine::transfer::Transfer;
use crate::engine::tuned::receivers::packets::Packet;
use crate::site::Site;
use crate::site::obstacles::Wall;
use crate::site::reflector::widening;
use crate::site::segment::{cross, distance, dot, length};

/// A fingerprint of the obstacles that a sector depends on.
pub type SectorHash = u128;

/// A set of directions, a bit for each 128th of a turn.
type Directions = u128;
/// Room round a source for rounding, m.
const ROOM: f64 = 0.1;

/// A site's walls in groups that matter together: screens if there are side paths, and else obstacles.
pub struct Groups {
    /// The number of each wall's group.
    numbers: Vec<usize>,
    lines: Vec<Line>,
    /// Each group's fingerprint.
    hashes: Vec<SectorHash>,
}

/// For each group, where it may change a source's sound: in which directions from its middle, and from how far on.
pub struct Influence<'a> {
    groups: &'a Groups,
    middle: Coord,
    reaches: Vec<(Directions, f64)>,
    /// Whether a sector that sees one group must see all. A side path of ISO 9613-2 may be pushed from one obstacle to any other.
    sees_all_or_none: bool,
}

/// The groups that one sector sees.
pub struct Seen<'a> {
    groups: &'a Groups,
    flags: Vec<bool>,
}

impl Groups {
    pub fn new(site: &Site) -> Self {
        let walls = site.obstacles.walls();
        let mut hashes = Vec::<SectorHash>::new();
        let numbers = Vec::from_iter(
            walls.iter().map(|wall| site.screens.as_ref().map_or(wall.obstacle, |screens| screens.screen_of(wall))),
        );
        for (wall, &number) in walls.iter().zip(&numbers) {
            let obstacle = site.obstacles.get(wall.obstacle);
            let Wall { top_edge, before, .. } = wall;
            let flags =
                [top_edge.follows_ground, wall.is_last, wall.is_a_bridge, obstacle.body.is_some()].map(f64::from);
            let places = [top_edge.line.start, top_edge.line.end, *before].map(|at| [at.x, at.y]);
            let figures = [places.as_flattened(), &top_edge.tops, &flags, &[obstacle.transmittance]].concat();
            hashes.resize(hashes.len().max(number + 1), 0);
            let bytes =
                [&hashes[number].to_le_bytes(), bytemuck::cast_slice(&figures), obstacle.id.as_bytes()].concat();
            hashes[number] = Digest::of_bytes(&bytes).short();
        }
        Self { numbers, lines: walls.iter().map(|wall| wall.line).collect(), hashes }
    }
}

impl<'a> Influence<'a> {
    pub fn new(groups: &'a Groups, site: &Site, transfer: &Transfer) -> Self {
        let middle = transfer.shape.centre();
        let hull = MultiPoint::from(transfer.shape.surroundings()).convex_hull();
        let fringe = transfer.model.screens(site).map_or(0.0, |_| fringe(transfer.model.curve));
        let radius = hull.coords_iter().map(|at| length(at - middle)).fold(ROOM, f64::max);
        let mut reaches = vec![(0, f64::INFINITY); groups.hashes.len()];
        for (&number, &wall) in groups.numbers.iter().zip(&groups.lines) {
            let (directions, nearest) = &mut reaches[number];
            let apart = distance(wall, middle) - radius;
            let gap = if apart > radius { apart } else { Euclidean.distance(&wall, &hull) - ROOM };
            *directions |= if gap > 0.0 { shadow(&hull, wall, widening(fringe, gap).acos() + ROOM / gap) } else { !0 };
            // A path is no longer than its receiver is far, and passes no corner beyond that.
            *nearest = nearest.min(apart - radius - fringe);
        }
        Self { groups, middle, reaches, sees_all_or_none: transfer.model.iso.is_some() }
    }

    /// The groups that can matter to some packets. `radius` is how far from a packet's middle its values may be taken.
    pub fn on<'b>(&self, packets: impl Iterator<Item = &'b Packet> + Clone, radius: f64) -> Seen<'a> {
        let offsets = packets.map(|packet| packet.middle - self.middle).filter(|_| !self.reaches.is_empty());
        let (nearest, farthest) =
            offsets.clone().map(length).fold((f64::MAX, 0f64), |(least, most), far| (least.min(far), most.max(far)));
        let directions = if nearest > 2.0 * radius { spanned(offsets, (radius / nearest).asin()) } else { !0 };
        let mut flags = Vec::from_iter(
            self.reaches.iter().map(|&(shadowed, from)| shadowed & directions != 0 && from < farthest + radius),
        );
        if self.sees_all_or_none && flags.contains(&true) {
            flags.fill(true);
        }
        Seen { groups: self.groups, flags }
    }
}

impl Seen<'_> {
    pub fn holds(&self, wall: &Wall) -> bool {
        self.flags[self.groups.numbers[wall.number]]
    }

    /// The fingerprint of the groups that are seen. It depends on their order too, since the rounding of a level may.
    pub fn hash(&self) -> SectorHash {
        let hashes = self.groups.hashes.iter().zip(&self.flags).filter(|(_, is_seen)| **is_seen);
        hashes.fold(0, |all: SectorHash, (hash, _)| all.rotate_left(7).wrapping_add(*hash))
    }
}

/// The directions from any part of a source through a wall. A receiver behind the wall lies in one of them as seen from
/// the source's middle.
fn shadow(source: &Polygon, wall: Line, margin: f64) -> Directions {
    spanned(source.exterior_coords_iter().flat_map(|from| [wall.start - from, wall.end - from]), margin)
}

/// The directions between some vectors, and `margin` radians on either side; all, if the vectors span a half turn or more.
fn spanned(mut offsets: impl Iterator<Item = Coord>, margin: f64) -> Directions {
    let Some(first) = offsets.next() else { return 0 };
    if margin >= PI {
        return !0;
    }
    // A pseudo-angle from the first vector, from -2 to 2.
    let turn = |way: Coord| {
        (1.0 - dot(first, way) / (dot(first, way).abs() + cross(first, way).abs())).copysign(cross(first, way))
    };
    let (right, left) = offsets.fold(((0.0, first), (0.0, first)), |(right, left), way| {
        let next = (turn(way), way);
        (if next.0 < right.0 { next } else { right }, if next.0 > left.0 { next } else { left })
    });
    let [from, to] = [right.1, left.1].map(|way| cross(first, way).atan2(dot(first, way)));
    let bit = |angle: f64| ((first.y.atan2(first.x) + angle) / TAU * f64::from(Directions::BITS)).floor() as i32;
    let start = bit(from - margin);
    let count = (bit(to + margin) - bit(from - margin) + 1) as u32;
    if to - from >= PI || count >= Directions::BITS {
        return !0;
    }
    (((1 as Directions) << count) - 1).rotate_left(start.rem_euclid(Directions::BITS as i32) as u32)
}
