//! `yamabiko serve`: the program as the plugin keeps it running. Each line of standard input is a request, and each line
//! of standard output a reply, both in JSON. `docs/outputs.md` lists them.
//!
//! One thread reads the requests, and answers at once those that only touch the scenario's text. Another computes the
//! previews, of which a newer one cancels the older.

use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::arguments::Threads;
use super::layout::Terminal;
use super::{layers, progress};
use crate::Metric;
use crate::cancel::{Ticket, checkpoint};
use crate::choice::Choice;
use crate::error::{Error, Place, Result, nearest};
use crate::job::preview::{self, Answer, Previewer};
use crate::language::{Language, say};
use crate::study::levels::judgement::Precision;
use crate::study::levels::reading::Reading;

#[derive(clap::Args)]
pub struct Arguments {
    scenario: PathBuf,
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Deserialize)]
#[serde(tag = "request", rename_all = "lowercase", deny_unknown_fields)]
enum Request {
    Preview { id: u64, stage: String, metric: String },
    Cancel { id: u64 },
    Layers { id: u64 },
    Edit { id: u64, edits: Json },
}

/// Serves until standard input ends and the last preview is whole.
pub fn answer(Arguments { scenario, out, threads }: Arguments, terminal: Terminal) -> Result<String> {
    threads.limit()?;
    let mut previewer = Previewer::new(&scenario, &out);
    let (sender, previews) = mpsc::channel();
    let language = terminal.language;
    std::thread::spawn(move || {
        let lines = std::io::stdin().lock().split(b'\n').map_while(std::io::Result::ok);
        for line in lines.filter(|line| !line.trim_ascii().is_empty()) {
            if let Err(error) = take(&line, &scenario, language, &sender) {
                let request = serde_json::from_str::<Json>(&String::from_utf8_lossy(&line)).unwrap_or_default();
                fail(request["id"].as_u64(), &error, language);
            }
        }
    });
    for (ticket, request) in previews {
        let id = request.number;
        let work = || {
            previewer.answer(&request, &*progress::shown(true, terminal), |answer| {
                checkpoint();
                reply(Some(id), described(answer, language));
            })
        };
        match ticket.unless_cancelled(work) {
            None => reply(Some(id), json!({ "reply": "cancelled" })),
            Some(Err(error)) => fail(Some(id), &error, language),
            Some(Ok(())) => {}
        }
    }
    Ok(String::new())
}

/// Answers one request, or passes it on to the thread that computes.
fn take(line: &[u8], scenario: &Path, language: Language, previews: &Sender<(Ticket, preview::Request)>) -> Result<()> {
    match serde_json::from_slice(line)
        .map_err(|cause| Error::refusal(say!("request-unsound", cause = cause.to_string())))?
    {
        Request::Preview { id, stage, metric } => {
            let unknown = || {
                Error::usage(
                    say!("not-a-choice", name = "metric", word = metric),
                    nearest(&metric, Metric::WORDS.iter().copied()),
                )
            };
            let metric = Metric::named(&metric).ok_or_else(unknown)?;
            // The thread that computes ends only with the process.
            let _ = previews.send((Ticket::new(), preview::Request { number: id, stage, metric }));
        }
        Request::Cancel { id } => {
            Ticket::new();
            reply(Some(id), json!({ "reply": "done" }));
        }
        Request::Layers { id } => {
            reply(Some(id), json!({ "reply": "done", "layers": layers::listing(scenario, language)? }))
        }
        Request::Edit { id, edits } => {
            layers::apply(scenario, &edits.to_string())?;
            reply(Some(id), json!({ "reply": "done" }));
        }
    }
    Ok(())
}

fn described(answer: Answer, language: Language) -> Json {
    match answer {
        Answer::Levels(levels) => {
            let receivers = levels.iter().map(|(id, spot, level)| {
                let shown = Precision::of(None).text(level.0);
                json!({ "receiver": &**id, "at": spot.at.x_y(), "level_db": level.0, "level": shown })
            });
            json!({ "reply": "levels", "receivers": Vec::from_iter(receivers) })
        }
        Answer::CoarseMap(path) => json!({ "reply": "coarse", "path": path.to_string_lossy() }),
        Answer::FineMap(path, limit) => {
            let limit = limit.map(|(level_db, lines)| {
                let lines = lines.iter().map(|line| Vec::from_iter(line.coords().map(|at| at.x_y())));
                json!({ "level_db": level_db, "lines": Vec::from_iter(lines) })
            });
            json!({ "reply": "fine", "path": path.to_string_lossy(), "limit": limit })
        }
        Answer::Margins { in_view, tightest } => {
            let level = |reading: &Reading| {
                let Reading { receiver, spot, level, .. } = reading;
                json!({ "receiver": &**receiver, "at": spot.at.x_y(), "level_db": level.0, "level": reading.shown() })
            };
            json!({
                "reply": "margins",
                "receivers": Vec::from_iter(in_view.iter().map(level)),
                "margins": Vec::from_iter(tightest.iter().filter_map(|reading| margin(reading, language))),
            })
        }
    }
}

fn margin(reading: &Reading, language: Language) -> Option<Json> {
    let judgement = reading.judgement()?;
    Some(json!({
        "receiver": &*reading.receiver,
        "metric": reading.metric.name(),
        "title": reading.metric.title().get(language),
        "stage": &*reading.stage,
        "period": reading.period().unwrap_or("all"),
        "limit_db": judgement.limit_db,
        "margin_db": judgement.shown_margin_db(),
        "judged": judgement.shown(),
        "margin": judgement.shown_margin(),
    }))
}

fn fail(id: Option<u64>, error: &Error, language: Language) {
    reply(id, json!({ "reply": "error", "text": error.text(language), "place": error.place().map(Place::details) }));
}

/// Writes one reply. If nobody reads them any more, the process ends.
fn reply(id: Option<u64>, mut reply: Json) {
    reply["id"] = id.into();
    if std::io::stdout().write_all(format!("{reply}\n").as_bytes()).is_err() {
        std::process::exit(0);
    }
}
