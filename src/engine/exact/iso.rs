//! What a path costs by ISO 9613-2.

use super::edges::{Edge, Reflection};
use super::over_the_top::{self, PathOverTop};
use super::path::Path;
use crate::acoustics::air::Air;
use crate::acoustics::iso::{self, Detour, GroundMethod, Iso, REGION_PER_HEIGHT, SHORTEST_REGION, WIDEST};
use crate::acoustics::level::decibels;
use crate::acoustics::losses::{LEAST_DISTANCE, Losses};
use crate::acoustics::octaves::{OCTAVES, Octaves, wavelength};
use crate::engine::diffraction::lateral_hull::width_between;
use crate::engine::diffraction::side_paths::SidePath;
use crate::site::Site;
use crate::site::reflector::Reflector;

#[derive(Clone, Debug)]
pub struct Attenuation {
    /// Of the A-weighted sum, and of each octave.
    pub losses: Losses,
    pub bands: [Losses; OCTAVES],
    pub ground: GroundEffect,
    pub top: Option<PathOverTop>,
    /// To the left and to the right.
    pub lateral_detours: [Option<Detour>; 2],
    /// The highest edge of the top, with the path difference of the whole and with the ways round.
    pub edge: Option<Edge>,
    /// The shares of what arrives that come over the top, round the left and round the right.
    pub parts: [f64; 3],
}

/// What the ground's term is made of.
#[derive(Clone, Debug)]
pub enum GroundEffect {
    /// G and A of the source's region, the middle and the receiver's.
    General([(f64, Octaves); 3]),
    Alternative {
        mean_height: f64,
        attenuation: f64,
        solid_angle: f64,
    },
}

pub fn attenuation(site: &Site, iso: Iso, reflector: Option<&Reflector>, path: &Path) -> Attenuation {
    let distance = path.sight.length.max(LEAST_DISTANCE);
    let ground = GroundEffect::under(site, iso, path);
    let top = PathOverTop::over(site, path);
    let lateral = top
        .as_ref()
        .filter(|top| reflector.is_none() && top.is_bent(path) && top.edges.iter().all(|edge| edge.obstacle.is_some()));
    let mut lateral_detours = [None; 2];
    let mut side_paths = [SidePath::Closed, SidePath::Closed];
    let mut width = f64::INFINITY;
    if let Some(top) = lateral {
        let hulls = [0, 1].map(|side| over_the_top::round(site, path, side, WIDEST * top.offset(path)));
        let mut rounds = hulls.each_ref().map(|hull| hull.round());
        width = width_between(&mut rounds);
        for (side, (round, hull)) in rounds.into_iter().zip(&hulls).enumerate() {
            let Some(round) = round.filter(|_| over_the_top::clears_the_ground(site, path, hull)) else { continue };
            lateral_detours[side] = Some(Detour::unbent(round.path_difference, round.e));
            side_paths[side] = SidePath::Round { path_difference: round.path_difference, corners: hull.corners() };
        }
    }
    let over =
        top.as_ref().map_or([0.0; OCTAVES], |top| top.detour.attenuation().map(|db| db.min(top.detour.cap_db())));
    let [left, right] = lateral_detours.map(|side| side.map_or([f64::INFINITY; OCTAVES], |side| side.attenuation()));
    let air = site.air.as_ref().map_or([0.0; OCTAVES], Air::by_octave);
    let kept = reflector
        .zip(path.reflection.as_ref())
        .map_or([1.0; OCTAVES], |(reflector, reflection)| reflected(site, reflector, reflection, path, top.as_ref()));
    let weather = iso::weather(iso.c0_db, path.sight.run, path.heights);

    let mut parts = [0.0; 3];
    let bands: [Losses; OCTAVES] = std::array::from_fn(|band| {
        let (attenuation, solid_angle) = ground.terms(band);
        // What is narrower than the wave does not screen it.
        let passing = if width > wavelength(band) {
            iso::passing([over[band], left[band], right[band]], attenuation)
        } else {
            [1.0, 0.0, 0.0]
        };
        let sum: f64 = passing.iter().sum();
        let losses = Losses {
            spreading: 20.0 * distance.log10(),
            reflection: -decibels(kept[band]),
            screening: -decibels(sum.min(1.0)),
            ground: attenuation - solid_angle,
            beyond_cap: 0.0,
            air: air[band] * distance,
            weather,
        };
        let arriving = iso.spectrum.0[band] * losses.transfer();
        parts.iter_mut().zip(passing).for_each(|(part, own)| *part += arriving * own / sum);
        losses
    });
    let losses = Losses::weighted(iso.spectrum.0.into_iter().zip(bands));
    let edge = top.as_ref().filter(|top| top.is_bent(path) || losses.screening > 1e-6).and_then(|top| {
        let highest = top.edges.iter().max_by(|a, b| a.path_difference.total_cmp(&b.path_difference))?;
        Some(Edge { path_difference: top.detour.path_difference, side_paths, ..highest.clone() })
    });
    Attenuation { losses, bands, ground, top, lateral_detours, edge, parts: parts.map(|part| part / losses.transfer()) }
}

