//! Which map sheets are drawn, and drawing them.

use std::collections::HashMap;

use rayon::prelude::*;

use super::maps::Map;
use super::{Findings, Job};
use crate::digest::Digest;
use crate::error::Result;
use crate::language::Language;
use crate::output::sheet::frame::Frame;
use crate::output::sheet::render::Renderer;
use crate::output::sheet::{Sheet, backdrop};
use crate::study::answers::verdict;

/// With more stages than this, only the envelope and the governing stages are drawn.
const FEW_STAGES: usize = 3;
/// The width of a pixel of the hillshade on the paper, mm.
const PIXEL: f64 = 0.24;

pub(super) fn chosen<'a, 'b>(job: &Job, found: &'b Findings<'a>) -> Vec<&'b Map<'a>> {
    // A stage governs a metric if no other with the same limit on its map has a smaller margin.
    let governs = |map: &Map| {
        let rivals: Vec<&str> = found
            .maps
            .iter()
            .filter(|m| m.stage.is_some() && (m.metric, m.limit_db) == (map.metric, map.limit_db))
            .map(Map::stage_id)
            .collect();
        let readings =
            found.readings.iter().filter(|reading| reading.metric == map.metric && rivals.contains(&&*reading.stage));
        verdict::governing(readings).is_some_and(|reading| *reading.stage == *map.stage_id())
    };
    let is_drawn = |map: &&Map| match &job.inputs.presentation.stages {
        _ if map.stage.is_none() => true,
        Some(stages) => stages.iter().any(|stage| stage == map.stage_id()),
        None => {
            found.stages.len() <= FEW_STAGES
                || job.options.stages.iter().any(|stage| stage == map.stage_id())
                || governs(map)
        }
    };
    found.maps.iter().filter(is_drawn).collect()
}

pub(super) fn write(job: &Job, found: &Findings) -> Result<()> {
    let (inputs, study, renderer) = (job.inputs, &job.inputs.study, Renderer::new());
    let names = |map: &Map| {
        ["pdf", "png"].map(|extension| format!("maps/{}_{}.{extension}", map.stage_id(), map.metric.name()))
    };
    let digest = |map: &Map| {
        let stages: Vec<Digest> = found.stages_of(map).iter().map(|stage| stage.digest()).collect();
        Digest::of(&(
            map.digest,
            stages,
            &found.scales[&map.metric],
            inputs.presentation.digest(),
            &study.name,
            study.language,
            &renderer.family,
        ))
    };
    let mut maps = chosen(job, found);
    let stages = maps.iter().flat_map(|map| map.stage).map(|stage| stage.title());
    let ids = found.readings.iter().map(|reading| reading.receiver.to_string());
    let is_japanese = |text: String| text.contains(|character| ('\u{3000}'..='\u{9fff}').contains(&character));
    let needs_japanese =
        study.language == Language::Japanese || stages.chain(ids).chain([study.name.clone()]).any(is_japanese);
    if renderer.family.is_none() || (needs_japanese && !renderer.has_japanese()) {
        let warning = "no Japanese font was found, so the sheets lack some or all of their text. Install Noto Sans CJK JP \
                       (Debian and Ubuntu: sudo apt-get install fonts-noto-cjk) and run again";
        job.folder.log().warnings.push(warning.into());
    }

    maps.retain(|map| !names(map).iter().all(|name| job.folder.is_current(name, digest(map))));
    let (frame, mut backdrops) = (Frame::on_sheet(&inputs.presentation), HashMap::new());
    let terrain = |map: &Map| study.landscape.site_digest(found.stages_of(map)[0]).terrain;
    for map in &maps {
        if let std::collections::hash_map::Entry::Vacant(slot) = backdrops.entry(terrain(map)) {
            slot.insert(backdrop(inputs, found.stages_of(map)[0], |fineness| frame.cells(PIXEL / fineness))?);
        }
    }
    let draw = |map: &&Map| {
        let sheet = Sheet {
            inputs,
            stages: found.stages_of(map),
            stage_title: map.title(study.language),
            metric: map.metric,
            scale: &found.scales[&map.metric],
            limit_db: map.limit_db,
            readings: found.readings_of(map),
        };
        let files = renderer.render(&sheet.draw(&frame, backdrops[&terrain(map)].as_deref(), map.levels(job)?))?;
        job.progress.advance(1);
        names(map).iter().zip(files).try_for_each(|(name, content)| job.folder.write(name, digest(map), &content))
    };
    maps.chunks(job.maps_at_once()).try_for_each(|maps| maps.par_iter().try_for_each(draw))
}
