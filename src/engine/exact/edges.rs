//! The diffracting edges on one path: the top edges that it crosses, the corners that it just misses, and the reflector
//! at a reflection.

use geo::Coord;

use super::profile::CutPlane;
use crate::acoustics::screen::fringe;
use crate::engine::diffraction::side_paths::{Frame, SidePath, SidePaths, Start, side_paths};
use crate::engine::transfer::PropagationModel;
use crate::site::Site;
use crate::site::obstacles::{STAND_OFF, Wall};
use crate::site::reflector::Reflector;
use crate::site::segment::cut;
use crate::site::wall_graph::{Corner, Scope};

/// The top of an obstacle where a path passes it.
#[derive(Clone, Debug)]
pub struct Edge {
    /// The barrier or building; None for the terrain.
    pub obstacle: Option<usize>,
    /// The fraction of the way from the source.
    pub t: f64,
    pub elevation: f64,
    pub path_difference: f64,
    /// The path difference with the obstacle lowered to the base line.
    pub levelled: f64,
    /// The side paths round the edge's screen, to the left and to the right.
    pub side_paths: [SidePath; 2],
    /// For each side where the screen steps down to a lower barrier: the shorter side path round that step, and the
    /// path difference over the lower barrier's top.
    pub steps: [Option<(SidePath, f64)>; 2],
    /// How the path misses the screen's corner; None if it crosses the edge.
    pub miss: Option<NearMiss>,
}

/// A corner that the sight line just misses.
#[derive(Clone, Copy, Debug)]
pub struct NearMiss {
    pub path_difference: f64,
    /// The side on which the path goes by: 0 for the left, 1 for the right.
    pub side: usize,
}

/// The reflection on a path from an image source.
#[derive(Clone, Debug)]
pub struct Reflection {
    /// The point of reflection, on the reflector's plane.
    pub at: Coord,
    /// The fraction of the unfolded path at which that point lies.
    pub t: f64,
    /// The reflector, as a screen on the unfolded path.
    pub edge: Edge,
    /// The share of the reflection that counts: below 1 only past the reflector's end.
    pub weight: f64,
}

impl Edge {
    /// An edge that the path crosses, and that has no side paths.
    pub(super) fn endless(cut_plane: &CutPlane, obstacle: Option<usize>, t: f64, elevation: f64) -> Self {
        let path_difference = cut_plane.sight.path_difference(t, elevation);
        let levelled = cut_plane.levelled(t);
        let side_paths = [SidePath::Closed, SidePath::Closed];
        Self { obstacle, t, elevation, path_difference, levelled, side_paths, steps: [None, None], miss: None }
    }
}

/// The edges of the walls that one leg crosses; with side paths, also of the corners that it just misses.
pub fn of_leg(site: &Site, cut_plane: &CutPlane, scope: Scope, model: PropagationModel) -> Vec<Edge> {
    let plan = scope.leg.unfold_line(cut_plane.plan);
    let screens = model.screens(site);
    let fringe = fringe(model.curve);
    let closes_gaps = model.closes_gaps(site);
    let frame = Frame::new(plan, cut_plane.sight);
    let margin = STAND_OFF / cut_plane.sight.run;
    let is_between = |t: f64| t > margin && t < 1.0 - margin;
    let edge = |wall: &Wall, start: Start, t: f64, elevation: f64| {
        let edge = Edge::endless(cut_plane, Some(wall.obstacle), t, elevation);
        let Some(screens) = screens else { return edge };
        let SidePaths { round, steps } = side_paths(screens, scope, &frame, start, elevation);
        let steps = steps.map(|step| step.map(|(side_path, top)| (side_path, cut_plane.sight.path_difference(t, top))));
        Edge { side_paths: round, steps, ..edge }
    };
    let crossing = |wall: &Wall| {
        let t = cut(plan, wall.line)?.t;
        if !is_between(t) {
            return None;
        }
        let at = plan.start + plan.delta() * t;
        // A path that is reflected in the very corner meets the other wall on the reflector's plane.
        let is_in_front = scope.leg.reflector().is_none_or(|reflector| reflector.before(at) > -1e-9);
        if !(is_in_front && scope.leg.may_cross(wall.line)) {
            return None;
        }
        Some(edge(wall, Start::Wall(wall.number), t, wall.elevation(&site.terrain, at)))
    };
    let is_there =
        |wall: &&Wall| !scope.ignored_obstacles.contains(&wall.obstacle) && (closes_gaps || !wall.is_a_bridge);
    let mut edges: Vec<Edge> = site.obstacles.walls_along(plan).filter(is_there).filter_map(crossing).collect();

    let screens = match screens {
        Some(screens) if fringe > 0.0 => screens,
        _ => return edges,
    };
    let missed = |wall: &Wall, Corner { node, top, shades }: Corner| {
        let place = frame.place(screens.nodes[node].at);
        let t = frame.fraction(place.x);
        if !is_between(t) {
            return None;
        }
        let side = usize::from(place.y > 0.0);
        let miss = NearMiss { path_difference: frame.detour(place), side };
        let counts = shades[1 - side] && miss.path_difference < fringe;
        if counts { Some(Edge { miss: Some(miss), ..edge(wall, Start::Node(node), t, top) }) } else { None }
    };
    for wall in site.obstacles.walls_near(plan, width_of(fringe, cut_plane.sight.length)) {
        let corners = screens.corners(&site.obstacles, scope, wall, plan.start);
        edges.extend(corners.into_iter().flatten().filter_map(|corner| missed(wall, corner)));
    }
    edges
}

/// The farthest that a corner with path difference `fringe` can be from a sight line of some length: the semi-minor
/// axis of the Fresnel ellipse.
pub fn width_of(fringe: f64, length: f64) -> f64 {
    (fringe * (2.0 * length + fringe)).sqrt() / 2.0
}

/// The reflection on an unfolded path, which runs from the image source to a receiver in front of the reflector.
pub fn reflection(cut_plane: &CutPlane, reflector: &Reflector) -> Reflection {
    let plan = cut_plane.plan;
    let frame = Frame::new(cut_plane.plan, cut_plane.sight);
    let behind = -reflector.before(plan.start);
    let before = reflector.before(plan.end);
    let t = behind / (behind + before);
    let at = plan.start + plan.delta() * t;
    let along = reflector.beside(at);
    let nearest = reflector.beside(at).clamp(0.0, reflector.length);
    let fraction = frame.fraction(frame.place(reflector.start + reflector.along * nearest).x).clamp(0.0, 1.0);

    // The path comes from behind, so the reflector's end is on its left.
    let ends = [reflector.line().end, reflector.start];
    let detours = ends.map(|end| frame.detour(frame.place(end)));
    let side = [along > reflector.length, along < 0.0].iter().position(|&is_past| is_past);
    let side_path = |index: usize| match side == Some(index) {
        true => SidePath::Open,
        false => SidePath::Round { path_difference: detours[index], corners: vec![ends[index]] },
    };
    let miss = side.map(|side| NearMiss { path_difference: detours[side], side });
    let edge = Edge::endless(cut_plane, Some(reflector.obstacles[0]), fraction, reflector.top(nearest));
    // Past its end a reflection must also fade out towards the plane, behind which there is none (ours).
    let weight = (behind.min(before) / (along - nearest).abs()).min(1.0);
    Reflection { at, t, edge: Edge { side_paths: [side_path(0), side_path(1)], miss, ..edge }, weight }
}
