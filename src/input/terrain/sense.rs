//! Whether terrain makes sense: values that no ground has, and sources that disagree.

use std::collections::BTreeMap;

use ndarray::Array2;

use crate::error::Place;
use crate::input::files::Files;
use crate::language::{Phrase, say};

/// Zeros that border on ground this high, nearly all the way, are a rim and not the sea, m.
pub const CLIFF: f32 = 10.0;
/// Two sources disagree if they differ by more, m.
const DISAGREEMENT: f32 = 3.0;
/// The range of the geoid height: how far the ellipsoid lies below the sea's level in Japan, m.
const GEOID: std::ops::Range<f32> = 20.0..48.0;

/// Makes holes of values that mean no data although the file does not declare them. A rim of zeros becomes one only if
/// `has_company`, so that other terrain may show through.
pub fn mend(elevations: &mut Array2<f32>, place: &Place, has_company: bool, files: &mut Files) {
    let is_unearthly = |z: &f32| !z.is_nan() && !(-500.0..=9000.0).contains(z);
    if let Some(value) = elevations.iter().copied().find(is_unearthly) {
        files.warn(say!("wild-elevations", place, value));
        elevations.mapv_inplace(|z| if is_unearthly(&z) { f32::NAN } else { z });
    }
    if !has_a_rim(elevations) {
        return;
    }
    if has_company {
        elevations.mapv_inplace(|z| if z == 0.0 { f32::NAN } else { z });
        files.warn(say!("zeros-are-holes", place));
    } else {
        files.warn_first(say!("zeros-are-ground", place));
    }
}

/// Whether the zeros are a rim of no data: more than 95 % of their border is with ground above [`CLIFF`].
fn has_a_rim(elevations: &Array2<f32>) -> bool {
    let mut cliffs = 0usize;
    let mut shores = 0usize;
    if elevations.iter().any(|&z| z == 0.0) {
        let pairs = elevations.windows((1, 2)).into_iter().chain(elevations.windows((2, 1)));
        for (a, b) in pairs.filter_map(|pair| pair.first().copied().zip(pair.last().copied())) {
            let beside = if (a == 0.0) != (b == 0.0) { a + b } else { f32::NAN };
            cliffs += usize::from(beside > CLIFF);
            shores += usize::from(beside <= CLIFF);
        }
    }
    cliffs > 19 * shores
}

/// By how much one piece stands above another, where they overlap or meet. Pieces go by their numbers.
#[derive(Default)]
pub struct Differences(BTreeMap<(usize, usize), Vec<f32>>);

impl Differences {
    pub fn note(&mut self, (first, second): (usize, usize), above: f32) {
        if first != second && !above.is_nan() {
            let (pair, sign) = if first < second { ((first, second), 1.0) } else { ((second, first), -1.0) };
            self.0.entry(pair).or_default().push(sign * above);
        }
    }

    /// Notes the steps between neighbouring cells of different pieces, less the slope to either side.
    pub fn note_seams(&mut self, elevations: &Array2<f32>, owners: &Array2<u32>) {
        for (elevations, owners) in [(elevations.view(), owners.view()), (elevations.t(), owners.t())] {
            for (z, owner) in elevations.windows((1, 4)).into_iter().zip(owners.windows((1, 4))) {
                if owner[[0, 1]] != owner[[0, 2]] {
                    let slope = (z[[0, 0]] - z[[0, 1]] + z[[0, 2]] - z[[0, 3]]) / 2.0;
                    self.note((owner[[0, 1]] as usize, owner[[0, 2]] as usize), z[[0, 1]] - z[[0, 2]] - slope);
                }
            }
        }
    }

    pub fn warn(self, places: &[&Place], files: &mut Files) {
        let medians = self.0.into_iter().filter(|(_, all)| all.len() >= 4).map(|(pair, mut all)| {
            let middle = all.len() / 2;
            (pair, *all.select_nth_unstable_by(middle, f32::total_cmp).1)
        });
        for ((first, second), above) in medians.filter(|(_, above)| above.abs() > DISAGREEMENT).take(3) {
            let (high, low) =
                if above > 0.0 { (places[first], places[second]) } else { (places[second], places[first]) };
            let size = above.abs();
            let used = places[first];
            let cause = match GEOID.contains(&size) {
                true => say!("maybe-ellipsoidal"),
                false => Phrase::NOTHING,
            };
            files.warn_first(say!("terrains-disagree", high, size = format!("{size:.1}"), low, cause, used));
        }
    }
}
