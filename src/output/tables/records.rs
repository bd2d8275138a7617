//! The tables for scripts. Their columns are a promise: new ones go at the end.

use super::{Cell, Table};
use crate::acoustics::level::Level;
use crate::acoustics::octaves::{A_WEIGHTING, NOMINAL_HZ, OCTAVES, Octaves};
use crate::choice::Choice;
use crate::language::{Language, Phrase, Sayable, period_name};
use crate::model::Measure;
use crate::model::landscape::Propagation;
use crate::model::metric::Metric;
use crate::model::stage::stage_name;
use crate::site::Spot;
use crate::study::answers::assessment::Entry;
use crate::study::answers::calibration::Calibration;
use crate::study::answers::calibration::fit::{Fit, Shot};
use crate::study::answers::calibration::monitoring::Monitored;
use crate::study::answers::exposure::Exposure;
use crate::study::answers::plan::Schedule;
use crate::study::answers::plan::planner::{Allowance, Step};
use crate::study::levels::judgement::{Judgement, Precision};
use crate::study::levels::reading::Reading;

const PLACED: &[&str] =
    &["stage", "receiver", "easting", "northing", "height", "metric", "level_db", "limit_db", "margin_db", "judged_db"];
const PLANNED: &[&str] = &[
    "blast",
    "period",
    "face_distance",
    "max_charge_kg",
    "metric",
    "receiver",
    "supported_charge_kg",
    "basis",
    "max_cut_charge_kg",
    "max_stoping_charge_kg",
    "set_up",
    "door_loss_db",
    "door_loss_lf_db",
    "enclosure",
    "barriers",
    "confidence",
];

fn stage(id: &str) -> Cell {
    Cell::Named(id.into(), stage_name(id))
}

fn metric(metric: Metric) -> Cell {
    Cell::Named(metric.name().into(), metric.title())
}

fn period(period: Option<&str>) -> Cell {
    Cell::Named(period.unwrap_or("all").into(), period_name(period))
}

fn word(name: &str) -> Cell {
    Cell::Named(name.into(), Phrase::named("word", name))
}

fn placed(reading: &Reading, (spot, level): (Spot, Level), judged: Option<Judgement>, columns: usize) -> Vec<Cell> {
    let place = [spot.at.x, spot.at.y, spot.height].map(|number| Cell::Number(number, 2));
    let levels =
        [Some(level.0), judged.map(|j| j.limit_db), judged.map(|j| j.margin_db()), judged.map(|j| j.judged_db)];
    [
        &[stage(&reading.stage), (*reading.receiver).into()][..],
        &place,
        &[metric(reading.metric)],
        &levels.map(Cell::hundredths),
    ]
    .concat()[..columns]
        .into()
}

/// The receivers' levels and contributions; and their floors and probabilities, if they have any.
pub fn of_receivers(readings: &[Reading]) -> Vec<Table> {
    // Mostly the judged figure is the level itself, and needs no column.
    let differs = readings
        .iter()
        .flat_map(|reading| &reading.judge.limits)
        .any(|limit| limit.with_background || limit.is_rounded || limit.sources.is_some());
    let columns = &PLACED[..PLACED.len() - usize::from(!differs)];
    let rows = |of: &dyn Fn(&Reading) -> Vec<Vec<Cell>>| readings.iter().flat_map(of).collect();
    let names = |r: &Reading| vec![stage(&r.stage), (*r.receiver).into(), metric(r.metric)];
    let contribution =
        |r: &Reading, source: &str, level_db: f64| [names(r), vec![source.into(), Cell::Number(level_db, 2)]].concat();
    let probability = |r: &Reading, chance: f64| {
        [names(r), vec![Cell::Number(r.level.0, 2), Cell::hundredths(r.limit_db()), Cell::Number(chance, 4)]].concat()
    };
    let floor = |r: &Reading, number: usize| {
        placed(r, r.floors[number], r.judgement_at(|part| Some(part.floors[number].1)), columns.len())
    };
    let tables = [
        Table {
            name: "receivers",
            columns: columns.into(),
            rows: rows(&|r| vec![placed(r, (r.spot, r.level), r.judgement(), columns.len())]),
        },
        Table {
            name: "contributions",
            columns: vec!["stage", "receiver", "metric", "source", "level_db"],
            rows: rows(&|r| r.contributions.iter().map(|(source, level)| contribution(r, source, level.0)).collect()),
        },
        Table {
            name: "facades",
            columns: columns.into(),
            rows: rows(&|r| (0..r.floors.len()).map(|number| floor(r, number)).collect()),
        },
        Table {
            name: "probabilities",
            columns: vec!["stage", "receiver", "metric", "level_db", "limit_db", "probability"],
            rows: rows(&|r| r.probability().iter().map(|&chance| probability(r, chance)).collect()),
        },
    ];
    tables
        .into_iter()
        .enumerate()
        .filter(|(index, table)| *index < 2 || !table.rows.is_empty())
        .map(|(_, table)| table)
        .collect()
}

