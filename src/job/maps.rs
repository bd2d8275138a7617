//! The maps of a run, each of which is a raster file.

use std::collections::btree_map::{BTreeMap, Entry};

use ndarray::Array2;

use super::Job;
use super::options::Output;
use crate::digest::Digest;
use crate::error::Result;
use crate::language::Language;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::output::drawing::palette::Scale;
use crate::output::folder::PRIVATE;
use crate::output::gis::geotiff::{self, Caption};
use crate::study::emission::{Emission, emissions, metrics};
use crate::study::levels::batch::map_digest;
use crate::study::levels::scatter::Scatter;

/// The name that stands for a stage where all stages are meant.
pub const ENVELOPE: &str = "envelope";

/// One metric in one stage, or in the envelope of all.
#[derive(Clone)]
pub struct Map<'a> {
    /// None for the envelope.
    pub stage: Option<&'a Stage>,
    pub metric: Metric,
    pub digest: Digest,
    /// The limit that it is judged by, and the scatter of its blasts.
    pub limit_db: Option<f64>,
    pub scatter: Option<Scatter>,
}

impl Map<'_> {
    pub fn stage_id(&self) -> &str {
        self.stage.map_or(ENVELOPE, |stage| &stage.id)
    }

    /// Its stage, for a heading.
    pub fn title(&self, language: Language) -> String {
        self.stage.map_or(language.pick("Highest of all stages", "全ステージの最大値").into(), Stage::title)
    }

    /// The name of its raster, with `suffix` after the metric. Rasters that are only a step towards other outputs stay
    /// out of sight.
    pub(super) fn file(&self, job: &Job, suffix: &str) -> String {
        let name = format!("{}/{}{suffix}.tif", self.stage_id(), self.metric.name());
        let is_public = job.options.wants(Output::Rasters) || job.folder.is_current(&name, self.digest);
        if is_public { name } else { format!("{PRIVATE}/rasters/{name}") }
    }

    pub(super) fn is_current(&self, job: &Job) -> bool {
        job.folder.is_current(&self.file(job, ""), self.digest)
    }

    pub(super) fn levels(&self, job: &Job) -> Result<Array2<f32>> {
        geotiff::decode(&job.folder.path(&self.file(job, "")))
    }

    pub(super) fn write(&self, job: &Job, levels: Array2<f32>) -> Result<()> {
        let description = format!("{}: {}", self.metric.name(), self.metric.title(Language::English));
        let bytes = self.encode(job, levels, Caption { description, unit: "dB", metadata: Vec::new() })?;
        job.folder.write(&self.file(job, ""), self.digest, &bytes)
    }

    /// A raster on the study's grid that says which map it belongs to.
    pub(super) fn encode(&self, job: &Job, values: Array2<f32>, mut caption: Caption) -> Result<Vec<u8>> {
        let own = [
            ("STAGE", self.stage_id().into()),
            ("METRIC", self.metric.name().into()),
            ("HEIGHT_M", job.inputs.study.height.to_string()),
        ];
        caption.metadata.extend(own.map(|(key, value)| (key.to_string(), value)));
        geotiff::encode(values, job.inputs.study.grid, &job.inputs.crs.wkt, &caption)
    }

    /// The fingerprint of its raster of probabilities, if it has one.
    pub fn probability_digest(&self) -> Option<Digest> {
        Some(Digest::of(&(self.digest, self.limit_db?, self.scatter?)))
    }
}

/// The stages that the run covers, and their maps: the selected stages, and in a whole run also those others whose maps
/// are current in the folder. Asking for one stage thus never takes another out of the tables.
pub(super) fn of_stages<'a>(job: &Job<'a>, selected: &[&'a Stage]) -> (Vec<&'a Stage>, Vec<Map<'a>>) {
    let study = &job.inputs.study;
    let (mut stages, mut all) = (Vec::new(), Vec::new());
    for stage in &study.stages {
        let is_selected = selected.iter().any(|selected| selected.id == stage.id);
        if !is_selected && job.options.shard.is_some() {
            continue;
        }
        let emissions = emissions(study, stage);
        let map = |metric: Metric| {
            let own: Vec<&Emission> = emissions.iter().filter(|emission| emission.metric == metric).collect();
            let digest = Digest::of(&(job.basis, map_digest(study, stage, &emissions, metric)));
            Map { stage: Some(stage), metric, digest, limit_db: stage.map_limit(metric), scatter: Scatter::of(&own) }
        };
        let maps: Vec<Map> = metrics(&emissions).into_iter().map(map).collect();
        // Asking whether a map is current also keeps it from being removed.
        let current = maps.iter().filter(|map| map.is_current(job)).count();
        if is_selected || (current > 0 && current == maps.len()) {
            stages.push(stage);
            all.extend(maps);
        }
    }
    (stages, all)
}

/// One colour scale for each metric, fitted to its first map: the envelope, if there is one.
pub(super) fn scales(job: &Job, maps: &[Map]) -> Result<BTreeMap<Metric, Scale>> {
    let mut scales = BTreeMap::new();
    for map in maps {
        if let Entry::Vacant(slot) = scales.entry(map.metric) {
            let limits = maps.iter().filter(|other| other.metric == map.metric).filter_map(|other| other.limit_db);
            slot.insert(Scale::fitted(&map.levels(job)?, limits.reduce(f64::min), &job.inputs.presentation.levels));
        }
    }
    Ok(scales)
}