/// The share that a reflector reflects in each octave. It must stand where the path meets its plane, and reach above the
/// string there: otherwise every hidden wall of a town would reflect (ours).
fn reflected(
    site: &Site,
    reflector: &Reflector,
    &Reflection { at, t, .. }: &Reflection,
    path: &Path,
    string: Option<&PathOverTop>,
) -> Octaves {
    let sight = path.sight;
    let along = reflector.beside(at);
    let foot = site.terrain.elevation(at);
    let top = reflector.top(along);
    let straight = -sight.clearance(t, 0.0);
    let is_met = (0.0..=reflector.length).contains(&along)
        && (foot..=top).contains(&string.map_or(straight, |string| string.elevation(path, t)));
    let across = reflector.before(path.plan.end) - reflector.before(path.plan.start);
    let size =
        (reflector.length * across / sight.run).min((top - foot) * across / across.hypot(sight.end - sight.start));
    let longest = if is_met { iso::longest_reflected(size, t, sight.length) } else { 0.0 };
    std::array::from_fn(|band| if wavelength(band) < longest { 1.0 - reflector.absorption.0[band] } else { 0.0 })
}

impl GroundEffect {
    fn under(site: &Site, iso: Iso, path: &Path) -> Self {
        let run = path.sight.run;
        let distance = path.sight.length.max(LEAST_DISTANCE);
        let (source, receiver) = path.heights;
        if iso.ground == GroundMethod::Alternative {
            let mean_height = (source.midpoint(receiver) + path.depth) * run / distance;
            let attenuation = iso::ground_by_mean_height(mean_height, distance);
            let solid_angle = iso::solid_angle(run, path.heights);
            return Self::Alternative { mean_height, attenuation, solid_angle };
        }
        let [first, last] =
            [source, receiver].map(|height| ((REGION_PER_HEIGHT * height).max(SHORTEST_REGION) / run).min(1.0));
        let q = (1.0 - first - last).max(0.0);
        let mut sums = [0.0; 3];
        for (leg, from, to) in path.legs() {
            let ends = [first, 1.0 - last, 1.0].map(|end| ((end - from) / (to - from)).clamp(0.0, 1.0));
            sums.iter_mut().zip(site.cover.factors_up_to(leg, ends)).for_each(|(sum, own)| *sum += (to - from) * own);
        }
        let factors =
            [sums[0] / first, if q > 0.0 { (sums[1] - sums[0]) / q } else { 0.0 }, (sums[2] - sums[1]) / last];
        Self::General([
            (factors[0], iso::ground_at_an_end(factors[0], source, run)),
            (factors[1], iso::ground_between(factors[1], q)),
            (factors[2], iso::ground_at_an_end(factors[2], receiver, run)),
        ])
    }

    /// A_gr and D_Ω.
    fn terms(&self, band: usize) -> (f64, f64) {
        match self {
            Self::General(regions) => (regions.iter().map(|(_, bands)| bands[band]).sum(), 0.0),
            &Self::Alternative { attenuation, solid_angle, .. } => (attenuation, solid_angle),
        }
    }
}
