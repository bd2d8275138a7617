//! The table that every assessment has, one for each metric; and what each measure gains alone.

use std::collections::{BTreeSet, HashSet};

use super::Chapter;
use crate::acoustics::octaves::{NOMINAL_HZ, Octaves};
use crate::language::{Phrase, period_name, say};
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::period::rank;
use crate::model::receivers::limit_name;
use crate::model::stage::stage_name;
use crate::output::tables::{Cell, Grid};
use crate::study::answers::assessment::Entry;
use crate::study::answers::bands::Row;
use crate::study::answers::by_sources;
use crate::study::levels::judgement::{Judgement, Precision};
use crate::study::levels::reading::Reading;

/// With more columns than this, the periods stand under one another, so that no verdict falls off the page.
const MOST_COLUMNS: usize = 16;

/// The tables of results. Metrics with a limit come first.
pub fn grids(chapter: &Chapter) -> Vec<Grid> {
    let is_judged = |metric: Metric| {
        chapter.entries.iter().any(|entry| entry.reading.metric == metric && entry.judgement.is_some())
    };
    let mut metrics = Vec::from_iter(BTreeSet::from_iter(chapter.entries.iter().map(|entry| entry.reading.metric)));
    metrics.sort_by_key(|&metric| !is_judged(metric));
    let judges_any = metrics.iter().any(|&metric| is_judged(metric));
    let of_some_sources = by_sources::least_margins(&chapter.inputs.study, chapter.readings);
    let mut grids = Vec::new();
    for metric in metrics {
        // The sides of a boundary matter where it is held to a limit.
        let is_shown = |entry: &&Entry| {
            entry.side.is_none() || !entry.reading.judge.limits.is_empty() || (!judges_any && metric.is_works_noise())
        };
        let entries: Vec<&Entry> =
            chapter.entries.iter().filter(|entry| entry.reading.metric == metric).filter(is_shown).collect();
        grids.push(levels(chapter, metric, &entries));
        let own = Vec::from_iter(of_some_sources.iter().filter(|reading| reading.metric == metric));
        grids.extend((!own.is_empty()).then(|| sources_apart(metric, &own)));
        if chapter.inputs.study.measures.len() > 1 && is_judged(metric) == judges_any {
            grids.push(gains(chapter, metric, &entries));
        }
    }
    if !chapter.spectra.is_empty() {
        grids.push(spectra(chapter));
    }
    grids
}

fn by_octave(levels: Octaves) -> impl Iterator<Item = Cell> {
    levels.into_iter().map(|db| if db.is_finite() { Cell::Number(db, 1) } else { Cell::Empty })
}

fn octaves() -> impl Iterator<Item = Phrase> {
    NOMINAL_HZ.into_iter().map(|hz| format!("{hz} Hz").into())
}

/// The table of octave levels, for the stages that the table of `laeq` shows.
fn spectra(chapter: &Chapter) -> Grid {
    let shown = HashSet::<_>::from_iter(
        chapter.entries.iter().filter(|entry| entry.side.is_none()).map(|entry| std::ptr::from_ref(entry.reading)),
    );
    let mut rows =
        Vec::from_iter(chapter.spectra.iter().filter(|(reading, _)| shown.contains(&std::ptr::from_ref(*reading))));
    rows.sort_by_key(|(reading, _)| {
        chapter.entries.iter().position(|entry| entry.reading.receiver == reading.receiver)
    });
    let row = |&(reading, levels): &(&Reading, Octaves)| {
        let sum = Cell::Number(Precision(1).round(reading.level.0), 1);
        [(*reading.receiver).into(), stage_name(&reading.stage).into()]
            .into_iter()
            .chain(by_octave(levels))
            .chain([sum])
            .collect()
    };
    let columns = [say!("key-receiver"), say!("stage")].into_iter().chain(octaves()).chain(["LAeq".into()]).collect();
    let has_rounds = chapter.stages.iter().flat_map(|stage| stage.blasts.iter()).any(|blast| blast.rounds > Some(0.0));
    Grid::new(say!("spectra"), columns, rows.into_iter().map(row))
        .noting(has_rounds.then(|| say!("note-blast-octaves")))
}

pub fn terms_by_octave(rows: &[Row]) -> Grid {
    let row =
        |row: &Row| [row.title().into()].into_iter().chain(by_octave(row.db)).chain([(*row.working).into()]).collect();
    let columns = [say!("term")].into_iter().chain(octaves()).chain([say!("working")]).collect();
    Grid::new(say!("terms-by-octave"), columns, rows.iter().map(row))
}

