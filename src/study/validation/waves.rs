//! Wave calculations of a thin, rigid wall on hard ground, beside our side paths and reflections.

use geo::{Coord, LineString};

use super::{Basis, Figure, Test, Topic, field_with, open_field, rms, rows};
use crate::acoustics::level::decibels;
use crate::acoustics::octaves::OCTAVES;
use crate::acoustics::reflection::Absorption;
use crate::engine::Factor;
use crate::engine::reflections::Reflections;
use crate::engine::transfer::{PropagationModel, Transfer};
use crate::language::{Phrase, say};
use crate::site::Spot;
use crate::site::shape::Shape;
use crate::site::structures::{Barrier, Top};

const SOURCE_HEIGHT: f64 = 1.5;

/// One wave calculation. The wall runs from (0, -length / 2) to (0, length / 2).
#[derive(serde::Deserialize)]
struct Case {
    length: f64,
    height: f64,
    source_e: f64,
    source_n: f64,
    receiver_e: f64,
    receiver_n: f64,
    receiver_height: f64,
    /// The level without the wall less that with it.
    loss_db: f64,
}

impl Case {
    fn our_loss(&self, side_paths: bool) -> f64 {
        let line = LineString::from(vec![(0.0, -self.length / 2.0), (0.0, self.length / 2.0)]).into();
        let top = Top::Heights(vec![self.height]);
        let absorption = Some(Absorption([0.0; OCTAVES]));
        let site = field_with(&[Barrier { line, top, transmission_loss_db: None, absorption }], side_paths);
        let source = Spot { at: Coord { x: self.source_e, y: self.source_n }, height: SOURCE_HEIGHT };
        let receiver = Spot { at: Coord { x: self.receiver_e, y: self.receiver_n }, height: self.receiver_height };
        let transfer = Transfer::new(Shape::Point(source), PropagationModel::WORKS);
        let reflected = Reflections { transfer: transfer.clone(), pattern: None }.at(&site, receiver, None);
        let direct = |site| Factor::Transfer(transfer.clone()).at(site, receiver, None);
        decibels(direct(&open_field()) / (direct(&site) + reflected))
    }

    fn figure(&self, side_paths: bool) -> Figure {
        let Case { length, height, source_e, source_n, receiver_e, receiver_n, receiver_height, .. } = self;
        let name = format!(
            "{length} x {height} m, ({source_e}, {source_n}) to ({receiver_e}, {receiver_n}, {receiver_height})"
        );
        Figure::new(name, self.loss_db, self.our_loss(side_paths), Test::Shown)
    }
}

/// The rms of the differences, and the most by which ours is too quiet.
fn summary(figures: &[Figure], remark: Phrase, tests: [Test; 2]) -> [Figure; 2] {
    let quietest = figures.iter().map(|figure| figure.ours - figure.published).fold(0.0, f64::max);
    [
        Figure::new(say!("waves-rms", count = figures.len(), remark), 0.0, rms(figures), tests[0]),
        Figure::new(say!("waves-quietest", remark), 0.0, quietest, tests[1]),
    ]
    .map(|figure| figure.on(Basis::Waves))
}

pub fn screens() -> Topic {
    let cases: Vec<Case> = rows(include_str!("../../../data/waves/screens.csv"));
    let [mut figures, one_path] =
        [true, false].map(|side_paths| Vec::from_iter(cases.iter().map(|case| case.figure(side_paths))));
    figures.extend(summary(&figures, Phrase::NOTHING, [Test::Within(1.8), Test::Within(3.3)]));
    figures.extend(summary(&one_path, say!("waves-one-path"), [Test::Shown; 2]));
    Topic {
        title: say!("validate-screens"),
        origin: say!("calculated"),
        remark: say!("validate-screens.remark"),
        figures,
    }
}

pub fn reflectors() -> Topic {
    let cases: Vec<Case> = rows(include_str!("../../../data/waves/reflectors.csv"));
    let mut figures: Vec<Figure> = cases.iter().map(|case| case.figure(true)).collect();
    figures.extend(summary(&figures, Phrase::NOTHING, [Test::Within(0.8), Test::Shown]));
    Topic {
        title: say!("validate-reflectors"),
        origin: say!("calculated"),
        remark: say!("validate-reflectors.remark"),
        figures,
    }
}
