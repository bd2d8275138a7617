//! A fan of rays over one sector, which tells each path in it where its terrain may screen.
//!
//! The edge that screens most is a vertex of the upper convex hull of the profile. Each ray is sampled once, and every
//! knot notes the knot before it on the hull of the profile so far. Following those links from any knot visits that hull,
//! a handful of knots in place of hundreds. The fan only nominates: a path samples the ground along its own line.

use fearless_simd::prelude::*;

use super::patches::Sample;
use super::traversal::{Origin, Traversal};
use crate::engine::tuned::simd::{
    Indices, LANES, Lanes, Mask, Row, at_the_widest, gather, gather_records, records, splat,
};

/// Rays to each terrain cell at the far end of a fan.
const RAYS_PER_CELL: f32 = 0.75;
/// A short fan has the rays of one this many cells long, since its paths are all near the source and so sensitive.
const LEAST_REACH: f32 = 128.0;

/// Which rays a fan has. A ray's *slope* is the minor cells that it passes for each major cell.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// Whether columns are the major family, and whether the rays run towards lower numbers of it.
    pub by_columns: bool,
    pub backwards: bool,
    pub least_slope: f32,
    pub most_slope: f32,
    /// The rays' length in major cells.
    pub reach: f32,
}

impl Spread {
    fn rays_per_slope(&self) -> f32 {
        RAYS_PER_CELL * self.reach.max(LEAST_REACH)
    }

    /// The number of bundles, each of one ray to a lane.
    pub fn bundles(&self) -> usize {
        (((self.most_slope - self.least_slope) * self.rays_per_slope()) as usize + 2).div_ceil(LANES)
    }

    fn knots(&self) -> usize {
        2 * self.reach as usize + 1
    }
}

/// Each table has one entry for each knot of each ray, by bundle, then knot, then lane.
pub struct Fan {
    pub spread: Spread,
    /// The knot before on the hull.
    links: Vec<Row>,
    /// The knot so far that stands highest as seen from the source.
    horizons: Vec<Row>,
    /// The area under the profile so far, in metres times major cells.
    areas: Vec<Row>,
}

/// Eight paths' places in a fan.
pub struct Rays<'a, S: Simd> {
    fan: &'a Fan,
    nearest: Indices<S>,
    /// The rays on either side, and the weight of the second.
    between: (Indices<S>, Indices<S>, Lanes<S>),
}

impl Fan {
    /// Casts the rays. Elevations count from the source, which the origin's datum must be.
    pub fn cast(origin: Origin, spread: Spread) -> Self {
        at_the_widest!(simd => Self::cast_on_lanes(simd, origin, spread))
    }

    #[inline(always)]
    fn cast_on_lanes<S: Simd>(simd: S, origin: Origin, spread: Spread) -> Self {
        let table = || Vec::with_capacity(spread.bundles() * spread.knots());
        let mut fan = Self { spread, links: table(), horizons: table(), areas: table() };
        let mut profile = Vec::with_capacity(spread.knots() + 1);
        let mut hull = Vec::with_capacity(spread.knots() * LANES);
        let length = spread.reach + 1.0;
        for bundle in 0..spread.bundles() {
            let rays = Lanes::from_fn(simd, |lane| (bundle * LANES + lane) as f32);
            let minor = (rays / spread.rays_per_slope() + spread.least_slope) * length;
            let major = splat(simd, if spread.backwards { -length } else { length });
            let (columns, rows) = if spread.by_columns { (major, minor) } else { (minor, major) };
            let traversal = Traversal::new(origin, columns, rows, Mask::splat(simd, spread.by_columns));
            fan.cast_bundle(simd, &traversal, &mut profile, &mut hull);
        }
        fan
    }

