//! Finding the paths from one point of a source to the blocks of one sector: the lane form of
//! [`crate::engine::exact::path`].

use fearless_simd::prelude::*;
use geo::Rect;

use super::Tile;
use super::blocks::Block;
use super::course::{Course, Origin};
use super::crests::Crests;
use super::fan::{Fan, Spread};
use super::ground::shares;
use super::lanes::{Lanes, Mask, load};
use super::piece::Probe;
use super::relief::{self, Batch, Relief};
use super::sight::Sight;
use super::walls::{Meetings, Walls};
use super::wedge::{Segments, Wedge};
use crate::acoustics::ground::Ground;
use crate::site::grid::{bounds, grown};

/// What the paths of one sector share.
pub struct Sector<'a> {
    pub tile: &'a Tile<'a>,
    pub probe: &'a Probe,
    /// The source's elevation.
    datum: f32,
    origin: Option<Origin<'a>>,
    fan: Option<Fan>,
    crests: Crests,
    walls: Walls,
    /// None if the ground's class is of no account.
    borders: Option<Segments<Ground>>,
}

/// The eight paths to one block.
pub struct Paths<'a, S: Simd> {
    sector: &'a Sector<'a>,
    block: &'a Block,
    pub sight: Sight<S>,
    /// None on flat ground.
    course: Option<Course<'a, S>>,
}

impl<'a> Sector<'a> {
    /// With a fan of the given spread; without one, paths are followed knot by knot.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        tile: &'a Tile,
        (probe, ignored): (&'a Probe, Option<usize>),
        (spread, blocks): (Option<Spread>, &[&Block]),
        wants_ground: bool,
    ) -> Self {
        let (site, source, radius) = (tile.site, probe.spot.at, tile.blocks.radius);
        let datum = probe.spot.elevation(&site.terrain);
        let origin = tile.tables.patches.as_ref().map(|patches| Origin::new(patches, source, datum));
        let fan = match (origin, spread) {
            (Some(origin), Some(spread)) => Some(Fan::cast(simd, origin, spread)),
            _ => None,
        };

        let middles = blocks.iter().map(|block| block.middle);
        let wedge = Wedge::holding(middles.clone().map(|middle| middle - source), radius, probe.radius());
        let extent = bounds(middles.chain([source])).unwrap_or(Rect::new(source, source));
        let extent = grown(extent, radius + probe.radius());
        let crests = Crests::new(simd, &site.terrain, (source, datum), extent, wedge.narrow());
        let walls = Walls::new(simd, site, (probe, ignored), datum, extent, wedge);
        let borders = if wants_ground && site.cover.is_soft_anywhere() {
            let borders = site.cover.borders_in(grown(extent, site.cover.reach(extent)));
            Some(Segments::within(simd, wedge.endless(), source, borders.map(|border| (*border.geom(), border.data))))
        } else {
            None
        };
        Self { tile, probe, datum: datum as f32, origin, fan, crests, walls, borders }
    }

    #[inline(always)]
    pub fn paths<S: Simd>(&'a self, simd: S, block: &'a Block) -> Paths<'a, S> {
        let blocks = &self.tile.blocks;
        let heights = (self.probe.spot.height as f32, blocks.height as f32);
        let (east, north) = blocks.seen_from(simd, block, self.probe.spot.at);
        let sight = Sight::new(east, north, load(simd, &block.ground) - self.datum + heights.1, heights);
        let mut course = None;
        if let Some(origin) = self.origin {
            let cell = origin.patches.grid.cell;
            let (columns, rows) = (east * cell.x.recip() as f32, north * -cell.y.recip() as f32);
            let by_columns = match &self.fan {
                Some(fan) => Mask::splat(simd, fan.spread.by_columns),
                None => columns.abs().simd_ge(rows.abs()),
            };
            course = Some(Course::new(origin, columns, rows, by_columns));
        }
        Paths { sector: self, block, sight, course }
    }
}

impl<S: Simd> Paths<'_, S> {
    /// What the terrain does to them. None if every path difference reaches `enough`, where the search stops.
    #[inline(always)]
    pub fn relief(&self, enough: f32, batch: &mut Batch<S>) -> Option<Relief<S>> {
        let mut relief = match (&self.course, &self.sector.fan) {
            (None, _) => Some(Relief::none(self.sight.run.simd)),
            (Some(course), None) => relief::survey(course, &self.sight, None, enough, batch),
            (Some(course), Some(fan)) => relief::survey(course, &self.sight, Some(fan.rays(course)), enough, batch),
        }?;
        if !self.sector.crests.is_empty() {
            let half_height = self.sector.probe.half_height as f32;
            self.sector.crests.raise(self.wedge_with(0.0), &self.sight, half_height, &mut relief);
        }
        Some(relief)
    }

    /// The wedge that holds them; None if the sector has nothing to pick with it.
    #[inline(always)]
    pub fn wedge(&self) -> Option<Wedge> {
        let Sector { probe, walls, borders, .. } = self.sector;
        if walls.is_empty() && borders.is_none() {
            return None;
        }
        Some(self.wedge_with(probe.radius()))
    }

    #[inline(always)]
    fn wedge_with(&self, margin: f64) -> Wedge {
        let Sector { tile, probe, .. } = self.sector;
        Wedge::holding([self.block.middle - probe.spot.at].into_iter(), tile.blocks.radius, margin)
    }

    #[inline(always)]
    pub fn walls(&self, wedge: Wedge) -> Meetings<'_, S> {
        self.sector.walls.meetings(wedge, self.course.as_ref(), &self.sight)
    }

    pub fn has_soft_ground(&self) -> bool {
        self.sector.borders.is_some()
    }

    /// Each ground class's share of their lengths.
    #[inline(always)]
    pub fn shares(&self, wedge: Wedge) -> [Lanes<S>; 4] {
        let borders = self.sector.borders.as_ref().expect("the ground is soft");
        shares(&self.sight, self.sector.tile.site.cover.default, borders, wedge)
    }
}
