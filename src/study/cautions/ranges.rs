//! Warnings about inputs and distances beyond those that a model was measured at.

use std::collections::{BTreeMap, BTreeSet};

use crate::acoustics::range::Range;
use crate::language::{Phrase, figure, key_name, say, some_of};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::stage::Stage;
use crate::site::segment::length;
use crate::study::emission::Emission;

/// The values that lie outside a measured range, by range.
#[derive(Default)]
pub struct OutOfRange(BTreeMap<(&'static str, &'static str), Strays>);

/// A range, the sources that leave it, and their values.
type Strays = (Range, BTreeSet<Id>, Vec<f64>);

impl OutOfRange {
    pub fn note(&mut self, emission: &Emission) {
        for &(range, value) in emission.inputs.iter().filter(|(range, value)| !range.contains(*value)) {
            let (_, sources, values) =
                self.0.entry((range.author, range.key)).or_insert((range, BTreeSet::new(), Vec::new()));
            sources.insert(emission.source.clone());
            values.push(value);
        }
    }

    /// A warning for each range, with only the least and greatest value: a plan's answers are too many to list.
    pub fn spans(self) -> impl Iterator<Item = Phrase> {
        self.0.into_values().map(|(range, sources, values)| {
            let Range { author, key, .. } = range;
            let sources = some_of(&sources.into_iter().collect::<Vec<_>>());
            let ends = [values.iter().copied().reduce(f64::min), values.iter().copied().reduce(f64::max)];
            let mut ends: Vec<String> = ends.into_iter().flatten().map(|end| figure(end, 3)).collect();
            ends.dedup();
            let ends = ends.join(" - ");
            say!(
                "plan-extrapolates",
                key = key_name(key),
                author = Phrase::named("author", author),
                sources,
                range,
                ends
            )
        })
    }

    pub fn phrases(self) -> impl Iterator<Item = Phrase> {
        self.0.into_values().map(|(range, sources, mut values)| {
            values.sort_by(f64::total_cmp);
            let mut values: Vec<String> = values.into_iter().map(|value| figure(value, 3)).collect();
            values.dedup();
            let sources = some_of(&sources.into_iter().collect::<Vec<_>>());
            let values = some_of(&values);
            let Range { author, key, .. } = range;
            say!("extrapolated", key = key_name(key), author = Phrase::named("author", author), sources, values, range)
        })
    }
}

/// For each model with a measured range of distances: its sources' positions, and the receivers outside the range.
#[derive(Default)]
pub struct Reaches(BTreeMap<&'static str, (Range, Vec<geo::Coord>, BTreeSet<Id>)>);

impl Reaches {
    pub fn note(&mut self, stage: &Stage, emission: &Emission) {
        let Some(range) = emission.distances else { return };
        let (_, centres, receivers) = self.0.entry(range.author).or_insert((range, Vec::new(), BTreeSet::new()));
        let centre = emission.centre;
        if !centres.contains(&centre) {
            centres.push(centre);
        }
        receivers.extend(
            stage.receivers.iter().filter(|r| !range.contains(length(r.spot.at - centre))).map(|r| r.id.clone()),
        );
    }

    pub fn phrases(self, study: &Study) -> impl Iterator<Item = Phrase> {
        const SAMPLES: usize = 200;
        self.0.into_values().filter_map(|(range, centres, receivers)| {
            let place = |index: usize, count: usize| (index as f64 + 0.5) / SAMPLES as f64 * count as f64 - 0.5;
            let samples = (0..SAMPLES * SAMPLES).map(|n| {
                study.grid.position(place(n / SAMPLES, study.grid.rows), place(n % SAMPLES, study.grid.columns))
            });
            let nearest = |at| centres.iter().map(|&centre| length(centre - at)).fold(f64::INFINITY, f64::min);
            let share = (100.0 * samples.filter(|&at| nearest(at) > range.most).count() as f64
                / (SAMPLES * SAMPLES) as f64)
                .round();
            let author = Phrase::named("author", range.author);
            let most = range.most;
            let names = some_of(&receivers.iter().collect::<Vec<_>>());
            let beyond = say!("map-beyond", share, most, author);

            match (share > 0.0, receivers.is_empty()) {
                (false, true) => None,
                (true, true) => Some(beyond),
                (true, false) => Some(say!("map-and-receivers-beyond", beyond, range, names)),
                (false, false) => Some(say!("receivers-beyond", range, author, names)),
            }
        })
    }
}
