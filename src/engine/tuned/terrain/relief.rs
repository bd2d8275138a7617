//! The relief along eight paths: the edge of the terrain that screens most, and the mean height of the ground. The plain
//! twin is [`crate::engine::exact::profile`].

use fearless_simd::prelude::*;

use super::fan::{Fan, Rays};
use super::patches::{PatchPoint, Sample};
use super::traversal::Traversal;
use crate::engine::tuned::iso::over_the_top::Tops;
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, outlined, splat};

/// Whole spans before the receiver that a path samples itself: there the rays are farthest apart, and small bumps matter.
const OWN_SPANS: f32 = 2.0;

/// A source lower than this may be screened by the bulge of the ground before the first knot, m.
const LOW: f32 = 0.5;
/// A crest that lies less than this below the sight line may cut it between two knots, m.
const GRAZING: f32 = 0.15;

/// The most places that are sampled together.
const BATCH: usize = 16;

pub struct Relief<S: Simd> {
    /// The greatest path difference along the profile, and along the base line.
    pub path_difference: Lanes<S>,
    pub levelled: Lanes<S>,
    /// The greatest height above the sight line, or 0.
    pub rise: Lanes<S>,
    /// The mean of base line minus terrain.
    pub depth: Lanes<S>,
    /// The greatest path difference from the top of an upright piece and from its foot; None for any other piece,
    /// or if no crest is in the way.
    pub extremes: Option<[Lanes<S>; 2]>,
}

impl<S: Simd> Relief<S> {
    /// The relief of flat ground.
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let zero = splat(simd, 0.0);
        Self { path_difference: zero, levelled: zero, rise: zero, depth: zero, extremes: None }
    }
}

/// Working space for a batch of places along the paths.
///
/// One sample is a long chain of steps that each wait for the last. Taking a whole batch through one step at a time
/// lets the processor work on several at once.
pub struct Batch<S: Simd> {
    knots: [Lanes<S>; BATCH],
    places: [Lanes<S>; BATCH],
    points: [PatchPoint<S>; BATCH],
    samples: [Sample<S>; BATCH],
    path_differences: [Lanes<S>; BATCH],
    /// Collects every top above the sight line, as ISO 9613-2 needs; None if only the highest is wanted.
    pub tops: Option<Tops<S>>,
}

impl<S: Simd> Batch<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zeros = [splat(simd, 0.0); BATCH];
        Self {
            knots: zeros,
            places: zeros,
            points: [PatchPoint::anywhere(simd); BATCH],
            samples: [Sample { elevation: zeros[0], is_detailed: false }; BATCH],
            path_differences: zeros,
            tops: None,
        }
    }
}

/// The search for the highest edge.
struct Search<'a, S: Simd> {
    traversal: &'a Traversal<'a, S>,
    sight: &'a Sight<S>,
    batch: &'a mut Batch<S>,
    /// The greatest path difference so far, and the knot that has it.
    greatest: Lanes<S>,
    best: Lanes<S>,
    rise: Lanes<S>,
    /// The fraction of the way and the clearance of the greatest path difference; None if they are not wanted.
    crest: Option<[Lanes<S>; 2]>,
}

