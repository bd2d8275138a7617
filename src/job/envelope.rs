//! The highest level of each cell over all stages, and the stage that gives it.

use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::Job;
use super::maps::Map;
use super::options::Output;
use crate::digest::Digest;
use crate::error::Result;
use crate::output::geotiff::Caption;
use crate::study::metric::Metric;
use crate::study::stage::Stage;

/// The envelope of each metric; none for a single stage.
pub(super) fn compute<'a>(job: &Job, stages: &[&Stage], maps: &[Map<'a>]) -> Result<Vec<Map<'a>>> {
    let mut envelopes = Vec::new();
    for metric in Metric::ALL.into_iter().filter(|_| stages.len() > 1) {
        // A stage's number is its place in the scenario, counted from 1.
        let number = |map: &Map| {
            job.inputs.study.stages.iter().position(|stage| *stage.id == *map.stage_id()).map_or(0, |index| index + 1)
        };
        let parts: Vec<(usize, &Map)> =
            maps.iter().filter(|map| map.metric == metric).map(|map| (number(map), map)).collect();
        let Some((_, first)) = parts.first() else { continue };
        let digest =
            Digest::of(&parts.iter().map(|(number, map)| (number, map.stage_id(), map.digest)).collect::<Vec<_>>());
        // Where the stages' limits differ, no one contour of the envelope means anything.
        let limit_db = first.limit_db.filter(|_| parts.iter().all(|(_, map)| map.limit_db == first.limit_db));
        envelopes.push((Map { stage: None, metric, digest, limit_db, scatter: None }, parts));
    }
    for envelopes in envelopes.chunks(job.maps_at_once()) {
        envelopes.par_iter().try_for_each(|(envelope, parts)| write(job, envelope, parts))?;
    }
    Ok(envelopes.into_iter().map(|(envelope, _)| envelope).collect())
}

fn write(job: &Job, envelope: &Map, parts: &[(usize, &Map)]) -> Result<()> {
    let (wants_stages, stages_file) = (job.options.wants(Output::Rasters), envelope.file(job, "_stage"));
    if envelope.is_current(job) && (!wants_stages || job.folder.is_current(&stages_file, envelope.digest)) {
        return Ok(());
    }
    let shape = job.inputs.study.grid.shape();
    let (mut highest, mut stages) = (Array2::from_elem(shape, f32::NAN), Array2::<u16>::zeros(shape));
    for (index, (number, map)) in parts.iter().enumerate() {
        // Of equal stages, the first is named.
        if parts[..index].iter().any(|(_, earlier)| earlier.digest == map.digest) {
            continue;
        }
        Zip::from(&mut highest).and(&mut stages).and(&map.levels(job)?).for_each(|highest, stage, &level| {
            if level > *highest || (highest.is_nan() && !level.is_nan()) {
                (*highest, *stage) = (level, *number as u16);
            }
        });
    }
    envelope.write(job, highest)?;
    if !wants_stages {
        return Ok(());
    }
    let description = format!("Number of the stage with the highest {}", envelope.metric.name());
    let metadata = parts.iter().map(|(number, map)| (format!("STAGE_{number}"), map.stage_id().to_string())).collect();
    let numbers = stages.mapv(|number| if number == 0 { f32::NAN } else { number.into() });
    job.folder.write(
        &stages_file,
        envelope.digest,
        &envelope.encode(job, numbers, Caption { description, unit: "", metadata })?,
    )
}
