//! Holding the functions on lanes to their plain twins.
//!
//! The test of one formula stands beside it, and draws its inputs from [`Samples`]. The searches that need a whole site
//! are compared path by path in [`whole_paths`].

mod whole_paths;

use std::ops::Range;

use fearless_simd::prelude::*;
use geo::{Coord, Line};
use proptest::test_runner::{RngAlgorithm, TestRng};
use rand::RngExt;

use super::sight::Sight;
use super::simd::{LANES, Lanes, Row, load};
use crate::acoustics::diffraction::SightLine;

/// How many packets of eight each test draws.
pub const PACKETS: usize = 300;

/// Seeded random inputs.
pub struct Samples(TestRng);

/// One instruction set is enough here, since `tests/program/engines.rs` shows that all give the same bits.
pub fn simd() -> impl Simd {
    let level = fearless_simd::Level::baseline();
    #[cfg(target_arch = "aarch64")]
    return level.as_neon().unwrap();
    #[cfg(target_arch = "x86_64")]
    return level.as_sse2().unwrap();
}

impl Samples {
    pub fn new() -> Self {
        Self(TestRng::deterministic_rng(RngAlgorithm::ChaCha))
    }

    /// A number that `f32` holds exactly.
    pub fn number(&mut self, range: Range<f32>) -> f64 {
        self.0.random_range(range).into()
    }

    pub fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.0.random_range(0..options.len())]
    }

    /// A place within `reach` of the origin each way.
    pub fn place(&mut self, reach: f32) -> Coord {
        Coord { x: self.number(-reach..reach), y: self.number(-reach..reach) }
    }

    pub fn lanes<S: Simd>(&mut self, simd: S, range: Range<f32>) -> Lanes<S> {
        let row: Row = std::array::from_fn(|_| self.0.random_range(range.clone()));
        load(simd, &row)
    }

    /// Sight lines from the origin, from a few metres to a few kilometres long, with their twins.
    pub fn sight<S: Simd>(&mut self, simd: S) -> (Sight<S>, [SightLine; LANES]) {
        let reach = self.one_of(&[20.0, 200.0, 2000.0]);
        let heights = [(); 2].map(|()| self.one_of(&[0.0, 0.3, 1.2, 2.0, 4.5, 8.0, 15.0, 30.0]));
        let east = self.lanes(simd, -reach..reach);
        let north = self.lanes(simd, 0.2 * reach..reach);
        let sight = Sight::new(east, north, self.lanes(simd, -0.1 * reach..0.1 * reach), heights.into());
        let twin = |lane| SightLine::new(at(east, lane).hypot(at(north, lane)), 0.0, at(sight.climb, lane));
        (sight, std::array::from_fn(twin))
    }
}

pub fn at<S: Simd>(lanes: Lanes<S>, lane: usize) -> f64 {
    lanes[lane].into()
}

/// One lane's sight line in plan.
pub fn plan<S: Simd>(sight: &Sight<S>, lane: usize) -> Line {
    Line::new((0.0, 0.0), (at(sight.east, lane), at(sight.north, lane)))
}

/// The heights of source and receiver.
pub fn heights<S: Simd>(sight: &Sight<S>) -> (f64, f64) {
    (sight.heights.0.into(), sight.heights.1.into())
}

/// Asserts that each lane lies within `tolerance` of what the plain twin gives for it.
#[track_caller]
pub fn assert_twins<S: Simd>(found: Lanes<S>, tolerance: f64, twin: impl Fn(usize) -> f64) {
    for lane in 0..LANES {
        let (found, expected) = (at(found, lane), twin(lane));
        assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
    }
}
