//! Whether a side path stays above the ground. Its plain twin is [`crate::engine::exact::over_the_top::clears_the_ground`].

use fearless_simd::prelude::*;
use geo::{Coord, Line};

use crate::acoustics::iso::LEAST_CLEARANCE;
use crate::engine::diffraction::lateral_hull::{LateralHull, Plane};
use crate::engine::tuned::simd::{LANES, Lanes, splat};
use crate::engine::tuned::terrain::patches::Patches;
use crate::site::terrain::Terrain;

/// A leg that comes this near to the ground at a sample may touch it between two, m.
const NEAR: f32 = 0.5;

#[derive(Clone, Copy)]
pub struct Ground<'a> {
    /// None for flat ground.
    pub patches: Option<&'a Patches>,
    pub terrain: &'a Terrain,
}

impl Ground<'_> {
    #[inline(always)]
    pub fn is_below<S: Simd>(self, simd: S, plane: &Plane, hull: &LateralHull) -> bool {
        let Some(patches) = self.patches else {
            return !hull.legs().any(|leg| self.is_above(plane, leg.end));
        };
        for leg in hull.legs() {
            if Profile::new(patches, plane, leg).meets_its_leg(simd) {
                return false;
            }
        }
        self.terrain.earthworks().is_empty() || !hull.legs().any(|leg| self.meets_at_a_crease(plane, leg))
    }

    /// The patches cannot hold the edge of a pad.
    fn meets_at_a_crease(self, plane: &Plane, leg: Line) -> bool {
        let mut places = self.terrain.creases().crossings(leg).map(|t| leg.start + leg.delta() * t);
        places.any(|at| self.is_above(plane, at))
    }

    fn is_above(self, plane: &Plane, at: Coord) -> bool {
        self.terrain.elevation(at) - plane.elevation(at) > LEAST_CLEARANCE
    }
}

/// The ground along one leg.
struct Profile<'a> {
    patches: &'a Patches,
    /// The row and column at which the leg starts, and how many of each it crosses.
    start: [f32; 2],
    cells: [f32; 2],
    /// The leg's elevation at its start, and how far it climbs.
    elevation: f32,
    climb: f32,
}

impl<'a> Profile<'a> {
    #[inline(always)]
    fn new(patches: &'a Patches, plane: &Plane, leg: Line) -> Self {
        let from = patches.grid.index(leg.start);
        let to = patches.grid.index(leg.end);
        let elevation = plane.elevation(leg.start);
        Self {
            patches,
            start: [from.0 as f32, from.1 as f32],
            cells: [(to.0 - from.0) as f32, (to.1 - from.1) as f32],
            elevation: elevation as f32,
            climb: (plane.elevation(leg.end) - elevation) as f32,
        }
    }

    /// Samples the ground about once a cell along the leg, and then more closely where it comes nearest.
    #[inline(always)]
    fn meets_its_leg<S: Simd>(&self, simd: S) -> bool {
        let batches = self.cells[0].abs().max(self.cells[1].abs()) as usize / LANES + 1;
        let step = ((batches * LANES) as f32).recip();
        let lanes = Lanes::from_fn(simd, |lane| lane as f32);
        let mut highest = splat(simd, f32::MIN);
        let mut nearest = highest;
        for batch in 0..batches {
            // Each batch is spread over the whole leg, so that the first mostly finds what there is.
            let t = (lanes * batches as f32 + (batches - batch) as f32) * step;
            let height = self.height(t);
            if height.simd_gt(LEAST_CLEARANCE as f32).any_true() {
                return true;
            }
            nearest = height.simd_gt(highest).select(t, nearest);
            highest = highest.max(height);
        }
        let greatest = highest.reduce_max();
        if greatest < -NEAR {
            return false;
        }
        let middle = highest.simd_eq(greatest).select(nearest, splat(simd, 0.0)).reduce_max();
        let t = ((lanes - 3.5) * (step / 4.5) + middle).max(0.0).min(1.0);
        self.height(t).simd_gt(LEAST_CLEARANCE as f32).any_true()
    }

    /// The height of the ground above the leg, at some fractions of the way.
    #[inline(always)]
    fn height<S: Simd>(&self, t: Lanes<S>) -> Lanes<S> {
        let point = self.patches.locate(t * self.cells[1] + self.start[1], t * self.cells[0] + self.start[0]);
        self.patches.sample(point, self.elevation).elevation - t * self.climb
    }
}
