//! Finding the paths from one point of a source to the blocks of one sector: the lane form of
//! [`crate::engine::exact::path`].

use fearless_simd::prelude::*;
use geo::{Coord, Rect};

use super::Tile;
use super::blocks::Block;
use super::corners::Corners;
use super::course::{Course, Origin};
use super::crests::Crests;
use super::fan::{Fan, Spread};
use super::ground::{factors_up_to, shares};
use super::lanes::{Lanes, Mask, Row, load};
use super::patches::Patches;
use super::piece::Probe;
use super::relief::{self, Batch, Relief};
use super::sides::Sides;
use super::sight::Sight;
use super::walls::{Beam, Meetings, Walls};
use super::wedge::{Segments, Wedge};
use super::window::Window;
use crate::acoustics::screen::fringe;
use crate::engine::exact::edges::width_of;
use crate::engine::transfer::Journey;
use crate::site::cover::Surface;
use crate::site::grid::{bounds, grown};
use crate::site::segment::length;

/// One point of a source, and the way that its paths take.
pub struct Departure<'a> {
    pub journey: Journey<'a>,
    pub probe: &'a Probe,
    /// The obstacles that do not screen it.
    pub own: Vec<usize>,
}

/// One point's transfer to a block.
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub value: Row,
    /// How much the transfer may differ across the piece that the point stands for, because of the edges of shadows.
    pub doubt: Row,
    /// Whether the terrain takes the cap from every part of the piece, or the whole of a reflection.
    pub is_capped: bool,
}

/// What the paths of one sector share.
pub struct Sector<'a> {
    pub tile: &'a Tile<'a>,
    pub probe: &'a Probe,
    pub window: Window<'a>,
    /// The half sides of the piece, unfolded; None for a point.
    half_sides: Option<[[f32; 2]; 2]>,
    origin: Option<Origin<'a>>,
    fan: Option<Fan>,
    crests: Crests,
    walls: Walls,
    /// None without side paths.
    pub sides: Option<Sides<'a>>,
    /// None if the ground's class is of no account.
    borders: Option<Segments<Surface>>,
}

/// The eight paths to one block.
pub struct Paths<'a, S: Simd> {
    sector: &'a Sector<'a>,
    pub block: &'a Block,
    pub sight: Sight<S>,
    /// None on flat ground.
    pub course: Option<Course<'a, S>>,
}

impl<'a> Sector<'a> {
    /// With a fan of the given spread; without one, paths are followed knot by knot.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        tile: &'a Tile,
        departure: &'a Departure,
        spread: Option<Spread>,
        blocks: &[&Block],
    ) -> Self {
        let (&Departure { journey, probe, ref own }, site, radius) = (departure, tile.site, tile.blocks.radius);
        let (source, datum, mirror) =
            (journey.origin(probe.spot.at), probe.spot.elevation(&site.terrain), journey.mirror);
        let origin = tile.patches().map(|patches| Origin::new(patches, source, datum, mirror));
        let fan = match (origin, spread) {
            (Some(origin), Some(spread)) => Some(Fan::cast(simd, origin, spread)),
            _ => None,
        };

        let middles = blocks.iter().map(|block| block.middle);
        let wedge = Wedge::holding(middles.clone().map(|middle| middle - source), radius, probe.radius());
        let extent = bounds(middles.chain([source])).unwrap_or(Rect::new(source, source));
        let extent = grown(extent, radius + probe.radius());
        let (screens, closes_gaps) = (journey.law.screens(site), journey.law.closes_gaps(site));
        let window =
            Window { site, screens, closes_gaps, seen: tile.seen, origin: source, datum, mirror, own, extent, wedge };

        let fringe = if screens.is_some() { fringe(journey.law.curve) } else { 0.0 };
        let near = window.walls(1.2 * width_of(fringe, length(extent.max() - extent.min())));
        let (crests, walls, mut sides) = (Crests(window.crests(simd)), Walls::new(simd, &window, &near), None);
        if let Some((screens, outlines)) = screens.zip(tile.tables.outlines.as_ref()) {
            let corners = Corners::new(simd, &window, screens, &near, fringe);
            sides = Some(Sides::new(&window, screens, outlines, &walls, corners));
        }
        let has_ground = match journey.law.iso {
            None => journey.law.is_works_noise && site.cover.is_soft_anywhere(),
            Some(_) => site.cover.has_zones(),
        };
        let borders = if has_ground { Some(window.borders(simd)) } else { None };
        let unfolded = |side: Coord| journey.origin(probe.spot.at + side) - source;
        let half_sides = probe.half_sides.map(|sides| sides.map(unfolded).map(|side| [side.x as f32, side.y as f32]));
        Self { tile, probe, window, half_sides, origin, fan, crests, walls, sides, borders }
    }

    #[inline(always)]
    pub fn paths<S: Simd>(&'a self, simd: S, block: &'a Block) -> Paths<'a, S> {
        let blocks = self.tile.blocks;
        let heights = (self.probe.spot.height as f32, blocks.height as f32);
        let (east, north) = blocks.seen_from(simd, block, self.window.origin);
        let sight = Sight::new(east, north, load(simd, &block.ground) - self.window.datum as f32 + heights.1, heights);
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
            self.sector.crests.raise(self.wedge_with(0.0), &self.sight, half_height, &mut relief, batch);
        }
        Some(relief)
    }

    /// The wedge that holds them; None if the sector has nothing to pick with it.
    #[inline(always)]
    pub fn wedge(&self) -> Option<Wedge> {
        let Sector { probe, walls, sides, borders, .. } = self.sector;
        if walls.is_empty() && borders.is_none() && sides.as_ref().is_none_or(|sides| sides.corners.is_empty()) {
            return None;
        }
        Some(self.wedge_with(probe.radius()))
    }

    #[inline(always)]
    fn wedge_with(&self, margin: f64) -> Wedge {
        let Sector { tile, window, .. } = self.sector;
        Wedge::holding([self.block.middle - window.origin].into_iter(), tile.blocks.radius, margin)
    }

    #[inline(always)]
    pub fn walls(&self, wedge: Wedge) -> Meetings<'_, S> {
        self.sector.walls.meetings((wedge, self.beam()), self.course.as_ref(), &self.sight)
    }

    /// All the paths from the piece; None for a point.
    #[inline(always)]
    pub fn beam(&self) -> Option<Beam<S>> {
        Some(Beam::new(&self.sight, self.sector.half_sides?))
    }

    pub fn patches(&self) -> Option<&Patches> {
        self.sector.origin.map(|origin| origin.patches)
    }

    pub fn has_soft_ground(&self) -> bool {
        self.sector.borders.is_some()
    }

    /// Each ground class's share of their lengths.
    #[inline(always)]
    pub fn shares(&self, wedge: Wedge) -> [Lanes<S>; 4] {
        let borders = self.sector.borders.as_ref().expect("the ground is soft");
        shares(&self.sight, self.sector.tile.site.cover.default.class, borders, wedge)
    }

    /// The integral of the ground factor along them, from the source to each of some fractions of the way.
    #[inline(always)]
    pub fn factors_up_to(&self, wedge: Option<Wedge>, ends: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        factors_up_to(&self.sight, self.sector.tile.site.cover.default, self.sector.borders.as_ref().zip(wedge), ends)
    }
}
