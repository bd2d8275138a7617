//! `report.html`. This module gathers what `templates/report.html` shows; [`viewer`] makes its map.

mod inventory;
pub mod viewer;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};

use crate::language::{Language, period_name, some_of};
use crate::model::inputs::Inputs;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::output::drawing::{charts, paths};
use crate::output::template::Templates;
use crate::study::answers::explain::{Share, of_reading};
use crate::study::answers::exposure::Exposure;
use crate::study::answers::plan::{Plan, Schedule};
use crate::study::answers::verdict::{self, Breach};
use crate::study::emission::{Reference, Term, emissions};
use crate::study::levels::meter::Reading;

pub const NAME: &str = "report.html";
/// The most rows of a table; the CSV files hold the rest.
const MOST_ROWS: usize = 150;
const MOST_SECTIONS: usize = 6;

pub struct Report<'a> {
    pub inputs: &'a Inputs,
    pub stages: &'a [&'a Stage],
    pub readings: &'a [Reading],
    pub exposures: &'a [Exposure],
    pub plan: &'a Plan,
    pub is_exact: bool,
}

impl Report<'_> {
    /// `viewer` is what [`viewer::data`] gave.
    pub fn to_html(&self, viewer: &Json) -> String {
        let (study, language) = (&self.inputs.study, self.language());
        let (breaches, mut worst) = (verdict::breaches(self.readings), verdict::worst(self.readings));
        let receivers = worst.len();
        if receivers > MOST_ROWS {
            worst.sort_by(|a, b| verdict::severity(b).total_cmp(&verdict::severity(a)));
        }
        let metrics: BTreeSet<Metric> = self.readings.iter().map(|reading| reading.metric).collect();
        let is_limited = |metric: &Metric| {
            self.readings.iter().any(|reading| reading.metric == *metric && reading.limit_db.is_some())
        };
        let charted = metrics
            .iter()
            .filter(|metric| is_limited(metric) || (metric.is_blast() && !metrics.iter().any(is_limited)));
        let plans: Vec<Json> = self
            .plan
            .schedules
            .chunk_by(|a, b| a.blast == b.blast)
            .filter(|_| self.plan.is_bounded())
            .map(|plans| self.plan(plans))
            .collect();
        let warnings = self.inputs.warnings.iter().chain(self.plan.warnings.iter().filter(|_| self.plan.is_bounded()));
        let context = json!({
            "style": include_str!("../templates/report.css"),
        "script": include_str!("../templates/report.js"),
        "name": study.name,
            "version": env!("CARGO_PKG_VERSION"),
            "stage_count": self.stages.len(),
            "breach_count": breaches.len(),
            "breaches": breaches.iter().take(MOST_ROWS).map(|breach| self.breach(breach)).collect::<Vec<_>>(),
            "tightest": verdict::tightest(self.readings).map(|reading| self.reading(reading)),
            "exposures": verdict::widest(self.exposures).into_iter().map(|exposure| self.exposure(exposure)).collect::<Vec<_>>(),
            "viewer": viewer,
            "receiver_count": receivers,
            "receivers": worst.iter().take(MOST_ROWS).map(|reading| self.reading(reading)).collect::<Vec<_>>(),
            "charts": charted.filter_map(|&metric| charts::levels(self.stages, self.readings, metric, language)).collect::<Vec<_>>(),
            "plans": plans,
            "sections": self.sections(&metrics),
            "inputs": inventory::of(self),
            "formulas": self.formulas(),
            "has_pads": self.stages.iter().any(|stage| !stage.pads.is_empty()),
            "has_enclosures": self.stages.iter().any(|stage| !stage.enclosures.is_empty()),
            "has_side_paths": study.landscape.propagation.side_paths,
            "has_reflections": self.stages.iter().any(|stage| stage.reflects()),
            "cap_db": study.landscape.propagation.cap_db,
            "warnings": warnings.map(|warning| warning.get(language)).collect::<Vec<_>>(),
        });
        Templates::new(language).render(NAME, &context)
    }

    fn language(&self) -> Language {
        self.inputs.study.language
    }

    fn stage(&self, id: &str) -> &Stage {
        self.stages.iter().find(|stage| *stage.id == *id).expect("every reading is of one of the stages")
    }

    fn reading(&self, reading: &Reading) -> Json {
        let stage = self.stage(&reading.stage);
        json!({
            "receiver": &*reading.receiver,
            "metric": reading.metric.title(self.language()),
            "stage": &*stage.id,
            "period": stage.period.as_deref().map(|period| period_name(Some(period), self.language())),
            "level": reading.level.0,
            "limit": reading.limit_db,
            "margin": reading.margin_db(),
            "probability": reading.probability,
            "sources": reading.contributions.iter().take(3).map(|(source, level)| json!([&**source, level.0])).collect::<Vec<_>>(),
        })
    }

    fn breach(&self, breach: &Breach) -> Json {
        let mut row = self.reading(breach.worst);
        row["others"] =
            some_of(&breach.stages.iter().filter(|stage| ***stage != breach.worst.stage).collect::<Vec<_>>()).into();
        row
    }

    fn exposure(&self, exposure: &Exposure) -> Json {
        let Exposure { stage, metric, limit, limit_db, area_m2, buildings } = exposure;
        json!({ "id": &**limit, "metric": metric.title(self.language()), "limit": limit_db, "stage": &**stage, "hectares": area_m2 / 1e4, "buildings": buildings })
    }

    fn plan(&self, schedules: &[Schedule]) -> Json {
        let row = |schedule: &Schedule| {
            let doors: Vec<_> =
                schedule.doors.iter().map(|(face, door)| [*face, door.loss_db, door.loss_lf_db]).collect();
            json!({ "period": period_name(schedule.period.as_deref(), self.language()), "from": schedule.allowed_from, "doors": doors })
        };
        let Schedule { blast, charge_kg, door, set_up, .. } = &schedules[0];
        json!({
            "blast": &**blast,
            "charge": charge_kg,
            "door": door.map(|door| [door.loss_db, door.loss_lf_db]),
            "set_up": set_up.as_deref(),
            "chart": charts::plan(schedules, self.language()),
            "periods": schedules.iter().map(row).collect::<Vec<_>>(),
        })
    }

    /// For each metric, the way from the loudest source to the receiver that governs.
    fn sections(&self, metrics: &BTreeSet<Metric>) -> Vec<Json> {
        let (study, language) = (&self.inputs.study, self.language());
        let mut chosen: Vec<&Reading> = metrics
            .iter()
            .filter_map(|&metric| verdict::governing(self.readings.iter().filter(|r| r.metric == metric)))
            .collect();
        chosen.sort_by(|a, b| verdict::severity(b).total_cmp(&verdict::severity(a)));
        let are_limited = chosen.first().is_some_and(|first| first.limit_db.is_some());
        let section = |reading: &Reading| {
            let stage = self.stage(&reading.stage);
            let (site, mut emissions) = (study.landscape.site(stage), emissions(study, stage));
            emissions.retain(|emission| emission.source == reading.contributions[0].0);
            let explanation = of_reading(stage, &site, &emissions, reading.clone());
            let account = &explanation.accounts[0];
            let term = |term: &Term| {
                json!([term.name.get(language), term.db, term.working, term.reference.phrase().get(language)])
            };
            let path = |path: &Share| json!([path.title().get(language), path.level.0, 100.0 * path.share]);
            json!({
                "drawing": paths::draw(&site, &[(&explanation, account)], language),
                "terms": account.terms.iter().map(term).collect::<Vec<_>>(),
                "level": account.level.0,
                "source": account.title().get(language),
                "paths": explanation.paths(&account.source).iter().take(8).map(path).collect::<Vec<_>>(),
                "total": reading.level.0,
            })
        };
        chosen
            .into_iter()
            .filter(|reading| reading.limit_db.is_some() == are_limited)
            .take(MOST_SECTIONS)
            .map(section)
            .collect()
    }

    /// The rows of `data/formulas.csv` that the stages use.
    fn formulas(&self) -> Vec<[String; 3]> {
        let (study, mut used) = (&self.inputs.study, BTreeMap::new());
        for emission in self.stages.iter().flat_map(|stage| emissions(study, stage)) {
            let law = emission.route.transfer().law;
            let screening = match law.curve {
                crate::acoustics::diffraction::Curve::Works => Reference::Yoshinaga("eq. 8"),
                crate::acoustics::diffraction::Curve::Tone { .. } => Reference::Other("Maekawa"),
            };
            let others = [
                Some(emission.formula),
                Some(screening),
                law.is_works_noise.then_some(Reference::Yoshinaga("eq. 7")),
                (law.is_works_noise && study.landscape.propagation.air.is_some())
                    .then_some(Reference::Other("ISO 9613-1")),
                emission.metric.adds_pressures().then_some(Reference::Kobayashi("eq. 11")),
            ];
            let references = emission.terms.iter().map(|term| term.reference).chain(others.into_iter().flatten());
            used.extend(references.map(|reference| (reference.phrase().english, reference)));
        }
        let rows =
            csv::Reader::from_reader(include_str!("../../../data/formulas.csv").as_bytes()).into_records().flatten();
        let row = |row: csv::StringRecord| {
            let reference = used.get(&row[0])?.phrase();
            Some([self.language().pick(&row[1], &row[2]), &row[3], reference.get(self.language())].map(String::from))
        };
        rows.filter_map(row).collect()
    }
}
