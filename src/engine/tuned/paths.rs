//! Finding the paths from one point of a source to the packets of one sector: the lane form of
//! [`crate::engine::exact::path`].

use fearless_simd::prelude::*;
use geo::{Coord, Rect};

use super::Tile;
use super::obstacles::corners::Corners;
use super::obstacles::frustum::{Frustum, Segments};
use super::obstacles::view::View;
use super::obstacles::walls::{Beam, Meetings, Walls};
use super::papers::ground_effect::{factors_up_to, shares};
use super::papers::lateral_diffraction::SectorScreens;
use super::receivers::packets::Packet;
use super::sight::Sight;
use super::simd::{Lanes, Mask, Row, load};
use super::source::piece::Probe;
use super::terrain::crests::Crests;
use super::terrain::fan::{Fan, Spread};
use super::terrain::patches::Patches;
use super::terrain::relief::{self, Batch, Relief};
use super::terrain::traversal::{Origin, Traversal};
use crate::acoustics::screen::fringe;
use crate::engine::exact::edges::width_of;
use crate::engine::transfer::PathContext;
use crate::site::cover::Surface;
use crate::site::grid::{bounds, grown};
use crate::site::segment::length;

/// One point of a source, and the way that its paths take.
pub struct Departure<'a> {
    pub context: PathContext<'a>,
    pub probe: &'a Probe,
    /// The obstacles that do not screen it.
    pub ignored_obstacles: Vec<usize>,
}

/// One point's transfer to a packet.
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub value: Row,
    /// How much the transfer may differ across the piece that the point stands for, because of the edges of shadows.
    pub error_estimate: Row,
    /// Whether the terrain takes the cap from every part of the piece, or the whole of a reflection.
    pub is_capped: bool,
}

/// What the paths of one sector share.
pub struct Sector<'a> {
    pub tile: &'a Tile<'a>,
    pub probe: &'a Probe,
    pub view: View<'a>,
    /// The half sides of the piece, unfolded; None for a point.
    half_sides: Option<[[f32; 2]; 2]>,
    origin: Option<Origin<'a>>,
    fan: Option<Fan>,
    crests: Crests,
    walls: Walls,
    /// None without side paths.
    pub sides: Option<SectorScreens<'a>>,
    /// None if the ground's class is of no account.
    borders: Option<Segments<Surface>>,
}

/// The eight paths to one packet.
pub struct Paths<'a, S: Simd> {
    sector: &'a Sector<'a>,
    pub packet: &'a Packet,
    pub sight: Sight<S>,
    /// None on flat ground.
    pub traversal: Option<Traversal<'a, S>>,
}

