//! One path from a point source to a receiver.

use geo::Line;

use crate::acoustics::diffraction::{SightLine, with_transmission};
use crate::acoustics::ground::{self, Ground};
use crate::acoustics::losses::{LEAST_DISTANCE, Losses};
use crate::engine::transfer::Law;
use crate::site::obstacles::{STAND_OFF, Top};
use crate::site::segment::{cut, length};
use crate::site::terrain::Dem;
use crate::site::{Site, Spot};

/// What a path meets, and what it loses.
#[derive(Clone, Debug)]
pub struct Path {
    pub sight: SightLine,
    pub losses: Losses,
    /// The edge with the largest insertion loss, if any has one.
    pub edge: Option<Edge>,
    /// How much both heights are raised for the ground effect.
    pub lift: f64,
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
pub fn trace(site: &Site, law: Law, source: Spot, receiver: Spot) -> Path {
    let plan = Line::new(source.at, receiver.at);
    let base = (site.terrain.elevation(source.at), site.terrain.elevation(receiver.at));
    let sight = SightLine::new(length(plan.delta()), base.0 + source.height, base.1 + receiver.height);
    let section = Section { plan, sight, base };

    let (mut screening, mut governing, mut rise, mut depth) = (0.0, None, 0f64, 0.0);
    let mut consider = |edge: Edge, leak: f64| {
        let loss = with_transmission(law.curve.insertion_loss(edge.path_difference, edge.levelled), leak);
        // Rounding alone leaves up to a millionth of a decibel on a plane.
        if loss > f64::max(screening, 1e-6) {
            (screening, governing) = (loss, Some(edge));
        }
    };
    if let Some(dem) = site.terrain.dem() {
        let relief = section.relief(dem, sight.reflection(source.height, receiver.height));
        (rise, depth) = (relief.rise, relief.depth);
        consider(relief.edge, 0.0);
    }
    for (obstacle, t, elevation) in crossings(site, plan) {
        let (path_difference, levelled) = (sight.path_difference(t, elevation), section.levelled(t));
        let edge = Edge { obstacle: Some(obstacle), t, elevation, path_difference, levelled };
        consider(edge, site.obstacles.get(obstacle).leak);
        rise = rise.max(sight.clearance(t, elevation));
    }

    let distance = sight.length.max(LEAST_DISTANCE);
    let (lift, shares) = (ground::lift(depth, rise), site.cover.shares(plan));
    let mut losses = Losses { spreading: law.spreading_db * distance.log10(), screening, ..Losses::default() };
    if law.is_works_noise {
        let over = |class: Ground| class.attenuation(distance, source.height + lift, receiver.height + lift);
        let met = Ground::ALL.into_iter().zip(shares).filter(|&(_, share)| share > 0.0);
        losses.ground = met.map(|(class, share)| share * over(class)).sum();
        losses.air = site.air.as_ref().map_or(0.0, |air| air.attenuation(distance));
    }
    losses.beyond_cap = (site.cap_db - losses.screening - losses.ground).min(0.0);
    Path { sight, losses, edge: governing, lift, shares }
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
