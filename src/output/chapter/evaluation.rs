//! Whether the limits are met, where they are not, and over how much land.

use super::{Chapter, Content};
use crate::language::{Phrase, period_name, say, some_of};
use crate::model::receivers::limit_name;
use crate::model::stage::stage_name;
use crate::output::tables::{Cell, Grid};
use crate::study::answers::exposure::Exposure;
use crate::study::answers::verdict::{self, Breach};
use crate::study::levels::reading::Reading;

pub fn blocks(chapter: &Chapter) -> Vec<Content> {
    let breaches = verdict::breaches(chapter.readings);
    let unjudged =
        Vec::from_iter(chapter.stages.iter().filter(|stage| verdict::unjudged(stage).is_some()).map(|stage| &stage.id));
    let left_out = verdict::left_out(&chapter.inputs.study, chapter.stages.len());
    let unjudged = (!unjudged.is_empty()).then(|| say!("stages-unjudged", stages = some_of(&unjudged)));
    let is_all_judged = unjudged.is_none() && left_out.is_none();
    let mut blocks = vec![Content::Heading(say!("evaluation")), outcome(chapter, &breaches, is_all_judged)];
    blocks.extend([left_out, unjudged, verdict::risk(chapter.readings)].into_iter().flatten().map(Content::Text));
    let count = chapter.warnings.len();
    if count > 0 {
        blocks.push(Content::Text(say!("read-the-warnings", count)));
    }
    if !breaches.is_empty() {
        blocks.push(Content::Table(exceeded(&breaches)));
    }
    if !chapter.exposures.is_empty() {
        blocks.push(Content::Table(areas(chapter)));
    }
    blocks
}

/// How far a reading lies above or below its limit, in dB without a sign.
pub fn gap(reading: &Reading) -> String {
    reading.precision().text(reading.judgement().map_or(0.0, |judgement| judgement.shown_margin_db().abs()))
}

/// A reading's stage, with its period if it has one.
pub fn stage_and_period(reading: &Reading) -> Phrase {
    let text = stage_name(&reading.stage);
    reading.period().map_or(text.clone(), |period| say!("remarked", text, remark = period_name(Some(period))))
}

fn outcome(chapter: &Chapter, breaches: &[Breach], is_all_judged: bool) -> Content {
    let Some(tightest) = verdict::tightest(chapter.readings) else {
        return Content::Verdict(say!("nothing-judged"), None);
    };
    let receiver = &tightest.receiver;
    let stage = stage_and_period(tightest);
    let metric = tightest.metric.title();
    let db = gap(tightest);
    let kind = chapter.kind_of_limits();
    match breaches.len() {
        0 if is_all_judged => Content::Verdict(say!("all-met", db, receiver, stage, metric, kind), Some(true)),
        0 => Content::Verdict(say!("met-where-judged", db, receiver, stage, metric, kind), None),
        count => Content::Verdict(say!("some-exceeded", count, db, receiver, stage, metric, kind), Some(false)),
    }
}

fn exceeded(breaches: &[Breach]) -> Grid {
    let row = |Breach { worst, stages, limit_db }: &Breach| {
        let precision = worst.precision();
        let judgement = worst.judgement();
        let others = some_of(&Vec::from_iter(stages.iter().filter(|stage| ***stage != worst.stage)));
        let shown = |db: f64| Cell::Number(precision.round(db), precision.0);
        vec![
            (*worst.receiver).into(),
            worst.metric.title().into(),
            stage_name(&worst.stage).into(),
            worst.period().map_or(Cell::Empty, |period| period_name(Some(period)).into()),
            worst.sources().map_or(Cell::Empty, Cell::Text),
            shown(worst.level.0),
            judgement
                .filter(|judgement| judgement.is_of_the_total)
                .map_or(Cell::Empty, |judgement| shown(judgement.judged_db)),
            Cell::exact(*limit_db),
            Cell::Alarm(gap(worst).into()),
            if others.is_empty() { Cell::Empty } else { Cell::Text(others) },
        ]
    };
    let kind = limit_name(breaches.iter().filter_map(|breach| Some(breach.worst.judgement()?.is_agreed)));
    let columns = vec![
        say!("key-receiver"),
        say!("metric"),
        say!("worst-stage"),
        say!("key-period"),
        say!("key-sources"),
        say!("works"),
        say!("total"),
        kind,
        say!("over-by"),
        say!("also-in"),
    ];
    Grid::new(say!("exceedances"), columns, breaches.iter().map(row)).shortened()
}

fn areas(chapter: &Chapter) -> Grid {
    let row = |Exposure { stage, metric, title, limit_db, area_m2, buildings, .. }: &Exposure| {
        vec![
            title.clone().into(),
            metric.title().into(),
            Cell::exact(*limit_db),
            stage_name(stage).into(),
            Cell::Number(area_m2 / 1e4, 2),
            if chapter.stage(stage).buildings.is_empty() { Cell::Empty } else { Cell::Number(*buildings as f64, 0) },
        ]
    };
    let columns =
        vec![say!("limit"), say!("metric"), "dB".into(), say!("stage"), say!("area-ha"), say!("building-count")];
    let note = say!("note-areas");
    Grid::new(say!("largest-areas"), columns, verdict::widest(chapter.exposures).into_iter().map(row)).noting([note])
}
