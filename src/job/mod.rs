//! A run from start to finish: which files are wanted, which are current, and making the rest.
//!
//! [`rasters`] computes the stages' maps, and is all that a shard does. Everything else is gathered from those files and
//! from the [`tabulation`] of the receivers' levels, so a resumed or sharded run ends with the same folder as an unbroken
//! one. Last comes the [`spot_check`] of the rasters.

pub mod conformance;
mod contours;
pub mod difference;
mod documents;
mod envelope;
mod figures;
mod gis;
mod manifest;
mod maps;
pub mod options;
pub mod preview;
mod rasters;
pub mod reading;
mod sheets;
mod spot_check;
mod tabulation;

use std::collections::{BTreeMap, HashSet};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::acoustics::octaves::Octaves;
use crate::digest::{BUILD, Digest};
use crate::error::{Error, Result};
use crate::language::{Phrase, say};
use crate::model::inputs::Inputs;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::output::drawing::palette::Scale;
use crate::output::folder::disk_cache::CacheFiles;
use crate::output::folder::{Access, Folder, Log};
use crate::output::gis::geotiff::Encoder;
use crate::output::sheet::render::Renderer;
use crate::progress::{HeldBack, Progress};
use crate::study::answers::assessment::Entry;
use crate::study::answers::exposure::{Exposure, exposures};
use crate::study::answers::plan::Plan;
use crate::study::answers::verdict::{self, Standing};
use crate::study::levels::reading::Reading;
use crate::study::levels::spot_check::SpotCheck;
use crate::study::levels::transfers::Transfers;
use maps::{LevelsCache, Map};
use options::{Output, RunOptions};
use tabulation::Tabulation;

/// How many cells of whole maps may be in memory together, if one map is not larger.
const CELLS_AT_ONCE: usize = 16 << 20;

/// The most cells of a map whose outputs are made side by side.
const SMALL_MAP: usize = 1 << 20;

/// What a run found and did.
pub struct Outcome {
    /// The stages that the run's tables cover, or that a shard computed.
    pub stages: Vec<String>,
    pub readings: Vec<Reading>,
    pub exposures: Vec<Exposure>,
    pub log: Log,
    pub time: Duration,
}

/// What every step of a run knows.
#[derive(Clone, Copy)]
struct Job<'a> {
    inputs: &'a Inputs,
    options: &'a RunOptions,
    folder: &'a Folder,
    disk_cache: &'a CacheFiles<'a>,
    levels: &'a LevelsCache,
    encoder: &'a Encoder<'a>,
    renderer: &'a OnceLock<Renderer>,
    progress: &'a dyn Progress,
    /// A fingerprint of what every output depends on: the program, the engine and the CRS.
    basis: Digest,
    start: Instant,
    phases: &'a Mutex<Vec<(&'static str, Duration)>>,
}

/// What the outputs after the rasters are made from.
struct Findings<'a> {
    stages: Vec<&'a Stage>,
    /// The maps, with the envelopes first.
    maps: Vec<Map<'a>>,
    scales: BTreeMap<Metric, Scale>,
    readings: &'a [Reading],
    /// The maps and the readings without the measures.
    bare_maps: Vec<Map<'a>>,
    bare_readings: Vec<Reading>,
    entries: Vec<Entry<'a>>,
    spectra: Vec<(&'a Reading, Octaves)>,
    exposures: &'a [Exposure],
    plan: Plan,
    /// The scenario's warnings, and those that only the levels show.
    warnings: Vec<Phrase>,
}

type Step = fn(&Job, &Findings) -> Result<()>;

