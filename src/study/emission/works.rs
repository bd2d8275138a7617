//! Construction units and traffic.

use geo::{Euclidean, Length};

use super::{Emission, Reference, Route, Setting, Term, inside};
use crate::acoustics::directivity::Directivity;
use crate::acoustics::iso::{Iso, WHOLE_SPACE_DB};
use crate::acoustics::level::decibels;
use crate::acoustics::octaves::Spectrum;
use crate::acoustics::unit::ASSUMED_DELTA_L;
use crate::engine::transfer::PropagationModel;
use crate::language::{Phrase, figure, key_name, say};
use crate::model::items::{Item, Position, Traffic, Unit};
use crate::model::landscape::IsoSettings;
use crate::model::metric::Metric;
use crate::site::shape::Shape;

/// The propagation model for a metric. The long-term correction C_met is for `laeq` alone (ours).
fn model(setting: &Setting, metric: Metric, spectrum: Option<Spectrum>) -> PropagationModel {
    let iso = setting.propagation.iso.map(|IsoSettings { ground, c0_db }| Iso {
        spectrum: spectrum.unwrap_or_else(Spectrum::of_works),
        ground,
        c0_db: if metric == Metric::Laeq { c0_db } else { 0.0 },
    });
    PropagationModel { iso, ..PropagationModel::WORKS }
}

fn formula(model: PropagationModel) -> Reference {
    model.iso.map_or(Reference::Yoshinaga("eq. 4"), |_| Reference::Iso("A_div"))
}

pub fn unit(setting: &Setting, unit: &Item<Unit>) -> Vec<Emission> {
    if unit.on_time == 0.0 {
        return Vec::new();
    }
    let given = |name, working: Phrase, db| Term::new(name, working, db, Reference::Given);
    let entry =
        unit.equipment.clone().unwrap_or(key_name(if unit.spectrum.is_some() { "spectrum_db" } else { "lwa_db" }));
    let mut power = vec![given(say!("term-power"), entry, unit.lwa_db)];
    if unit.count != 1.0 {
        power.push(given(say!("term-count"), format!("10 lg {}", unit.count).into(), decibels(unit.count)));
    }
    if unit.enclosure_loss_db != 0.0 {
        power.push(given(say!("term-casing"), key_name("enclosure_loss_db"), -unit.enclosure_loss_db));
    }
    let on_time = given(say!("term-on-time"), format!("10 lg {}", unit.on_time).into(), decibels(unit.on_time));
    let (delta_l, reference) = match unit.delta_l_db {
        Some(delta_l) => (delta_l, Reference::Yoshinaga("eq. 1")),
        None => (ASSUMED_DELTA_L, Reference::Ours),
    };
    let to_la5 = Term::new(say!("term-la5"), "ΔL", delta_l, reference);

    let metric_terms = [(Metric::Laeq, (unit.on_time != 1.0).then_some(on_time)), (Metric::La5, Some(to_la5))];
    let mut emissions = Vec::new();
    for (metric, metric_term) in metric_terms {
        let model = model(setting, metric, unit.spectrum);
        for (terms, route) in routes_out(setting, &unit.position, unit.directivity.as_ref(), model) {
            let terms = power.iter().chain(&metric_term).chain(&terms).cloned().collect();
            emissions.push(Emission::new(&unit.id, metric, terms, route, formula(model)));
        }
    }
    emissions
}

pub fn traffic(setting: &Setting, traffic: &Item<Traffic>) -> Vec<Emission> {
    let Traffic { light_per_hour: light, heavy_per_hour: heavy, speed_kmh: speed, flow, .. } = traffic.value;
    let length = match &traffic.position {
        Position::Outside(Shape::Line { line, .. }) => Euclidean.length(line),
        Position::Outside(_) => 0.0,
        Position::Inside { tunnel, .. } => {
            setting.stage.tunnels.find(tunnel).map_or(0.0, |tunnel| tunnel.face_distance)
        }
    };
    let power = [
        Term::new(
            say!("term-road-power"),
            format!("L_W + 10 lg(N / (1000 × {speed})), N = {heavy} + {light}"),
            flow.power_per_metre(light, heavy, speed).0,
            Reference::Other("ASJ RTN-Model 2018"),
        ),
        Term::new(say!("term-road-length"), format!("10 lg {}", figure(length, 1)), decibels(length), Reference::Given),
    ];
    let model = model(setting, Metric::Laeq, None);
    let emission = |(terms, route): (Vec<Term>, Route)| Emission {
        inputs: vec![(flow.speeds(), speed)],
        ..Emission::new(&traffic.id, Metric::Laeq, [&power, &terms[..]].concat(), route, formula(model))
    };
    routes_out(setting, &traffic.position, None, model).into_iter().map(emission).collect()
}

/// The routes by which a source's power reaches the open, each with the terms from the power to the level at 1 m.
fn routes_out(
    setting: &Setting,
    position: &Position,
    directivity: Option<&Directivity>,
    model: PropagationModel,
) -> Vec<(Vec<Term>, Route)> {
    let mut routes = match position {
        Position::Outside(shape) => vec![(Vec::new(), Route::new(shape.clone(), model, directivity))],
        Position::Inside { tunnel, depth } => setting
            .stage
            .tunnels
            .find(tunnel)
            .map_or_else(Vec::new, |tunnel| inside::routes_out(setting, tunnel, *depth, model)),
    };
    let at_one_metre = match model.iso {
        None => Term::half_space(formula(model)),
        Some(_) => Term::new(say!("term-whole-space"), "-11", WHOLE_SPACE_DB, formula(model)),
    };
    for (terms, _) in &mut routes {
        terms.push(at_one_metre.clone());
    }
    routes
}
