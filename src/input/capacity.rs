//! The greatest sizes that are accepted. Each lies well above real needs, and is checked before the memory is taken.

use crate::error::{Place, Result};
use crate::language::grouped;

/// A limit on one count.
#[derive(Clone, Copy)]
pub struct Capacity {
    pub most: u64,
    what: &'static str,
    remedy: &'static str,
}

const fn limit(most: u64, what: &'static str, remedy: &'static str) -> Capacity {
    Capacity { most, what, remedy }
}

const MIB: u64 = 1 << 20;
const CLIP: &str = "cut the data down to the area of the site";

pub const CELLS: Capacity = limit(250_000_000, "grid cells", "widen `spacing` or shrink `extent` in [grid]");
pub const SPAN: Capacity =
    limit(100_000, "metres across the study", "check the coordinates, or shrink `extent` in [grid]");
pub const TERRAIN_CELLS: Capacity =
    limit(50_000_000, "terrain cells", "shrink the grid, or set a coarser `resolution` in [terrain]");
pub const SOURCE_CELLS: Capacity =
    limit(250_000_000, "raster cells to read", "shrink the grid, or use a coarser raster");
pub const TILE_CELLS: Capacity = limit(10_000_000, "cells in one GSI tile", "download the file again");
pub const STAGES: Capacity = limit(2_000, "stages", "split the schedule into several scenarios");
pub const FEATURES: Capacity = limit(500_000, "features or rows", CLIP);
pub const VERTICES: Capacity = limit(20_000_000, "vertices", CLIP);
pub const COLUMNS: Capacity = limit(5_000, "columns", "remove the columns that are not needed");
pub const TABLE_CELLS: Capacity = limit(20_000_000, "table cells", "remove the rows and columns that are not needed");
pub const SCENARIO_BYTES: Capacity = limit(16 * MIB, "bytes in a scenario", "move long lists into files");
pub const FILE_BYTES: Capacity = limit(1024 * MIB, "bytes in one text file or unpacked member", CLIP);
pub const UNPACKED_BYTES: Capacity = limit(16 * 1024 * MIB, "bytes unpacked", "keep only the tiles round the site");
pub const MEMBERS: Capacity = limit(100_000, "files in a folder or archive", "keep only the tiles round the site");
pub const NESTING: Capacity = limit(5, "levels of nested folders, archives or VRT files", "unpack or flatten it first");
pub const DRAWING_BYTES: Capacity = limit(512 * MIB, "bytes in a drawing", "save only the layers that are needed");
pub const ENTITIES: Capacity = limit(5_000_000, "entities in a drawing, with those of its blocks", CLIP);
pub const BLOCK_DEPTH: Capacity = limit(20, "levels of blocks within blocks", "explode the blocks");
pub const LASER_POINTS: Capacity = limit(500_000_000, "points in a LAS file", CLIP);
pub const XML_DEPTH: Capacity = limit(100, "levels of XML elements", "download the file again");

impl Capacity {
    pub fn check(self, count: impl TryInto<u64>, place: &Place) -> Result<()> {
        let count = count.try_into().unwrap_or(u64::MAX);
        if count <= self.most {
            return Ok(());
        }
        Err(place
            .error(format!("{} {} exceed the limit of {}", grouped(count), self.what, grouped(self.most)), self.remedy))
    }
}
