//! `run.json`: what a folder's results were made from, and how.

use serde_json::{Value as Json, json};

use super::Job;
use crate::choice::Choice;
use crate::digest::{BUILD, Digest};
use crate::error::Result;
use crate::language::Sayable;
use crate::model::Study;
use crate::model::inputs::InputFile;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::levels::spot_check::SpotCheck;

const NAME: &str = "run.json";
/// The version of the output folder's layout.
const FORMAT: u32 = 1;
/// A larger input is not hashed, since only a window of it is read. The hash of the terrain stands for that window.
const LARGEST_HASHED: u64 = 256 << 20;

/// Removes what is stale and writes the manifest, which is the last step of a run.
pub(super) fn write(
    job: &Job,
    stages: &[&Stage],
    fields_computed: usize,
    spot_check: Option<&SpotCheck>,
) -> Result<()> {
    let study = &job.inputs.study;
    let options = job.options;
    let phases = job.phases.lock().expect("nothing panics under this lock").clone();
    let seconds: serde_json::Map<String, Json> =
        phases.into_iter().map(|(phase, time)| (phase.into(), (time.as_micros() as f64 / 1e6).into())).collect();
    let outputs = clap::ValueEnum::value_variants().iter().filter(|&&output| options.wants(output));
    let (written, reused, notes) = {
        let log = job.folder.log();
        (log.written.len(), log.reused.len(), log.warnings.clone())
    };
    let methods =
        Metric::ALL.map(|metric| (metric.name().into(), study.landscape.propagation.method(metric).word().into()));
    let warnings = job.inputs.warnings.iter().chain(&notes).map(|warning| warning.with_remedy().english());
    let manifest = json!({
        "format": FORMAT,
        "name": study.name,
        "fingerprint": super::scenario_digest(job.inputs).to_string(),
        "versions": { "yamabiko": env!("CARGO_PKG_VERSION"), "build": BUILD, "gdal": gdal::version::VersionInfo::release_name() },
        "inputs": job.inputs.files.iter().filter(|file| file.path.is_file()).map(input).collect::<Vec<_>>(),
        "terrain_blake3": study.landscape.natural.dem().map(|_| study.landscape.digest.to_string()),
        "settings": {
            "crs": job.inputs.crs.label,
            "extent": study.grid.sides(),
            "spacing": study.grid.cell.x,
            "height": study.height,
            "cells": study.grid.cells(),
            "methods": serde_json::Map::from_iter(methods),
            "max_attenuation_db": study.landscape.propagation.cap_db,
            "side_paths": study.landscape.propagation.side_paths,
            "reflections": stages.iter().any(|stage| stage.reflects()),
            "engine": options.engine(),
            "threads": rayon::current_num_threads(),
            "outputs": outputs.map(|output: &super::Output| format!("{output:?}").to_lowercase()).collect::<Vec<_>>(),
        },
        "stages": Vec::from_iter(stages.iter().map(|stage| stage_record(study, stage))),
        "warnings": Vec::from_iter(warnings),
        "work": { "fields_computed": fields_computed, "files_written": written, "files_reused": reused },
        "spot_check": spot_check.map(super::spot_check::record),
        "seconds": seconds,
    });
    let text = format!("{manifest:#}\n");
    job.folder.write(NAME, Digest::of_bytes(text.as_bytes()), text.as_bytes())?;
    job.folder.remove_stale()
}

/// The manifest that the last run left; null if there is none that can be read.
pub(super) fn earlier(job: &Job) -> Json {
    let bytes = std::fs::read(job.folder.path(NAME)).unwrap_or_default();
    serde_json::from_slice(&bytes).unwrap_or_default()
}

fn stage_record(study: &Study, stage: &Stage) -> Json {
    json!({
        "number": study.number_of(&stage.id),
        "id": &*stage.id,
        "label": stage.label,
        "period": stage.period,
        "start": stage.dates.start.map(|day| day.to_string()),
        "end": stage.dates.end.map(|day| day.to_string()),
    })
}

fn input(file: &InputFile) -> Json {
    let bytes = file.path.metadata().map_or(0, |file| file.len());
    let hash = std::fs::File::open(&file.path)
        .ok()
        .filter(|_| bytes <= LARGEST_HASHED)
        .and_then(|file| Digest::of_reader(file).ok());
    json!({ "file": file.place.to_phrase().english(), "bytes": bytes, "blake3": hash.map(|hash| hash.to_string()) })
}
