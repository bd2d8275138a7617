//! The places for which a level is reported: receivers, boundaries and buildings' façades.

use std::collections::BTreeMap;

use geo::orient::{Direction, Orient};
use geo::{BoundingRect, Coord, Intersects, Line, LineString, LinesIter};

use super::judgement::Judge;
use crate::language::Phrase;
use crate::model::Study;
use crate::model::items::{Id, Item};
use crate::model::metric::Metric;
use crate::model::receivers::{Background, Boundary, Facade, Limit, NamedReceiver};
use crate::model::stage::Stage;
use crate::site::segment::{cross, foot, left_of, length, segments};
use crate::site::structures::Building;
use crate::site::{Site, Spot};

/// The distance between the even samples of a boundary, m, and the most of them.
const BOUNDARY_STEP: f64 = 1.0;
const MOST_BOUNDARY_SAMPLES: f64 = 4000.0;
/// A floor has a receiver if its building is at least this much higher than the receiver, m.
const HEADROOM: f64 = 0.5;

/// A row of the receivers' table. It reports the loudest of its spots.
#[derive(Clone, Debug)]
pub struct Receiver {
    pub id: Id,
    /// The other ids by which a limit may name it.
    tables: Vec<Id>,
    pub label: Option<String>,
    background: Background,
    pub kind: Kind,
    pub spots: Vec<Spot>,
}

/// A point at which a level is computed.
#[derive(Clone, Copy)]
pub struct ReceiverPoint<'a> {
    pub spot: Spot,
    /// The id of the building whose façade the point belongs to. That building reflects nothing to it.
    pub facade: Option<&'a str>,
}

impl ReceiverPoint<'_> {
    pub(super) fn of(receiver: &Receiver, spot: Spot) -> ReceiverPoint<'_> {
        ReceiverPoint { spot, facade: matches!(receiver.kind, Kind::Facade).then_some(&receiver.id) }
    }
}

#[derive(Clone, Debug)]
pub enum Kind {
    Receiver,
    /// A boundary's sides, and the distance between its spots.
    Boundary(Vec<Side>, f64),
    Facade,
}

/// The segments of a boundary that face one direction of the compass.
#[derive(Clone, Debug)]
pub struct Side {
    pub facing: Compass,
    segments: Vec<Line>,
    /// The indices of the receiver's spots that lie on this side.
    pub spots: std::ops::Range<usize>,
}

/// One of eight directions, clockwise from north.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Compass(usize);

impl Compass {
    fn of(direction: Coord) -> Self {
        Self((direction.x.atan2(direction.y).to_degrees().rem_euclid(360.0) / 45.0).round() as usize % 8)
    }

    pub fn name(self) -> &'static str {
        ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"][self.0]
    }

    pub fn title(self) -> Phrase {
        Phrase::named("compass", self.name())
    }
}

/// All receivers of a stage: the named ones, the boundaries, and the buildings with façade receivers.
pub fn receivers(study: &Study, stage: &Stage, site: &Site) -> Vec<Receiver> {
    let sources: Vec<Coord> =
        stage.sources().iter().flat_map(|source| source.vertices().take(100).collect::<Vec<_>>()).collect();
    let mut all = named_receivers(stage);
    all.extend(stage.boundaries.iter().map(|boundary| along(boundary, &sources)));
    for building in
        stage.buildings.iter().filter(|building| !stage.facades.is_empty() && is_on_the_grid(study, building))
    {
        let facade = stage.facades.iter().find(|facade| facade.names(building));
        all.extend(facade.and_then(|facade| round(building, facade, site)));
    }
    all
}

/// The named receivers alone.
pub fn named_receivers(stage: &Stage) -> Vec<Receiver> {
    let receiver = |r: &Item<NamedReceiver>| Receiver {
        tables: vec![r.table.clone()],
        label: r.label.clone(),
        background: r.background.clone(),
        ..Receiver::at(&r.id, r.spot)
    };
    stage.receivers.iter().map(receiver).collect()
}

/// Whether a building's bounds meet the grid. Only then does it get façade receivers: the terrain is not read beyond.
pub fn is_on_the_grid(study: &Study, building: &Building) -> bool {
    building.outline.bounding_rect().is_some_and(|bounds| bounds.intersects(&study.grid.extent()))
}

/// A boundary as a receiver. Its spots are even samples, and the nearest point to each source that is close enough to
/// make a peak between two samples.
fn along(boundary: &Item<Boundary>, sources: &[Coord]) -> Receiver {
    let total: f64 = boundary.line.lines_iter().map(|segment| length(segment.delta())).sum();
    let step = BOUNDARY_STEP.max(total / MOST_BOUNDARY_SAMPLES);
    let mut spots = Vec::new();
    let mut sides = Vec::new();
    for (facing, segments) in by_facing(boundary, sources) {
        let first = spots.len();
        for segment in &segments {
            let parts = (length(segment.delta()) / step).ceil();
            let at = |t: f64| segment.start + segment.delta() * t;
            let even = (0..=parts as usize).map(|part| part as f64 / parts);
            let feet = sources.iter().map(|&source| (source, foot(*segment, source)));
            let feet = feet.filter(|&(source, t)| length(source - at(t)) < 20.0 * step).map(|(_, t)| t);
            let mut places = Vec::from_iter(even.chain(feet));
            places.sort_by(f64::total_cmp);
            spots.extend(places.into_iter().map(|t| Spot { at: at(t), height: boundary.height }));
        }
        sides.push(Side { facing, segments, spots: first..spots.len() });
    }
    let label = boundary.label.clone();
    let background = boundary.background.clone();
    Receiver {
        id: boundary.id.clone(),
        tables: vec![boundary.table.clone()],
        label,
        background,
        kind: Kind::Boundary(sides, step),
        spots,
    }
}

