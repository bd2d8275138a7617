//! What eight paths cost by the papers' method: the lane form of [`crate::engine::exact::papers`].

use fearless_simd::prelude::*;

use super::blocks::Block;
use super::ground::GroundTables;
use super::lanes::{DB_PER_DOUBLING, LANES, Lanes, Mask, Row, left_after, log2, splat};
use super::paths::{Paths, Sector};
use super::relief::{Batch, Relief};
use super::sight::{Chart, Sight};
use super::walls::Meetings;
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::engine::transfer::Law;

/// By how much the path difference may fall across a piece, for each metre of its radius (ours).
const ROOM_FOR_EXTENT: f32 = 0.3;

/// One point's transfer to a block.
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub value: Row,
    /// How much the transfer may differ across the piece that the point stands for, because of the edges of shadows.
    pub doubt: Row,
    /// Whether the terrain takes the cap from every part of the piece.
    pub is_capped: bool,
}

/// Insertion losses in dB.
struct Screening<S: Simd> {
    /// Of the path itself.
    loss: Lanes<S>,
    /// The least and the most that a path from another part of the piece may have, where a shadow's edge falls on it.
    least: Lanes<S>,
    most: Lanes<S>,
    /// The greatest height of an obstacle above the sight line.
    rise: Lanes<S>,
}

struct Tariff<'a> {
    sector: &'a Sector<'a>,
    law: Law,
    chart: Chart,
    cap: f32,
    /// The path difference from which terrain alone reaches the cap, with room for the piece's extent.
    enough: f32,
}

#[inline(always)]
pub fn price<S: Simd>(simd: S, sector: &Sector, law: Law, blocks: &[&Block]) -> Vec<Estimate> {
    let (chart, cap) = (Chart::new(law.curve), sector.tile.site.cap_db as f32);
    let enough = chart.reaching(cap) + ROOM_FOR_EXTENT * sector.probe.radius() as f32;
    let tariff = Tariff { sector, law, chart, cap, enough };
    let (mut estimates, mut batch) = (Vec::with_capacity(blocks.len()), Batch::new(simd));
    for block in blocks {
        estimates.push(tariff.estimate(&sector.paths(simd, block), &mut batch));
    }
    estimates
}

impl Tariff<'_> {
    #[inline(always)]
    fn estimate<S: Simd>(&self, paths: &Paths<S>, batch: &mut Batch<S>) -> Estimate {
        let (tables, sight, zero) = (self.sector.tile.tables, &paths.sight, splat(paths.sight.run.simd, 0.0));
        let doublings = log2(sight.length.max(LEAST_DISTANCE as f32));
        let mut open = doublings * (self.law.spreading_db * 2f64.log10()) as f32;
        if let Some(air) = tables.air.as_ref().filter(|_| self.law.is_works_noise) {
            open += air.attenuation(doublings);
        }

        let Some(relief) = paths.relief(self.enough, batch) else {
            return Estimate { value: left_after(open + self.cap).to_array(), doubt: [0.0; LANES], is_capped: true };
        };
        let mut terrain = zero;
        if relief.path_difference.simd_gt(relief.levelled).any_true() {
            let loss = self.chart.attenuation(relief.path_difference) - self.chart.attenuation(relief.levelled);
            terrain = loss.max(0.0);
        }

        let bend = self.bend(&relief, terrain);
        let mut screening = Screening { loss: terrain, least: terrain, most: terrain, rise: relief.rise };
        if let Some(wedge) = paths.wedge() {
            self.screen(paths.walls(wedge), sight, &mut screening);
            let lift = (relief.depth + screening.rise * 0.5).max(0.0);
            if paths.has_soft_ground() && GroundTables::is_felt(sight, lift) {
                let ground = tables.ground.attenuation(sight, doublings, lift, &paths.shares(wedge));
                (screening.loss, screening.least) = (screening.loss + ground, screening.least + ground);
                (screening.most, terrain) = (screening.most + ground, terrain + ground);
            }
        }

        let value = left_after(open + screening.loss.min(self.cap));
        let doubt = if self.sector.probe.straddles_a_wall {
            left_after(open + terrain.min(self.cap)) - left_after(open + self.cap)
        } else if screening.most.simd_gt(screening.least).any_true() {
            left_after(open + screening.least.min(self.cap)) - left_after(open + screening.most.min(self.cap))
        } else {
            zero
        };
        Estimate { value: value.to_array(), doubt: (doubt + value * bend).to_array(), is_capped: false }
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

    /// Adds the walls to `screening`, which starts as the terrain's. Stops once every path has the cap.
    #[inline(always)]
    fn screen<S: Simd>(&self, mut walls: Meetings<S>, sight: &Sight<S>, screening: &mut Screening<S>) {
        let (zero, never) = (splat(sight.run.simd, 0.0), Mask::splat(sight.run.simd, false));
        // An obstacle screens all of the piece unless one of its shadow's edges falls on it.
        let (mut obstacle, mut its_loss, mut has_edge, mut harmless) = (usize::MAX, zero, never, None);
        while let Some(wall) = walls.next() {
            if wall.obstacle != obstacle {
                if its_loss.simd_gt(screening.least).any_true() {
                    (screening.least, harmless) = (screening.least.max(has_edge.select(zero, its_loss)), None);
                    if screening.least.simd_ge(self.cap).all_true() {
                        return;
                    }
                }
                (obstacle, its_loss, has_edge) = (wall.obstacle, zero, never);
            }
            has_edge |= wall.has_edge;
            let (t, clearance, matters) = (wall.t, wall.clearance, wall.crosses | wall.has_edge);
            screening.rise = screening.rise.max(wall.crosses.select(clearance, zero));
            // δ ≤ c² / (2 t (1 - t) run), which spares most walls of a town the roots and the curves.
            let threshold = match harmless {
                Some(threshold) => threshold,
                None => *harmless.insert(self.chart.harmless(screening.least) * sight.run * 2.0),
            };
            if !((clearance.max(0.0) * clearance).simd_gt(threshold * (t - t * t)) & matters).any_true() {
                continue;
            }
            let over = self.chart.attenuation(sight.path_difference(t, clearance));
            let mut loss = (over - self.chart.attenuation(sight.levelled(t))).max(0.0);
            if wall.leak > 0.0 {
                loss = log2(left_after(loss) * (1.0 - wall.leak) + wall.leak) * -DB_PER_DOUBLING;
            }
            its_loss = its_loss.max(wall.crosses.select(loss, zero));
            screening.loss = screening.loss.max(its_loss);
            screening.most = screening.most.max(matters.select(loss, zero));
        }
        screening.least = screening.least.max(has_edge.select(zero, its_loss));
    }
}
