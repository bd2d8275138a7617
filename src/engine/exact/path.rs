//! Tracing one path from a point source to a receiver: the terrain and the walls that it meets. This is geometry only;
//! [`super::attenuation`] turns it into decibels.

use geo::{Coord, Line};

use super::edges::{self, Edge, Reflection};
use super::profile::CutPlane;
use crate::acoustics::diffraction::SightLine;
use crate::engine::transfer::PathContext;
use crate::site::reflector::Leg;
use crate::site::segment::length;
use crate::site::wall_graph::Scope;
use crate::site::{Site, Spot};

/// The geometry of one direct or reflected path.
#[derive(Clone, Debug)]
pub struct Path {
    /// The vertical plane of the path. A reflected path is unfolded, so that it starts at the image source.
    cut_plane: CutPlane,
    pub reflection: Option<Reflection>,
    /// The position of the real source, not of its image.
    pub source: Coord,
    /// The straight distance from the real source to the receiver, in three dimensions.
    pub direct: f64,
    /// The heights of the source and of the receiver above the ground: h_s and h_r.
    pub heights: (f64, f64),
    /// The obstacles that do not screen this path, such as a building that holds one of its ends.
    pub ignored_obstacles: Vec<usize>,
    /// The terrain's edge of greatest path difference, and each wall that is crossed or just missed.
    pub edges: Vec<Edge>,
    /// The samples of terrain above the sight line, each as a fraction of the path and an elevation.
    pub ridge: Vec<(f64, f64)>,
    /// The terrain's greatest height above the sight line, or 0.
    pub rise: f64,
    /// The mean height of the base line above the terrain. The base line joins the ground under the two ends.
    pub depth: f64,
}

impl std::ops::Deref for Path {
    type Target = CutPlane;

    fn deref(&self) -> &CutPlane {
        &self.cut_plane
    }
}

impl Path {
    /// The path's real legs in plan, each with the fractions of the whole path at which it starts and ends.
    pub fn legs(&self) -> Vec<(Line, f64, f64)> {
        match self.reflection {
            None => vec![(self.plan, 0.0, 1.0)],
            Some(Reflection { at, t, .. }) => {
                vec![(Line::new(self.source, at), 0.0, t), (Line::new(at, self.plan.end), t, 1.0)]
            }
        }
    }
}

/// Traces the path from `source` to `receiver`. None if the context's reflector does not face them both.
pub fn trace(site: &Site, context: PathContext, source: Spot, receiver: Spot) -> Option<Path> {
    let ignored_obstacles = [context.ignored_obstacles(site, source), site.enclosing(receiver)].concat();
    let reflector = context.reflector;
    if !(context.is_open_to(source.at, &ignored_obstacles) && context.is_open_to(receiver.at, &ignored_obstacles)) {
        return None;
    }
    let plan = Line::new(context.origin(source.at), receiver.at);
    let base = (site.terrain.elevation(source.at), site.terrain.elevation(receiver.at));
    let sight = SightLine::new(length(plan.delta()), base.0 + source.height, base.1 + receiver.height);
    let cut_plane = CutPlane { plan, sight, base };
    let reflection = reflector.map(|reflector| edges::reflection(&cut_plane, reflector));

    let mut edges = Vec::new();
    let mut ridge = Vec::new();
    let mut rise = 0.0;
    let mut depth = 0.0;
    if !site.terrain.is_flat() {
        let relief = cut_plane.relief(&site.terrain, reflector.zip(reflection.as_ref().map(|reflection| reflection.t)));
        let crest = Edge::endless(&cut_plane, None, relief.crest.t, relief.crest.elevation);
        edges.push(Edge { path_difference: relief.crest.path_difference, levelled: relief.levelled, ..crest });
        ridge = relief.ridge;
        rise = relief.rise;
        depth = relief.depth;
    }
    for leg in Leg::all(reflector) {
        let scope = Scope { ignored_obstacles: &ignored_obstacles, leg };
        edges.extend(edges::of_leg(site, &cut_plane, scope, context.model));
    }
    let direct = length(receiver.at - source.at).hypot(sight.end - sight.start);
    let heights = (source.height, receiver.height);
    Some(Path {
        cut_plane,
        reflection,
        source: source.at,
        direct,
        heights,
        ignored_obstacles,
        edges,
        ridge,
        rise,
        depth,
    })
}
