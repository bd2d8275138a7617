//! Finding one path from a point source to a receiver: what it meets, whatever that costs.

use geo::Line;

use super::profile::{Crest, Section};
use crate::acoustics::diffraction::SightLine;
use crate::site::obstacles::STAND_OFF;
use crate::site::segment::{cut, length};
use crate::site::{Site, Spot};

#[derive(Clone, Debug)]
pub struct Path {
    pub sight: SightLine,
    /// Of the source and of the receiver, above the ground.
    pub heights: (f64, f64),
    /// The terrain's highest edge, and each wall that is crossed.
    pub edges: Vec<Edge>,
    /// The greatest height of any of them above the sight line, or 0.
    pub rise: f64,
    /// The mean of base line minus terrain.
    pub depth: f64,
    /// Each ground class's share of the length.
    pub shares: [f64; 4],
}

/// The top of an obstacle where a path passes it.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The barrier or building; None for the terrain.
    pub obstacle: Option<usize>,
    /// The fraction of the way from the source.
    pub t: f64,
    pub elevation: f64,
    pub path_difference: f64,
    /// The path difference with the obstacle lowered to the base line.
    pub levelled: f64,
}

/// Follows the path from `source` to `receiver`, on which the obstacle `ignored` is not there.
pub fn trace(site: &Site, source: Spot, receiver: Spot, ignored: Option<usize>) -> Path {
    let plan = Line::new(source.at, receiver.at);
    let base = (site.terrain.elevation(source.at), site.terrain.elevation(receiver.at));
    let sight = SightLine::new(length(plan.delta()), base.0 + source.height, base.1 + receiver.height);
    let section = Section { plan, sight, base };

    let (mut edges, mut rise, mut depth) = (Vec::new(), 0f64, 0.0);
    if !site.terrain.is_flat() {
        let relief = section.relief(&site.terrain);
        let Crest { t, elevation, path_difference } = relief.crest;
        edges.push(Edge { obstacle: None, t, elevation, path_difference, levelled: relief.levelled });
        (rise, depth) = (relief.rise, relief.depth);
    }
    let own = [site.enclosing(source), site.enclosing(receiver), Vec::from_iter(ignored)].concat();
    for (obstacle, t, elevation) in crossings(site, plan).filter(|(obstacle, ..)| !own.contains(obstacle)) {
        let (path_difference, levelled) = (sight.path_difference(t, elevation), section.levelled(t));
        edges.push(Edge { obstacle: Some(obstacle), t, elevation, path_difference, levelled });
        rise = rise.max(sight.clearance(t, elevation));
    }
    Path { sight, heights: (source.height, receiver.height), edges, rise, depth, shares: site.cover.shares(plan) }
}

/// Each wall that `plan` crosses: its obstacle, the fraction of the way, and the elevation of its top there.
fn crossings(site: &Site, plan: Line) -> impl Iterator<Item = (usize, f64, f64)> {
    let margin = STAND_OFF / length(plan.delta());
    site.obstacles.walls_along(plan).filter_map(move |wall| {
        let t = cut(plan, wall.line).map(|cut| cut.t).filter(|&t| t > margin && t < 1.0 - margin)?;
        Some((wall.obstacle, t, wall.elevation(&site.terrain, plan.start + plan.delta() * t)))
    })
}
