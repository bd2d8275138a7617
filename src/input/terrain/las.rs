//! Laser points in LAS and LAZ, thinned to the ground.

use std::collections::BTreeMap;
use std::io::BufReader;

use geo::Coord;

use super::cloud::Cloud;
use crate::error::Result;
use crate::input::crs::Crs;
use crate::input::files::capacity::{LASER_POINTS, VERTICES};
use crate::input::files::{Files, LocalFile, unreadable};
use crate::input::layer::Vertex;
use crate::language::say;

/// The ASPRS classes of ground and water, and of noise.
const GROUND: [u8; 2] = [2, 9];
const NOISE: [u8; 2] = [7, 18];
/// One point is kept in each square of this side, m.
const SQUARE: f64 = 1.0;
/// Points that are read together.
const BATCH: u64 = 100_000;

pub fn read(file: &LocalFile, files: &mut Files) -> Result<Cloud> {
    let place = &file.place;
    let failed = |cause: las::Error| unreadable(&file.place, cause);
    let mut reader = las::Reader::new(BufReader::new(file.open()?)).map_err(failed)?;
    LASER_POINTS.check(reader.header().number_of_points(), place)?;
    // Grid thinning: each square keeps its first ground point. Until any ground is found, it keeps its lowest other
    // point.
    let mut ground = BTreeMap::<[i64; 2], Vertex>::new();
    let mut lowest = BTreeMap::<[i64; 2], Vertex>::new();
    loop {
        let batch = reader.read_points(BATCH).map_err(failed)?;
        if batch.is_empty() {
            break;
        }
        for (((x, y), z), class) in batch.x().zip(batch.y()).zip(batch.z()).zip(batch.classification()) {
            let square = [x, y].map(|value| (value / SQUARE).floor() as i64);
            let point = (Coord { x, y }, z);
            if GROUND.contains(&class) {
                ground.entry(square).or_insert(point);
            } else if ground.is_empty() && !NOISE.contains(&class) {
                let low = lowest.entry(square).or_insert(point);
                if z < low.1 {
                    *low = point;
                }
            }
        }
        VERTICES.check(ground.len().max(lowest.len()), place)?;
    }
    if ground.is_empty() {
        files.warn_first(say!("las-no-ground", place));
    }
    let header = reader.header();
    let wkt = header.get_wkt_crs_bytes().map(|wkt| String::from_utf8_lossy(wkt).trim_end_matches('\0').to_string());
    let code = header.get_geotiff_crs().ok().flatten().and_then(|keys| keys.get_projected_crs_geo_key_value());
    let crs = wkt.into_iter().chain(code.map(|code| code.to_string())).find_map(|text| Crs::parse(&text, place).ok());
    Ok(Cloud::of_points(place, crs, if ground.is_empty() { lowest } else { ground }.into_values().collect()))
}
