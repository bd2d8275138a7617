//! `yamabiko plan`.

use std::path::PathBuf;

use super::layout::{paragraph, table};
use crate::error::{Error, Result};
use crate::job;
use crate::language::figure;
use crate::model::stage::Stage;
use crate::output::folder::{Access, Folder};
use crate::output::tables;
use crate::study::answers::hoarding::{self, TALLEST, Verdict};
use crate::study::answers::plan::{Schedule, Step, plan};
use crate::study::levels::meter::Meter;
use crate::study::levels::scatter::standard_deviations;

/// About how many of a plan's rows the summary shows.
const ROWS_SHOWN: usize = 6;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scenario's TOML file
    scenario: PathBuf,
    /// The folder for plan.csv and plan.xlsx
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Take the door, barriers and receivers of this stage [default: the scenario as written]
    #[arg(long, value_name = "ID")]
    stage: Option<String>,
    /// The share of rounds that must keep each limit, such as 0.95 [default: plan for the predicted level]
    #[arg(long, value_name = "SHARE", value_parser = confidence)]
    confidence: Option<f64>,
    /// Also find the lowest height of this barrier that keeps works noise within its limits; may be repeated
    #[arg(long = "barrier", value_name = "ID")]
    barriers: Vec<String>,
}

fn confidence(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.5..1.0).contains(share)).ok_or("give a share from 0.5 to below 1, such as 0.95")
}

pub fn answer(arguments: &Arguments) -> Result<String> {
    let inputs = job::reading::load(&arguments.scenario)?;
    super::warn(&inputs.warnings);
    let (study, mut meter) = (&inputs.study, Meter::new(&inputs.study));
    let set_up = arguments.stage.as_deref().map(|id| study.stage(id)).transpose()?;
    let plan = plan(study, &mut meter, set_up, arguments.confidence)?;
    if !plan.is_bounded() && arguments.barriers.is_empty() {
        let remedy = "a blasting plan needs a [[blast]], a [[receiver]] and a [[limit]] on a blast metric; for works noise name a barrier with --barrier";
        return Err(Error::usage(format!("there is nothing to plan in {}", arguments.scenario.display()), remedy));
    }
    let mut text = format!("{}\n", study.name);
    if plan.is_bounded() {
        super::warn(&plan.warnings);
        text.extend(plan.schedules.iter().map(summary));
        text += &format!("\n{}", paragraph(&assumption(arguments.confidence), ""));
    }
    let stages: Vec<&Stage> = set_up.map_or_else(|| study.stages.iter().collect(), |stage| vec![stage]);
    for barrier in &arguments.barriers {
        text += &match hoarding::lowest(study, &mut meter, &stages, barrier)? {
            Verdict::Height(0.0, _) => {
                format!("\nWorks noise meets its limits without `{barrier}`.\n")
            }
            Verdict::Height(height, doubt) => format!(
                "\nThe lowest height of `{barrier}` that keeps works noise within its limits is {height:.1} m.\n{}",
                doubt.map_or(String::new(), |doubt| paragraph(
                    &format!("That may not be enough: {}.", doubt.english),
                    ""
                ))
            ),
            Verdict::NoneMeets(worst, way) => format!(
                "\nNo height of `{barrier}` up to {TALLEST} m keeps works noise within its limits: {} at {} in {} is still {:.2} dB over.\nThe loudest path is that of {}.\n",
                worst.metric.name(),
                worst.receiver,
                worst.stage,
                -worst.margin_db().unwrap_or_default(),
                way.english
            ),
        };
    }
    let folder =
        Folder::open(&arguments.out, job::scenario_digest(&inputs).to_string(), &inputs.files, Access::Guest, false)?;
    let table = tables::of_plan(&plan.schedules);
    folder.keep(&table.file_name(), &table.to_csv())?;
    folder.keep("plan.xlsx", &crate::output::workbook::encode(std::slice::from_ref(&table), study.language)?)?;
    folder.finish()?.warnings.iter().for_each(|warning| super::tell("warning", warning));
    if plan.is_bounded() {
        text += &format!("\nEvery face distance is in {}\n", arguments.out.join(table.file_name()).display());
    }
    Ok(text)
}

fn summary(schedule: &Schedule) -> String {
    let door = schedule.door.map_or("no door".into(), |door| {
        format!("a door of {} dB, {} dB at low frequency", door.loss_db, door.loss_lf_db)
    });
    let set_up =
        schedule.set_up.as_ref().map_or("as the scenario is written".into(), |stage| format!("as in stage {stage}"));
    let mut text = format!("\nBlast `{}`, period {}; {set_up}, with {door}\n", schedule.blast, schedule.period_name());
    let charge = schedule.charge_kg;
    text += &match schedule.allowed_from {
        Some(face) if face > schedule.steps[schedule.steps.len() - 1].face_distance => {
            format!("  Its {charge} kg are allowed from a face distance of {face} m, which no stage reaches.\n")
        }
        Some(face) => format!("  Its {charge} kg are allowed from a face distance of {face} m.\n"),
        None => format!("  Its {charge} kg are not allowed at any face distance.\n"),
    };
    for (face, door) in &schedule.doors {
        text += &format!(
            "  From {face} m they need door_loss_db = {} and door_loss_lf_db = {}.\n",
            door.loss_db, door.loss_lf_db
        );
    }
    let row = |step: &Step| match &step.allowance {
        Some(allowance) => vec![
            figure(step.face_distance, 1),
            allowance.charge_kg.to_string(),
            format!("{} at {}", allowance.metric.name(), allowance.receiver),
            if allowance.is_extrapolated { "outside the model's range" } else { "" }.into(),
        ],
        None => vec![figure(step.face_distance, 1), String::new(), "no limit bounds the round's charge".into()],
    };
    let (last, stride) = (schedule.steps.len() - 1, schedule.steps.len().div_ceil(ROWS_SHOWN));
    let shown =
        schedule.steps.iter().enumerate().filter(|(index, _)| (index + 1) % stride == 0 || [0, last].contains(index));
    text + &table(&["face, m", "largest charge, kg", "governed by"], shown.map(|(_, step)| row(step)))
}

fn assumption(confidence: Option<f64>) -> String {
    let Some(share) = confidence else {
        return "This plan puts the predicted level on the limit. Real rounds scatter about the prediction by several decibels, \
                so many of them will exceed it. --confidence 0.95 allows for that."
            .into();
    };
    format!(
        "This plan keeps each prediction {:.2} standard deviations below its limit, so that {} % of the rounds meet it. That assumes \
         that levels scatter normally about the prediction, as widely as at the papers' sites, and that this site has no bias \
         beyond its offset_db. It holds for each limit alone, not for all together, and leaves out any error in the door's \
         loss, the directivity and the screening.",
        standard_deviations(share),
        figure(100.0 * share, 3)
    )
}
