//! The maps of a run, each of which is a raster file.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};

use ndarray::Array2;

use super::Job;
use super::options::Output;
use crate::choice::Choice;
use crate::digest::Digest;
use crate::error::Result;
use crate::language::{Phrase, period_name, say};
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::receivers::MapLimit;
use crate::model::stage::Stage;
use crate::output::folder::PRIVATE;
use crate::output::gis::geotiff::{self, Caption};
use crate::study::emission::{Emission, emissions, metrics};
use crate::study::levels::batch::map_digest;
use crate::study::levels::scatter::Scatter;

/// Percent-encodes an id's signs, as `%2F` and so on, for a file name that is unique and safe on every system.
pub fn file_name(id: &str) -> String {
    let is_safe = |c: char| c.is_alphanumeric() || c == '-' || c == '_';
    id.chars().map(|c| if is_safe(c) { c.to_string() } else { format!("%{:X}", u32::from(c)) }).collect()
}

/// The most cells of all the maps in a [`LevelsCache`].
const CELLS_KEPT: usize = 4 << 20;

/// The levels of the first maps of a run, by their fingerprints. It saves reading small rasters back again and again.
#[derive(Default)]
pub struct LevelsCache(Mutex<HashMap<Digest, Array2<f32>>>);

impl LevelsCache {
    fn get(&self, digest: Digest) -> Option<Array2<f32>> {
        self.maps().get(&digest).cloned()
    }

    fn offer(&self, digest: Digest, levels: &Array2<f32>) {
        let mut maps = self.maps();
        if (maps.len() + 1) * levels.len() <= CELLS_KEPT {
            maps.entry(digest).or_insert_with(|| levels.clone());
        }
    }

    fn maps(&self) -> MutexGuard<'_, HashMap<Digest, Array2<f32>>> {
        self.0.lock().expect("nothing panics under this lock")
    }
}

/// One metric in one stage, or in an envelope of stages.
#[derive(Clone)]
pub struct Map<'a> {
    /// The map's stage; None for an envelope.
    pub stage: Option<&'a Stage>,
    /// The period of an envelope; None for that of all stages, and for a stage's map.
    pub period: Option<&'a str>,
    /// The id of its stage or envelope, which is also its folder.
    pub id: Id,
    pub metric: Metric,
    /// Whether its stage is one without the measures.
    pub is_bare: bool,
    pub digest: Digest,
    /// The limit that it is judged by, and the scatter of its blasts.
    pub limit: Option<MapLimit>,
    pub scatter: Option<Scatter>,
}

