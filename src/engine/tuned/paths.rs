//! The paths from one point of a source to the blocks of one sector: the lane form of [`crate::engine::exact::path`].

use fearless_simd::prelude::*;
use geo::Rect;

use super::Tile;
use super::blocks::Block;
use super::course::{Course, Origin};
use super::fan::{Fan, Spread};
use super::lanes::{LANES, Mask, Row, left_after, load, log2, splat};
use super::piece::Probe;
use super::relief;
use super::sight::{Chart, Sight};
use super::walls::{Screening, Walls};
use super::wedge::{Segments, Wedge};
use crate::acoustics::ground::Ground;
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::engine::transfer::Law;
use crate::site::grid::{bounds, grown};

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

/// What the paths of one sector share.
struct Sector<'a> {
    tile: &'a Tile<'a>,
    law: Law,
    chart: Chart,
    probe: &'a Probe,
    /// The source's elevation.
    datum: f32,
    origin: Option<Origin<'a>>,
    fan: Option<Fan>,
    walls: Walls,
    /// None if the ground takes nothing.
    borders: Option<Segments<Ground>>,
    cap: f32,
    /// The path difference from which terrain alone reaches the cap, with room for the piece's extent.
    enough: f32,
}

/// Follows the paths from `probe` to `blocks`, with a fan of the given spread or else knot by knot.
#[inline(always)]
pub fn follow<S: Simd>(
    simd: S,
    tile: &Tile,
    (law, probe): (Law, &Probe),
    spread: Option<Spread>,
    blocks: &[&Block],
) -> Vec<Estimate> {
    let (site, source, radius) = (tile.site, probe.spot.at, tile.blocks.radius);
    let datum = site.terrain.elevation(source) + probe.spot.height;
    let origin = tile.tables.patches.as_ref().map(|patches| patches.origin(source, datum));
    let fan = match (origin, spread) {
        (Some(origin), Some(spread)) => Some(Fan::cast(simd, origin, spread)),
        _ => None,
    };

    let middles = blocks.iter().map(|block| block.middle);
    let wedge = Wedge::holding(middles.clone().map(|middle| middle - source), radius, probe.radius());
    let extent = grown(bounds(middles.chain([source])).unwrap_or(Rect::new(source, source)), radius + probe.radius());
    let walls = Walls::new(simd, site, probe, datum, extent, wedge);
    let borders = if law.is_works_noise && site.cover.is_soft_anywhere() {
        let borders = site.cover.borders_in(grown(extent, site.cover.reach(extent)));
        Some(Segments::within(simd, wedge.endless(), source, borders.map(|border| (*border.geom(), border.data))))
    } else {
        None
    };

    let (chart, cap) = (Chart::new(law.curve), site.cap_db as f32);
    let enough = chart.reaching(cap) + ROOM_FOR_EXTENT * probe.radius() as f32;
    let sector = Sector { tile, law, chart, probe, datum: datum as f32, origin, fan, walls, borders, cap, enough };
    let mut estimates = Vec::with_capacity(blocks.len());
    let mut batch = relief::Batch::new(simd);
    for block in blocks {
        estimates.push(sector.estimate(simd, block, &mut batch));
    }
    estimates
}

impl Sector<'_> {
    #[inline(always)]
    fn estimate<S: Simd>(&self, simd: S, block: &Block, batch: &mut relief::Batch<S>) -> Estimate {
        let (blocks, zero) = (&self.tile.blocks, splat(simd, 0.0));
        let heights = (self.probe.spot.height as f32, blocks.height as f32);
        let (east, north) = blocks.seen_from(simd, block, self.probe.spot.at);
        let sight = Sight::new(east, north, load(simd, &block.ground) - self.datum + heights.1, heights);
        let doublings = log2(sight.length.max(LEAST_DISTANCE as f32));
        let mut open = doublings * (self.law.spreading_db * 2f64.log10()) as f32;
        if let Some(air) = self.tile.tables.air.as_ref().filter(|_| self.law.is_works_noise) {
            open += air.attenuation(doublings);
        }

        let (mut course, mut terrain, mut rise, mut depth) = (None, zero, zero, zero);
        if let Some(origin) = self.origin {
            let cell = origin.patches.grid.cell;
            let (columns, rows) = (east * cell.x.recip() as f32, north * -cell.y.recip() as f32);
            let (by_columns, rays) = match &self.fan {
                Some(fan) => (Mask::splat(simd, fan.spread.by_columns), Some(fan.rays(columns, rows))),
                None => (columns.abs().simd_ge(rows.abs()), None),
            };
            let course = course.insert(Course::new(origin, columns, rows, by_columns));
            let Some(relief) = relief::survey(course, &sight, rays, self.enough, batch) else {
                return Estimate {
                    value: left_after(open + self.cap).to_array(),
                    doubt: [0.0; LANES],
                    is_capped: true,
                };
            };
            if relief.path_difference.simd_gt(relief.levelled).any_true() {
                let loss = self.chart.attenuation(relief.path_difference) - self.chart.attenuation(relief.levelled);
                terrain = loss.max(0.0);
            }
            (rise, depth) = (relief.rise, relief.depth);
        }

        let mut screening = Screening { loss: terrain, least: terrain, most: terrain, rise };
        if !self.walls.is_empty() || self.borders.is_some() {
            let way = [block.middle - self.probe.spot.at];
            let wedge = Wedge::holding(way.into_iter(), blocks.radius, self.probe.radius());
            self.walls.screen(wedge, (course.as_ref(), &sight), (&self.chart, self.cap), &mut screening);
            if let Some(borders) = &self.borders {
                let lift = (depth + screening.rise * 0.5).max(0.0);
                let ground = self.tile.tables.ground.attenuation(&sight, doublings, lift, (borders, wedge));
                (screening.loss, screening.least) = (screening.loss + ground, screening.least + ground);
                (screening.most, terrain) = (screening.most + ground, terrain + ground);
            }
        }

        let value = left_after(open + screening.loss.min(self.cap));
        let doubt = if self.probe.straddles_a_wall {
            left_after(open + terrain.min(self.cap)) - left_after(open + self.cap)
        } else if screening.most.simd_gt(screening.least).any_true() {
            left_after(open + screening.least.min(self.cap)) - left_after(open + screening.most.min(self.cap))
        } else {
            zero
        };
        Estimate { value: value.to_array(), doubt: doubt.to_array(), is_capped: false }
    }
}
