//! The papers' published figures, and wave calculations, beside our own, computed with the code that makes the maps.
//!
//! [`sections`] lists the [`Topic`]s: [`blasting`] has those on blasts and open charges, [`works`] those on machines,
//! and [`waves`] those on side paths and reflections.

mod blasting;
mod waves;
mod works;

use std::sync::Arc;

use geo::Coord;
use serde::de::DeserializeOwned;

use crate::acoustics::ground::GroundClass;
use crate::language::Phrase;
use crate::site::cover::Cover;
use crate::site::obstacles::Obstacles;
use crate::site::structures::Barrier;
use crate::site::terrain::Terrain;
use crate::site::{Site, Spot};

/// The figures of one table or claim.
pub struct Topic {
    pub title: Phrase,
    /// What to call the figures that ours stand beside.
    pub origin: Phrase,
    /// What kind of evidence it is, and what to make of any disagreement.
    pub remark: Phrase,
    pub figures: Vec<Figure>,
}

pub struct Figure {
    pub name: Phrase,
    pub published: f64,
    pub ours: f64,
    pub test: Test,
    pub basis: Basis,
}

/// The origin of the figure that ours is compared with.
#[derive(Clone, Copy, PartialEq)]
pub enum Basis {
    Printed,
    /// The paper prints the figure, but not the range over which it holds; the range is ours.
    OnOurRange,
    /// We worked it out from a paper's formulas or tables.
    Derived,
    Waves,
    Standard,
}

#[derive(Clone, Copy)]
pub enum Test {
    /// Ours lies within this of the published figure.
    Within(f64),
    /// The paper contradicts itself. Ours lies within the second number of the first, which its other figures imply.
    Implied(f64, f64),
    /// A measurement or a single case, which is shown and counts only in its section's summary.
    Shown,
}

impl Figure {
    pub fn new(name: impl Into<Phrase>, published: f64, ours: f64, test: Test) -> Self {
        Self { name: name.into(), published, ours, test, basis: Basis::Printed }
    }

    pub fn on(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    pub fn holds(&self) -> bool {
        match self.test {
            Test::Within(tolerance) => (self.ours - self.published).abs() <= tolerance,
            Test::Implied(implied, tolerance) => (self.ours - implied).abs() <= tolerance,
            Test::Shown => self.ours.is_finite(),
        }
    }
}

pub fn sections() -> Vec<Topic> {
    vec![
        blasting::koide(),
        blasting::utsugi(),
        blasting::kobayashi_predictions(),
        blasting::kobayashi_measurements(),
        works::sigmas(),
        works::point_source_errors(),
        works::diffraction(),
        works::sheet_piling(),
        works::tunnel_models(),
        waves::screens(),
        waves::reflectors(),
    ]
}

/// The rows of a table in `data`.
pub fn rows<T: DeserializeOwned>(table: &str) -> Vec<T> {
    csv::Reader::from_reader(table.as_bytes())
        .deserialize()
        .map(|row| row.expect("the built-in tables are sound"))
        .collect()
}

/// A site of level, hard, empty ground.
fn open_field() -> Site {
    field_with(&[], false)
}

/// A site of level, hard ground with some barriers on it.
fn field_with(barriers: &[Barrier], side_paths: bool) -> Site {
    let terrain = Arc::new(Terrain::default());
    let id = "wall".into();
    let obstacles =
        Obstacles::new(&terrain, barriers.iter().map(|barrier| (&id, barrier)), std::iter::empty(), side_paths);
    Site::new(terrain, Cover::new(GroundClass::Paved.into(), &[]), obstacles, None, 25.0, side_paths)
}

fn spot(x: f64, y: f64) -> Spot {
    Spot { at: Coord { x, y }, height: 1.2 }
}

fn rms(figures: &[Figure]) -> f64 {
    (figures.iter().map(|figure| (figure.ours - figure.published).powi(2)).sum::<f64>() / figures.len() as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_outside_its_tolerance_fails() {
        let holds = |ours, test| Figure::new("", 10.0, ours, test).holds();
        assert!(
            holds(10.4, Test::Within(0.5)) && !holds(10.6, Test::Within(0.5)) && !holds(f64::NAN, Test::Within(0.5))
        );
        assert!(holds(12.0, Test::Implied(12.0, 0.1)) && !holds(10.0, Test::Implied(12.0, 0.1)));
    }
}
