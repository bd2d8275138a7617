//! Barriers and buildings, as walls that a path may cross.

use std::sync::Arc;

use geo::orient::{Direction, Orient};
use geo::{BoundingRect, Contains, Coord, Line, MultiPolygon, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::Spot;
use super::index::LineIndex;
use super::joints::join;
use super::segment::{cross, rings, segments};
use super::structures::{Barrier, Building, EdgeChain, TopEdge};
use super::terrain::Terrain;
use super::terrain::drape::Span;
use crate::acoustics::level::ratio;
use crate::acoustics::reflection::Absorption;

/// The least distance from both ends of a path at which a wall screens it, m.
pub const STAND_OFF: f64 = 0.001;

/// What the walls of one barrier or building share.
#[derive(Debug)]
pub struct Obstacle {
    pub id: Arc<str>,
    /// The share of the energy that passes through.
    pub transmittance: f64,
    /// The absorption of the walls; None if they do not reflect.
    pub absorption: Option<Absorption>,
    /// A building's outline and roof; None for a barrier.
    pub body: Option<Body>,
}

/// The space that a building takes up.
#[derive(Debug)]
pub struct Body {
    pub outline: MultiPolygon,
    /// The roof's elevation.
    pub roof: f64,
}

impl Body {
    /// Whether the roof is above an elevation. What is given the roof's own height stands on it, whatever the rounding.
    pub fn is_above(&self, elevation: f64) -> bool {
        elevation < self.roof - 0.001
    }

    /// Whether a spot is inside: within the outline, and under the roof.
    pub fn holds(&self, terrain: &Terrain, spot: Spot) -> bool {
        self.outline.contains(&spot.at) && self.is_above(spot.elevation(terrain))
    }
}

/// One straight piece of an obstacle.
#[derive(Clone, Copy, Debug)]
pub struct Wall {
    pub top_edge: TopEdge,
    /// The vertex before `line.start`; `line.end` if the obstacle starts here.
    pub before: Coord,
    /// Whether the obstacle stops at `line.end`.
    pub is_last: bool,
    /// The index of the wall's [`Obstacle`].
    pub obstacle: usize,
    /// The wall's index among all walls.
    pub number: usize,
    /// Whether the wall only closes a narrow gap between two walls that count as touching.
    pub is_a_bridge: bool,
}

impl std::ops::Deref for Wall {
    type Target = TopEdge;
    fn deref(&self) -> &TopEdge {
        &self.top_edge
    }
}

impl Wall {
    /// The top edge as a straight line in space, which that of a joined wall nearly is.
    pub fn span(&self, terrain: &Terrain) -> Span {
        Span { line: self.line, elevations: [self.line.start, self.line.end].map(|end| self.elevation(terrain, end)) }
    }

    /// The ends of this wall at which, seen from `eye`, its obstacle's shadow begins or ends.
    pub fn shadow_edges(&self, eye: Coord) -> impl Iterator<Item = Coord> {
        let side = |other: Coord| cross(self.line.start - eye, other - eye);
        let turns_back = side(self.before) * side(self.line.end) >= 0.0;
        let start = if turns_back { Some(self.line.start) } else { None };
        let end = if self.is_last { Some(self.line.end) } else { None };
        start.into_iter().chain(end)
    }
}

/// All barriers and buildings, indexed by position.
pub struct Obstacles {
    all: Vec<Obstacle>,
    walls: LineIndex<Wall>,
    buildings: RTree<GeomWithData<Rectangle<Coord>, usize>>,
    /// Whether walls that touch have been made to meet, as side paths need.
    pub are_joined: bool,
}

impl Obstacles {
    pub fn new<'a>(
        terrain: &Terrain,
        barriers: impl Iterator<Item = (&'a Arc<str>, &'a Barrier)>,
        buildings: impl Iterator<Item = (&'a Arc<str>, &'a Building)>,
        are_joined: bool,
    ) -> Self {
        let mut all = Vec::new();
        let mut chains = Vec::new();
        let mut boxes = Vec::new();
        for (id, barrier) in barriers {
            for top_edges in barrier.top_edges(terrain) {
                chains.push(EdgeChain { obstacle: all.len(), top_edges });
            }
            let transmittance = barrier.transmission_loss_db.map_or(0.0, |loss| ratio(-loss));
            all.push(Obstacle { id: id.clone(), transmittance, absorption: barrier.absorption, body: None });
        }
        for (id, building) in buildings {
            let outline = building.outline.orient(Direction::Default);
            let roof = building.roof_elevation(terrain);
            for ring in outline.iter().flat_map(rings) {
                let top_edge = |line| TopEdge { line, tops: [roof; 2], follows_ground: false };
                chains.push(EdgeChain { obstacle: all.len(), top_edges: segments(ring).map(top_edge).collect() });
            }
            if let Some(extent) = outline.bounding_rect() {
                boxes.push(GeomWithData::new(Rectangle::from_corners(extent.min(), extent.max()), all.len()));
            }
            all.push(Obstacle {
                id: id.clone(),
                transmittance: 0.0,
                absorption: building.absorption,
                body: Some(Body { outline, roof }),
            });
        }
        let bridges = if are_joined { join(&mut chains, terrain) } else { Vec::new() };
        let walls = chains.iter().flat_map(|chain| walls_of(chain, false));
        let walls = walls.chain(bridges.iter().flat_map(|chain| walls_of(chain, true))).enumerate();
        let walls = LineIndex::new(walls.map(|(number, wall)| (wall.line, Wall { number, ..wall })));
        Self { all, walls, buildings: RTree::bulk_load(boxes), are_joined }
    }

    pub fn any_reflects(&self) -> bool {
        self.all.iter().any(|obstacle| obstacle.absorption.is_some())
    }

    /// All the walls, by their numbers.
    pub fn walls(&self) -> Vec<&Wall> {
        let mut walls: Vec<&Wall> = self.walls.wherever(|_| true).collect();
        walls.sort_by_key(|wall| wall.number);
        walls
    }

    pub fn get(&self, index: usize) -> &Obstacle {
        &self.all[index]
    }

    /// The walls whose bounds meet `extent`.
    pub fn walls_in(&self, extent: Rect) -> impl Iterator<Item = &Wall> {
        self.walls.within(extent)
    }

    /// The walls that `path` may cross.
    pub fn walls_along(&self, path: Line) -> impl Iterator<Item = &Wall> {
        self.walls.along(path)
    }

    /// The walls that may come within `margin` of `path`.
    pub fn walls_near(&self, path: Line, margin: f64) -> impl Iterator<Item = &Wall> {
        self.walls.near(path, margin)
    }

    /// The walls whose bounds are wanted. Bounds that hold wanted ones must be wanted too.
    pub fn walls_wherever(&self, is_wanted: impl Fn(Rect) -> bool) -> impl Iterator<Item = &Wall> {
        self.walls.wherever(is_wanted)
    }

    /// The buildings whose bounds meet `extent`, each with its index.
    pub fn bodies_in(&self, extent: Rect) -> impl Iterator<Item = (usize, &Body)> {
        let found = self.buildings.locate_in_envelope_intersecting(&AABB::from_corners(extent.min(), extent.max()));
        found.filter_map(|entry| Some((entry.data, self.all[entry.data].body.as_ref()?)))
    }

    /// The buildings that a spot is inside: within the outline, and under the roof. They do not screen it.
    pub fn enclosing(&self, terrain: &Terrain, spot: Spot) -> Vec<usize> {
        let near = self.bodies_in(Rect::new(spot.at, spot.at));
        near.filter(|(_, body)| body.holds(terrain, spot)).map(|(index, _)| index).collect()
    }

    /// The index of the obstacle with this id.
    pub fn named(&self, id: &str) -> Option<usize> {
        // Enclosures, which are the ones asked for, come last.
        self.all.iter().rposition(|obstacle| *obstacle.id == *id)
    }
}

/// One wall for each top edge of a chain. The caller numbers them.
fn walls_of(chain: &EdgeChain, is_a_bridge: bool) -> impl Iterator<Item = Wall> {
    chain.top_edges.iter().enumerate().map(move |(index, &top_edge)| Wall {
        top_edge,
        before: chain.before(index).map_or(top_edge.line.end, |previous| previous.line.start),
        is_last: !chain.is_closed() && index + 1 == chain.top_edges.len(),
        obstacle: chain.obstacle,
        number: 0,
        is_a_bridge,
    })
}
