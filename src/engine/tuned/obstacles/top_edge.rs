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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::acoustics::reflection::Absorption;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, simd};

    #[test]
    fn a_sloping_and_stepped_top_follows_its_twin() {
        let reflector = Reflector {
            start: (0.0, 0.0).into(),
            along: (1.0, 0.0).into(),
            length: 30.0,
            tops: vec![(0.0, 103.0), (10.0, 105.0), (10.5, 102.0), (30.0, 102.5)],
            absorption: Absorption([0.0; 8]),
            obstacles: vec![0],
            screen: None,
        };
        let mut samples = Samples::new();
        for _ in 0..PACKETS {
            let nearest = samples.number(0.0..25.0) as f32;
            let along = samples.lanes(simd(), nearest..nearest + 5.0);
            assert_twins(top_of(&reflector, along, 100.0), 1e-4, |lane| reflector.top(at(along, lane)) - 100.0);
        }
    }
}
