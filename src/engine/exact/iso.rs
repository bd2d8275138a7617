//! The attenuation along one path by ISO 9613-2, in each octave.
//!
//! - A_div (geometrical divergence), A_atm (atmospheric absorption) and C_met: [`attenuation`], which also adds up.
//! - A_gr (ground effect) and D_Ω: [`GroundEffect`].
//! - A_bar (screening): [`Screening`], from D_z of the path over the top and of the side paths of
//!   [`lateral_diffraction`]. Each path's z, e and K_met are in its [`Detour`].
//! - Reflection, on the path from an image source: [`reflected_shares`].
//!
//! The formulas themselves are in [`crate::acoustics::iso`].

use super::edges::{Edge, Reflection};
use super::over_the_top::{self, PathOverTop};
use super::path::Path;
use crate::acoustics::air::Air;
use crate::acoustics::iso::{self, Detour, GroundMethod, Iso, REGION_PER_HEIGHT, SHORTEST_REGION, WIDEST};
use crate::acoustics::level::decibels;
use crate::acoustics::losses::{LEAST_DISTANCE, Losses};
use crate::acoustics::octaves::{OCTAVES, Octaves, wavelength};
use crate::engine::diffraction::lateral_hull::{HullLengths, width_between};
use crate::engine::diffraction::side_paths::SidePath;
use crate::site::Site;
use crate::site::reflector::Reflector;

/// A path's losses by ISO 9613-2, with the intermediate results that explain them.
#[derive(Clone, Debug)]
pub struct Attenuation {
    /// The losses of the A-weighted sum.
    pub losses: Losses,
    /// The losses in each octave.
    pub bands: [Losses; OCTAVES],
    pub ground: GroundEffect,
    pub top: Option<PathOverTop>,
    /// The side paths to the left and to the right; None where there is none that counts.
    pub lateral_detours: [Option<Detour>; 2],
    /// The main edge of the path over the top, if that screens. It carries the path difference of that whole path, and
    /// the side paths.
    pub edge: Option<Edge>,
    /// The shares of what arrives that come over the top, round the left and round the right.
    pub parts: [f64; 3],
}

/// The ground effect A_gr, with the values that it is made of.
#[derive(Clone, Debug)]
pub enum GroundEffect {
    /// The general method: G and A_s of the source region, G and A_m of the middle, G and A_r of the receiver region.
    General([(f64, Octaves); 3]),
    /// The alternative method: the mean height h_m, A_gr and D_Ω.
    Alternative { mean_height: f64, attenuation: f64, solid_angle: f64 },
}

/// The side paths round the obstacles on a path. Each pair is the left and the right.
struct LateralDiffraction {
    detours: [Option<Detour>; 2],
    side_paths: [SidePath; 2],
    /// The width of the obstacles across the sight line; infinite unless both sides have a lateral hull.
    width: f64,
}

/// What the screening term A_bar is made of.
struct Screening {
    /// D_z over the top, capped; 0 if there is no such path.
    over: Octaves,
    /// D_z round the left and round the right; infinite if there is no such path.
    left: Octaves,
    right: Octaves,
    /// The width of the obstacles across the sight line.
    width: f64,
}

/// All the losses of one path. With a `reflector`, the path starts at the image source.
pub fn attenuation(site: &Site, iso: Iso, reflector: Option<&Reflector>, path: &Path) -> Attenuation {
    let distance = path.sight.length.max(LEAST_DISTANCE);
    let ground = GroundEffect::under(site, iso, path);
    let top = PathOverTop::over(site, path);
    let lateral = match &top {
        Some(top) if reflector.is_none() && is_screened_by_walls_alone(path, top) => {
            lateral_diffraction(site, path, top)
        }
        _ => LateralDiffraction::NONE,
    };
    let screening = Screening::new(top.as_ref(), &lateral);
    let air = site.air.as_ref().map_or([0.0; OCTAVES], Air::by_octave);
    let reflected = match (reflector, &path.reflection) {
        (Some(reflector), Some(reflection)) => reflected_shares(site, reflector, reflection, path, top.as_ref()),
        _ => [1.0; OCTAVES],
    };
    let weather = iso::c_met(iso.c0_db, path.sight.run, path.heights);

    let mut bands = [Losses::default(); OCTAVES];
    let mut parts = [0.0; 3];
    for (band, losses) in bands.iter_mut().enumerate() {
        let (a_gr, solid_angle) = ground.terms(band);
        let passing = screening.passing(band, a_gr);
        let all_passing: f64 = passing.iter().sum();
        *losses = Losses {
            spreading: 20.0 * distance.log10(),
            reflection: -decibels(reflected[band]),
            screening: -decibels(all_passing.min(1.0)),
            ground: a_gr - solid_angle,
            beyond_cap: 0.0,
            air: air[band] * distance,
            weather,
        };
        let arriving = iso.spectrum.0[band] * losses.transfer();
        for (part, share) in parts.iter_mut().zip(passing) {
            *part += arriving * share / all_passing;
        }
    }
    let losses = Losses::weighted(iso.spectrum.0.into_iter().zip(bands));
    let parts = parts.map(|part| part / losses.transfer());
    let edge = match &top {
        Some(top) if top.is_bent(path) || losses.screening > 1e-6 => main_edge(top, lateral.side_paths),
        _ => None,
    };
    Attenuation { losses, bands, ground, top, lateral_detours: lateral.detours, edge, parts }
}

