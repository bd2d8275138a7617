//! What eight paths cost by the papers' method: the lane form of [`crate::engine::exact::papers`].

use fearless_simd::prelude::*;

use super::blocks::Block;
use super::bounce::{Bounce, Cover};
use super::ground::GroundTables;
use super::lanes::{LANES, Lanes, left_after, log2, loss_to, splat};
use super::paths::{Estimate, Paths, Sector};
use super::relief::{Batch, Relief};
use super::screening::Screening;
use super::sides::{Context, Detours};
use super::sight::Chart;
use super::wedge::Wedge;
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::acoustics::reflection::{FADING_DB, FAINT_DB};
use crate::engine::transfer::Law;

/// By how much the path difference may fall across a piece, for each metre of its radius (ours).
const ROOM_FOR_EXTENT: f32 = 0.3;

struct Tariff<'a> {
    sector: &'a Sector<'a>,
    law: Law,
    chart: Chart,
    /// The most that screening and ground take; for a reflection, the loss at which it has faded out.
    cap: f32,
    /// The path difference from which terrain alone reaches that, with room for the piece's extent.
    enough: f32,
    reflectance: f32,
}

/// The losses of eight paths but for screening and ground, dB.
#[derive(Clone, Copy)]
struct Open<S: Simd> {
    loss: Lanes<S>,
    /// What screening and ground may take before the cap is reached.
    spare: Lanes<S>,
    is_reflected: bool,
}

impl<S: Simd> Open<S> {
    /// With a further loss at the mirror.
    #[inline(always)]
    fn after(self, loss: Lanes<S>) -> Self {
        Self { loss: self.loss + loss, spare: self.spare - loss, ..self }
    }

    /// The transfer with these losses by screening and ground.
    #[inline(always)]
    fn less(&self, loss: Lanes<S>) -> Lanes<S> {
        let capped = left_after(self.loss + loss.min(self.spare.max(0.0)));
        if self.is_reflected {
            capped * ((self.spare - loss) * (FADING_DB as f32).recip()).max(0.0).min(1.0)
        } else {
            capped
        }
    }
}

#[inline(always)]
pub fn price<S: Simd>(simd: S, sector: &Sector, law: Law, blocks: &[&Block]) -> Vec<Estimate> {
    let (chart, cap, mirror) = (Chart::new(law.curve), sector.tile.site.cap_db, sector.window.mirror);
    let cap = if mirror.is_some() { cap.max(FAINT_DB) + FADING_DB } else { cap } as f32;
    let enough = chart.reaching(cap) + ROOM_FOR_EXTENT * sector.probe.radius() as f32;
    let reflectance = mirror.map_or(0.0, |mirror| mirror.reflectance(law.curve) as f32);
    let tariff = Tariff { sector, law, chart, cap, enough, reflectance };
    let (mut estimates, mut batch, mut detours) = (Vec::with_capacity(blocks.len()), Batch::new(simd), Detours::new());
    for block in blocks {
        estimates.push(match block.is_indoors() {
            true => Estimate { is_capped: true, ..Estimate::default() },
            false => tariff.estimate(&sector.paths(simd, block), &mut batch, &mut detours),
        });
    }
    estimates
}

