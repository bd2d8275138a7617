//! Sorting packets into sectors round a source, each small enough for its fan to stay in the cache.

use geo::Coord;

use super::packets::{Packet, Packets};
use crate::engine::tuned::terrain::fan::Spread;
use crate::engine::tuned::terrain::patches::Patches;

/// Within this many terrain cells of the source, walking a path is cheaper than asking a fan.
const NEAR: f32 = 8.0;
/// The number of rings of sectors. Each reaches four times as far as the one before, and has four times as many.
const RINGS: u32 = 5;
/// On coarse terrain the rings start nearer than the fans do, down to this, m. Else one sector would hold a town's walls.
const FIRST_RING: f32 = 32.0;
/// Samples that a path takes with a fan, and the cost of one knot of a fan in samples.
const SAMPLES_WITH_A_FAN: f32 = 14.0;
const SAMPLES_FOR_A_KNOT: f32 = 2.5;
/// A fan serves paths that pass up to this many minor cells for each major one.
const STEEPEST: f32 = 1.15;

/// The sectors round one source. Distances are in the terrain's cells.
pub struct Sectors {
    source: Coord,
    per_metre: Coord,
    /// A packet's radius.
    radius: f32,
    near: f32,
    first_ring: f32,
}

impl Sectors {
    pub fn new(packets: &Packets, patches: Option<&Patches>, source: Coord) -> Self {
        let cell = patches
            .map_or(Coord { x: packets.radius, y: packets.radius } * (4.0 / 10f64.sqrt()), |patches| patches.grid.cell);
        let radius = (packets.radius / cell.x.min(cell.y)) as f32;
        let near = NEAR.max(6.0 * radius);
        let least = (FIRST_RING / cell.x.min(cell.y) as f32).max(6.0 * radius);
        let mut first_ring = near;
        while first_ring / 4.0 >= least {
            first_ring /= 4.0;
        }
        Self { source, per_metre: Coord { x: 1.0 / cell.x, y: -1.0 / cell.y }, radius, near, first_ring }
    }

    /// Whether columns are major on the way to a packet, and the major and minor cells to it.
    fn bearing(&self, packet: &Packet) -> (bool, f32, f32) {
        let way = packet.middle - self.source;
        let (columns, rows) = ((way.x * self.per_metre.x) as f32, (way.y * self.per_metre.y) as f32);
        if columns.abs() >= rows.abs() { (true, columns, rows) } else { (false, rows, columns) }
    }

    /// The indices of the packets in each sector that has any.
    pub fn sort(&self, packets: &[&Packet]) -> Vec<Vec<usize>> {
        let mut sectors: Vec<Vec<usize>> = Vec::new();
        for (index, packet) in packets.iter().enumerate() {
            let sector = self.sector(packet);
            if sector >= sectors.len() {
                sectors.resize(sector + 1, Vec::new());
            }
            sectors[sector].push(index);
        }
        sectors.retain(|members| !members.is_empty());
        sectors
    }

    /// Sector 0 holds the nearest packets; the others follow ring by ring and quadrant by quadrant.
    fn sector(&self, packet: &Packet) -> usize {
        let (by_columns, major, minor) = self.bearing(packet);
        let Some(doublings) = ((major.abs() / self.first_ring) as u32).checked_ilog2() else { return 0 };
        let count = 1u32 << (2 * (doublings / 2).min(RINGS - 1));
        let quadrant = 2 * u32::from(by_columns) + u32::from(major < 0.0);
        let within = ((minor / major.abs() + 1.0) * 0.5 * count as f32) as u32;
        (1 + 4 * (count - 1) / 3 + quadrant * count + within.min(count - 1)) as usize
    }

    /// The spread of a fan that covers some packets, and whether that fan costs less than walking each path. None if no one
    /// fan can cover them, because some are near or they lie too far apart.
    pub fn spread(&self, packets: &[&Packet]) -> Option<(Spread, bool)> {
        let (by_columns, first, _) = self.bearing(packets.first()?);
        let mut spread = Spread { by_columns, backwards: first < 0.0, least_slope: 2.0, most_slope: -2.0, reach: 0.0 };
        let mut saved = 0.0;
        for packet in packets {
            let (its_axis, major, minor) = self.bearing(packet);
            let (major, minor) = if its_axis == by_columns { (major, minor) } else { (minor, major) };
            let major = major * first.signum();
            if major < self.near || minor.abs() > STEEPEST * major {
                return None;
            }
            let slope = minor / major;
            let margin = self.radius * (1.0 + 0.5 * slope * slope) / (major - self.radius);
            spread.least_slope = spread.least_slope.min(slope - margin);
            spread.most_slope = spread.most_slope.max(slope + margin);
            spread.reach = spread.reach.max(major + self.radius);
            saved += 2.0 * major - SAMPLES_WITH_A_FAN;
        }
        Some((spread, saved > SAMPLES_FOR_A_KNOT * 2.0 * spread.reach * spread.bundles() as f32))
    }
}
