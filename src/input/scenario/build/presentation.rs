//! The tables `[contours]` and `[maps]`.

use geo::Intersects;

use crate::choice::Choice;
use crate::error::{Result, nearest};
use crate::input::crs::Crs;
use crate::input::files::Files;
use crate::input::files::base_map::Picture;
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::syntax::typed::Typed;
use crate::input::scenario::vocabulary::{Paper, contours, maps, scenario};
use crate::input::text::value::Value;
use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::metric::Metric;
use crate::model::presentation::{BaseMap, ContourLevels, Presentation};

/// The most levels that `levels_db` may list.
const MOST_LEVELS: usize = 200;

pub fn read(scenario: &Record, study: &Study, is_from_gsi: bool, crs: &Crs, files: &mut Files) -> Result<Presentation> {
    let contours = scenario.section(scenario::CONTOURS);
    let maps = scenario.section(scenario::MAPS);
    let levels = match contours.optional(contours::LEVELS_DB) {
        None => ContourLevels::Every(contours.needed(contours::INTERVAL_DB)?),
        Some(levels) if levels.len() > MOST_LEVELS => {
            let place = contours.place_of(contours::LEVELS_DB);
            return Err(place.refuse(say!("too-many-levels", most_levels = MOST_LEVELS)));
        }
        Some(mut levels) => {
            levels.sort_by(f64::total_cmp);
            levels.dedup_by(|a, b| *a - *b < 0.01);
            ContourLevels::At(levels)
        }
    };
    let extent = maps.optional(maps::EXTENT).unwrap_or(study.grid.extent());
    if !extent.intersects(&study.grid.extent()) {
        return Err(maps.place_of(maps::EXTENT).refuse(say!("sheet-off-grid")));
    }
    let ids = || study.stages.iter().map(|stage| &*stage.id);
    let stages = maps
        .optional(maps::STAGES)
        .map(|stages| if stages == ["all"] { ids().map(String::from).collect() } else { stages });
    if let Some(unknown) = stages.iter().flatten().find(|stage| !ids().any(|id| id == *stage)) {
        return Err(maps.place_of(maps::STAGES).error(say!("no-such-stage", id = unknown), nearest(unknown, ids())));
    }
    let gsi = is_from_gsi.then(|| say!("credit-gsi"));
    let scale = |(metric, edges): &(String, Value)| Metric::named(metric).zip(Vec::of(edges));
    Ok(Presentation {
        levels,
        formats: contours.optional(contours::FORMATS).unwrap_or_default(),
        paper: match maps.needed(maps::PAPER)? {
            Paper::A4 => (297.0, 210.0),
            Paper::A3 => (420.0, 297.0),
        },
        extent,
        scale: maps.optional(maps::SCALE),
        base_map: maps
            .written(maps::BASE_MAP)
            .map(|name| Ok(Box::new(Picture::open(files.find(name)?, extent, crs, files)?) as Box<dyn BaseMap>))
            .transpose()?,
        credits: gsi.into_iter().chain(maps.optional(maps::CREDIT).map(Phrase::from)).collect(),
        elevation_interval: maps.optional(maps::ELEVATION_INTERVAL),
        colours: maps.written(maps::COLOURS_DB).map_or(&[][..], Value::entries).iter().filter_map(scale).collect(),
        stages,
    })
}
