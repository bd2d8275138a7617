//! Reflection by the image source method: the sum over a source's images, each over the packets in its reflector's beam.
//!
//! What a path loses at the reflector is in `papers/reflection.rs` and `iso/reflection.rs`.

use rayon::prelude::*;

use super::Tile;
use super::receivers::packets::Packet;
use super::simd::{LANES, Row};
use super::source::patterns;
use super::source::subdivision::Source;
use crate::engine::reflections::Reflections;
use crate::site::reflector::{Beam, Reflector};

/// The reflectors whose values are in memory together. They are added in their order, whatever the threads.
const AT_ONCE: usize = 8;

/// The reflected energy at `all` the tile's packets.
pub fn sum(tile: Tile, reflections: &Reflections, all: &[&Packet]) -> Vec<Row> {
    let Reflections { transfer, pattern } = reflections;
    let beams = Vec::from_iter(reflections.beams(tile.site));
    let mut sums = vec![Row::default(); all.len()];
    if beams.is_empty() {
        return sums;
    }
    let mut direct = Source::new(tile.site, transfer, None).guess(tile, all);
    if let Some((direct, pattern)) = direct.as_mut().zip(pattern.as_ref()) {
        multiply(direct, &patterns::gains(&tile, pattern, all));
    }
    let of_image = |(reflector, beam): &(&Reflector, Beam)| {
        let mut indices = tile.packets.within(&Vec::from_iter(beam.sides()));
        indices.retain(|&index| !all[index].is_indoors());
        let packets: Vec<&Packet> = indices.iter().map(|&index| all[index]).collect();
        let mirrored = pattern.as_ref().map(|pattern| pattern.mirrored(&tile.site.terrain, reflector));
        let gains = mirrored.map(|pattern| patterns::gains(&tile, &pattern, &packets));
        let rest = |index: usize| {
            let guess = direct.as_ref().map_or(Row::default(), |direct| direct[indices[index]]);
            gains.as_ref().map_or(guess, |gains| std::array::from_fn(|lane| guess[lane] / gains[index][lane]))
        };
        let mut values = Source::new(tile.site, transfer, Some(reflector)).integrate(tile, &packets, &rest);
        if let Some(gains) = &gains {
            multiply(&mut values, gains);
        }
        (indices, values)
    };
    for beams in beams.chunks(AT_ONCE) {
        for (indices, values) in beams.par_iter().map(of_image).collect::<Vec<_>>() {
            for (index, value) in indices.into_iter().zip(values) {
                for lane in 0..LANES {
                    sums[index][lane] += value[lane];
                }
            }
        }
    }
    sums
}

fn multiply(rows: &mut [Row], factors: &[Row]) {
    for (value, factor) in rows.as_flattened_mut().iter_mut().zip(factors.as_flattened()) {
        *value *= factor;
    }
}
