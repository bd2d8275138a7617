//! A metric's colours. They darken steadily with the level, so they read in grey and with any colour vision.

use crate::language::{Language, figure, say};
use crate::model::metric::Metric;
use crate::model::presentation::{ContourLevels, MOST_COLOURS, Presentation};

/// The colour ramp, from the quietest to the loudest.
#[rustfmt::skip]
const STOPS: [[u8; 3]; 10] = [
    [255, 250, 205], [254, 232, 150], [254, 203, 100], [252, 166, 83], [244, 126, 88],
    [224, 86, 106], [190, 56, 128], [146, 36, 140], [98, 26, 132], [50, 18, 96],
];
/// The width of a class, dB.
const STEP: f64 = 5.0;
/// The colours of a change, from the least gain or loss to the greatest, and the decibels at which they begin.
const GAINS: [(f64, &str); 6] =
    [(1.0, "#d9f0d3"), (3.0, "#a6dba0"), (5.0, "#5aae9f"), (10.0, "#3288bd"), (15.0, "#2156a5"), (20.0, "#14286b")];
const LOSSES: [(f64, &str); 2] = [(1.0, "#f4a582"), (3.0, "#b2182b")];
/// How far the edges of a change's classes are moved towards zero, dB. A door changes every cell by the same round
/// figure, which must fall in one class whatever its last bits.
const SLACK: f64 = 0.005;
const BELOW_ALL: f64 = -500.0;

/// How much of the bands' colour covers the ground beneath.
pub const OPACITY: f64 = 0.72;
/// The colours of the limit's contour, and of a receiver above its limit.
pub const LIMIT: &str = "#0645ad";
pub const EXCEEDED: &str = "#d0021b";

/// Classes of level. Each reaches from its edge to the next, the last has no end, and below the first there is no
/// colour.
#[derive(Clone, Debug)]
pub struct Scale {
    pub edges: Vec<f64>,
    colours: Vec<String>,
}

#[derive(serde::Serialize)]
pub struct Class {
    pub least: f64,
    /// The upper edge; None for the last class.
    pub most: Option<f64>,
    pub colour: String,
    pub label: String,
}

impl Scale {
    /// The scale of a metric. It is the same in every run, unless the scenario gives its own edges.
    pub fn of(metric: Metric, presentation: &Presentation) -> Self {
        let edges: Vec<f64> = match (presentation.colours.get(&metric), &presentation.levels) {
            (Some(edges), _) => edges.clone(),
            (None, ContourLevels::At(levels)) => {
                levels.iter().copied().step_by(levels.len().div_ceil(MOST_COLOURS)).collect()
            }
            (None, ContourLevels::Every(_)) => {
                (0..MOST_COLOURS).map(|class| quietest(metric) + STEP * class as f64).collect()
            }
        };
        Self { colours: (0..edges.len()).map(|index| colour(index, edges.len())).collect(), edges }
    }

    /// The scale of a reduction, where a gain (a quieter level) is positive.
    pub fn of_reductions() -> Self {
        Self::of_changes(&LOSSES, &GAINS)
    }

    /// The scale of a difference of levels, where a gain (a quieter level) is negative.
    pub fn of_differences() -> Self {
        Self::of_changes(&GAINS, &LOSSES)
    }

    fn of_changes(below: &[(f64, &str)], above: &[(f64, &str)]) -> Self {
        let edges = below.iter().rev().map(|(db, _)| SLACK - db).chain(above.iter().map(|(db, _)| db - SLACK));
        let colours = below.iter().rev().chain(&[(0.0, "#ffffff")]).chain(above).map(|(_, colour)| colour.to_string());
        Self { edges: [BELOW_ALL].into_iter().chain(edges).collect(), colours: colours.collect() }
    }

    /// Whether this is a scale of reductions or differences, in which every value has a class.
    pub fn is_of_changes(&self) -> bool {
        self.edges[0] == BELOW_ALL
    }

    /// An edge as it is written on a map.
    pub fn name(&self, edge: f64) -> String {
        figure(edge, if self.is_of_changes() { 1 } else { 2 }).replace('-', "−")
    }

    pub fn classes(&self, language: Language) -> Vec<Class> {
        let class = |(index, &least): (usize, &f64)| {
            let most = self.edges.get(index + 1).copied();
            let from = self.name(least);
            let label = match most.map(|most| self.name(most)) {
                Some(to) if least == BELOW_ALL => say!("class-under", to),
                Some(to) => say!("class-between", from, to),
                None => say!("class-over", from),
            };
            Class { least, most, colour: self.colours[index].clone(), label: label.get(language) }
        };
        self.edges.iter().enumerate().map(class).collect()
    }
}

/// Where a metric's colours begin, dB. We chose them so that each scale holds the usual limits by day and by night.
fn quietest(metric: Metric) -> f64 {
    match metric {
        Metric::Laeq => 30.0,
        Metric::La5 => 40.0,
        Metric::BlastLae | Metric::BlastLamax | Metric::ChargeLa => 55.0,
        Metric::ChargeLp => 65.0,
        Metric::BlastLg | Metric::BlastLf => 80.0,
    }
}

/// The colour of one of `count` classes, as `#rrggbb`.
pub fn colour(index: usize, count: usize) -> String {
    let place = index as f64 / (count.max(4) - 1) as f64 * (STOPS.len() - 1) as f64;
    let stop = (place as usize).min(STOPS.len() - 2);
    let channel = |c: usize| {
        f64::from(STOPS[stop][c]) + (f64::from(STOPS[stop + 1][c]) - f64::from(STOPS[stop][c])) * (place - stop as f64)
    };
    let [red, green, blue] = [0, 1, 2].map(|c| channel(c).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks with the luminance weights of sRGB, and with rough ones for eyes without red or without green cones.
    #[test]
    fn every_class_is_darker_than_the_one_before() {
        for weights in [[0.2126, 0.7152, 0.0722], [0.10, 0.82, 0.08], [0.29, 0.65, 0.06]] {
            let lightness = |index: usize| {
                let channel = |c: usize| {
                    f64::from(u8::from_str_radix(&colour(index, MOST_COLOURS)[1 + 2 * c..3 + 2 * c], 16).unwrap())
                };
                116.0 * (0..3).map(|c| weights[c] * (channel(c) / 255.0).powf(2.2)).sum::<f64>().cbrt() - 16.0
            };
            assert!((1..MOST_COLOURS).all(|index| lightness(index) < lightness(index - 1) - 4.0), "{weights:?}");
        }
    }

    #[test]
    fn a_gain_has_one_colour_whichever_way_it_is_counted() {
        let colour = |scale: Scale, db: f64| scale.colours[scale.edges.partition_point(|&edge| edge <= db) - 1].clone();
        for gain in [-30.0, -3.0, -1.0, 0.0, 1.0, 4.0, 19.998, 20.002, 60.0] {
            assert_eq!(colour(Scale::of_reductions(), gain), colour(Scale::of_differences(), -gain), "{gain}");
        }
        assert_eq!(colour(Scale::of_reductions(), 19.998), colour(Scale::of_reductions(), 20.002));
    }
}
