//! Directivity, and the beam from a tunnel, on lanes. The plain twin is [`Pattern::gain`].

use fearless_simd::prelude::*;
use rayon::prelude::*;

use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::directivity::Directivity;
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::engine::pattern::{Beam, Pattern};
use crate::engine::tuned::Tile;
use crate::engine::tuned::papers::diffraction_curve::CurveOnLanes;
use crate::engine::tuned::receivers::packets::Packet;
use crate::engine::tuned::simd::{Lanes, Row, at_the_widest, load, polynomial, share_after, splat};
use crate::site::segment::{heading, length};

/// The gain for each of some packets.
pub fn gains(tile: &Tile, pattern: &Pattern, packets: &[&Packet]) -> Vec<Row> {
    let mut gains = vec![Row::default(); packets.len()];
    gains.par_chunks_mut(1024).zip(packets.par_chunks(1024)).for_each(|(gains, packets)| {
        at_the_widest!(simd => fill(simd, tile, pattern, packets, gains));
    });
    gains
}

#[inline(always)]
fn fill<S: Simd>(simd: S, tile: &Tile, pattern: &Pattern, packets: &[&Packet], gains: &mut [Row]) {
    let (centre, ahead) = match pattern {
        Pattern::Directivity { centre, table } => (*centre, heading(table.azimuth)),
        Pattern::Beam(beam) => (beam.mouth.portal, heading(beam.mouth.azimuth)),
    };
    let floor = match pattern {
        Pattern::Beam(beam) => beam.mouth.floor(&tile.site.terrain, 0.0),
        Pattern::Directivity { .. } => 0.0,
    };
    for (packet, gain) in packets.iter().zip(gains) {
        let (east, north) = tile.packets.seen_from(simd, packet, centre);
        let (x, y) = (ahead.x as f32, ahead.y as f32);
        let (ahead, aside) = (east * x + north * y, (north * x - east * y).abs());
        *gain = match pattern {
            Pattern::Directivity { table, .. } => directivity(table, ahead, aside),
            Pattern::Beam(beam) => {
                let bearing = [ahead, aside, load(simd, &packet.ground) - (floor - packet.height) as f32];
                arriving(beam, bearing) / mouth_spreading(tile, beam, packet, bearing)
            }
        }
        .to_array();
    }
}

#[inline(always)]
fn directivity<S: Simd>(directivity: &Directivity, ahead: Lanes<S>, aside: Lanes<S>) -> Lanes<S> {
    // The arc tangent in degrees, within 0.001.
    let tangent = aside.min(ahead.abs()) / aside.max(ahead.abs()).max(1e-9);
    let least =
        tangent * polynomial(tangent * tangent, [57.288_12, -18.925_056, 10.322_311, -4.879_011_6, 1.194_292_2]);
    let acute = aside.simd_gt(ahead.abs()).select(-least + 90.0, least);
    let angle = ahead.simd_lt(0.0).select(-acute + 180.0, acute);
    let mut gain = splat(angle.simd, directivity.gain(0.0) as f32);
    for pair in directivity.table.windows(2) {
        let width = pair[1].0 - pair[0].0;
        let step = pair[1].1 - pair[0].1;
        gain += (angle - pair[0].0 as f32).max(0.0).min(width as f32) * (step / width) as f32;
    }
    share_after(-gain)
}

/// The mean of 1 / r² over the beam's points, with the rim's screening. The plain twin is [`Beam::arriving`].
#[inline(always)]
fn arriving<S: Simd>(beam: &Beam, [ahead, aside, above]: [Lanes<S>; 3]) -> Lanes<S> {
    let curve = CurveOnLanes::new(DiffractionCurve::Works);
    let radius = beam.radius as f32;
    let off_squared = aside * aside + above.max(0.0) * above.max(0.0);
    let off_axis = off_squared.sqrt();
    let outer = (ahead * ahead + (off_axis - radius) * (off_axis - radius)).sqrt();
    let mut sum = splat(ahead.simd, 0.0);
    for &(depth, share) in &beam.points {
        let inner = depth.hypot(beam.radius) as f32;
        let depth = depth as f32;
        let along = ahead + depth;
        // The two legs' cross and dot products give the path difference without subtracting long lengths.
        let cross = (off_axis - radius) * depth - ahead * radius;
        let dot = ahead * depth + (off_axis - radius) * radius;
        let bend = dot.simd_gt(0.0).select(cross * cross / (outer * inner + dot), outer * inner - dot);
        let difference = bend * 2.0 / (outer + inner + (along * along + off_squared).sqrt());
        let seen = ahead.simd_ge(0.0) & cross.simd_le(0.0);
        let rim = curve.attenuation(seen.select(-difference, difference));
        sum += share_after(rim) * share as f32
            / ((along * along).max(ahead * ahead) + aside * aside + above * above).max(LEAST_DISTANCE.powi(2) as f32);
    }
    sum
}

/// The mouth's mean of 1 / r². Near the mouth it comes from the plain twin, [`Beam::mouth_spreading`].
#[inline(always)]
fn mouth_spreading<S: Simd>(
    tile: &Tile,
    beam: &Beam,
    packet: &Packet,
    [ahead, aside, above]: [Lanes<S>; 3],
) -> Lanes<S> {
    if length(packet.middle - beam.mouth.portal) < Beam::FAR * beam.mouth.radius + tile.packets.radius {
        let at = |lane| beam.mouth_spreading(&tile.site.terrain, tile.packets.receiver(packet, lane)) as f32;
        return load(ahead.simd, &std::array::from_fn(at));
    }
    let above = above - beam.mouth.centre_height() as f32;
    (ahead * ahead + aside * aside + above * above).recip()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::acoustics::level::decibels;
    use crate::acoustics::rim::Bearing;
    use crate::engine::tuned::simd::loss_to;
    use crate::engine::tuned::twins::{PACKETS, Samples, assert_twins, at, simd};
    use crate::site::shape::Mouth;

    #[test]
    fn directivity_and_the_beam_follow_their_twins() {
        let mut samples = Samples::new();
        let table = Directivity { azimuth: 0.0, table: vec![(10.0, 0.0), (45.0, -2.0), (90.0, -7.0), (170.0, -12.0)] };
        let mouth = Mouth { portal: (0.0, 0.0).into(), azimuth: 0.0, radius: 6.0, elevation: None };
        let beam = Beam { mouth, radius: 6.5, points: vec![(0.5, 0.2), (12.0, 0.5), (150.0, 0.3)] };
        for _ in 0..PACKETS {
            let reach = samples.one_of(&[2.0, 20.0, 2000.0]);
            let ahead = samples.lanes(simd(), -reach..reach);
            let aside = samples.lanes(ahead.simd, 0.0..reach);
            let above = samples.lanes(ahead.simd, -0.2 * reach..0.2 * reach);
            assert_twins(-loss_to(directivity(&table, ahead, aside)), 0.001, |lane| {
                table.gain(table.angle(at(aside, lane), at(ahead, lane)))
            });
            let bearing = |lane| Bearing { ahead: at(ahead, lane), aside: at(aside, lane), above: at(above, lane) };
            assert_twins(-loss_to(arriving(&beam, [ahead, aside, above])), 0.01, |lane| {
                decibels(beam.arriving(bearing(lane)).1)
            });
        }
    }
}
