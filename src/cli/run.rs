//! `yamabiko run`, and its closing summary.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::layout::{columns, counted, shortened};
use super::progress::Bar;
use super::{Answer, tell, warn};
use crate::job::{self, Outcome};
use crate::language::{figure, some_of};
use crate::model::stage::Stage;
use crate::study::answers::verdict;
use crate::study::levels::meter::Reading;
use crate::{Metric, Output, Result, RunOptions, Scenario};

/// The exit status for an exceeded limit, when it is asked for.
const EXCEEDED: u8 = 3;
/// The most rows of each table of the summary.
const MOST_ROWS: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scenario's TOML file
    scenario: PathBuf,
    /// The folder for the results; what is current in it is kept
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Compute only this stage; may be repeated
    #[arg(long = "stage", value_name = "ID")]
    stages: Vec<String>,
    /// What to write, with commas between [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    outputs: Vec<Output>,
    /// [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Compute the grid with the plain reference engine, which is hundreds of times slower
    #[arg(long)]
    exact: bool,
    /// Compute only the rasters of share I of N of the stages; a last run without it gathers them
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Redo what is already current
    #[arg(long)]
    force: bool,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
    /// End with exit status 3 if a receiver exceeds a limit
    #[arg(long, conflicts_with = "shard")]
    fail_on_exceedance: bool,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts.filter(|(index, count)| (1..=*count).contains(index)).ok_or("write I/N with I from 1 to N, such as 2/8")
}

pub fn answer(arguments: Arguments) -> Result<Answer> {
    let Arguments { scenario, out, stages, outputs, threads, exact, shard, force, quiet, fail_on_exceedance } =
        arguments;
    let options = RunOptions { out, stages, outputs, threads: threads.map(usize::from), exact, shard, force };
    let Scenario { inputs, reading_time } = Scenario::load(scenario)?;
    warn(&inputs.warnings);
    let outcome = job::run(&inputs, reading_time, &options, &Bar::new(quiet))?;
    outcome.log.warnings.iter().for_each(|warning| tell("warning", warning));

    let selected = options.select(&inputs.study)?;
    let size = format!("{}, {}", counted(outcome.stages.len(), "stage"), counted(inputs.study.grid.cells(), "cell"));
    let title = format!("{}: {size}, {:.1} s\n", inputs.study.name, outcome.time.as_secs_f64());
    let text = match (quiet, shard) {
        (true, _) => String::new(),
        (false, Some((index, count))) => {
            format!(
                "{title}Shard {index} of {count} is done ({}). When all are, run once more without --shard.\n",
                some_of(&outcome.stages)
            )
        }
        (false, None) => {
            [title, exceedances(&outcome, &selected), areas(&outcome), levels(&outcome), files(&outcome, &options.out)]
                .concat()
        }
    };
    let is_selected = |reading: &&Reading| selected.iter().any(|stage| stage.id == reading.stage);
    let mut has_failed = fail_on_exceedance && outcome.readings.iter().filter(is_selected).any(Reading::exceeds);
    for (stage, cause) in
        selected.iter().filter(|_| fail_on_exceedance).filter_map(|s| Some((s, verdict::unjudged(s)?)))
    {
        tell("error", &format!("stage {} could not be judged: {cause}", stage.id));
        has_failed = true;
    }
    Ok(Answer { text, status: if has_failed { EXCEEDED } else { 0 } })
}

fn exceedances(outcome: &Outcome, stages: &[&Stage]) -> String {
    let unjudged = some_of(&Vec::from_iter(stages.iter().filter(|s| verdict::unjudged(s).is_some()).map(|s| &s.id)));
    let opening = match unjudged.is_empty() {
        true => "Every limit is met".into(),
        false => format!("NOT JUDGED: {unjudged}. Elsewhere the limits are met"),
    };
    let breaches = verdict::breaches(&outcome.readings);
    let row = |breach: &verdict::Breach| {
        let Reading { receiver, metric, level, stage, .. } = breach.worst;
        let numbers = [level.0, breach.limit_db, level.0 - breach.limit_db].map(|db| format!("{db:.2}"));
        let others =
            if breach.stages.len() > 1 { format!(" and {} more", breach.stages.len() - 1) } else { String::new() };
        [vec![receiver.to_string(), metric.name().into()], numbers.into(), vec![format!("{stage}{others}")]].concat()
    };
    match verdict::tightest(&outcome.readings) {
        None => String::new(),
        Some(tightest) if breaches.is_empty() => {
            let Reading { receiver, metric, stage, .. } = tightest;
            let margin = tightest.margin_db().unwrap_or_default();
            format!("\n{opening}. The least margin is {margin:.2} dB: {} at {receiver} in {stage}.\n", metric.name())
        }
        Some(_) => {
            let header = ["receiver", "metric", "level", "limit", "over by", "in stage"];
            format!(
                "\nLIMITS EXCEEDED, dB\n{}",
                shortened(&header, breaches.iter().map(row), MOST_ROWS, "receivers.csv")
            )
        }
    }
}

