//! Each set of sources against its own limits, where machines and haul traffic, say, have different standards.

use std::collections::{BTreeMap, HashMap};

use super::verdict::severity;
use crate::model::Study;
use crate::model::period::rank;
use crate::study::levels::reading::Reading;

/// For each receiver, metric, period and set of judged sources, the reading with the least margin. Empty unless some limit
/// on that metric names its sources.
pub fn least_margins(study: &Study, readings: &[Reading]) -> Vec<Reading> {
    let periods = HashMap::<_, _>::from_iter(study.stages.iter().map(|stage| (&stage.id, stage.periods())));
    let mut metrics = Vec::from_iter(readings.iter().flat_map(|reading| &reading.parts).map(|part| part.metric));
    metrics.sort();
    metrics.dedup();
    let mut order = HashMap::new();
    let mut worst = BTreeMap::new();
    for whole in readings.iter().filter(|reading| metrics.contains(&reading.metric)) {
        let count = order.len();
        let number = *order.entry(&whole.receiver).or_insert(count);
        for &period in &periods[&whole.stage] {
            for reading in whole.during(period).by_sources() {
                let key = (number, reading.metric, rank(period), reading.sources());
                if worst.get(&key).is_none_or(|known| severity(&reading) > severity(known)) {
                    worst.insert(key, reading);
                }
            }
        }
    }
    worst.into_values().collect()
}
