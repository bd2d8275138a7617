//! The matrix of transfers: the value of each factor, on each site, at each place that has been asked for.
//!
//! Each value is computed once. Every level at a receiver, along a boundary or in a section is then a sum over these.
//! With a [`DiskCache`], the matrix also lasts from one run to the next.

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::fields::{DiskCache, key};
use super::receivers::ReceiverPoint;
use super::scene::Scene;
use crate::acoustics::level::{Energy, Level};
use crate::digest::Digest;
use crate::engine::Engine;
use crate::engine::tuned::Accuracy;
use crate::site::Spot;
use crate::study::emission::{Emission, Keyed, combined};

/// The most bytes of values in memory. Beyond it all are dropped, and read or computed again as needed.
const MOST_BYTES: usize = 64 << 20;

#[derive(Default)]
pub struct Transfers<'a> {
    /// Whether lists of spots get the exact engine too.
    is_exact: bool,
    disk_cache: Option<&'a dyn DiskCache>,
    engine: Option<(Digest, Engine)>,
    /// The rows, by [`key`].
    rows: FxHashMap<Digest, Row>,
    bytes: usize,
}

/// One factor on one site.
#[derive(Default)]
struct Row {
    /// Its values by the exact engine.
    at_points: FxHashMap<PointKey, f64>,
    /// Its values by the engine of the grid, by the fingerprint of their spots.
    along: FxHashMap<u128, Vec<f32>>,
    /// Whether it has values that the disk cache lacks.
    has_grown: bool,
}

/// The bits of a point's easting, northing and height, and a hash of its façade.
type PointKey = [u64; 4];

impl<'a> Transfers<'a> {
    pub fn new(is_exact: bool, disk_cache: Option<&'a dyn DiskCache>) -> Self {
        Self { is_exact, disk_cache, ..Self::default() }
    }

    /// The level of some emissions of one metric at each point, by the exact engine.
    pub fn levels(&mut self, scene: &Scene, emissions: &[&Emission], points: &[ReceiverPoint]) -> Vec<Level> {
        combined(emissions, &self.energies(scene, emissions, points))
    }

    /// The energy of each emission at each point, by the exact engine.
    pub fn energies(&mut self, scene: &Scene, emissions: &[&Emission], points: &[ReceiverPoint]) -> Vec<Vec<Energy>> {
        let factors = self.open_rows(scene, emissions);
        let points = Vec::from_iter(points.iter().map(|point| (point_key(point), point)));
        let distinct = FxHashMap::from_iter(points.iter().copied());
        let mut missing = Vec::new();
        for &(row, keyed) in factors.values() {
            let known = &self.rows[&row].at_points;
            missing.extend(distinct.iter().filter(|(at, _)| !known.contains_key(*at)).map(|point| (row, keyed, point)));
        }
        let found: Vec<f64> = missing
            .par_iter()
            .with_max_len(1)
            .map(|(_, keyed, (_, point))| keyed.factor.at(&scene.site, point.spot, point.facade))
            .collect();
        for ((row, _, (&at, _)), value) in missing.into_iter().zip(found) {
            self.grow(row, size_of::<(PointKey, f64)>()).at_points.insert(at, value);
        }
        let values = |keyed: &Keyed| {
            let known = &self.rows[&factors[&keyed.digest].0].at_points;
            points.iter().map(|(at, _)| known[at]).collect()
        };
        emissions.iter().map(|emission| emission.energies(points.len(), scene.reflects(), values)).collect()
    }

    /// The level of some emissions of one metric at each spot, by the engine of the grid; None inside a building.
    /// Neighbours should follow one another.
    pub fn levels_along(
        &mut self,
        scene: &Scene,
        emissions: &[&Emission],
        spots: &[Spot],
        accuracy: Accuracy,
    ) -> Vec<Option<Level>> {
        let places = Vec::from_iter(spots.iter().map(|spot| [spot.at.x, spot.at.y, spot.height]));
        let list = Digest::of_bytes(bytemuck::cast_slice(&places)).and(Digest::of(&(accuracy, self.is_exact))).short();
        let factors = self.open_rows(scene, emissions);
        let missing = factors.values().filter(|(row, _)| !self.rows[row].along.contains_key(&list));
        let (rows, missing): (Vec<_>, Vec<_>) = missing.map(|&(row, keyed)| (row, &keyed.factor)).unzip();
        if !missing.is_empty() {
            for (row, values) in rows.into_iter().zip(self.engine(scene).along(&missing, spots, accuracy)) {
                self.grow(row, size_of_val(&values[..])).along.insert(list, values);
            }
        }
        let values =
            |keyed: &Keyed| self.rows[&factors[&keyed.digest].0].along[&list].iter().copied().map(f64::from).collect();
        let energies = emissions.iter().map(|emission| emission.energies(spots.len(), scene.reflects(), values));
        let levels = combined(emissions, &Vec::from_iter(energies)).into_iter().zip(spots);
        levels.map(|(level, &spot)| scene.site.enclosing(spot).is_empty().then_some(level)).collect()
    }