/// A boundary's segments by the direction that they face. Each faces out of its ring. A line that does not close faces
/// away from the middle of the whole boundary or, if that is straight, from the sources.
fn by_facing(boundary: &Boundary, sources: &[Coord]) -> BTreeMap<Compass, Vec<Line>> {
    // Twice the signed area that a line sweeps about a point (the shoelace formula).
    let turning =
        |line: &LineString, round: Coord| segments(line).map(|s| cross(s.start - round, s.end - round)).sum::<f64>();
    let middle = geo::Centroid::centroid(&boundary.line).unwrap_or_default().0;
    let mut sides: BTreeMap<Compass, Vec<Line>> = BTreeMap::new();
    for line in &boundary.line {
        let about_the_middle = turning(line, middle);
        let swept = if about_the_middle.abs() > 1.0 {
            about_the_middle
        } else {
            sources.iter().map(|&source| turning(line, source)).sum()
        };
        let sense = swept.signum();
        for segment in segments(line) {
            let facing = Compass::of(left_of(segment.delta()) * -sense);
            sides.entry(facing).or_default().push(segment);
        }
    }
    sides
}

/// A building as a receiver, with spots in front of each wall on each floor. Spots inside a neighbour are left out;
/// None if that leaves none.
fn round(building: &Item<Building>, facade: &Item<Facade>, site: &Site) -> Option<Receiver> {
    let walls: Vec<Line> = building.outline.orient(Direction::Default).lines_iter().collect();
    let mut places = Vec::new();
    let mut passed = 0.0;
    for wall in walls.iter().filter(|wall| wall.start != wall.end) {
        let size = length(wall.delta());
        // The short pieces of a curved or stepped wall share their spots.
        passed += size;
        if passed < 2f64.min(facade.spacing) {
            continue;
        }
        passed = 0.0;
        let parts = (size / facade.spacing).ceil();
        let outwards = -left_of(wall.delta()) * (facade.offset / size);
        places.extend(
            (0..parts as usize).map(|part| wall.start + wall.delta() * ((part as f64 + 0.5) / parts) + outwards),
        );
    }
    let floors = ((building.height(&site.terrain) - HEADROOM - facade.height) / facade.floor_height + 1e-9).max(0.0)
        as usize
        + 1;
    let heights = (0..floors).map(|floor| facade.height + floor as f64 * facade.floor_height);
    let spots = heights.flat_map(|height| places.iter().map(move |&at| Spot { at, height }));
    let spots: Vec<Spot> = spots.filter(|&spot| site.enclosing(spot).is_empty()).collect();
    let tables = vec![building.table.clone(), facade.id.clone()];
    (!spots.is_empty()).then(|| Receiver {
        tables,
        kind: Kind::Facade,
        spots,
        ..Receiver::at(&building.id, Spot { at: places[0], height: 0.0 })
    })
}

impl Receiver {
    /// A receiver that is not in the scenario.
    pub fn at(id: &str, spot: Spot) -> Self {
        Self {
            id: id.into(),
            tables: Vec::new(),
            label: None,
            background: Background::default(),
            kind: Kind::Receiver,
            spots: vec![spot],
        }
    }

    /// The spots whose levels are always computed. A boundary has none, since it is searched.
    pub fn fixed_spots(&self) -> &[Spot] {
        if matches!(self.kind, Kind::Boundary(..)) { &[] } else { &self.spots }
    }

    pub fn is_bound_by(&self, limit: &Limit) -> bool {
        limit.receivers.as_ref().is_none_or(|ids| ids.iter().any(|id| *id == self.id || self.tables.contains(id)))
    }

    /// The limits on `metric` that apply to this receiver in a stage, with its existing level.
    pub fn judge(&self, stage: &Stage, metric: Metric) -> Judge {
        let limits =
            stage.limits_on(metric).filter(|limit| self.is_bound_by(limit)).map(|limit| limit.value.clone()).collect();
        Judge {
            background: if metric == Metric::Laeq { self.background.clone() } else { Background::default() },
            limits,
            period: stage.period.clone(),
            sources: None,
        }
    }
}

impl Side {
    /// Spots a fifth of `step` apart round the side's loudest spot. `step` is the spacing of its even samples.
    pub fn closer_to(&self, loudest: Spot, step: f64) -> Vec<Spot> {
        let mut spots = Vec::new();
        for segment in &self.segments {
            let middle = foot(*segment, loudest.at);
            let stride = step / 5.0 / length(segment.delta());
            let near =
                (-4..=4).map(|n| segment.start + segment.delta() * (middle + stride * f64::from(n)).clamp(0.0, 1.0));
            spots.extend(near.filter(|&at| length(at - loudest.at) < step).map(|at| Spot { at, ..loudest }));
        }
        spots
    }
}
