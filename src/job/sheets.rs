//! Drawing the sheets that are not current.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use rayon::prelude::*;

use super::figures::{self, Figure};
use super::{Findings, Job};
use crate::digest::Digest;
use crate::error::Result;
use crate::language::{Language, say};
use crate::output::drawing::palette::Scale;
use crate::output::sheet::frame::Frame;
use crate::output::sheet::marks::Pin;
use crate::output::sheet::render::Renderer;
use crate::output::sheet::{Sheet, Subject, backdrop};
use crate::study::answers::cut::cut;
use crate::study::answers::verdict::Standing;
use crate::study::levels::fast_levels::FastLevels;
use crate::study::levels::reading::Reading;

/// The width of a pixel of the hillshade on the paper, mm.
const PIXEL: f64 = 0.24;

pub(super) fn write(job: &Job, found: &Findings) -> Result<()> {
    draw(job, found, figures::all(job, found), &Renderer::new())
}

pub(super) fn draw(job: &Job, found: &Findings, mut figures: Vec<Figure>, renderer: &Renderer) -> Result<()> {
    let inputs = job.inputs;
    let study = &job.inputs.study;
    let digest = |figure: &Figure| {
        let stages = found.stages_of(figure.map).into_iter().chain(figure.bare.and_then(|bare| bare.stage));
        let maps = (
            figure.map.digest,
            figure.bare.map(|bare| bare.digest),
            Vec::from_iter(stages.map(|stage| stage.digest())),
        );
        Digest::of(&(
            maps,
            inputs.presentation.digest(),
            &study.name,
            study.language,
            study.measures.is_empty(),
            &renderer.family,
        ))
    };
    warn_of_a_missing_font(job, found, renderer);
    figures.retain(|figure| !figure.files(job).iter().all(|name| job.folder.is_current(name, digest(figure))));
    let store = |figure: &Figure, svg: String| {
        let files = renderer.render(&svg)?;
        job.progress.advance(1);
        for (name, content) in figure.files(job).iter().zip(files) {
            job.folder.write(name, digest(figure), &content)?;
        }
        Ok(())
    };
    let frame = Frame::on_sheet(&inputs.presentation);
    let mut backdrops = HashMap::new();
    let mut fast_levels = FastLevels::new(job.options.exact);
    for figures in figures.chunks(job.maps_at_once()) {
        let mut ready = Vec::new();
        for figure in figures {
            let sheet = sheet(job, found, figure);
            let stage = sheet.stages[0];
            let mut upright = None;
            let terrain = study.landscape.site_digest(stage).terrain;
            if let Subject::Section(section) = figure.subject {
                let levels = cut(study, &mut fast_levels, stage, section, sheet.metric);
                upright = Some(sheet.draw_upright(section, &study.landscape.site(stage), levels));
            } else if let Entry::Vacant(slot) = backdrops.entry(terrain) {
                slot.insert(backdrop(inputs, stage, |fineness| frame.cells(PIXEL / fineness))?);
            }
            ready.push((figure, sheet, terrain, upright));
        }
        ready.into_par_iter().with_max_len(1).try_for_each(|(figure, sheet, terrain, upright)| {
            let values = match (upright, figure.subject, figure.bare) {
                (Some(svg), ..) => return store(figure, svg),
                (_, Subject::Reduction, Some(bare)) => figure.map.reduction(job, bare)?,
                (.., bare) => bare.unwrap_or(figure.map).levels(job)?,
            };
            store(figure, sheet.draw(&frame, backdrops[&terrain].as_deref(), values))
        })?;
    }
    Ok(())
}

fn sheet<'a>(job: &Job<'a>, found: &Findings<'a>, &Figure { map, bare, subject }: &Figure<'a>) -> Sheet<'a> {
    let shown = bare.filter(|_| matches!(subject, Subject::Without)).unwrap_or(map);
    let standings = found.standings(shown);
    let language = job.inputs.study.language;
    let is_an_envelope = map.stage.is_none();
    let pin = |standing: &Standing| match is_an_envelope {
        true => Pin::of_standing(standing, language),
        false => Pin::of(&standing.worst, language),
    };
    let sheet = Sheet {
        inputs: job.inputs,
        stages: found.stages_of(shown),
        stage_title: map.title(),
        metric: map.metric,
        subject,
        scale: found.scales[&map.metric].clone(),
        limit: map.limit,
        pins: standings.iter().map(pin).collect(),
        least_margins: standings.iter().filter(|_| is_an_envelope).map(|standing| standing.worst.clone()).collect(),
    };
    let Some(bare) = bare.filter(|_| matches!(subject, Subject::Reduction)) else { return sheet };
    let before = found.standings(bare);
    let before: HashMap<_, &Reading> = before.iter().map(|Standing { worst, .. }| (&worst.receiver, worst)).collect();
    let pin = |Standing { worst, .. }: &Standing| Some(Pin::of_reduction(before.get(&worst.receiver)?, worst));
    Sheet { scale: Scale::of_reductions(), limit: None, pins: standings.iter().filter_map(pin).collect(), ..sheet }
}

fn warn_of_a_missing_font(job: &Job, found: &Findings, renderer: &Renderer) {
    let study = &job.inputs.study;
    let stages = found.stages.iter().map(|stage| stage.title().english());
    let mut texts =
        stages.chain(found.readings.iter().map(|reading| reading.receiver.to_string())).chain([study.name.clone()]);
    let is_japanese = |text: String| text.contains(|character| ('\u{3000}'..='\u{9fff}').contains(&character));
    let warning = say!("no-font");
    let warnings = &mut job.folder.log().warnings;
    let lacks_japanese = !renderer.has_japanese() && (study.language == Language::Japanese || texts.any(is_japanese));
    if (renderer.family.is_none() || lacks_japanese) && !warnings.contains(&warning) {
        warnings.push(warning);
    }
}
