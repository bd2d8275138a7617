//! The attenuation of eight paths by the papers' method. Its plain twin is [`crate::engine::exact::papers`].
//!
//! A path loses by distance, [`air`], [`screening`] and the [`ground_effect`], and one from an image source also by its
//! [`reflection`]. Screening follows a [`diffraction_curve`]. With [`lateral_diffraction`], the [`side_paths`] round each
//! screen are found, and [`passage`] says what the screen then takes.

pub mod air;
pub mod diffraction_curve;
pub mod ground_effect;
mod lateral_diffraction;
mod passage;
mod reflection;
mod screening;
mod side_paths;

use fearless_simd::prelude::*;

use super::obstacles::frustum::Frustum;
use super::paths::{Estimate, Paths, Sector};
use super::receivers::packets::Packet;
use super::simd::{Lanes, log2, loss_to, outlined, share_after, splat};
use super::terrain::relief::{Batch, Relief};
use crate::acoustics::ground::SOURCE_HEIGHTS;
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::acoustics::reflection::{FADING_DB, FAINT_DB};
use crate::engine::transfer::PropagationModel;
use diffraction_curve::CurveOnLanes;
use ground_effect::{GroundTables, Lift};
use lateral_diffraction::LateralDiffraction;
use passage::Passage;
use reflection::{Exposure, Reflection};
use screening::Screening;

/// By how much the path difference may fall across a piece, for each metre of its radius (ours).
const ROOM_FOR_EXTENT: f32 = 0.3;

/// The papers' method, made ready for the paths of one sector.
struct PapersAttenuation<'a> {
    sector: &'a Sector<'a>,
    model: PropagationModel,
    curve: CurveOnLanes,
    /// The most that screening and ground take; for a reflection, the loss at which it has faded out.
    cap: f32,
    /// The path difference from which terrain alone reaches the cap, with room for the piece's extent.
    enough: f32,
    reflectance: f32,
}

/// The losses of eight paths before screening and ground effect, dB.
#[derive(Clone, Copy)]
struct Unscreened<S: Simd> {
    loss: Lanes<S>,
    /// What screening and ground may take before the cap is reached.
    spare: Lanes<S>,
    is_reflected: bool,
}

impl<S: Simd> Unscreened<S> {
    /// The losses with a further one at the reflector.
    #[inline(always)]
    fn after(self, loss: Lanes<S>) -> Self {
        Self { loss: self.loss + loss, spare: self.spare - loss, ..self }
    }

    /// The transfer after a further `loss` by screening and ground effect, which the cap limits.
    #[inline(always)]
    fn less(&self, loss: Lanes<S>) -> Lanes<S> {
        let capped = share_after(self.loss + loss.min(self.spare.max(0.0)));
        if self.is_reflected {
            capped * ((self.spare - loss) * (FADING_DB as f32).recip()).max(0.0).min(1.0)
        } else {
            capped
        }
    }
}

/// The estimate for each of `packets`.
#[inline(always)]
pub fn attenuation<S: Simd>(simd: S, sector: &Sector, model: PropagationModel, packets: &[&Packet]) -> Vec<Estimate> {
    let curve = CurveOnLanes::new(model.curve);
    let cap = sector.tile.site.cap_db;
    let reflector = sector.view.reflector;
    let cap = if reflector.is_some() { cap.max(FAINT_DB) + FADING_DB } else { cap } as f32;
    let enough = curve.reaching(cap) + ROOM_FOR_EXTENT * sector.probe.radius() as f32;
    let reflectance = reflector.map_or(0.0, |reflector| reflector.reflectance(model.curve) as f32);
    let papers = PapersAttenuation { sector, model, curve, cap, enough, reflectance };
    let mut estimates = Vec::with_capacity(packets.len());
    let mut batch = Batch::new(simd);
    let mut lateral = LateralDiffraction::new();
    for packet in packets {
        estimates.push(match packet.is_indoors() {
            true => Estimate::INDOORS,
            false => papers.estimate(&sector.paths(simd, packet), &mut batch, &mut lateral),
        });
    }
    estimates
}