/// The table of octave levels: one row for each octave that has any sound.
pub fn of_spectra(spectra: &[(&Reading, Octaves)]) -> Table {
    let rows = spectra.iter().flat_map(|&(reading, levels)| {
        (0..OCTAVES).filter(move |&band| levels[band].is_finite()).map(move |band| {
            let names = [
                stage(&reading.stage),
                (*reading.receiver).into(),
                metric(reading.metric),
                Cell::exact(NOMINAL_HZ[band]),
            ];
            names
                .into_iter()
                .chain([levels[band] - A_WEIGHTING[band], levels[band]].map(|db| Cell::Number(db, 2)))
                .collect()
        })
    });
    Table {
        name: "bands",
        columns: vec!["stage", "receiver", "metric", "band_hz", "level_db", "a_weighted_db"],
        rows: rows.collect(),
    }
}

/// Adds a last column that names the method of each row's metric, if the scenario uses the ISO method.
pub fn name_methods(table: &mut Table, propagation: &Propagation) {
    let Some(column) = propagation.iso.and(table.columns.iter().position(|&column| column == "metric")) else { return };
    table.columns.push("method");
    for row in &mut table.rows {
        let method = if let Cell::Named(name, _) = &row[column] {
            Metric::named(name).map(|metric| propagation.method(metric))
        } else {
            None
        };
        row.push(method.map_or(Cell::Empty, |method| Cell::Named(method.word().into(), method.title())));
    }
}

pub fn of_exposures(exposures: &[Exposure]) -> Table {
    let row = |e: &Exposure| {
        let numbers = [Cell::Number(e.limit_db, 2), Cell::Number(e.area_m2, 0), Cell::Number(e.buildings as f64, 0)];
        [[stage(&e.stage), metric(e.metric), Cell::Named(e.limit.to_string(), e.title.clone())], numbers].concat()
    };
    Table {
        name: "exceedances",
        columns: vec!["stage", "metric", "limit", "limit_db", "area_m2", "buildings"],
        rows: exposures.iter().map(row).collect(),
    }
}

/// The cells that identify an entry. The id of a boundary's side is `ID/north` and so on.
fn place(entry: &Entry, language: Language) -> Vec<Cell> {
    let Reading { receiver, .. } = entry.reading;
    let id = entry.side.map_or(receiver.to_string(), |side| format!("{receiver}/{}", side.name()));
    vec![
        Cell::Named(id, (**receiver).into()),
        Cell::Text(entry.label().get(language)),
        metric(entry.reading.metric),
        period(entry.period),
        stage(&entry.reading.stage),
    ]
}