/// Whether the path over the top bends over barriers and buildings, and over no terrain. Only then do side paths count
/// (ours).
fn is_screened_by_walls_alone(path: &Path, top: &PathOverTop) -> bool {
    top.is_bent(path) && top.edges.iter().all(|edge| edge.obstacle.is_some())
}

/// Lateral diffraction: the shortest path round each side. It counts if it clears the ground, and strays at most
/// [`WIDEST`] times as far from the sight line as the path over the top.
fn lateral_diffraction(site: &Site, path: &Path, top: &PathOverTop) -> LateralDiffraction {
    let hulls = [0, 1].map(|side| over_the_top::lateral_hull(site, path, side, WIDEST * top.offset(path)));
    let mut lengths = hulls.each_ref().map(|hull| hull.round());
    let width = width_between(&mut lengths);
    let mut lateral = LateralDiffraction { width, ..LateralDiffraction::NONE };
    for (side, hull) in hulls.iter().enumerate() {
        if let Some(HullLengths { path_difference, e, .. }) = lengths[side]
            && over_the_top::clears_the_ground(site, path, hull)
        {
            lateral.detours[side] = Some(Detour::without_k_met(path_difference, e));
            lateral.side_paths[side] = SidePath::Round { path_difference, corners: hull.corners() };
        }
    }
    lateral
}

impl LateralDiffraction {
    /// No side path on either side.
    const NONE: Self =
        Self { detours: [None; 2], side_paths: [SidePath::Closed, SidePath::Closed], width: f64::INFINITY };
}

impl Screening {
    fn new(top: Option<&PathOverTop>, lateral: &LateralDiffraction) -> Self {
        let over = top.map_or([0.0; OCTAVES], |top| top.detour.attenuation().map(|db| db.min(top.detour.cap_db())));
        let [left, right] =
            lateral.detours.map(|side| side.map_or([f64::INFINITY; OCTAVES], |side| side.attenuation()));
        Self { over, left, right, width: lateral.width }
    }

    /// The shares of an octave's energy that pass over the top, round the left and round the right. A_bar is -10 lg of
    /// their sum, and at least 0.
    fn passing(&self, band: usize, a_gr: f64) -> [f64; 3] {
        // What is narrower than the wavelength does not screen.
        if self.width > wavelength(band) {
            iso::passing([self.over[band], self.left[band], self.right[band]], a_gr)
        } else {
            [1.0, 0.0, 0.0]
        }
    }
}

/// The edge that stands for the whole path over the top: the one whose own path difference is greatest.
fn main_edge(top: &PathOverTop, side_paths: [SidePath; 2]) -> Option<Edge> {
    let highest = top.edges.iter().max_by(|a, b| a.path_difference.total_cmp(&b.path_difference))?;
    Some(Edge { path_difference: top.detour.path_difference, side_paths, ..highest.clone() })
}

/// The share of the energy that a reflector reflects in each octave: 1 - α where it is large enough, and else 0.
///
/// The reflector must stand where the path meets its plane, and reach above the path over the top there: otherwise
/// every hidden wall of a town would reflect (ours).
fn reflected_shares(
    site: &Site,
    reflector: &Reflector,
    &Reflection { at, t, .. }: &Reflection,
    path: &Path,
    over_the_top: Option<&PathOverTop>,
) -> Octaves {
    let sight = path.sight;
    let along = reflector.beside(at);
    let foot = site.terrain.elevation(at);
    let top = reflector.top(along);
    let straight = -sight.clearance(t, 0.0);
    let is_met = (0.0..=reflector.length).contains(&along)
        && over_the_top.map_or(straight, |over| over.elevation(path, t)) <= top;
    let across = reflector.before(path.plan.end) - reflector.before(path.plan.start);
    let size = (reflector.length * across / sight.run)
        .min((top - foot).max(0.0) * across / across.hypot(sight.end - sight.start));
    let longest = if is_met { iso::longest_reflected(size, t, sight.length) } else { 0.0 };
    std::array::from_fn(|band| if wavelength(band) < longest { 1.0 - reflector.absorption.0[band] } else { 0.0 })
}

impl GroundEffect {
    /// The ground effect under a path, by the method that `iso` asks for.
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
        // The shares of the path in the source region and the receiver region; q is that of the middle region.
        let [first, last] =
            [source, receiver].map(|height| ((REGION_PER_HEIGHT * height).max(SHORTEST_REGION) / run).min(1.0));
        let q = (1.0 - first - last).max(0.0);
        // The integral of G from the source to the end of each region.
        let mut sums = [0.0; 3];
        for (leg, from, to) in path.legs() {
            let ends = [first, 1.0 - last, 1.0].map(|end| ((end - from) / (to - from)).clamp(0.0, 1.0));
            for (sum, sum_of_leg) in sums.iter_mut().zip(site.cover.factors_up_to(leg, ends)) {
                *sum += (to - from) * sum_of_leg;
            }
        }
        let factors =
            [sums[0] / first, if q > 0.0 { (sums[1] - sums[0]) / q } else { 0.0 }, (sums[2] - sums[1]) / last];
        Self::General([
            (factors[0], iso::ground_at_an_end(factors[0], source, run)),
            (factors[1], iso::ground_between(factors[1], q)),
            (factors[2], iso::ground_at_an_end(factors[2], receiver, run)),
        ])
    }

    /// A_gr and D_Ω in one octave, dB.
    fn terms(&self, band: usize) -> (f64, f64) {
        match self {
            Self::General(regions) => (regions.iter().map(|(_, bands)| bands[band]).sum(), 0.0),
            &Self::Alternative { attenuation, solid_angle, .. } => (attenuation, solid_angle),
        }
    }
}
