//! Makes the demo's synthetic valley and its hamlet: `cargo run --release --example synthetic_valley`.
//!
//! Land rises on both sides of a winding river, and streams cut into it until they keep pace (the stream-power law, solved
//! as Braun and Willett do). The same seed always gives the same valley. It is no real place.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::error::Error;

use gdal::DriverManager;
use gdal::raster::{Buffer, RasterCreationOptions};
use gdal::spatial_ref::SpatialRef;
use ndarray::Array2;
use serde_json::json;

const SEED: u64 = 7;
const CELL: f64 = 5.0;
const SHAPE: (usize, usize) = (280, 340);
/// The south-west corner, in plane zone VII.
const ORIGIN: (f64, f64) = (10_000.0, -20_000.0);

/// A number from 0 to 1 that depends only on the seed and its arguments (the mixer of SplitMix64).
fn random(keys: [i64; 3]) -> f64 {
    let mix = |state: u64, key: &i64| {
        let z = (state ^ *key as u64).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    (keys.iter().fold(SEED, mix) >> 11) as f64 / (1u64 << 53) as f64
}

fn ease(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Smooth noise from -1 to 1 with bumps about `size` apart.
fn noise(x: f64, y: f64, size: f64) -> f64 {
    let u = (0.8 * x + 0.6 * y) / size;
    let v = (0.8 * y - 0.6 * x) / size;
    let corner = |i: i64, j: i64| 2.0 * random([u.floor() as i64 + i, v.floor() as i64 + j, size as i64]) - 1.0;
    let along = |j| corner(0, j) + (corner(1, j) - corner(0, j)) * ease(u - u.floor());
    along(0) + (along(1) - along(0)) * ease(v - v.floor())
}

/// Metres east and north of the origin.
fn position((row, column): (usize, usize)) -> (f64, f64) {
    ((column as f64 + 0.5) * CELL, (SHAPE.0 as f64 - row as f64 - 0.5) * CELL)
}

/// The northing of the middle of the valley.
fn axis(x: f64) -> f64 {
    640.0 + 0.12 * (x - 850.0) + 55.0 * (x / 260.0 + 0.6).sin()
}

/// How far a place lies outside the valley floor, which widens at the hamlet.
fn beyond_the_floor(x: f64, y: f64) -> f64 {
    let half_width = 60.0 + 125.0 * (-((x - 850.0) / 430.0).powi(2)).exp();
    (y - axis(x)).abs() - half_width + 30.0 * noise(x, y, 170.0) + 8.0 * noise(x, y, 60.0)
}

fn floor(x: f64, y: f64) -> f64 {
    let from_the_river = y - axis(x) - 25.0 - 22.0 * (x / 75.0).sin();
    310.0 + 0.014 * x + 0.02 * from_the_river.abs() - 2.5 * (-(from_the_river / 9.0).powi(2)).exp()
        + 0.25 * noise(x, y, 70.0)
}

fn neighbours((row, column): (usize, usize)) -> impl Iterator<Item = ((usize, usize), f64)> {
    let steps = [(-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)];
    steps.into_iter().filter_map(move |(down, across): (isize, isize)| {
        let cell = (row.checked_add_signed(down)?, column.checked_add_signed(across)?);
        (cell.0 < SHAPE.0 && cell.1 < SHAPE.1).then_some((cell, CELL * (down as f64).hypot(across as f64)))
    })
}

/// One step of uplift, of cutting by streams, and of creep on the slopes.
fn erode(land: &mut Array2<f64>, uplift: &Array2<f64>, step: i64) {
    let mut is_reached = uplift.mapv(|uplift| uplift == 0.0);
    let floor = land.indexed_iter().filter(|(cell, _)| is_reached[*cell]);
    let mut front: BinaryHeap<_> = floor.map(|(cell, z)| Reverse((z.to_bits(), cell))).collect();
    let mut upstream = Vec::new();
    while let Some(Reverse((_, cell))) = front.pop() {
        for (next, _) in neighbours(cell) {
            if !std::mem::replace(&mut is_reached[next], true) {
                land[next] = land[next].max(land[cell] + 0.01);
                front.push(Reverse((land[next].to_bits(), next)));
                upstream.push(next);
            }
        }
    }
    // A little chance in the way down keeps the streams off the grid's eight directions.
    let way_down = |&cell: &(usize, usize)| {
        let pull = |&(to, distance): &((usize, usize), f64)| {
            let chance = random([(cell.0 * SHAPE.1 + cell.1) as i64, (to.0 * SHAPE.1 + to.1) as i64, step]);
            (land[cell] - land[to]) / distance * (0.02 + chance * chance)
        };
        (cell, neighbours(cell).max_by(|a, b| pull(a).total_cmp(&pull(b))).expect("every cell has neighbours"))
    };
    let mut streams: Vec<_> = upstream.iter().map(way_down).collect();
    streams.sort_by(|a, b| land[a.0].total_cmp(&land[b.0]));
    let mut catchment = Array2::from_elem(SHAPE, CELL * CELL);
    streams.iter().rev().for_each(|&(cell, (to, _))| catchment[to] += catchment[cell]);
    for (cell, (to, distance)) in streams {
        let (x, y) = position(cell);
        let softness = 0.125 * (1.0 + 0.25 * noise(x, y, 40.0) + 0.1 * noise(x, y, 130.0));
        let power = softness * catchment[cell].powf(0.45) / distance;
        land[cell] = (land[cell] + uplift[cell] + power * land[to]) / (1.0 + power);
    }
    *land = crept(land, 0.33);
}

fn crept(land: &Array2<f64>, share: f64) -> Array2<f64> {
    Array2::from_shape_fn(SHAPE, |cell| {
        land[cell] + share * neighbours(cell).map(|(other, _)| land[other] - land[cell]).sum::<f64>() / 8.0
    })
}

fn terrain() -> Array2<f64> {
    let at = |of: &dyn Fn(f64, f64) -> f64| Array2::from_shape_fn(SHAPE, |cell| of(position(cell).0, position(cell).1));
    let uplift = at(&|x, y| ease(beyond_the_floor(x, y) / 130.0) * (1.0 + 0.3 * noise(x, y, 500.0)));
    let floor = at(&floor);
    let mut land = &floor + &(&uplift * &at(&|x, y| 60.0 + 45.0 * noise(x, y, 240.0) + 14.0 * noise(x, y, 90.0)));
    for step in 0..220 {
        erode(&mut land, &uplift, step);
        ndarray::azip!((land in &mut land, &floor in &floor, &uplift in &uplift) if uplift == 0.0 { *land = floor });
    }
    crept(&crept(&land, 0.8), 0.8)
}

/// Houses in two loose rows along a road on the south side of the floor, most with a shed.
fn hamlet() -> serde_json::Value {
    let road = |x: f64| axis(x) - 95.0;
    let mut houses = Vec::new();
    for (plot, side) in (0..22).flat_map(|plot| [(plot, -1), (plot, 1)]) {
        let chance = |what: i64| random([plot, side, what]);
        let x = 560.0 + 29.0 * plot as f64 + 8.0 * chance(0);
        let y = road(x) + side as f64 * (14.0 + 7.0 * chance(1));
        if chance(2) < 0.25 || beyond_the_floor(x, y) > 0.0 {
            continue;
        }
        let (sine, cosine) = ((road(x + 1.0) - road(x)).atan() + 0.25 * (chance(3) - 0.5)).sin_cos();
        let block = |(along, back): (f64, f64), (length, depth): (f64, f64), height: f64| {
            let corners = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5)].map(|(u, v)| {
                let u = along + u * length;
                let v = back + v * depth;
                [ORIGIN.0 + x + u * cosine - v * sine, ORIGIN.1 + y + u * sine + v * cosine]
                    .map(|metres| (metres * 10.0).round() / 10.0)
            });
            json!({ "type": "Feature", "properties": { "height": height }, "geometry": { "type": "Polygon", "coordinates": [corners] } })
        };
        houses.push(block(
            (0.0, 0.0),
            (11.0 + 6.0 * chance(4), 7.5 + 3.0 * chance(5)),
            if chance(6) < 0.6 { 7.5 } else { 4.5 },
        ));
        houses.extend((chance(7) < 0.55).then(|| block((8.0 * chance(8) - 4.0, side as f64 * 12.0), (6.5, 4.5), 3.0)));
    }
    let crs = json!({ "type": "name", "properties": { "name": "urn:ogc:def:crs:EPSG::6675" } });
    json!({ "type": "FeatureCollection", "name": "synthetic hamlet", "crs": crs, "features": houses })
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/demo");
    let driver = DriverManager::get_driver_by_name("GTiff")?;
    let size = (SHAPE.1, SHAPE.0);
    let options = RasterCreationOptions::from_iter(["COMPRESS=DEFLATE", "PREDICTOR=3"]);
    let mut raster =
        driver.create_with_band_type_with_options::<f32, _>(folder.join("valley.tif"), size.0, size.1, 1, &options)?;
    raster.set_geo_transform(&[ORIGIN.0, CELL, 0.0, ORIGIN.1 + SHAPE.0 as f64 * CELL, 0.0, -CELL])?;
    raster.set_spatial_ref(&SpatialRef::from_epsg(6675)?)?;
    let elevations = terrain().iter().map(|z| ((z * 128.0).round() / 128.0) as f32).collect();
    raster.rasterband(1)?.write((0, 0), size, &mut Buffer::new(size, elevations))?;
    std::fs::write(
        folder.join("hamlet.geojson"),
        format!("{}\n", hamlet()).replace(r#"{"type":"Feature","#, "\n{\"type\":\"Feature\","),
    )?;
    Ok(())
}