/// The table of each set of sources against its own limits. `sources` is empty for a limit on them all.
pub fn by_sources(readings: &[Reading]) -> Table {
    let row = |reading: &Reading| {
        let judgement = reading.judgement()?;
        let names = [
            (*reading.receiver).into(),
            metric(reading.metric),
            period(reading.period()),
            reading.sources().map_or(Cell::Empty, Cell::Text),
            stage(&reading.stage),
        ];
        let levels = [reading.level.0, judgement.judged_db, judgement.limit_db, judgement.margin_db()];
        let levels = levels.map(|db| Cell::Number(db, 2));
        Some(names.into_iter().chain(levels).chain([verdict(judgement)]).collect())
    };
    let columns = "receiver,metric,period,sources,stage,level_db,judged_db,limit_db,margin_db,verdict";
    Table { name: "by_sources", columns: columns.split(',').collect(), rows: readings.iter().filter_map(row).collect() }
}

fn verdict(judgement: Judgement) -> Cell {
    word(if judgement.exceeds() { "exceeds" } else { "meets" })
}

fn reduction(before: Option<f64>, after: Option<f64>) -> Option<f64> {
    Some(Precision(2).difference(before?, after?))
}

/// The assessment table. `language` is used for the names of a boundary's sides.
pub fn of_assessment(entries: &[Entry], propagation: &Propagation, language: Language) -> Table {
    let row = |entry: &Entry| {
        let level = Some(entry.level_db);
        let limit = entry.judgement.map(|judgement| judgement.limit_db);
        let levels = [
            entry.background_db(),
            entry.without_db(),
            level,
            reduction(entry.without_db(), level),
            entry.total_db(),
            limit,
        ];
        let verdict = entry.judgement.map_or(Cell::Empty, verdict);
        [place(entry, language), levels.map(Cell::hundredths).into(), vec![verdict]].concat()
    };
    let columns = vec![
        "receiver",
        "label",
        "metric",
        "period",
        "stage",
        "background_db",
        "without_db",
        "level_db",
        "reduction_db",
        "total_db",
        "limit_db",
        "verdict",
    ];
    let mut table = Table { name: "assessment", columns, rows: entries.iter().map(row).collect() };
    name_methods(&mut table, propagation);
    table.columns.extend(["worst_without_db", "worst_without_stage", "judged_db", "margin_db"]);
    for (row, entry) in table.rows.iter_mut().zip(entries) {
        row.extend([
            Cell::hundredths(entry.worst_without_db()),
            entry.at_worst.as_ref().map_or(Cell::Empty, |worst| stage(&worst.stage)),
            Cell::hundredths(entry.judgement.map(|judgement| judgement.judged_db)),
            Cell::hundredths(entry.judgement.map(Judgement::margin_db)),
        ]);
    }
    table
}

pub fn of_measures(entries: &[Entry], measures: &[Measure], language: Language) -> Table {
    let row = |entry: &Entry, measure: &Measure, alone: Option<f64>| {
        let levels = [entry.without_db(), alone, reduction(entry.without_db(), alone)].map(Cell::hundredths);
        [place(entry, language), vec![Cell::Named(measure.id.to_string(), measure.title().into())], levels.into()]
            .concat()
    };
    let rows = entries.iter().flat_map(|entry| {
        let alone = move |number: usize| entry.here.as_ref()?.alone_db[number];
        measures.iter().enumerate().map(move |(number, measure)| row(entry, measure, alone(number)))
    });
    let columns =
        vec!["receiver", "label", "metric", "period", "stage", "measure", "without_db", "alone_db", "gain_db"];
    Table { name: "measures", columns, rows: rows.collect() }
}

/// A plan of one set-up. Its `max_charge_kg` is the models' own figure, however far it lies beyond their measurements.
pub fn of_plan(schedules: &[Schedule]) -> Table {
    planned("plan", schedules, |step| step.as_written.as_ref().map(|allowance| (allowance, allowance.charge_kg)))
}

/// A plan that follows the stages. Its `max_charge_kg` is no more than the models support.
pub fn of_plan_by_stage(name: &'static str, schedules: &[Schedule]) -> Table {
    planned(name, schedules, |step| step.allowance.as_ref().map(|allowance| (allowance, allowance.supported_kg)))
}

