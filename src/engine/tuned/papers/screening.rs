//! Screening by the papers' method, on lanes: the greatest insertion loss on each of eight paths.
//!
//! Without side paths every wall counts as endless, and that search is here. With them it is in
//! [`super::lateral_diffraction`].

use fearless_simd::prelude::*;

use super::diffraction_curve::CurveOnLanes;
use super::reflection::Exposure;
use crate::engine::tuned::obstacles::walls::Crossings;
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, Mask, loss_to, outlined, share_after, splat};

/// The insertion losses found so far, dB.
pub struct Screening<S: Simd> {
    /// The loss of the path from the piece's middle.
    pub loss: Lanes<S>,
    /// The least and the greatest loss that a path from another part of the piece may have, where a shadow's edge falls on it.
    pub least: Lanes<S>,
    pub most: Lanes<S>,
    /// The loss beyond which more makes no difference, because of the cap.
    pub enough: Lanes<S>,
    /// The greatest height of an obstacle above the sight line.
    pub rise: Lanes<S>,
    /// The rise, weighted by the share of the sound that has no side path and must cross the obstacle.
    pub crossing_rise: Lanes<S>,
    /// The reflector's exposure; None for direct paths.
    pub exposure: Option<Exposure<S>>,
    /// [`CurveOnLanes::harmless`] for `least`, times twice the run.
    harmless: Option<Lanes<S>>,
}

impl<S: Simd> Screening<S> {
    #[inline(always)]
    pub fn none(enough: Lanes<S>, exposure: Option<Exposure<S>>) -> Self {
        let zero = splat(enough.simd, 0.0);
        Self { loss: zero, least: zero, most: zero, enough, rise: zero, crossing_rise: zero, exposure, harmless: None }
    }

    #[inline(always)]
    pub fn add_terrain(&mut self, loss: Lanes<S>, rise: Lanes<S>) {
        self.loss = self.loss.max(loss);
        self.most = self.most.max(loss);
        self.rise = self.rise.max(rise);
        self.crossing_rise = self.crossing_rise.max(rise);
        self.raise_least(loss);
    }

    /// Notes a loss that every part of the piece has.
    #[inline(always)]
    pub fn raise_least(&mut self, loss: Lanes<S>) {
        if loss.simd_gt(self.least).any_true() {
            self.least = self.least.max(loss);
            self.harmless = None;
        }
    }

    /// The paths for which another obstacle could still make a difference.
    #[inline(always)]
    pub fn open(&self) -> Mask<S> {
        match &self.exposure {
            Some(exposure) => self.least.simd_lt(self.enough) & exposure.exposed().simd_gt(0.0),
            None => self.least.simd_lt(self.enough),
        }
    }

    /// The paths for which an edge would hide more of their reflector.
    #[inline(always)]
    pub fn is_hidden_by(&self, t: Lanes<S>, clearance: Lanes<S>) -> Mask<S> {
        match &self.exposure {
            Some(exposure) => exposure.grows_by(t, clearance),
            None => Mask::splat(t.simd, false),
        }
    }

    /// The paths from which a top could take more than the `least` loss.
    ///
    /// δ ≤ c² / (2 t (1 - t) run), which spares most walls of a town the roots and the curves.
    #[inline(always)]
    pub fn may_gain(&mut self, curve: &CurveOnLanes, sight: &Sight<S>, t: Lanes<S>, clearance: Lanes<S>) -> Mask<S> {
        let threshold = match self.harmless {
            Some(threshold) => threshold,
            None => *self.harmless.insert(curve.harmless(self.least) * sight.run * 2.0),
        };
        (clearance.max(0.0) * clearance).simd_gt(threshold * (t - t * t))
    }

    /// Adds walls that have no side paths. Stops once every path has lost enough.
    #[inline(always)]
    pub fn add_endless(&mut self, curve: &CurveOnLanes, sight: &Sight<S>, mut walls: Crossings<S>) {
        outlined!(sight.simd(), {
            let zero = splat(sight.run.simd, 0.0);
            let never = Mask::splat(sight.run.simd, false);
            // An obstacle screens all of the piece unless one of its shadow's edges falls on it.
            let mut obstacle = (usize::MAX, false);
            let mut its_loss = zero;
            let mut has_edge = never;
            while let Some(wall) = walls.next() {
                if (wall.label.obstacle, wall.label.is_incident) != obstacle {
                    self.raise_least(has_edge.select(zero, its_loss));
                    if !self.open().any_true() {
                        break;
                    }
                    obstacle = (wall.label.obstacle, wall.label.is_incident);
                    its_loss = zero;
                    has_edge = never;
                }
                has_edge |= wall.has_edge;
                let t = wall.t;
                let clearance = wall.clearance;
                let matters = wall.crosses | wall.has_edge;
                self.rise = self.rise.max(wall.crosses.select(clearance, zero));
                if let Some(exposure) = &mut self.exposure {
                    exposure.add(wall.crosses, t, clearance);
                }
                if !(self.may_gain(curve, sight, t, clearance) & matters).any_true() {
                    continue;
                }
                let mut loss = curve.insertion_loss(sight, t, clearance);
                if wall.label.transmittance > 0.0 {
                    loss = loss_to(share_after(loss) * (1.0 - wall.label.transmittance) + wall.label.transmittance);
                }
                its_loss = its_loss.max(wall.crosses.select(loss, zero));
                self.loss = self.loss.max(its_loss);
                self.most = self.most.max(matters.select(loss, zero));
            }
            self.raise_least(has_edge.select(zero, its_loss));
            self.crossing_rise = self.rise;
        })
    }
}
