//! The side paths round one screen for eight sight lines, by gift wrapping (Jarvis's march). Its plain twin is
//! [`crate::engine::diffraction::side_paths`], which explains the *sheets*.
//!
//! Here a joint's sheet follows from its *winding number*: how often the walls have passed behind the source and beyond
//! the receiver on the way to that joint. No wall is left out for being low, so a side path may come out too long. The
//! lanes for which that can happen, or for which the walls wind too far, are marked for the plain twin.

use fearless_simd::prelude::*;
use geo::Coord;

use crate::engine::tuned::obstacles::outline::{Graph, Kind, Outline};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, Mask, outlined, splat};
use crate::site::obstacles::STAND_OFF;
use crate::site::reflector::Leg;

/// Stand for the path difference of a side on which nothing of the screen lies, and of a side that has no side path.
pub const OPEN: f32 = -1.0;
pub const CLOSED: f32 = 1e6;

/// What a wall adds to the winding as it passes from the left to the right behind the source, and beyond the receiver.
const BEHIND: f32 = 1.0;
const BEYOND: f32 = 64.0;
/// The sheets are numbered from 0 to 2. These two stand for the receiver itself, and for no sheet.
const RECEIVER: f32 = 3.0;
const NOWHERE: f32 = 9.0;

#[derive(Clone, Copy)]
pub struct SidePaths<S: Simd> {
    /// The path differences round the left and round the right.
    pub path_differences: [Lanes<S>; 2],
    /// The elevation of the lowest top that lies under the frame, or at a step.
    pub lowest_top: Lanes<S>,
    /// The paths whose walls wind too far for the lanes. Both their sides are given as closed.
    pub are_unknown: Mask<S>,
    /// Whether the side paths are the same from every start on the screen.
    pub hold_anywhere: bool,
}

/// The plane that holds each sight line and is level across it, for one leg as it really lies. Its plain twin is
/// [`crate::engine::diffraction::side_paths::Frame`].
pub struct Frame<'a, S: Simd> {
    pub origin: Coord,
    pub east: Lanes<S>,
    pub north: Lanes<S>,
    datum: f32,
    sight: &'a Sight<S>,
    /// The factors that turn the dot and the cross product with the sight line in plan into x and y.
    scales: [Lanes<S>; 2],
}

impl<'a, S: Simd> Frame<'a, S> {
    /// `origin` is that of the unfolded paths, and `datum` its elevation.
    #[inline(always)]
    pub fn new(sight: &'a Sight<S>, leg: Leg, origin: Coord, datum: f64) -> Self {
        let mut east = sight.east;
        let mut north = sight.north;
        let per_run = sight.run.recip();
        if let Leg::Incident(reflector) = leg {
            let (x, y) = (reflector.normal().x as f32, reflector.normal().y as f32);
            let twice = (east * x + north * y) * 2.0;
            (east, north) = (east - twice * x, north - twice * y);
        }
        let scales = [sight.length * per_run * per_run, per_run];
        Self { origin: leg.unfold(origin), east, north, datum: datum as f32, sight, scales }
    }

    #[inline(always)]
    fn place(&self, offset: [f32; 2], x: f32, y: f32) -> [Lanes<S>; 2] {
        let (x, y) = (x + offset[0], y + offset[1]);
        [(self.east * x + self.north * y) * self.scales[0], (self.east * y - self.north * x) * self.scales[1]]
    }

    /// The height of a top above the plane, at some x.
    #[inline(always)]
    fn clearance(&self, x: Lanes<S>, top: f32) -> Lanes<S> {
        self.sight.clearance(x / self.sight.length, splat(x.simd, top - self.datum))
    }
}

/// Working space for the gift wrapping.
pub struct GiftWrapper<S: Simd> {
    /// Each joint's x, y and winding.
    places: Vec<[Lanes<S>; 3]>,
    /// The x, y and sheet of one side's corners, mirrored so that it is the left side.
    corners: Vec<[Lanes<S>; 3]>,
}

/// What the walls of a graph do to eight sight lines.
struct Windings<S: Simd> {
    /// Whether any joint's winding is not 0.
    any: bool,
    /// The winding of a wall that the sight line crosses.
    crossed: Lanes<S>,
    /// The paths whose source a ring of walls parts from their receiver.
    is_parted: Mask<S>,
    /// The paths that have either end inside a ring of walls.
    is_ringed: Mask<S>,
}

