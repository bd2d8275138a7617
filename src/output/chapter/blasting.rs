//! The blasting plan, one row for each set-up.

use super::{Chapter, Content};
use crate::language::{Language, Phrase, figure, period_name, say, some_of};
use crate::output::drawing::charts;
use crate::output::tables::{Cell, Grid};
use crate::study::answers::plan::planner::{Allowance, Delays, Step};
use crate::study::answers::plan::{Conditions, Schedule};
use crate::study::levels::scatter::standard_deviations;

pub fn blocks(chapter: &Chapter) -> Vec<Content> {
    let language: Language = chapter.inputs.study.language;
    let mut blocks = Vec::new();
    if chapter.plan.is_bounded() {
        blocks.push(Content::Heading(say!("blasting-plan")));
    }
    for schedules in by_blast(&chapter.plan.schedules) {
        blocks.push(Content::Table(grid(schedules).shortened()));
        blocks.extend(charts::plan(schedules, confidence(&schedules[0].conditions), language).map(Content::Drawing));
    }
    blocks
}

/// The schedules of each blast that a limit bears on.
pub fn by_blast(schedules: &[Schedule]) -> impl Iterator<Item = &[Schedule]> {
    schedules.chunk_by(|a, b| a.blast == b.blast).filter(|of_blast| of_blast.iter().any(|schedule| schedule.is_limited))
}

/// The table of one blast's schedules.
pub fn grid(schedules: &[Schedule]) -> Grid {
    let row = |schedule: &Schedule| {
        let (first, last) = (&schedule.steps[0], &schedule.steps[schedule.steps.len() - 1]);
        let from = figure(first.face_distance, 1);
        let span = match schedule.until {
            Some(until) => say!("faces-between", until = figure(until, 1), from),
            None => say!("faces-from", from),
        };
        let at = |step: &Step| {
            say!("charge-at", charge = largest(step.allowance.as_ref()), face = figure(step.face_distance, 1))
        };
        let largest = match [first, last].map(|step| largest(step.allowance.as_ref())) {
            [first, last] if first == last => first,
            _ => Phrase::from_iter([at(first), at(last)]),
        };
        let doors = Phrase::from_iter(
            schedule
                .doors
                .iter()
                .map(|(face, door)| say!("door-from", loss = door.loss_db, low = door.loss_lf_db, face)),
        );
        vec![
            period_name(schedule.period.as_deref()).into(),
            span.into(),
            conditions(&schedule.conditions).into(),
            largest.into(),
            first.delays.as_ref().map_or(Cell::Empty, |per_delay| delays(per_delay).into()),
            planned(schedule),
            if schedule.doors.is_empty() { Cell::Empty } else { doors.into() },
        ]
    };
    let columns = vec![
        say!("key-period"),
        say!("key-face_distance"),
        say!("set-up"),
        say!("largest-charge"),
        say!("per-delay"),
        say!("planned-charge"),
        say!("door-needed"),
    ];
    let caption = say!("plan-of", blast = schedules[0].blast);
    let caption = say!("remarked", text = caption, remark = confidence(&schedules[0].conditions));
    Grid::new(caption, columns, schedules.iter().filter(|schedule| schedule.is_limited).map(row))
        .noting([assumption(schedules), say!("note-every-period")])
}

pub fn conditions(Conditions { stage, is_as_written, door, enclosure, barriers, .. }: &Conditions) -> Phrase {
    let stage = if *is_as_written { say!("as-written") } else { say!("as-in-stage", stage) };
    let door =
        door.map_or(say!("no-door"), |door| say!("door-with-losses", loss = door.loss_db, low = door.loss_lf_db));
    let house = enclosure.as_ref().map(|id| say!("within-enclosure", id));
    let screens = (!barriers.is_empty()).then(|| say!("behind-barriers", ids = some_of(&Vec::from_iter(barriers))));
    say!("set-up-with", things = Phrase::from_iter([door].into_iter().chain(house).chain(screens)), stage)
}

/// The largest charge in words. It is the charge that the models' measurements support, not their raw figure.
pub fn largest(allowance: Option<&Allowance>) -> Phrase {
    let Some(allowance) = allowance else { return say!("charge-unbounded") };
    let kg = allowance.supported_kg;
    match allowance {
        _ if allowance.is_capped() => say!("charge-beyond", kg),
        Allowance { charge_kg: 0.0, .. } => say!("charge-none"),
        Allowance { is_extrapolated: true, .. } => say!("charge-extrapolated", kg),
        _ => format!("{kg} kg").into(),
    }
}

pub fn delays(&Delays { cut_kg, stoping_kg, is_capped }: &Delays) -> Phrase {
    let stoping = stoping_kg.map(|kg| say!("stoping-kg", kg));
    let both = Phrase::from_iter([say!("cut-kg", cut_kg)].into_iter().chain(stoping));
    if is_capped { say!("delays-beyond", both) } else { both }
}

fn planned(Schedule { charge_kg, allowed_from, steps, .. }: &Schedule) -> Cell {
    match allowed_from {
        Some(face) if *face == steps[0].face_distance => say!("allowed-throughout", charge_kg).into(),
        Some(face) => say!("allowed-from", charge_kg, face).into(),
        None => Cell::Alarm(say!("not-allowed", charge_kg)),
    }
}

/// The share of the rounds that a plan keeps within each limit, in words.
pub fn confidence(conditions: &Conditions) -> Phrase {
    say!("confidence-of", percent = figure(100.0 * conditions.confidence.unwrap_or(0.5), 3))
}

/// What the schedules of one plan assume of the scatter.
pub fn assumption(schedules: &[Schedule]) -> Phrase {
    let Some(share) = schedules.first().and_then(|schedule| schedule.conditions.confidence) else {
        return say!("plan-on-the-limit");
    };
    let mut used = Vec::new();
    for &(metric, sigma_db) in schedules.iter().flat_map(|schedule| &schedule.conditions.sigmas_db) {
        let sigma = say!("named", name = metric.title(), text = format!("{} dB", figure(sigma_db, 2)));
        if !used.contains(&sigma) {
            used.push(sigma);
        }
    }
    say!(
        "plan-with-confidence",
        sigmas = format!("{:.2}", standard_deviations(share)),
        percent = figure(100.0 * share, 3),
        used = Phrase::List(used)
    )
}
