//! The attenuation of eight paths by ISO 9613-2. Its plain twin is [`crate::engine::exact::iso`].
//!
//! The geometry is found once and serves all octaves: the path [`over_the_top`], the side paths of
//! [`lateral_diffraction`], and for an image source its [`reflection`]. Each octave then takes its [`ground_effect`],
//! A_gr, and its [`screening`], A_bar.

mod ground_clearance;
mod ground_effect;
pub mod hull_search;
mod lateral_diffraction;
pub mod over_the_top;
mod reflection;
mod screening;

use fearless_simd::prelude::*;

use super::obstacles::frustum::Frustum;
use super::paths::{Estimate, Paths, Sector};
use super::receivers::packets::Packet;
use super::sight::Sight;
use super::simd::{Lanes, Mask, outlined, share_after, splat};
use super::terrain::relief::Batch;
use crate::acoustics::air::Air;
use crate::acoustics::iso::{self, C_MET_HEIGHTS, GroundMethod, Iso};
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::acoustics::octaves::{OCTAVES, wavelength};
use ground_effect::{GroundBand, GroundTerms};
use hull_search::HullSearch;
use lateral_diffraction::LateralDetours;
use over_the_top::{PathOverTop, Tops};
use reflection::Reflection;
use screening::{ENDLESS, share_after_d_z, share_at_the_cap};

/// How far the ground under a piece may climb from its middle, for each metre of its radius (ours).
const TILT: f32 = 0.1;

/// The standard, made ready for the paths of one sector.
struct IsoAttenuation<'a> {
    sector: &'a Sector<'a>,
    iso: Iso,
    /// The octaves in which the source has any power.
    bands: Vec<Band>,
}

struct Band {
    /// The octave's share of the power, less what the reflector absorbs.
    share: f32,
    wavelength: f32,
    /// A_atm for each metre.
    air_per_metre: f32,
    ground: GroundBand,
}

/// What is known of the walls that eight paths meet, apart from their tops.
struct WallShadows<S: Simd> {
    /// The greatest path difference of a wall below the sight line.
    nearest: Lanes<S>,
    /// The paths for which the edge of a shadow falls on the piece.
    has_edge: Mask<S>,
    /// The paths for which one obstacle screens the whole piece.
    is_shaded: Mask<S>,
}

/// The estimate for each of `packets`.
#[inline(always)]
pub fn attenuation<S: Simd>(simd: S, sector: &Sector, iso: Iso, packets: &[&Packet]) -> Vec<Estimate> {
    let mut search = HullSearch::new(sector.tile.tables.bundles(sector.tile.site));
    let mut batch = Batch::new(simd);
    batch.tops = Some(Tops::new(simd));
    let mut estimates = Vec::with_capacity(packets.len());
    for alike in packets.chunk_by(|a, b| a.height == b.height) {
        let standard = IsoAttenuation::new(sector, iso, alike[0].height);
        for packet in alike {
            estimates.push(match packet.is_indoors() {
                true => Estimate::INDOORS,
                false => standard.estimate(&sector.paths(simd, packet), &mut batch, &mut search),
            });
        }
    }
    estimates
}

impl<'a> IsoAttenuation<'a> {
    /// For receivers `height` above the ground.
    fn new(sector: &'a Sector, iso: Iso, height: f64) -> Self {
        let air = sector.tile.site.air.as_ref().map_or([0.0; OCTAVES], Air::by_octave);
        let absorption = sector.view.reflector.map_or([0.0; OCTAVES], |reflector| reflector.absorption.0);
        let ground = GroundBand::all(sector.probe.spot.height, height);
        let band = |band: usize| Band {
            share: (iso.spectrum.0[band] * (1.0 - absorption[band])) as f32,
            wavelength: wavelength(band) as f32,
            air_per_metre: air[band] as f32,
            ground: ground[band],
        };
        Self { sector, iso, bands: (0..OCTAVES).map(band).filter(|band| band.share > 0.0).collect() }
    }

    #[inline(always)]
    fn estimate<S: Simd>(&self, paths: &Paths<S>, batch: &mut Batch<S>, search: &mut HullSearch) -> Estimate {
        let Sector { tile, probe, view, .. } = self.sector;
        let sight = &paths.sight;
        let simd = sight.simd();
        let zero = splat(simd, 0.0);
        let outdoors = paths.packet.outdoors(simd);
        let mut reflection = None;
        if let Some(reflector) = view.reflector {
            let found = Reflection::new(paths, reflector);
            if !((found.is_met | found.has_edge) & outdoors).any_true() {
                return Estimate::default();
            }
            reflection = Some(found);
        }

        let frustum = paths.frustum();
        let relief = paths.relief(f32::INFINITY, batch).expect("no path difference is enough");
        let tops = batch.tops.as_mut().expect("the tops are wanted");
        let walls = add_walls(paths, frustum, tops);
        let reflected_at = reflection.as_ref().map_or(zero, |reflection| reflection.t);
        let mut over_top = tops.wrap(sight, tile.site.terrain.cell() as f32, reflected_at);
        tops.clear();
        over_top.path_difference = over_top.is_bent.select(over_top.path_difference, walls.nearest);

        let goes_round = over_top.is_bent & !over_top.meets_terrain & outdoors;
        let mut lateral = None;
        if reflection.is_none() && goes_round.any_true() {
            lateral = Some(LateralDetours::find(paths, &over_top, goes_round, search));
        }
        let ground = match self.iso.ground {
            GroundMethod::General => GroundTerms::general(sight, &paths.cover(frustum)),
            GroundMethod::Alternative => GroundTerms::alternative(sight, relief.depth),
        };
        let longest_wave = reflection.as_ref().map_or(zero + ENDLESS, |reflection| reflection.longest_wave);
        let [mut value, unscreened] = self.transfer(sight, &ground, &over_top, lateral.as_ref(), longest_wave);

        // The standard has a step of 5 dB wherever the sight line grazes, and other parts of the piece may lie beyond it.
        let slack = probe.half_height as f32 + TILT * probe.radius() as f32;
        let straddles_a_wall = Mask::splat(simd, probe.straddles_a_wall);
        let grazes = over_top.is_bent & over_top.clearance.simd_lt(slack);
        let is_shaded = (walls.is_shaded | relief.rise.simd_gt(slack)) & !straddles_a_wall;
        let has_edge = walls.has_edge | grazes | straddles_a_wall;
        let mut error_estimate = has_edge.select(is_shaded.select(value, unscreened), zero);
        if let Some(Reflection { is_met, has_edge, top, .. }) = reflection {
            let height = over_top.at_the_reflector;
            let may_miss = has_edge | (is_met & (top - height).abs().simd_lt(slack));
            error_estimate = may_miss.select(error_estimate + value, is_met.select(error_estimate, zero));
            value = (is_met & height.simd_le(top)).select(value, zero);
        }
        Estimate::within(outdoors, value, error_estimate)
    }