impl<S: Simd> Search<'_, S> {
    /// Samples the ground at the first `count` of the batch's places.
    #[inline(always)]
    fn visit(&mut self, count: usize) {
        let Batch { knots, places, points, samples, path_differences, tops } = self.batch;
        for (point, t) in points.iter_mut().zip(&places[..count]) {
            *point = self.traversal.locate(*t);
        }
        for (sample, point) in samples.iter_mut().zip(&points[..count]) {
            *sample = self.traversal.sample(*point);
        }
        for index in 0..count {
            let clearance = self.sight.clearance(places[index], samples[index].elevation);
            let path_difference = self.sight.path_difference(places[index], clearance);
            self.best = path_difference.simd_gt(self.greatest).select(knots[index], self.best);
            self.greatest = self.greatest.max(path_difference);
            self.rise = self.rise.max(clearance);
            path_differences[index] = path_difference;
        }
        if let Some(crest) = &mut self.crest {
            for index in 0..count {
                let is_it = path_differences[index].simd_eq(self.greatest);
                let clearance = self.sight.clearance(places[index], samples[index].elevation);
                *crest = [is_it.select(places[index], crest[0]), is_it.select(clearance, crest[1])];
            }
        }
        let Some(tops) = tops else { return };
        for index in 0..count {
            tops.add_knot(knots[index], places[index], self.sight.clearance(places[index], samples[index].elevation));
        }
    }

    /// Samples the ground at the first `count` of the batch's knots.
    #[inline(always)]
    fn visit_knots(&mut self, count: usize) {
        for (t, knot) in self.batch.places.iter_mut().zip(&self.batch.knots[..count]) {
            *t = self.traversal.knot(*knot);
        }
        self.visit(count);
    }

    #[inline(always)]
    fn exceeds(&self, enough: f32) -> bool {
        self.greatest.simd_ge(enough).all_true()
    }

    /// Visits the hull from `last` back to the source, then the neighbours of its best knot, since the crest of this
    /// path may lie a little before or after that of the ray. Returns the ground at `last`, or None at `enough`.
    #[inline(always)]
    fn follow_hull(&mut self, rays: &Rays<S>, last: Lanes<S>, enough: f32) -> Option<Sample<S>> {
        let horizon = rays.horizon(last);
        self.batch.knots[0] = horizon;
        self.visit_knots(1);
        // If the horizon cuts the sight line, nothing between it and the source can screen more.
        let end = self.greatest.simd_gt(0.0).select(horizon, splat(last.simd, 0.0));
        let mut knot = last;
        let mut at_last = None;
        let mut has_ended = false;
        while !has_ended && !self.exceeds(enough) {
            let mut count = 0;
            while !has_ended && count < BATCH {
                self.batch.knots[count] = knot;
                knot = rays.link(knot);
                count += 1;
                has_ended = knot.simd_le(end).all_true();
            }
            self.visit_knots(count);
            at_last = at_last.or(Some(self.batch.samples[0]));
        }
        if self.exceeds(enough) {
            return None;
        }
        self.visit_round(self.best);
        if let Some([first, last]) = self.batch.tops.as_ref().and_then(Tops::tangents) {
            self.visit_round(first);
            self.visit_round(last);
        }
        at_last
    }

    /// Visits the two knots on either side of `knot`.
    #[inline(always)]
    fn visit_round(&mut self, knot: Lanes<S>) {
        self.batch.knots[..4].copy_from_slice(&[knot - 2.0, knot - 1.0, knot + 1.0, knot + 2.0]);
        self.visit_knots(4);
    }

    /// Visits some places, each a fraction of the way.
    #[inline(always)]
    fn visit_places<const COUNT: usize>(&mut self, places: [Lanes<S>; COUNT]) {
        self.batch.places[..COUNT].copy_from_slice(&places);
        self.visit(COUNT);
    }

    /// Visits the kink that the profile of a reflected path has at the reflector. Returns what it adds to the mean elevation.
    #[inline(always)]
    fn visit_fold(&mut self, [before, fold, after]: [Lanes<S>; 3]) -> Lanes<S> {
        self.visit_places([before, fold, after]);
        let [first, kink, last, ..] = self.batch.samples;
        ((kink.elevation - first.elevation) * (after - fold) + (kink.elevation - last.elevation) * (fold - before))
            * 0.5
    }

    /// Visits the places between the knots that may matter too.
    #[inline(always)]
    fn refine(&mut self, specular_point: Lanes<S>) {
        // Smooth ground below the sight line comes nearest to screening where it reflects, which need not be a vertex.
        if self.greatest.simd_lt(0.0).any_true() {
            self.visit_places([specular_point]);
        }
        let cell = self.traversal.cells().max(1.0).recip();
        if self.sight.heights.0 < LOW {
            self.visit_places([cell * 0.05, cell * 0.12, cell * 0.25, cell * 0.4]);
        }
        // By ISO 9613-2 the level has a step where the ground cuts the sight line.
        if let (Some(_), Some([t, clearance])) = (&self.batch.tops, self.crest)
            && (clearance.simd_gt(-GRAZING) & clearance.simd_le(0.0)).any_true()
        {
            let step = cell * 0.15;
            let [before, after] = [(t - step * 2.0).max(t * 0.5), (t + step * 2.0).min(t * 0.5 + 0.5)];
            self.visit_places([before, (before + t) * 0.5, (after + t) * 0.5, after]);
        }
    }

    /// Visits every knot from span `first` on, where the ground is `ground`. Returns that part of the mean elevation.
    #[inline(always)]
    fn march(&mut self, first: Lanes<S>, mut ground: Sample<S>) -> Lanes<S> {
        let spans = (self.traversal.last_span() - first).reduce_max() as usize + 1;
        let mut sum = splat(first.simd, 0.0);
        let [mut passed, ..] = self.traversal.span(first);
        for start in (0..spans).step_by(BATCH / 2) {
            let count = (spans - start).min(BATCH / 2);
            for step in 0..count {
                let [_, inner, end] = self.traversal.span(first + (start + step) as f32);
                self.batch.places[2 * step] = inner;
                self.batch.places[2 * step + 1] = end;
            }
            // The last knot of all is under the receiver, whose ground is known.
            let count = 2 * count - usize::from(start + count == spans);
            self.visit(count);
            for (&t, &here) in self.batch.places[..count].iter().zip(&self.batch.samples) {
                sum += self.traversal.mean([passed, t], [ground, here]) * (t - passed);
                passed = t;
                ground = here;
            }
        }
        let end = splat(first.simd, 1.0);
        let last = Sample { elevation: self.sight.base_line(end), is_detailed: false };
        sum + self.traversal.mean([passed, end], [ground, last]) * (end - passed)
    }
}

