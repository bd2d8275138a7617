//! Frustum culling in plan: picking, from many segments, the few that a packet of paths may meet.

use fearless_simd::prelude::*;
use geo::{Coord, Line};

use crate::engine::tuned::simd::{LANES, Lanes, Row, at_the_widest, load, splat};
use crate::site::segment::{cross, dot, length};

/// A wedge with its tip at the source that holds some paths, and a margin round it.
#[derive(Clone, Copy)]
pub struct Frustum {
    /// The unit vector of its axis; zero for a frustum that holds everything.
    axis: [f32; 2],
    /// The half width for each metre along the axis.
    flare: f32,
    margin: f32,
    /// The length along the axis.
    reach: f32,
}

impl Frustum {
    const EVERYTHING: Self = Self { axis: [0.0; 2], flare: 0.0, margin: 1.0, reach: 1.0 };

    /// The frustum that holds a disc of `radius` about one `target`, which counts from the source.
    #[inline(always)]
    pub fn towards(target: Coord, radius: f32, margin: f32) -> Self {
        let (x, y) = (target.x as f32, target.y as f32);
        let distance = (x * x + y * y).sqrt();
        if distance < 2.0 * radius {
            return Self::EVERYTHING;
        }
        let flare = radius / (distance - radius);
        let margin = (margin + 0.01) * (1.0 + flare);
        Self { axis: [x / distance, y / distance], flare, margin, reach: distance + radius }
    }

    /// The frustum that holds discs of `radius` about `targets`, which count from the source.
    pub fn holding(targets: impl Iterator<Item = Coord> + Clone, radius: f64, margin: f64) -> Self {
        let sum = targets.clone().fold(Coord::zero(), |sum, target| sum + target);
        let axis = sum / length(sum).max(1e-9);
        let mut flare = 0f64;
        let mut reach = 0f64;
        for target in targets {
            let along = dot(axis, target);
            if along < 2.0 * radius {
                return Self::EVERYTHING;
            }
            flare = flare.max((cross(axis, target).abs() + radius) / (along - radius));
            reach = reach.max(along + radius);
        }
        let margin = (margin + 0.01) * (1.0 + flare);
        Self { axis: [axis.x as f32, axis.y as f32], flare: flare as f32, margin: margin as f32, reach: reach as f32 }
    }

    /// The same frustum, for the paths themselves and not the piece round their start.
    pub fn narrow(self) -> Self {
        Self { margin: 0.01 * (1.0 + self.flare), ..self }
    }

    /// The same frustum, going on past its targets.
    pub fn endless(self) -> Self {
        Self { reach: f32::INFINITY, ..self }
    }

    /// Whether a disc about a place, which counts from the source, may meet the frustum.
    #[inline(always)]
    pub fn may_meet(&self, place: Coord, radius: f64) -> bool {
        let x = place.x as f32;
        let y = place.y as f32;
        let room = self.margin + radius as f32 * (1.0 + self.flare);
        let along = x * self.axis[0] + y * self.axis[1];
        let aside = y * self.axis[0] - x * self.axis[1];
        (aside.abs() - along * self.flare).max(along - self.reach).max(-along) <= room
    }

    /// How far a point lies beyond the left, right, far and near side.
    #[inline(always)]
    fn beyond<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> [Lanes<S>; 4] {
        let along = x * self.axis[0] + y * self.axis[1];
        let aside = y * self.axis[0] - x * self.axis[1];
        let width = along * self.flare;
        [aside - width, -aside - width, along - self.reach, -along]
    }
}

/// Segments that count from the source, each with a value.
pub struct Segments<T> {
    /// The x and y of the starts and of the ends, eight segments at a time.
    ends: Vec<[Row; 4]>,
    values: Vec<([f32; 4], T)>,
}

impl<T: Copy> Segments<T> {
    /// The `segments` that may meet `frustum`, in their order.
    pub fn within(frustum: Frustum, source: Coord, segments: impl Iterator<Item = (Line, T)>) -> Self {
        let from_source = |(line, value): (Line, T)| {
            let (a, b) = (line.start - source, line.end - source);
            ([a.x, a.y, b.x, b.y].map(|x| x as f32), value)
        };
        Self::new(segments.map(from_source).collect()).culled(frustum)
    }

