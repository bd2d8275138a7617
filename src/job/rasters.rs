//! The stages' rasters.

use std::collections::BTreeMap;
use std::time::Instant;

use ndarray::Array2;
use rayon::prelude::*;

use super::Job;
use super::envelope::{self, Highest};
use super::maps::Map;
use super::options::Output;
use crate::digest::Digest;
use crate::error::Result;
use crate::model::metric::Metric;
use crate::output::folder::spill_cache::SpillFile;
use crate::output::gis::geotiff::Caption;
use crate::study::emission::emissions;
use crate::study::levels::batch::{Batch, Order};

pub(super) struct Computed {
    /// The number of fields that were computed.
    pub fields: usize,
    pub envelopes: BTreeMap<Metric, Highest>,
}

/// Computes and writes the maps that are not current. Those without the measures come last, since they mostly share one site.
pub(super) fn compute(job: &Job, maps: &[Map], bare: &[Map]) -> Result<Computed> {
    let start = Instant::now();
    let study = &job.inputs.study;
    let missing: Vec<&Map> = maps.iter().chain(bare).filter(|map| !map.is_current(job)).collect();
    let by_stage: Vec<&[&Map]> =
        missing.chunk_by(|a, b| (a.stage_id(), a.is_bare) == (b.stage_id(), b.is_bare)).collect();
    let orders: Vec<Order> = (by_stage.iter().filter_map(|maps| Some((maps[0].stage?, maps))))
        .map(|(stage, maps)| {
            let mut emissions = emissions(study, stage);
            emissions.retain(|emission| maps.iter().any(|map| map.metric == emission.metric));
            Order { stage, emissions }
        })
        .collect();

    let mut envelopes = envelope::begin(job, &missing);
    let mut spill_cache = SpillFile::new(job.folder.scratch());
    let mut batch = Batch::new(study, study.grid, &orders, job.options.exact, &mut spill_cache, job.disk_cache);
    let cost_of_writing = batch.cost_of_a_map();
    job.progress.begin("levels", batch.work() + cost_of_writing * missing.len() as u64);
    let write =
        |map: &Map, levels: Array2<f32>| map.write(job, levels).inspect(|()| job.progress.advance(cost_of_writing));
    for (number, maps) in by_stage.into_iter().enumerate() {
        let mut whole = batch.compute(number, &|work| job.progress.advance(work))?;
        for maps in maps.chunks(job.maps_at_once().max(whole.len())) {
            let levels =
                maps.iter().map(|map| whole.remove(&map.metric).map_or_else(|| batch.assemble(map.metric), Ok));
            let levels: Vec<Array2<f32>> = levels.collect::<Result<_>>()?;
            for (map, levels) in maps.iter().zip(&levels).filter(|(map, _)| !map.is_bare) {
                envelopes.entry(map.metric).and_modify(|highest| highest.include(job, map, levels));
            }
            maps.par_iter().zip(levels).try_for_each(|(map, levels)| write(map, levels))?;
        }
    }
    if job.options.wants(Output::Rasters) {
        maps.chunks(job.maps_at_once()).try_for_each(|maps| {
            maps.par_iter().try_for_each(|map| probabilities(job, map).and_then(|()| reduction(job, map, bare)))
        })?;
    }
    job.record_time("engine", batch.time);
    job.record_time("rasters", start.elapsed().saturating_sub(batch.time));
    Ok(Computed { fields: batch.fields_computed, envelopes })
}

/// The chance that one blast exceeds the map's limit.
fn probabilities(job: &Job, map: &Map) -> Result<()> {
    let (Some(digest), Some(limit_db), Some(scatter)) =
        (map.probability_digest(), map.limit.map(|limit| limit.db), map.scatter)
    else {
        return Ok(());
    };
    job.folder.produce(&map.file(job, "_probability"), digest, || {
        let description = format!("Probability that one blast exceeds {limit_db} dB in {}", map.metric.name());
        let caption = Caption { description, unit: "1", metadata: vec![("LIMIT_DB".into(), limit_db.to_string())] };
        map.encode(job, scatter.chances(map.levels(job)?, limit_db), caption)
    })
}

fn reduction(job: &Job, map: &Map, bare: &[Map]) -> Result<()> {
    let Some(bare) = map.bare(bare) else { return Ok(()) };
    job.folder.produce(&map.file(job, "_reduction"), Digest::of(&(map.digest, bare.digest)), || {
        let description = format!("{} without the measures, less with them", map.metric.name());
        map.encode(job, map.reduction(job, bare)?, Caption { description, unit: "dB", metadata: Vec::new() })
    })
}
