//! The tables `[contours]` and `[maps]`.

use geo::Intersects;

use super::base_map::Picture;
use super::crs::Crs;
use super::files::Files;
use super::scenario::record::Record;
use super::terrain::GSI_CREDIT;
use crate::error::{Result, nearest};
use crate::language::grouped;
use crate::model::Study;
use crate::model::presentation::{BaseMap, ContourLevels, Presentation};

/// The most levels that `levels_db` may list.
const MOST_LEVELS: usize = 200;

pub fn read(scenario: &Record, study: &Study, is_from_gsi: bool, crs: &Crs, files: &mut Files) -> Result<Presentation> {
    let (contours, maps) = (scenario.table("contours"), scenario.table("maps"));
    let levels = match contours.get("levels_db") {
        None => ContourLevels::Every(contours.number("interval_db")?),
        Some(list) if list.items().len() > MOST_LEVELS => {
            return Err(list.is_not("levels_db", &format!("at most {} levels", grouped(MOST_LEVELS as u64))));
        }
        Some(list) => {
            let mut levels: Vec<f64> =
                list.items().iter().map(|level| level.number("levels_db")).collect::<Result<_>>()?;
            levels.sort_by(f64::total_cmp);
            levels.dedup_by(|a, b| *a - *b < 0.01);
            ContourLevels::At(levels)
        }
    };
    let extent = maps.shape("extent").unwrap_or(study.grid.extent());
    if !extent.intersects(&study.grid.extent()) {
        return Err(maps
            .place_of("extent")
            .error("the sheet would show nothing of the grid", "choose a part of the grid's extent"));
    }
    let ids = || study.stages.iter().map(|stage| &*stage.id);
    let stages =
        maps.texts("stages").map(|stages| if stages == ["all"] { ids().map(String::from).collect() } else { stages });
    if let Some(unknown) = stages.iter().flatten().find(|stage| !ids().any(|id| id == *stage)) {
        return Err(maps.place_of("stages").error(format!("there is no stage `{unknown}`"), nearest(unknown, ids())));
    }
    let gsi = is_from_gsi.then(|| study.language.pick(GSI_CREDIT[0], GSI_CREDIT[1]).to_string());
    Ok(Presentation {
        levels,
        formats: contours.texts("formats").unwrap_or_default(),
        paper: maps.choice("paper", &[(297.0, 210.0), (420.0, 297.0)])?,
        extent,
        scale: maps.optional_number("scale"),
        base_map: maps
            .get("base_map")
            .map(|name| Ok(Box::new(Picture::open(files.find(name)?, extent, crs, files)?) as Box<dyn BaseMap>))
            .transpose()?,
        credits: gsi.into_iter().chain(maps.optional_text("credit")).collect(),
        stages,
    })
}