impl<'a> Sector<'a> {
    /// With a fan of the given spread; without one, paths are followed knot by knot.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        tile: &'a Tile,
        departure: &'a Departure,
        spread: Option<Spread>,
        packets: &[&Packet],
    ) -> Self {
        let &Departure { context, probe, ref ignored_obstacles } = departure;
        let site = tile.site;
        let radius = tile.packets.radius;
        let source = context.origin(probe.spot.at);
        let datum = probe.spot.elevation(&site.terrain);
        let reflector = context.reflector;
        let origin = tile.patches().map(|patches| Origin::new(patches, source, datum, reflector));
        let fan = match (origin, spread) {
            (Some(origin), Some(spread)) => Some(Fan::cast(simd, origin, spread)),
            _ => None,
        };

        let middles = packets.iter().map(|packet| packet.middle);
        let frustum = Frustum::holding(middles.clone().map(|middle| middle - source), radius, probe.radius());
        let extent = bounds(middles.chain([source])).unwrap_or(Rect::new(source, source));
        let extent = grown(extent, radius + probe.radius());
        let screens = context.model.screens(site);
        let closes_gaps = context.model.closes_gaps(site);
        let view = View {
            site,
            screens,
            closes_gaps,
            seen: tile.seen,
            origin: source,
            datum,
            reflector,
            ignored_obstacles,
            extent,
            frustum,
        };

        let fringe = if screens.is_some() { fringe(context.model.curve) } else { 0.0 };
        let near = view.walls(1.2 * width_of(fringe, length(extent.max() - extent.min())));
        let crests = Crests(view.crests(simd));
        let walls = Walls::new(simd, &view, &near);
        let mut sides = None;
        if let Some((screens, outlines)) = screens.zip(tile.tables.outlines.as_ref()) {
            let corners = Corners::new(simd, &view, screens, &near, fringe);
            sides = Some(SectorScreens::new(&view, screens, outlines, &walls, corners));
        }
        let has_ground = match context.model.iso {
            None => context.model.is_works_noise && site.cover.is_soft_anywhere(),
            Some(_) => site.cover.has_zones(),
        };
        let borders = if has_ground { Some(view.borders(simd)) } else { None };
        let unfolded = |side: Coord| context.origin(probe.spot.at + side) - source;
        let half_sides = probe.half_sides.map(|sides| sides.map(unfolded).map(|side| [side.x as f32, side.y as f32]));
        Self { tile, probe, view, half_sides, origin, fan, crests, walls, sides, borders }
    }

    #[inline(always)]
    pub fn paths<S: Simd>(&'a self, simd: S, packet: &'a Packet) -> Paths<'a, S> {
        let packets = self.tile.packets;
        let heights = (self.probe.spot.height as f32, packets.height as f32);
        let (east, north) = packets.seen_from(simd, packet, self.view.origin);
        let sight = Sight::new(east, north, load(simd, &packet.ground) - self.view.datum as f32 + heights.1, heights);
        let mut traversal = None;
        if let Some(origin) = self.origin {
            let cell = origin.patches.grid.cell;
            let (columns, rows) = (east * cell.x.recip() as f32, north * -cell.y.recip() as f32);
            let by_columns = match &self.fan {
                Some(fan) => Mask::splat(simd, fan.spread.by_columns),
                None => columns.abs().simd_ge(rows.abs()),
            };
            traversal = Some(Traversal::new(origin, columns, rows, by_columns));
        }
        Paths { sector: self, packet, sight, traversal }
    }
}

impl<S: Simd> Paths<'_, S> {
    /// What the terrain does to them. None if every path difference reaches `enough`, where the search stops.
    #[inline(always)]
    pub fn relief(&self, enough: f32, batch: &mut Batch<S>) -> Option<Relief<S>> {
        let mut relief = match (&self.traversal, &self.sector.fan) {
            (None, _) => Some(Relief::none(self.sight.run.simd)),
            (Some(traversal), None) => relief::survey(traversal, &self.sight, None, enough, batch),
            (Some(traversal), Some(fan)) => {
                relief::survey(traversal, &self.sight, Some(fan.rays(traversal)), enough, batch)
            }
        }?;
        if !self.sector.crests.is_empty() {
            let half_height = self.sector.probe.half_height as f32;
            self.sector.crests.raise(self.frustum_with(0.0), &self.sight, half_height, &mut relief, batch);
        }
        Some(relief)
    }

    /// The frustum that holds them; None if the sector has nothing to pick with it.
    #[inline(always)]
    pub fn frustum(&self) -> Option<Frustum> {
        let Sector { probe, walls, sides, borders, .. } = self.sector;
        if walls.is_empty() && borders.is_none() && sides.as_ref().is_none_or(|sides| sides.corners.is_empty()) {
            return None;
        }
        Some(self.frustum_with(probe.radius()))
    }

    #[inline(always)]
    fn frustum_with(&self, margin: f64) -> Frustum {
        let Sector { tile, view, .. } = self.sector;
        Frustum::holding([self.packet.middle - view.origin].into_iter(), tile.packets.radius, margin)
    }

    #[inline(always)]
    pub fn walls(&self, frustum: Frustum) -> Meetings<'_, S> {
        self.sector.walls.meetings((frustum, self.beam()), self.traversal.as_ref(), &self.sight)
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
    pub fn shares(&self, frustum: Frustum) -> [Lanes<S>; 4] {
        let borders = self.sector.borders.as_ref().expect("the ground is soft");
        shares(&self.sight, self.sector.tile.site.cover.default.class, borders, frustum)
    }

    /// The integral of the ground factor along them, from the source to each of some fractions of the way.
    #[inline(always)]
    pub fn factors_up_to(&self, frustum: Option<Frustum>, ends: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        factors_up_to(&self.sight, self.sector.tile.site.cover.default, self.sector.borders.as_ref().zip(frustum), ends)
    }
}
