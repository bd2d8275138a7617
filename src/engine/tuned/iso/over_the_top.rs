//! The path over the top for eight sight lines: the upper convex hull of all that stands above each, by gift wrapping
//! (Jarvis's march). Its plain twin is [`crate::engine::exact::over_the_top`].

use fearless_simd::prelude::*;

use crate::acoustics::iso::{CREST_CELLS, K_MET_LENGTH, LEAST_CLEARANCE, LEAST_GAP};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, Mask, exp2, outlined, splat};

/// The places that stand above eight sight lines, in any order.
pub struct Tops<S: Simd> {
    /// Each top's fraction of the way (-1 for a path that does not meet it), its clearance, and 1 if it is a wall.
    all: Vec<[Lanes<S>; 3]>,
    /// The slope and the number of the terrain's knot that stands highest, as seen from the source and from the receiver.
    steepest: [[Lanes<S>; 2]; 2],
}

#[derive(Clone, Copy)]
pub struct PathOverTop<S: Simd> {
    /// The paths that bend, and those that bend over terrain.
    pub is_bent: Mask<S>,
    pub meets_terrain: Mask<S>,
    /// z times K_met, then e, and from 0 for one edge to 1 for several, as in [`crate::acoustics::iso::Detour`].
    pub path_difference: Lanes<S>,
    pub e: Lanes<S>,
    pub several: Lanes<S>,
    /// The path's greatest height above the sight line, and its height where it meets the reflector.
    pub clearance: Lanes<S>,
    pub at_the_reflector: Lanes<S>,
}

impl<S: Simd> Tops<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { all: Vec::new(), steepest: [[splat(simd, 0.0); 2]; 2] }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.all.clear();
        self.steepest = [[splat(self.steepest[0][0].simd, 0.0); 2]; 2];
    }

    #[inline(always)]
    pub fn add(&mut self, paths: Mask<S>, t: Lanes<S>, clearance: Lanes<S>, is_a_wall: bool) {
        let stands = paths & clearance.simd_gt(LEAST_CLEARANCE as f32);
        if stands.any_true() {
            self.all.push([stands.select(t, splat(t.simd, -1.0)), clearance, splat(t.simd, f32::from(is_a_wall))]);
        }
    }

    #[inline(always)]
    pub fn add_knot(&mut self, knot: Lanes<S>, t: Lanes<S>, clearance: Lanes<S>) {
        if clearance.simd_gt(LEAST_CLEARANCE as f32).any_true() {
            self.add(t.simd_lt(1.0), t, clearance, false);
            for (steepest, slope) in self.steepest.iter_mut().zip([clearance / t, clearance / (-t + 1.0)]) {
                let is_steeper = slope.simd_gt(steepest[0]);
                *steepest = [is_steeper.select(slope, steepest[0]), is_steeper.select(knot, steepest[1])];
            }
        }
    }

    /// The first and the last knot of the terrain that the paths touch; None if nothing stands above them.
    #[inline(always)]
    pub fn tangents(&self) -> Option<[Lanes<S>; 2]> {
        (!self.all.is_empty()).then_some([self.steepest[0][1], self.steepest[1][1]])
    }

    /// Goes from edge to edge, each time to the top that lies steepest ahead. `cell` is the width of the terrain's cells.
    #[inline(always)]
    pub fn wrap(&mut self, sight: &Sight<S>, cell: f32, reflected_at: Lanes<S>) -> PathOverTop<S> {
        outlined!(sight.simd(), {
            let zero = splat(reflected_at.simd, 0.0);
            let never = Mask::splat(reflected_at.simd, false);
            let mut over_top = PathOverTop {
                is_bent: never,
                meets_terrain: never,
                path_difference: zero,
                e: zero,
                several: zero,
                clearance: zero,
                at_the_reflector: zero,
            };
            if self.all.is_empty() {
                return over_top;
            }
            let mut at = [zero; 2];
            let mut slope = zero;
            let mut going = !never;
            let mut gap = zero;
            let [mut first, mut last] = [zero; 2];
            let mut origin = zero;
            let mut walls = zero;
            // The zeroth, first and second moment of the edges' distances, each edge weighted by how far it bends the path.
            let mut moments = [zero; 3];
            let mut is_first = true;
            while going.any_true() {
                let (steepest, next) = self.next(at, going.select(gap, zero + 2.0));
                let goes_on = going & next[0].simd_lt(1.0);
                let step = [next[0] - at[0], next[1] - at[1]];
                let [length, excess] = sight.leg(step[0], step[1]);
                over_top.path_difference += going.select(excess, zero);
                over_top.at_the_reflector = (going & reflected_at.simd_ge(at[0]))
                    .select(at[1] + steepest * (reflected_at - at[0]), over_top.at_the_reflector);
                last = going.select(length, last);
                if is_first {
                    first = length;
                    origin = next[0];
                    over_top.is_bent = goes_on;
                } else {
                    let bend = going.select(slope - steepest, zero);
                    let x = at[0] - origin;
                    moments = [moments[0] + bend, moments[1] + bend * x, moments[2] + bend * x * x];
                    over_top.e += goes_on.select(length, zero);
                }
                walls += goes_on.select(next[2], zero);
                over_top.meets_terrain |= goes_on & next[2].simd_eq(0.0);
                over_top.clearance = over_top.clearance.max(goes_on.select(next[1], zero));
                at = [next[0], next[1]];
                slope = steepest;
                going = goes_on;
                is_first = false;
                gap = sight.run.recip() * LEAST_GAP as f32;
            }
            let total = moments[0].max(1e-12);
            let ramp = ((CREST_CELLS[1] - CREST_CELLS[0]) as f32 * cell).max(1e-9);
            let mean = moments[1] / total;
            let width = (moments[2] / total - mean * mean).max(0.0).sqrt() * sight.run * 2.0;
            over_top.several = walls
                .simd_ge(2.0)
                .select(zero + 1.0, ((width - CREST_CELLS[0] as f32 * cell) / ramp).max(0.0).min(1.0));
            let reach = (first * last * sight.length / (over_top.path_difference * 2.0).max(1e-12)).sqrt();
            over_top.path_difference *= exp2(reach * (-std::f64::consts::LOG2_E / K_MET_LENGTH) as f32);
            over_top
        })
    }

    /// The steepest slope from a place, and the top that it leads to: one more than `gap` ahead, or the receiver. The tops
    /// that can no longer be on the hull are dropped.
    #[inline(always)]
    fn next(&mut self, at: [Lanes<S>; 2], gap: Lanes<S>) -> (Lanes<S>, [Lanes<S>; 3]) {
        let zero = splat(gap.simd, 0.0);
        let mut steepest = -at[1] / (-at[0] + 1.0);
        let mut next = [zero + 1.0, zero, zero];
        let mut kept = 0;
        let to_the_receiver = steepest;
        for index in 0..self.all.len() {
            let top = self.all[index];
            let slope = (top[1] - at[1]) / (top[0] - at[0]);
            let is_ahead = (top[0] - at[0]).simd_gt(gap) & slope.simd_gt(to_the_receiver);
            let is_steeper = is_ahead & slope.simd_gt(steepest);
            steepest = is_steeper.select(slope, steepest);
            next = [
                is_steeper.select(top[0], next[0]),
                is_steeper.select(top[1], next[1]),
                is_steeper.select(top[2], next[2]),
            ];
            self.all[kept] = top;
            kept += usize::from(is_ahead.any_true());
        }
        self.all.truncate(kept);
        (steepest, next)
    }
}
