//! The part of the site that the paths of one sector pass through, unfolded if they are reflected.

use geo::{Coord, Intersects, Line, Rect};

use super::frustum::{Frustum, Segments};
use super::influence::Seen;
use crate::site::Site;
use crate::site::cover::Surface;
use crate::site::grid::grown;
use crate::site::obstacles::Wall;
use crate::site::reflector::{Leg, Reflector};
use crate::site::segment::length;
use crate::site::wall_graph::{Scope, Screens};

pub struct View<'a> {
    pub site: &'a Site,
    /// The screens that sound goes round; None if this sound has no side paths.
    pub screens: Option<&'a Screens>,
    /// Whether the narrow gaps between walls count as closed.
    pub closes_gaps: bool,
    /// The obstacles that can influence the sector; None if all count.
    pub seen: Option<&'a Seen<'a>>,
    /// Where the unfolded paths start, and its elevation.
    pub origin: Coord,
    pub datum: f64,
    pub reflector: Option<&'a Reflector>,
    /// The obstacles that do not screen this source.
    pub ignored_obstacles: &'a [usize],
    /// A rectangle and a frustum, each of which holds all the unfolded paths.
    pub extent: Rect,
    pub frustum: Frustum,
}

impl<'a> View<'a> {
    pub fn scope(&self, leg: Leg<'a>) -> Scope<'a> {
        Scope { ignored_obstacles: self.ignored_obstacles, leg }
    }

    /// The walls that may come within `margin` of a leg.
    pub fn walls(&self, margin: f64) -> Vec<(Leg<'a>, &'a Wall)> {
        let mut walls = Vec::new();
        for leg in Leg::all(self.reflector) {
            let extent = leg.unfold_extent(grown(self.extent, margin));
            let is_wanted = |bounds: Rect| {
                let middle = bounds.center();
                let radius = length(bounds.max() - bounds.min()) / 2.0;
                extent.intersects(&bounds)
                    && self.reflector.is_none_or(|reflector| reflector.before(middle) > -radius)
                    && self.frustum.may_meet(leg.unfold(middle) - self.origin, radius + margin)
            };
            let found = self.site.obstacles.walls_wherever(is_wanted);
            let is_there = |wall: &&Wall| {
                !self.ignored_obstacles.contains(&wall.obstacle)
                    && (self.closes_gaps || !wall.is_a_bridge)
                    && self.seen.is_none_or(|seen| seen.holds(wall))
            };
            walls.extend(found.filter(is_there).map(|wall| (leg, wall)));
        }
        // The index's own order changes with any wall, however far away.
        walls.sort_unstable_by_key(|(leg, wall)| (!leg.is_incident(), wall.number));
        walls
    }

    /// The crests, each with the elevations of its ends above the source.
    pub fn crests(&self) -> Segments<[f32; 2]> {
        let of_leg = |leg: Leg<'a>| {
            self.site.terrain.creases().crests_in(leg.unfold_extent(self.extent)).filter_map(move |crest| {
                let (line, fractions) = leg.part(crest.line).filter(|_| leg.may_cross(crest.line))?;
                Some((line, between(crest.elevations, fractions).map(|elevation| (elevation - self.datum) as f32)))
            })
        };
        Segments::within(self.frustum.narrow(), self.origin, Leg::all(self.reflector).flat_map(of_leg))
    }

    /// The borders of the ground zones, including those beyond the receivers.
    pub fn borders(&self) -> Segments<Surface> {
        let cover = &self.site.cover;
        let of_leg = |leg: Leg<'a>| {
            let extent = leg.unfold_extent(self.extent);
            cover.borders_in(grown(extent, cover.reach(extent))).filter_map(move |border| {
                let (line, _) = leg.part(*border.geom())?;
                // A zone lies on the left of its border, and so its image on the right.
                Some((if leg.is_incident() { Line::new(line.end, line.start) } else { line }, border.data))
            })
        };
        Segments::within(self.frustum.endless(), self.origin, Leg::all(self.reflector).flat_map(of_leg))
    }
}

/// The values at some fractions of the way from one value to another.
pub fn between([first, last]: [f64; 2], fractions: [f64; 2]) -> [f64; 2] {
    fractions.map(|fraction| first * (1.0 - fraction) + last * fraction)
}
