//! The tables of results, and their form as CSV.

use crate::study::answers::exposure::Exposure;
use crate::study::answers::plan::Schedule;
use crate::study::levels::meter::Reading;

#[derive(Clone, Debug)]
pub enum Cell {
    Text(String),
    /// With its number of decimals.
    Number(f64, usize),
    Empty,
}

pub struct Table {
    /// The name of its file, without the extension.
    pub name: &'static str,
    pub columns: &'static [&'static str],
    pub rows: Vec<Vec<Cell>>,
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Cell::Text(text.into())
    }
}

impl Cell {
    pub fn hundredths(number: Option<f64>) -> Self {
        number.map_or(Cell::Empty, |number| Cell::Number(number, 2))
    }

    /// With only as many decimals as it has, up to six.
    fn exact(number: f64) -> Self {
        Cell::Number(
            number,
            (0..6).find(|&decimals| (Self::rounded(number, decimals) - number).abs() < 1e-9).unwrap_or(6),
        )
    }

    /// Never negative zero.
    pub fn rounded(number: f64, decimals: usize) -> f64 {
        let scale = 10f64.powi(decimals as i32);
        (number * scale).round() / scale + 0.0
    }

    /// A spreadsheet would take some texts for formulas; an apostrophe before them keeps them text.
    fn to_csv(&self) -> String {
        match self {
            Cell::Text(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠']) => {
                format!("'{text}")
            }
            Cell::Text(text) => text.clone(),
            Cell::Number(number, decimals) => format!("{:.decimals$}", Self::rounded(*number, *decimals)),
            Cell::Empty => String::new(),
        }
    }
}

impl Table {
    pub fn file_name(&self) -> String {
        format!("{}.csv", self.name)
    }

    /// UTF-8 with a byte-order mark, by which Excel knows it.
    pub fn to_csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer("\u{feff}".as_bytes().to_vec());
        let header = self.columns.iter().map(|column| column.to_string()).collect();
        for row in
            [header].into_iter().chain(self.rows.iter().map(|row| row.iter().map(Cell::to_csv).collect::<Vec<_>>()))
        {
            writer.write_record(row).expect("every row has the table's columns");
        }
        writer.into_inner().expect("memory takes any bytes")
    }
}

fn placed(reading: &Reading, spot: crate::site::Spot, level_db: f64) -> Vec<Cell> {
    let names = [&*reading.stage, &*reading.receiver].map(Cell::from);
    let place = [spot.at.x, spot.at.y, spot.height].map(|number| Cell::Number(number, 2));
    let margin = reading.limit_db.map(|limit| limit - Cell::rounded(level_db, 2));
    [
        &names[..],
        &place,
        &[reading.metric.name().into()],
        &[Some(level_db), reading.limit_db, margin].map(Cell::hundredths),
    ]
    .concat()
}

const PLACED: &[&str] =
    &["stage", "receiver", "easting", "northing", "height", "metric", "level_db", "limit_db", "margin_db"];

/// The receivers' levels and contributions; and their floors and probabilities, if they have any.
pub fn of_receivers(readings: &[Reading]) -> Vec<Table> {
    let rows = |of: &dyn Fn(&Reading) -> Vec<Vec<Cell>>| readings.iter().flat_map(of).collect();
    let names = |r: &Reading| [&*r.stage, &*r.receiver, r.metric.name()].map(Cell::from).to_vec();
    let contribution =
        |r: &Reading, source: &str, level_db: f64| [names(r), vec![source.into(), Cell::Number(level_db, 2)]].concat();
    let probability = |r: &Reading, chance: f64| {
        [names(r), vec![Cell::Number(r.level.0, 2), Cell::hundredths(r.limit_db), Cell::Number(chance, 4)]].concat()
    };
    let tables = [
        Table { name: "receivers", columns: PLACED, rows: rows(&|r| vec![placed(r, r.spot, r.level.0)]) },
        Table {
            name: "contributions",
            columns: &["stage", "receiver", "metric", "source", "level_db"],
            rows: rows(&|r| r.contributions.iter().map(|(source, level)| contribution(r, source, level.0)).collect()),
        },
        Table {
            name: "facades",
            columns: PLACED,
            rows: rows(&|r| r.floors.iter().map(|(spot, level)| placed(r, *spot, level.0)).collect()),
        },
        Table {
            name: "probabilities",
            columns: &["stage", "receiver", "metric", "level_db", "limit_db", "probability"],
            rows: rows(&|r| r.probability.iter().map(|&chance| probability(r, chance)).collect()),
        },
    ];
    tables
        .into_iter()
        .enumerate()
        .filter(|(index, table)| *index < 2 || !table.rows.is_empty())
        .map(|(_, table)| table)
        .collect()
}

pub fn of_exposures(exposures: &[Exposure]) -> Table {
    let row = |e: &Exposure| {
        let numbers = [Cell::Number(e.limit_db, 2), Cell::Number(e.area_m2, 0), Cell::Number(e.buildings as f64, 0)];
        [[&*e.stage, e.metric.name(), &*e.limit].map(Cell::from), numbers].concat()
    };
    Table {
        name: "exceedances",
        columns: &["stage", "metric", "limit", "limit_db", "area_m2", "buildings"],
        rows: exposures.iter().map(row).collect(),
    }
}

pub fn of_plan(schedules: &[Schedule]) -> Table {
    let mut rows = Vec::new();
    for schedule in schedules {
        for step in &schedule.steps {
            let allowance = step.allowance.as_ref().map_or([Cell::Empty, Cell::Empty, Cell::Empty], |allowance| {
                [Cell::exact(allowance.charge_kg), allowance.metric.name().into(), (*allowance.receiver).into()]
            });
            rows.push(
                [[(*schedule.blast).into(), schedule.period_name().into(), Cell::exact(step.face_distance)], allowance]
                    .concat(),
            );
        }
    }
    Table { name: "plan", columns: &["blast", "period", "face_distance", "max_charge_kg", "metric", "receiver"], rows }
}