impl Tariff<'_> {
    #[inline(always)]
    fn estimate<S: Simd>(&self, paths: &Paths<S>, batch: &mut Batch<S>, detours: &mut Detours<S>) -> Estimate {
        let (sight, zero) = (&paths.sight, splat(paths.sight.run.simd, 0.0));
        let (doublings, outdoors) = (log2(sight.length.max(LEAST_DISTANCE as f32)), paths.block.outdoors(zero.simd));
        let (mut open, mut best, cover) = self.open(paths, doublings);
        let (mut screening, wedge) = (Screening::none(outdoors.select(best.spare, zero), cover), paths.wedge());
        let (mut relief, mut terrain) = (Relief::none(zero.simd), zero);
        // What more often ends the search comes first: the terrain, or for a reflection the walls.
        for is_terrain in [!open.is_reflected, open.is_reflected] {
            if open.is_reflected && !screening.open().any_true() {
                // Another part of the piece may see the mirror that this one does not.
                return Estimate {
                    doubt: outdoors.select(best.less(screening.least), zero).to_array(),
                    ..Estimate::default()
                };
            } else if is_terrain {
                let Some(found) = paths.relief(self.enough, batch) else {
                    let value = outdoors.select(open.less(zero + self.cap), zero);
                    return Estimate { value: value.to_array(), doubt: [0.0; LANES], is_capped: true };
                };
                relief = found;
                if relief.path_difference.simd_gt(relief.levelled).any_true() {
                    let loss = self.chart.attenuation(relief.path_difference) - self.chart.attenuation(relief.levelled);
                    terrain = loss.max(0.0);
                }
                screening.add_terrain(terrain, relief.rise);
            } else if let Some(wedge) = wedge {
                self.screen(paths, wedge, detours, &mut screening);
            }
        }
        let ground = match wedge {
            Some(wedge) if paths.has_soft_ground() => self.ground(paths, wedge, doublings, &relief, &screening),
            _ => zero,
        };
        if let Some(cover) = &screening.cover {
            let hidden = loss_to(cover.exposed().max(1e-6));
            (open, best) =
                (open.after(hidden), best.after(screening.most.simd_gt(screening.least).select(zero, hidden)));
        }

        let value = open.less(screening.loss + ground);
        let mut doubt = value * self.bend(&relief, terrain);
        if self.sector.probe.straddles_a_wall {
            doubt += best.less(terrain + ground) - open.less(zero + self.cap);
        } else if (screening.most.simd_gt(screening.least) | best.loss.simd_lt(open.loss)).any_true() {
            doubt += best.less(screening.least + ground) - open.less(screening.most + ground);
        }
        let (value, doubt) = (outdoors.select(value, zero), outdoors.select(doubt, zero));
        Estimate { value: value.to_array(), doubt: doubt.to_array(), is_capped: false }
    }

    #[inline(always)]
    fn screen<S: Simd>(&self, paths: &Paths<S>, wedge: Wedge, detours: &mut Detours<S>, screening: &mut Screening<S>) {
        let (chart, sight, walls) = (&self.chart, &paths.sight, paths.walls(wedge));
        let Some(sides) = &self.sector.sides else { return screening.add_endless(chart, sight, walls) };
        let context = Context { sides, window: &self.sector.window, chart, sight, wants_rise: paths.has_soft_ground() };
        detours.screen(&context, walls, sides.corners.misses(wedge, sight), screening);
    }

    /// For the point itself, and for the part of its piece that a mirror reflects best.
    #[inline(always)]
    fn open<S: Simd>(&self, paths: &Paths<S>, doublings: Lanes<S>) -> (Open<S>, Open<S>, Option<Cover<S>>) {
        let (window, per_doubling) = (&self.sector.window, (self.law.spreading_db * 2f64.log10()) as f32);
        let mut loss = doublings * per_doubling;
        if let Some(air) = self.sector.tile.tables.air.as_ref().filter(|_| self.law.is_works_noise) {
            loss += air.attenuation(doublings);
        }
        let Some(mirror) = window.mirror else {
            let open = Open { loss, spare: splat(loss.simd, self.cap), is_reflected: false };
            return (open, open, None);
        };
        let bounce = Bounce::new(
            (window, self.sector.probe),
            (mirror, self.reflectance),
            &self.chart,
            &paths.sight,
            paths.beam(),
        );
        let spare = (log2(bounce.direct.max(LEAST_DISTANCE as f32)) - doublings) * per_doubling + self.cap;
        let open = Open { loss, spare, is_reflected: true };
        (open.after(bounce.loss), open.after(bounce.least), Some(bounce.cover))
    }

    /// The sound that crosses the screens is lifted by them, and that which goes round is not.
    #[inline(always)]
    fn ground<S: Simd>(
        &self,
        paths: &Paths<S>,
        wedge: Wedge,
        doublings: Lanes<S>,
        relief: &Relief<S>,
        screening: &Screening<S>,
    ) -> Lanes<S> {
        let (tables, sight) = (&self.sector.tile.tables.ground, &paths.sight);
        let (over, round) =
            ((relief.depth + screening.rise * 0.5).max(0.0), (relief.depth + relief.rise * 0.5).max(0.0));
        let is_mixed = screening.felt.simd_lt(screening.rise);
        if !GroundTables::is_felt(sight, is_mixed.select(round, over)) {
            return splat(over.simd, 0.0);
        }
        let shares = paths.shares(wedge);
        let lifted = tables.attenuation(sight, doublings, over, &shares);
        if !is_mixed.any_true() {
            return lifted;
        }
        let rounding = (screening.rise - screening.felt) / (screening.rise - relief.rise).max(1e-9);
        let (high, low) = (left_after(lifted), left_after(tables.attenuation(sight, doublings, round, &shares)));
        is_mixed.select(loss_to(high + (low - high) * rounding), lifted)
    }

    /// How far the mean of an upright piece's top and foot lies from its middle, as a share of that. A crest close by
    /// casts so sharp a shadow that it can fall between the middles of two pieces.
    #[inline(always)]
    fn bend<S: Simd>(&self, relief: &Relief<S>, loss: Lanes<S>) -> Lanes<S> {
        let Some([top, foot]) = relief.extremes else { return splat(loss.simd, 0.0) };
        let (levelled, middle) = (self.chart.attenuation(relief.levelled), loss.min(self.cap));
        let top = (self.chart.attenuation(top) - levelled).max(0.0).min(self.cap);
        let foot = (self.chart.attenuation(foot) - levelled).max(0.0).min(self.cap);
        ((left_after(top - middle) + left_after(foot - middle)) * 0.5 - 1.0).abs()
    }
}
