//! The top edge of a reflector, on lanes.

use fearless_simd::prelude::*;

use crate::engine::tuned::simd::{Lanes, splat};
use crate::site::reflector::Reflector;

/// The elevation of a reflector's top above `datum`, at distances `along` it. Its plain twin is [`Reflector::top`].
#[inline(always)]
pub fn top_of<S: Simd>(reflector: &Reflector, along: Lanes<S>, datum: f64) -> Lanes<S> {
    let (least, most) = (f64::from(-(-along).reduce_max()), f64::from(along.reduce_max()));
    let tops = &reflector.tops[reflector.tops.partition_point(|entry| entry.0 <= least).saturating_sub(1)..];
    let mut top = splat(along.simd, (tops[0].1 - datum) as f32);
    for pair in tops.windows(2).take_while(|pair| pair[0].0 < most) {
        let width = pair[1].0 - pair[0].0;
        let step = pair[1].1 - pair[0].1;
        top += (along - pair[0].0 as f32).max(0.0).min(width as f32) * (step / width) as f32;
    }
    top
}
