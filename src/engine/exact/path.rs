//! Finding one path from a point source to a receiver: what it meets, whatever that costs.

use geo::Line;

use crate::acoustics::diffraction::SightLine;
use crate::site::obstacles::{STAND_OFF, Top};
use crate::site::segment::{cut, length};
use crate::site::terrain::Dem;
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

/// The vertical plane through a source and a receiver.
struct Section {
    plan: Line,
    sight: SightLine,
    /// The ground under the source and under the receiver, which the base line joins.
    base: (f64, f64),
}

/// Follows the path from `source` to `receiver`.
pub fn trace(site: &Site, source: Spot, receiver: Spot) -> Path {
    let plan = Line::new(source.at, receiver.at);
    let base = (site.terrain.elevation(source.at), site.terrain.elevation(receiver.at));
    let sight = SightLine::new(length(plan.delta()), base.0 + source.height, base.1 + receiver.height);
    let section = Section { plan, sight, base };

    let (mut edges, mut rise, mut depth) = (Vec::new(), 0f64, 0.0);
    if let Some(dem) = site.terrain.dem() {
        let relief = section.relief(dem, sight.reflection(source.height, receiver.height));
        (rise, depth) = (relief.rise, relief.depth);
        edges.push(relief.edge);
    }
    for (obstacle, t, elevation) in crossings(site, plan) {
        let (path_difference, levelled) = (sight.path_difference(t, elevation), section.levelled(t));
        edges.push(Edge { obstacle: Some(obstacle), t, elevation, path_difference, levelled });
        rise = rise.max(sight.clearance(t, elevation));
    }
    Path { sight, heights: (source.height, receiver.height), edges, rise, depth, shares: site.cover.shares(plan) }
}

/// Each wall that `plan` crosses: its obstacle, the fraction of the way, and the elevation of its top there.
pub fn crossings(site: &Site, plan: Line) -> impl Iterator<Item = (usize, f64, f64)> {
    let own = [site.obstacles.enclosing(plan.start), site.obstacles.enclosing(plan.end)].concat();
    let margin = STAND_OFF / length(plan.delta());
    site.obstacles.walls_along(plan).filter_map(move |wall| {
        let t = cut(plan, wall.line)?.t;
        let top = || match site.obstacles.get(wall.obstacle).top {
            Top::AboveGround(height) => site.terrain.elevation(plan.start + plan.delta() * t) + height,
            Top::Elevation(elevation) => elevation,
        };
        (t > margin && t < 1.0 - margin && !own.contains(&wall.obstacle)).then(|| (wall.obstacle, t, top()))
    })
}

/// What the terrain does to a path.
struct Relief {
    /// Where the path difference is greatest.
    edge: Edge,
    rise: f64,
    depth: f64,
}

impl Section {
    fn base_line(&self, t: f64) -> f64 {
        self.base.0 + t * (self.base.1 - self.base.0)
    }

    fn levelled(&self, t: f64) -> f64 {
        self.sight.path_difference(t, self.base_line(t))
    }

    /// Samples the profile at every crease, and between creases the more finely the nearer an end is.
    fn relief(&self, dem: &Dem, reflection: f64) -> Relief {
        let (from, to) = (dem.grid.index(self.plan.start), dem.grid.index(self.plan.end));
        let ground = |t: f64| dem.at_index(from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1));
        let levelled = self.levelled(reflection);
        let mut edge = Edge { obstacle: None, t: reflection, elevation: 0.0, path_difference: levelled, levelled };
        let mut rise = 0f64;
        let mut visit = |edge: &mut Edge, t: f64, elevation: f64| {
            if elevation > self.base_line(t) {
                let path_difference = self.sight.path_difference(t, elevation);
                if path_difference > edge.path_difference {
                    *edge = Edge { t, elevation, path_difference, ..*edge };
                }
                rise = rise.max(self.sight.clearance(t, elevation));
            }
        };

        let (mut mean, mut first) = (0.0, self.base.0);
        for span in dem.creases(self.plan).windows(2) {
            // Within a patch the profile is a parabola, which three points fix.
            let (start, width) = (span[0], span[1] - span[0]);
            let (middle, last) = (ground(start + width / 2.0), ground(span[1]));
            mean += width * (first + 4.0 * middle + last) / 6.0;
            let bulge = 4.0 * middle - 2.0 * (first + last);
            let from_an_end = start.min(1.0 - span[1]);
            let steps = ((16.0 * width / from_an_end) as usize).clamp(2, 32);
            for step in 1..=steps {
                let s = step as f64 / steps as f64;
                visit(&mut edge, start + s * width, first + s * (last - first + bulge * (1.0 - s)));
            }
            first = last;
        }
        let (best, half_cell) = (edge.t, 0.5 / (to.0 - from.0).abs().max((to.1 - from.1).abs()).max(1.0));
        for t in (-8..=8).map(|step| (best + half_cell * f64::from(step) / 8.0).clamp(0.0, 1.0)) {
            visit(&mut edge, t, ground(t));
        }
        Relief { edge, rise, depth: self.base_line(0.5) - mean }
    }
}
