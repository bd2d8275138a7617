//! Finding the walls that push a [`LateralHull`] outwards, one path at a time.
//!
//! Here the lanes hold walls and not paths. A bounding circle round each bundle of eight walls culls most of them.

use fearless_simd::prelude::*;
use geo::{Coord, Line};

use super::ground_clearance::Ground;
use crate::engine::diffraction::lateral_hull::{HullLengths, LateralHull, Plane, SLACK, Stretch, width_between};
use crate::engine::tuned::simd::{LANES, Lanes, Row, lanes_of, load};
use crate::site::Site;
use crate::site::grid::bounds;
use crate::site::obstacles::Wall;
use crate::site::segment::length;
use crate::site::terrain::drape::Span;

/// Room for the slack of a hull, and for the rounding of `f32`, m.
const ROOM: f32 = 5.0 * SLACK as f32;

/// All the walls of a site, in bundles.
pub struct Bundles {
    all: Vec<Bundle>,
    circles: Circles,
}

/// The search for the lateral hulls of one path after another, each of which should lie near the last.
pub struct HullSearch<'a> {
    bundles: &'a Bundles,
    near: Circles,
    /// The walls that have pushed the latest hull on each side, each with the index of the leg that it pushed.
    pushes: [Vec<(usize, &'a Span)>; 2],
    earlier: Vec<(usize, &'a Span)>,
}

/// Up to eight walls of one obstacle.
struct Bundle {
    obstacle: usize,
    centre: Coord,
    radius: f32,
    /// The x and y of the walls' starts and ends, from the centre.
    ends: [Row; 4],
    walls: Vec<Span>,
}

/// The bounding circles of some bundles, eight at a time.
#[derive(Default)]
struct Circles {
    origin: Coord,
    /// The circles' x and y from the origin, and their radii.
    rows: Vec<[Row; 3]>,
    bundles: Vec<usize>,
}

impl Bundles {
    pub fn new(site: &Site) -> Self {
        let mut walls = site.obstacles.walls();
        walls.sort_by_key(|wall| wall.obstacle);
        let chunks = walls.chunk_by(|a, b| a.obstacle == b.obstacle).flat_map(|obstacle| obstacle.chunks(LANES));
        let bundle = |chunk: &[&Wall]| {
            let vertices = || chunk.iter().flat_map(|wall| [wall.line.start, wall.line.end]);
            let centre = bounds(vertices()).expect("a chunk has a wall").center();
            let row = |part: fn(Line) -> f64, origin: f64| {
                std::array::from_fn(|lane| chunk.get(lane).map_or(f32::NAN, |wall| (part(wall.line) - origin) as f32))
            };
            Bundle {
                obstacle: chunk[0].obstacle,
                centre,
                radius: vertices().map(|at| length(at - centre)).fold(0.0, f64::max) as f32 + ROOM,
                ends: [
                    row(|line| line.start.x, centre.x),
                    row(|line| line.start.y, centre.y),
                    row(|line| line.end.x, centre.x),
                    row(|line| line.end.y, centre.y),
                ],
                walls: chunk.iter().map(|wall| wall.span(&site.terrain)).collect(),
            }
        };
        let all: Vec<Bundle> = chunks.map(bundle).collect();
        let mut circles =
            Circles { origin: all.first().map_or(Coord::zero(), |first| first.centre), ..Circles::default() };
        for (number, bundle) in all.iter().enumerate() {
            circles.push(number, bundle);
        }
        Self { all, circles }
    }
}

impl<'a> HullSearch<'a> {
    pub fn new(bundles: &'a Bundles) -> Self {
        Self { bundles, near: Circles::default(), pushes: Default::default(), earlier: Vec::new() }
    }

    /// Limits the search to the walls that may come within `margin` of a line, and are not of `ignored_obstacles`.
    #[inline(always)]
    pub fn keep_near<S: Simd>(&mut self, simd: S, line: Line, margin: f32, ignored_obstacles: &[usize]) {
        let Bundles { all, circles } = self.bundles;
        let near = &mut self.near;
        let size = length(line.delta()).max(1e-9);
        near.rows.clear();
        near.bundles.clear();
        near.origin = line.start;
        for (row, eight) in circles.rows.iter().enumerate() {
            let met = meets(simd, eight, line.start - circles.origin, line.delta() / size, [size as f32, margin]);
            for number in lanes_of(met).map(|lane| row * LANES + lane) {
                if !ignored_obstacles.contains(&all[number].obstacle) {
                    near.push(number, &all[number]);
                }
            }
        }
    }

    /// The lengths of the hulls to the left and to the right, and the width of what they go round.
    #[inline(always)]
    pub fn hulls<S: Simd>(
        &mut self,
        simd: S,
        plane: Plane,
        widest: f64,
        ground: Ground,
    ) -> ([Option<HullLengths>; 2], f64) {
        let mut hulls = [LateralHull::new(plane, 0, widest), LateralHull::new(plane, 1, widest)];
        for (side, hull) in hulls.iter_mut().enumerate() {
            self.replay(side, hull);
            while let Some(leg) = hull.unsettled() {
                let found = self.farthest_push(simd, hull, &leg);
                if let Some((wall, _)) = found {
                    self.pushes[side].push((leg.index, wall));
                }
                hull.settle(&leg, found.map(|(_, corner)| corner));
            }
        }
        let mut lengths = [hulls[0].round(), hulls[1].round()];
        let width = width_between(&mut lengths);
        for (lengths, hull) in lengths.iter_mut().zip(&hulls) {
            if !ground.is_below(simd, &plane, hull) {
                *lengths = None;
            }
        }
        (lengths, width)
    }

    /// Tries the walls that pushed the last path's hull, in their order. Most push this one too, and need no search.
    #[inline(always)]
    fn replay(&mut self, side: usize, hull: &mut LateralHull) {
        std::mem::swap(&mut self.earlier, &mut self.pushes[side]);
        self.pushes[side].clear();
        for &(last_time, wall) in &self.earlier {
            for index in [last_time, last_time + 1, last_time.wrapping_sub(1)] {
                if let Some(leg) = hull.stretch(index)
                    && let Some((_, corner)) = hull.push(&leg, wall)
                {
                    hull.settle(&leg, Some(corner));
                    self.pushes[side].push((index, wall));
                    break;
                }
            }
        }
    }

    /// The wall that pushes a leg farthest, and the corner to which it pushes it.
    #[inline(always)]
    fn farthest_push<S: Simd>(&self, simd: S, hull: &LateralHull, leg: &Stretch) -> Option<(&'a Span, Coord)> {
        let near = &self.near;
        let mut farthest = 0.0;
        let mut corner = None;
        for (rows, bundles) in near.rows.chunks(LANES).zip(near.bundles.chunks(LANES * LANES)) {
            let mut met = 0;
            for (row, circles) in rows.iter().enumerate() {
                met |=
                    meets(simd, circles, leg.start - near.origin, leg.ahead, [leg.length as f32, 0.0]) << (row * LANES);
            }
            for index in lanes_of(met) {
                let bundle = &self.bundles.all[bundles[index]];
                for lane in lanes_of(bundle.may_push(simd, leg, farthest as f32)) {
                    if let Some((depth, to)) = hull.push(leg, &bundle.walls[lane])
                        && depth > farthest
                    {
                        farthest = depth;
                        corner = Some((&bundle.walls[lane], to));
                    }
                }
            }
        }
        corner
    }
}

impl Bundle {
    /// A bit for each wall that may push a leg farther than `beyond`.
    #[inline(always)]
    fn may_push<S: Simd>(&self, simd: S, leg: &Stretch, beyond: f32) -> u64 {
        let [ax, ay, bx, by] = &self.ends;
        let [first_along, first] = beside(simd, [ax, ay], leg.start - self.centre, leg.ahead);
        let [last_along, last] = beside(simd, [bx, by], leg.start - self.centre, leg.ahead);
        let straddles = first.min(last).simd_lt(ROOM) & first.max(last).simd_gt(beyond.max(0.5 * SLACK as f32));
        (straddles
            & first_along.max(last_along).simd_gt(-ROOM)
            & first_along.min(last_along).simd_lt(leg.length as f32 + ROOM))
        .to_bitmask()
    }
}

impl Circles {
    #[inline(always)]
    fn push(&mut self, number: usize, bundle: &Bundle) {
        let row = self.bundles.len() / LANES;
        let lane = self.bundles.len() % LANES;
        let at = bundle.centre - self.origin;
        if lane == 0 {
            self.rows.push([[0.0; LANES], [0.0; LANES], [f32::MIN; LANES]]);
        }
        let [x, y, radius] = &mut self.rows[row];
        x[lane] = at.x as f32;
        y[lane] = at.y as f32;
        radius[lane] = bundle.radius;
        self.bundles.push(number);
    }
}

/// How far along a line and how far to its left some places lie.
#[inline(always)]
fn beside<S: Simd>(simd: S, [x, y]: [&Row; 2], start: Coord, ahead: Coord) -> [Lanes<S>; 2] {
    let (x, y) = (load(simd, x) - start.x as f32, load(simd, y) - start.y as f32);
    [x * ahead.x as f32 + y * ahead.y as f32, y * ahead.x as f32 - x * ahead.y as f32]
}

/// A bit for each circle that may come within `margin` of a segment.
#[inline(always)]
fn meets<S: Simd>(simd: S, [x, y, radius]: &[Row; 3], start: Coord, ahead: Coord, [length, margin]: [f32; 2]) -> u64 {
    let [along, aside] = beside(simd, [x, y], start, ahead);
    aside.abs().max((along - 0.5 * length).abs() - 0.5 * length).simd_lt(load(simd, radius) + margin).to_bitmask()
}
