//! What the paths from one point of a source meet on their way to the packets of one sector. The plain twin is
//! [`crate::engine::exact::path`].

use fearless_simd::prelude::*;
use geo::{Coord, Rect};

use super::Tile;
use super::obstacles::corners::Corners;
use super::obstacles::frustum::{Frustum, Segments};
use super::obstacles::screens::SectorScreens;
use super::obstacles::view::View;
use super::obstacles::walls::{Beam, Crossings, Walls};
use super::receivers::packets::Packet;
use super::sight::Sight;
use super::simd::{LANES, Lanes, Mask, Row, load, splat};
use super::source::piece::Probe;
use super::terrain::cover::CoverUnderPaths;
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

/// One point of a source, and what all its paths share.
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

impl Estimate {
    /// The estimate of a packet that needs no level.
    pub const INDOORS: Self = Self { value: [0.0; LANES], error_estimate: [0.0; LANES], is_capped: true };

    /// An estimate that is 0 but in the lanes that are `outdoors`.
    #[inline(always)]
    pub fn within<S: Simd>(outdoors: Mask<S>, value: Lanes<S>, error_estimate: Lanes<S>) -> Self {
        let zero = splat(value.simd, 0.0);
        Self {
            value: outdoors.select(value, zero).to_array(),
            error_estimate: outdoors.select(error_estimate, zero).to_array(),
            is_capped: false,
        }
    }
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
    pub screens: Option<SectorScreens<'a>>,
    /// The borders of the ground zones; None if the ground has no effect on this sound.
    borders: Option<Segments<Surface>>,
}

/// The eight paths to one packet.
pub struct Paths<'a, S: Simd> {
    pub sector: &'a Sector<'a>,
    pub packet: &'a Packet,
    pub sight: Sight<S>,
    /// None on flat ground.
    pub traversal: Option<Traversal<'a, S>>,
}

impl<'a> Sector<'a> {
    /// Casts a fan with the given `spread`. Without one, each path samples the terrain knot by knot.
    pub fn new(tile: &'a Tile, departure: &'a Departure, spread: Option<Spread>, packets: &[&Packet]) -> Self {
        let &Departure { context, probe, ref ignored_obstacles } = departure;
        let site = tile.site;
        let radius = tile.packets.radius;
        let source = context.origin(probe.spot.at);
        let datum = probe.elevation;
        let reflector = context.reflector;
        let origin = tile.patches().map(|patches| Origin::new(patches, source, datum, reflector));
        let fan = origin.zip(spread).map(|(origin, spread)| Fan::cast(origin, spread));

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
        let crests = Crests(view.crests());
        let walls = Walls::new(&view, &near);
        let screens = screens.zip(tile.tables.outlines.as_ref()).map(|(screens, outlines)| {
            let corners = Corners::new(&view, screens, &near, fringe);
            SectorScreens::new(&view, screens, outlines, &walls, corners)
        });
        let has_ground = match context.model.iso {
            None => context.model.is_works_noise && site.cover.is_soft_anywhere(),
            Some(_) => site.cover.has_zones(),
        };
        let borders = has_ground.then(|| view.borders());
        let unfolded = |side: Coord| context.origin(probe.spot.at + side) - source;
        let half_sides = probe.half_sides.map(|sides| sides.map(unfolded).map(|side| [side.x as f32, side.y as f32]));
        Self { tile, probe, view, half_sides, origin, fan, crests, walls, screens, borders }
    }

    #[inline(always)]
    pub fn paths<S: Simd>(&'a self, simd: S, packet: &'a Packet) -> Paths<'a, S> {
        let packets = self.tile.packets;
        let heights = (self.probe.spot.height as f32, packet.height as f32);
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
    /// What the terrain does to the paths. None if every path difference reaches `enough`, where the search stops.
    #[inline(always)]
    pub fn relief(&self, enough: f32, batch: &mut Batch<S>) -> Option<Relief<S>> {
        let half_height = self.sector.probe.half_height as f32;
        let mut relief = match &self.traversal {
            None => Relief::none(self.sight.simd()),
            Some(traversal) => {
                relief::survey(traversal, &self.sight, self.sector.fan.as_ref(), half_height, enough, batch)?
            }
        };
        if !self.sector.crests.is_empty() {
            self.sector.crests.raise(self.frustum_with(0.0), &self.sight, half_height, &mut relief, batch);
        }
        Some(relief)
    }

    /// The frustum that holds the paths from the whole piece; None if the sector has nothing to cull with it.
    #[inline(always)]
    pub fn frustum(&self) -> Option<Frustum> {
        let Sector { probe, walls, screens, borders, .. } = self.sector;
        if walls.is_empty() && borders.is_none() && screens.as_ref().is_none_or(|screens| screens.corners.is_empty()) {
            return None;
        }
        Some(self.frustum_with(probe.radius()))
    }

    #[inline(always)]
    fn frustum_with(&self, margin: f64) -> Frustum {
        let Sector { tile, view, .. } = self.sector;
        Frustum::towards(self.packet.middle - view.origin, tile.packets.radius as f32, margin as f32)
    }

    #[inline(always)]
    pub fn wall_crossings(&self, frustum: Frustum) -> Crossings<'_, S> {
        self.sector.walls.crossings(frustum, self.beam(), self.traversal.as_ref(), &self.sight)
    }

    /// The beam of all the paths from the piece; None for a point source.
    #[inline(always)]
    pub fn beam(&self) -> Option<Beam<S>> {
        Some(Beam::new(&self.sight, self.sector.half_sides?))
    }

    /// The terrain's patches; None on flat ground.
    pub fn patches(&self) -> Option<&Patches> {
        self.sector.origin.map(|origin| origin.patches)
    }

    pub fn has_soft_ground(&self) -> bool {
        self.sector.borders.is_some()
    }

    /// The ground's surface under the paths, which `frustum` holds.
    #[inline(always)]
    pub fn cover(&self, frustum: Option<Frustum>) -> CoverUnderPaths<'_> {
        CoverUnderPaths {
            default: self.sector.tile.site.cover.default,
            borders: self.sector.borders.as_ref().zip(frustum),
        }
    }
}
