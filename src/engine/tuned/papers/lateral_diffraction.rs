//! What screens take from eight paths when sound also passes round them.
//!
//! Only the largest loss counts, and no screen takes more than it would without side paths. So the likeliest are priced
//! first, and most of the others need no way round at all. The few that the lanes cannot settle go to the exact method.

use fearless_simd::prelude::*;
use geo::{Coord, Line};

use super::screening::Screening;
use super::side_paths::{CLOSED, Frame, OPEN, SidePaths, Wrapper};
use crate::acoustics::diffraction::{GRAZING_DB, SightLine};
use crate::engine::diffraction::side_paths::{self, SidePath, Start};
use crate::engine::tuned::obstacles::corners::{Corners, NearMiss, NearMisses};
use crate::engine::tuned::obstacles::outline::{Outline, Outlines};
use crate::engine::tuned::obstacles::view::View;
use crate::engine::tuned::obstacles::walls::{Label, Meeting, Meetings, Walls};
use crate::engine::tuned::sight::{CurveOnLanes, Sight};
use crate::engine::tuned::simd::{LANES, Lanes, Mask, left_after, loss_to, splat};
use crate::site::reflector::Leg;
use crate::site::wall_graph::{LOWER_BY, Screens};

/// The screens of one sector.
pub struct SectorScreens<'a> {
    screens: &'a Screens,
    pub corners: Corners,
    shared: &'a Outlines,
    /// Of the screens that have another shape for these paths: those of the source's own buildings, and of the reflector.
    own: Outlines,
}

/// A wall that is crossed, or a corner that is missed.
#[derive(Clone, Copy)]
struct Hit<S: Simd> {
    label: Label,
    paths: Mask<S>,
    /// The paths for which an edge of its shadow falls on the piece.
    has_edge: Mask<S>,
    t: Lanes<S>,
    clearance: Lanes<S>,
    /// A corner's node and path difference, and the paths that go by on its left.
    miss: Option<(usize, Lanes<S>, Mask<S>)>,
}

/// On each side, the path difference of the way that ends at a step, and the clearance of the top there.
type Steps<S> = [[Lanes<S>; 2]; 2];

/// A hit that the lanes have not settled, with what passes over and through it, and the most that it can take.
struct Unsettled<S: Simd> {
    hit: Hit<S>,
    crossing: Lanes<S>,
    most: Lanes<S>,
}

/// Working space.
pub struct LateralDiffraction<S: Simd> {
    hits: Vec<Hit<S>>,
    /// The screens that are crossed.
    crossed: Vec<usize>,
    /// The screens with the edge of a shadow on the piece.
    edged: Vec<(usize, Mask<S>)>,
    /// The ways that have been found, by their outline's address and their leg.
    known: Vec<((usize, bool), SidePaths<S>)>,
    unsettled: Vec<Unsettled<S>>,
    wrapper: Wrapper<S>,
}

/// What the hits of eight paths share.
pub struct Passage<'a, S: Simd> {
    pub sides: &'a SectorScreens<'a>,
    pub view: &'a View<'a>,
    pub curve: &'a CurveOnLanes,
    pub sight: &'a Sight<S>,
    /// Whether the ground is soft, so that the rise matters.
    pub wants_rise: bool,
}

impl<'a> SectorScreens<'a> {
    pub fn new(view: &View<'a>, screens: &'a Screens, shared: &'a Outlines, walls: &Walls, corners: Corners) -> Self {
        let obstacles = &view.site.obstacles;
        let mut changed = Vec::from_iter(view.reflector.and_then(|reflector| reflector.screen));
        for &own in view.ignored_obstacles {
            let extent =
                obstacles.get(own).body.as_ref().and_then(|packet| geo::BoundingRect::bounding_rect(&packet.outline));
            let walls = extent.into_iter().flat_map(|extent| obstacles.walls_in(extent));
            changed.extend(walls.filter(|wall| wall.obstacle == own).map(|wall| screens.screen_of(wall)));
        }
        changed.dedup();
        let mut own = Outlines::default();
        let scope = view.scope(view.reflector.map_or(Leg::Direct, Leg::Reflected));
        for label in walls.labels().chain(corners.labels()).filter(|_| !changed.is_empty()) {
            for number in screens.ends[label.number] {
                let node = &screens.nodes[number];
                if changed.contains(&node.screen) && !scope.is_closed_at(node) {
                    own.add(screens, scope, number);
                }
            }
        }
        Self { screens, corners, shared, own }
    }

    /// The outline that holds a hit, and for a corner its place in it.
    #[inline(always)]
    fn outline(&self, label: Label, node: Option<usize>) -> (&Outline, Option<usize>) {
        let [first, last] = node.map_or(self.screens.ends[label.number], |node| [node; 2]);
        let found = self.own.find(first).or_else(|| self.own.find(last)).or_else(|| self.shared.find(first));
        let (outline, place) = found.expect("every node has an outline");
        (outline, node.map(|_| place))
    }
}

