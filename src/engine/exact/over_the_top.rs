//! A string pulled taut over all that a path meets, and cords round its sides.

use geo::{Coord, Line};

use super::edges::Edge;
use super::path::Path;
use super::profile::CutPlane;
use crate::acoustics::diffraction::SightLine;
use crate::acoustics::iso::{Detour, LEAST_CLEARANCE, LEAST_GAP, several};
use crate::engine::diffraction::lateral_hull::{LateralHull, Plane, SLACK};
use crate::site::Site;
use crate::site::segment::{cross, length};

/// The path over the top.
#[derive(Clone, Debug)]
pub struct PathOverTop {
    /// Those that it bends over, in order; or under a free sight line the wall that comes nearest to it.
    pub edges: Vec<Edge>,
    pub detour: Detour,
}

impl PathOverTop {
    /// None if nothing stands under the path but ground that does not reach it.
    pub fn over(site: &Site, path: &Path) -> Option<Self> {
        let walls = || path.edges.iter().filter(|edge| edge.obstacle.is_some());
        let ground = path.ridge.iter().map(|&(t, elevation)| (None, t, elevation));
        let edges = hull(path, ground.chain(walls().map(|wall| (wall.obstacle, wall.t, wall.elevation))));
        if edges.is_empty() {
            let nearest = walls().max_by(|a, b| a.path_difference.total_cmp(&b.path_difference))?;
            return Some(Self { detour: Detour::unbent(nearest.path_difference, 0.0), edges: vec![nearest.clone()] });
        }
        let sight = path.sight;
        let knots = knots(path, &edges);
        let legs = Vec::from_iter(knots.windows(2).map(|pair| length(pair[1] - pair[0])));
        let lengths = [legs[0], legs[1..legs.len() - 1].iter().fold(0.0, |sum, leg| sum + leg), legs[legs.len() - 1]];
        let several = match edges.iter().filter(|edge| edge.obstacle.is_some()).count() {
            2.. => 1.0,
            _ => several(width(&knots), site.terrain.cell()),
        };
        let path_difference = (lengths.iter().sum::<f64>() - sight.length).max(1e-12);
        Some(Self { edges, detour: Detour::over(path_difference, lengths, sight.length, several) })
    }

    pub fn is_bent(&self, path: &Path) -> bool {
        path.sight.clearance(self.edges[0].t, self.edges[0].elevation) > LEAST_CLEARANCE
    }

    /// Its elevation a fraction `t` of the way along.
    pub fn elevation(&self, path: &Path, t: f64) -> f64 {
        let knots = knots(path, if self.is_bent(path) { &self.edges } else { &[] });
        crate::acoustics::interpolate(&Vec::from_iter(knots.iter().map(Coord::x_y)), t * path.sight.run)
    }

    /// How far it strays from the sight line.
    pub fn offset(&self, path: &Path) -> f64 {
        let clearances = self.edges.iter().map(|edge| path.sight.clearance(edge.t, edge.elevation));
        clearances.fold(0.0, f64::max) * path.sight.run / path.sight.length
    }
}

/// Those of some tops that make the upper convex hull, with the source and the receiver.
fn hull(path: &Path, tops: impl Iterator<Item = (Option<usize>, f64, f64)>) -> Vec<Edge> {
    let SightLine { run, start, end, .. } = path.sight;
    let mut tops =
        Vec::from_iter(tops.filter(|&(_, t, elevation)| path.sight.clearance(t, elevation) > LEAST_CLEARANCE));
    tops.sort_by(|a, b| a.1.total_cmp(&b.1));
    let place = |&(_, t, elevation): &(Option<usize>, f64, f64)| Coord { x: t * run, y: elevation };
    let mut hull = vec![(None, 0.0, start)];
    for top in tops.into_iter().chain([(None, 1.0, end)]) {
        while let [.., before, last] = &hull[..]
            && cross(place(last) - place(before), place(&top) - place(last)) >= 0.0
        {
            hull.pop();
        }
        hull.push(top);
    }
    let mut edges = hull[1..hull.len() - 1].to_vec();
    edges.dedup_by(|next, kept| (next.1 - kept.1) * run < LEAST_GAP);
    edges.into_iter().map(|(obstacle, t, elevation)| Edge::endless(path, obstacle, t, elevation)).collect()
}

/// The source, the edges and the receiver, by their distance in plan and their elevation.
fn knots(path: &Path, edges: &[Edge]) -> Vec<Coord> {
    let sight = path.sight;
    let edges = edges.iter().map(|edge| (edge.t, edge.elevation));
    [(0.0, sight.start)]
        .into_iter()
        .chain(edges)
        .chain([(1.0, sight.end)])
        .map(|(t, y)| Coord { x: t * sight.run, y })
        .collect()
}

/// The width of a crest: twice the standard deviation of its edges' distances, each weighted by how far it bends the
/// string. For two equal edges that is the distance between them.
fn width(knots: &[Coord]) -> f64 {
    let slope = |from: Coord, to: Coord| (to.y - from.y) / (to.x - from.x).max(1e-9);
    let bends =
        knots.windows(3).map(|three| (slope(three[0], three[1]) - slope(three[1], three[2]), three[1].x - knots[1].x));
    let [total, first, second] =
        bends.fold([0.0; 3], |[a, b, c], (bend, x)| [a + bend, b + bend * x, c + bend * x * x]);
    2.0 * (second / total - (first / total).powi(2)).max(0.0).sqrt()
}

/// The cord round one side of a direct path.
pub fn round(site: &Site, path: &Path, side: usize, widest: f64) -> LateralHull {
    let mut hull = LateralHull::new(Plane::new(path.plan, path.sight), side, widest);
    while let Some(leg) = hull.unsettled() {
        let near = site.obstacles.walls_near(Line::new(leg.start, leg.start + leg.ahead * leg.length), 4.0 * SLACK);
        let pushes = near
            .filter(|wall| !path.ignored_obstacles.contains(&wall.obstacle))
            .filter_map(|wall| hull.push(&leg, &wall.span(&site.terrain)));
        hull.settle(&leg, pushes.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, corner)| corner));
    }
    hull
}

pub fn clears_the_ground(site: &Site, path: &Path, hull: &LateralHull) -> bool {
    let plane = Plane::new(path.plan, path.sight);
    hull.legs().all(|plan| {
        let sight = SightLine::new(length(plan.delta()), plane.elevation(plan.start), plane.elevation(plan.end));
        let base = (site.terrain.elevation(plan.start), site.terrain.elevation(plan.end));
        let rise = CutPlane { plan, sight, base }.relief(&site.terrain, None).rise;
        rise.max(base.1 - sight.end) <= LEAST_CLEARANCE
    })
}