    /// The transfer summed over the octaves, and what it would be without screening. No wave longer than `longest_wave`
    /// arrives.
    #[inline(always)]
    fn transfer<S: Simd>(
        &self,
        sight: &Sight<S>,
        ground: &GroundTerms<S>,
        over_top: &PathOverTop<S>,
        lateral: Option<&LateralDetours<S>>,
        longest_wave: Lanes<S>,
    ) -> [Lanes<S>; 2] {
        let zero = splat(sight.simd(), 0.0);
        let distance = sight.length.max(LEAST_DISTANCE as f32);
        let is_screened = over_top.path_difference.simd_gt(-ENDLESS).any_true();
        let least_over_top = share_at_the_cap(over_top.several);
        let mut screened = zero;
        let mut unscreened = zero;
        for band in &self.bands {
            let a_gr = ground.attenuation(&band.ground);
            let arriving = share_after(a_gr + distance * band.air_per_metre) * band.share;
            let arriving = longest_wave.simd_gt(band.wavelength).select(arriving, zero);
            // The share that A_bar leaves.
            let mut passing = zero + 1.0;
            if is_screened {
                let over = share_after_d_z(band.wavelength, over_top.path_difference, over_top.e, over_top.several);
                passing = over.max(least_over_top) * share_after(-a_gr.max(0.0));
            }
            if let Some(lateral) = lateral {
                passing += lateral.passing(band.wavelength);
                passing = lateral.width.simd_gt(band.wavelength).select(passing, zero + 1.0);
            }
            screened += arriving * passing.min(1.0);
            unscreened += arriving;
        }
        let mut gain = share_after(c_met(sight, self.iso.c0_db as f32)) / (distance * distance);
        if self.iso.ground == GroundMethod::Alternative {
            gain *= ground_effect::solid_angle(sight);
        }
        [screened * gain, unscreened * gain]
    }
}

/// C_met. Its plain twin is [`iso::c_met`].
#[inline(always)]
fn c_met<S: Simd>(sight: &Sight<S>, c0_db: f32) -> Lanes<S> {
    let (source, receiver) = sight.heights;
    (sight.run.recip() * (-C_MET_HEIGHTS as f32 * (source + receiver)) + 1.0).max(0.0) * c0_db
}

/// Adds the walls that the paths cross to their `tops`.
#[inline(always)]
fn add_walls<S: Simd>(paths: &Paths<S>, frustum: Option<Frustum>, tops: &mut Tops<S>) -> WallShadows<S> {
    let sight = &paths.sight;
    let never = Mask::splat(sight.simd(), false);
    let mut found = WallShadows { nearest: splat(sight.simd(), -ENDLESS), has_edge: never, is_shaded: never };
    let Some(frustum) = frustum else { return found };
    outlined!(sight.simd(), {
        // An obstacle shades all of the piece unless one of its shadow's edges falls on it.
        let mut crossings = paths.wall_crossings(frustum);
        let mut obstacle = usize::MAX;
        let mut shades = never;
        let mut has_edge = never;
        while let Some(wall) = crossings.next() {
            if wall.label.obstacle != obstacle {
                found.is_shaded |= shades & !has_edge;
                obstacle = wall.label.obstacle;
                shades = never;
                has_edge = never;
            }
            let stands = wall.clearance.simd_gt(iso::LEAST_CLEARANCE as f32);
            shades |= wall.crosses & stands;
            has_edge |= wall.has_edge;
            found.has_edge |= wall.has_edge & stands;
            tops.add(wall.crosses, wall.t, wall.clearance, true);
            if (wall.crosses & !stands).any_true() {
                let path_difference = sight.path_difference(wall.t, wall.clearance);
                found.nearest = (wall.crosses & !stands).select(found.nearest.max(path_difference), found.nearest);
            }
        }
        found.is_shaded |= shades & !has_edge;
        found
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, heights, simd};

    #[test]
    fn c_met_follows_its_twin() {
        let mut samples = Samples::new();
        for _ in 0..PACKETS {
            let (sight, twins) = samples.sight(simd());
            assert_twins(c_met(&sight, 3.0), 1e-4, |lane| iso::c_met(3.0, twins[lane].run, heights(&sight)));
        }
    }
}
