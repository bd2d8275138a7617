//! A round of tunnel blasting, by the models that the scenario chooses.

use super::{Emission, Reference, Route, Term};
use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::level::decibels;
use crate::acoustics::range::Range;
use crate::acoustics::{funatsu, koide, utsugi};
use crate::engine::transfer::PropagationModel;
use crate::language::{figure, key_name, say};
use crate::model::items::{Blast, Id, LowFrequencyModel, NoiseModel, Tunnel};
use crate::model::metric::Metric;
use crate::model::period::{DAY, NIGHT, ROUND_THE_CLOCK};
use crate::model::stage::Stage;
use crate::site::shape::Shape;

/// A model's level 1 m from the mouth, before the door.
#[derive(Clone)]
struct Prediction {
    terms: Vec<Term>,
    formula: Reference,
    sigma_db: Option<f64>,
    inputs: Vec<(Range, f64)>,
    distances: Option<Range>,
    spreading_db: f64,
}

impl Prediction {
    /// A prediction by a model that Utsugi et al. compared with their measurements. It takes their measured ranges.
    fn checked_by_utsugi(
        terms: Vec<Term>,
        equation: &'static str,
        sigma_db: f64,
        blast: &Blast,
        tunnel: &Tunnel,
    ) -> Self {
        let inputs = vec![
            (utsugi::CHARGES, blast.charge_kg),
            (utsugi::FACE_DISTANCES, tunnel.face_distance),
            (utsugi::AREAS, tunnel.area),
        ];
        Self {
            terms,
            formula: Reference::Utsugi(equation),
            sigma_db: Some(sigma_db),
            inputs,
            distances: Some(utsugi::DISTANCES),
            spreading_db: 20.0,
        }
    }
}

/// The blast's emission for each metric that its models give.
pub fn emissions(id: &Id, blast: &Blast, tunnel: &Tunnel, event: usize) -> Vec<Emission> {
    let mut maximum = noise(blast, tunnel);
    let exposure = (blast.noise_model != NoiseModel::Funatsu).then(|| maximum.clone());
    if exposure.is_some() {
        let name = say!("term-maximum");
        maximum.terms.push(Term::new(name, "+4", utsugi::MAXIMUM_OVER_EXPOSURE, Reference::Utsugi("eq. 6")));
    }
    let predictions = [
        (Metric::BlastLae, exposure),
        (Metric::BlastLamax, Some(maximum)),
        (Metric::BlastLg, Some(g_weighted(blast, tunnel))),
        (Metric::BlastLf, Some(low_frequency(blast, tunnel))),
    ];
    let emission = |(metric, prediction): (Metric, Option<Prediction>)| {
        let Prediction { mut terms, formula, sigma_db, inputs, distances, spreading_db } = prediction?;
        let (curve, directivity, door) = if is_low_frequency(metric) {
            let door = tunnel.door.map(|door| Term::door("door_loss_lf_db", door.loss_lf_db));
            (DiffractionCurve::Tone { hz: blast.dominant_hz }, &tunnel.directivity_lf, door)
        } else {
            (
                DiffractionCurve::Works,
                &tunnel.directivity,
                tunnel.door.map(|door| Term::door("door_loss_db", door.loss_db)),
            )
        };
        let offset = blast.offsets_db.iter().find(|offset| offset.0 == metric);
        if let Some(&(_, db)) = offset {
            terms.push(Term::new(say!("term-offset"), key_name("offset_db"), db, Reference::Given));
        }
        terms.extend(door);
        let route = Route::new(
            Shape::Mouth(tunnel.mouth()),
            PropagationModel { spreading_db, ..PropagationModel::impulse(curve) },
            directivity.as_ref(),
        );
        let sigma_db = blast.sigmas_db.iter().find(|given| given.0 == metric).map(|given| given.1).or(sigma_db);
        Some(Emission { event, sigma_db, inputs, distances, ..Emission::new(id, metric, terms, route, formula) })
    };
    predictions.into_iter().filter_map(emission).collect()
}

