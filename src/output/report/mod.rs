//! `report.html`: the [`Chapter`]'s content, with an interactive map whose data [`viewer`] makes, and the workings of
//! the governing levels.

pub mod viewer;

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::chapter::{Chapter, Content, blasting, conditions, evaluation, method, results};
use super::drawing::{charts, paths};
use super::tables::{Cell, Grid};
use super::template::Templates;
use crate::choice::Choice;
use crate::language::{Language, Phrase, fixed, say};
use crate::model::metric::Metric;
use crate::study::answers::explain::{Share, of_reading};
use crate::study::answers::verdict;
use crate::study::emission::{Term, emissions};
use crate::study::levels::reading::Reading;

pub const NAME: &str = "report.html";
const MOST_SECTIONS: usize = 6;

/// Renders the report. `viewer` is the map's data from [`viewer::data`].
pub fn to_html(chapter: &Chapter, viewer: &Json) -> String {
    let study = &chapter.inputs.study;
    let language = chapter.inputs.study.language;
    let shown = |parts: Vec<Vec<Content>>| Vec::from_iter(parts.iter().flatten().map(|block| to_json(block, language)));
    let tightest = verdict::tightest(chapter.readings);
    let context = json!({
        "style": include_str!("../templates/report.css"),
        "script": include_str!("../templates/report.js"),
        "language": language.word(),
        "name": study.name,
        "subtitle": chapter.subtitle().get(language),
        "before": shown(vec![evaluation::blocks(chapter)]),
        "viewer": viewer,
        "first": tightest.map(|reading| json!({ "metric": reading.metric.name(), "stage": &*reading.stage })),
        "limit": chapter.kind_of_limits().get(language),
        "has_receivers": !chapter.readings.is_empty(),
        "has_enclosures": chapter.stages.iter().any(|stage| !stage.enclosures.is_empty()),
        "after": shown(vec![
            receivers(chapter),
            progress(chapter),
            blasting::blocks(chapter),
            workings(chapter),
            conditions::blocks(chapter),
            method::blocks(chapter),
            chapter.caveats(),
        ]),
    });
    Templates::new(language).render(NAME, &context)
}

fn to_json(block: &Content, language: Language) -> Json {
    let texts = |all: &[Phrase]| Vec::from_iter(all.iter().map(|text| text.get(language)));
    match block {
        Content::Heading(text) => json!({ "tag": "h2", "text": text.get(language) }),
        Content::Subheading(text) => json!({ "tag": "h3", "text": text.get(language) }),
        Content::Text(text) | Content::Sheet(text, ..) => json!({ "tag": "p", "text": text.get(language) }),
        Content::Verdict(text, is_good) => json!({ "tag": "verdict", "text": text.get(language), "is_good": is_good }),
        Content::List(items) => json!({ "tag": "ul", "entries": texts(items) }),
        Content::Drawing(svg) => json!({ "tag": "figure", "svg": svg }),
        Content::Table(Grid { caption, groups, columns, rows, notes }) => {
            let cell = |cell: &Cell| {
                let text = cell.text(language);
                let class = match cell {
                    Cell::Number(..) => "number",
                    Cell::Alarm(_) => "bad",
                    _ if text.chars().count() <= 12 => "whole",
                    _ => "",
                };
                json!([text, class])
            };
            let heading = |(column, text): (usize, String)| {
                json!([text, rows.iter().any(|row| matches!(row[column], Cell::Number(..)))])
            };
            json!({
                "tag": "table",
                "caption": caption.get(language),
                "groups": Vec::from_iter(groups.iter().map(|(text, span)| json!([text.get(language), span]))),
                "columns": Vec::from_iter(texts(columns).into_iter().enumerate().map(heading)),
                "rows": Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(cell)))),
                "notes": texts(notes),
            })
        }
    }
}

/// Puts a heading before some blocks; gives nothing if there are no blocks.
fn under(heading: Phrase, blocks: impl IntoIterator<Item = Content>) -> Vec<Content> {
    let mut blocks = Vec::from_iter(blocks);
    if !blocks.is_empty() {
        blocks.insert(0, Content::Heading(heading));
    }
    blocks
}