impl<'a> Findings<'a> {
    /// The stages that a map stands for.
    fn stages_of(&self, map: &Map<'a>) -> Vec<&'a Stage> {
        match map.stage {
            Some(stage) => vec![stage],
            None => self.stages.iter().copied().filter(|stage| map.holds(stage)).collect(),
        }
    }

    /// Each receiver's standing on a map, by the limits of the map's period.
    fn standings(&self, map: &Map<'a>) -> Vec<Standing> {
        let stages = HashSet::<_>::from_iter(self.stages_of(map).into_iter().map(|stage| &stage.id));
        let readings = if map.is_bare { &self.bare_readings } else { self.readings };
        let shown = readings.iter().filter(|reading| reading.metric == map.metric && stages.contains(&reading.stage));
        verdict::standings(&Vec::from_iter(shown.map(|reading| reading.during(map.period))))
    }
}

/// A fingerprint of everything in a scenario that a result may depend on.
pub fn scenario_digest(inputs: &Inputs) -> Digest {
    let study = &inputs.study;
    let stages: Vec<Digest> =
        [&study.base].into_iter().chain(&study.stages).chain(&study.bare_stages).map(Stage::digest).collect();
    let measures = Vec::from_iter(
        study
            .measures
            .iter()
            .map(|measure| (&measure.id, &measure.label, Vec::from_iter(measure.alone.iter().map(Stage::digest)))),
    );
    let site = (study.grid, study.height, study.landscape.digest, &study.landscape.propagation);
    Digest::of(&(
        basis(inputs),
        &study.name,
        study.language,
        study.confidence,
        site,
        stages,
        measures,
        inputs.presentation.digest(),
    ))
}

fn basis(inputs: &Inputs) -> Digest {
    Digest::of(&(BUILD, &inputs.crs.wkt))
}

/// `reading_time` is how long the scenario took to load.
pub fn run(inputs: &Inputs, reading_time: Duration, options: &RunOptions, progress: &dyn Progress) -> Result<Outcome> {
    let start = Instant::now();
    let selected = options.select(&inputs.study)?;
    let access = if options.shard.is_some() { Access::Shard } else { Access::Alone };
    let scenario = format!("{} {}", scenario_digest(inputs), options.engine());
    let folder = Folder::open(&options.out, scenario, &inputs.files, access, options.force)?;
    folder.check_free(&["receivers.csv", "contributions.csv", "contours.gpkg", "terrain.tif", "results.xlsx"])?;
    let job = Job {
        inputs,
        options,
        folder: &folder,
        disk_cache: &CacheFiles::new(&folder),
        levels: &LevelsCache::default(),
        encoder: &Encoder::new(inputs.study.grid, &inputs.crs.wkt),
        renderer: &OnceLock::new(),
        progress,
        basis: Digest::of(&(basis(inputs), options.engine())),
        start,
        phases: &Mutex::new(vec![("read", reading_time)]),
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build();
    let pool = pool.map_err(|cause| Error::failure(say!("no-threads", cause)))?;
    let (stages, readings, exposures) = pool.install(|| job.run(&selected))?;
    job.disk_cache.prune();
    Ok(Outcome { stages, readings, exposures, log: folder.finish()?, time: reading_time + start.elapsed() })
}

impl<'a> Job<'a> {
    fn run(&self, selected: &[&'a Stage]) -> Result<(Vec<String>, Vec<Reading>, Vec<Exposure>)> {
        let ids = |stages: &[&Stage]| stages.iter().map(|stage| stage.id.to_string()).collect();
        let (stages, maps) = maps::of_stages(self, selected);
        let mut bare_maps = maps::without_measures(self, &stages);
        if self.options.shard.is_some() {
            if self.options.needs_maps() {
                rasters::compute(self, &maps, &bare_maps)?;
            }
            return Ok((ids(&stages), Vec::new(), Vec::new()));
        }
        if !self.options.needs_maps() {
            bare_maps.clear();
        }
        let readings = OnceLock::new();
        let (mapped, tabulation) = self.side_by_side(
            || self.map(&stages, maps, &bare_maps),
            |job| tabulation::compute(job, &self.inputs.study, &stages, &readings),
        );
        let (maps, fields) = mapped?;
        let readings = readings.get().expect("the receivers have been read");
        let exposures = self.phase("limits", 0, || self.exposures(&maps))?;
        let scale = |map: &Map| (map.metric, Scale::of(map.metric, &self.inputs.presentation));
        let scales = self.phase("colours", 0, || maps.iter().map(scale).collect());

        let Tabulation { bare_readings, entries, spectra, plan, warnings } = tabulation;
        self.folder.log().warnings.extend(warnings.clone());
        let of_the_plan = plan.warnings.iter().filter(|_| plan.is_bounded());
        let warnings = self.inputs.warnings.iter().chain(of_the_plan).cloned().chain(warnings).collect();
        let found = Findings {
            stages,
            maps,
            scales,
            readings,
            bare_maps,
            bare_readings,
            entries,
            spectra,
            exposures: &exposures,
            plan,
            warnings,
        };
        self.write(&found)?;
        let spot_check = self.spot_check(&found.maps)?;
        manifest::write(self, &found.stages, fields, spot_check.as_ref())?;
        Ok((ids(&found.stages), readings.clone(), exposures.clone()))
    }

    /// Computes the stages' maps and the envelopes. Gives them all, and the number of fields that were computed.
    fn map(&self, stages: &[&'a Stage], maps: Vec<Map<'a>>, bare: &[Map]) -> Result<(Vec<Map<'a>>, usize)> {
        if !self.options.needs_maps() {
            return Ok((Vec::new(), 0));
        }
        let rasters::Computed { fields, envelopes } = rasters::compute(self, &maps, bare)?;
        let envelopes = self.phase("envelope", 0, || envelope::finish(self, stages, &maps, envelopes))?;
        Ok(([envelopes, maps].concat(), fields))
    }

    /// Writes the outputs that follow the rasters.
    fn write(&self, found: &Findings) -> Result<()> {
        let in_turn = |job: &Job, steps: &[(Output, &'static str, usize, Step)]| {
            let mut wanted = steps.iter().filter(|(output, ..)| job.options.wants(*output));
            wanted.try_for_each(|&(_, name, work, step)| job.phase(name, work, || step(job, found)))
        };
        let sheet_count = if self.options.wants(Output::Maps) { figures::all(self, found).len() } else { 0 };
        let pictures: [(_, _, _, Step); 2] =
            [(Output::Maps, "maps", sheet_count, sheets::write), (Output::Report, "report", 0, documents::report)];
        let data: [(_, _, _, Step); 3] = [
            (Output::Receivers, "tables", 0, documents::tables),
            (Output::Contours, "contours", found.maps.len(), contours::write),
            (Output::Qgis, "qgis", 0, gis::write),
        ];
        let (pictures, data) = self.side_by_side(|| in_turn(self, &pictures), |job| in_turn(job, &data));
        pictures.and(data)
    }

    /// Does two parts of the run at once, so that each fills the other's gaps. Large maps leave no gaps and need the memory,
    /// so there the parts follow one another. Either way their progress is shown in turn.
    fn side_by_side<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce(&Job) -> B + Send,
    ) -> (A, B) {
        if self.inputs.study.grid.cells() > SMALL_MAP {
            return (first(), second(self));
        }
        let progress = HeldBack::new(self.progress);
        let first = || {
            let result = first();
            progress.release();
            result
        };
        rayon::join(first, || second(&Job { progress: &progress, ..*self }))
    }

    fn renderer(&self) -> &Renderer {
        self.renderer.get_or_init(Renderer::new)
    }

    /// The matrix of transfers, as the folder holds it.
    fn transfers(&self) -> Transfers<'_> {
        Transfers::new(self.options.exact, Some(self.disk_cache))
    }

    /// Checks a few cells with the exact engine, and warns if they disagree. None if no map comes from the tuned engine.
    fn spot_check(&self, maps: &[Map]) -> Result<Option<SpotCheck>> {
        if self.options.exact || maps.is_empty() {
            return Ok(None);
        }
        let check =
            self.phase("spot_check", 0, || spot_check::run(self, maps, &manifest::earlier(self)["spot_check"]))?;
        self.folder.log().warnings.extend(check.warning());
        Ok(Some(check))
    }

    fn exposures(&self, maps: &[Map<'a>]) -> Result<Vec<Exposure>> {
        let limited = |map: &Map<'a>| map.stage.filter(|stage| stage.limits_on(map.metric).next().is_some());
        let of = |map: &Map<'a>| {
            limited(map).map_or(Ok(Vec::new()), |stage| {
                Ok(exposures(stage, map.metric, self.inputs.study.grid, &map.levels(self)?))
            })
        };
        let found: Result<Vec<Vec<Exposure>>> =
            maps.chunks(self.maps_at_once()).flat_map(|maps| maps.par_iter().map(of).collect::<Vec<_>>()).collect();
        Ok(found?.concat())
    }

    /// How many whole maps may be in memory together: two for each thread, within [`CELLS_AT_ONCE`].
    fn maps_at_once(&self) -> usize {
        (CELLS_AT_ONCE / self.inputs.study.grid.cells()).clamp(1, 2 * rayon::current_num_threads())
    }

    /// Does and times one phase.
    fn phase<T>(&self, name: &'static str, work: usize, step: impl FnOnce() -> T) -> T {
        self.progress.begin(name, work as u64);
        let start = Instant::now();
        let result = step();
        self.record_time(name, start.elapsed());
        result
    }

    fn record_time(&self, phase: &'static str, time: Duration) {
        self.phases.lock().expect("nothing panics under this lock").push((phase, time));
    }
}
