//! Barriers and buildings, as walls that a path may cross.

use std::sync::Arc;

use geo::{BoundingRect, Contains, Coord, Line, MultiPolygon, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::Spot;
use super::index::LineIndex;
use super::segment::{cross, segments};
use super::structures::{Barrier, Building, Coping};
use super::terrain::Terrain;
use crate::acoustics::level::ratio;

/// A wall screens only if it stands at least this far from both ends of a path, m.
pub const STAND_OFF: f64 = 0.001;

/// What the walls of one barrier or building share.
#[derive(Debug)]
pub struct Obstacle {
    pub id: Arc<str>,
    /// The share of the energy that passes through.
    pub leak: f64,
    /// None for a barrier.
    pub block: Option<Block>,
}

/// The room that a building takes up.
#[derive(Debug)]
pub struct Block {
    pub outline: MultiPolygon,
    /// The roof's elevation.
    pub roof: f64,
}

impl Block {
    /// Whether an elevation is under the roof. What is given the roof's own height stands on it, whatever the rounding.
    pub fn is_above(&self, elevation: f64) -> bool {
        elevation < self.roof - 0.001
    }

    pub fn holds(&self, terrain: &Terrain, spot: Spot) -> bool {
        self.outline.contains(&spot.at) && self.is_above(spot.elevation(terrain))
    }
}

/// One straight piece of an obstacle.
#[derive(Clone, Copy, Debug)]
pub struct Wall {
    pub coping: Coping,
    /// The vertex before `line.start`; `line.end` if the obstacle starts here.
    pub before: Coord,
    /// Whether the obstacle stops at `line.end`.
    pub is_last: bool,
    /// The index of its [`Obstacle`].
    pub obstacle: usize,
}

impl std::ops::Deref for Wall {
    type Target = Coping;
    fn deref(&self) -> &Coping {
        &self.coping
    }
}

impl Wall {
    /// The ends of this wall at which, seen from `eye`, its obstacle's shadow begins or ends.
    pub fn shadow_edges(&self, eye: Coord) -> impl Iterator<Item = Coord> {
        let side = |other: Coord| cross(self.line.start - eye, other - eye);
        let turns_back = side(self.before) * side(self.line.end) >= 0.0;
        turns_back.then_some(self.line.start).into_iter().chain(self.is_last.then_some(self.line.end))
    }
}

/// All barriers and buildings, indexed by position.
pub struct Obstacles {
    all: Vec<Obstacle>,
    walls: LineIndex<Wall>,
    buildings: RTree<GeomWithData<Rectangle<Coord>, usize>>,
}

impl Obstacles {
    pub fn new<'a>(
        terrain: &Terrain,
        barriers: impl Iterator<Item = (&'a Arc<str>, &'a Barrier)>,
        buildings: impl Iterator<Item = (&'a Arc<str>, &'a Building)>,
    ) -> Self {
        let (mut all, mut walls, mut boxes) = (Vec::new(), Vec::new(), Vec::new());
        for (id, barrier) in barriers {
            walls.extend(barrier.copings(terrain).iter().flat_map(|run| walls_of(run, all.len())));
            let leak = barrier.transmission_loss_db.map_or(0.0, |loss| ratio(-loss));
            all.push(Obstacle { id: id.clone(), leak, block: None });
        }
        for (id, building) in buildings {
            let (outline, roof) = (building.outline.clone(), building.roof_elevation(terrain));
            for ring in outline.iter().flat_map(|part| part.interiors().iter().chain([part.exterior()])) {
                let coping = |line| Coping { line, tops: [roof; 2], follows_ground: false };
                walls.extend(walls_of(&segments(ring).map(coping).collect::<Vec<_>>(), all.len()));
            }
            let extent = outline.bounding_rect().map(|extent| Rectangle::from_corners(extent.min(), extent.max()));
            boxes.extend(extent.map(|extent| GeomWithData::new(extent, all.len())));
            all.push(Obstacle { id: id.clone(), leak: 0.0, block: Some(Block { outline, roof }) });
        }
        let walls = LineIndex::new(walls.into_iter().map(|wall| (wall.line, wall)));
        Self { all, walls, buildings: RTree::bulk_load(boxes) }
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

    /// The buildings whose bounds meet `extent`, each with its index.
    pub fn blocks_in(&self, extent: Rect) -> impl Iterator<Item = (usize, &Block)> {
        let found = self.buildings.locate_in_envelope_intersecting(&AABB::from_corners(extent.min(), extent.max()));
        found.filter_map(|entry| Some((entry.data, self.all[entry.data].block.as_ref()?)))
    }

    /// The buildings that a spot is inside: within the outline, and under the roof. They do not screen it.
    pub fn enclosing(&self, terrain: &Terrain, spot: Spot) -> Vec<usize> {
        let near = self.blocks_in(Rect::new(spot.at, spot.at));
        near.filter(|(_, block)| block.holds(terrain, spot)).map(|(index, _)| index).collect()
    }

    /// The index of the obstacle with this id.
    pub fn named(&self, id: &str) -> Option<usize> {
        // Enclosures, which are the ones asked for, come last.
        self.all.iter().rposition(|obstacle| *obstacle.id == *id)
    }
}

fn walls_of(run: &[Coping], obstacle: usize) -> Vec<Wall> {
    let closed = run.first().zip(run.last()).is_some_and(|(first, last)| first.line.start == last.line.end);
    let wall = |(index, &coping): (usize, &Coping)| {
        let previous = index.checked_sub(1).or(closed.then_some(run.len() - 1));
        let before = previous.map_or(coping.line.end, |previous| run[previous].line.start);
        Wall { coping, before, is_last: !closed && index + 1 == run.len(), obstacle }
    };
    run.iter().enumerate().map(wall).collect()
}