impl PapersAttenuation<'_> {
    #[inline(always)]
    fn estimate<S: Simd>(
        &self,
        paths: &Paths<S>,
        batch: &mut Batch<S>,
        lateral: &mut LateralDiffraction<S>,
    ) -> Estimate {
        let sight = &paths.sight;
        let zero = splat(paths.sight.run.simd, 0.0);
        let doublings = log2(sight.length.max(LEAST_DISTANCE as f32));
        let outdoors = paths.packet.outdoors(zero.simd);
        let (mut open, mut best, exposure) = self.unscreened(paths, doublings);
        let mut screening = Screening::none(outdoors.select(best.spare, zero), exposure);
        let frustum = paths.frustum();
        let mut relief = Relief::none(zero.simd);
        let mut terrain = zero;
        // Whichever more often ends the search comes first: the terrain for a direct path, and the walls for a reflected one.
        for is_terrain in [!open.is_reflected, open.is_reflected] {
            if open.is_reflected && !screening.open().any_true() {
                // Another part of the piece may see the reflector that this one does not.
                return Estimate::within(outdoors, zero, best.less(screening.least));
            } else if is_terrain {
                let Some(found) = paths.relief(self.enough, batch) else {
                    return Estimate {
                        is_capped: true,
                        ..Estimate::within(outdoors, open.less(zero + self.cap), zero)
                    };
                };
                relief = found;
                if relief.path_difference.simd_gt(relief.levelled).any_true() {
                    let loss = self.curve.attenuation(relief.path_difference) - self.curve.attenuation(relief.levelled);
                    terrain = loss.max(0.0);
                }
                screening.add_terrain(terrain, relief.rise);
            } else if let Some(frustum) = frustum {
                self.screen(paths, frustum, lateral, &mut screening);
            }
        }
        let (ground, ground_error) = match frustum {
            Some(frustum) if paths.has_soft_ground() => {
                self.ground_effect(paths, frustum, doublings, &relief, &screening)
            }
            _ => (zero, zero),
        };
        if let Some(exposure) = &screening.exposure {
            let hidden = loss_to(exposure.exposed().max(1e-6));
            open = open.after(hidden);
            best = best.after(screening.most.simd_gt(screening.least).select(zero, hidden));
        }

        let value = open.less(screening.loss + ground);
        let mut error_estimate = value * (self.curvature(&relief, terrain) + ground_error);
        if self.sector.probe.straddles_a_wall {
            error_estimate += best.less(terrain + ground) - open.less(zero + self.cap);
        } else if (screening.most.simd_gt(screening.least) | best.loss.simd_lt(open.loss)).any_true() {
            error_estimate += best.less(screening.least + ground) - open.less(screening.most + ground);
        }
        Estimate::within(outdoors, value, error_estimate)
    }

    #[inline(always)]
    fn screen<S: Simd>(
        &self,
        paths: &Paths<S>,
        frustum: Frustum,
        lateral: &mut LateralDiffraction<S>,
        screening: &mut Screening<S>,
    ) {
        let curve = &self.curve;
        let sight = &paths.sight;
        let walls = paths.wall_crossings(frustum);
        let Some(screens) = &self.sector.screens else { return screening.add_endless(curve, sight, walls) };
        let passage = Passage { screens, view: &self.sector.view, curve, sight, wants_rise: paths.has_soft_ground() };
        lateral.screen(&passage, walls, screens.corners.misses(frustum, sight), screening);
    }

    /// The losses before screening: of the piece's middle, and of the part of the piece that is reflected best. A reflected
    /// path also has its reflector's exposure.
    #[inline(always)]
    fn unscreened<S: Simd>(
        &self,
        paths: &Paths<S>,
        doublings: Lanes<S>,
    ) -> (Unscreened<S>, Unscreened<S>, Option<Exposure<S>>) {
        let view = &self.sector.view;
        let per_doubling = (self.model.spreading_db * 2f64.log10()) as f32;
        let mut loss = doublings * per_doubling;
        if let Some(air) = self.sector.tile.tables.air.as_ref().filter(|_| self.model.is_works_noise) {
            loss += air.attenuation(doublings);
        }
        let Some(reflector) = view.reflector else {
            let open = Unscreened { loss, spare: splat(loss.simd, self.cap), is_reflected: false };
            return (open, open, None);
        };
        let reflection = Reflection::new(paths, reflector, self.reflectance, &self.curve);
        let spare = (log2(reflection.direct.max(LEAST_DISTANCE as f32)) - doublings) * per_doubling + self.cap;
        let open = Unscreened { loss, spare, is_reflected: true };
        (open.after(reflection.loss), open.after(reflection.least), Some(reflection.exposure))
    }

    /// The ground effect in dB, and its error estimate as a share of the transfer.
    ///
    /// Near the ground the effect changes quickly with height, so an upright piece there takes the mean of its foot, middle
    /// and top by Simpson's rule.
    #[inline(always)]
    fn ground_effect<S: Simd>(
        &self,
        paths: &Paths<S>,
        frustum: Frustum,
        doublings: Lanes<S>,
        relief: &Relief<S>,
        screening: &Screening<S>,
    ) -> (Lanes<S>, Lanes<S>) {
        outlined!(doublings.simd, {
            let zero = splat(doublings.simd, 0.0);
            let sight = &paths.sight;
            let lift = Lift::new(relief, screening);
            if !GroundTables::has_effect(sight, lift.least()) {
                return (zero, zero);
            }
            let tables = &self.sector.tile.tables.ground;
            let shares = paths.cover(Some(frustum)).shares(sight);
            let (height, receiver) = sight.heights;
            let middle = tables.lifted(sight.heights, doublings, &lift, &shares);
            let reach = (self.sector.probe.half_height as f32).min(height);
            let is_low = (lift.least() + (height - reach)).simd_lt(SOURCE_HEIGHTS[1] as f32);
            if reach <= 0.0 || !is_low.any_true() {
                return (middle, zero);
            }
            let foot = tables.lifted((height - reach, receiver), doublings, &lift, &shares);
            let top = tables.lifted((height + reach, receiver), doublings, &lift, &shares);
            let curvature = is_low.select((share_after(foot - middle) + share_after(top - middle)) * 0.5 - 1.0, zero);
            (middle + loss_to(curvature / 3.0 + 1.0), curvature.abs())
        })
    }

    /// How far the mean transfer of an upright piece's top and foot lies from that of its middle, as a share of the latter.
    /// A crest close by casts so sharp a shadow that it can fall between the middles of two pieces.
    #[inline(always)]
    fn curvature<S: Simd>(&self, relief: &Relief<S>, loss: Lanes<S>) -> Lanes<S> {
        let Some([top, foot]) = relief.extremes else { return splat(loss.simd, 0.0) };
        let levelled = self.curve.attenuation(relief.levelled);
        let middle = loss.min(self.cap);
        let top = (self.curve.attenuation(top) - levelled).max(0.0).min(self.cap);
        let foot = (self.curve.attenuation(foot) - levelled).max(0.0).min(self.cap);
        ((share_after(top - middle) + share_after(foot - middle)) * 0.5 - 1.0).abs()
    }
}
