//! Adaptive Gauss-Legendre quadrature along one axis of a source, which keeps the pieces that it used.

use crate::acoustics::losses::Losses;
use crate::site::Spot;

/// A part of a source small enough to be a point.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub spot: Spot,
    /// The piece's share of the source's power.
    pub share: f64,
    pub losses: Losses,
}

impl Piece {
    /// The piece's part of the transfer.
    pub fn energy(&self) -> f64 {
        self.share * self.losses.transfer()
    }
}

/// How far the midpoint rule may stray from the three-point rule, whose own error is several times smaller.
const TOLERANCE: f64 = 0.015;
const MOST_SPLITS: usize = 400;

/// An interval of the axis, with its integral and that integral's error estimate.
struct Interval {
    ends: (f64, f64),
    pieces: Vec<Piece>,
    energy: f64,
    error: f64,
}

/// Integrates `slice`, which gives the pieces at one abscissa, from the least to the greatest of `breaks`.
///
/// The integrand may jump at a break. No interval is wider than `widest`. The interval with the largest error estimate
/// is bisected until the estimates together are within [`TOLERANCE`] of the integral.
pub fn integrate(mut breaks: Vec<f64>, widest: f64, slice: impl Fn(f64) -> Vec<Piece>) -> Vec<Piece> {
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|a, b| *a - *b < 1e-9);
    let mut intervals = Vec::new();
    for span in breaks.windows(2) {
        let parts = ((span[1] - span[0]) / widest).ceil().max(1.0);
        let end = |part: usize| span[0] + (span[1] - span[0]) * part as f64 / parts;
        intervals.extend((0..parts as usize).map(|part| gauss_legendre((end(part), end(part + 1)), &slice)));
    }
    for _ in 0..MOST_SPLITS {
        let (energy, error) = intervals.iter().fold((0.0, 0.0), |sum, i| (sum.0 + i.energy, sum.1 + i.error));
        let worst = intervals.iter_mut().max_by(|a, b| a.error.total_cmp(&b.error));
        let worst = match worst {
            Some(worst) if error > TOLERANCE * energy => worst,
            _ => break,
        };
        let (start, end) = worst.ends;
        *worst = gauss_legendre((start, start.midpoint(end)), &slice);
        intervals.push(gauss_legendre((start.midpoint(end), end), &slice));
    }
    intervals.into_iter().flat_map(|interval| interval.pieces).collect()
}

/// The three-point Gauss-Legendre rule. Its difference from the midpoint rule is the error estimate.
fn gauss_legendre(ends: (f64, f64), slice: &impl Fn(f64) -> Vec<Piece>) -> Interval {
    let middle = ends.0.midpoint(ends.1);
    let width = ends.1 - ends.0;
    let reach = width * 0.15f64.sqrt();
    let mut pieces = Vec::new();
    let mut energy = 0.0;
    let mut midpoint_rule = 0.0;
    for (offset, weight) in [(-reach, 5.0 / 18.0), (0.0, 8.0 / 18.0), (reach, 5.0 / 18.0)] {
        let found = slice(middle + offset);
        let whole = width * found.iter().map(Piece::energy).sum::<f64>();
        energy += weight * whole;
        if offset == 0.0 {
            midpoint_rule = whole;
        }
        pieces.extend(found.into_iter().map(|piece| Piece { share: piece.share * weight * width, ..piece }));
    }
    Interval { ends, pieces, energy, error: (energy - midpoint_rule).abs() }
}
