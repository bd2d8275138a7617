//! The method, as far as these stages use it. What was not applied is not described.

use std::collections::{BTreeMap, BTreeSet};

use super::{Chapter, Content};
use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::ground::GroundClass;
use crate::acoustics::iso::GroundMethod;
use crate::language::{Phrase, figure, say};
use crate::model::items::Position;
use crate::model::landscape::IsoSettings;
use crate::model::stage::Stage;
use crate::output::tables::Grid;
use crate::study::answers::models::methods;
use crate::study::emission::{Emission, Reference, emissions};

/// What the computation of some stages makes use of.
struct Used<'a> {
    /// The stages, both with and without the measures.
    stages: Vec<&'a Stage>,
    has_ground: bool,
    has_air: bool,
    /// The settings of ISO 9613-2; None unless the standard gives some metric.
    iso: Option<IsoSettings>,
    /// Whether the papers' method gives any metric.
    has_papers: bool,
}

pub fn blocks(chapter: &Chapter) -> Vec<Content> {
    let study = &chapter.inputs.study;
    let propagation = &study.landscape.propagation;
    let stages = chapter.stages.iter().flat_map(|&stage| [Some(stage), study.bare(stage)]);
    let stages: Vec<&Stage> = stages.flatten().collect();
    let has_works = stages.iter().any(|stage| !stage.units.is_empty() || !stage.traffic.is_empty());
    let mut classes = stages
        .iter()
        .flat_map(|stage| stage.zones.iter().map(|zone| zone.surface.class))
        .chain([propagation.ground.class]);
    let iso = propagation.iso.filter(|_| has_works);
    let has_works = has_works && propagation.iso.is_none();
    let has_papers = iso.is_none() || stages.iter().any(|stage| !stage.blasts.is_empty() || !stage.charges.is_empty());
    let has_ground = has_works && classes.any(|class| class != GroundClass::Paved);
    let has_air = has_works && propagation.air.is_some();
    let used = Used { stages, has_ground, has_air, iso, has_papers };
    let references =
        used.stages.iter().flat_map(|stage| emissions(study, stage)).flat_map(|emission| used.references(&emission));
    let references: BTreeMap<String, Phrase> =
        BTreeSet::from_iter(references).into_iter().map(|one| (one.phrase().english(), one.phrase())).collect();
    let authors = BTreeSet::from_iter(references.keys().filter_map(|reference| reference.split(' ').next()));
    let papers = authors
        .into_iter()
        .map(|author| Phrase::named("paper", author))
        .filter(|paper| matches!(paper, Phrase::Message(..)))
        .chain(iso.map(|_| say!("standard-in-full")));
    vec![
        Content::Heading(say!("method")),
        Content::Text(used.opening(methods(study, chapter.stages))),
        Content::Table(formulas(&references)),
        Content::Subheading(say!("own-rules")),
        Content::List(used.rules(propagation.cap_db, propagation.side_paths)),
        Content::Subheading(say!("references")),
        Content::List(papers.collect()),
    ]
}

/// The rows of `data/formulas.csv` that are cited.
fn formulas(references: &BTreeMap<String, Phrase>) -> Grid {
    let rows = csv::Reader::from_reader(include_str!("../../../data/formulas.csv").as_bytes()).into_records().flatten();
    let row = |row: csv::StringRecord| {
        let name = Phrase::named("formula", &row[0].replace(['.', '(', ')'], ""));
        Some(vec![name.into(), row[1].into(), references.get(&row[0])?.clone().into()])
    };
    let columns = vec![say!("quantity"), say!("formula"), say!("reference")];
    Grid::new(say!("formulas"), columns, rows.filter_map(row))
}

