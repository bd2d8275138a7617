//! The published figures for machines in the open and in tunnels.

use std::f64::consts::{FRAC_PI_2, PI};

use geo::Rect;

use super::{Figure, Section, Test, open_field, rows, spot};
use crate::acoustics::diffraction::Curve;
use crate::acoustics::fujimoto::{Bore, Model, Outline};
use crate::acoustics::level::{decibels, ratio};
use crate::acoustics::{spectrum, unit};
use crate::engine::Factor;
use crate::engine::transfer::{Law, Transfer};
use crate::site::Altitude;
use crate::site::shape::Shape;

pub fn sigmas() -> Section {
    let figure = |(work, la5, la95, measured, printed): (String, f64, f64, f64, f64)| {
        let test = if work == "dump trucks" { Test::Implied(7.29, 0.005) } else { Test::Within(0.005) };
        Figure::new(format!("{work} (measured {measured:.2})"), printed, unit::sigma(la5, la95), test)
    };
    Section {
        origin: "published",
        title: "Yoshinaga, table 2: σ from the 90 % range, dB",
        remark: "Eq. 2 follows from the normal distribution and was not fitted. The row for dump trucks is a misprint: \
                 its own levels give 7.29.",
        figures: rows(include_str!("../../../data/published/yoshinaga_table_2.csv")).into_iter().map(figure).collect(),
    }
}

pub fn point_source_errors() -> Section {
    const LONG_SIDE: f64 = 100.0;
    let error = |short_side: f64, distance: f64, angle: f64| {
        let outline =
            Rect::new((-LONG_SIDE / 2.0, -short_side / 2.0), (LONG_SIDE / 2.0, short_side / 2.0)).to_polygon().into();
        let area =
            Factor::Transfer(Transfer::new(Shape::Area { outline, altitude: Altitude::AboveGround(1.2) }, Law::WORKS));
        decibels(
            area.at(&open_field(), spot(distance * angle.cos(), distance * angle.sin()), None) * distance * distance,
        )
        .abs()
    };
    let figure = |(ratio, published, half_a_digit): (f64, f64, f64)| {
        let angles = (0..=6).map(|step| FRAC_PI_2 * f64::from(step) / 6.0);
        let errors = angles
            .flat_map(|angle| [1.0, 25.0, 50.0, 100.0].map(|short_side| error(short_side, ratio * LONG_SIDE, angle)));
        Figure::new(
            format!("at {ratio} times the long side"),
            published,
            errors.fold(0.0, f64::max),
            Test::Within(half_a_digit),
        )
    };
    Section {
        origin: "published",
        title: "Yoshinaga, section 2.2: the error of taking a rectangle for a point, dB",
        remark: "A calculation, with no data. Ours is the worst of all directions and of shapes from a square to a strip; \
                 the paper gives one digit. A strip seen end on exceeds its 1 dB.",
        figures: [(1.0, 1.0, 0.5), (1.5, 0.5, 0.05), (2.0, 0.3, 0.05)].map(figure).into(),
    }
}

pub fn diffraction() -> Section {
    let figure = |delta: f64| {
        let left: f64 =
            spectrum::bands().iter().map(|&(hz, share)| share * ratio(-Curve::Tone { hz }.attenuation(delta))).sum();
        Figure::new(format!("δ = {delta} m"), Curve::Works.attenuation(delta), -decibels(left), Test::Within(0.5))
    };
    Section {
        origin: "published",
        title: "Yoshinaga, eq. 8, beside Maekawa's chart summed over the spectrum of eq. 6, dB",
        remark: "Eq. 8 was fitted to this very sum. The paper gives no error for the fit; the tolerance is ours.",
        figures: [-0.05, -0.01, 0.0, 0.01, 0.1, 0.3, 1.0, 3.0, 10.0].map(figure).into(),
    }
}

pub fn tunnel_models() -> Section {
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
    let (round, images) = (PI * 25.0 / 2.0, [Model::Images, Model::DiffusionExact]);
    let rectangle = Outline::Rectangle { width: 8.5, height: 4.6 };
    let approximation = greatest(round, Outline::HalfRound, [Model::Diffusion, Model::DiffusionExact]);
    Section {
        origin: "published",
        title: "Fujimoto, section 3: the greatest difference between the models at the mouth, dB",
        remark: "A calculation, with no data. Our copy lacks the figure that gives its conditions, so we chose ones that give \
                 both figures: depths from 10 m to 1 km, and wall absorptions from 0.02 to 0.8. Deeper, the first \
                 grows to 2.0 dB; nearer the mouth, the second to 1.2 dB.",
        figures: vec![
            Figure::new(
                "eq. 1 and eq. 7, radius 5 m",
                1.8,
                greatest(round, Outline::HalfRound, images),
                Test::Within(0.05),
            ),
            Figure::new(
                "eq. 3 and eq. 7, 8.5 by 4.6 m",
                1.1,
                greatest(8.5 * 4.6, rectangle, images),
                Test::Within(0.05),
            ),
            Figure::new("eq. 8 and eq. 7 (not in the paper)", 2.4, approximation, Test::Within(0.05)),
        ],
    }
}