    /// Writes the rows that have grown to the disk cache.
    pub fn save(&mut self) {
        let Some(disk_cache) = self.disk_cache else { return };
        for (&key, row) in self.rows.iter_mut().filter(|(_, row)| row.has_grown) {
            disk_cache.put(key, &row.to_bytes());
            row.has_grown = false;
        }
    }

    /// Brings the rows of some emissions' factors into memory. Gives each factor with its row's key, by its fingerprint.
    fn open_rows<'e>(&mut self, scene: &Scene, emissions: &[&'e Emission]) -> FxHashMap<Digest, (Digest, &'e Keyed)> {
        if self.bytes > MOST_BYTES {
            self.save();
            self.rows.clear();
            self.bytes = 0;
        }
        let mut factors = FxHashMap::default();
        for keyed in emissions.iter().flat_map(|emission| emission.route.factors_in(scene.reflects())) {
            factors.entry(keyed.digest).or_insert_with(|| (key(scene.digest, keyed), &**keyed));
        }
        for &(key, _) in factors.values() {
            self.rows.entry(key).or_insert_with(|| {
                let bytes = self.disk_cache.and_then(|disk_cache| disk_cache.get(key)).unwrap_or_default();
                self.bytes += size_of::<Row>() + bytes.len();
                Row::from_bytes(&bytes).unwrap_or_default()
            });
        }
        factors
    }

    /// An open row, to which so many bytes are about to be added.
    fn grow(&mut self, key: Digest, bytes: usize) -> &mut Row {
        self.bytes += bytes;
        let row = self.rows.get_mut(&key).expect("the row is open");
        row.has_grown = true;
        row
    }

    /// The engine for a scene. It is built anew only when the site changes.
    fn engine(&mut self, scene: &Scene) -> &Engine {
        let last = self.engine.take_if(|(digest, _)| *digest != scene.digest.whole).map(|(_, engine)| engine);
        let new = || (scene.digest.whole, Engine::new(scene.site.clone(), self.is_exact, last.as_ref()));
        &self.engine.get_or_insert_with(new).1
    }
}

fn point_key(point: &ReceiverPoint) -> PointKey {
    let [x, y, height] = [point.spot.at.x, point.spot.at.y, point.spot.height].map(f64::to_bits);
    [x, y, height, FxBuildHasher.hash_one(point.facade)]
}

impl Row {
    /// The number of points and each point with its value; then each list's fingerprint, length and values.
    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::from(self.at_points.len().to_ne_bytes());
        for (point, value) in &self.at_points {
            bytes.extend(bytemuck::bytes_of(point));
            bytes.extend(value.to_ne_bytes());
        }
        for (list, values) in &self.along {
            bytes.extend(list.to_ne_bytes());
            bytes.extend(values.len().to_ne_bytes());
            bytes.extend(bytemuck::cast_slice::<_, u8>(values));
        }
        bytes
    }

    fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        fn next<T: bytemuck::Pod>(bytes: &mut &[u8]) -> Option<T> {
            bytes.split_off(..size_of::<T>()).map(bytemuck::pod_read_unaligned)
        }
        let mut row = Self::default();
        for _ in 0..next::<usize>(&mut bytes)? {
            row.at_points.insert(next(&mut bytes)?, next(&mut bytes)?);
        }
        while let Some(list) = next(&mut bytes) {
            let length: usize = next(&mut bytes)?;
            row.along.insert(list, (0..length).map(|_| next(&mut bytes)).collect::<Option<_>>()?);
        }
        Some(row)
    }
}
