//! Previews of a scenario that is being edited: the quickest answer first, and the best last.
//!
//! The terrain, the transfers and the fields stay in memory from one edit to the next.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use geo::MultiLineString;
use ndarray::Array2;

use crate::acoustics::level::Level;
use crate::digest::Digest;
use crate::engine::tuned::Accuracy;
use crate::error::{Error, Result};
use crate::input::rereading::Rereader;
use crate::language::say;
use crate::model::Study;
use crate::model::inputs::Inputs;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::output::contour;
use crate::output::folder::spill_cache::SpillFile;
use crate::output::folder::write_whole;
use crate::output::gis::geotiff::{self, Caption};
use crate::progress::Progress;
use crate::site::Spot;
use crate::site::grid::Grid;
use crate::study::answers::verdict;
use crate::study::cautions::cautions;
use crate::study::emission::{Emission, emissions};
use crate::study::levels::batch::{Batch, Order};
use crate::study::levels::boundary::loudest;
use crate::study::levels::fields::DiskCache;
use crate::study::levels::reading::Reading;
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::{Receiver, receivers};
use crate::study::levels::scene::Scene;

/// About how many cells a coarse map has. A grid with less than twice as many gets none.
const COARSE_CELLS: f64 = 600.0;
/// The most bytes of fields that are kept.
const MOST_BYTES: usize = 256 << 20;

/// The map that is to be shown, and the number that its files get.
pub struct Request {
    pub number: u64,
    pub stage: String,
    pub metric: Metric,
}

/// The answers to a request, in their order.
pub enum Answer {
    /// Each receiver's loudest spot and its level, by the engine of the grid. Boundaries are left out.
    Levels(Vec<(Id, Spot, Level)>),
    CoarseMap(PathBuf),
    /// The raster that a run would give, and its limit with the contour of that.
    FineMap(PathBuf, Option<(f64, MultiLineString)>),
    /// Each receiver's reading in the map; and its reading with the least margin over all stages and metrics.
    Margins {
        in_view: Vec<Reading>,
        tightest: Vec<Reading>,
    },
}

pub struct Previewer {
    scenario: Rereader,
    out: PathBuf,
    inputs: Option<Inputs>,
    receiver_levels: ReceiverLevels<'static>,
    fields: FieldsInMemory,
}

impl Previewer {
    pub fn new(scenario: &Path, out: &Path) -> Self {
        Self {
            scenario: Rereader::new(scenario),
            out: out.into(),
            inputs: None,
            receiver_levels: ReceiverLevels::default(),
            fields: FieldsInMemory::default(),
        }
    }

    /// Reads the scenario as it stands now, and gives each answer as soon as it is ready.
    pub fn answer(&mut self, request: &Request, progress: &dyn Progress, reply: impl Fn(Answer)) -> Result<()> {
        let mut inputs = self.scenario.read()?;
        if let Some(earlier) = &self.inputs {
            inputs.study.landscape.inherit(&earlier.study.landscape);
        }
        let inputs = &*self.inputs.insert(inputs);
        let study = &inputs.study;
        cautions(study)?;
        let stage = study.stage(&request.stage)?;
        let metric = request.metric;
        let mut order = Order { stage, emissions: emissions(study, stage) };
        order.emissions.retain(|emission| emission.metric == metric);
        if order.emissions.is_empty() {
            return Err(Error::refusal(say!("nothing-to-explain", metric = metric.name(), stage = stage.id)));
        }
        let scene = Scene::of(study, stage);
        let receivers = receivers(study, stage, &scene.site);
        reply(Answer::Levels(quick_levels(&scene, &order.emissions, &receivers, &mut self.receiver_levels)));

        let write = |kind: &str, grid: Grid, levels: Array2<f32>| {
            let path = self.out.join(format!("{}-{kind}-{}.tif", request.number, metric.name()));
            let caption = Caption { description: metric.name().into(), unit: "dB", metadata: Vec::new() };
            write_whole(&path, &geotiff::encode(levels, grid, &inputs.crs.wkt, &caption)?).map(|()| path)
        };
        let levels_on =
            |grid: Grid, accuracy, progress| map(study, grid, accuracy, &order, &self.fields, &self.out, progress);
        if let Some(coarse) = coarse(study.grid) {
            reply(Answer::CoarseMap(write(
                "coarse",
                coarse,
                levels_on(coarse, Accuracy::Rough, &() as &dyn Progress)?,
            )?));
        }
        let levels = levels_on(study.grid, Accuracy::Usual, progress)?;
        let limit = stage.map_limit(metric, None).map(|limit| (limit.db, contour::line(&levels, study.grid, limit.db)));
        reply(Answer::FineMap(write("fine", study.grid, levels)?, limit));

        progress.begin("receivers", study.stages.len() as u64);
        let in_view = self.receiver_levels.read(stage, &scene, &order.emissions, &receivers);
        let mut judged = Vec::new();
        for stage in &study.stages {
            judged.extend(self.receiver_levels.read_judged(study, stage, &emissions(study, stage), |_, _| true));
            progress.advance(1);
        }
        let tightest = verdict::of_each_receiver(&judged).into_iter().cloned().collect();
        reply(Answer::Margins { in_view, tightest });
        Ok(())
    }
}

