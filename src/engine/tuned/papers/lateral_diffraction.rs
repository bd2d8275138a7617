//! Lateral diffraction by the papers' method, on lanes: the screening of eight paths when sound also passes round screens.
//!
//! The search is a branch and bound. Only the largest loss counts, and no screen takes more than it would without side
//! paths. So the likeliest screens are computed first, and most of the others then need no side path at all. The few
//! that the lanes cannot settle go to the exact engine's search.

use fearless_simd::prelude::*;

use super::passage::{Hit, MissedCorner, Passage, Taken};
use super::screening::Screening;
use super::side_paths::{GiftWrapper, SidePaths};
use crate::acoustics::diffraction::GRAZING_DB;
use crate::engine::tuned::obstacles::corners::{NearMiss, NearMisses};
use crate::engine::tuned::obstacles::walls::{Crossing, Crossings};
use crate::engine::tuned::simd::{Lanes, Mask, loss_to, outlined, share_after, splat};
use crate::site::wall_graph::LOWER_BY;

/// A hit whose side paths the lanes could not find.
struct Unsettled<S: Simd> {
    hit: Hit<S>,
    /// The share that passes over and through it.
    over_or_through: Lanes<S>,
    /// An upper bound on its loss.
    most: Lanes<S>,
}

/// Working space for the search, kept from one packet to the next.
pub struct LateralDiffraction<S: Simd> {
    hits: Vec<Hit<S>>,
    /// The screens that are crossed.
    crossed: Vec<usize>,
    /// The screens with the edge of a shadow on the piece.
    edged: Vec<(usize, Mask<S>)>,
    /// The side paths that have been found, by their outline's address and their leg.
    known: Vec<((usize, bool), SidePaths<S>)>,
    unsettled: Vec<Unsettled<S>>,
    wrapper: GiftWrapper<S>,
}

impl<S: Simd> LateralDiffraction<S> {
    pub fn new() -> Self {
        Self {
            hits: Vec::new(),
            crossed: Vec::new(),
            edged: Vec::new(),
            known: Vec::new(),
            unsettled: Vec::new(),
            wrapper: GiftWrapper::new(),
        }
    }

    /// Adds the walls that the paths cross, and the corners that they just miss, to `screening`.
    #[inline(always)]
    pub fn screen(
        &mut self,
        passage: &Passage<S>,
        mut walls: Crossings<S>,
        mut misses: NearMisses<S>,
        screening: &mut Screening<S>,
    ) {
        outlined!(passage.sight.simd(), {
            let never = Mask::splat(passage.sight.run.simd, false);
            self.hits.clear();
            self.crossed.clear();
            self.edged.clear();
            self.known.clear();
            // A wall that may hide the reflector is computed at once. The other walls follow from both ends of the path inwards,
            // since those nearest to an end take most. The missed corners take least, and come last.
            let mut are_all_met = false;
            let mut turn = 0;
            while screening.open().any_true() {
                let hit = if !are_all_met {
                    let Some(Crossing { label, crosses, has_edge, t, clearance }) = walls.next() else {
                        are_all_met = true;
                        continue;
                    };
                    if has_edge.any_true() {
                        self.edged.push((label.screen, has_edge));
                    }
                    self.crossed.push(label.screen);
                    let hit = Hit { label, paths: crosses, has_edge, t, clearance, miss: None };
                    if !(crosses & screening.is_hidden_by(t, clearance)).any_true() {
                        self.hits.push(hit);
                        continue;
                    }
                    hit
                } else if turn < self.hits.len() {
                    turn += 1;
                    self.hits[if turn % 2 == 1 { self.hits.len() - 1 - turn / 2 } else { turn / 2 - 1 }]
                } else if let Some(NearMiss { label, node, paths, t, clearance, path_difference, on_the_left }) =
                    misses.next()
                {
                    Hit {
                        label,
                        paths,
                        has_edge: never,
                        t,
                        clearance,
                        miss: Some(MissedCorner { node, path_difference, on_the_left }),
                    }
                } else {
                    break;
                };
                self.attenuate(passage, hit, screening);
            }
            while let Some(index) = self.greatest_unsettled() {
                let unsettled = self.unsettled.swap_remove(index);
                let paths = unsettled.hit.paths & passage.matters(&unsettled.hit, unsettled.most, screening);
                if paths.any_true() {
                    let hit = Hit { paths, ..unsettled.hit };
                    self.add(&hit, passage.settled(&hit, unsettled.over_or_through), screening);
                }
            }
        })
    }

