//! A metric's colours. They darken steadily with the level, so they read in grey and with any colour vision.

use ndarray::Array2;

use crate::language::{Language, figure};
use crate::model::presentation::ContourLevels;

/// From the quietest to the loudest.
#[rustfmt::skip]
const STOPS: [[u8; 3]; 10] = [
    [255, 250, 205], [254, 232, 150], [254, 203, 100], [252, 166, 83], [244, 126, 88],
    [224, 86, 106], [190, 56, 128], [146, 36, 140], [98, 26, 132], [50, 18, 96],
];
const MOST_CLASSES: usize = 12;
/// The widest range that gets colours, dB.
const WIDEST: f64 = 50.0;

/// How much of the bands' colour covers the ground beneath.
pub const OPACITY: f64 = 0.72;
/// The limit's contour, and a receiver above its limit.
pub const LIMIT: &str = "#0645ad";
pub const EXCEEDED: &str = "#d0021b";

/// Classes of level. Each reaches from its edge to the next, the last has no end, and below the first there is no colour.
#[derive(Clone, Debug)]
pub struct Scale {
    pub edges: Vec<f64>,
}

#[derive(serde::Serialize)]
pub struct Class {
    pub least: f64,
    /// None for the last.
    pub most: Option<f64>,
    pub colour: String,
    pub label: String,
}

impl Scale {
    /// Edges among the contours' levels that leave out the quietest seventh of a map and reach below its lowest limit.
    pub fn fitted(map: &Array2<f32>, lowest_limit: Option<f64>, levels: &ContourLevels) -> Self {
        let interval = match levels {
            ContourLevels::Every(interval) => *interval,
            ContourLevels::At(levels) => {
                return Self { edges: levels.iter().copied().step_by(levels.len().div_ceil(MOST_CLASSES)).collect() };
            }
        };
        // An odd stride does not keep to a few columns.
        let mut sample: Vec<f32> =
            map.iter().step_by((map.len() / 100_000) | 1).copied().filter(|level| !level.is_nan()).collect();
        sample.sort_by(f32::total_cmp);
        let at = |share: f64| sample.get((sample.len() as f64 * share) as usize).map_or(0.0, |&level| f64::from(level));
        let top = at(0.998);
        let bottom = at(0.15).clamp(top - WIDEST, top - 15.0).min(lowest_limit.map_or(top, |limit| limit - 10.0));
        let counted = |step: f64| (bottom / step).round() as i64..=(top / step).floor() as i64;
        let steps = [1.0, 2.0, 4.0, 5.0, 10.0, 20.0, 40.0, 100.0].map(|multiple| multiple * interval);
        let step = steps.into_iter().find(|&step| counted(step).count() <= MOST_CLASSES).unwrap_or(steps[7]);
        let first = *counted(step).start().min(counted(step).end());
        Self { edges: (first..=*counted(step).end()).map(|count| (count as f64 * step * 1e6).round() / 1e6).collect() }
    }

    pub fn classes(&self, language: Language) -> Vec<Class> {
        let class = |(index, &least): (usize, &f64)| {
            let (most, from) = (self.edges.get(index + 1).copied(), figure(least, 2));
            let label = match most.map(|most| figure(most, 2)) {
                Some(to) => language.pick(format!("{from} – {to}"), format!("{from} 以上 {to} 未満")),
                None => language.pick(format!("{from} and over"), format!("{from} 以上")),
            };
            Class { least, most, colour: colour(index, self.edges.len()), label }
        };
        self.edges.iter().enumerate().map(class).collect()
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

    /// With the luminance weights of sRGB, and with rough ones for eyes without red or without green cones.
    #[test]
    fn every_class_is_darker_than_the_one_before() {
        for weights in [[0.2126, 0.7152, 0.0722], [0.10, 0.82, 0.08], [0.29, 0.65, 0.06]] {
            let lightness = |index: usize| {
                let channel = |c: usize| {
                    f64::from(u8::from_str_radix(&colour(index, MOST_CLASSES)[1 + 2 * c..3 + 2 * c], 16).unwrap())
                };
                116.0 * (0..3).map(|c| weights[c] * (channel(c) / 255.0).powf(2.2)).sum::<f64>().cbrt() - 16.0
            };
            assert!((1..MOST_CLASSES).all(|index| lightness(index) < lightness(index - 1) - 4.0), "{weights:?}");
        }
    }

    #[test]
    fn a_scale_reaches_below_the_lowest_limit() {
        let map = Array2::from_shape_fn((1, 400), |(_, column)| 60.0 + column as f32 / 10.0);
        assert_eq!(
            Scale::fitted(&map, Some(60.0), &ContourLevels::Every(5.0)).edges,
            [50., 55., 60., 65., 70., 75., 80., 85., 90., 95.]
        );
    }
}
