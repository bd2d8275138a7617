//! The spot check: a few cells of the maps, computed again by the exact engine.
//!
//! The tests hold the two engines together on the sites that we thought of. This does so on the user's own.

use geo::Coord;

use crate::language::{Phrase, fixed, say};
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::site::grid::Grid;

/// The method allows 1 % of a map's cells to be out by more than the first, and 0.1 % by more than the second, dB.
const RARE_DB: f64 = 0.5;
const VERY_RARE_DB: f64 = 1.5;

/// One cell of one map, by both engines.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub stage: Id,
    pub metric: Metric,
    pub at: Coord,
    pub map_db: f64,
    pub exact_db: f64,
}

#[derive(Default)]
pub struct SpotCheck {
    pub comparisons: Vec<Comparison>,
}

impl Comparison {
    pub fn error_db(&self) -> f64 {
        (self.map_db - self.exact_db).abs()
    }
}

impl SpotCheck {
    pub fn worst(&self) -> Option<&Comparison> {
        self.comparisons.iter().max_by(|a, b| a.error_db().total_cmp(&b.error_db()))
    }

    pub fn mean_error_db(&self) -> Option<f64> {
        let sum = self.comparisons.iter().map(Comparison::error_db).reduce(|a, b| a + b)?;
        Some(sum / self.comparisons.len() as f64)
    }

    /// Whether the errors are such as a map within the method's tolerances is likely to show: none is very rare, and a
    /// rare one comes at one place alone or in at most a quarter of the comparisons (ours).
    pub fn agrees(&self) -> bool {
        let rare = Vec::from_iter(self.comparisons.iter().filter(|comparison| comparison.error_db() > RARE_DB));
        let are_common = rare.iter().any(|other| other.at != rare[0].at) && 4 * rare.len() > self.comparisons.len();
        !are_common && rare.iter().all(|comparison| comparison.error_db() <= VERY_RARE_DB)
    }

    /// The warning, if the engines disagree.
    pub fn warning(&self) -> Option<Phrase> {
        if self.agrees() {
            return None;
        }
        let Comparison { stage, metric, at, map_db, exact_db } = self.worst()?;
        Some(say!(
            "engines-disagree",
            stage,
            metric = metric.name(),
            easting = fixed(at.x, 1),
            northing = fixed(at.y, 1),
            map = fixed(*map_db, 1),
            exact = fixed(*exact_db, 1)
        ))
    }
}

/// The rows and columns of cells to check, without end. Any number of them in a row lie evenly over the grid, since they
/// follow Roberts's low-discrepancy sequence R₂.
pub fn cells(grid: Grid) -> impl Iterator<Item = (usize, usize)> {
    const PLASTIC_NUMBER: f64 = 1.324_717_957_244_746;
    let index = |step: f64, count: usize| ((0.5 + step).fract() * count as f64) as usize;
    (1..u32::MAX).map(f64::from).map(move |number| {
        (index(number / PLASTIC_NUMBER.powi(2), grid.rows), index(number / PLASTIC_NUMBER, grid.columns))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(errors_db: &[f64]) -> SpotCheck {
        let comparison = |(index, error_db): (usize, &f64)| Comparison {
            stage: "night".into(),
            metric: Metric::Laeq,
            at: Coord { x: index as f64, y: 7.0 },
            map_db: 50.0 + error_db,
            exact_db: 50.0,
        };
        SpotCheck { comparisons: errors_db.iter().enumerate().map(comparison).collect() }
    }

    #[test]
    fn a_large_error_or_many_small_ones_disagree() {
        for errors in [&[][..], &[0.1, -0.4], &[1.4], &[0.6, -0.6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]] {
            assert!(check(errors).warning().is_none(), "{errors:?}");
        }
        for errors in [&[0.0, 0.0, 0.0, 0.0, 0.0, -1.6][..], &[0.6, -0.6, 0.0]] {
            assert!(check(errors).warning().is_some(), "{errors:?}");
        }
    }

    #[test]
    fn the_warning_names_the_worst_cell() {
        let warning = check(&[2.0, 10.4, 0.0]).warning().unwrap().with_remedy().english();
        for part in ["laeq", "night", "60.4 dB", "50.0 dB", "1.0, 7.0", "--exact"] {
            assert!(warning.contains(part), "{warning}");
        }
    }

    #[test]
    fn sixteen_cells_reach_every_ninth_of_the_grid() {
        let grid = Grid::covering(geo::Rect::new((0.0, 0.0), (90.0, 30.0)), 1.0);
        let ninths = cells(grid).take(16).map(|(row, column)| (row / 10, column / 30));
        assert_eq!(std::collections::BTreeSet::from_iter(ninths).len(), 9);
    }
}
