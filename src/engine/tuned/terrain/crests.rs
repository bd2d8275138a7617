//! Where eight paths cross the crests that the terrain's patches cannot hold, such as the edge of a pad.

use fearless_simd::prelude::*;

use super::relief::{Batch, Relief};
use crate::engine::tuned::obstacles::frustum::{Frustum, Segments, cut};
use crate::engine::tuned::sight::Sight;
use crate::engine::tuned::simd::outlined;

/// The crests of one sector, each with the elevations of its ends above the source.
pub struct Crests(pub Segments<[f32; 2]>);

impl Crests {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the crests in `frustum` to the relief that the patches gave. `half_height` is that of an upright piece, or 0.
    #[inline(always)]
    pub fn raise<S: Simd>(
        &self,
        frustum: Frustum,
        sight: &Sight<S>,
        half_height: f32,
        relief: &mut Relief<S>,
        batch: &mut Batch<S>,
    ) {
        outlined!(sight.simd(), {
            let without = relief.path_difference;
            let mut picker = self.0.picker(frustum);
            while let Some(&(ends, [first, last])) = picker.next(sight.run.simd) {
                let [side_a, side_b, t] = cut(sight.east, sight.north, ends);
                let crosses = (side_a.simd_gt(0.0) ^ side_b.simd_gt(0.0)) & t.simd_gt(0.0) & t.simd_lt(1.0);
                if crosses.any_true() {
                    let clearance = sight.clearance(t, side_a / (side_a - side_b) * (last - first) + first);
                    if let Some(tops) = &mut batch.tops {
                        tops.add(crosses, t, clearance, false);
                    }
                    let over = crosses.select(sight.path_difference(t, clearance), relief.path_difference);
                    relief.path_difference = relief.path_difference.max(over);
                    relief.rise = relief.rise.max(crosses.select(clearance, relief.rise));
                    if half_height > 0.0 {
                        let shift = (-t + 1.0) * half_height;
                        for (most, shift) in relief.extremes.get_or_insert([without; 2]).iter_mut().zip([-shift, shift])
                        {
                            *most = most.max(crosses.select(sight.path_difference(t, clearance + shift), *most));
                        }
                    }
                }
            }
        })
    }
}
