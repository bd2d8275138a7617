//! The conditions of the prediction: settings, items, stages and measures.

use std::collections::HashSet;

use super::inventory::{Listed, items};
use super::{Chapter, Content};
use crate::acoustics::iso::GroundMethod;
use crate::choice::Choice;
use crate::language::{Phrase, figure, say, some_of};
use crate::model::Measure;
use crate::model::landscape::{Method, Propagation};
use crate::model::period;
use crate::model::stage::{Stage, stage_name};
use crate::output::tables::{Cell, Grid};
use crate::study::answers::models::{methods, paths};

/// The most changes that are listed in one cell.
const MOST_CHANGES: usize = 20;

pub fn blocks(chapter: &Chapter) -> Vec<Content> {
    let study = &chapter.inputs.study;
    let written = items(study, &study.base);
    let rows = written
        .iter()
        .map(|item| vec![item.role.title().into(), item.name.clone().into(), Phrase::List(item.facts.clone()).into()]);
    let columns = vec![say!("kind"), say!("key-id"), say!("figures")];
    let mut grids = vec![settings(chapter), Grid::new(say!("scenario-as-written"), columns, rows).shortened()];
    if study.has_stages() {
        grids.push(stages(chapter, &written));
    }
    if !study.measures.is_empty() {
        grids.push(measures(chapter));
    }
    [Content::Heading(say!("conditions"))].into_iter().chain(grids.into_iter().map(Content::Table)).collect()
}

fn settings(chapter: &Chapter) -> Grid {
    let inputs = chapter.inputs;
    let study = &chapter.inputs.study;
    let grid = study.grid;
    let propagation = &study.landscape.propagation;
    let terrain =
        study.landscape.natural.dem().map_or(say!("flat"), |dem| say!("cells-of", size = figure(dem.grid.cell.x, 2)));
    let air = propagation
        .air
        .as_ref()
        .map(|air| say!("air-at", temperature = air.temperature_c, humidity = air.humidity_percent));
    let files: Vec<String> =
        inputs.files.iter().filter_map(|file| Some(file.path.file_name()?.to_string_lossy().into())).collect();
    let settings = [
        (say!("key-crs"), inputs.crs.title.clone()),
        (say!("extent"), grid.sides().map(|side| figure(side, 2)).join(", ").into()),
        (say!("spacing-and-height"), format!("{} m; {} m", grid.cell.x, study.height).into()),
        (say!("key-terrain"), terrain),
        (say!("key-method"), methods(study, chapter.stages)),
        (say!("paths"), paths_by_method(chapter)),
        (say!("key-ground"), ground(propagation)),
        (say!("key-c0_db"), propagation.iso.map_or(Phrase::NOTHING, |iso| format!("{} dB", iso.c0_db).into())),
        (say!("air-absorption"), air.unwrap_or(say!("not-applied"))),
        (say!("engine"), if chapter.is_exact { say!("engine-exact") } else { say!("engine-tuned") }),
        (say!("files"), some_of(&Vec::from_iter(files.chunks(6).map(|names| names.join(", ")))).into()),
        (say!("credits"), Phrase::List(inputs.presentation.credits.clone())),
        (say!("program"), format!("yamabiko {}", env!("CARGO_PKG_VERSION")).into()),
    ];
    let rows = settings
        .into_iter()
        .filter(|(_, value)| !value.english().is_empty())
        .map(|(name, value)| vec![name.into(), value.into()]);
    Grid::new(say!("settings"), vec![say!("quantity"), say!("setting")], rows)
}

fn paths_by_method(chapter: &Chapter) -> Phrase {
    let study = &chapter.inputs.study;
    match [Method::Iso, Method::Papers].map(|method| (method.title(), paths(study, chapter.stages, method))) {
        [iso, papers] if study.landscape.propagation.iso.is_none() || iso.1 == papers.1 => papers.1,
        both => both.into_iter().map(|(remark, text)| say!("remarked", text, remark)).collect(),
    }
}

fn ground(propagation: &Propagation) -> Phrase {
    match propagation.iso.map(|iso| iso.ground) {
        None => Phrase::named("ground", propagation.ground.class.word()),
        Some(GroundMethod::General) => say!("ground-in-general", factor = propagation.ground.factor()),
        Some(GroundMethod::Alternative) => say!("ground-by-height"),
    }
}

/// Compares two lists of items. Gives what `items` has and `other` lacks, as whole items or some of their figures;
/// and the names of the items that only `other` has.
fn differences(items: &[Listed], other: &[Listed]) -> (Vec<Phrase>, Vec<Phrase>) {
    let others: std::collections::HashMap<&Phrase, &Listed> = other.iter().map(|item| (&item.name, item)).collect();
    let changed = |item: &Listed| {
        let is_new = |fact: &&Phrase| others.get(&item.name).is_none_or(|other| !other.facts.contains(fact));
        let facts = Vec::from_iter(item.facts.iter().filter(is_new).cloned());
        (!facts.is_empty()).then(|| say!("remarked", text = item.name, remark = Phrase::List(facts)))
    };
    let names: HashSet<&Phrase> = items.iter().map(|item| &item.name).collect();
    (
        items.iter().filter_map(changed).collect(),
        other.iter().map(|item| item.name.clone()).filter(|name| !names.contains(name)).collect(),
    )
}

/// A cell that lists each change once, up to [`MOST_CHANGES`], and counts the rest.
fn listed(mut changes: Vec<Phrase>) -> Cell {
    let mut seen = HashSet::new();
    changes.retain(|change| seen.insert(change.clone()));
    if changes.len() > MOST_CHANGES {
        let more = changes.split_off(MOST_CHANGES).len();
        changes.push(format!("(+{more})").into());
    }
    if changes.is_empty() { Cell::Empty } else { Phrase::List(changes).into() }
}

fn stages(chapter: &Chapter, written: &[Listed]) -> Grid {
    let row = |stage: &&Stage| {
        let (changed, absent) = differences(&items(&chapter.inputs.study, stage), written);
        vec![
            stage_name(&stage.id).into(),
            stage.label.as_deref().map_or(Cell::Empty, Cell::from),
            stage.dates.phrase().map_or(Cell::Empty, Cell::from),
            stage.period.as_deref().map_or(Cell::Empty, |name| period::title(Some(name), stage.hours.as_ref()).into()),
            listed(changed),
            listed(absent),
        ]
    };
    let columns =
        vec![say!("stage"), say!("key-label"), say!("dates"), say!("key-period"), say!("changed"), say!("absent")];
    Grid::new(say!("what-differs"), columns, chapter.stages.iter().map(row)).shortened()
}

fn measures(chapter: &Chapter) -> Grid {
    let study = &chapter.inputs.study;
    let row = |measure: &Measure| {
        let mut with = Vec::new();
        let mut without = Vec::new();
        for (alone, bare) in measure
            .alone
            .iter()
            .zip(&study.bare_stages)
            .filter(|(alone, _)| chapter.stages.iter().any(|stage| stage.id == alone.id))
        {
            let [alone, bare] = [alone, bare].map(|stage| items(study, stage));
            let (changed, absent) = differences(&bare, &alone);
            with.extend(differences(&alone, &bare).0);
            without.extend(changed.into_iter().chain(absent.into_iter().map(|name| say!("there-is-no", name))));
        }
        vec![measure.title().into(), listed(without), listed(with)]
    };
    let columns = vec![say!("measure"), say!("before"), say!("after")];
    Grid::new(say!("measures"), columns, study.measures.iter().map(row))
}