fn areas(outcome: &Outcome) -> String {
    let row = |e: &crate::study::answers::exposure::Exposure| {
        vec![
            e.limit.to_string(),
            e.metric.name().into(),
            figure(e.limit_db, 2),
            format!("{:.2}", e.area_m2 / 1e4),
            e.buildings.to_string(),
            e.stage.to_string(),
        ]
    };
    let (widest, header) =
        (verdict::widest(&outcome.exposures), ["limit", "metric", "dB", "area, ha", "buildings", "in stage"]);
    match widest.is_empty() {
        true => String::new(),
        false => format!(
            "\nAbove each limit, at most\n{}",
            shortened(&header, widest.into_iter().map(row), MOST_ROWS, "exceedances.csv")
        ),
    }
}

fn levels(outcome: &Outcome) -> String {
    let metrics: BTreeSet<Metric> = outcome.readings.iter().map(|reading| reading.metric).collect();
    let header: Vec<&str> = ["receiver"].into_iter().chain(metrics.iter().map(|metric| metric.name())).collect();
    let loudest = verdict::loudest(&outcome.readings);
    let row = |readings: &[&Reading]| {
        let level = |metric: &Metric| {
            readings.iter().find(|r| r.metric == *metric).map_or(String::new(), |r| format!("{:.1}", r.level.0))
        };
        [readings[0].receiver.to_string()].into_iter().chain(metrics.iter().map(level)).collect()
    };
    let rows: Vec<Vec<String>> = loudest.chunk_by(|a, b| a.receiver == b.receiver).map(row).collect();
    let title = if outcome.stages.len() > 1 { "Highest levels over the stages, dB" } else { "Levels, dB" };
    if rows.is_empty() {
        String::new()
    } else {
        format!("\n{title}\n{}", shortened(&header, rows.into_iter(), MOST_ROWS, "receivers.csv"))
    }
}

fn files(outcome: &Outcome, out: &Path) -> String {
    let log = &outcome.log;
    let names: Vec<&String> = log.written.union(&log.reused).filter(|name| !name.starts_with('.')).collect();
    let kinds = [
        ("report.html", "report.html", "the report: open it in a browser"),
        ("project.qgs", "project.qgs", "the maps, styled: open it in QGIS"),
        (".pdf", "maps/", "map sheets in PDF and PNG"),
        ("results.xlsx", "results.xlsx", "the tables, for Excel"),
        ("receivers.csv", "receivers.csv", "levels and margins; by source in contributions.csv"),
        ("contours.gpkg", "contours.gpkg", "contour lines and bands, the site and the receivers"),
        (
            ".tif",
            if let [only] = &outcome.stages[..] { &format!("{only}/METRIC.tif") } else { "STAGE/METRIC.tif" },
            "levels as GeoTIFFs",
        ),
        ("run.json", "run.json", "inputs, settings, warnings and times"),
    ];
    let present = kinds.into_iter().filter(|(ending, ..)| names.iter().any(|name| name.ends_with(ending)));
    let list = columns(&present.map(|(_, name, what)| vec![name.into(), what.into()]).collect::<Vec<_>>());
    let removed =
        if log.removed.is_empty() { String::new() } else { format!(", {} removed as out of date", log.removed.len()) };
    format!(
        "\nIn {} ({} written, {} already current{removed})\n{list}",
        out.display(),
        counted(log.written.len(), "file"),
        log.reused.len()
    )
}
