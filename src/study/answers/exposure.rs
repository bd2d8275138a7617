//! How much of a map, and how many buildings, lie above a limit.

use geo::{Coord, LinesIter};
use ndarray::Array2;

use crate::language::Phrase;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::grid::Grid;
use crate::site::segment::length;

#[derive(Clone, Debug)]
pub struct Exposure {
    pub stage: Id,
    pub metric: Metric,
    pub limit: Id,
    /// The limit's title, for a reader.
    pub title: Phrase,
    pub limit_db: f64,
    pub area_m2: f64,
    /// The number of buildings with a cell above the limit next to their outline.
    pub buildings: usize,
}

/// The exposure above each limit on `metric` that holds in the stage, and judges all the sources that a map shows.
pub fn exposures(stage: &Stage, metric: Metric, grid: Grid, levels: &Array2<f32>) -> Vec<Exposure> {
    let round = |at: Coord| {
        let (row, column) = grid.index(at);
        let cells = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)]
            .map(|step| (row.floor() + step.0, column.floor() + step.1));
        cells
            .into_iter()
            .filter(|cell| cell.0 >= 0.0 && cell.1 >= 0.0)
            .filter_map(|cell| levels.get((cell.0 as usize, cell.1 as usize)))
    };
    let along = |wall: geo::Line| {
        let steps = (length(wall.delta()) / grid.cell.x).ceil().clamp(1.0, 1e4);
        (0..steps as usize).map(move |step| wall.start + wall.delta() * (step as f64 / steps))
    };
    let loudest = |outline: &geo::MultiPolygon| {
        outline.lines_iter().flat_map(along).flat_map(round).fold(f32::NAN, |a, &b| a.max(b))
    };
    let at_buildings: Vec<f32> = stage.buildings.iter().map(|building| loudest(&building.outline)).collect();
    let exposure = |limit: &crate::model::items::Item<crate::model::receivers::Limit>| {
        let is_above = |level: &&f32| f64::from(**level) > limit.level_db;
        Exposure {
            stage: stage.id.clone(),
            metric,
            limit: limit.id.clone(),
            title: limit.title(),
            limit_db: limit.level_db,
            area_m2: levels.iter().filter(is_above).count() as f64 * grid.cell.x * grid.cell.y,
            buildings: at_buildings.iter().filter(is_above).count(),
        }
    };
    stage.limits_on(metric).filter(|limit| limit.sources.is_none()).map(exposure).collect()
}