fn levels(chapter: &Chapter, metric: Metric, entries: &[&Entry]) -> Grid {
    let has_measures = !chapter.inputs.study.measures.is_empty();
    let judgements = || entries.iter().filter_map(|entry| entry.judgement);
    let has_stages = chapter.stages.len() > 1;
    let columns = [
        say!("existing"),
        say!("before"),
        say!("stage"),
        if has_measures { say!("after") } else { say!("works") },
        say!("stage"),
        say!("reduction"),
        say!("total"),
        say!("judged"),
        limit_name(judgements().map(|judgement| judgement.is_agreed)),
        say!("verdict"),
    ];
    let cells = |entry: &Entry| {
        let precision = entry.precision();
        let shown = |db: Option<f64>| db.map_or(Cell::Empty, |db| Cell::Number(precision.round(db), precision.0));
        let stage = |id: Option<&Id>| id.filter(|_| has_stages).map_or(Cell::Empty, |id| stage_name(id).into());
        // With a limit on some sources, the judged figure is neither the level nor the total.
        let of_some_sources = entry.judgement.filter(|judgement| judgement.is_of_some_sources);
        vec![
            entry.background_db().map_or(Cell::Empty, Cell::exact),
            shown(entry.worst_without_db()),
            stage(entry.at_worst.as_ref().map(|worst| &worst.stage)),
            shown(Some(entry.level_db)),
            stage(Some(&entry.reading.stage)),
            shown(entry.worst_without_db().map(|without| precision.difference(without, entry.level_db))),
            shown(entry.total_db()),
            shown(of_some_sources.map(|judgement| judgement.judged_db)),
            entry.judgement.map_or(Cell::Empty, |judgement| Cell::exact(judgement.limit_db)),
            entry.judgement.map_or(Cell::Empty, verdict),
        ]
    };
    let leaves_out_blasts =
        metric == Metric::Laeq && chapter.stages.iter().any(|stage| stage.uncounted_blasts().next().is_some());
    let notes = [
        (has_stages, say!("note-worst-stage")),
        (has_stages && has_measures, say!("note-worst-before")),
        (leaves_out_blasts, say!("note-blasts-uncounted")),
        (judgements().any(|judgement| judgement.is_of_some_sources), say!("note-some-sources")),
        (entries.iter().any(|entry| entry.total_db().is_some()), say!("note-total")),
        (judgements().next().is_some(), say!("note-marks")),
        (
            judgements().any(|judgement| judgement.is_of_the_total),
            say!(
                "note-judges-total",
                places = places(entries, |entry| entry.judgement.is_some_and(|j| j.is_of_the_total))
            ),
        ),
        (
            judgements().any(|judgement| !judgement.is_of_the_total)
                && entries.iter().any(|entry| entry.total_db().is_some()),
            say!(
                "note-judges-works",
                places = places(entries, |entry| entry.judgement.is_some_and(|j| !j.is_of_the_total))
            ),
        ),
        (judgements().any(|judgement| judgement.is_rounded), say!("note-rounded")),
        (has_measures, say!("note-reduction")),
        (
            entries.iter().any(|entry| !entry.reading.sides.is_empty() || !entry.reading.floors.is_empty()),
            say!("note-loudest-place"),
        ),
    ];
    let caption = say!("results-of", metric = chapter.inputs.study.landscape.propagation.title(metric));
    side_by_side(caption, entries, &columns, &cells)
        .noting(notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)))
}

fn verdict(judgement: Judgement) -> Cell {
    if judgement.exceeds() { Cell::Alarm("×".into()) } else { "○".into() }
}

/// The table of each set of sources against its own limits.
fn sources_apart(metric: Metric, readings: &[&Reading]) -> Grid {
    let row = |reading: &&Reading| {
        let judgement = reading.judgement()?;
        let precision = reading.precision();
        let shown = |db: f64| Cell::Number(precision.round(db), precision.0);
        Some(vec![
            (*reading.receiver).into(),
            reading.period().map_or(Cell::Empty, |period| period_name(Some(period)).into()),
            reading.sources().map_or(say!("all-sources").into(), Cell::Text),
            stage_name(&reading.stage).into(),
            shown(reading.level.0),
            if judgement.is_of_the_total { shown(judgement.judged_db) } else { Cell::Empty },
            Cell::exact(judgement.limit_db),
            verdict(judgement),
        ])
    };
    let kind = limit_name(readings.iter().filter_map(|reading| Some(reading.judgement()?.is_agreed)));
    let names = [say!("key-receiver"), say!("key-period"), say!("key-sources"), say!("stage")];
    let columns = names.into_iter().chain([say!("works"), say!("total"), kind, say!("verdict")]).collect();
    Grid::new(say!("sources-apart", metric = metric.title()), columns, readings.iter().filter_map(row)).shortened()
}

