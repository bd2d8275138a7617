//! Tracing one path from a point source to a receiver: the terrain and the walls that it meets. This is geometry only;
//! [`super::attenuation`] turns it into decibels.

use std::cell::RefCell;

use geo::{Coord, Line};

use super::edges::{self, Edge, Reflection};
use super::profile::{CutPlane, Profile, Relief};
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
    /// The samples of terrain above the sight line, each as a fraction of the path and an elevation. Only
    /// ISO 9613-2 has them.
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
    Tracer::new(site, context, receiver).trace(source)
}

/// Traces paths to one receiver.
pub struct Tracer<'a> {
    site: &'a Site,
    context: PathContext<'a>,
    receiver: Spot,
    ground_at_the_receiver: f64,
    /// The buildings that hold the receiver.
    enclosing: Vec<usize>,
    /// The last path's start in plan, with its profile. The pieces of an upright strip share it.
    last: RefCell<Option<(Coord, Profile<'a>)>>,
}

impl<'a> Tracer<'a> {
    pub fn new(site: &'a Site, context: PathContext<'a>, receiver: Spot) -> Self {
        let ground_at_the_receiver = site.terrain.elevation(receiver.at);
        let enclosing = site.enclosing(receiver);
        Self { site, context, receiver, ground_at_the_receiver, enclosing, last: RefCell::default() }
    }

    /// The path from `source`. None if the context's reflector does not face both its ends.
    pub fn trace(&self, source: Spot) -> Option<Path> {
        let &Self { site, context, receiver, .. } = self;
        let mut ignored_obstacles = context.ignored_obstacles(site, source);
        ignored_obstacles.extend(&self.enclosing);
        if ![source.at, receiver.at].into_iter().all(|end| context.is_open_to(end, &ignored_obstacles)) {
            return None;
        }
        let plan = Line::new(context.origin(source.at), receiver.at);
        let base = (site.terrain.elevation(source.at), self.ground_at_the_receiver);
        let sight = SightLine::new(length(plan.delta()), base.0 + source.height, base.1 + receiver.height);
        let cut_plane = CutPlane { plan, sight, base };
        let mut path = Path {
            reflection: context.reflector.map(|reflector| edges::reflection(&cut_plane, reflector)),
            cut_plane,
            source: source.at,
            direct: length(Coord { x: length(receiver.at - source.at), y: sight.end - sight.start }),
            heights: (source.height, receiver.height),
            ignored_obstacles,
            edges: Vec::with_capacity(4),
            ridge: Vec::new(),
            rise: 0.0,
            depth: 0.0,
        };
        if !site.terrain.is_flat() {
            let Relief { crest, levelled, rise, depth, ridge } = self.relief(&path);
            let edge = Edge::endless(&path, None, crest.t, crest.elevation);
            path.edges.push(Edge { path_difference: crest.path_difference, levelled, ..edge });
            path = Path { ridge, rise, depth, ..path };
        }
        for leg in Leg::all(context.reflector) {
            let scope = Scope { ignored_obstacles: &path.ignored_obstacles, leg };
            path.edges.extend(edges::of_leg(site, &path.cut_plane, scope, context.model));
        }
        Some(path)
    }

    fn relief(&self, path: &Path) -> Relief {
        let mut last = self.last.borrow_mut();
        last.take_if(|(start, _)| *start != path.source);
        let fold = self.context.reflector.zip(path.reflection.as_ref().map(|reflection| reflection.t));
        let (_, profile) = last.get_or_insert_with(|| (path.source, Profile::new(&self.site.terrain, path, fold)));
        profile.relief(path, self.context.model.iso.is_some())
    }
}
