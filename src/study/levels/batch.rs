//! Many stages' maps in one pass, computing each field once.
//!
//! Work goes stage by stage and, within a stage, tile by tile. A field that is needed again waits in a [`SpillCache`]
//! until its last use, so memory grows neither with the stages nor with the sources.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use ndarray::{Array2, s};
use rayon::prelude::*;

use super::fields::{DiskCache, SpillCache, Values, from_bytes, key, to_bytes};
use super::tally::Tally;
use crate::digest::Digest;
use crate::engine::tuned::Accuracy;
use crate::engine::{Engine, Factor, Tile};
use crate::error::Result;
use crate::model::Study;
use crate::model::landscape::SiteDigest;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::grid::{Grid, Window};
use crate::site::shape::Shape;
use crate::study::emission::{Emission, Keyed, metrics};

/// The most cells along a side of a tile.
pub const TILE_SIDE: usize = 1024;
/// The number of emissions whose fields are in memory together.
const AT_ONCE: usize = 12;

/// The maps wanted of one stage: those of the metrics of `emissions`.
pub struct Order<'a> {
    pub stage: &'a Stage,
    pub emissions: Vec<Emission>,
}

/// A fingerprint of everything that a stage's map of one metric depends on.
pub fn map_digest(study: &Study, stage: &Stage, emissions: &[Emission], metric: Metric) -> Digest {
    let term = |e: &Emission| (e.event, e.level(), e.route.factors().map(|keyed| keyed.digest).collect::<Vec<_>>());
    let terms: Vec<_> = emissions.iter().filter(|emission| emission.metric == metric).map(term).collect();
    Digest::of(&(study.grid, study.height, study.landscape.site_digest(stage), metric, terms))
}

/// What the stages on one site share.
struct Prepared {
    engine: Engine,
    /// For each tile, the cells that lie inside buildings and enclosures.
    indoors: Vec<Vec<(usize, usize)>>,
}

pub struct Batch<'a> {
    study: &'a Study,
    grid: Grid,
    orders: &'a [Order<'a>],
    exact: bool,
    pub accuracy: Accuracy,
    spill_cache: &'a mut dyn SpillCache,
    disk_cache: &'a dyn DiskCache,
    tiles: Vec<Window>,
    /// For each field, the last order and emission that need it, and its cost.
    needs: HashMap<Digest, ((usize, usize), u64)>,
    latest: Option<(SiteDigest, Arc<Prepared>)>,
    /// How many fields have been computed, each counted once for all its tiles.
    pub fields_computed: usize,
    /// The time spent so far.
    pub time: Duration,
}