/// Names the receivers of the entries that `is_meant` picks. A receiver that is picked in only some of its judged
/// periods is named with those periods.
fn places(entries: &[&Entry], is_meant: fn(&Entry) -> bool) -> Phrase {
    const MOST: usize = 8;
    let name = |of_receiver: &[&Entry]| {
        let judged = of_receiver.iter().filter(|entry| entry.judgement.is_some());
        let name = &of_receiver[0].reading.receiver;
        let periods =
            BTreeSet::from_iter(of_receiver.iter().filter(|entry| is_meant(entry)).map(|entry| rank(entry.period)));
        let remark = Phrase::from_iter(periods.iter().map(|&(_, period)| period_name(period)));
        if periods.is_empty() {
            None
        } else if judged.into_iter().all(|entry| is_meant(entry)) {
            Some((**name).into())
        } else {
            Some(say!("remarked", text = name, remark))
        }
    };
    let mut names = Vec::from_iter(entries.chunk_by(|a, b| a.reading.receiver == b.reading.receiver).filter_map(name));
    let more = names.split_off(names.len().min(MOST)).len();
    if more > 0 {
        names.push(format!("(+{more})").into());
    }
    names.into_iter().collect()
}

/// The table of what each measure gains alone, and all of them together.
fn gains(chapter: &Chapter, metric: Metric, entries: &[&Entry]) -> Grid {
    let titles = chapter.inputs.study.measures.iter().map(|measure| measure.title().into());
    let columns: Vec<Phrase> = [say!("stage")].into_iter().chain(titles).chain([say!("all-measures")]).collect();
    let cells = |entry: &Entry| {
        let Some(worst) = &entry.at_worst else { return vec![Cell::Empty; columns.len()] };
        let precision = entry.precision();
        let gain = |after: &Option<f64>| {
            after.map_or(Cell::Empty, |after| Cell::Number(precision.difference(worst.without_db, after), precision.0))
        };
        let stage = if chapter.stages.len() > 1 { stage_name(&worst.stage).into() } else { Cell::Empty };
        [stage].into_iter().chain(worst.alone_db.iter().chain([&worst.with_db]).map(gain)).collect()
    };
    let caption = say!("gains-of", metric = metric.title());
    let note = say!("note-gains");
    side_by_side(caption, entries, &columns, &cells).noting([note])
}

/// A table with one row for each place, which repeats `columns` for each period.
fn side_by_side(caption: Phrase, entries: &[&Entry], columns: &[Phrase], cells: &dyn Fn(&Entry) -> Vec<Cell>) -> Grid {
    let places: Vec<&[&Entry]> =
        entries.chunk_by(|a, b| (&a.reading.receiver, a.side) == (&b.reading.receiver, b.side)).collect();
    let name = |of_place: &&[&Entry]| {
        let label = of_place[0].label();
        let label = if label == Phrase::List(Vec::new()) { Cell::Empty } else { Cell::from(label) };
        vec![(*of_place[0].reading.receiver).into(), label]
    };
    let mut grid = Grid::new(caption, vec![say!("key-receiver"), say!("place-name")], places.iter().map(name));
    grid.groups.push((Phrase::NOTHING, grid.columns.len()));
    for (_, period) in BTreeSet::from_iter(entries.iter().map(|entry| rank(entry.period))) {
        let row = |of_place: &&[&Entry]| {
            of_place
                .iter()
                .find(|entry| entry.period == period)
                .map_or(vec![Cell::Empty; columns.len()], |entry| cells(entry))
        };
        let part = Grid::new(period_name(period), columns.into(), places.iter().map(row));
        if !part.columns.is_empty() {
            grid.groups.push((part.caption, part.columns.len()));
        }
        grid.columns.extend(part.columns);
        for (row, more) in grid.rows.iter_mut().zip(part.rows) {
            row.extend(more);
        }
    }
    if entries.iter().all(|entry| entry.period.is_none()) {
        grid.groups.clear();
    }
    if grid.columns.len() <= MOST_COLUMNS || grid.groups.len() <= 2 {
        return grid;
    }
    let row = |entry: &&Entry| [name(&&[*entry][..]), vec![period_name(entry.period).into()], cells(entry)].concat();
    let columns = [&[say!("key-receiver"), say!("place-name"), say!("key-period")], columns].concat();
    Grid::new(grid.caption, columns, entries.iter().map(row))
}