    #[inline(always)]
    fn greatest_unsettled(&self) -> Option<usize> {
        let mut greatest = (None, f32::MIN);
        for (index, unsettled) in self.unsettled.iter().enumerate() {
            let most = unsettled.hit.paths.select(unsettled.most, splat(unsettled.most.simd, 0.0)).reduce_max();
            if greatest.0.is_none() || most > greatest.1 {
                greatest = (Some(index), most);
            }
        }
        greatest.0
    }

    /// Adds one hit's loss to `screening`, unless a bound shows that it cannot matter.
    #[inline(always)]
    fn attenuate(&mut self, passage: &Passage<S>, hit: Hit<S>, screening: &mut Screening<S>) {
        let curve = passage.curve;
        let sight = passage.sight;
        let zero = splat(hit.t.simd, 0.0);
        let mut may_gain = screening.may_gain(curve, sight, hit.t, hit.clearance);
        // A screen that is only missed takes no more than a grazing edge.
        if hit.miss.is_some() && !self.crossed.contains(&hit.label.screen) {
            may_gain &= screening.least.simd_lt(GRAZING_DB as f32);
        }
        let may_matter = may_gain | passage.raises(&hit, screening);
        if !(may_matter & (hit.paths | hit.has_edge) & screening.open()).any_true() {
            return;
        }
        let over_or_through = share_after(curve.insertion_loss(sight, hit.t, hit.clearance))
            * (1.0 - hit.label.transmittance)
            + hit.label.transmittance;
        let mut most = loss_to(over_or_through);
        let mut corner_loss = zero;
        screening.most = screening.most.max(hit.has_edge.select(most, zero));
        if let Some(MissedCorner { path_difference, .. }) = hit.miss {
            corner_loss = curve.attenuation(-path_difference);
            most = (most * corner_loss * (GRAZING_DB as f32).recip()).max(corner_loss.min(most));
        }
        let paths = hit.paths & passage.matters(&hit, most, screening);
        if !paths.any_true() {
            return;
        }
        let side_paths = self.side_paths(passage, &hit);
        let taken = passage.taken(&hit, over_or_through, side_paths.path_differences, None);
        let top = sight.climb * hit.t + hit.clearance + passage.view.datum as f32;
        let is_unsure = side_paths.are_unknown | side_paths.lowest_top.simd_lt(top - LOWER_BY as f32);
        if (paths & is_unsure).any_true() {
            self.unsettled.push(Unsettled {
                hit: Hit { paths: paths & is_unsure, ..hit },
                over_or_through,
                most: taken.loss.max(corner_loss),
            });
        }
        self.add(&Hit { paths: paths & !is_unsure, ..hit }, taken, screening);
    }

    #[inline(always)]
    fn side_paths(&mut self, passage: &Passage<S>, hit: &Hit<S>) -> SidePaths<S> {
        let (outline, start) = passage.screens.outline(hit.label, hit.miss.map(|miss| miss.node));
        let key = (std::ptr::from_ref(outline).addr(), hit.label.is_incident);
        if let Some((_, side_paths)) =
            self.known.iter().find(|(known, side_paths)| *known == key && (start.is_none() || side_paths.hold_anywhere))
        {
            return *side_paths;
        }
        let side_paths = self.wrapper.side_paths(outline, &passage.frame(hit), start);
        if start.is_none() || side_paths.hold_anywhere {
            self.known.push((key, side_paths));
        }
        side_paths
    }

    #[inline(always)]
    fn add(&self, hit: &Hit<S>, Taken { loss, rise, crossing_rise }: Taken<S>, screening: &mut Screening<S>) {
        let zero = splat(loss.simd, 0.0);
        let mut is_whole = hit.paths;
        for (screen, has_edge) in &self.edged {
            if *screen == hit.label.screen {
                is_whole &= !*has_edge;
            }
        }
        screening.loss = screening.loss.max(hit.paths.select(loss, zero));
        screening.most = screening.most.max(screening.loss);
        screening.raise_least(is_whole.select(loss, zero));
        screening.rise = screening.rise.max(hit.paths.select(rise, zero));
        screening.crossing_rise = screening.crossing_rise.max(hit.paths.select(crossing_rise, zero));
        if let Some(exposure) = &mut screening.exposure {
            exposure.add(hit.paths, hit.t, rise);
        }
    }
}
