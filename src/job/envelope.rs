//! The envelope: the highest level of each cell over all stages, and the stage that gives it.

use std::collections::{BTreeMap, HashSet};

use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::maps::Map;
use super::options::Output;
use super::{CELLS_AT_ONCE, Job};
use crate::digest::Digest;
use crate::error::Result;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::output::gis::geotiff::Caption;

/// One metric's envelope over some of the stages, which may come in any order.
pub(super) struct Highest {
    levels: Array2<f32>,
    /// Each cell's stage by its [`number`]; 0 where there is no level.
    stages: Array2<u16>,
    included: HashSet<u16>,
}

/// Starts envelopes that take in each map as it is computed, which saves reading it back. Gives none in a shard, or if
/// they would be too large.
pub(super) fn begin(job: &Job, maps: &[&Map]) -> BTreeMap<Metric, Highest> {
    let recurs = |metric: &Metric| maps.iter().filter(|map| map.metric == *metric && !map.is_bare).count() > 1;
    let metrics: Vec<Metric> = Metric::ALL.into_iter().filter(recurs).collect();
    let is_wanted = job.options.shard.is_none() && metrics.len() * job.inputs.study.grid.cells() <= CELLS_AT_ONCE;
    if !is_wanted {
        return BTreeMap::new();
    }
    metrics.into_iter().map(|metric| (metric, Highest::new(job))).collect()
}

/// Completes and writes the envelope of each metric; none for a single stage.
pub(super) fn finish<'a>(
    job: &Job,
    stages: &[&Stage],
    maps: &[Map<'a>],
    mut begun: BTreeMap<Metric, Highest>,
) -> Result<Vec<Map<'a>>> {
    if stages.len() <= 1 {
        return Ok(Vec::new());
    }
    let mut envelopes = Vec::new();
    for metric in Metric::ALL {
        let parts: Vec<&Map> = maps.iter().filter(|map| map.metric == metric).collect();
        let Some(first) = parts.first() else { continue };
        let digest =
            Digest::of(&parts.iter().map(|map| (number(job, map), map.stage_id(), map.digest)).collect::<Vec<_>>());
        // Where the stages' limits differ, no one contour of the envelope means anything.
        let limit = first.limit.filter(|_| parts.iter().all(|map| map.limit == first.limit));
        let envelope = Map { stage: None, metric, is_bare: false, digest, limit, scatter: None };
        let highest = begun.remove(&metric);
        envelopes.push((envelope, parts, highest));
    }
    for envelopes in envelopes.chunks_mut(job.maps_at_once()) {
        envelopes.par_iter_mut().try_for_each(|(envelope, parts, begun)| write(job, envelope, parts, begun.take()))?;
    }
    Ok(envelopes.into_iter().map(|(envelope, ..)| envelope).collect())
}

/// The place of a map's stage in the scenario, counted from 1.
fn number(job: &Job, map: &Map) -> u16 {
    job.inputs.study.number_of(map.stage_id()) as u16
}

impl Highest {
    fn new(job: &Job) -> Self {
        let shape = job.inputs.study.grid.shape();
        Self { levels: Array2::from_elem(shape, f32::NAN), stages: Array2::zeros(shape), included: HashSet::new() }
    }

    /// Takes one stage's levels into the envelope. Where stages tie, the first in the scenario is named.
    pub fn include(&mut self, job: &Job, map: &Map, levels: &Array2<f32>) {
        let number = number(job, map);
        self.included.insert(number);
        Zip::from(&mut self.levels).and(&mut self.stages).and(levels).for_each(|highest, stage, &level| {
            let wins = (level > *highest) | (level == *highest) & (number < *stage) | (*stage == 0) & !level.is_nan();
            (*highest, *stage) = if wins { (level, number) } else { (*highest, *stage) };
        });
    }
}

fn write(job: &Job, envelope: &Map, parts: &[&Map], begun: Option<Highest>) -> Result<()> {
    let wants_stages = job.options.wants(Output::Rasters);
    let stages_file = envelope.file(job, "_stage");
    if envelope.is_current(job) && (!wants_stages || job.folder.is_current(&stages_file, envelope.digest)) {
        return Ok(());
    }
    let mut highest = begun.unwrap_or_else(|| Highest::new(job));
    let mut seen = HashSet::new();
    for map in parts {
        if seen.insert(map.digest) && !highest.included.contains(&number(job, map)) {
            highest.include(job, map, &map.levels(job)?);
        }
    }
    envelope.write(job, highest.levels)?;
    if !wants_stages {
        return Ok(());
    }
    let description = format!("Number of the stage with the highest {}", envelope.metric.name());
    let metadata = parts.iter().map(|map| (format!("STAGE_{}", number(job, map)), map.stage_id().into())).collect();
    let numbers = highest.stages.mapv(|number| if number == 0 { f32::NAN } else { number.into() });
    let content = envelope.encode(job, numbers, Caption { description, unit: "", metadata })?;
    job.folder.write(&stages_file, envelope.digest, &content)
}