    fn culled(&self, frustum: Frustum) -> Self {
        let mut picker = self.picker(frustum);
        let mut kept = Vec::new();
        at_the_widest!(simd => while let Some(segment) = picker.next(simd) {
            kept.push(*segment);
        });
        Self::new(kept)
    }

    fn new(values: Vec<([f32; 4], T)>) -> Self {
        let field = |chunk: &[([f32; 4], T)], field: usize| -> Row {
            std::array::from_fn(|lane| chunk[lane.min(chunk.len() - 1)].0[field])
        };
        Self { ends: values.chunks(LANES).map(|chunk| [0, 1, 2, 3].map(|f| field(chunk, f))).collect(), values }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.values.iter().map(|(_, value)| value)
    }

    /// Orders the segments by a key of their ends and values.
    pub fn sorted_by_key(mut self, key: impl Fn(&([f32; 4], T)) -> usize) -> Self {
        self.values.sort_by_key(key);
        Self::new(self.values)
    }

    pub fn picker(&self, frustum: Frustum) -> Picker<'_, T> {
        Picker { segments: self, frustum, chunks_tested: 0, picked: 0 }
    }
}

/// Goes through the segments that may meet a frustum.
pub struct Picker<'a, T> {
    segments: &'a Segments<T>,
    frustum: Frustum,
    chunks_tested: usize,
    /// The lanes of the last chunk that are still to be given.
    picked: u64,
}

impl<'a, T> Picker<'a, T> {
    #[inline(always)]
    pub fn next<S: Simd>(&mut self, simd: S) -> Option<&'a ([f32; 4], T)> {
        while self.picked == 0 {
            let [ax, ay, bx, by] = self.segments.ends.get(self.chunks_tested)?;
            let a = self.frustum.beyond(load(simd, ax), load(simd, ay));
            let b = self.frustum.beyond(load(simd, bx), load(simd, by));
            let outside = a[0].min(b[0]).max(a[1].min(b[1])).max(a[2].min(b[2]).max(a[3].min(b[3])));
            self.picked = outside.simd_le(self.frustum.margin).to_bitmask();
            self.chunks_tested += 1;
        }
        let lane = self.picked.trailing_zeros() as usize;
        self.picked &= self.picked - 1;
        self.segments.values.get((self.chunks_tested - 1) * LANES + lane)
    }
}

/// How far to the left of each path the two ends of a segment lie, times the path's run, and the fraction of the path at
/// which the segment's line cuts it. The plain twin is [`crate::site::segment::cut`].
#[inline(always)]
pub fn cut<S: Simd>(east: Lanes<S>, north: Lanes<S>, [ax, ay, bx, by]: [f32; 4]) -> [Lanes<S>; 3] {
    let (side_a, side_b) = (east * ay - north * ax, east * by - north * bx);
    let twice_area = (f64::from(ax) * f64::from(by) - f64::from(ay) * f64::from(bx)) as f32;
    [side_a, side_b, splat(east.simd, twice_area) / (side_b - side_a)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tuned::twins::{PACKETS, Samples, at, plan, simd};
    use crate::site::segment;

    #[test]
    fn a_cut_follows_its_twin_and_no_segment_that_a_path_crosses_is_culled() {
        let mut samples = Samples::new();
        for _ in 0..PACKETS {
            let (sight, _) = samples.sight(simd());
            let frustum = Frustum::holding((0..LANES).map(|lane| plan(&sight, lane).end), 0.1, 0.0);
            let line = Line::new(samples.place(60.0), samples.place(60.0));
            let is_kept = !Segments::within(frustum, Coord::zero(), [(line, ())].into_iter()).is_empty();
            let ends = [line.start.x, line.start.y, line.end.x, line.end.y].map(|value| value as f32);
            let [side_a, side_b, t] = cut(sight.east, sight.north, ends);
            for lane in 0..LANES {
                let twin = segment::cut(plan(&sight, lane), line);
                assert_eq!((side_a[lane] > 0.0) != (side_b[lane] > 0.0), twin.is_some());
                if let Some(twin) = twin.filter(|twin| (0.0..1.0).contains(&twin.t)) {
                    assert!(is_kept && (at(t, lane) - twin.t).abs() < 1e-4);
                }
            }
        }
    }
}
