//! No summary may let its reader think a limit met that is not: a property over random schedules.
//!
//! The machines stand at one place over hard ground, so the test works out every level and margin for itself.

use std::collections::BTreeMap;

use proptest::test_runner::{RngAlgorithm, TestRng};
use rand::RngExt;

use crate::folder::*;

const MACHINES: [&str; 2] = ["a", "b"];
/// Each house's id, its distance, and its existing level by day and by night.
const HOUSES: [(&str, f64, [f64; 2]); 2] = [("near", 100.0, [52.0, 38.0]), ("far", 200.0, [45.0, 44.0])];
const PERIODS: [&str; 2] = ["day", "night"];

struct Stage {
    id: String,
    /// The index of its period; None for work round the clock.
    period: Option<usize>,
    powers_db: [f64; 2],
}

struct Limit {
    level_db: f64,
    period: usize,
    /// The index of the one machine, and of the one house, that it judges; None for all.
    machine: Option<usize>,
    house: Option<usize>,
    with_background: bool,
    is_rounded: bool,
}

struct Schedule {
    stages: Vec<Stage>,
    limits: Vec<Limit>,
}

fn sum(levels: impl IntoIterator<Item = f64>) -> f64 {
    10.0 * levels.into_iter().map(|db| 10f64.powf(db / 10.0)).sum::<f64>().log10()
}

impl Schedule {
    fn draw(seed: u8) -> Self {
        let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let one_or_all = |rng: &mut TestRng| Some(rng.random_range(0..4)).filter(|&index| index < 2);
        let mut stages = Vec::new();
        for number in 0..rng.random_range(2..6) {
            let period = [Some(0), Some(1)].get(number).copied().unwrap_or_else(|| one_or_all(&mut rng));
            let powers_db = [(); 2].map(|()| f64::from(rng.random_range(850..1050)) / 10.0);
            stages.push(Stage { id: format!("s{number}"), period, powers_db });
        }
        let mut limits = Vec::new();
        for number in 0..rng.random_range(2..6) {
            limits.push(Limit {
                level_db: rng.random_range(48..64).into(),
                period: number % 2,
                machine: one_or_all(&mut rng),
                house: one_or_all(&mut rng),
                with_background: rng.random_bool(0.5),
                is_rounded: rng.random_bool(0.3),
            });
        }
        Self { stages, limits }
    }

    fn to_toml(&self) -> String {
        let mut text = "crs = 'EPSG:6674'\n[grid]\nextent = [-50, -50, 250, 50]\nspacing = 25\n".to_string();
        for id in MACHINES {
            text += &MACHINE.replace("machine", id);
        }
        for (id, distance, [day, night]) in HOUSES {
            text += &format!(
                "[[receiver]]\nid = '{id}'\npoint = [{distance}, 0]\nbackground_db = {{ day = {day}, night = {night} }}\n"
            );
        }
        for Limit { level_db, period, machine, house, with_background, is_rounded } in &self.limits {
            text += &format!("[[limit]]\nmetric = 'laeq'\nlevel_db = {level_db}\nperiod = '{}'\n", PERIODS[*period]);
            text += &format!("with_background = {with_background}\nrounded = {is_rounded}\n");
            text.extend(machine.map(|index| format!("sources = '{}'\n", MACHINES[index])));
            text.extend(house.map(|index| format!("receivers = '{}'\n", HOUSES[index].0)));
        }
        for Stage { id, period, powers_db: [a, b] } in &self.stages {
            let period = period.map_or("day and night", |index| PERIODS[index]);
            text += &format!("[[stage]]\nid = '{id}'\nperiod = '{period}'\nset.a.lwa_db = {a}\nset.b.lwa_db = {b}\n");
        }
        text
    }

    /// The level of one machine, or of both, at a house.
    fn level(stage: &Stage, house: usize, machine: Option<usize>) -> f64 {
        let powers =
            (0..2).filter(|&index| machine.is_none_or(|only| only == index)).map(|index| stage.powers_db[index]);
        sum(powers) - 8.0 - 20.0 * HOUSES[house].1.log10()
    }

    /// The stages that count in a period; with None, all.
    fn in_period(&self, period: Option<usize>) -> impl Iterator<Item = &Stage> {
        self.stages.iter().filter(move |stage| period.is_none() || stage.period.is_none() || stage.period == period)
    }