/// Searches the profiles, with the help of a fan if there is one. None if every path difference reaches `enough`.
/// `half_height` is that of an upright piece, or 0.
#[inline(always)]
pub fn survey<S: Simd>(
    traversal: &Traversal<S>,
    sight: &Sight<S>,
    fan: Option<&Fan>,
    half_height: f32,
    enough: f32,
    batch: &mut Batch<S>,
) -> Option<Relief<S>> {
    outlined!(sight.simd(), {
        let zero = splat(sight.run.simd, 0.0);
        let crest = (half_height > 0.0 || batch.tops.is_some()).then_some([zero; 2]);
        let mut search = Search { traversal, sight, batch, greatest: zero + f32::MIN, best: zero, rise: zero, crest };
        let mut mean = match fan {
            None => search.march(zero, Sample { elevation: sight.base_line(zero), is_detailed: false }),
            Some(fan) => {
                let rays = fan.rays(traversal);
                let first = (traversal.last_span() - OWN_SPANS).max(0.0);
                let ground = search.follow_hull(&rays, first * 2.0, enough)?;
                rays.area(first * 2.0) / traversal.cells() + search.march(first, ground)
            }
        };
        if let Some(fold) = traversal.fold() {
            mean += search.visit_fold(fold);
        }
        let specular_point = sight.specular_point();
        search.refine(specular_point);
        if search.exceeds(enough) {
            return None;
        }
        let mut extremes = None;
        if let Some([t, clearance]) = search.crest.filter(|_| half_height > 0.0) {
            let shift = (-t + 1.0) * half_height;
            let screens = search.greatest.simd_gt(0.0);
            let top = screens.select(sight.path_difference(t, clearance - shift), search.greatest);
            let foot = screens.select(sight.path_difference(t, clearance + shift), search.greatest);
            extremes = Some([top, foot]).filter(|_| screens.any_true());
        }
        Some(Relief {
            path_difference: search.greatest,
            levelled: sight.levelled(specular_point),
            rise: search.rise,
            depth: sight.base_line(zero + 0.5) - mean,
            extremes,
        })
    })
}
