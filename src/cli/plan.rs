//! `yamabiko plan`.

use std::path::PathBuf;

use super::arguments::{Threads, Unfit, within};
use super::layout::{Terminal, paragraph};
use super::{barrier, progress};
use crate::error::{Error, Result};
use crate::job;
use crate::language::{Phrase, figure, period_name, say};
use crate::model::inputs::Inputs;
use crate::model::stage::Stage;
use crate::output::chapter::blasting;
use crate::output::folder::{Access, Folder};
use crate::output::tables::{records, workbook};
use crate::study::answers::hoarding::TALLEST;
use crate::study::answers::plan::planner::Step;
use crate::study::answers::plan::{Plan, Schedule, SetUp, plan};
use crate::study::answers::stretches::Panels;
use crate::study::levels::receiver_levels::ReceiverLevels;

/// About how many of a schedule's rows the summary shows: first for a plan with one set-up throughout, and then for
/// each set-up of a plan that follows the stages.
const ROWS_SHOWN: [usize; 2] = [6, 1];

#[derive(clap::Args)]
pub struct Arguments {
    scenario: PathBuf,
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[arg(long, value_name = "ID")]
    stage: Option<String>,
    #[arg(long, value_name = "SHARE", value_parser = confidence)]
    confidence: Option<f64>,
    #[arg(long = "barrier", value_name = "ID")]
    barriers: Vec<String>,
    #[arg(long, value_name = "M", default_value = "0.5", value_parser = within(0.1, 5.0))]
    panel: f64,
    #[arg(long, value_name = "M", default_value = "20", value_parser = within(1.0, 10_000.0))]
    stretch: f64,
    #[arg(long, value_name = "M", default_value = "2", value_parser = within(0.0, TALLEST))]
    least_height: f64,
    #[command(flatten)]
    threads: Threads,
}

fn confidence(text: &str) -> Result<f64, Unfit> {
    text.parse().ok().filter(|share| (0.5..1.0).contains(share)).ok_or(Unfit(say!("give-a-share")))
}

pub fn answer(arguments: &Arguments, terminal: Terminal) -> Result<String> {
    arguments.threads.limit()?;
    let inputs = job::reading::load(&arguments.scenario, &*progress::shown(false, terminal))?;
    terminal.warn(&inputs.warnings);
    let study = &inputs.study;
    let mut receiver_levels = ReceiverLevels::default();
    let stage = arguments.stage.as_deref().map(|id| study.stage(id)).transpose()?;
    let confidence = arguments.confidence.or(study.confidence);
    let mut planned = |set_up| {
        let progress = progress::shown(false, terminal);
        progress.begin("plan", 0);
        plan(study, &mut receiver_levels, set_up, confidence).map_err(Error::refusal)
    };
    let fixed = planned(stage.map_or(SetUp::AsWritten, SetUp::Of))?;
    let scheduled = if stage.is_none() && study.has_stages() {
        let by_stage = planned(SetUp::AsScheduled)?;
        by_stage.is_bounded().then_some(by_stage)
    } else {
        None
    };
    let is_bounded = fixed.is_bounded() || scheduled.is_some();
    if !is_bounded && arguments.barriers.is_empty() {
        return Err(Error::refusal(say!("nothing-to-plan", path = arguments.scenario.display())));
    }
    let mut text = format!("{}\n", study.name);
    if let Some(plan) = &scheduled {
        text += &terminal.heading(say!("as-scheduled"));
        text.extend(plan.schedules.iter().map(|schedule| summary(schedule, ROWS_SHOWN[1], terminal)));
        text += &terminal.heading(say!("one-set-up"));
    }
    if is_bounded {
        terminal.warn(&scheduled.as_ref().unwrap_or(&fixed).warnings);
        text.extend(fixed.schedules.iter().map(|schedule| summary(schedule, ROWS_SHOWN[0], terminal)));
        let assumption = blasting::assumption(&scheduled.as_ref().unwrap_or(&fixed).schedules);
        text += &format!("\n{}", paragraph(&terminal.text(assumption.with_remedy()), ""));
    }
    let stages: Vec<&Stage> = stage.map_or_else(|| study.stages.iter().collect(), |stage| vec![stage]);
    for id in &arguments.barriers {
        let panels =
            Panels { height: arguments.panel, stretch: arguments.stretch, least_height: arguments.least_height };
        text += &barrier::answer(study, &stages, id, panels, terminal)?;
    }
    write(&inputs, &arguments.out, &fixed, scheduled.as_ref(), terminal)?;
    let path = arguments.out.join("plan.xlsx");
    if is_bounded {
        text += &terminal.heading(say!("plan-written", path = path.display()));
    }
    Ok(text)
}

fn write(
    inputs: &Inputs,
    out: &std::path::Path,
    fixed: &Plan,
    scheduled: Option<&Plan>,
    terminal: Terminal,
) -> Result<()> {
    let folder = Folder::open(out, job::scenario_digest(inputs).to_string(), &inputs.files, Access::Guest, false)?;
    let mut tables = vec![records::of_plan(&fixed.schedules)];
    tables.extend(scheduled.map(|plan| records::of_plan_by_stage("plan_by_stage", &plan.schedules)));
    for table in &tables {
        folder.keep(&table.file_name(), &table.to_csv())?;
    }
    let grids = Vec::from_iter(blasting::by_blast(&scheduled.unwrap_or(fixed).schedules).map(blasting::grid));
    folder.keep("plan.xlsx", &workbook::encode(&tables, &grids, inputs.study.language)?)?;
    terminal.warn(&folder.finish()?.warnings);
    Ok(())
}

fn summary(schedule: &Schedule, rows: usize, terminal: Terminal) -> String {
    let Schedule { blast, charge_kg, steps, .. } = schedule;
    let period = schedule.period.as_deref();
    let mut lines = vec![match schedule.allowed_from {
        Some(face) if schedule.until.is_none() && face > steps[steps.len() - 1].face_distance => {
            say!("allowed-too-late", charge_kg, face)
        }
        Some(face) => say!("allowed-from-face", charge_kg, face),
        None if schedule.until.is_some() => say!("allowed-not-here", charge_kg),
        None => say!("allowed-nowhere", charge_kg),
    }];
    lines.extend(
        schedule
            .doors
            .iter()
            .map(|(face, door)| say!("door-to-allow", loss = door.loss_db, low = door.loss_lf_db, face)),
    );
    lines.extend(steps[0].delays.as_ref().map(|delays| say!("delays-allowed", delays = blasting::delays(delays))));
    let row = |step: &Step| {
        let governing = step
            .allowance
            .as_ref()
            .map(|allowance| say!("metric-at", metric = allowance.metric.name(), receiver = allowance.receiver));
        vec![
            figure(step.face_distance, 1),
            terminal.text(blasting::largest(step.allowance.as_ref())),
            terminal.text(governing.unwrap_or(Phrase::NOTHING)),
        ]
    };
    let last = steps.len() - 1;
    let stride = steps.len().div_ceil(rows);
    let shown = steps.iter().enumerate().filter(|(index, _)| (index + 1) % stride == 0 || [0, last].contains(index));
    let title = say!(
        "schedule-title",
        name = period.unwrap_or("all"),
        period = period_name(period),
        conditions = blasting::conditions(&schedule.conditions),
        blast
    );
    let table = terminal.table(say!("plan-columns"), shown.map(|(_, step)| row(step)));
    lines.insert(0, say!("planned-for", confidence = blasting::confidence(&schedule.conditions)));
    terminal.heading(title)
        + &String::from_iter(lines.into_iter().map(|line| format!("  {}", terminal.line(line))))
        + &table
}
