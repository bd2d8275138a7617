//! Which spots along a boundary may be its loudest, by levels that are good to some tenths of a decibel.

use crate::acoustics::level::Level;
use crate::site::Spot;
use crate::site::segment::length;

/// A local maximum lower than the highest by more than this is not tried, dB.
const RIVAL_DB: f64 = 1.0;
/// The most local maxima that are tried.
const MOST_RIVALS: usize = 6;
/// A local maximum is higher than this many spots on either side.
const CLEAR: usize = 2;

/// The spots at the highest local maxima of `levels`, and the spots that have no level.
pub fn local_maxima(spots: &[Spot], levels: &[Option<Level>]) -> Vec<Spot> {
    let db = |index: usize| levels[index].map_or(f64::NEG_INFINITY, |level| level.0);
    let is_a_maximum = |&index: &usize| {
        (index.saturating_sub(CLEAR)..spots.len().min(index + CLEAR + 1))
            .all(|other| (db(other), other) <= (db(index), index))
    };
    let mut found = Vec::from_iter((0..spots.len()).filter(is_a_maximum));
    found.sort_by(|&a, &b| db(b).total_cmp(&db(a)));
    let rivals = found.iter().copied().take(MOST_RIVALS).filter(|&index| db(index) >= db(found[0]) - RIVAL_DB);
    rivals.chain((0..spots.len()).filter(|&index| !db(index).is_finite())).map(|index| spots[index]).collect()
}

/// The spots next to `spot`, and itself, among `spots` that lie up to `step` apart.
pub fn beside(spots: &[Spot], spot: Spot, step: f64) -> Vec<Spot> {
    spots.iter().copied().filter(|other| length(other.at - spot.at) < 1.5 * step).collect()
}