    /// A house's least margin in one stage, by the limits of one period or of all; None if no limit judges it.
    fn margin(&self, stage: &Stage, house: usize, period: Option<usize>) -> Option<f64> {
        let holds = |limit: &&Limit| {
            [period, stage.period].iter().flatten().all(|&period| period == limit.period)
                && limit.house.is_none_or(|only| only == house)
        };
        let margin = |limit: &Limit| {
            let existing = limit.with_background.then_some(HOUSES[house].2[limit.period]);
            let judged = sum(existing.into_iter().chain([Self::level(stage, house, limit.machine)]));
            let hundredths = (judged * 100.0).round() / 100.0;
            limit.level_db - if limit.is_rounded { hundredths.round() } else { hundredths }
        };
        self.limits.iter().filter(holds).map(margin).reduce(f64::min)
    }

    fn least_margin(&self, house: usize, period: Option<usize>) -> Option<f64> {
        self.in_period(period).filter_map(|stage| self.margin(stage, house, period)).reduce(f64::min)
    }

    /// Holds a row that names a stage to the least margin, and to that stage's.
    #[track_caller]
    fn assert_shows(&self, row: &Row, stage_column: &str, house: usize, period: Option<usize>) {
        let shown = row.get("margin_db").and_then(|text| text.parse::<f64>().ok());
        let stage = self.stages.iter().find(|stage| stage.id == row[stage_column]).unwrap();
        for expected in [self.least_margin(house, period), self.margin(stage, house, period)] {
            let agrees = shown.zip(expected).map_or(shown == expected, |(a, b)| (a - b).abs() < ROUNDING_DB);
            assert!(agrees, "{row:?} should have {expected:?} in\n{}", self.to_toml());
        }
    }
}

/// The receivers that the report's map lists for `laeq`, by the title of the view.
fn listed_in_the_report(html: &str) -> BTreeMap<String, Vec<serde_json::Value>> {
    let data = html.split("type=\"application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    let viewer: serde_json::Value = serde_json::from_str(data).unwrap();
    let view = |stage: &serde_json::Value| {
        (stage["title"].as_str().unwrap().into(), stage["maps"]["laeq"]["receivers"].as_array().unwrap().clone())
    };
    viewer["stages"].as_array().unwrap().iter().map(view).collect()
}

#[test]
fn every_summary_shows_the_least_margin() {
    let mut outcomes = [0; 2];
    for seed in 0..24 {
        let schedule = Schedule::draw(seed);
        let folder = Folder::with(&[&schedule.to_toml()]);
        // The report draws sheets, which take most of the time.
        let has_report = seed % 4 == 0;
        let outputs = if has_report { "receivers,contours,report" } else { "receivers,contours" };
        let ran = folder.try_run(&format!("run s.toml --out out --outputs {outputs} --fail-on-exceedance"));
        let exceeds = (0..2).any(|house| schedule.least_margin(house, None).is_some_and(|margin| margin < -1e-9));
        outcomes[usize::from(exceeds)] += 1;
        assert_eq!(
            (ran.status, ran.out.contains("Every limit is met")),
            (if exceeds { 3 } else { 0 }, !exceeds),
            "{}",
            ran.out
        );
        let html = has_report.then(|| folder.read("out/report.html"));
        assert!(html.iter().all(|html| html.contains("verdict good\"") != exceeds));

        let (table, pins) = (folder.rows("out/assessment.csv"), folder.features("receivers"));
        for (house, (id, ..)) in HOUSES.into_iter().enumerate() {
            for period in [None, Some(0), Some(1)] {
                let name = period.map(|index| PERIODS[index]);
                let is_over = schedule.least_margin(house, period).is_some_and(|margin| margin < -1e-9);
                let highest =
                    schedule.in_period(period).map(|stage| Schedule::level(stage, house, None)).fold(0.0, f64::max);
                let find = |rows: &[Row], column: &str, value: &str| {
                    let is_it = |row: &&Row| [&*row["receiver"], &row["metric"], &row[column]] == [id, "laeq", value];
                    rows.iter().find(is_it).unwrap().clone()
                };
                let pin = find(&pins, "stage", &name.map_or("envelope".into(), |name| format!("envelope/{name}")));
                schedule.assert_shows(&pin, "worst_stage", house, period);
                assert_near(number(&pin, "level_db"), highest, ROUNDING_DB);
                if let Some(name) = name {
                    let row = find(&table, "period", name);
                    schedule.assert_shows(&row, "stage", house, period);
                    assert_eq!(row["verdict"] == "exceeds", is_over);
                }
                if let Some(html) = &html {
                    let title =
                        name.map_or("Highest of all stages".into(), |name| format!("Highest of the stages: {name}"));
                    let listed = &listed_in_the_report(html)[&title][house];
                    assert!(
                        listed["isOver"] == is_over
                            && listed["when"].as_str().unwrap().starts_with(&pin["worst_stage"])
                    );
                }
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 4), "{outcomes:?}");
}
