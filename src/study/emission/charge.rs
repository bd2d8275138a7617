//! Open charges under sand.

use super::{Emission, Reference, Route, Term};
use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::kobayashi::{self, Cover};
use crate::engine::transfer::PropagationModel;
use crate::language::{figure, say};
use crate::model::items::{Charge, Item};
use crate::model::metric::Metric;
use crate::site::shape::Shape;

pub fn emissions(charge: &Item<Charge>) -> [Emission; 2] {
    let cover = charge.cover;
    let grams = 1000.0 * charge.charge_kg;
    let (sand, equation) = match cover {
        Cover::Thickness(thickness) => (format!("44.2 lg {thickness} + 89"), "eq. 8"),
        Cover::Volume(volume) => (format!("14.7 lg {volume} + 100"), "eq. 10"),
    };
    let working = format!("18.4 lg {} - {sand}", figure(grams, 3));
    let (response_db, reference) = match charge.response_db {
        Some(given) => (given, Reference::Given),
        None => (cover.response_db(charge.response), Reference::Kobayashi("table 1")),
    };
    let thickness = format!("R = {}", figure(cover.thickness(), 3));
    let terms = [
        Term::new(say!("term-sand"), working, cover.level(grams).0, Reference::Kobayashi(equation)),
        Term::new(say!("term-response"), format!("ΔL, {thickness}"), response_db, reference),
        Term::new(say!("term-a-weighting"), thickness, cover.a_weighting(), Reference::Kobayashi("section 3.3")),
    ];
    let route = Route::new(
        Shape::Point(charge.spot),
        PropagationModel::impulse(DiffractionCurve::Tone { hz: charge.dominant_hz }),
        None,
    );
    [(Metric::ChargeLp, &terms[..2]), (Metric::ChargeLa, &terms[..])].map(|(metric, terms)| Emission {
        event: charge.delay,
        inputs: vec![(kobayashi::CHARGES, charge.charge_kg), (kobayashi::THICKNESSES, cover.thickness())],
        distances: Some(kobayashi::DISTANCES),
        ..Emission::new(&charge.id, metric, terms.to_vec(), route.clone(), Reference::Kobayashi(equation))
    })
}