fn receivers(chapter: &Chapter) -> Vec<Content> {
    let row = |reading: &Reading| {
        let precision = reading.precision();
        let source =
            |(id, level): &(_, crate::acoustics::level::Level)| format!("{id}\u{a0}{}", precision.text(level.0)).into();
        let judgement = reading.judgement();
        let margin = match judgement.map(|judgement| judgement.shown_margin_db()) {
            Some(db) if reading.exceeds() => Cell::Alarm(precision.text(db).into()),
            margin => margin.map_or(Cell::Empty, |db| Cell::Number(db, precision.0)),
        };
        vec![
            (*reading.receiver).into(),
            reading.metric.title().into(),
            evaluation::stage_and_period(reading).into(),
            Cell::Number(precision.round(reading.level.0), precision.0),
            judgement.map_or(Cell::Empty, |judgement| Cell::Number(precision.round(judgement.judged_db), precision.0)),
            judgement.map_or(Cell::Empty, |judgement| Cell::exact(judgement.limit_db)),
            margin,
            reading.probability().map_or(Cell::Empty, |chance| Cell::Number(100.0 * chance, 0)),
            Phrase::from_iter(reading.contributions.iter().take(3).map(source)).into(),
        ]
    };
    let columns = vec![
        say!("key-receiver"),
        say!("metric"),
        say!("stage"),
        say!("works"),
        say!("judged"),
        chapter.kind_of_limits(),
        say!("margin"),
        say!("chance-over"),
        say!("main-sources"),
    ];
    let worst = verdict::worst(chapter.readings);
    let note = worst.iter().any(|reading| reading.probability().is_some()).then(|| say!("note-chance"));
    let caption = say!("worst-of-each");
    let sources = (!worst.is_empty()).then(|| Grid::new(caption, columns, worst.into_iter().map(row)).noting(note));
    under(
        say!("results"),
        results::grids(chapter).into_iter().chain(sources).map(|grid| Content::Table(grid.shortened())),
    )
}

fn metrics(chapter: &Chapter) -> BTreeSet<Metric> {
    chapter.readings.iter().map(|reading| reading.metric).collect()
}

fn progress(chapter: &Chapter) -> Vec<Content> {
    let limited = BTreeSet::from_iter(
        chapter.readings.iter().filter(|reading| reading.limit_db().is_some()).map(|reading| reading.metric),
    );
    let charted = metrics(chapter)
        .into_iter()
        .filter(|metric| limited.contains(metric) || (metric.is_blast() && limited.is_empty()));
    let charts = charted
        .filter_map(|metric| charts::levels(chapter.stages, chapter.readings, metric, chapter.inputs.study.language));
    under(say!("against-the-face"), charts.map(Content::Drawing))
}

/// The workings of each metric: the path from the loudest source to the governing receiver, drawn and term by term.
fn workings(chapter: &Chapter) -> Vec<Content> {
    let study = &chapter.inputs.study;
    let governing =
        |metric: Metric| verdict::governing(chapter.readings.iter().filter(|reading| reading.metric == metric));
    let mut chosen: Vec<&Reading> = metrics(chapter).into_iter().filter_map(governing).collect();
    chosen.sort_by(|a, b| verdict::severity(b).total_cmp(&verdict::severity(a)));
    let are_limited = chosen.first().is_some_and(|first| first.limit_db().is_some());
    let working = |reading: &Reading| {
        let stage = chapter.stage(&reading.stage);
        let precision = reading.precision();
        let site = study.landscape.site(stage);
        let mut emissions = emissions(study, stage);
        emissions.retain(|emission| emission.source == reading.contributions[0].0);
        let explanation = of_reading(stage, &site, &emissions, reading.clone());
        let account = &explanation.accounts[0];
        let level = |db: f64| Cell::Number(precision.round(db), precision.0);
        let term = |term: &Term| {
            vec![
                term.name.clone().into(),
                Cell::Number(term.db, 1),
                term.working.clone().into(),
                term.reference.phrase().into(),
            ]
        };
        let sum = vec![
            account.title().into(),
            level(account.level.0),
            say!("all-sources", level = reading.shown()).into(),
            Cell::Empty,
        ];
        let path = |path: &Share| {
            vec![
                path.title().into(),
                level(path.level.0),
                Cell::Text(format!("{} %", fixed(100.0 * path.share, 1))),
                Cell::Empty,
            ]
        };
        let source_paths = explanation.paths(&account.source);
        let listed_paths = if source_paths.len() > 1 { source_paths } else { Vec::new() };
        let rows = account.terms.iter().map(term).chain([sum]).chain(listed_paths.iter().take(8).map(path));
        let columns = vec![say!("term"), "dB".into(), say!("working"), say!("reference")];
        let grid = Grid::new(say!("terms-rounded"), columns, rows);
        let drawing = Content::Drawing(paths::draw(&site, &[(&explanation, account)], study.language));
        let mut blocks = vec![drawing, Content::Table(grid)];
        if !account.bands.is_empty() {
            blocks.push(Content::Table(results::terms_by_octave(&account.bands)));
        }
        blocks
    };
    let chosen = chosen.into_iter().filter(|reading| reading.limit_db().is_some() == are_limited).take(MOST_SECTIONS);
    under(say!("workings"), chosen.flat_map(working))
}
