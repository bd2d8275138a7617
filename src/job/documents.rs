//! The tables, the workbook, the report and the chapter.

use rayon::prelude::*;

use super::figures::{self, Figure};
use super::maps::Map;
use super::{Findings, Job, scenario_digest, sheets};
use crate::digest::Digest;
use crate::error::Result;
use crate::output::chapter::{Chapter, Content, blasting, results, word};
use crate::output::report;
use crate::output::report::viewer::{self, View};
use crate::output::sheet::Subject;
use crate::output::tables::{records, workbook};
use crate::study::answers::by_sources;

fn chapter<'a>(job: &'a Job, found: &'a Findings) -> Chapter<'a> {
    let Findings { stages, readings, entries, spectra, exposures, plan, warnings, .. } = found;
    Chapter {
        inputs: job.inputs,
        stages,
        readings,
        entries,
        spectra,
        exposures,
        plan,
        warnings,
        is_exact: job.options.exact,
    }
}

/// A fingerprint of all that a chapter is written from.
fn digest(job: &Job, found: &Findings) -> Digest {
    let names: Vec<_> = job.inputs.files.iter().map(|file| file.path.file_name()).collect();
    let stages: Vec<_> = found.stages.iter().map(|stage| &stage.id).collect();
    Digest::of(&(scenario_digest(job.inputs), job.basis, stages, &found.warnings, names, found.exposures.len()))
}

pub(super) fn tables(job: &Job, found: &Findings) -> Result<()> {
    let study = &job.inputs.study;
    let language = job.inputs.study.language;
    let mut all = records::of_receivers(found.readings);
    if !found.exposures.is_empty() {
        all.push(records::of_exposures(found.exposures));
    }
    if !study.measures.is_empty() {
        all.push(records::of_measures(&found.entries, &study.measures, language));
    }
    let of_some_sources = by_sources::least_margins(study, found.readings);
    if !of_some_sources.is_empty() {
        all.push(records::by_sources(&of_some_sources));
    }
    if !found.spectra.is_empty() {
        all.push(records::of_spectra(&found.spectra));
    }
    for table in &mut all {
        records::name_methods(table, &study.landscape.propagation);
    }
    let assessment = records::of_assessment(&found.entries, &study.landscape.propagation, language);
    for table in all.iter().chain([&assessment]) {
        job.folder.keep_beside_inputs(&table.file_name(), &table.to_csv())?;
    }
    job.folder.produce("results.xlsx", digest(job, found), || {
        let mut grids = results::grids(&chapter(job, found));
        if found.plan.is_bounded() {
            all.push(records::of_plan_by_stage("plan", &found.plan.schedules));
            grids.extend(blasting::by_blast(&found.plan.schedules).map(blasting::grid));
        }
        workbook::encode(&all, &grids, language)
    })
}

pub(super) fn report<'a>(job: &Job, found: &Findings<'a>) -> Result<()> {
    let inputs = job.inputs;
    let maps = &found.maps;
    let chapter = chapter(job, found);
    let study = &inputs.study;
    let renderer = job.renderer();
    let figures = figures::of_the_chapter(job, found);
    job.folder.produce(report::NAME, digest(job, found), || {
        let view = |map: &Map<'a>| View {
            stages: found.stages_of(map),
            title: map.title().get(study.language),
            metric: map.metric,
            limit: map.limit,
            is_an_envelope: map.stage.is_none(),
            standings: found.standings(map),
        };
        let views: Vec<View> = maps.iter().map(view).collect();
        let viewer =
            viewer::data(inputs, &views, &found.scales, job.maps_at_once(), &|number| maps[number].levels(job))?;
        Ok(report::to_html(&chapter, &viewer).into_bytes())
    })?;
    sheets::draw(job, found, figures.clone())?;
    let shown = Vec::from_iter(figures.iter().map(|figure| figure.caption(true)));
    job.folder.produce(word::NAME, Digest::of(&(digest(job, found), shown, &renderer.fonts.family)), || {
        let picture = |figure: &Figure| {
            let is_without_measures = matches!(figure.subject, Subject::Without);
            Ok(Content::Sheet(
                figure.caption(!study.measures.is_empty()),
                sheets::small_picture(job, figure)?,
                is_without_measures,
            ))
        };
        let blocks = chapter.blocks(figures.par_iter().map(picture).collect::<Result<_>>()?);
        word::encode(&study.name, &chapter.subtitle(), blocks, renderer, study.language)
    })
}
