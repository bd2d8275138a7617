//! The baseline: the plain way to screen one path after another. It takes one bilinear sample for each cell of the DEM,
//! on one thread, and knows no barriers, ground effect or files.

use std::time::Instant;

use gdal::Dataset;

use crate::Result;
use crate::scenes::Scene;

/// Receivers along each side of the scene's extent. Every path costs its length, so a sample of them gives the rate.
const SIDE: usize = 60;

pub struct PlainWalk {
    elevations: Vec<f32>,
    columns: usize,
    cell: f64,
    /// In metres east and south of the DEM's north-west corner.
    sources: Vec<(f64, f64)>,
    receivers: Vec<(f64, f64)>,
}

impl PlainWalk {
    pub fn new(scene: &Scene) -> Result<Self> {
        let dataset = Dataset::open(scene.terrain())?;
        let [left, cell, _, top, ..] = dataset.geo_transform()?;
        let [west, south, east, north] = scene.extent();
        let local = |[x, y]: [f64; 2]| (x - left, top - y);
        let at = |index: usize, from: f64, to: f64| from + (to - from) * (index as f64 + 0.5) / SIDE as f64;
        Ok(Self {
            elevations: dataset.rasterband(1)?.read_band_as::<f32>()?.into_shape_and_vec().1,
            columns: dataset.raster_size().0,
            cell,
            sources: scene.source_points().into_iter().map(local).collect(),
            receivers: (0..SIDE * SIDE)
                .map(|n| local([at(n % SIDE, west, east), at(n / SIDE, north, south)]))
                .collect(),
        })
    }

    pub fn paths_per_second(&self) -> f64 {
        let start = Instant::now();
        let levels = self
            .sources
            .iter()
            .flat_map(|&source| self.receivers.iter().map(move |&receiver| self.level(source, receiver)));
        std::hint::black_box(levels.sum::<f64>());
        (self.sources.len() * self.receivers.len()) as f64 / start.elapsed().as_secs_f64()
    }

    fn ground(&self, (x, y): (f64, f64)) -> f64 {
        let u = x / self.cell - 0.5;
        let v = y / self.cell - 0.5;
        let (column, row) = (u as i32, v as i32);
        let corner = &self.elevations[row as usize * self.columns + column as usize..][..self.columns + 2];
        let (across, down) = (u - f64::from(column), v - f64::from(row));
        let along = |first: usize| f64::from(corner[first]) * (1.0 - across) + f64::from(corner[first + 1]) * across;
        along(0) * (1.0 - down) + along(self.columns) * down
    }

    fn level(&self, source: (f64, f64), receiver: (f64, f64)) -> f64 {
        let (start, end) = (self.ground(source) + 1.5, self.ground(receiver) + 1.2);
        let way = (receiver.0 - source.0, receiver.1 - source.1);
        let run = way.0.hypot(way.1);
        let direct = run.hypot(end - start);
        let steps = (run / self.cell) as i32 + 2;
        let mut greatest = -1e9;
        for step in 1..steps {
            let t = f64::from(step) / f64::from(steps);
            let z = self.ground((source.0 + t * way.0, source.1 + t * way.1));
            let detour = ((t * run).powi(2) + (z - start).powi(2)).sqrt()
                + ((run - t * run).powi(2) + (z - end).powi(2)).sqrt()
                - direct;
            let delta = if z < start + t * (end - start) { -detour } else { detour };
            if delta > greatest {
                greatest = delta;
            }
        }
        let screening = match greatest {
            1.0.. => 18.4 + 10.0 * f64::log10(greatest),
            _ => (5.0 + (15.2 * f64::abs(greatest).powf(0.42).asinh()).copysign(greatest)).max(0.0),
        };
        92.0 - 20.0 * direct.max(1.0).log10() - screening.min(25.0)
    }
}
