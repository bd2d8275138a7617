//! Reflection by ISO 9613-2 on lanes: where eight paths from an image source meet the reflector, and which wavelengths
//! it is large enough for. Its plain twin is in [`crate::engine::exact::iso`].

use fearless_simd::prelude::*;

use crate::engine::tuned::obstacles::top_edge::top_of;
use crate::engine::tuned::paths::Paths;
use crate::engine::tuned::simd::{Lanes, Mask, outlined};
use crate::site::obstacles::STAND_OFF;
use crate::site::reflector::Reflector;

pub struct Reflection<S: Simd> {
    /// The fraction of the way at which each path meets the reflector's plane.
    pub t: Lanes<S>,
    /// The height of the reflector's top there, above the sight line.
    pub top: Lanes<S>,
    /// The longest wavelength that it reflects (eq. 19).
    pub longest_wave: Lanes<S>,
    /// The paths that meet the plane within the reflector's length.
    pub is_met: Mask<S>,
    /// The paths for which an end of the reflector, seen from the receiver, falls on the piece.
    pub has_edge: Mask<S>,
}

impl<S: Simd> Reflection<S> {
    #[inline(always)]
    pub fn new(paths: &Paths<S>, reflector: &Reflector) -> Self {
        outlined!(paths.sight.simd(), {
            let view = &paths.sector.view;
            let sight = &paths.sight;
            let [x, y, length] = [reflector.along.x, reflector.along.y, reflector.length].map(|value| value as f32);
            let behind = -reflector.before(view.origin) as f32;
            let across = sight.east * y - sight.north * x;
            let is_in_front = across.simd_gt(behind + STAND_OFF as f32);
            let t = (across.max(1e-6).recip() * behind).min(1.0);
            let along = (sight.east * x + sight.north * y) * t + reflector.beside(view.origin) as f32;
            let top = sight.clearance(t, top_of(reflector, along.max(0.0).min(length), view.datum));
            let ground = match &paths.traversal {
                Some(traversal) => traversal.ground(t).elevation,
                None => sight.base_line(t),
            };
            let foot = sight.clearance(t, ground);

            let seen_length = across / sight.run * length;
            let seen_height = (top - foot).max(0.0) * across / (across * across + sight.climb * sight.climb).sqrt();
            let size = seen_length.min(seen_height);
            let mut has_edge = Mask::splat(sight.simd(), false);
            if let Some(beam) = paths.beam() {
                for end in [reflector.start, reflector.line().end] {
                    let end = [(end.x - view.origin.x) as f32, (end.y - view.origin.y) as f32];
                    has_edge |= beam.holds(sight, end, sight.east * end[1] - sight.north * end[0]).0;
                }
            }
            Self {
                t,
                top,
                longest_wave: size * size / (sight.length * t * (-t + 1.0) * 2.0).max(1e-9),
                is_met: is_in_front & along.simd_ge(0.0) & along.simd_le(length),
                has_edge: has_edge & is_in_front,
            }
        })
    }
}
