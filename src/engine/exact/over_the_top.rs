//! The diffracted paths of ISO 9613-2: the path over the top, and the lateral hull round each side.
//!
//! The path over the top is the upper convex hull of the source, the receiver and all the tops between them, like a
//! rubber band stretched over them. It gives the z, e and K_met of D_z.

use geo::{Coord, Line};

use super::edges::Edge;
use super::path::Path;
use super::profile::{CutPlane, Profile};
use crate::acoustics::diffraction::SightLine;
use crate::acoustics::iso::{Detour, LEAST_CLEARANCE, LEAST_GAP, several};
use crate::engine::diffraction::lateral_hull::{LateralHull, Plane, SLACK};
use crate::site::Site;
use crate::site::segment::{cross, length};

/// The shortest path from source to receiver over all terrain and walls, in the vertical plane.
#[derive(Clone, Debug)]
pub struct PathOverTop {
    /// The edges that the path bends over, in order. Under a free sight line, the one wall that comes nearest to it.
    pub edges: Vec<Edge>,
    /// The path's z, e and K_met.
    pub detour: Detour,
}

impl PathOverTop {
    /// Finds the path over the top. None if the path crosses no wall and the terrain stays below the sight line.
    pub fn over(site: &Site, path: &Path) -> Option<Self> {
        let walls = || path.edges.iter().filter(|edge| edge.obstacle.is_some());
        let ground = path.ridge.iter().map(|&(t, elevation)| (None, t, elevation));
        let edges = upper_hull(path, ground.chain(walls().map(|wall| (wall.obstacle, wall.t, wall.elevation))));
        if edges.is_empty() {
            let nearest = walls().max_by(|a, b| a.path_difference.total_cmp(&b.path_difference))?;
            return Some(Self {
                detour: Detour::without_k_met(nearest.path_difference, 0.0),
                edges: vec![nearest.clone()],
            });
        }
        let sight = path.sight;
        let knots = knots(path, &edges);
        let legs = Vec::from_iter(knots.windows(2).map(|pair| length(pair[1] - pair[0])));
        // The standard's d_ss, e and d_sr.
        let lengths = [legs[0], legs[1..legs.len() - 1].iter().fold(0.0, |sum, leg| sum + leg), legs[legs.len() - 1]];
        let several = match edges.iter().filter(|edge| edge.obstacle.is_some()).count() {
            2.. => 1.0,
            _ => several(crest_width(&knots), site.terrain.cell()),
        };
        let path_difference = (lengths.iter().sum::<f64>() - sight.length).max(1e-12);
        Some(Self { edges, detour: Detour::over(path_difference, lengths, sight.length, several) })
    }

    /// Whether an edge stands above the sight line, so that the path bends over it.
    pub fn is_bent(&self, path: &Path) -> bool {
        path.sight.clearance(self.edges[0].t, self.edges[0].elevation) > LEAST_CLEARANCE
    }

    /// The path's elevation a fraction `t` of the way along.
    pub fn elevation(&self, path: &Path, t: f64) -> f64 {
        let knots = knots(path, if self.is_bent(path) { &self.edges } else { &[] });
        crate::acoustics::interpolate(&Vec::from_iter(knots.iter().map(Coord::x_y)), t * path.sight.run)
    }

    /// The path's greatest distance from the sight line, square to that line.
    pub fn offset(&self, path: &Path) -> f64 {
        let clearances = self.edges.iter().map(|edge| path.sight.clearance(edge.t, edge.elevation));
        clearances.fold(0.0, f64::max) * path.sight.run / path.sight.length
    }
}

/// The edges on the upper convex hull of the source, the `tops` and the receiver, by Andrew's monotone chain.
///
/// Each top is its obstacle (None for terrain), its fraction of the path and its elevation.
fn upper_hull(path: &Path, tops: impl Iterator<Item = (Option<usize>, f64, f64)>) -> Vec<Edge> {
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
/// path. For two equal edges that is the distance between them.
fn crest_width(knots: &[Coord]) -> f64 {
    let slope = |from: Coord, to: Coord| (to.y - from.y) / (to.x - from.x).max(1e-9);
    let bends =
        knots.windows(3).map(|three| (slope(three[0], three[1]) - slope(three[1], three[2]), three[1].x - knots[1].x));
    let [total, first, second] =
        bends.fold([0.0; 3], |[a, b, c], (bend, x)| [a + bend, b + bend * x, c + bend * x * x]);
    2.0 * (second / total - (first / total).powi(2)).max(0.0).sqrt()
}

/// The lateral hull round one side of a direct path: `side` is 0 for the left and 1 for the right. It is given up if it
/// strays farther than `widest` from the sight line.
pub fn lateral_hull(site: &Site, path: &Path, side: usize, widest: f64) -> LateralHull {
    let mut hull = LateralHull::new(Plane::new(path.plan, path.sight), side, widest);
    while let Some(leg) = hull.unsettled() {
        let near = site.obstacles.walls_near(Line::new(leg.start, leg.start + leg.ahead * leg.length), 4.0 * SLACK);
        let pushes = near
            .filter(|wall| !path.ignored_obstacles.contains(&wall.obstacle))
            .filter_map(|wall| hull.push(&leg, &wall.span(&site.terrain)));
        let farthest = pushes.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, corner)| corner);
        hull.settle(&leg, farthest);
    }
    hull
}

/// Whether every leg of a lateral hull stays above the terrain.
pub fn clears_the_ground(site: &Site, path: &Path, hull: &LateralHull) -> bool {
    let plane = Plane::new(path.plan, path.sight);
    hull.legs().all(|plan| {
        let sight = SightLine::new(length(plan.delta()), plane.elevation(plan.start), plane.elevation(plan.end));
        let base = (site.terrain.elevation(plan.start), site.terrain.elevation(plan.end));
        let cut_plane = CutPlane { plan, sight, base };
        let rise = Profile::new(&site.terrain, &cut_plane, None).relief(&cut_plane, false).rise;
        rise.max(base.1 - sight.end) <= LEAST_CLEARANCE
    })
}
