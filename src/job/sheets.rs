//! Drawing the sheets that are not current.
//!
//! Drawing a sheet is much quicker than converting it to PDF and PNG. So its files are recorded as made from the drawing,
//! and stay current when a change to the scenario does not show on it. The disk cache notes which drawing some inputs
//! gave, so that it need not be drawn again either.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use rayon::prelude::*;

use super::figures::{self, Figure};
use super::options::Output;
use super::{Findings, Job};
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::language::{Language, say};
use crate::model::inputs::Inputs;
use crate::model::stage::Stage;
use crate::output::drawing::palette::Scale;
use crate::output::drawing::picture::{Painting, with_few_colours};
use crate::output::sheet::frame::Frame;
use crate::output::sheet::layers::Layers;
use crate::output::sheet::marks::Pin;
use crate::output::sheet::relief::Relief;
use crate::output::sheet::render::{Backdrop, Renderer};
use crate::output::sheet::{Sheet, Subject, backdrop};
use crate::study::answers::cut::{Cut, cut};
use crate::study::answers::verdict::Standing;
use crate::study::levels::fields::DiskCache;
use crate::study::levels::reading::Reading;

/// The width of a pixel of the hillshade on the paper, mm.
const PIXEL: f64 = 0.24;

pub(super) fn write(job: &Job, found: &Findings) -> Result<()> {
    draw(job, found, figures::all(job, found))
}

/// The stage whose terrain lies under a map, with that terrain's fingerprint.
type Ground<'a> = (&'a Stage, Digest);

/// A figure that has been drawn.
struct Drawn<'a> {
    figure: &'a Figure<'a>,
    layers: Layers,
    /// None for a section.
    ground: Option<Ground<'a>>,
    /// A fingerprint of all that its files are made from.
    digest: Digest,
}

pub(super) fn draw(job: &Job, found: &Findings, mut figures: Vec<Figure>) -> Result<()> {
    warn_of_a_missing_font(job, found, job.renderer());
    let count = figures.len();
    let last_drawing = |figure: &Figure| Digest::from_bytes(&job.disk_cache.get(inputs_of(job, found, figure))?);
    figures.retain(|figure| !last_drawing(figure).is_some_and(|digest| is_current(job, figure, digest)));
    job.progress.advance((count - figures.len()) as u64);
    let in_the_chapter =
        if job.options.wants(Output::Report) { figures::of_the_chapter(job, found) } else { Vec::new() };
    let in_the_chapter = Vec::from_iter(in_the_chapter.iter().map(|figure| figure.files(job)));
    let frame = Frame::on_sheet(&job.inputs.presentation);
    let mut reliefs = HashMap::new();
    let mut backdrops = HashMap::new();
    let mut transfers = job.transfers();
    for figures in figures.chunks(job.maps_at_once()) {
        let mut cut_of = |figure: &Figure| {
            let Subject::Section(section) = figure.subject else { return None };
            Some(cut(&job.inputs.study, &mut transfers, figure.map.stage?, section, figure.map.metric))
        };
        let cuts = Vec::from_iter(figures.iter().map(&mut cut_of));
        let grounds = Vec::from_iter(figures.iter().filter_map(|figure| ground_of(job, found, figure)));
        renew(&mut reliefs, &grounds, |stage| Ok(Relief::trace(job.inputs, stage, &frame)))?;
        let drawings =
            figures.par_iter().zip(cuts).with_max_len(1).map(|(figure, cut)| drawn(job, found, figure, cut, &reliefs));
        let mut drawings: Vec<Drawn> = drawings.collect::<Result<_>>()?;
        drawings.retain(|drawn| !is_current(job, drawn.figure, drawn.digest));
        job.progress.advance((figures.len() - drawings.len()) as u64);
        let grounds = Vec::from_iter(drawings.iter().filter_map(|drawn| drawn.ground));
        renew(&mut backdrops, &grounds, |stage| backdrop_of(job, stage, &frame))?;
        drawings.par_iter().with_max_len(1).try_for_each(|Drawn { figure, layers, ground, digest }| {
            let backdrop = ground.and_then(|(_, terrain)| backdrops[&terrain].as_ref());
            let (files, painting) = job.renderer().sheet(layers, backdrop)?;
            for (name, content) in figure.files(job).iter().zip(&files) {
                job.folder.write(name, *digest, content)?;
            }
            if in_the_chapter.contains(&figure.files(job)) {
                job.disk_cache.put(Digest::of_bytes(&files[1]), &with_few_colours(&painting));
            }
            job.progress.advance(1);
            Ok(())
        })?;
    }
    transfers.save();
    Ok(())
}