impl<S: Simd> GiftWrapper<S> {
    pub fn new() -> Self {
        Self { places: Vec::new(), corners: Vec::new() }
    }

    /// The side paths round an outline, from the joint `start`, or else from a wall that is crossed.
    #[inline(always)]
    pub fn side_paths(&mut self, outline: &Outline, frame: &Frame<S>, start: Option<usize>) -> SidePaths<S> {
        outlined!(frame.east.simd, {
            let simd = frame.east.simd;
            let offset = outline.origin - frame.origin;
            let offset = [offset.x as f32, offset.y as f32];
            let mut graph = outline.hull.as_ref().unwrap_or(&outline.whole);
            let windings = loop {
                let windings = self.wind(graph, frame, offset);
                if !windings.any || std::ptr::eq(graph, &outline.whole) {
                    break windings;
                }
                graph = &outline.whole;
            };
            let base = start.filter(|_| windings.any).map_or(windings.crossed, |start| self.places[start][2]);

            let mut are_unknown = windings.is_ringed;
            if windings.any {
                for &[_, y, winding] in &self.places {
                    let (left, right) = (sheet(y, winding - base, 1.0), sheet(y, winding - base, -1.0));
                    are_unknown |= left.min(right).simd_eq(NOWHERE);
                }
            }
            let mut path_differences = [splat(simd, CLOSED); 2];
            for (found, side) in path_differences.iter_mut().zip([1.0, -1.0]) {
                let mut is_closed = windings.is_parted | are_unknown;
                self.corners.clear();
                for (joint, &[x, y, winding]) in graph.joints.iter().zip(&self.places) {
                    if joint.kind != Kind::Flat {
                        let sheet = sheet(y, winding - base, side);
                        if joint.kind == Kind::Closed {
                            is_closed |= sheet.simd_lt(NOWHERE);
                        } else if sheet.simd_lt(NOWHERE).any_true() {
                            self.corners.push([x, y * side, sheet]);
                        }
                    }
                }
                *found = is_closed.select(*found, self.wrap(frame.sight.length, is_closed));
            }
            let lowest_top = self.lowest_top(outline, frame, offset).min(outline.step);
            SidePaths {
                path_differences,
                lowest_top,
                are_unknown: are_unknown & !windings.is_parted,
                hold_anywhere: !windings.any,
            }
        })
    }

    /// Fills `places` with each joint's position and winding.
    #[inline(always)]
    fn wind(&mut self, graph: &Graph, frame: &Frame<S>, offset: [f32; 2]) -> Windings<S> {
        let zero = splat(frame.east.simd, 0.0);
        let never = Mask::splat(frame.east.simd, false);
        let mut windings = Windings { any: false, crossed: zero, is_parted: never, is_ringed: never };
        self.places.clear();
        for joint in &graph.joints {
            let [x, y] = frame.place(offset, joint.at[0], joint.at[1]);
            let winding = match self.places.get(joint.parent) {
                Some(parent) => windings.follow(parent, x, y, frame.sight.length),
                None => zero,
            };
            self.places.push([x, y, winding]);
        }
        for &[from, to] in &graph.rings {
            let [x, y, winding] = self.places[to];
            let gained = (windings.follow(&self.places[from], x, y, frame.sight.length) - winding).abs();
            windings.is_parted |= gained.simd_eq(BEHIND) | gained.simd_eq(BEYOND);
            windings.is_ringed |= gained.simd_gt(0.0);
        }
        windings
    }