impl<'a> Batch<'a> {
    pub fn new(
        study: &'a Study,
        grid: Grid,
        orders: &'a [Order<'a>],
        exact: bool,
        spill_cache: &'a mut dyn SpillCache,
        disk_cache: &'a dyn DiskCache,
    ) -> Self {
        let mut needs = HashMap::new();
        for (number, order) in orders.iter().enumerate() {
            let site = study.landscape.site_digest(order.stage);
            let reflects = order.stage.reflects();
            for (index, emission) in order.emissions.iter().enumerate() {
                needs.extend(
                    emission.route.factors_in(reflects).map(|keyed| (key(site, keyed), ((number, index), cost(keyed)))),
                );
            }
        }
        // The exact engine is slow: small tiles let its progress show.
        let tiles = grid.tiles(if exact { TILE_SIDE / 8 } else { TILE_SIDE });
        Self {
            study,
            grid,
            orders,
            exact,
            accuracy: Accuracy::Usual,
            spill_cache,
            disk_cache,
            tiles,
            needs,
            latest: None,
            fields_computed: 0,
            time: Duration::ZERO,
        }
    }

    /// The sum of what [`Self::compute`] will report as done.
    pub fn work(&self) -> u64 {
        self.needs.values().map(|(_, cost)| cost).sum::<u64>() * self.tiles.len() as u64
    }

    /// Roughly how long one map takes to write, in the units of [`Self::work`].
    pub fn cost_of_a_map(&self) -> u64 {
        if self.exact { 0 } else { 4 * self.tiles.len() as u64 }
    }

    /// Computes an order; they must be taken in turn. Gives the levels of a grid of one tile, and leaves those of a
    /// larger grid for [`Self::assemble`].
    pub fn compute(&mut self, number: usize, done: &(dyn Fn(u64) + Sync)) -> Result<BTreeMap<Metric, Array2<f32>>> {
        let start = Instant::now();
        let mut whole = BTreeMap::new();
        for tile in 0..self.tiles.len() {
            let levels = self.levels(number, tile, done)?;
            if self.tiles.len() == 1 {
                whole = levels;
                break;
            }
            for (metric, levels) in levels {
                self.spill_cache.put(Digest::of(&(metric, tile)), &Arc::new(levels))?;
            }
        }
        self.time += start.elapsed();
        Ok(whole)
    }

    /// The levels of one metric of the latest order, joined from their tiles.
    pub fn assemble(&mut self, metric: Metric) -> Result<Array2<f32>> {
        let mut whole = Array2::zeros(self.grid.shape());
        for (tile, window) in self.tiles.iter().enumerate() {
            let key = Digest::of(&(metric, tile));
            let levels = self.spill_cache.get(key)?.expect("the order has been computed");
            whole.slice_mut(s![window.rows.clone(), window.columns.clone()]).assign(&levels);
            self.spill_cache.remove(key);
        }
        Ok(whole)
    }

    fn levels(
        &mut self,
        number: usize,
        tile: usize,
        done: &(dyn Fn(u64) + Sync),
    ) -> Result<BTreeMap<Metric, Array2<f32>>> {
        let Order { stage, emissions } = &self.orders[number];
        let site = self.study.landscape.site_digest(stage);
        let grid = self.grid.part(&self.tiles[tile]);
        let prepared = self.prepare(stage, site);
        let Prepared { engine, indoors } = &*prepared;
        let mut ready = None::<Tile>;
        let reflects = stage.reflects();
        let mut tallies: BTreeMap<Metric, Tally> =
            metrics(emissions).into_iter().map(|metric| (metric, Tally::new(metric, grid.shape()))).collect();

        for (chunk, emissions) in emissions.chunks(AT_ONCE).enumerate() {
            let factors: HashMap<Digest, &Arc<Keyed>> = emissions
                .iter()
                .flat_map(|emission| emission.route.factors_in(reflects))
                .map(|keyed| (keyed.digest, keyed))
                .collect();
            let slot = |keyed: &Keyed| Digest::of(&(key(site, keyed), tile));
            let mut fields = HashMap::new();
            let mut missing = Vec::new();
            for keyed in factors.values() {
                match self.spill_cache.get(slot(keyed))? {
                    Some(field) => {
                        fields.insert(keyed.digest, field);
                    }
                    None => missing.push(keyed),
                }
            }
            if !missing.is_empty() {
                let ready = &*ready.get_or_insert_with(|| engine.tile(grid, self.study.height, self.accuracy));
                let disk_cache = self.disk_cache;
                let compute = |keyed: &&&Arc<Keyed>| {
                    let lineage = Digest::of(&(site.open, keyed.digest, grid, self.study.height, self.accuracy));
                    let field = renewed(disk_cache, ready, &keyed.factor, lineage, grid.shape());
                    done(cost(keyed));
                    (keyed.digest, field)
                };
                fields.extend(missing.par_iter().with_max_len(1).map(compute).collect::<Vec<_>>());
                if tile == 0 {
                    self.fields_computed += missing.len();
                }
            }
            for tally in tallies.values_mut() {
                tally.add(emissions, &fields);
            }
            for keyed in factors.values() {
                if self.needs[&key(site, keyed)].0 >= (number, (chunk + 1) * AT_ONCE) {
                    self.spill_cache.put(slot(keyed), &fields[&keyed.digest])?;
                } else {
                    self.spill_cache.remove(slot(keyed));
                }
            }
        }
        Ok(tallies.into_iter().map(|(metric, tally)| (metric, tally.levels(&indoors[tile]))).collect())
    }

    fn prepare(&mut self, stage: &Stage, digest: SiteDigest) -> Arc<Prepared> {
        if let Some((_, prepared)) = self.latest.as_ref().filter(|(known, _)| *known == digest) {
            return prepared.clone();
        }
        let site = self.study.landscape.site(stage);
        let engine = Engine::new(site.clone(), self.exact, self.latest.take().as_ref().map(|(_, last)| &last.engine));
        let indoors = |window: &Window| site.indoors(self.grid.part(window), self.study.height);
        let indoors = self.tiles.par_iter().map(indoors).collect();
        self.latest.insert((digest, Arc::new(Prepared { engine, indoors }))).1.clone()
    }
}

/// A field, computed only where it differs from the last of its `lineage`: the same factor among other obstacles.
fn renewed(disk_cache: &dyn DiskCache, tile: &Tile, factor: &Factor, lineage: Digest, shape: (usize, usize)) -> Values {
    if !tile.is_worth_keeping(factor) {
        return tile.field(factor, None).values;
    }
    let earlier = disk_cache.get(lineage).and_then(|bytes| from_bytes(&bytes, shape));
    let field = tile.field(factor, earlier.as_ref());
    if earlier.is_none_or(|earlier| earlier.hashes != field.hashes) {
        disk_cache.put(lineage, &to_bytes(&field));
    }
    field.values
}

/// Roughly how long a field takes, for the progress bar.
fn cost(keyed: &Keyed) -> u64 {
    match &keyed.factor {
        Factor::Pattern(_) => 1,
        Factor::Transfer(transfer) if matches!(transfer.shape, Shape::Point(_)) => 4,
        Factor::Transfer(_) | Factor::Reflections(_) => 30,
    }
}
