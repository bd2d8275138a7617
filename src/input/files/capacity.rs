//! The greatest sizes that are accepted. Each lies well above real needs, and is checked before the memory is taken.

use crate::error::{Place, Result};
use crate::language::{Phrase, grouped, say};

/// A limit on one count.
#[derive(Clone, Copy)]
pub struct Capacity {
    pub most: u64,
    /// The id of the message that names what is counted, without its prefix `capacity-`.
    name: &'static str,
}

const fn limit(most: u64, name: &'static str) -> Capacity {
    Capacity { most, name }
}

const MIB: u64 = 1 << 20;

pub const CELLS: Capacity = limit(250_000_000, "cells");
pub const SPAN: Capacity = limit(100_000, "span");
pub const TERRAIN_CELLS: Capacity = limit(50_000_000, "terrain-cells");
pub const SOURCE_CELLS: Capacity = limit(250_000_000, "source-cells");
pub const TILE_CELLS: Capacity = limit(10_000_000, "tile-cells");
pub const STAGES: Capacity = limit(2_000, "stages");
pub const MEASURES: Capacity = limit(50, "measures");
pub const FEATURES: Capacity = limit(500_000, "features");
pub const VERTICES: Capacity = limit(20_000_000, "vertices");
pub const COLUMNS: Capacity = limit(5_000, "columns");
pub const TABLE_CELLS: Capacity = limit(20_000_000, "table-cells");
pub const SCENARIO_BYTES: Capacity = limit(16 * MIB, "scenario-bytes");
pub const FILE_BYTES: Capacity = limit(1024 * MIB, "file-bytes");
pub const UNPACKED_BYTES: Capacity = limit(16 * 1024 * MIB, "unpacked-bytes");
pub const MEMBERS: Capacity = limit(100_000, "members");
pub const NESTING: Capacity = limit(5, "nesting");
pub const DRAWING_BYTES: Capacity = limit(512 * MIB, "drawing-bytes");
pub const ENTITIES: Capacity = limit(5_000_000, "entities");
pub const BLOCK_DEPTH: Capacity = limit(20, "block-depth");
pub const LASER_POINTS: Capacity = limit(500_000_000, "laser-points");
pub const XML_DEPTH: Capacity = limit(100, "xml-depth");

impl Capacity {
    pub fn check(self, count: impl TryInto<u64>, place: &Place) -> Result<()> {
        let count = count.try_into().unwrap_or(u64::MAX);
        if count <= self.most {
            return Ok(());
        }
        let what = Phrase::named("capacity", self.name);
        let problem = say!("too-many", count = grouped(count), most = grouped(self.most), what);
        Err(place.error(problem, what.remedy().unwrap_or(Phrase::NOTHING)))
    }
}