impl<S: Simd> LateralDiffraction<S> {
    pub fn new() -> Self {
        Self {
            hits: Vec::new(),
            crossed: Vec::new(),
            edged: Vec::new(),
            known: Vec::new(),
            unsettled: Vec::new(),
            wrapper: Wrapper::new(),
        }
    }

    #[inline(always)]
    pub fn screen(
        &mut self,
        at: &Passage<S>,
        mut walls: Meetings<S>,
        mut misses: NearMisses<S>,
        screening: &mut Screening<S>,
    ) {
        let never = Mask::splat(at.sight.run.simd, false);
        self.hits.clear();
        self.crossed.clear();
        self.edged.clear();
        self.known.clear();
        // One that may hide the reflector comes at once. Of the others, what stands nearest to either end takes most, and
        // the corners least.
        let mut are_all_met = false;
        let mut turn = 0;
        while screening.open().any_true() {
            let hit = if !are_all_met {
                let Some(Meeting { label, crosses, has_edge, t, clearance }) = walls.next() else {
                    are_all_met = true;
                    continue;
                };
                self.edged.extend(has_edge.any_true().then_some((label.screen, has_edge)));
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
                Hit { label, paths, has_edge: never, t, clearance, miss: Some((node, path_difference, on_the_left)) }
            } else {
                break;
            };
            self.attenuation(at, hit, screening);
        }
        while let Some(index) = self.greatest_unsettled() {
            let unsettled = self.unsettled.swap_remove(index);
            let paths = unsettled.hit.paths & at.matters(&unsettled.hit, unsettled.most, screening);
            if paths.any_true() {
                let hit = Hit { paths, ..unsettled.hit };
                self.add(&hit, at.settled(&hit, unsettled.crossing), screening);
            }
        }
    }

    #[inline(always)]
    fn greatest_unsettled(&self) -> Option<usize> {
        let mut greatest = (None, f32::MIN);
        for (index, unsettled) in self.unsettled.iter().enumerate() {
            let most = unsettled.hit.paths.select(unsettled.most, splat(unsettled.most.simd, 0.0)).reduce_max();
            greatest = if greatest.0.is_none() || most > greatest.1 { (Some(index), most) } else { greatest };
        }
        greatest.0
    }

    #[inline(always)]
    fn attenuation(&mut self, at: &Passage<S>, hit: Hit<S>, screening: &mut Screening<S>) {
        let curve = at.curve;
        let sight = at.sight;
        let zero = splat(hit.t.simd, 0.0);
        let mut may_gain = screening.may_gain(curve, sight, hit.t, hit.clearance);
        // A screen that is only missed takes no more than a grazing edge.
        if hit.miss.is_some() && !self.crossed.contains(&hit.label.screen) {
            may_gain &= screening.least.simd_lt(GRAZING_DB as f32);
        }
        let may_matter = may_gain | at.raises(&hit, screening);
        if !(may_matter & (hit.paths | hit.has_edge) & screening.open()).any_true() {
            return;
        }
        let crossing = left_after(curve.insertion_loss(sight, hit.t, hit.clearance)) * (1.0 - hit.label.transmittance)
            + hit.label.transmittance;
        let mut most = loss_to(crossing);
        let mut fringe = zero;
        screening.most = screening.most.max(hit.has_edge.select(most, zero));
        if let Some((_, path_difference, _)) = hit.miss {
            fringe = curve.attenuation(-path_difference);
            most = (most * fringe * (GRAZING_DB as f32).recip()).max(fringe.min(most));
        }
        let paths = hit.paths & at.matters(&hit, most, screening);
        if !paths.any_true() {
            return;
        }
        let side_paths = self.side_paths(at, &hit);
        let taken = at.taken(&hit, crossing, side_paths.path_differences, None);
        let top = sight.climb * hit.t + hit.clearance + at.view.datum as f32;
        let is_unsure = side_paths.are_unknown | side_paths.sunken.simd_lt(top - LOWER_BY as f32);
        if (paths & is_unsure).any_true() {
            self.unsettled.push(Unsettled {
                hit: Hit { paths: paths & is_unsure, ..hit },
                crossing,
                most: taken[0].max(fringe),
            });
        }
        self.add(&Hit { paths: paths & !is_unsure, ..hit }, taken, screening);
    }

    #[inline(always)]
    fn side_paths(&mut self, at: &Passage<S>, hit: &Hit<S>) -> SidePaths<S> {
        let (outline, start) = at.sides.outline(hit.label, hit.miss.map(|miss| miss.0));
        let key = (std::ptr::from_ref(outline).addr(), hit.label.is_incident);
        if let Some((_, side_paths)) =
            self.known.iter().find(|(known, side_paths)| *known == key && (start.is_none() || side_paths.hold_anywhere))
        {
            return *side_paths;
        }
        let side_paths = self.wrapper.side_paths(outline, &at.frame(hit), start);
        self.known.extend((start.is_none() || side_paths.hold_anywhere).then_some((key, side_paths)));
        side_paths
    }

