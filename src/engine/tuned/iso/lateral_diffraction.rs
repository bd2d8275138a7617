//! Lateral diffraction by ISO 9613-2 for eight paths: the side path round the left and the right of what screens each.
//! Its plain twin is in [`crate::engine::exact::iso`].

use fearless_simd::prelude::*;
use geo::{Coord, Line};

use super::ground_clearance::Ground;
use super::hull_search::HullSearch;
use super::over_the_top::PathOverTop;
use super::screening::{ENDLESS, share_after_d_z};
use crate::acoustics::diffraction::SightLine;
use crate::acoustics::iso::WIDEST;
use crate::engine::diffraction::lateral_hull::Plane;
use crate::engine::tuned::paths::{Paths, Sector};
use crate::engine::tuned::simd::{Lanes, Mask, lanes_of, outlined, splat};
use crate::site::segment::length;

/// The two side paths of eight sight lines. Each array has the left and then the right.
pub struct LateralDetours<S: Simd> {
    /// z, which is [`ENDLESS`] where there is no side path.
    path_differences: [Lanes<S>; 2],
    e: [Lanes<S>; 2],
    /// The width of what the two go round.
    pub width: Lanes<S>,
}

impl<S: Simd> LateralDetours<S> {
    /// Finds the side paths of the lanes that are `wanted`, one lane after another.
    #[inline(always)]
    pub fn find(paths: &Paths<S>, over_top: &PathOverTop<S>, wanted: Mask<S>, search: &mut HullSearch) -> Self {
        let simd = paths.sight.simd();
        outlined!(simd, {
            let Sector { tile, view, .. } = paths.sector;
            let sight = &paths.sight;
            let zero = splat(simd, 0.0);
            let widest = wanted.select(over_top.clearance * sight.run / sight.length * WIDEST as f32, zero);
            let margin = widest.reduce_max() + tile.packets.radius as f32;
            search.keep_near(simd, Line::new(view.origin, paths.packet.middle), margin, view.ignored_obstacles);
            let ground = Ground { patches: paths.patches(), terrain: &tile.site.terrain };
            let mut found = Self { path_differences: [zero + ENDLESS; 2], e: [zero; 2], width: zero + ENDLESS };
            for lane in lanes_of(wanted.to_bitmask()) {
                let way = Coord { x: f64::from(sight.east[lane]), y: f64::from(sight.north[lane]) };
                let line = SightLine::new(length(way), view.datum, view.datum + f64::from(sight.climb[lane]));
                let plane = Plane::new(Line::new(view.origin, view.origin + way), line);
                let (hulls, width) = search.hulls(simd, plane, widest[lane].into(), ground);
                for (side, hull) in hulls.into_iter().enumerate() {
                    let Some(hull) = hull else { continue };
                    found.path_differences[side][lane] = hull.path_difference as f32;
                    found.e[side][lane] = hull.e as f32;
                }
                found.width[lane] = width as f32;
            }
            found
        })
    }

    /// The share of the energy that passes round both sides together.
    #[inline(always)]
    pub fn passing(&self, wavelength: f32) -> Lanes<S> {
        let several = splat(self.width.simd, 1.0);
        share_after_d_z(wavelength, self.path_differences[0], self.e[0], several)
            + share_after_d_z(wavelength, self.path_differences[1], self.e[1], several)
    }
}
