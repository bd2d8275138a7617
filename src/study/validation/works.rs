//! The published figures for machines in the open and in tunnels.

use std::f64::consts::{FRAC_PI_2, PI};

use geo::Rect;

use super::{Basis, Figure, Test, Topic, open_field, rows, spot};
use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::fujimoto::{Bore, Model, Outline};
use crate::acoustics::level::{decibels, ratio};
use crate::acoustics::{spectrum, unit};
use crate::engine::Factor;
use crate::engine::transfer::{PropagationModel, Transfer};
use crate::language::{Phrase, say};
use crate::site::Altitude;
use crate::site::shape::Shape;

pub fn sigmas() -> Topic {
    let figure = |(work, la5, la95, measured, printed): (String, f64, f64, f64, f64)| {
        let test = if work == "dump trucks" { Test::Implied(7.29, 0.005) } else { Test::Within(0.005) };
        Figure::new(
            say!("sigma-row", work = Phrase::named("work", &work), measured = format!("{measured:.2}")),
            printed,
            unit::sigma(la5, la95),
            test,
        )
    };
    Topic {
        origin: say!("published"),
        title: say!("validate-sigmas"),
        remark: say!("validate-sigmas.remark"),
        figures: rows(include_str!("../../../data/published/yoshinaga_table_2.csv")).into_iter().map(figure).collect(),
    }
}

pub fn point_source_errors() -> Topic {
    const LONG_SIDE: f64 = 100.0;
    let error = |short_side: f64, distance: f64, angle: f64| {
        let outline =
            Rect::new((-LONG_SIDE / 2.0, -short_side / 2.0), (LONG_SIDE / 2.0, short_side / 2.0)).to_polygon().into();
        let area = Factor::Transfer(Transfer::new(
            Shape::Area { outline, altitude: Altitude::AboveGround(1.2) },
            PropagationModel::WORKS,
        ));
        decibels(
            area.at(&open_field(), spot(distance * angle.cos(), distance * angle.sin()), None) * distance * distance,
        )
        .abs()
    };
    let figure = |(ratio, published, half_a_digit): (f64, f64, f64)| {
        let angles = (0..=6).map(|step| FRAC_PI_2 * f64::from(step) / 6.0);
        let errors = angles
            .flat_map(|angle| [1.0, 25.0, 50.0, 100.0].map(|short_side| error(short_side, ratio * LONG_SIDE, angle)));
        Figure::new(say!("at-times-the-side", ratio), published, errors.fold(0.0, f64::max), Test::Within(half_a_digit))
    };
    Topic {
        origin: say!("published"),
        title: say!("validate-point"),
        remark: say!("validate-point.remark"),
        figures: [(1.0, 1.0, 0.5), (1.5, 0.5, 0.05), (2.0, 0.3, 0.05)].map(figure).into(),
    }
}

pub fn diffraction() -> Topic {
    let figure = |delta: f64| {
        let left: f64 = spectrum::bands()
            .iter()
            .map(|&(hz, share)| share * ratio(-DiffractionCurve::Tone { hz }.attenuation(delta)))
            .sum();
        Figure::new(
            format!("δ = {delta} m"),
            DiffractionCurve::Works.attenuation(delta),
            -decibels(left),
            Test::Within(0.5),
        )
        .on(Basis::Derived)
    };
    Topic {
        origin: say!("equation-8"),
        title: say!("validate-diffraction"),
        remark: say!("validate-diffraction.remark"),
        figures: [-0.05, -0.01, 0.0, 0.01, 0.1, 0.3, 1.0, 3.0, 10.0].map(figure).into(),
    }
}

/// The measurements of sheet piling in Yoshinaga's table 9. It gives neither distances nor ground. So the source gets the
/// paper's own prediction at the boundary, and the house lies as much farther as the paper's fall without ground implies.
pub fn sheet_piling() -> Topic {
    const PREDICTED_AT_THE_BOUNDARY: f64 = 75.4;
    const DELTA_L: f64 = 6.0;
    const FALL_WITHOUT_GROUND: f64 = 10.6;
    /// The distance to the boundary, m. Any distance gives the same result on hard ground.
    const BOUNDARY: f64 = 10.0;
    let source = Factor::Transfer(Transfer::new(Shape::Point(spot(0.0, 0.0)), PropagationModel::WORKS));
    let [near, far] = [1.0, ratio(FALL_WITHOUT_GROUND).sqrt()]
        .map(|times| source.at(&open_field(), spot(BOUNDARY * times, 0.0), None));
    let boundary = PREDICTED_AT_THE_BOUNDARY;
    let house = PREDICTED_AT_THE_BOUNDARY + decibels(far / near);
    let figure = |(metric, [at_the_boundary, at_the_house], step): (&str, [f64; 2], f64)| {
        [
            (say!("piling-boundary", metric), at_the_boundary, boundary + step),
            (say!("piling-house", metric), at_the_house, house + step),
            (say!("piling-fall", metric), at_the_house - at_the_boundary, house - boundary),
        ]
        .map(|(name, measured, ours)| Figure::new(name, measured, ours, Test::Shown))
    };
    Topic {
        origin: say!("validate-measured"),
        title: say!("validate-piling"),
        remark: say!("validate-piling.remark"),
        figures: [("LA5", [79.5, 64.7], DELTA_L), ("LAeff", [72.1, 58.5], 0.0)].into_iter().flat_map(figure).collect(),
    }
}

pub fn tunnel_models() -> Topic {
    let greatest = |area: f64, outline: Outline, [first, second]: [Model; 2]| {
        let difference = |walls: f64, depth: f64| {
            let unit = Bore { model: first, area, outline, absorption: 1.0, floor_absorption: 0.0 };
            let share =
                |model| Bore { model, absorption: walls / unit.wall_absorption(), ..unit }.share_at_mouth(depth, None);
            decibels(share(first) / share(second)).abs()
        };
        let depths = (20..=60).map(|step| 10f64.powf(f64::from(step) / 20.0));
        depths
            .flat_map(|depth| [0.02, 0.05, 0.1, 0.2, 0.4, 0.8].map(|walls| difference(walls, depth)))
            .fold(0.0, f64::max)
    };
    let round = PI * 25.0 / 2.0;
    let images = [Model::Images, Model::DiffusionExact];
    let rectangle = Outline::Rectangle { width: 8.5, height: 4.6 };
    let approximation = greatest(round, Outline::HalfRound, [Model::Diffusion, Model::DiffusionExact]);
    Topic {
        origin: say!("published"),
        title: say!("validate-tunnel"),
        remark: say!("validate-tunnel.remark"),
        figures: vec![
            Figure::new(say!("tunnel-round"), 1.8, greatest(round, Outline::HalfRound, images), Test::Within(0.05))
                .on(Basis::OnOurRange),
            Figure::new(say!("tunnel-square"), 1.1, greatest(8.5 * 4.6, rectangle, images), Test::Within(0.05))
                .on(Basis::OnOurRange),
            Figure::new(say!("tunnel-approximation"), 2.4, approximation, Test::Within(0.05)).on(Basis::Derived),
        ],
    }
}