fn quick_levels(
    scene: &Scene,
    emissions: &[Emission],
    receivers: &[Receiver],
    receiver_levels: &mut ReceiverLevels,
) -> Vec<(Id, Spot, Level)> {
    let spots = Vec::from_iter(receivers.iter().flat_map(|receiver| receiver.fixed_spots()).copied());
    let emissions = Vec::from_iter(emissions);
    let mut levels = receiver_levels.transfers.levels_along(scene, &emissions, &spots, Accuracy::Usual).into_iter();
    let mut found = Vec::new();
    for receiver in receivers {
        let samples = receiver.fixed_spots().iter().zip(&mut levels).filter_map(|(&spot, level)| Some((spot, level?)));
        found.extend(loudest(samples).map(|(spot, level)| (receiver.id.clone(), spot, level)));
    }
    found
}

/// A grid of about [`COARSE_CELLS`] over the same extent; None if that would save little.
fn coarse(grid: Grid) -> Option<Grid> {
    let share = (COARSE_CELLS / grid.cells() as f64).sqrt();
    let [rows, columns] = [grid.rows, grid.columns].map(|count| (count as f64 * share).ceil() as usize);
    let cell = (grid.extent().width() / columns as f64, grid.extent().height() / rows as f64).into();
    (grid.cells() as f64 >= 2.0 * COARSE_CELLS).then_some(Grid { cell, rows, columns, ..grid })
}

/// The levels of an order of one metric.
fn map(
    study: &Study,
    grid: Grid,
    accuracy: Accuracy,
    order: &Order,
    fields: &FieldsInMemory,
    scratch: &Path,
    progress: &dyn Progress,
) -> Result<Array2<f32>> {
    std::fs::create_dir_all(scratch).map_err(|cause| Error::writing(scratch, cause))?;
    let mut spill_cache = SpillFile::new(scratch);
    let mut batch = Batch::new(study, grid, std::slice::from_ref(order), false, &mut spill_cache, fields);
    batch.accuracy = accuracy;
    progress.begin("levels", batch.work());
    let whole = batch.compute(0, &|work| progress.advance(work))?;
    whole.into_values().next().map_or_else(|| batch.assemble(order.emissions[0].metric), Ok)
}

#[derive(Default)]
struct FieldsInMemory(Mutex<HashMap<Digest, Vec<u8>>>);

impl FieldsInMemory {
    fn all(&self) -> MutexGuard<'_, HashMap<Digest, Vec<u8>>> {
        self.0.lock().expect("nothing panics under this lock")
    }
}

impl DiskCache for FieldsInMemory {
    fn put(&self, key: Digest, content: &[u8]) {
        let mut all = self.all();
        if all.values().map(Vec::len).sum::<usize>() > MOST_BYTES {
            all.clear();
        }
        all.insert(key, content.into());
    }

    fn get(&self, key: Digest) -> Option<Vec<u8>> {
        self.all().get(&key).cloned()
    }
}