fn planned(name: &'static str, schedules: &[Schedule], largest: fn(&Step) -> Option<(&Allowance, f64)>) -> Table {
    let exact = |number: Option<f64>| number.map_or(Cell::Empty, Cell::exact);
    let row = |schedule: &Schedule, step: &Step| {
        let allowed = largest(step).map_or(vec![Cell::Empty; 5], |(allowance, charge_kg)| {
            let basis = match allowance {
                _ if allowance.is_capped() => "beyond_range",
                Allowance { is_extrapolated: true, .. } => "extrapolated",
                _ => "within_range",
            };
            vec![
                Cell::exact(charge_kg),
                metric(allowance.metric),
                (*allowance.receiver).into(),
                Cell::exact(allowance.supported_kg),
                word(basis),
            ]
        });
        let set_up = &schedule.conditions;
        let delays = step.delays.as_ref();
        let barriers = Vec::from_iter(set_up.barriers.iter().map(|id| &**id)).join(", ");
        let rest = vec![
            exact(delays.map(|delays| delays.cut_kg)),
            exact(delays.and_then(|delays| delays.stoping_kg)),
            stage(&set_up.stage),
            exact(set_up.door.map(|door| door.loss_db)),
            exact(set_up.door.map(|door| door.loss_lf_db)),
            set_up.enclosure.as_deref().map_or(Cell::Empty, Cell::from),
            Cell::Text(barriers),
            exact(set_up.confidence),
        ];
        [
            vec![(*schedule.blast).into(), period(schedule.period.as_deref()), Cell::exact(step.face_distance)],
            allowed,
            rest,
        ]
        .concat()
    };
    let rows = schedules.iter().flat_map(|schedule| schedule.steps.iter().map(move |step| row(schedule, step)));
    Table { name, columns: PLANNED.into(), rows: rows.collect() }
}

/// Each measurement beside its prediction: the blasts, and then the works noise.
pub fn of_calibration(calibration: &Calibration) -> Table {
    let of_a_shot = |fit: &Fit, shot: &Shot| {
        let names = [
            Cell::Number(shot.number as f64, 0),
            shot.place.to_phrase().into(),
            (*fit.blast).into(),
            metric(fit.metric),
        ];
        let round = [Cell::exact(shot.charge_kg), Cell::exact(shot.face_distance), Cell::Number(shot.distance, 1)];
        let levels = [shot.measured_db, shot.predicted_db, shot.residual_db(), shot.residual_with(fit.offset)];
        let rest = [stage(&shot.stage), Cell::Empty, Cell::Empty];
        [&names[..], &round, &levels.map(|db| Cell::Number(db, 2)), &rest].concat()
    };
    let of_works = |one: &Monitored| {
        let names = [Cell::Number(one.number as f64, 0), one.place.to_phrase().into(), Cell::Empty, metric(one.metric)];
        let levels = [Some(one.measured_db), one.predicted_db, one.residual_db(), None].map(Cell::hundredths);
        let rest = [
            one.stage.as_deref().map_or(Cell::Empty, stage),
            Cell::hundredths(one.background_db),
            Cell::hundredths(one.works_db()),
        ];
        [&names[..], &[Cell::Empty, Cell::Empty, Cell::Empty], &levels, &rest].concat()
    };
    let columns = vec![
        "shot",
        "place",
        "blast",
        "metric",
        "charge_kg",
        "face_distance",
        "distance",
        "measured_db",
        "predicted_db",
        "residual_db",
        "fitted_residual_db",
        "stage",
        "background_db",
        "works_db",
    ];
    let shots = calibration.fits.iter().flat_map(|fit| fit.shots.iter().map(move |shot| of_a_shot(fit, shot)));
    Table { name: "calibration", columns, rows: shots.chain(calibration.monitored.iter().map(of_works)).collect() }
}
