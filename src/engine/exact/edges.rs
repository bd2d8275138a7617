//! The edges of walls that one path passes.

use geo::Coord;

use super::profile::Section;
use crate::acoustics::screen::fringe;
use crate::engine::transfer::Law;
use crate::site::Site;
use crate::site::mirror::Mirror;
use crate::site::obstacles::{STAND_OFF, Wall};
use crate::site::screens::ways::{Frame, Start, Way, Ways, ways};
use crate::site::screens::{Corner, Scope};
use crate::site::segment::cut;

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
    pub ways: [Way; 2],
    /// On each side, the shorter way that passes over a lower barrier, with the path difference of that one's top.
    pub steps: [Option<(Way, f64)>; 2],
    /// None if the path crosses it.
    pub miss: Option<Miss>,
}

/// How a path passes a corner.
#[derive(Clone, Copy, Debug)]
pub struct Miss {
    pub path_difference: f64,
    /// The side on which the path goes by: 0 for the left, 1 for the right.
    pub side: usize,
}

/// Where a path is folded.
#[derive(Clone, Debug)]
pub struct Bounce {
    /// On the mirror's plane, and its fraction of the way.
    pub at: Coord,
    pub t: f64,
    /// The mirror, as a screen on the unfolded path.
    pub edge: Edge,
    /// The share of that which counts.
    pub weight: f64,
}

impl Edge {
    /// One that is crossed, with no way round.
    pub(super) fn endless(section: &Section, obstacle: Option<usize>, t: f64, elevation: f64) -> Self {
        let (path_difference, levelled) = (section.sight.path_difference(t, elevation), section.levelled(t));
        let ways = [Way::Closed, Way::Closed];
        Self { obstacle, t, elevation, path_difference, levelled, ways, steps: [None, None], miss: None }
    }
}

/// The walls that one leg crosses; with side paths, also the corners that it just misses.
pub fn of_leg(site: &Site, section: &Section, scope: Scope, law: Law) -> Vec<Edge> {
    let (plan, screens) = (scope.leg.unfold_line(section.plan), law.screens(site));
    let (fringe, closes_gaps) = (fringe(law.curve), law.closes_gaps(site));
    let (frame, margin) = (Frame::new(plan, section.sight), STAND_OFF / section.sight.run);
    let is_between = |t: &f64| *t > margin && *t < 1.0 - margin;
    let edge = |wall: &Wall, start: Start, t: f64, elevation: f64| {
        let edge = Edge::endless(section, Some(wall.obstacle), t, elevation);
        let Some(screens) = screens else { return edge };
        let Ways { round, steps } = ways(screens, scope, &frame, start, elevation);
        let steps = steps.map(|step| step.map(|(way, top)| (way, section.sight.path_difference(t, top))));
        Edge { ways: round, steps, ..edge }
    };
    let crossing = |wall: &Wall| {
        let t = cut(plan, wall.line).map(|cut| cut.t).filter(is_between)?;
        // A path that bounces in the very corner meets the other wall on the mirror's plane.
        let is_in_front = |&at: &Coord| scope.leg.mirror().is_none_or(|mirror| mirror.before(at) > -1e-9);
        let at = Some(plan.start + plan.delta() * t).filter(is_in_front).filter(|_| scope.leg.may_cross(wall.line))?;
        Some(edge(wall, Start::Wall(wall.number), t, wall.elevation(&site.terrain, at)))
    };
    let is_there = |wall: &&Wall| !scope.own.contains(&wall.obstacle) && (closes_gaps || !wall.is_a_bridge);
    let mut edges: Vec<Edge> = site.obstacles.walls_along(plan).filter(is_there).filter_map(crossing).collect();

    let Some(screens) = screens.filter(|_| fringe > 0.0) else { return edges };
    let missed = |wall: &Wall, Corner { node, top, shades }: Corner| {
        let place = frame.place(screens.nodes[node].at);
        let (t, side) = (Some(frame.fraction(place.x)).filter(is_between)?, usize::from(place.y > 0.0));
        let miss = Miss { path_difference: frame.detour(place), side };
        (shades[1 - side] && miss.path_difference < fringe)
            .then(|| Edge { miss: Some(miss), ..edge(wall, Start::Node(node), t, top) })
    };
    for wall in site.obstacles.walls_near(plan, width_of(fringe, section.sight.length)) {
        let corners = screens.corners(&site.obstacles, scope, wall, plan.start);
        edges.extend(corners.into_iter().flatten().filter_map(|corner| missed(wall, corner)));
    }
    edges
}

/// How far from a path of some length a corner can be, if its path difference is `fringe`.
pub fn width_of(fringe: f64, length: f64) -> f64 {
    (fringe * (2.0 * length + fringe)).sqrt() / 2.0
}

/// The bounce of an unfolded path whose receiver is in front of the mirror.
pub fn bounce(section: &Section, mirror: &Mirror) -> Bounce {
    let (plan, frame) = (section.plan, Frame::new(section.plan, section.sight));
    let (behind, before) = (-mirror.before(plan.start), mirror.before(plan.end));
    let t = behind / (behind + before);
    let at = plan.start + plan.delta() * t;
    let (along, nearest) = (mirror.beside(at), mirror.beside(at).clamp(0.0, mirror.length));
    let fraction = frame.fraction(frame.place(mirror.start + mirror.along * nearest).x).clamp(0.0, 1.0);

    // The path comes from behind, so the mirror's end is on its left.
    let ends = [mirror.line().end, mirror.start];
    let detours = ends.map(|end| frame.detour(frame.place(end)));
    let side = [along > mirror.length, along < 0.0].iter().position(|&is_past| is_past);
    let way = |index: usize| match side == Some(index) {
        true => Way::Open,
        false => Way::Round { path_difference: detours[index], corners: vec![ends[index]] },
    };
    let miss = side.map(|side| Miss { path_difference: detours[side], side });
    let edge = Edge::endless(section, Some(mirror.obstacles[0]), fraction, mirror.top(nearest));
    // Past its end a reflection must also fade out towards the plane, behind which there is none (ours).
    let weight = (behind.min(before) / (along - nearest).abs()).min(1.0);
    Bounce { at, t, edge: Edge { ways: [way(0), way(1)], miss, ..edge }, weight }
}
