//! Barriers and buildings, as walls that a path may cross.

use std::sync::Arc;

use geo::{BoundingRect, Contains, Coord, Line, LineString, LinesIter, MultiLineString, MultiPolygon, Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject, SelectionFunction};

use super::segment::cross;
use super::terrain::Terrain;
use crate::acoustics::level::ratio;

/// A wall screens only if it stands at least this far from both ends of a path, m.
pub const STAND_OFF: f64 = 0.001;

/// A thin screen whose top follows the ground.
#[derive(Clone, Debug)]
pub struct Barrier {
    pub line: MultiLineString,
    pub height: f64,
    /// None for an opaque one.
    pub transmission_loss_db: Option<f64>,
}

/// A block with a level roof, `height` above the mean ground of its outline.
#[derive(Clone, Debug)]
pub struct Building {
    pub outline: MultiPolygon,
    pub height: f64,
}

/// The upper edge of an obstacle.
#[derive(Clone, Copy, Debug)]
pub enum Top {
    AboveGround(f64),
    Elevation(f64),
}

/// What the walls of one barrier or building share.
#[derive(Debug)]
pub struct Obstacle {
    pub id: Arc<str>,
    pub top: Top,
    /// The share of the energy that passes through.
    pub leak: f64,
    /// A building's outline.
    pub outline: Option<MultiPolygon>,
}

/// One straight piece of an obstacle.
#[derive(Clone, Copy, Debug)]
pub struct Wall {
    pub line: Line,
    /// The vertex before `line.start`; `line.end` if the obstacle starts here.
    pub before: Coord,
    /// Whether the obstacle stops at `line.end`.
    pub is_last: bool,
    /// The index of its [`Obstacle`].
    pub obstacle: usize,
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
    walls: RTree<GeomWithData<Line, Wall>>,
    buildings: RTree<GeomWithData<Rectangle<Coord>, usize>>,
}

impl Obstacles {
    pub fn new<'a>(
        terrain: &Terrain,
        barriers: impl Iterator<Item = (&'a Arc<str>, &'a Barrier)>,
        buildings: impl Iterator<Item = (&'a Arc<str>, &'a Building)>,
    ) -> Self {
        let (mut all, mut walls, mut boxes) = (Vec::new(), Vec::new(), Vec::new());
        for (id, barrier) in barriers.filter(|(_, barrier)| barrier.height > 0.0) {
            walls.extend(barrier.line.iter().flat_map(|line| walls_of(line, all.len())));
            let leak = barrier.transmission_loss_db.map_or(0.0, |loss| ratio(-loss));
            all.push(Obstacle { id: id.clone(), top: Top::AboveGround(barrier.height), leak, outline: None });
        }
        for (id, Building { outline, height }) in buildings {
            let rings = outline.iter().flat_map(|part| part.interiors().iter().chain([part.exterior()]));
            walls.extend(rings.flat_map(|ring| walls_of(ring, all.len())));
            let extent = outline.bounding_rect().map(|extent| Rectangle::from_corners(extent.min(), extent.max()));
            boxes.extend(extent.map(|extent| GeomWithData::new(extent, all.len())));
            let ground = terrain.mean_along(outline.iter().flat_map(|part| part.exterior().lines_iter()));
            let top = Top::Elevation(ground + height);
            all.push(Obstacle { id: id.clone(), top, leak: 0.0, outline: Some(outline.clone()) });
        }
        let walls = walls.into_iter().map(|wall| GeomWithData::new(wall.line, wall)).collect();
        Self { all, walls: RTree::bulk_load(walls), buildings: RTree::bulk_load(boxes) }
    }

    pub fn get(&self, index: usize) -> &Obstacle {
        &self.all[index]
    }

    /// The walls whose bounds meet `extent`.
    pub fn walls_in(&self, extent: Rect) -> impl Iterator<Item = &Wall> {
        let extent = AABB::from_corners(extent.min().into(), extent.max().into());
        self.walls.locate_in_envelope_intersecting(&extent).map(|entry| &entry.data)
    }

    /// The walls that `path` may cross.
    pub fn walls_along(&self, path: Line) -> impl Iterator<Item = &Wall> {
        self.walls.locate_with_selection_function(Along(path)).map(|entry| &entry.data)
    }

    /// The outlines of the buildings whose bounds meet `extent`, each with its index.
    pub fn buildings_in(&self, extent: Rect) -> impl Iterator<Item = (usize, &MultiPolygon)> {
        let found = self.buildings.locate_in_envelope_intersecting(&AABB::from_corners(extent.min(), extent.max()));
        found.filter_map(|entry| Some((entry.data, self.all[entry.data].outline.as_ref()?)))
    }

    /// The buildings that a position stands inside. They do not screen it.
    pub fn enclosing(&self, at: Coord) -> Vec<usize> {
        self.buildings_in(Rect::new(at, at))
            .filter(|(_, outline)| outline.contains(&at))
            .map(|(index, _)| index)
            .collect()
    }
}

/// Selects the branches of an index that a segment passes through.
struct Along(Line);

impl SelectionFunction<GeomWithData<Line, Wall>> for Along {
    fn should_unpack_parent(&self, bounds: &AABB<Point>) -> bool {
        let (way, half) = (self.0.delta(), (bounds.upper().0 - bounds.lower().0) / 2.0);
        let aside = cross(way, bounds.center().0 - self.0.start).abs();
        self.0.envelope().intersects(bounds) && aside <= way.x.abs() * half.y + way.y.abs() * half.x + 1e-6
    }
}

fn walls_of(line: &LineString, obstacle: usize) -> Vec<Wall> {
    let segments: Vec<Line> = line.lines().filter(|segment| segment.start != segment.end).collect();
    let closed = line.is_closed();
    let wall = |(index, &line): (usize, &Line)| {
        let previous = index.checked_sub(1).or(closed.then_some(segments.len() - 1));
        let before = previous.map_or(line.end, |previous| segments[previous].start);
        Wall { line, before, is_last: !closed && index + 1 == segments.len(), obstacle }
    };
    segments.iter().enumerate().map(wall).collect()
}