/// The blast's part of `laeq`: the exposure of its rounds, spread over some hours. None unless it has rounds.
pub fn of_rounds(id: &Id, blast: &Blast, tunnel: &Tunnel, hours: f64) -> Option<Emission> {
    let rounds = blast.rounds.filter(|&rounds| rounds > 0.0)?;
    let mut emission = emissions(id, blast, tunnel, 0).into_iter().find(|one| one.metric == Metric::BlastLae)?;
    // The model makes the maximum from the exposure. So a site that is louder in the one is louder in the other (ours).
    let offset = |metric: Metric| blast.offsets_db.iter().find(|offset| offset.0 == metric).map(|offset| offset.1);
    if let (None, Some(db @ 0.0..)) = (offset(Metric::BlastLae), offset(Metric::BlastLamax)) {
        emission.terms.push(Term::new(say!("term-offset"), "offset_db.blast_lamax".to_string(), db, Reference::Given));
    }
    let working = format!("10 lg({rounds} / ({} × 3600))", figure(hours, 2));
    emission.terms.push(Term::new(say!("term-rounds"), working, decibels(rounds / (hours * 3600.0)), Reference::Given));
    Some(Emission { metric: Metric::Laeq, sigma_db: None, ..emission })
}

/// The hours over which a stage's rounds are spread: the day's 16 and the night's 8, whatever the hours of work.
///
/// The rest is ours, and on the loud side. Work round the clock may fire all its rounds in the night. Any other period has
/// its own hours or, if they are not known, as few as the night.
pub fn averaging_hours(stage: &Stage) -> f64 {
    match stage.period.as_deref() {
        None | Some(DAY) => 16.0,
        Some(NIGHT | ROUND_THE_CLOCK) => 8.0,
        Some(_) => stage.working_hours().map_or(8.0, |hours| hours.length()),
    }
}

/// Whether a door's low-frequency loss is the one that counts for a blast's metric.
pub fn is_low_frequency(metric: Metric) -> bool {
    matches!(metric, Metric::BlastLg | Metric::BlastLf)
}

fn noise(blast: &Blast, tunnel: &Tunnel) -> Prediction {
    let w = blast.charge_kg;
    let d = tunnel.face_distance;
    let (face, working, equation, sigma_db) = match blast.noise_model {
        NoiseModel::Utsugi => (utsugi::face_energy(w), format!("132.8 + 19.7 lg {w}"), "eq. 8", utsugi::NOISE_SIGMA),
        NoiseModel::Asj => (utsugi::ASJ_FACE_ENERGY, "ASJ CN-Model 2007".into(), "eq. 3", utsugi::ASJ_SIGMA),
        NoiseModel::Funatsu => {
            let working = format!("{} + 16 lg {w} - 16 lg {d}", funatsu::noise(blast.detonator, 1.0, 1.0).0);
            let level = funatsu::noise(blast.detonator, w, d);
            let term = Term::new(say!("term-funatsu"), working, level.0, Reference::Utsugi("eq. 1"));
            return Prediction::checked_by_utsugi(vec![term], "eq. 1", funatsu::NOISE_SIGMA, blast, tunnel);
        }
    };
    let h = tunnel.mouth().radius;
    let y = utsugi::absorbing_length(d - tunnel.lined_length, tunnel.lined_length);
    let along = format!("10 lg(1 - y / √(h² + y²)), h = {h:.3}, y = {y:.2}");
    let terms = vec![
        Term::new(say!("term-face"), working, face.0, Reference::Utsugi(equation)),
        Term::new(say!("term-tunnel"), along, decibels(utsugi::share_at_mouth(h, y)), Reference::Utsugi("eq. 4")),
        Term::half_space(Reference::Utsugi("eq. 5")),
    ];
    let mut prediction = Prediction::checked_by_utsugi(terms, "eq. 5", sigma_db, blast, tunnel);
    if blast.noise_model == NoiseModel::Asj {
        prediction.inputs.push((utsugi::ASJ_CHARGES, w));
    }
    prediction
}

