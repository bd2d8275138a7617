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
    /// None for an opaque one.
    pub transmission_loss_db: Option<f64>,
    /// Of both faces; None if it is not to reflect.
    pub absorption: Option<Absorption>,
}

/// A barrier's upper edge, with one value for all vertices or one for each.
#[derive(Clone, Debug)]
pub enum Top {
    /// It follows the ground.
    Heights(Vec<f64>),
    /// It runs straight from vertex to vertex.
    Elevations(Vec<f64>),
}

/// A block with a level roof. A height counts from the mean ground of its outline.
#[derive(Clone, Debug)]
pub struct Building {
    pub outline: MultiPolygon,
    pub roof: Altitude,
    /// Of its walls; None if they are not to reflect.
    pub absorption: Option<Absorption>,
}

/// A straight stretch of an upper edge.
#[derive(Clone, Copy, Debug)]
pub struct TopEdge {
    pub line: Line,
    /// At its start and at its end: heights if it follows the ground, and else elevations.
    pub tops: [f64; 2],
    pub follows_ground: bool,
}

/// Top edges that go on without a break. A building is on their left.
pub struct EdgeChain {
    /// The index of what they belong to.
    pub obstacle: usize,
    pub top_edges: Vec<TopEdge>,
}

impl EdgeChain {
    pub fn is_closed(&self) -> bool {
        self.top_edges.first().zip(self.top_edges.last()).is_some_and(|(first, last)| first.line.start == last.line.end)
    }

    /// The top edge before the one at `index`.
    pub fn before(&self, index: usize) -> Option<&TopEdge> {
        index.checked_sub(1).or(self.is_closed().then(|| self.top_edges.len() - 1)).map(|index| &self.top_edges[index])
    }
}

impl TopEdge {
    /// Its elevation at a place on its line.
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

    /// As straight lines in space, which stray from it by no more than `tolerance`.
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
    /// Its upper edge, in runs that each go on without a break. Where its height is 0 there is none.
    pub fn top_edges(&self, terrain: &Terrain) -> Vec<Vec<TopEdge>> {
        let mut tops = self.top.values().iter().cycle();
        let follows_ground = matches!(self.top, Top::Heights(_));
        let mut runs = Vec::new();
        for part in &self.line {
            let vertices: Vec<(Coord, f64)> = part.coords().copied().zip(tops.by_ref().copied()).collect();
            let top_edge = |pair: &[(Coord, f64)]| TopEdge {
                line: Line::new(pair[0].0, pair[1].0),
                tops: [pair[0].1, pair[1].1],
                follows_ground,
            };
            let all: Vec<TopEdge> = vertices.windows(2).map(top_edge).filter(|c| c.line.start != c.line.end).collect();
            let standing =
                all.split(|top_edge| follows_ground && top_edge.tops == [0.0; 2]).filter(|run| !run.is_empty());
            runs.extend(
                standing.map(|run| run.iter().flat_map(|&top_edge| on_earthworks(top_edge, terrain)).collect()),
            );
        }
        runs
    }
}

/// The ground under a barrier.
pub fn footing(terrain: &Terrain, at: Coord) -> f64 {
    let is_beside_a_pad = terrain.earthworks().level_under(at).is_none();
    let edge = terrain.earthworks().level_near(at, ON_THE_EDGE).filter(|_| is_beside_a_pad);
    edge.unwrap_or_else(|| terrain.elevation(at))
}

/// On earthworks a top is settled here, as elevations: a path that crosses an edge cannot tell on which side it is.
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
