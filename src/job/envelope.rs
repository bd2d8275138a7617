//! Envelopes: the highest level of each cell over all stages, or over those of one period, and the stage that gives it.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::maps::{Map, file_name};
use super::options::Output;
use super::{CELLS_AT_ONCE, Job};
use crate::digest::Digest;
use crate::error::Result;
use crate::model::metric::Metric;
use crate::model::period::rank;
use crate::model::stage::Stage;
use crate::output::gis::geotiff::Caption;

/// The folder of the envelopes, which also stands for a stage's id.
const ENVELOPE: &str = "envelope";

/// One metric's envelope over some of the stages, which may come in any order.
pub(super) struct Highest {
    levels: Array2<f32>,
    /// Each cell's stage by its [`number`]; 0 where there is no level.
    stages: Array2<u16>,
    included: HashSet<u16>,
}

/// Starts envelopes of all stages that take in each map as it is computed, which saves reading it back. Gives none in a shard, or if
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

/// Completes and writes the envelopes of each metric: of all stages, and of each period if there are several. A single
/// stage has none.
pub(super) fn finish<'a>(
    job: &Job,
    stages: &[&'a Stage],
    maps: &[Map<'a>],
    mut begun: BTreeMap<Metric, Highest>,
) -> Result<Vec<Map<'a>>> {
    if stages.len() <= 1 {
        return Ok(Vec::new());
    }
    let mut periods = BTreeSet::from_iter(stages.iter().flat_map(|stage| stage.periods()).map(rank));
    if periods.len() == 1 {
        periods.clear();
    }
    periods.insert(rank(None));
    let mut envelopes = Vec::new();
    for (_, period) in periods {
        for metric in Metric::ALL {
            let Some((envelope, parts)) = of_period(job, maps, metric, period) else { continue };
            envelopes.push((envelope, parts, begun.remove(&metric)));
        }
    }
    for envelopes in envelopes.chunks_mut(job.maps_at_once()) {
        envelopes.par_iter_mut().try_for_each(|(envelope, parts, begun)| write(job, envelope, parts, begun.take()))?;
    }
    Ok(envelopes.into_iter().map(|(envelope, ..)| envelope).collect())
}

/// The envelope of one metric in a period, or with None in all, and the maps that it covers; None if there are none.
fn of_period<'a, 'b>(
    job: &Job,
    maps: &'b [Map<'a>],
    metric: Metric,
    period: Option<&'a str>,
) -> Option<(Map<'a>, Vec<&'b Map<'a>>)> {
    let is_in_the_period = |stage: &Stage| period.is_none() || stage.periods().contains(&period);
    let parts =
        Vec::from_iter(maps.iter().filter(|map| map.metric == metric && map.stage.is_some_and(is_in_the_period)));
    let digest = Digest::of(&Vec::from_iter(parts.iter().map(|map| (number(job, map), map.stage_id(), map.digest))));
    let mut limits = parts.iter().filter_map(|map| map.stage).map(|stage| stage.map_limit(metric, period));
    // Where the stages' limits differ, no one contour of the envelope means anything.
    let limit = limits.next()?.filter(|&first| limits.all(|limit| limit == Some(first)));
    let id = period.map_or(ENVELOPE.into(), |period| format!("{ENVELOPE}/{}", file_name(period))).into();
    Some((Map { stage: None, period, id, metric, is_bare: false, digest, limit, scatter: None }, parts))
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
