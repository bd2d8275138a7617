//! The names of the models behind a map, for its title block.

use std::collections::BTreeSet;

use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::items::{Blast, LowFrequencyModel, NoiseModel, Position};
use crate::model::landscape::Method;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::emission::{emissions, metrics};

/// The names of the models that give `metric` in some stages, each once.
pub fn models(study: &Study, stages: &[&Stage], metric: Metric) -> Vec<Phrase> {
    let mut all = Vec::new();
    for model in stages.iter().flat_map(|stage| of_stage(stage, metric, study.landscape.propagation.method(metric))) {
        if !all.contains(&model) {
            all.push(model);
        }
    }
    all
}

fn of_stage(stage: &Stage, metric: Metric, method: Method) -> Vec<Phrase> {
    if metric.is_blast() {
        return stage.blasts.iter().filter_map(|blast| of_blast(blast, metric)).collect();
    }
    if !metric.is_works_noise() {
        return vec![say!("model-kobayashi")];
    }
    let traffic = stage.traffic.iter().filter(|_| metric == Metric::Laeq).map(|traffic| &traffic.position);
    let is_inside = |position: &Position| matches!(position, Position::Inside { .. });
    let in_a_tunnel = stage.units.iter().map(|unit| &unit.position).chain(traffic.clone()).any(is_inside);
    let used = [
        (method == Method::Papers, say!("model-yoshinaga")),
        (method == Method::Iso, "ISO 9613-2:1996".into()),
        (in_a_tunnel, say!("model-fujimoto")),
        (traffic.count() > 0, say!("model-rtn")),
    ];
    let mut models = Vec::from_iter(used.into_iter().filter_map(|(is_used, model)| is_used.then_some(model)));
    if metric == Metric::Laeq {
        let counted = stage.blasts.iter().filter(|blast| blast.rounds.is_some_and(|rounds| rounds > 0.0));
        models.extend(counted.filter_map(|blast| of_blast(blast, Metric::BlastLae)));
        models.extend(stage.uncounted_blasts().next().map(|_| say!("without-blasts")));
    }
    models
}

fn of_blast(blast: &Blast, metric: Metric) -> Option<Phrase> {
    let utsugi = say!("model-utsugi");
    let funatsu = say!("model-funatsu");
    Some(match (metric, blast.noise_model, blast.lf_model) {
        (Metric::BlastLg, ..) if blast.simple_g => say!("model-utsugi-simple"),
        (Metric::BlastLg, ..) => utsugi,
        (Metric::BlastLf, _, LowFrequencyModel::Funatsu) => funatsu,
        (Metric::BlastLf, _, LowFrequencyModel::Koide { .. }) => say!("model-koide"),
        (Metric::BlastLf, _, LowFrequencyModel::Nawaoka) => say!("model-nawaoka"),
        (_, NoiseModel::Utsugi, _) => utsugi,
        (_, NoiseModel::Asj, _) => say!("model-cn"),
        (Metric::BlastLae, NoiseModel::Funatsu, _) => return None,
        (_, NoiseModel::Funatsu, _) => funatsu,
    })
}

/// A phrase that says which paths a method counts in some stages.
pub fn paths(study: &Study, stages: &[&Stage], method: Method) -> Phrase {
    match (study.landscape.propagation.side_paths || method == Method::Iso, stages.iter().any(|stage| stage.reflects()))
    {
        (false, false) => {
            say!("paths-over")
        }
        (true, false) => say!("paths-round"),
        (false, true) => {
            say!("paths-reflected")
        }
        (true, true) => say!("paths-all"),
    }
}

/// A phrase that says which method gives which metrics of some stages; empty unless the scenario uses ISO 9613-2.
pub fn methods(study: &Study, stages: &[&Stage]) -> Phrase {
    let propagation = &study.landscape.propagation;
    let stages = stages.iter().filter(|_| propagation.iso.is_some());
    let given = BTreeSet::from_iter(stages.flat_map(|stage| metrics(&emissions(study, stage))));
    let has = |method: Method| given.iter().any(|&metric| propagation.method(metric) == method).then(|| method.title());
    let works = has(Method::Iso).map(|method| say!("method-for-works", method));
    let both = works.into_iter().chain(has(Method::Papers).map(|method| say!("method-for-blasts", method)));
    both.reduce(|first, second| say!("methods-both", first, second)).unwrap_or(Phrase::NOTHING)
}
