//! `yamabiko run`, and its closing summary.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::arguments::{Threads, Unfit};
use super::layout::{Terminal, columns};
use super::{Answer, progress};
use crate::job::{self, Outcome};
use crate::language::{Phrase, figure, fixed, grouped, period_name, say, some_of};
use crate::model::stage::Stage;
use crate::output::chapter::evaluation::gap;
use crate::study::answers::models::methods;
use crate::study::answers::verdict;
use crate::study::levels::reading::Reading;
use crate::{Metric, Output, Result, RunOptions};

/// The exit status for an exceeded limit, with `--fail-on-exceedance`.
const EXCEEDED: u8 = 3;

#[derive(clap::Args)]
pub struct Arguments {
    scenario: PathBuf,
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[arg(long = "stage", value_name = "ID")]
    stages: Vec<String>,
    #[arg(long, value_name = "LIST", value_delimiter = ',', hide_possible_values = true)]
    outputs: Vec<Output>,
    #[command(flatten)]
    threads: Threads,
    #[arg(long)]
    exact: bool,
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    #[arg(long)]
    force: bool,
    #[arg(long)]
    quiet: bool,
    #[arg(long, conflicts_with = "shard")]
    fail_on_exceedance: bool,
}

fn shard(text: &str) -> Result<(usize, usize), Unfit> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts.filter(|(index, count)| (1..=*count).contains(index)).ok_or(Unfit(say!("give-a-shard")))
}

pub fn answer(arguments: Arguments, terminal: Terminal) -> Result<Answer> {
    let Arguments { scenario, out, stages, outputs, threads, exact, shard, force, quiet, fail_on_exceedance } =
        arguments;
    let options = RunOptions { out, stages, outputs, threads: threads.count(), exact, shard, force, only: None };
    threads.limit()?;
    let start = Instant::now();
    let inputs = job::reading::load(&scenario, &*progress::shown(quiet, terminal))?;
    let reading_time = start.elapsed();
    terminal.warn(&inputs.warnings);
    let outcome = job::run(&inputs, reading_time, &options, &*progress::shown(quiet, terminal))?;
    terminal.warn(&outcome.log.warnings);

    let selected = options.select(&inputs.study)?;
    let stages = outcome.stages.len();
    let cells = grouped(inputs.study.grid.cells() as u64);
    let title = terminal.line(say!(
        "run-title",
        name = inputs.study.name,
        seconds = format!("{:.1}", outcome.time.as_secs_f64()),
        stages,
        cells
    ));
    let text = match (quiet, shard) {
        (true, _) => String::new(),
        (false, Some((index, count))) => {
            title + &terminal.line(say!("shard-done", stages = some_of(&outcome.stages), index, count))
        }
        (false, None) => [
            title,
            String::from_iter(
                inputs.study.landscape.propagation.iso.map(|_| terminal.line(methods(&inputs.study, &selected))),
            ),
            exceedances(&outcome, &selected, terminal),
            String::from_iter(verdict::left_out(&inputs.study, stages).map(|reminder| terminal.line(reminder))),
            String::from_iter(verdict::risk(&outcome.readings).map(|remark| terminal.heading(remark))),
            margins(&outcome, terminal),
            areas(&outcome, terminal),
            levels(&outcome, terminal),
            files(&outcome, &options.out, terminal),
        ]
        .concat(),
    };
    let is_selected = |reading: &&Reading| selected.iter().any(|stage| stage.id == reading.stage);
    let mut has_failed = fail_on_exceedance && outcome.readings.iter().filter(is_selected).any(Reading::exceeds);
    if fail_on_exceedance {
        for stage in &selected {
            if let Some(cause) = verdict::unjudged(stage) {
                terminal.fail(say!("stage-unjudged", stage = stage.id, cause), None);
                has_failed = true;
            }
        }
    }
    Ok(Answer { text, status: if has_failed { EXCEEDED } else { 0 } })
}

fn exceedances(outcome: &Outcome, stages: &[&Stage], terminal: Terminal) -> String {
    let unjudged = some_of(&Vec::from_iter(stages.iter().filter(|s| verdict::unjudged(s).is_some()).map(|s| &s.id)));
    let opening = match unjudged.is_empty() {
        true => say!("every-limit-met"),
        false => say!("some-not-judged", unjudged),
    };
    let breaches = verdict::breaches(&outcome.readings);
    let row = |verdict::Breach { worst, limit_db, stages }: &verdict::Breach| {
        let Reading { receiver, metric, stage, .. } = worst;
        let judged = worst.precision().text(worst.judgement().map_or(worst.level.0, |judgement| judgement.judged_db));
        let stages = if stages.len() > 1 {
            terminal.text(say!("and-more", count = stages.len() - 1, stage))
        } else {
            stage.to_string()
        };
        let metric = worst.sources().map_or(metric.name().into(), |sources| format!("{} ({sources})", metric.name()));
        vec![receiver.to_string(), metric, judged, figure(*limit_db, 2), gap(worst), stages]
    };
    match verdict::tightest(&outcome.readings) {
        None => String::new(),
        Some(tightest) if breaches.is_empty() => {
            let Reading { receiver, metric, stage, .. } = tightest;
            terminal.heading(say!("least-margin", db = gap(tightest), metric = metric.name(), opening, receiver, stage))
        }
        Some(_) => {
            let header = say!("breach-columns");
            terminal.heading(say!("limits-exceeded"))
                + &terminal.shortened(header, breaches.iter().map(row), "receivers.csv")
        }
    }
}

