//! Barriers and buildings as the scenario gives them, and their tops on the ground where they stand.

use geo::{BoundingRect, Coord, Line, LinesIter, MultiLineString, MultiPolygon};

use super::Altitude;
use super::grid::grown;
use super::segment::foot;
use super::terrain::Terrain;
use super::terrain::drape::{CLOSELY, Span, drape};
use crate::acoustics::reflection::Absorption;

/// A barrier this near to a pad stands on it, since no two drawings of one edge agree better (ours), m.
pub const ON_THE_EDGE: f64 = 0.1;

/// A thin screen.
#[derive(Clone, Debug)]
pub struct Barrier {
    pub line: MultiLineString,
    pub top: Top,
    /// The loss of sound that passes through the barrier; None if none passes.
    pub transmission_loss_db: Option<f64>,
    /// The absorption of both faces; None if the barrier is not to reflect.
    pub absorption: Option<Absorption>,
}

/// A barrier's top edge, with one value for all vertices or one for each.
#[derive(Clone, Debug)]
pub enum Top {
    /// Heights above the ground, which the top edge follows.
    Heights(Vec<f64>),
    /// Elevations, between which the top edge runs straight from vertex to vertex.
    Elevations(Vec<f64>),
}

/// A building with a level roof. A roof's height counts from the mean ground of its outline.
#[derive(Clone, Debug)]
pub struct Building {
    pub outline: MultiPolygon,
    pub roof: Altitude,
    /// The absorption of the walls; None if they are not to reflect.
    pub absorption: Option<Absorption>,
}

/// A stretch of the top edge of a barrier or building, straight in plan.
#[derive(Clone, Copy, Debug)]
pub struct TopEdge {
    pub line: Line,
    /// The top at the start and at the end: heights if it follows the ground, and else elevations.
    pub tops: [f64; 2],
    pub follows_ground: bool,
}

/// Top edges that go on without a break. A building is on their left.
pub struct EdgeChain {
    /// The index of the obstacle that the edges belong to.
    pub obstacle: usize,
    pub top_edges: Vec<TopEdge>,
}

impl EdgeChain {
    pub fn is_closed(&self) -> bool {
        self.top_edges.first().zip(self.top_edges.last()).is_some_and(|(first, last)| first.line.start == last.line.end)
    }

    /// The top edge before the one at `index`. In a closed chain, the last comes before the first.
    pub fn before(&self, index: usize) -> Option<&TopEdge> {
        match index {
            0 if self.is_closed() => self.top_edges.last(),
            0 => None,
            _ => Some(&self.top_edges[index - 1]),
        }
    }
}

impl TopEdge {
    /// The top edge's elevation at a place on its line.
    pub fn elevation(&self, terrain: &Terrain, at: Coord) -> f64 {
        if self.follows_ground { terrain.elevation(at) + self.top(at) } else { self.top(at) }
    }

    fn top(&self, at: Coord) -> f64 {
        self.tops[0] + (self.tops[1] - self.tops[0]) * foot(self.line, at)
    }

    /// The stretch between two places on its line.
    pub fn part(&self, line: Line) -> Self {
        Self { line, tops: [self.top(line.start), self.top(line.end)], ..*self }
    }

    /// The top edge as straight lines in space, which stray from it by no more than `tolerance`.
    pub fn spans(&self, terrain: &Terrain, tolerance: f64) -> Vec<Span> {
        if self.follows_ground {
            drape(self.line, tolerance, &|at| self.elevation(terrain, at))
        } else {
            vec![Span { line: self.line, elevations: self.tops }]
        }
    }
}

impl Top {
    pub fn values(&self) -> &[f64] {
        let (Top::Heights(values) | Top::Elevations(values)) = self;
        values
    }
}

impl Barrier {
    /// The barrier's top edges, in chains that each go on without a break. Where its height is 0 there is no edge.
    pub fn top_edges(&self, terrain: &Terrain) -> Vec<Vec<TopEdge>> {
        let mut tops = self.top.values().iter().cycle();
        let follows_ground = matches!(self.top, Top::Heights(_));
        let mut chains = Vec::new();
        for part in &self.line {
            let vertices: Vec<(Coord, f64)> = part.coords().copied().zip(tops.by_ref().copied()).collect();
            let top_edge = |pair: &[(Coord, f64)]| TopEdge {
                line: Line::new(pair[0].0, pair[1].0),
                tops: [pair[0].1, pair[1].1],
                follows_ground,
            };
            let all: Vec<TopEdge> = vertices.windows(2).map(top_edge).filter(|c| c.line.start != c.line.end).collect();
            let standing =
                all.split(|top_edge| follows_ground && top_edge.tops == [0.0; 2]).filter(|chain| !chain.is_empty());
            for chain in standing {
                chains.push(chain.iter().flat_map(|&top_edge| on_earthworks(top_edge, terrain)).collect());
            }
        }
        chains
    }
}

/// The elevation of the ground under a barrier: that of a pad, if it stands within [`ON_THE_EDGE`] of one.
pub fn footing(terrain: &Terrain, at: Coord) -> f64 {
    let is_beside_a_pad = terrain.earthworks().level_under(at).is_none();
    match terrain.earthworks().level_near(at, ON_THE_EDGE) {
        Some(pad_elevation) if is_beside_a_pad => pad_elevation,
        _ => terrain.elevation(at),
    }
}

/// A top edge with its heights turned into elevations, if it stands on earthworks. That is settled here because a path
/// that crosses the barrier at a pad's edge cannot tell on which side of that edge it stands.
fn on_earthworks(top_edge: TopEdge, terrain: &Terrain) -> Vec<TopEdge> {
    if !top_edge.follows_ground || !terrain.earthworks().meet(grown(top_edge.line.bounding_rect(), ON_THE_EDGE)) {
        return vec![top_edge];
    }
    let above = TopEdge { follows_ground: false, ..top_edge };
    let spans = drape(top_edge.line, CLOSELY, &|at| footing(terrain, at) + above.elevation(terrain, at));
    spans.into_iter().map(|Span { line, elevations }| TopEdge { line, tops: elevations, ..above }).collect()
}

impl Building {
    /// The mean elevation of the ground along its outline.
    pub fn ground(&self, terrain: &Terrain) -> f64 {
        terrain.mean_along(self.outline.iter().flat_map(|part| part.exterior().lines_iter()))
    }

    pub fn roof_elevation(&self, terrain: &Terrain) -> f64 {
        match self.roof {
            Altitude::AboveGround(height) => self.ground(terrain) + height,
            Altitude::Elevation(elevation) => elevation,
        }
    }

    pub fn height(&self, terrain: &Terrain) -> f64 {
        match self.roof {
            Altitude::AboveGround(height) => height,
            Altitude::Elevation(elevation) => elevation - self.ground(terrain),
        }
    }
}
