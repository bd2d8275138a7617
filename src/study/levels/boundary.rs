//! The search for the loudest spot on each side of a boundary.
//!
//! The engine of the grid gives levels all along the line, and closer samples round the highest. The exact engine gives
//! the level at the spot that it finds. Where the two disagree there, the exact engine searches too, by hill climbing.

use super::receivers::{Compass, Kind, Receiver, ReceiverPoint, Side};
use super::scene::Scene;
use super::transfers::Transfers;
use crate::acoustics::level::Level;
use crate::engine::tuned::Accuracy;
use crate::site::Spot;
use crate::site::segment::length;
use crate::study::emission::Emission;

/// The engines agree at a spot if they differ by no more than this, dB.
const AGREEING_DB: f64 = 0.1;
/// A local maximum lower than the highest by more than this is not tried, dB.
const RIVAL_DB: f64 = 1.0;
/// The most local maxima that are tried.
const MOST_RIVALS: usize = 6;
/// A local maximum is higher than this many spots on either side.
const CLEAR: usize = 2;

/// A spot with its level.
type Sample = (Spot, Level);

/// The loudest spot of each side, for some emissions of one metric. A receiver that is no boundary has no sides.
pub fn loudest_spots(
    transfers: &mut Transfers,
    scene: &Scene,
    emissions: &[&Emission],
    receiver: &Receiver,
) -> Vec<(Compass, Sample)> {
    let Kind::Boundary(sides, step) = &receiver.kind else { return Vec::new() };
    let guesses = transfers.levels_along(scene, emissions, &receiver.spots, Accuracy::Close);
    let mut search = Search { transfers, scene, emissions, step: *step };
    let of_side = |side: &Side| {
        let spots = &receiver.spots[side.spots.clone()];
        let guesses = &guesses[side.spots.clone()];
        let top = search.confirmed(side, spots, guesses).unwrap_or_else(|| search.climbed(side, spots, guesses));
        (side.facing, top)
    };
    sides.iter().map(of_side).collect()
}

pub fn loudest(samples: impl IntoIterator<Item = Sample>) -> Option<Sample> {
    samples.into_iter().max_by(|a, b| a.1.0.total_cmp(&b.1.0))
}

struct Search<'a, 't> {
    transfers: &'a mut Transfers<'t>,
    scene: &'a Scene,
    emissions: &'a [&'a Emission],
    /// The distance between the even samples of the boundary.
    step: f64,
}

impl Search<'_, '_> {
    /// The spot of the highest guess, with its exact level; None if the guesses cannot be trusted. By ISO 9613-2 they never
    /// can, since the level has steps. Nor can they if the side passes through a building, where there are none.
    fn confirmed(&mut self, side: &Side, spots: &[Spot], guesses: &[Option<Level>]) -> Option<Sample> {
        if self.emissions.iter().any(|emission| emission.route.transfer().model.iso.is_some()) {
            return None;
        }
        let (best, _) = loudest(spots.iter().copied().zip(whole(guesses)?))?;
        let closer = side.closer_to(best, self.step);
        let guesses = self.transfers.levels_along(self.scene, self.emissions, &closer, Accuracy::Close);
        let top = loudest(closer.into_iter().zip(whole(&guesses)?))?;
        let exact = self.exactly(vec![top.0]);
        ((exact.1 - top.1).abs() <= AGREEING_DB).then_some(exact)
    }

    /// The loudest spot by the exact engine. The climb starts at the best of the guesses' local maxima, moves from spot to
    /// spot while the level rises, and ends with closer samples round the top.
    fn climbed(&mut self, side: &Side, spots: &[Spot], guesses: &[Option<Level>]) -> Sample {
        let mut best = self.exactly(local_maxima(spots, guesses));
        loop {
            let next = self.exactly(spots.iter().copied().filter(|&spot| self.is_beside(spot, best.0)).collect());
            if next.1.0 <= best.1.0 {
                return self.exactly([side.closer_to(best.0, self.step), vec![best.0]].concat());
            }
            best = next;
        }
    }

    /// The loudest of some spots, by the exact engine.
    fn exactly(&mut self, spots: Vec<Spot>) -> Sample {
        let points = Vec::from_iter(spots.iter().map(|&spot| ReceiverPoint { spot, facade: None }));
        let levels = self.transfers.levels(self.scene, self.emissions, &points);
        loudest(spots.into_iter().zip(levels)).expect("a side has a spot")
    }

    fn is_beside(&self, spot: Spot, other: Spot) -> bool {
        length(other.at - spot.at) < 1.5 * self.step
    }
}

/// The levels, if every spot has one.
fn whole(levels: &[Option<Level>]) -> Option<Vec<Level>> {
    levels.iter().copied().collect()
}

/// The spots at the highest local maxima of `levels`, and the spots that have no level.
fn local_maxima(spots: &[Spot], levels: &[Option<Level>]) -> Vec<Spot> {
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
