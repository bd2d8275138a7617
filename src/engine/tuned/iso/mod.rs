//! What eight paths cost by ISO 9613-2: the lane form of [`crate::engine::exact::iso`]. One geometry serves all octaves.

pub mod lateral_diffraction;
pub mod over_the_top;

use std::f32::consts::LOG2_E;

use fearless_simd::prelude::*;
use geo::{Coord, Line};

use super::obstacles::frustum::Frustum;
use super::papers::reflection::top;
use super::paths::{Estimate, Paths, Sector};
use super::receivers::packets::Packet;
use super::simd::{Lanes, Mask, exp2, left_after, splat};
use super::terrain::relief::Batch;
use crate::acoustics::air::Air;
use crate::acoustics::diffraction::SightLine;
use crate::acoustics::iso::{
    self, CAPS_DB, GroundMethod, Iso, PER_WAVELENGTH, POROUS_RATES, REGION_PER_HEIGHT, SHORTEST_REGION, WIDEST,
};
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::acoustics::octaves::{OCTAVES, wavelength};
use crate::engine::diffraction::lateral_hull::Plane;
use crate::site::reflector::Reflector;
use lateral_diffraction::{Search, lanes_of};
use over_the_top::{PathOverTop, Tops};

/// Stands for the path difference of a path that is not there, and for the width of what has no way round.
const ENDLESS: f32 = 1e12;
/// How far the ground under a piece may climb from its middle, for each metre of its radius (ours).
const TILT: f32 = 0.1;

struct IsoAttenuation<'a> {
    sector: &'a Sector<'a>,
    iso: Iso,
    /// Those that the source has.
    bands: Vec<Band>,
}

struct Band {
    /// Its share of the power, less what the reflector absorbs.
    share: f32,
    wavelength: f32,
    air_per_metre: f32,
    /// [`iso::porous`] at the source and at the receiver, and what the middle region's factor counts.
    porous: [[f32; 3]; 2],
    between: f32,
}

/// Where eight paths meet the plane of a reflector.
struct Fold<S: Simd> {
    t: Lanes<S>,
    /// Above the sight lines.
    foot: Lanes<S>,
    top: Lanes<S>,
    longest_wave: Lanes<S>,
    /// The paths that meet it within its length, and those for which one of its ends falls on the piece.
    is_met: Mask<S>,
    has_edge: Mask<S>,
}

/// What the walls do beside standing among the tops.
struct Walls<S: Simd> {
    /// The greatest path difference of those under the sight line.
    nearest: Lanes<S>,
    /// The paths for which a shadow's edge falls on the piece, and those that some wall screens from all of it.
    has_edge: Mask<S>,
    is_shaded: Mask<S>,
}

/// The path difference and the length between the corners on each side, and the width of what they go round.
struct SideDiffraction<S: Simd>([[Lanes<S>; 2]; 2], Lanes<S>);

/// What the ground's term is made of, in every octave.
struct GroundTerms<S: Simd> {
    /// What does not depend on the octave.
    plain: Lanes<S>,
    /// G at each end, the two terms of the distance, and 3 q G in the middle.
    factors: [Lanes<S>; 2],
    reaches: [Lanes<S>; 2],
    between: Lanes<S>,
}

#[inline(always)]
pub fn attenuation<S: Simd>(simd: S, sector: &Sector, iso: Iso, packets: &[&Packet]) -> Vec<Estimate> {
    let standard = IsoAttenuation::new(sector, iso);
    let mut batch = Batch::new(simd);
    let mut search = Search::new(sector.tile.tables.bundles(sector.tile.site));
    batch.tops = Some(Tops::new(simd));
    let mut estimates = Vec::with_capacity(packets.len());
    for packet in packets {
        estimates.push(match packet.is_indoors() {
            true => Estimate { is_capped: true, ..Estimate::default() },
            false => standard.estimate(&sector.paths(simd, packet), &mut batch, &mut search),
        });
    }
    estimates
}

impl<'a> IsoAttenuation<'a> {
    fn new(sector: &'a Sector, iso: Iso) -> Self {
        let air = sector.tile.site.air.as_ref().map_or([0.0; OCTAVES], Air::by_octave);
        let porous = [sector.probe.spot.height, sector.tile.packets.height].map(iso::porous);
        let band = |band: usize| Band {
            share: (iso.spectrum.0[band]
                * sector.view.reflector.map_or(1.0, |reflector| 1.0 - reflector.absorption.0[band]))
                as f32,
            wavelength: wavelength(band) as f32,
            air_per_metre: air[band] as f32,
            porous: porous.map(|end| end[band].map(|term| term as f32)),
            between: f32::from(band > 0),
        };
        Self { sector, iso, bands: (0..OCTAVES).map(band).filter(|band| band.share > 0.0).collect() }
    }