/// Each receiver's least margin over the stages and the metrics. A single stage's levels say as much.
fn margins(outcome: &Outcome, terminal: Terminal) -> String {
    let tightest = verdict::of_each_receiver(&outcome.readings);
    let row = |reading: &Reading| {
        let judgement = reading.judgement()?;
        let names = [&reading.receiver, reading.metric.name(), &reading.stage].map(String::from);
        let period = terminal.text(period_name(reading.period()));
        let figures = [period, judgement.shown(), figure(judgement.limit_db, 2), judgement.shown_margin()];
        Some(names.into_iter().chain(figures).collect())
    };
    let rows = Vec::from_iter(tightest.into_iter().filter_map(row));
    if rows.is_empty() || outcome.stages.len() <= 1 {
        return String::new();
    }
    terminal.heading(say!("least-margins"))
        + &terminal.shortened(say!("margin-columns"), rows.into_iter(), "assessment.csv")
}

fn areas(outcome: &Outcome, terminal: Terminal) -> String {
    let row = |e: &crate::study::answers::exposure::Exposure| {
        vec![
            e.limit.to_string(),
            e.metric.name().into(),
            figure(e.limit_db, 2),
            fixed(e.area_m2 / 1e4, 2),
            e.buildings.to_string(),
            e.stage.to_string(),
        ]
    };
    let header = say!("area-columns");
    match verdict::widest(&outcome.exposures) {
        widest if widest.is_empty() => String::new(),
        widest => {
            terminal.heading(say!("above-each-limit"))
                + &terminal.shortened(header, widest.into_iter().map(row), "exceedances.csv")
        }
    }
}

fn levels(outcome: &Outcome, terminal: Terminal) -> String {
    let metrics: BTreeSet<Metric> = outcome.readings.iter().map(|reading| reading.metric).collect();
    let header = say!("level-columns", metrics = Vec::from_iter(metrics.iter().map(|metric| metric.name())).join("|"));
    let row = |readings: &[&Reading]| {
        let level =
            |metric: &Metric| readings.iter().find(|r| r.metric == *metric).map_or(String::new(), |r| r.shown());
        [readings[0].receiver.to_string()].into_iter().chain(metrics.iter().map(level)).collect()
    };
    let rows: Vec<Vec<String>> =
        verdict::loudest(&outcome.readings).chunk_by(|a, b| a.receiver == b.receiver).map(row).collect();
    let title = if outcome.stages.len() > 1 { say!("highest-levels") } else { say!("levels") };
    if rows.is_empty() {
        String::new()
    } else {
        terminal.heading(title) + &terminal.shortened(header, rows.into_iter(), "receivers.csv")
    }
}

fn files(outcome: &Outcome, out: &Path, terminal: Terminal) -> String {
    let log = &outcome.log;
    let names: Vec<&String> = log.written.union(&log.reused).filter(|name| !name.starts_with('.')).collect();
    let rasters = format!("{}/METRIC.tif", if let [only] = &outcome.stages[..] { only } else { "STAGE" });
    let kinds = [
        ("report.html", "report.html", say!("about-report")),
        ("assessment.docx", "assessment.docx", say!("about-chapter")),
        ("project.qgs", "project.qgs", say!("about-project")),
        (".pdf", "maps/", say!("about-sheets")),
        ("results.xlsx", "results.xlsx", say!("about-workbook")),
        ("receivers.csv", "receivers.csv", say!("about-receivers")),
        ("contours.gpkg", "contours.gpkg", say!("about-contours")),
        (".tif", &rasters, say!("about-rasters")),
        ("run.json", "run.json", say!("about-manifest")),
    ];
    let present = kinds.into_iter().filter(|(ending, ..)| names.iter().any(|name| name.ends_with(ending)));
    let list = columns(&Vec::from_iter(present.map(|(_, name, what)| vec![name.into(), terminal.text(what)])));
    let removed =
        if log.removed.is_empty() { Phrase::NOTHING } else { say!("files-removed", count = log.removed.len()) };
    terminal.heading(say!(
        "files-written",
        out = out.display(),
        written = log.written.len(),
        reused = log.reused.len(),
        removed
    )) + &list
}
