//! The corners of screens that eight paths just miss.

use fearless_simd::prelude::*;
use geo::{Coord, Line};

use super::frustum::{Frustum, Picker, Segments};
use super::view::View;
use super::walls::Label;
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::{Lanes, Mask, splat};
use crate::site::obstacles::{STAND_OFF, Wall};
use crate::site::reflector::{Leg, widening};
use crate::site::segment::{left_of, length};
use crate::site::wall_graph::Screens;

/// The corners of one sector. Each is a segment across the rays that may miss it by less than the fringe.
pub struct Corners {
    segments: Segments<Corner>,
    fringe: f32,
}

#[derive(Clone, Copy)]
struct Corner {
    label: Label,
    node: usize,
    /// Its unfolded position and the elevation of its top, both from the source.
    at: [f32; 2],
    top: f32,
    /// Whether the shadow lies to its left, and to its right.
    shades: [bool; 2],
}

/// A corner that some of eight paths just miss.
pub struct NearMiss<S: Simd> {
    pub label: Label,
    pub node: usize,
    pub paths: Mask<S>,
    pub t: Lanes<S>,
    pub clearance: Lanes<S>,
    pub path_difference: Lanes<S>,
    /// The paths that go by on the corner's left, as it really stands and not as it is unfolded.
    pub on_the_left: Mask<S>,
}

/// Goes through the corners that eight paths just miss.
pub struct NearMisses<'a, S: Simd> {
    picker: Picker<'a, Corner>,
    sight: &'a Sight<S>,
    fringe: f32,
}

impl Corners {
    pub fn new(view: &View, screens: &Screens, near: &[(Leg, &Wall)], fringe: f64) -> Self {
        let mut all = Vec::new();
        for &(leg, wall) in near.iter().filter(|_| fringe > 0.0) {
            let eye = leg.unfold(view.origin);
            for corner in screens.corners(&view.site.obstacles, view.scope(leg), wall, eye).into_iter().flatten() {
                let way = screens.nodes[corner.node].at - eye;
                let at = leg.unfold(screens.nodes[corner.node].at);
                let cosine = widening(fringe, length(way)).max(0.01);
                let aside = left_of(way) * (1.0 - cosine * cosine).sqrt();
                let end = |is_lit: bool, aside: Coord| eye + if is_lit { way * cosine + aside } else { way };
                let fan = leg.unfold_line(Line::new(end(corner.shades[0], -aside), end(corner.shades[1], aside)));
                let at = at - view.origin;
                let top = (corner.top - view.datum) as f32;
                let label = Label::new(view, leg, wall);
                let at = [at.x as f32, at.y as f32];
                all.push((fan, Corner { label, node: corner.node, at, top, shades: corner.shades }));
            }
        }
        Self { segments: Segments::within(view.frustum, view.origin, all.into_iter()), fringe: fringe as f32 }
    }

    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.segments.values().map(|corner| corner.label)
    }

    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    #[inline(always)]
    pub fn misses<'a, S: Simd>(&'a self, frustum: Frustum, sight: &'a Sight<S>) -> NearMisses<'a, S> {
        NearMisses { picker: self.segments.picker(frustum), sight, fringe: self.fringe }
    }
}

impl<S: Simd> NearMisses<'_, S> {
    #[inline(always)]
    pub fn next(&mut self) -> Option<NearMiss<S>> {
        let sight = self.sight;
        let simd = self.sight.run.simd;
        loop {
            let &(_, Corner { label, node, at, top, shades }) = self.picker.next(simd)?;
            let [path_difference, t, left] = sight.detour(splat(simd, at[0]), splat(simd, at[1]));
            let on_the_left = if label.is_incident { left.simd_ge(0.0) } else { left.simd_le(0.0) };
            let is_lit = (on_the_left & Mask::splat(simd, shades[1])) | (!on_the_left & Mask::splat(simd, shades[0]));
            let is_between = (t.min(-t + 1.0) * sight.run).simd_gt(STAND_OFF as f32);
            let paths = is_lit & is_between & path_difference.simd_lt(self.fringe);
            if paths.any_true() {
                let t = paths.select(t, splat(simd, 0.5));
                let clearance = sight.clearance(t, splat(simd, top));
                return Some(NearMiss { label, node, paths, t, clearance, path_difference, on_the_left });
            }
        }
    }
}