    #[inline(always)]
    fn estimate<S: Simd>(&self, paths: &Paths<S>, batch: &mut Batch<S>, search: &mut Search) -> Estimate {
        let sight = &paths.sight;
        let probe = self.sector.probe;
        let frustum = paths.frustum();
        let zero = splat(sight.run.simd, 0.0);
        let outdoors = paths.packet.outdoors(sight.run.simd);
        let mut fold = None;
        if let Some(reflector) = self.sector.view.reflector {
            let own = fold.insert(self.fold(paths, reflector));
            if !((own.is_met | own.has_edge) & outdoors).any_true() {
                return Estimate::default();
            }
        }
        let relief = paths.relief(f32::INFINITY, batch).expect("no path difference is enough");
        let tops = batch.tops.as_mut().expect("the tops are wanted");
        let walls = walls(paths, frustum, tops);
        let mut over_top =
            tops.pull(sight, self.sector.tile.site.terrain.cell() as f32, fold.as_ref().map_or(zero, |fold| fold.t));
        tops.clear();
        over_top.path_difference = over_top.is_bent.select(over_top.path_difference, walls.nearest);

        let lateral = over_top.is_bent & !over_top.meets_terrain & outdoors & Mask::splat(zero.simd, fold.is_none());
        let sides = if lateral.any_true() { Some(self.sides(paths, &over_top, lateral, search)) } else { None };
        let longest = fold.as_ref().map_or(zero + ENDLESS, |fold| fold.longest_wave);
        let [mut value, open] =
            self.arriving(paths, &self.ground(paths, frustum, relief.depth), (&over_top, sides), longest);

        // The standard has a step of 5 dB wherever the sight line grazes, and other parts of the piece may lie beyond it.
        let slack = probe.half_height as f32 + TILT * probe.radius() as f32;
        let grazes = over_top.is_bent & over_top.clearance.simd_lt(slack);
        let is_shaded =
            (walls.is_shaded | relief.rise.simd_gt(slack)) & Mask::splat(zero.simd, !probe.straddles_a_wall);
        let has_edge = walls.has_edge | grazes | Mask::splat(zero.simd, probe.straddles_a_wall);
        let mut error_estimate = has_edge.select(is_shaded.select(value, open), zero);
        if let Some(fold) = fold {
            let grazes = (fold.top - over_top.at_the_fold).abs().simd_lt(slack);
            error_estimate = (fold.has_edge | (fold.is_met & grazes))
                .select(error_estimate + value, fold.is_met.select(error_estimate, zero));
            value = (fold.is_met & over_top.at_the_fold.simd_ge(fold.foot) & over_top.at_the_fold.simd_le(fold.top))
                .select(value, zero);
        }
        Estimate {
            value: outdoors.select(value, zero).to_array(),
            error_estimate: outdoors.select(error_estimate, zero).to_array(),
            is_capped: false,
        }
    }

    /// The transfer, and what it would be without obstacles. No wave longer than `longest` arrives.
    #[inline(always)]
    fn arriving<S: Simd>(
        &self,
        paths: &Paths<S>,
        ground: &GroundTerms<S>,
        (over_top, sides): (&PathOverTop<S>, Option<SideDiffraction<S>>),
        longest: Lanes<S>,
    ) -> [Lanes<S>; 2] {
        let sight = &paths.sight;
        let zero = splat(longest.simd, 0.0);
        let distance = sight.length.max(LEAST_DISTANCE as f32);
        let is_screened = over_top.path_difference.simd_gt(-ENDLESS).any_true();
        let least = left_after(over_top.several * (CAPS_DB[1] - CAPS_DB[0]) as f32 + CAPS_DB[0] as f32);
        let mut screened = zero;
        let mut open = zero;
        for band in &self.bands {
            let attenuation = band.ground(ground);
            let arriving = longest
                .simd_gt(band.wavelength)
                .select(left_after(attenuation + distance * band.air_per_metre) * band.share, zero);
            let mut passing = zero + 1.0;
            if is_screened {
                passing = band.passing(over_top.path_difference, over_top.e, over_top.several).max(least)
                    * left_after(-attenuation.max(0.0));
            }
            if let Some(SideDiffraction([left, right], width)) = &sides {
                passing += band.passing(left[0], left[1], zero + 1.0) + band.passing(right[0], right[1], zero + 1.0);
                passing = width.simd_gt(band.wavelength).select(passing, zero + 1.0);
            }
            screened = screened + arriving * passing.min(1.0);
            open = open + arriving;
        }
        let (source, receiver) = sight.heights;
        let run_squared = sight.run * sight.run;
        let weather = (sight.run.recip() * (-10.0 * (source + receiver)) + 1.0).max(0.0) * self.iso.c0_db as f32;
        let mut gain = left_after(weather) / (distance * distance);
        if self.iso.ground == GroundMethod::Alternative {
            gain *= (run_squared + (source - receiver).powi(2)) / (run_squared + (source + receiver).powi(2)) + 1.0;
        }
        [screened * gain, open * gain]
    }

