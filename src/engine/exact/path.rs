//! Finding one path from a point source to a receiver: what it meets, whatever that costs.

use geo::{Coord, Line};

use super::edges::{self, Edge, Reflection};
use super::profile::CutPlane;
use crate::acoustics::diffraction::SightLine;
use crate::engine::transfer::PathContext;
use crate::site::reflector::Leg;
use crate::site::segment::length;
use crate::site::wall_graph::Scope;
use crate::site::{Site, Spot};

#[derive(Clone, Debug)]
pub struct Path {
    /// Unfolded, if there is a bounce.
    cut_plane: CutPlane,
    pub reflection: Option<Reflection>,
    /// Where it really starts.
    pub source: Coord,
    /// The distance from there to the receiver.
    pub direct: f64,
    /// Of the source and of the receiver, above the ground.
    pub heights: (f64, f64),
    /// The obstacles that are not there for it.
    pub ignored_obstacles: Vec<usize>,
    /// The terrain's highest edge, and each wall that is crossed or just missed.
    pub edges: Vec<Edge>,
    /// The terrain above the sight line, as fractions of the way with elevations; and its greatest height there, or 0.
    pub ridge: Vec<(f64, f64)>,
    pub rise: f64,
    /// The mean of base line minus terrain.
    pub depth: f64,
}

impl std::ops::Deref for Path {
    type Target = CutPlane;

    fn deref(&self) -> &CutPlane {
        &self.cut_plane
    }
}

impl Path {
    /// Each leg as it really lies, with the fractions of the way at which it starts and ends.
    pub fn legs(&self) -> Vec<(Line, f64, f64)> {
        match self.reflection {
            None => vec![(self.plan, 0.0, 1.0)],
            Some(Reflection { at, t, .. }) => {
                vec![(Line::new(self.source, at), 0.0, t), (Line::new(at, self.plan.end), t, 1.0)]
            }
        }
    }
}

/// Follows the path from `source` to `receiver`. None if the journey's reflector does not face them both.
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
        edges.extend(edges::of_leg(
            site,
            &cut_plane,
            Scope { ignored_obstacles: &ignored_obstacles, leg },
            context.model,
        ));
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
