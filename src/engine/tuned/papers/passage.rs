//! What one screen takes from eight paths, given its side paths. Its plain twin is
//! [`crate::engine::exact::papers::passing`].

use fearless_simd::prelude::*;
use geo::{Coord, Line};

use super::diffraction_curve::CurveOnLanes;
use super::screening::Screening;
use super::side_paths::{CLOSED, Frame, OPEN};
use crate::acoustics::diffraction::{GRAZING_DB, SightLine};
use crate::engine::diffraction::side_paths::{self, SidePath, Start};
use crate::engine::tuned::obstacles::screens::SectorScreens;
use crate::engine::tuned::obstacles::view::View;
use crate::engine::tuned::obstacles::walls::Label;
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, Mask, lanes_of, loss_to, outlined, share_after, splat};
use crate::site::reflector::Leg;

/// A wall that is crossed, or a corner that is missed.
#[derive(Clone, Copy)]
pub struct Hit<S: Simd> {
    pub label: Label,
    /// The paths that cross or just miss it.
    pub paths: Mask<S>,
    /// The paths for which an edge of its shadow falls on the piece.
    pub has_edge: Mask<S>,
    pub t: Lanes<S>,
    pub clearance: Lanes<S>,
    /// None for a wall that is crossed.
    pub miss: Option<MissedCorner<S>>,
}

#[derive(Clone, Copy)]
pub struct MissedCorner<S: Simd> {
    pub node: usize,
    pub path_difference: Lanes<S>,
    /// The paths that go by on the corner's left.
    pub on_the_left: Mask<S>,
}

/// What one hit contributes to the fields of [`Screening`] that have these names.
pub struct Taken<S: Simd> {
    pub loss: Lanes<S>,
    pub rise: Lanes<S>,
    pub crossing_rise: Lanes<S>,
}

/// On each side, the path difference of the side path that ends at a step, and the clearance of the top there.
type Steps<S> = [[Lanes<S>; 2]; 2];

/// Eight paths on their way past the screens of a sector.
pub struct Passage<'a, S: Simd> {
    pub screens: &'a SectorScreens<'a>,
    pub view: &'a View<'a>,
    pub curve: &'a CurveOnLanes,
    pub sight: &'a Sight<S>,
    /// Whether the ground is soft, so that the rise matters.
    pub wants_rise: bool,
}

impl<'a, S: Simd> Passage<'a, S> {
    #[inline(always)]
    fn leg(&self, hit: &Hit<S>) -> Leg<'a> {
        self.view.reflector.map_or(Leg::Direct, if hit.label.is_incident { Leg::Incident } else { Leg::Reflected })
    }

    #[inline(always)]
    pub fn frame(&self, hit: &Hit<S>) -> Frame<'a, S> {
        Frame::new(self.sight, self.leg(hit), self.view.origin, self.view.datum)
    }

    /// The paths that a hit would lift off the ground, or whose reflector it would hide.
    #[inline(always)]
    pub fn raises(&self, hit: &Hit<S>, screening: &Screening<S>) -> Mask<S> {
        let lifts = hit.clearance.simd_gt(screening.crossing_rise) & Mask::splat(hit.t.simd, self.wants_rise);
        lifts | screening.is_hidden_by(hit.t, hit.clearance)
    }

    /// The paths to which a hit can make a difference, if it takes at most `most`.
    #[inline(always)]
    pub fn matters(&self, hit: &Hit<S>, most: Lanes<S>, screening: &Screening<S>) -> Mask<S> {
        (most.simd_gt(screening.least) | self.raises(hit, screening)) & screening.open()
    }

    /// What a hit takes, from the share `over_or_through` that passes over and through it and its side paths' path differences.
    #[inline(always)]
    pub fn taken(
        &self,
        hit: &Hit<S>,
        over_or_through: Lanes<S>,
        [left, right]: [Lanes<S>; 2],
        steps: Option<Steps<S>>,
    ) -> Taken<S> {
        let mut open = splat(left.simd, 0.0);
        let mut weight = splat(left.simd, 1.0);
        if let Some(MissedCorner { path_difference, on_the_left, .. }) = hit.miss {
            let fade = self.curve.attenuation(-path_difference) * (GRAZING_DB as f32).recip();
            open = -path_difference;
            weight = on_the_left.select(left, right).simd_eq(OPEN).select(weight, fade);
        }
        let mut shares = [self.share(left, open), self.share(right, open)];
        if let Some(steps) = steps {
            let over = share_after(self.curve.insertion_loss(self.sight, hit.t, hit.clearance));
            for (share, [shorter, clearance]) in shares.iter_mut().zip(steps) {
                let lower = share_after(self.curve.insertion_loss(self.sight, hit.t, clearance));
                *share +=
                    (self.share(shorter, open) - *share).max(0.0) * (lower - over).max(0.0) / (-over + 1.0).max(1e-6);
            }
        }
        let round = (shares[0] + shares[1]).min(1.0);
        let rest = -round + 1.0;
        let arriving = round + (-round + 1.0) * over_or_through;
        let rise = hit.clearance * weight * rest;
        Taken { loss: loss_to(arriving) * weight, rise, crossing_rise: rise * rest * over_or_through / arriving }
    }

    /// The share that passes by a side path. `open` is the path difference to use for a side that is [`OPEN`].
    #[inline(always)]
    fn share(&self, path_difference: Lanes<S>, open: Lanes<S>) -> Lanes<S> {
        self.curve.share(path_difference.simd_eq(OPEN).select(open, path_difference))
    }

    /// What a hit takes, with the side paths that the exact engine finds lane by lane.
    #[inline(always)]
    pub fn settled(&self, hit: &Hit<S>, over_or_through: Lanes<S>) -> Taken<S> {
        outlined!(self.sight.simd(), {
            let frame = self.frame(hit);
            let datum = self.view.datum;

            let start = hit.miss.map_or(Start::Wall(hit.label.number), |miss| Start::Node(miss.node));
            let tops = self.sight.climb * hit.t + hit.clearance;
            let mut found = [splat(hit.t.simd, CLOSED); 2];
            let mut steps = [[found[0], hit.clearance]; 2];
            for lane in lanes_of(hit.paths.to_bitmask()) {
                let way = Coord { x: f64::from(frame.east[lane]), y: f64::from(frame.north[lane]) };
                let sight = SightLine::new(way.x.hypot(way.y), datum, datum + f64::from(self.sight.climb[lane]));
                let frame = side_paths::Frame::new(Line::new(frame.origin, frame.origin + way), sight);
                let scope = self.view.scope(self.leg(hit));
                let top = datum + f64::from(tops[lane]);
                let exact = side_paths::side_paths(self.screens.screens, scope, &frame, start, top);
                for side in 0..2 {
                    found[side][lane] = path_difference(&exact.round[side]);
                    if let Some((side_path, lower)) = &exact.steps[side] {
                        steps[side][0][lane] = path_difference(side_path);
                        steps[side][1][lane] += (lower - top) as f32;
                    }
                }
            }
            self.taken(hit, over_or_through, found, Some(steps))
        })
    }
}

fn path_difference(side_path: &SidePath) -> f32 {
    match side_path {
        SidePath::Open => OPEN,
        SidePath::Round { path_difference, .. } => *path_difference as f32,
        SidePath::Closed => CLOSED,
    }
}