    #[inline(always)]
    fn add(&self, hit: &Hit<S>, [loss, rise, felt]: [Lanes<S>; 3], screening: &mut Screening<S>) {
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
        screening.felt = screening.felt.max(hit.paths.select(felt, zero));
        if let Some(cover) = &mut screening.cover {
            cover.add(hit.paths, hit.t, rise);
        }
    }
}

impl<'a, S: Simd> Passage<'a, S> {
    #[inline(always)]
    fn leg(&self, hit: &Hit<S>) -> Leg<'a> {
        self.view.reflector.map_or(Leg::Direct, if hit.label.is_incident { Leg::Incident } else { Leg::Reflected })
    }

    #[inline(always)]
    fn frame(&self, hit: &Hit<S>) -> Frame<'a, S> {
        Frame::new(self.sight, self.leg(hit), self.view.origin, self.view.datum)
    }

    #[inline(always)]
    fn raises(&self, hit: &Hit<S>, screening: &Screening<S>) -> Mask<S> {
        let lifts = hit.clearance.simd_gt(screening.felt) & Mask::splat(hit.t.simd, self.wants_rise);
        lifts | screening.is_hidden_by(hit.t, hit.clearance)
    }

    /// The paths to which a hit can make a difference, if it takes at most `most`.
    #[inline(always)]
    fn matters(&self, hit: &Hit<S>, most: Lanes<S>, screening: &Screening<S>) -> Mask<S> {
        (most.simd_gt(screening.least) | self.raises(hit, screening)) & screening.open()
    }

    /// The lane form of [`crate::engine::exact::papers::passing`]: a hit's loss, its rise, and what is felt of that.
    /// `crossing` is the share that passes over and through it.
    #[inline(always)]
    fn taken(
        &self,
        hit: &Hit<S>,
        crossing: Lanes<S>,
        [left, right]: [Lanes<S>; 2],
        steps: Option<Steps<S>>,
    ) -> [Lanes<S>; 3] {
        let mut open = splat(left.simd, 0.0);
        let mut weight = splat(left.simd, 1.0);
        if let Some((_, path_difference, on_the_left)) = hit.miss {
            let fade = self.curve.attenuation(-path_difference) * (GRAZING_DB as f32).recip();
            open = -path_difference;
            weight = on_the_left.select(left, right).simd_eq(OPEN).select(weight, fade);
        }
        let mut shares = [self.share(left, open), self.share(right, open)];
        if let Some(steps) = steps {
            let over = left_after(self.curve.insertion_loss(self.sight, hit.t, hit.clearance));
            for (share, [shorter, clearance]) in shares.iter_mut().zip(steps) {
                let lower = left_after(self.curve.insertion_loss(self.sight, hit.t, clearance));
                *share +=
                    (self.share(shorter, open) - *share).max(0.0) * (lower - over).max(0.0) / (-over + 1.0).max(1e-6);
            }
        }
        let round = (shares[0] + shares[1]).min(1.0);
        let rest = -round + 1.0;
        let arriving = round + (-round + 1.0) * crossing;
        let rise = hit.clearance * weight * rest;
        [loss_to(arriving) * weight, rise, rise * rest * crossing / arriving]
    }

    /// What passes by a way. `open` is the path difference of a side that is open.
    #[inline(always)]
    fn share(&self, way: Lanes<S>, open: Lanes<S>) -> Lanes<S> {
        self.curve.share(way.simd_eq(OPEN).select(open, way))
    }

    /// What a hit takes by the ways that the exact method finds.
    #[inline(always)]
    fn settled(&self, hit: &Hit<S>, crossing: Lanes<S>) -> [Lanes<S>; 3] {
        let frame = self.frame(hit);
        let datum = self.view.datum;
        let paths = hit.paths.to_bitmask();
        let start = hit.miss.map_or(Start::Wall(hit.label.number), |miss| Start::Node(miss.0));
        let tops = self.sight.climb * hit.t + hit.clearance;
        let mut found = [splat(hit.t.simd, CLOSED); 2];
        let mut steps = [[found[0], hit.clearance]; 2];
        for lane in (0..LANES).filter(|lane| paths >> lane & 1 == 1) {
            let way = Coord { x: f64::from(frame.east[lane]), y: f64::from(frame.north[lane]) };
            let sight = SightLine::new(way.x.hypot(way.y), datum, datum + f64::from(self.sight.climb[lane]));
            let frame = side_paths::Frame::new(Line::new(frame.origin, frame.origin + way), sight);
            let scope = self.view.scope(self.leg(hit));
            let top = datum + f64::from(tops[lane]);
            let exact = side_paths::side_paths(self.sides.screens, scope, &frame, start, top);
            for side in 0..2 {
                found[side][lane] = path_difference(&exact.round[side]);
                if let Some((way, lower)) = &exact.steps[side] {
                    steps[side][0][lane] = path_difference(way);
                    steps[side][1][lane] += (lower - top) as f32;
                }
            }
        }
        self.taken(hit, crossing, found, Some(steps))
    }
}

fn path_difference(way: &SidePath) -> f32 {
    match way {
        SidePath::Open => OPEN,
        SidePath::Round { path_difference, .. } => *path_difference as f32,
        SidePath::Closed => CLOSED,
    }
}