    #[inline(always)]
    fn ground<S: Simd>(&self, paths: &Paths<S>, frustum: Option<Frustum>, depth: Lanes<S>) -> GroundTerms<S> {
        let sight = &paths.sight;
        let zero = splat(depth.simd, 0.0);
        let (source, receiver) = sight.heights;
        if self.iso.ground == GroundMethod::Alternative {
            let per_distance = sight.length.max(LEAST_DISTANCE as f32).recip();
            let mean_height = ((depth + source.midpoint(receiver)) * sight.run * per_distance).max(0.0);
            let plain = (mean_height * per_distance * -2.0 * (per_distance * 300.0 + 17.0) + 4.8).max(0.0);
            return GroundTerms { plain, factors: [zero; 2], reaches: [zero; 2], between: zero };
        }
        let [first, last] =
            [source, receiver].map(|height| (REGION_PER_HEIGHT as f32 * height).max(SHORTEST_REGION as f32));
        let first = (sight.run.recip() * first).min(1.0);
        let last = (sight.run.recip() * last).min(1.0);
        let q = (-first - last + 1.0).max(0.0);
        let sums = paths.factors_up_to(frustum, [first, -last + 1.0, zero + 1.0]);
        let powers = [sight.run * POROUS_RATES[0] as f32, sight.run * sight.run * POROUS_RATES[1] as f32];
        GroundTerms {
            plain: q * -3.0 - 3.0,
            factors: [sums[0] / first, ((sums[2] - sums[1]) / last).max(0.0).min(1.0)],
            reaches: [-exp2(powers[0] * -LOG2_E) + 1.0, -exp2(powers[1] * -LOG2_E) + 1.0],
            between: q.simd_gt(0.0).select((sums[1] - sums[0]) * 3.0, zero),
        }
    }

    #[inline(always)]
    fn sides<S: Simd>(
        &self,
        paths: &Paths<S>,
        over_top: &PathOverTop<S>,
        wanted: Mask<S>,
        search: &mut Search,
    ) -> SideDiffraction<S> {
        let Sector { tile, view, .. } = self.sector;
        let sight = &paths.sight;
        let zero = splat(over_top.e.simd, 0.0);
        let widest = wanted.select(over_top.clearance * sight.run / sight.length * WIDEST as f32, zero);
        let corridor = (Line::new(view.origin, paths.packet.middle), widest.reduce_max() + tile.packets.radius as f32);
        search.keep_near(zero.simd, corridor, view.ignored_obstacles);
        let mut sides = SideDiffraction([[zero + ENDLESS, zero]; 2], zero + ENDLESS);
        for lane in lanes_of(wanted.to_bitmask()) {
            let way = Coord { x: f64::from(sight.east[lane]), y: f64::from(sight.north[lane]) };
            let line = SightLine::new(
                crate::site::segment::length(way),
                view.datum,
                view.datum + f64::from(sight.climb[lane]),
            );
            let plane = Plane::new(Line::new(view.origin, view.origin + way), line);
            let (rounds, width) = search.rounds(zero.simd, plane, widest[lane].into(), paths.patches());
            for (side, round) in sides.0.iter_mut().zip(rounds) {
                if let Some(round) = round {
                    side[0][lane] = round.path_difference as f32;
                    side[1][lane] = round.e as f32;
                }
            }
            sides.1[lane] = width as f32;
        }
        sides
    }