fn g_weighted(blast: &Blast, tunnel: &Tunnel) -> Prediction {
    let w = blast.charge_kg;
    let d = tunnel.face_distance;
    let door = tunnel.door.is_some();
    if blast.simple_g {
        let working = format!("{} + 7.5 lg {w} - 6.2 lg {d}", utsugi::g_simple(1.0, 1.0, door).0);
        let level = utsugi::g_simple(w, d, door).0;
        let term = Term::new(say!("term-simple"), working, level, Reference::Utsugi("eq. 14"));
        return Prediction::checked_by_utsugi(vec![term], "eq. 14", utsugi::SIMPLE_G_SIGMA, blast, tunnel);
    }
    let inside = format!("145.5 + 7.5 lg {w} - 6.2 lg {d}");
    let area = format!("10 lg {}", figure(tunnel.area, 2));
    let mut terms = vec![
        Term::new(say!("term-inside"), inside, utsugi::g_inside(w, d).0, Reference::Utsugi("eq. 9")),
        Term::new(say!("term-area"), area, decibels(tunnel.area), Reference::Utsugi("eq. 12")),
    ];
    if !door {
        let (formula, equation) = if tunnel.baffled { ("30 - 15", "eq. 10") } else { ("44 - 20", "eq. 11") };
        let working = format!("-max(0, {formula} lg({} × √{}))", blast.dominant_hz, figure(tunnel.area, 2));
        let loss = utsugi::end_reflection(tunnel.area, blast.dominant_hz, tunnel.baffled);
        terms.push(Term::new(say!("term-end-reflection"), working, -loss, Reference::Utsugi(equation)));
    }
    Prediction::checked_by_utsugi(terms, "eq. 13", utsugi::G_SIGMA, blast, tunnel)
}

fn low_frequency(blast: &Blast, tunnel: &Tunnel) -> Prediction {
    match blast.lf_model {
        LowFrequencyModel::Funatsu => {
            let working = format!("{} + 7 lg {}", funatsu::low_frequency(blast.detonator, 1.0).0, blast.charge_kg);
            let level = funatsu::low_frequency(blast.detonator, blast.charge_kg);
            let term = Term::new(say!("term-funatsu"), working, level.0, Reference::Utsugi("eq. 2"));
            Prediction::checked_by_utsugi(vec![term], "eq. 2", funatsu::LOW_FREQUENCY_SIGMA, blast, tunnel)
        }
        LowFrequencyModel::Koide { cut_kg, stoping_kg } => {
            let stoping = stoping_kg.map_or(String::new(), |kg| format!(" + 11.5 lg {kg}"));
            let working = format!("128 + 11.5 lg {cut_kg}{stoping} + 21");
            let level = koide::low_frequency(cut_kg, stoping_kg);
            let inputs =
                [(koide::CUT_CHARGES, cut_kg)].into_iter().chain(stoping_kg.map(|kg| (koide::STOPING_CHARGES, kg)));
            Prediction {
                terms: vec![Term::new(say!("term-koide"), working, level.0, Reference::Koide("eq. 1"))],
                formula: Reference::Koide("eq. 1"),
                sigma_db: Some(koide::SIGMA),
                inputs: inputs.collect(),
                distances: Some(koide::DISTANCES),
                spreading_db: koide::SPREADING_DB,
            }
        }
        LowFrequencyModel::Nawaoka => {
            let name = say!("term-nawaoka");
            let terms = vec![Term::new(name, "140 + 20", koide::NAWAOKA.0, Reference::Koide("section 2"))];
            Prediction {
                terms,
                formula: Reference::Koide("section 2"),
                sigma_db: None,
                inputs: Vec::new(),
                distances: None,
                spreading_db: 20.0,
            }
        }
    }
}