    /// Casts eight rays, and builds their hulls by Andrew's monotone chain.
    ///
    /// `profile` and `hull` are working space. The first has each knot's fraction of the way and its ground. The second has
    /// each knot's position and elevation, the slope that leads up to it, and its link.
    #[inline(always)]
    fn cast_bundle<S: Simd>(
        &mut self,
        simd: S,
        traversal: &Traversal<S>,
        profile: &mut Vec<(Lanes<S>, Sample<S>)>,
        hull: &mut Vec<[f32; 4]>,
    ) {
        let zero = splat(simd, 0.0);
        let lanes = Indices::from_fn(simd, |lane| lane as i32);
        let start = traversal.ground(zero);
        let mut last = [zero, start.elevation, splat(simd, f32::INFINITY), zero];
        let mut passed = (zero, start);
        let mut area = zero;
        let mut horizon = zero;
        let mut steepest = splat(simd, f32::NEG_INFINITY);
        hull.clear();
        // Sampling first, apart from the hull's unpredictable branches, lets the processor overlap the samples.
        profile.clear();
        for span in 0..=self.spread.knots() / 2 {
            let [_, inner, end] = traversal.span(splat(simd, span as f32));
            profile.extend([(inner, start), (end, start)]);
        }
        for knot in profile.iter_mut() {
            knot.1 = traversal.ground(knot.0);
        }
        for (knot, &(t, ground)) in (1..=self.spread.knots()).zip(profile.iter()) {
            let (x, z) = (t * traversal.cells(), ground.elevation);
            hull.extend_from_slice(&records(last));
            self.links.push(last[3].to_array());
            self.horizons.push(horizon.to_array());
            self.areas.push(area.to_array());

            area += traversal.mean([passed.0, t], [passed.1, ground]) * (x - last[0]);
            passed = (t, ground);
            horizon = (z / x).simd_gt(steepest).select(splat(simd, knot as f32), horizon);
            steepest = steepest.max(z / x);

            // A vertex leaves the hull unless it stands a millimetre above the line that would pass it by.
            let mut link = splat(simd, knot as f32 - 1.0);
            let mut vertex = last;
            loop {
                let [from_x, from_z, slope, before] = vertex;
                let sunken = (z + 0.001).simd_ge(from_z + slope * (x - from_x)) & link.simd_gt(0.0);
                if !sunken.any_true() {
                    last = [x, z, (z - from_z) / (x - from_x).max(1e-6), link];
                    break;
                }
                link = sunken.select(before, link);
                vertex = gather_records(hull, link.to_int::<Indices<S>>() * LANES as i32 + lanes);
            }
        }
    }

    /// Finds the rays beside eight paths.
    #[inline(always)]
    pub fn rays<S: Simd>(&self, &Traversal { columns, rows, .. }: &Traversal<S>) -> Rays<'_, S> {
        let slope = if self.spread.by_columns { rows / columns.abs() } else { columns / rows.abs() };
        let place = ((slope - self.spread.least_slope) * self.spread.rays_per_slope()).max(0.0);
        let ray = place.to_int::<Indices<S>>();
        let weight = place - place.floor();
        let (first, second) = (self.start_of(ray), self.start_of(ray + 1));
        Rays { fan: self, nearest: weight.simd_lt(0.5).select(first, second), between: (first, second, weight) }
    }

    #[inline(always)]
    fn start_of<S: Simd>(&self, ray: Indices<S>) -> Indices<S> {
        (ray & -(LANES as i32)) * self.spread.knots() as i32 + (ray & (LANES as i32 - 1))
    }
}

impl<S: Simd> Rays<'_, S> {
    /// The knot before `knot` on the hull of the nearest ray.
    #[inline(always)]
    pub fn link(&self, knot: Lanes<S>) -> Lanes<S> {
        entry(&self.fan.links, self.nearest, knot)
    }

    /// The source's horizon on the nearest ray, among the knots up to `knot`.
    #[inline(always)]
    pub fn horizon(&self, knot: Lanes<S>) -> Lanes<S> {
        entry(&self.fan.horizons, self.nearest, knot)
    }

    /// The area under the profile up to `knot`.
    #[inline(always)]
    pub fn area(&self, knot: Lanes<S>) -> Lanes<S> {
        let (first, second, weight) = self.between;
        let near = entry(&self.fan.areas, first, knot);
        near + (entry(&self.fan.areas, second, knot) - near) * weight
    }
}

#[inline(always)]
fn entry<S: Simd>(table: &[Row], ray: Indices<S>, knot: Lanes<S>) -> Lanes<S> {
    gather(table.as_flattened(), ray + knot.to_int::<Indices<S>>() * LANES as i32)
}
