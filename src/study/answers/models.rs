//! The names of the models behind a map, for its title block.

use crate::language::{Phrase, phrase};
use crate::model::Study;
use crate::model::items::{Blast, LowFrequencyModel, NoiseModel, Position};
use crate::model::metric::Metric;
use crate::model::stage::Stage;

/// Each model once.
pub fn models(stages: &[&Stage], metric: Metric) -> Vec<Phrase> {
    let mut all = Vec::new();
    for model in stages.iter().flat_map(|stage| of_stage(stage, metric)) {
        if !all.contains(&model) {
            all.push(model);
        }
    }
    all
}

fn of_stage(stage: &Stage, metric: Metric) -> Vec<Phrase> {
    if metric.is_blast() {
        return stage.blasts.iter().filter_map(|blast| of_blast(blast, metric)).collect();
    }
    if !metric.is_works_noise() {
        return vec![phrase!("Kobayashi et al.", "小林らの式")];
    }
    let traffic = stage.traffic.iter().filter(|_| metric == Metric::Laeq).map(|traffic| &traffic.position);
    let is_inside = |position: &Position| matches!(position, Position::Inside { .. });
    let in_a_tunnel = stage.units.iter().map(|unit| &unit.position).chain(traffic.clone()).any(is_inside);
    let used = [
        (true, phrase!("Yoshinaga et al.", "吉永らの手法")),
        (in_a_tunnel, phrase!("Fujimoto (in the tunnel)", "藤本の手法 (坑内音源)")),
        (traffic.count() > 0, phrase!("ASJ RTN-Model 2018 (vehicle power)", "ASJ RTN-Model 2018 (パワーレベル)")),
    ];
    used.into_iter().filter_map(|(is_used, model)| is_used.then_some(model)).collect()
}

fn of_blast(blast: &Blast, metric: Metric) -> Option<Phrase> {
    let (utsugi, funatsu) = (phrase!("Utsugi et al.", "宇津木らの式"), phrase!("Funatsu", "船津の式"));
    Some(match (metric, blast.noise_model, blast.lf_model) {
        (Metric::BlastLg, ..) if blast.simple_g => phrase!("Utsugi et al., simple form", "宇津木らの簡易式"),
        (Metric::BlastLg, ..) => utsugi,
        (Metric::BlastLf, _, LowFrequencyModel::Funatsu) => funatsu,
        (Metric::BlastLf, _, LowFrequencyModel::Koide { .. }) => phrase!("Koide and Goto", "小出らの式"),
        (Metric::BlastLf, _, LowFrequencyModel::Nawaoka) => phrase!("Nawaoka", "縄岡の式"),
        (_, NoiseModel::Utsugi, _) => utsugi,
        (_, NoiseModel::Asj, _) => phrase!("ASJ CN-Model 2007", "ASJ CN-Model 2007"),
        (Metric::BlastLae, NoiseModel::Funatsu, _) => return None,
        (_, NoiseModel::Funatsu, _) => funatsu,
    })
}

/// The paths that are counted in some stages.
pub fn paths(study: &Study, stages: &[&Stage]) -> Phrase {
    match (study.landscape.propagation.side_paths, stages.iter().any(|stage| stage.reflects())) {
        (false, false) => {
            phrase!("Over obstacles only; no side paths, no reflections", "上方回折のみ (側方回折・反射音なし)")
        }
        (true, false) => phrase!("Over and round obstacles; no reflections", "上方回折・側方回折 (反射音なし)"),
        (false, true) => {
            phrase!("Over obstacles, and first reflections; no side paths", "上方回折・1次反射 (側方回折なし)")
        }
        (true, true) => phrase!("Over and round obstacles, and first reflections", "上方回折・側方回折・1次反射"),
    }
}
