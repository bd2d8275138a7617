//! Checking the rasters as they lie in the folder against the exact engine, within a share of the run's time.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};

use super::Job;
use super::maps::Map;
use crate::error::Result;
use crate::language::rounded;
use crate::model::stage::Stage;
use crate::output::gis::geotiff::CellReader;
use crate::site::Spot;
use crate::study::emission::{Emission, emissions};
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::ReceiverPoint;
use crate::study::levels::scene::Scene;
use crate::study::levels::spot_check::{Comparison, SpotCheck, cells};

/// The share of the run's time that the check may take. It stops before a cell that would probably take it further.
const SHARE_OF_THE_TIME: f64 = 0.01;
/// A run that is over in a moment may still spend this long.
const LEAST_TIME: Duration = Duration::from_millis(3);
const MOST_STAGES: usize = 4;
const CELLS_A_STAGE: usize = 16;

/// The row and column of a cell.
type Cell = (usize, usize);

/// Checks the maps of the stages with the most sources, and always at least one cell. `earlier` is the last run's record.
pub(super) fn run(job: &Job, maps: &[Map], earlier: &Json) -> Result<SpotCheck> {
    let study = &job.inputs.study;
    let mut checker = Checker::new(job);
    let maps_of = |stage: &Stage| Vec::from_iter(maps.iter().filter(|map| map.stage_id() == &*stage.id));

    // A rerun has less time, and must not lose a warning for that.
    let worst = &earlier["worst"];
    let place = worst["easting"].as_f64().zip(worst["northing"].as_f64());
    let suspect = maps.iter().find(|map| worst["stage"] == map.stage_id() && worst["metric"] == map.metric.name());
    if earlier["agrees"] == false
        && let Some(cell) = place.and_then(|at| study.grid.cell_at(at.into()))
        && let Some(map @ &Map { stage: Some(stage), .. }) = suspect
    {
        checker.check_stage(stage, &[map], &[cell])?;
    }

    let mut stages = Vec::from_iter(study.stages.iter().filter(|stage| !maps_of(stage).is_empty()));
    stages.sort_by_cached_key(|stage| Reverse(stage.sources().len()));
    let cells = Vec::from_iter(cells(study.grid).take(MOST_STAGES * CELLS_A_STAGE));
    for (stage, cells) in stages.into_iter().zip(cells.chunks(CELLS_A_STAGE)) {
        checker.check_stage(stage, &maps_of(stage), cells)?;
    }
    Ok(checker.found)
}

/// The check as `run.json` records it.
pub(super) fn record(check: &SpotCheck) -> Json {
    let worst = check.worst().map(|worst| {
        json!({
            "stage": &*worst.stage,
            "metric": worst.metric.name(),
            "easting": worst.at.x,
            "northing": worst.at.y,
            "map_db": rounded(worst.map_db, 2),
            "exact_db": rounded(worst.exact_db, 2),
        })
    });
    json!({
        "agrees": check.agrees(),
        "cells": check.comparisons.len(),
        "mean_error_db": check.mean_error_db().map(|error| rounded(error, 3)),
        "greatest_error_db": check.worst().map(|worst| rounded(worst.error_db(), 3)),
        "worst": worst,
    })
}

struct Checker<'a> {
    job: &'a Job<'a>,
    receiver_levels: ReceiverLevels<'a>,
    deadline: Instant,
    /// The longest that one comparison has taken.
    slowest: Duration,
    found: SpotCheck,
}

impl<'a> Checker<'a> {
    fn new(job: &'a Job) -> Self {
        Self {
            job,
            receiver_levels: ReceiverLevels::default(),
            deadline: Instant::now() + job.start.elapsed().mul_f64(SHARE_OF_THE_TIME).max(LEAST_TIME),
            slowest: Duration::ZERO,
            found: SpotCheck::default(),
        }
    }

    fn has_time(&self) -> bool {
        self.found.comparisons.is_empty() || Instant::now() + self.slowest < self.deadline
    }

    /// Compares some maps of one stage at each of some cells, while there is time.
    fn check_stage(&mut self, stage: &Stage, maps: &[&Map], cells: &[Cell]) -> Result<()> {
        if !self.has_time() {
            return Ok(());
        }
        let study = &self.job.inputs.study;
        let scene = Scene::of(study, stage);
        let emissions = emissions(study, stage);
        let open = |map: &&Map| CellReader::open(&self.job.folder.path(&map.file(self.job, "")));
        let rasters: Vec<CellReader> = maps.iter().map(open).collect::<Result<_>>()?;
        for &(row, column) in cells {
            let spot = Spot { at: study.grid.centre(row, column), height: study.height };
            for (map, raster) in maps.iter().zip(&rasters) {
                if !self.has_time() {
                    return Ok(());
                }
                let start = Instant::now();
                let Some(map_db) = raster.value(row, column)? else { continue };
                let of_metric: Vec<&Emission> = emissions.iter().filter(|e| e.metric == map.metric).collect();
                let exact = self.receiver_levels.levels(&scene, &of_metric, &[ReceiverPoint { spot, facade: None }])[0];
                self.found.comparisons.push(Comparison {
                    stage: stage.id.clone(),
                    metric: map.metric,
                    at: spot.at,
                    map_db: map_db.into(),
                    exact_db: exact.0,
                });
                self.slowest = self.slowest.max(start.elapsed());
            }
        }
        Ok(())
    }
}