impl Used<'_> {
    fn any(&self, has: fn(&Stage) -> bool) -> bool {
        self.stages.iter().any(|stage| has(stage))
    }

    fn references(&self, emission: &Emission) -> Vec<Reference> {
        let model = emission.route.transfer().model;
        if let Some(iso) = model.iso {
            let ground = if iso.ground == GroundMethod::General { "A_gr" } else { "A_gr (h_m)" };
            let symbols = [
                Some("A_atm"),
                Some(ground),
                Some("A_bar"),
                self.any(Stage::reflects).then_some("L_im"),
                (iso.c0_db > 0.0).then_some("C_met"),
            ];
            return emission
                .terms
                .iter()
                .map(|term| term.reference)
                .chain(symbols.into_iter().flatten().map(Reference::Iso))
                .collect();
        }
        let screening = match model.curve {
            DiffractionCurve::Works => Reference::Yoshinaga("eq. 8"),
            DiffractionCurve::Tone { .. } => Reference::Other("Maekawa"),
        };
        let others = [
            Some(emission.formula),
            Some(screening),
            (model.is_works_noise && self.has_ground).then_some(Reference::Yoshinaga("eq. 7")),
            (model.is_works_noise && self.has_air).then_some(Reference::Other("ISO 9613-1")),
            emission.metric.adds_pressures().then_some(Reference::Kobayashi("eq. 11")),
        ];
        emission.terms.iter().map(|term| term.reference).chain(others.into_iter().flatten()).collect()
    }

    fn opening(&self, methods: Phrase) -> Phrase {
        if self.iso.is_some() {
            return say!("method-opening-iso", methods);
        }
        let more = match (self.has_ground, self.has_air) {
            (true, true) => say!("less-ground-and-air"),
            (true, false) => say!("less-ground"),
            (false, true) => say!("less-air"),
            (false, false) => say!("less-neither"),
        };
        say!("method-opening", more)
    }

    fn rules(&self, cap_db: f64, has_side_paths: bool) -> Vec<Phrase> {
        let has_inside = self.any(|stage| {
            let mut positions =
                stage.units.iter().map(|unit| &unit.position).chain(stage.traffic.iter().map(|road| &road.position));
            positions.any(|position| matches!(position, Position::Inside { .. }))
        });
        let reflects = self.any(Stage::reflects);
        let has_iso = self.iso.is_some();
        let has_papers = self.has_papers;
        // Where the standard is used too, the papers' rules hold only for blasts.
        let papers = |rule: Phrase| if has_iso { say!("for-blasts", rule) } else { rule };
        let is_long_term = self.iso.is_some_and(|iso| iso.c0_db > 0.0);
        let rules = [
            (has_iso && !is_long_term, say!("rule-downwind")),
            (is_long_term, say!("rule-long-term")),
            (has_iso, say!("rule-iso-edges")),
            (has_iso && reflects, say!("rule-iso-reflections")),
            (has_iso, say!("rule-iso-shown")),
            (has_papers, papers(say!("rule-insertion"))),
            (has_papers, papers(say!("rule-cap", cap = figure(cap_db, 2)))),
            (self.has_ground, say!("rule-ground")),
            (self.any(|stage| !stage.units.is_empty()), say!("rule-la5")),
            (self.any(|stage| !stage.blasts.is_empty() || !stage.charges.is_empty()), say!("rule-blasts")),
            (self.any(|stage| stage.blasts.iter().any(|blast| blast.rounds > Some(0.0))), say!("rule-rounds")),
            (has_inside, say!("rule-inside")),
            (self.any(|stage| !stage.pads.is_empty()), say!("rule-pads")),
            (self.any(|stage| !stage.enclosures.is_empty()), say!("rule-enclosures")),
            (has_papers && has_side_paths, papers(say!("rule-side-paths"))),
            (has_papers && !has_side_paths, papers(say!("rule-no-side-paths"))),
            (has_papers && reflects, papers(say!("rule-reflections"))),
            (!reflects, say!("rule-no-reflections")),
            (has_papers, papers(say!("rule-weather"))),
        ];
        rules.into_iter().filter_map(|(holds, rule)| holds.then_some(rule)).collect()
    }
}