    /// The path difference round the `corners`, going each time to the one that takes the least turn to the right. The lanes
    /// that are `done` do not matter.
    #[inline(always)]
    fn wrap(&self, length: Lanes<S>, mut done: Mask<S>) -> Lanes<S> {
        let zero = splat(length.simd, 0.0);
        let mut sheet = zero + NOWHERE;
        for corner in &self.corners {
            sheet = sheet.min(corner[2]);
        }
        let is_open = sheet.simd_eq(NOWHERE);
        let starts_behind = sheet.simd_eq(0.0);
        let mut at = [zero; 2];
        let mut heading = [starts_behind.select(zero + 1.0, zero - 1.0), zero];
        let mut last_sheet = starts_behind.select(zero, zero + 2.0);
        let mut sum = zero;
        done |= is_open;
        for _ in 0..self.corners.len() + 1 {
            if done.all_true() {
                break;
            }
            let mut next = [length, zero, zero + RECEIVER];
            let mut least = last_sheet.simd_ge(2.0).select(turn(heading, length - at[0], -at[1]), zero + NOWHERE);
            for &[x, y, its_sheet] in &self.corners {
                let (east, north) = (x - at[0], y - at[1]);
                let turn = turn(heading, east, north);
                // The direction to a place within 2 cm is lost in the rounding.
                let is_apart = (east.abs() + north.abs()).simd_gt(0.02);
                let is_better =
                    turn.simd_lt(least) & its_sheet.simd_ge(sheet) & its_sheet.simd_le(last_sheet) & is_apart;
                least = is_better.select(turn, least);
                next =
                    [is_better.select(x, next[0]), is_better.select(y, next[1]), is_better.select(its_sheet, next[2])];
            }
            let (x, y) = (next[0] - at[0], next[1] - at[1]);
            let size = (x * x + y * y).sqrt();
            sum += done.select(zero, x.simd_gt(0.0).select(y * y / (size + x), size - x));
            done |= next[2].simd_eq(RECEIVER);
            at = [next[0], next[1]];
            heading = [x, y];
            sheet = next[2];
            last_sheet = next[2] + 1.0;
        }
        is_open.select(zero + OPEN, sum)
    }

    /// The elevation of the lowest of the low tops that lie under the frame.
    #[inline(always)]
    fn lowest_top(&self, outline: &Outline, frame: &Frame<S>, offset: [f32; 2]) -> Lanes<S> {
        let mut lowest_top = splat(frame.east.simd, f32::MAX);
        if outline.low.is_empty() {
            return lowest_top;
        }
        let (mut first, mut last) = (lowest_top, -lowest_top);
        for place in &self.places {
            (first, last) = (first.min(place[0]), last.max(place[0]));
        }
        if frame.clearance(first, outline.lowest).min(frame.clearance(last, outline.lowest)).simd_lt(0.0).any_true() {
            for &[x, y, top] in &outline.low {
                let is_under = frame.clearance(frame.place(offset, x, y)[0], top).simd_lt(0.0);
                lowest_top = is_under.select(lowest_top.min(top), lowest_top);
            }
        }
        lowest_top
    }
}

impl<S: Simd> Windings<S> {
    /// The winding at the end of a wall.
    #[inline(always)]
    fn follow(&mut self, from: &[Lanes<S>; 3], x: Lanes<S>, y: Lanes<S>, length: Lanes<S>) -> Lanes<S> {
        let &[from_x, from_y, winding] = from;
        let crosses = from_y.simd_gt(0.0) ^ y.simd_gt(0.0);
        if !crosses.any_true() {
            return winding;
        }
        let zero = splat(x.simd, 0.0);
        let at = from_x + (x - from_x) * (from_y / (from_y - y));
        let behind = crosses & at.simd_lt(STAND_OFF as f32);
        let beyond = crosses & at.simd_gt(length - STAND_OFF as f32);
        self.crossed = (crosses & !(behind | beyond)).select(winding, self.crossed);
        self.any |= (behind | beyond).any_true();
        winding + behind.select(zero + BEHIND, beyond.select(zero + BEYOND, zero)).copysign(from_y - y)
    }
}

/// The sheet on which a place lies, of the left side if `side` is 1 and of the right if it is -1.
#[inline(always)]
fn sheet<S: Simd>(y: Lanes<S>, winding: Lanes<S>, side: f32) -> Lanes<S> {
    let zero = splat(y.simd, 0.0);
    let winding = winding * side;
    let is_on_that_side = if side > 0.0 { y.simd_gt(0.0) } else { y.simd_le(0.0) };
    let across = winding.simd_eq(BEHIND).select(zero, winding.simd_eq(BEYOND).select(zero + 2.0, zero + NOWHERE));
    is_on_that_side.select(winding.simd_eq(0.0).select(zero + 1.0, zero + NOWHERE), across)
}

/// A pseudo-angle, which rises with the turn to the right from `heading`. It starts a little below 0, about a degree to
/// the left.
#[inline(always)]
fn turn<S: Simd>(heading: [Lanes<S>; 2], x: Lanes<S>, y: Lanes<S>) -> Lanes<S> {
    let (ahead, left) = (heading[0] * x + heading[1] * y, heading[0] * y - heading[1] * x);
    let straightness = ahead / (ahead.abs() + left.abs());
    let leftwards = straightness.simd_gt(0.98).select(straightness - 1.0, straightness + 3.0);
    left.simd_gt(0.0).select(leftwards, -straightness + 1.0)
}
