//! One metric's level over a tile, gathered source by source: [`Metric::combine`] for fields.

use std::collections::{BTreeMap, HashMap};

use fearless_simd::prelude::*;
use ndarray::Array2;
use rayon::prelude::*;

use super::fields::Values;
use crate::digest::Digest;
use crate::engine::tuned::simd::{DB_PER_DOUBLING, LANES, at_the_widest, load, log2};
use crate::model::metric::Metric;
use crate::study::emission::Emission;

/// Levels are rounded to this, 0.002 dB, which halves the size of a compressed raster.
const STEP_DB: f32 = 1.0 / 512.0;
/// Cells that are summed together, few enough to stay in the processor's nearest cache.
const STRIP: usize = 4096;

pub struct Tally {
    metric: Metric,
    shape: (usize, usize),
    /// Each event's sum of energies, or of pressures.
    events: BTreeMap<usize, Vec<f32>>,
}

impl Tally {
    pub fn new(metric: Metric, shape: (usize, usize)) -> Self {
        Self { metric, shape, events: BTreeMap::new() }
    }

    /// Adds those of `emissions` that are of this metric. `fields` holds their factors.
    pub fn add(&mut self, emissions: &[Emission], fields: &HashMap<Digest, Values>) {
        let values = |digest: &Digest| fields[digest].as_slice().expect("fields are contiguous");
        let mut by_event: BTreeMap<usize, Vec<&Emission>> = BTreeMap::new();
        for emission in emissions.iter().filter(|emission| emission.metric == self.metric) {
            by_event.entry(emission.event).or_default().push(emission);
        }
        let pressures = self.metric.adds_pressures();
        for (event, emissions) in by_event {
            let sums = self.events.entry(event).or_insert_with(|| vec![0.0; self.shape.0 * self.shape.1]);
            let term = |emission: &&Emission| {
                let pattern = emission.route.pattern.as_ref().map(|pattern| values(&pattern.digest));
                let reflections = Some(&emission.route.reflections.digest).filter(|digest| fields.contains_key(digest));
                (
                    emission.level().energy().0 as f32,
                    values(&emission.route.transfer.digest),
                    pattern,
                    reflections.map(values),
                )
            };
            let terms: Vec<_> = emissions.iter().map(term).collect();
            sums.par_chunks_mut(STRIP).enumerate().for_each(|(strip, sums)| {
                for &(energy, transfer, pattern, reflections) in &terms {
                    let gains = pattern.map_or(&[1.0; STRIP][..], |pattern| &pattern[strip * STRIP..]);
                    let reflected = reflections.map_or(&[0.0; STRIP][..], |reflections| &reflections[strip * STRIP..]);
                    for (((sum, transfer), gain), reflected) in
                        sums.iter_mut().zip(&transfer[strip * STRIP..]).zip(gains).zip(reflected)
                    {
                        let arriving = energy * transfer * gain + energy * reflected;
                        *sum += if pressures { arriving.sqrt() } else { arriving };
                    }
                }
            });
        }
    }

    /// The levels in dB, and NaN at the cells `indoors`.
    pub fn levels(self, indoors: &[(usize, usize)]) -> Array2<f32> {
        let louder = |mut a: Vec<f32>, b: Vec<f32>| {
            for (a, b) in a.iter_mut().zip(b) {
                *a = a.max(b);
            }
            a
        };
        let mut values = self.events.into_values().reduce(louder).expect("a metric has an emission");
        let steps = DB_PER_DOUBLING / STEP_DB * if self.metric.adds_pressures() { 2.0 } else { 1.0 };
        values.par_chunks_mut(STRIP).for_each(|strip| at_the_widest!(simd => to_levels(simd, strip, steps)));
        let mut levels = Array2::from_shape_vec(self.shape, values).expect("one value a cell");
        for &cell in indoors {
            levels[cell] = f32::NAN;
        }
        levels
    }
}

#[inline(always)]
fn to_levels<S: Simd>(simd: S, values: &mut [f32], steps_per_doubling: f32) {
    let (rows, rest) = values.as_chunks_mut::<LANES>();
    let mut last = [1.0; LANES];
    last[..rest.len()].copy_from_slice(rest);
    for row in rows.iter_mut().chain([&mut last]) {
        *row = ((log2(load(simd, row)) * steps_per_doubling).round_ties_even() * STEP_DB).to_array();
    }
    rest.copy_from_slice(&last[..rest.len()]);
}
