//! The edges of walls that one path passes.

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
    /// Round its screen, to the left and to the right.
    pub side_paths: [SidePath; 2],
    /// On each side, the shorter way that passes over a lower barrier, with the path difference of that one's top.
    pub steps: [Option<(SidePath, f64)>; 2],
    /// None if the path crosses it.
    pub miss: Option<NearMiss>,
}

/// How a path passes a corner.
#[derive(Clone, Copy, Debug)]
pub struct NearMiss {
    pub path_difference: f64,
    /// The side on which the path goes by: 0 for the left, 1 for the right.
    pub side: usize,
}

/// Where a path is folded.
#[derive(Clone, Debug)]
pub struct Reflection {
    /// On the reflector's plane, and its fraction of the way.
    pub at: Coord,
    pub t: f64,
    /// The reflector, as a screen on the unfolded path.
    pub edge: Edge,
    /// The share of that which counts.
    pub weight: f64,
}

impl Edge {
    /// One that is crossed, with no way round.
    pub(super) fn endless(cut_plane: &CutPlane, obstacle: Option<usize>, t: f64, elevation: f64) -> Self {
        let path_difference = cut_plane.sight.path_difference(t, elevation);
        let levelled = cut_plane.levelled(t);
        let side_paths = [SidePath::Closed, SidePath::Closed];
        Self { obstacle, t, elevation, path_difference, levelled, side_paths, steps: [None, None], miss: None }
    }
}

/// The walls that one leg crosses; with side paths, also the corners that it just misses.
pub fn of_leg(site: &Site, cut_plane: &CutPlane, scope: Scope, model: PropagationModel) -> Vec<Edge> {
    let plan = scope.leg.unfold_line(cut_plane.plan);
    let screens = model.screens(site);
    let fringe = fringe(model.curve);
    let closes_gaps = model.closes_gaps(site);
    let frame = Frame::new(plan, cut_plane.sight);
    let margin = STAND_OFF / cut_plane.sight.run;
    let is_between = |t: &f64| *t > margin && *t < 1.0 - margin;
    let edge = |wall: &Wall, start: Start, t: f64, elevation: f64| {
        let edge = Edge::endless(cut_plane, Some(wall.obstacle), t, elevation);
        let Some(screens) = screens else { return edge };
        let SidePaths { round, steps } = side_paths(screens, scope, &frame, start, elevation);
        let steps = steps.map(|step| step.map(|(way, top)| (way, cut_plane.sight.path_difference(t, top))));
        Edge { side_paths: round, steps, ..edge }
    };
    let crossing = |wall: &Wall| {
        let t = cut(plan, wall.line).map(|cut| cut.t).filter(is_between)?;
        // A path that bounces in the very corner meets the other wall on the reflector's plane.
        let is_in_front = |&at: &Coord| scope.leg.reflector().is_none_or(|reflector| reflector.before(at) > -1e-9);
        let at = Some(plan.start + plan.delta() * t).filter(is_in_front).filter(|_| scope.leg.may_cross(wall.line))?;
        Some(edge(wall, Start::Wall(wall.number), t, wall.elevation(&site.terrain, at)))
    };
    let is_there =
        |wall: &&Wall| !scope.ignored_obstacles.contains(&wall.obstacle) && (closes_gaps || !wall.is_a_bridge);
    let mut edges: Vec<Edge> = site.obstacles.walls_along(plan).filter(is_there).filter_map(crossing).collect();

    let Some(screens) = screens.filter(|_| fringe > 0.0) else { return edges };
    let missed = |wall: &Wall, Corner { node, top, shades }: Corner| {
        let place = frame.place(screens.nodes[node].at);
        let t = Some(frame.fraction(place.x)).filter(is_between)?;
        let side = usize::from(place.y > 0.0);
        let miss = NearMiss { path_difference: frame.detour(place), side };
        (shades[1 - side] && miss.path_difference < fringe)
            .then(|| Edge { miss: Some(miss), ..edge(wall, Start::Node(node), t, top) })
    };
    for wall in site.obstacles.walls_near(plan, width_of(fringe, cut_plane.sight.length)) {
        let corners = screens.corners(&site.obstacles, scope, wall, plan.start);
        edges.extend(corners.into_iter().flatten().filter_map(|corner| missed(wall, corner)));
    }
    edges
}

/// How far from a path of some length a corner can be, if its path difference is `fringe`.
pub fn width_of(fringe: f64, length: f64) -> f64 {
    (fringe * (2.0 * length + fringe)).sqrt() / 2.0
}

/// The bounce of an unfolded path whose receiver is in front of the reflector.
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
    let way = |index: usize| match side == Some(index) {
        true => SidePath::Open,
        false => SidePath::Round { path_difference: detours[index], corners: vec![ends[index]] },
    };
    let miss = side.map(|side| NearMiss { path_difference: detours[side], side });
    let edge = Edge::endless(cut_plane, Some(reflector.obstacles[0]), fraction, reflector.top(nearest));
    // Past its end a reflection must also fade out towards the plane, behind which there is none (ours).
    let weight = (behind.min(before) / (along - nearest).abs()).min(1.0);
    Reflection { at, t, edge: Edge { side_paths: [way(0), way(1)], miss, ..edge }, weight }
}
