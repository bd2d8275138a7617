//! What `plan --barrier` says.

use super::layout::{Terminal, paragraph};
use super::progress;
use crate::error::Result;
use crate::language::{Phrase, figure, say, some_of};
use crate::model::Study;
use crate::model::items::Item;
use crate::model::stage::Stage;
use crate::output::chapter::evaluation::gap;
use crate::site::structures::Barrier;
use crate::study::answers::hoarding::{TALLEST, Trial, Verdict, stands_in};
use crate::study::answers::stretches::{Panels, Stepped, least_area};
use crate::study::levels::reading::Reading;

pub fn answer(study: &Study, stages: &[&Stage], barrier: &str, panels: Panels, terminal: Terminal) -> Result<String> {
    let absent = Vec::from_iter(stages.iter().filter(|stage| !stands_in(barrier, stage)).map(|stage| &stage.id));
    let design = design(study, stages, barrier, panels, terminal)?;
    if absent.is_empty() {
        return Ok(design);
    }
    Ok(terminal.heading(say!("barrier-absent", barrier, stages = some_of(&absent))) + &design)
}

fn design(study: &Study, stages: &[&Stage], barrier: &str, panels: Panels, terminal: Terminal) -> Result<String> {
    let progress = progress::shown(false, terminal);
    let trial = Trial::new(study, stages, barrier, &*progress)?;
    Ok(match trial.lowest(panels.least_height) {
        Verdict::Height(height, warning) => {
            let whole = trial.keeping_all(stages)?;
            let broken =
                (0..whole.cases.len()).find_map(|case| whole.failures(case, &whole.level(height)).into_iter().next());
            if height == 0.0 && broken.is_none() {
                return Ok(terminal.heading(say!("barrier-needless", barrier)));
            }
            let broken = broken.map(|Reading { metric, receiver, stage, .. }| {
                terminal.line(say!("barrier-breaks", metric = metric.name(), receiver, stage))
            });
            let stretches = match least_area(&whole, height, panels) {
                Some(stepped) => of_stretches(&stepped, panels, terminal),
                None => terminal.heading(say!("barrier-unstepped", barrier)),
            };
            let lowest = terminal.heading(say!("barrier-lowest", barrier, height = format!("{height:.1}")));
            [lowest, broken.unwrap_or_default(), warning_text(warning.as_ref(), terminal), stretches].concat()
        }
        Verdict::NoneMeets(worst, path) => {
            let metric = worst.metric.name();
            let receiver = &worst.receiver;
            let stage = &worst.stage;
            let db = gap(&worst);
            terminal.heading(say!("barrier-in-vain", barrier, tallest = TALLEST, metric, receiver, stage, db))
                + &terminal.line(say!("loudest-path", way = path))
        }
    })
}

fn warning_text(warning: Option<&Phrase>, terminal: Terminal) -> String {
    let text = warning.map(|warning| terminal.text(say!("barrier-warning", warning = warning.with_remedy())));
    text.map_or(String::new(), |text| paragraph(&text, ""))
}

fn of_stretches(
    Stepped { barriers, stretches, level_height, warning }: &Stepped,
    panels: Panels,
    terminal: Terminal,
) -> String {
    let area: f64 = stretches.iter().map(|(length, height)| length * height).sum();
    let level_area = level_height * stretches.iter().map(|(length, _)| length).sum::<f64>();
    let mut passed = 0.0;
    let mut rows = Vec::new();
    for alike in stretches.chunk_by(|a, b| a.1 == b.1) {
        let from = passed;
        passed += alike.iter().map(|(length, _)| length).sum::<f64>();
        rows.push(vec![figure(from, 1), figure(passed, 1), alike[0].1.to_string()]);
    }
    [
        terminal.heading(say!(
            "barrier-stepped",
            panel = panels.height,
            area = format!("{area:.0}"),
            level_height,
            level_area = format!("{level_area:.0}")
        )),
        terminal.table(say!("stretch-columns"), rows),
        warning_text(warning.as_ref(), terminal),
        terminal.heading(say!("barrier-paste")),
        barriers.iter().map(as_toml).collect(),
    ]
    .concat()
}

/// A barrier as TOML to paste into a scenario, with one table for each of its lines.
fn as_toml(barrier: &Item<Barrier>) -> String {
    let mut tops = barrier.top.values().iter();
    let mut text = String::new();
    for (number, line) in (1..).zip(&barrier.line) {
        let id = if barrier.line.0.len() > 1 { format!("{}-{number}", barrier.id) } else { barrier.id.to_string() };
        let (vertices, heights): (Vec<[f64; 2]>, Vec<f64>) =
            line.coords().map(|at| [at.x, at.y]).zip(tops.by_ref().copied()).unzip();
        text += &format!("\n[[barrier]]\nid = {}\nline = {vertices:?}\nheight = {heights:?}\n", toml::Value::from(id));
        if let Some(db) = barrier.transmission_loss_db {
            text += &format!("transmission_loss_db = {db}\n");
        }
        if let Some(absorption) = barrier.absorption {
            text += &format!("absorption = {:?}\n", absorption.0);
        }
    }
    text
}