/// A figure's PNG with few colours, for the chapter. The disk cache mostly has it from when the sheet was painted.
pub(super) fn small_picture(job: &Job, figure: &Figure) -> Result<Vec<u8>> {
    let path = job.folder.path(&figure.files(job)[1]);
    let unreadable = |cause: std::io::Error| Error::failure(say!("result-unreadable", path = path.display(), cause));
    let png = std::fs::read(&path).map_err(unreadable)?;
    Ok(job.disk_cache.get(Digest::of_bytes(&png)).unwrap_or_else(|| with_few_colours(&Painting::of_png(&png))))
}

fn is_current(job: &Job, figure: &Figure, digest: Digest) -> bool {
    figure.files(job).iter().all(|name| job.folder.is_current(name, digest))
}

/// A fingerprint of all that a figure is drawn from.
fn inputs_of(job: &Job, found: &Findings, figure: &Figure) -> Digest {
    let study = &job.inputs.study;
    let stages = found.stages_of(figure.map).into_iter().chain(figure.bare.and_then(|bare| bare.stage));
    Digest::of(&(
        figure.files(job),
        figure.map.digest,
        figure.bare.map(|bare| bare.digest),
        Vec::from_iter(stages.map(Stage::digest)),
        job.inputs.presentation.digest(),
        &study.name,
        study.language,
        study.measures.is_empty(),
        &job.renderer().fonts.family,
    ))
}

/// Draws a figure. `cut` holds the levels of a section.
fn drawn<'a>(
    job: &Job<'a>,
    found: &Findings<'a>,
    figure: &'a Figure<'a>,
    cut: Option<Cut>,
    reliefs: &HashMap<Digest, Option<Relief>>,
) -> Result<Drawn<'a>> {
    let Inputs { study, presentation, .. } = job.inputs;
    let sheet = sheet(job, found, figure);
    let stage = sheet.stages[0];
    let frame = Frame::on_sheet(presentation);
    let ground = ground_of(job, found, figure);
    let relief = ground.and_then(|(_, terrain)| reliefs[&terrain].as_ref());
    let layers = match (figure.subject, figure.bare, cut) {
        (Subject::Section(section), _, Some(cut)) => sheet.draw_upright(section, &study.landscape.site(stage), cut),
        (Subject::Reduction, Some(bare), _) => sheet.draw(&frame, relief, figure.map.reduction(job, bare)?),
        (_, bare, _) => sheet.draw(&frame, relief, bare.unwrap_or(figure.map).levels(job)?),
    };
    let beside_the_drawing = (ground.map(|(_, terrain)| terrain), presentation.digest(), &job.renderer().fonts.family);
    let digest = Digest::of_bytes(layers.to_svg(None).as_bytes()).and(Digest::of(&beside_the_drawing));
    job.disk_cache.put(inputs_of(job, found, figure), &digest.to_bytes());
    Ok(Drawn { figure, layers, ground, digest })
}

/// The ground under a figure; None for a section.
fn ground_of<'a>(job: &Job, found: &Findings<'a>, figure: &Figure<'a>) -> Option<Ground<'a>> {
    if matches!(figure.subject, Subject::Section(_)) {
        return None;
    }
    let stage = found.stages_of(figure.shown())[0];
    Some((stage, job.inputs.study.landscape.site_digest(stage).terrain))
}

/// Makes what the sheets of each of some grounds share, unless it is `known`. It is large, so that of others makes way.
fn renew<T>(known: &mut HashMap<Digest, T>, grounds: &[Ground], make: impl Fn(&Stage) -> Result<T>) -> Result<()> {
    for &(stage, terrain) in grounds {
        known.retain(|other, _| grounds.iter().any(|(_, needed)| needed == other));
        if let Entry::Vacant(slot) = known.entry(terrain) {
            slot.insert(make(stage)?);
        }
    }
    Ok(())
}

fn backdrop_of(job: &Job, stage: &Stage, frame: &Frame) -> Result<Option<Backdrop>> {
    let blank = Layers::blank(job.inputs.presentation.paper, frame.paper);
    let picture = backdrop(job.inputs, stage, |fineness| frame.cells(PIXEL / fineness))?;
    picture.map(|picture| job.renderer().backdrop(&blank, &picture)).transpose()
}

fn sheet<'a>(job: &Job<'a>, found: &Findings<'a>, figure: &Figure<'a>) -> Sheet<'a> {
    let Figure { map, bare, subject } = *figure;
    let shown = figure.shown();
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
    let lacks_japanese =
        !renderer.fonts.has_japanese() && (study.language == Language::Japanese || texts.any(is_japanese));
    if (renderer.fonts.family.is_none() || lacks_japanese) && !warnings.contains(&warning) {
        warnings.push(warning);
    }
}