    #[inline(always)]
    fn fold<S: Simd>(&self, paths: &Paths<S>, reflector: &Reflector) -> Fold<S> {
        let view = &self.sector.view;
        let sight = &paths.sight;
        let zero = splat(paths.sight.run.simd, 0.0);
        let [x, y, length] = [reflector.along.x, reflector.along.y, reflector.length].map(|value| value as f32);
        let behind = -reflector.before(view.origin) as f32;
        let across = sight.east * y - sight.north * x;
        let is_in_front = across.simd_gt(behind);
        let t = (across.max(1e-6).recip() * behind).min(1.0);
        let along = (sight.east * x + sight.north * y) * t + reflector.beside(view.origin) as f32;
        let top = sight.clearance(t, top(reflector, along.max(0.0).min(length), view.datum));
        let foot = sight.clearance(
            t,
            match &paths.traversal {
                Some(traversal) => traversal.ground(t).elevation,
                None => sight.base_line(t),
            },
        );
        let size = (across / sight.run * length)
            .min((top - foot).max(0.0) * across / (across * across + sight.climb * sight.climb).sqrt());
        let mut has_edge = Mask::splat(zero.simd, false);
        if let Some(beam) = paths.beam() {
            for end in [reflector.start, reflector.line().end]
                .map(|end| [(end.x - view.origin.x) as f32, (end.y - view.origin.y) as f32])
            {
                has_edge |= beam.holds(sight, end, sight.east * end[1] - sight.north * end[0]).0;
            }
        }
        let longest_wave = size * size / (sight.length * t * (-t + 1.0) * 2.0).max(1e-9);
        Fold {
            t,
            foot,
            top,
            longest_wave,
            is_met: is_in_front & along.simd_ge(0.0) & along.simd_le(length),
            has_edge: has_edge & is_in_front,
        }
    }
}

/// Adds the walls that some paths cross to their tops.
#[inline(always)]
fn walls<S: Simd>(paths: &Paths<S>, frustum: Option<Frustum>, tops: &mut Tops<S>) -> Walls<S> {
    let sight = &paths.sight;
    let never = Mask::splat(paths.sight.run.simd, false);
    let mut found = Walls { nearest: splat(sight.run.simd, -ENDLESS), has_edge: never, is_shaded: never };
    let Some(frustum) = frustum else { return found };
    // An obstacle shades all of the piece unless one of its shadow's edges falls on it.
    let mut walls = paths.walls(frustum);
    let mut obstacle = usize::MAX;
    let mut shades = never;
    let mut has_edge = never;
    while let Some(wall) = walls.next() {
        if wall.label.obstacle != obstacle {
            found.is_shaded |= shades & !has_edge;
            obstacle = wall.label.obstacle;
            shades = never;
            has_edge = never;
        }
        let stands = wall.clearance.simd_gt(iso::LEAST_CLEARANCE as f32);
        shades = shades | (wall.crosses & stands);
        has_edge = has_edge | wall.has_edge;
        found.has_edge |= wall.has_edge & stands;
        tops.add(wall.crosses, wall.t, wall.clearance, true);
        if (wall.crosses & !stands).any_true() {
            let path_difference = sight.path_difference(wall.t, wall.clearance);
            found.nearest = (wall.crosses & !stands).select(found.nearest.max(path_difference), found.nearest);
        }
    }
    found.is_shaded |= shades & !has_edge;
    found
}

impl Band {
    /// A_gr.
    #[inline(always)]
    fn ground<S: Simd>(&self, ground: &GroundTerms<S>) -> Lanes<S> {
        let mut sum = ground.plain + ground.between * self.between;
        for (factor, [always, if_near, if_far]) in ground.factors.into_iter().zip(self.porous) {
            sum += factor * (ground.reaches[0] * if_near + ground.reaches[1] * if_far + always);
        }
        sum
    }

    /// The share of the energy that D_z leaves.
    #[inline(always)]
    fn passing<S: Simd>(&self, path_difference: Lanes<S>, between: Lanes<S>, several: Lanes<S>) -> Lanes<S> {
        // C₃ is a fraction, whose denominator is kept apart to save a division.
        let third = between * between * (1.0 / 3.0);
        let below = third + (5.0 * self.wavelength).powi(2);
        let above = (below + third * several * 2.0) * path_difference * (PER_WAVELENGTH as f32 / self.wavelength);
        below / (below * 3.0 + above).max(below)
    }
}