impl Map<'_> {
    pub fn stage_id(&self) -> &str {
        &self.id
    }

    /// The stage's title, for a heading.
    pub fn title(&self) -> Phrase {
        let of_a_period = |period| say!("envelope-of", period = period_name(Some(period)));
        self.stage.map_or_else(|| self.period.map_or(say!("envelope"), of_a_period), Stage::title)
    }

    /// The start of the names of its files in folders that hold every map.
    pub fn stem(&self) -> String {
        format!("{}_{}", self.id.replace('/', "_"), self.metric.name())
    }

    /// Whether a stage counts in this map.
    pub fn holds(&self, stage: &Stage) -> bool {
        match self.stage {
            Some(only) => only.id == stage.id,
            None => self.period.is_none() || stage.periods().contains(&self.period),
        }
    }

    /// The name of its raster, with `suffix` after the metric. Rasters that are only a step towards other outputs stay
    /// out of sight.
    pub(super) fn file(&self, job: &Job, suffix: &str) -> String {
        let name = format!(
            "{}/{}{}{suffix}.tif",
            self.stage_id(),
            self.metric.name(),
            if self.is_bare { "_without" } else { "" }
        );
        let is_public = job.options.wants(Output::Rasters) || job.folder.is_current(&name, self.digest);
        if is_public { name } else { format!("{PRIVATE}/rasters/{name}") }
    }

    pub(super) fn is_current(&self, job: &Job) -> bool {
        job.folder.is_current(&self.file(job, ""), self.digest)
    }

    pub(super) fn levels(&self, job: &Job) -> Result<Array2<f32>> {
        if let Some(levels) = job.levels.get(self.digest) {
            return Ok(levels);
        }
        geotiff::decode(&job.folder.path(&self.file(job, ""))).inspect(|levels| job.levels.offer(self.digest, levels))
    }

    pub(super) fn write(&self, job: &Job, levels: Array2<f32>) -> Result<()> {
        job.levels.offer(self.digest, &levels);
        let description = format!("{}: {}", self.metric.name(), self.metric.title().english());
        let bytes = self.encode(job, levels, Caption { description, unit: "dB", metadata: Vec::new() })?;
        job.folder.write(&self.file(job, ""), self.digest, &bytes)
    }

    /// A raster on the study's grid that says which map it belongs to.
    pub(super) fn encode(&self, job: &Job, values: Array2<f32>, mut caption: Caption) -> Result<Vec<u8>> {
        let metadata = [
            ("STAGE", self.stage_id().into()),
            ("METRIC", self.metric.name().into()),
            ("METHOD", job.inputs.study.landscape.propagation.method(self.metric).word().into()),
            ("HEIGHT_M", job.inputs.study.height.to_string()),
        ];
        caption.metadata.extend(metadata.map(|(key, value)| (key.to_string(), value)));
        job.encoder.encode(values, &caption)
    }

    /// The same map without the measures, if it is among `bare`.
    pub(super) fn bare<'b, 'c>(&self, bare: &'b [Map<'c>]) -> Option<&'b Map<'c>> {
        bare.iter().find(|other| (other.stage_id(), other.metric) == (self.stage_id(), self.metric))
    }

    /// What the measures take from `bare`, in whole hundredths: a door takes the same everywhere.
    pub(super) fn reduction(&self, job: &Job, bare: &Map) -> Result<Array2<f32>> {
        Ok((bare.levels(job)? - self.levels(job)?).mapv_into(|db| (db * 100.0).round() / 100.0 + 0.0))
    }

    /// The fingerprint of its raster of probabilities, if it has one.
    pub fn probability_digest(&self) -> Option<Digest> {
        Some(Digest::of(&(self.digest, self.limit?.db, self.scatter?)))
    }
}

/// The stages that the run covers, and their maps: the selected stages, and in a whole run also those others whose maps
/// are current in the folder. Asking for one stage thus never takes another out of the tables.
pub(super) fn of_stages<'a>(job: &Job<'a>, selected: &[&'a Stage]) -> (Vec<&'a Stage>, Vec<Map<'a>>) {
    let study = &job.inputs.study;
    let mut stages = Vec::new();
    let mut all = Vec::new();
    for stage in &study.stages {
        let is_selected = selected.iter().any(|selected| selected.id == stage.id);
        if !is_selected && job.options.shard.is_some() {
            continue;
        }
        let maps = of_stage(job, stage, false);
        // Asking whether a map is current also keeps it from being removed.
        let current = maps.iter().filter(|map| map.is_current(job)).count();
        if is_selected || (current > 0 && current == maps.len()) {
            stages.push(stage);
            all.extend(maps);
        }
    }
    (stages, all)
}

/// The maps of some stages as they would be without the measures.
pub(super) fn without_measures<'a>(job: &Job<'a>, stages: &[&Stage]) -> Vec<Map<'a>> {
    stages.iter().filter_map(|stage| job.inputs.study.bare(stage)).flat_map(|bare| of_stage(job, bare, true)).collect()
}

fn of_stage<'a>(job: &Job, stage: &'a Stage, is_bare: bool) -> Vec<Map<'a>> {
    let study = &job.inputs.study;
    let emissions = emissions(study, stage);
    let map = |metric: Metric| {
        let of_metric: Vec<&Emission> = emissions.iter().filter(|emission| emission.metric == metric).collect();
        let digest = Digest::of(&(job.basis, map_digest(study, stage, &emissions, metric)));
        Map {
            stage: Some(stage),
            period: None,
            id: stage.id.clone(),
            metric,
            is_bare,
            digest,
            limit: stage.map_limit(metric, None),
            scatter: Scatter::of(&of_metric).filter(|_| !is_bare),
        }
    };
    let is_wanted = |metric: &Metric| job.options.only.is_none_or(|only| only == *metric && !is_bare);
    metrics(&emissions).into_iter().filter(is_wanted).map(map).collect()
}
