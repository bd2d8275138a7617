//! The published figures for tunnel blasts and open charges.

use super::{Basis, Figure, Test, Topic, open_field, rms, rows, spot};
use crate::acoustics::funatsu::Detonator;
use crate::acoustics::kobayashi::{Cover, Response};
use crate::error::Place;
use crate::language::{Phrase, say};
use crate::model::items::{Blast, Charge, Door, Item, LowFrequencyModel, NoiseModel, Tunnel};
use crate::model::metric::Metric;
use crate::study::emission::{Emission, blast, charge};

/// The level of some emissions' metric at a distance, on open ground.
fn level_at(emissions: impl IntoIterator<Item = Emission>, metric: Metric, distance: f64) -> f64 {
    let arriving = |e: Emission| {
        (e.event, e.level().energy() * e.route.transfer.factor.at(&open_field(), spot(distance, 0.0), None))
    };
    metric.combine(emissions.into_iter().filter(|emission| emission.metric == metric).map(arriving)).0
}

/// A round of 1 kg with the face at 1 m, so that the terms for both vanish.
fn round(area: f64, lf_model: LowFrequencyModel, door: Option<Door>) -> Vec<Emission> {
    let tunnel = Tunnel {
        portal: spot(0.0, 0.0).at,
        elevation: None,
        azimuth: 90.0,
        area,
        face_distance: 1.0,
        lined_length: 0.0,
        door,
        directivity: None,
        directivity_lf: None,
        baffled: true,
        bore: None,
    };
    let round = Blast {
        tunnel: "tunnel".into(),
        charge_kg: 1.0,
        noise_model: NoiseModel::Utsugi,
        simple_g: false,
        lf_model,
        detonator: Detonator::Decisecond,
        dominant_hz: 4.0,
        offsets_db: Vec::new(),
        sigmas_db: Vec::new(),
        rounds: None,
    };
    blast::emissions(&"round".into(), &round, &tunnel, 0)
}

pub fn koide() -> Topic {
    let figure = |(cut_kg, stoping, distance, _, measured): (f64, f64, f64, String, f64)| {
        let model = LowFrequencyModel::Koide { cut_kg, stoping_kg: (stoping > 0.0).then_some(stoping) };
        let ours = level_at(round(50.0, model, None), Metric::BlastLf, distance);
        Figure::new(say!("koide-shot", cut_kg, stoping, distance), measured, ours, Test::Shown)
    };
    let mut figures: Vec<Figure> =
        rows(include_str!("../../../data/published/koide_table_1.csv")).into_iter().map(figure).collect();
    figures.push(
        Figure::new(say!("koide-rms"), crate::acoustics::koide::SIGMA, rms(&figures), Test::Within(0.05))
            .on(Basis::Derived),
    );
    Topic { origin: say!("published"), title: say!("validate-koide"), remark: say!("validate-koide.remark"), figures }
}

pub fn utsugi() -> Topic {
    let figure = |(name, published, door): (Phrase, f64, Option<Door>)| {
        let ours = level_at(round(75.0, LowFrequencyModel::Funatsu, door), Metric::BlastLg, 1000.0) + 60.0;
        Figure::new(name, published, ours, Test::Within(0.05))
    };
    Topic {
        origin: say!("published"),
        title: say!("validate-utsugi"),
        remark: say!("validate-utsugi.remark"),
        figures: [
            (say!("open-mouth"), 157.3, None),
            (say!("with-a-door"), 164.3, Some(Door { loss_db: 0.0, loss_lf_db: 0.0 })),
        ]
        .map(figure)
        .into(),
    }
}

/// The level of some charges of one delay, each with its grams and its volume of sand. ΔL is -5 dB, as in table 3.
fn under_sand(charges: &[(f64, f64)], distance: f64) -> f64 {
    let emissions = |&(grams, volume): &(f64, f64)| {
        let value = Charge {
            spot: spot(0.0, 0.0),
            charge_kg: grams / 1000.0,
            cover: Cover::Volume(volume),
            delay: 1,
            response: Response::Impulse,
            response_db: Some(-5.0),
            dominant_hz: 63.0,
        };
        charge::emissions(&Item { id: "charge".into(), table: "charge".into(), place: Place::file("table 3"), value })
    };
    level_at(charges.iter().flat_map(emissions), Metric::ChargeLp, distance)
}

/// Case, peak, distance, the two charges' grams and sand, the measured level, and table 3's prediction.
type Peak = (u8, u8, f64, f64, f64, f64, f64, f64, f64);

fn peaks() -> Vec<Peak> {
    rows(include_str!("../../../data/published/kobayashi_table_2.csv"))
}

pub fn kobayashi_predictions() -> Topic {
    let single = |(grams, volume, distance, published): (f64, f64, f64, f64)| {
        Figure::new(
            format!("{grams} g, {volume} m³, {distance} m"),
            published,
            under_sand(&[(grams, volume)], distance),
            Test::Within(0.5),
        )
    };
    let pair = |(_, _, distance, a, sand_a, b, sand_b, _, published): Peak| {
        Figure::new(
            format!("{a} + {b} g, {distance} m"),
            published,
            under_sand(&[(a, sand_a), (b, sand_b)], distance),
            Test::Within(1.0),
        )
    };
    let mut figures: Vec<Figure> =
        rows(include_str!("../../../data/published/kobayashi_table_3.csv")).into_iter().map(single).collect();
    figures.extend(peaks().into_iter().filter(|peak| peak.1 == 1 || (peak.0, peak.1) == (3, 4)).map(pair));
    Topic {
        origin: say!("published"),
        title: say!("validate-kobayashi"),
        remark: say!("validate-kobayashi.remark"),
        figures,
    }
}

pub fn kobayashi_measurements() -> Topic {
    let figure = |&(case, peak, distance, a, sand_a, b, sand_b, measured, _): &Peak| {
        Figure::new(
            say!("kobayashi-case", case, peak, distance),
            measured,
            under_sand(&[(a, sand_a), (b, sand_b)], distance),
            Test::Shown,
        )
    };
    let peaks = peaks();
    let mut figures: Vec<Figure> = peaks.iter().map(figure).collect();
    let of_table_3: Vec<Figure> = peaks.iter().map(|peak| Figure::new("", peak.7, peak.8, Test::Shown)).collect();
    let largest = |figures: &[Figure]| {
        let kept = figures.iter().zip(&peaks).filter(|(_, peak)| peak.0 != 1);
        kept.map(|(figure, _)| (figure.ours - figure.published).abs()).fold(0.0, f64::max)
    };
    figures.extend([
        Figure::new(say!("kobayashi-rms"), rms(&of_table_3), rms(&figures), Test::Within(0.5)).on(Basis::Derived),
        Figure::new(say!("kobayashi-largest"), 4.0, largest(&figures), Test::Implied(largest(&of_table_3), 0.5)),
    ]);
    Topic {
        origin: say!("published"),
        title: say!("validate-demolitions"),
        remark: say!("validate-demolitions.remark"),
        figures,
    }
}
