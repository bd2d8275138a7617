//! The places for which a level is reported: receivers, boundaries and buildings' façades.

use geo::orient::{Direction, Orient};
use geo::{BoundingRect, Coord, Intersects, Line, LinesIter};

use crate::model::Study;
use crate::model::items::{Boundary, Facade, Id, Item, Limit};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::segment::{foot, left_of, length};
use crate::site::structures::Building;
use crate::site::{Site, Spot};

/// Distance between the first samples of a boundary, and the most of them.
const BOUNDARY_STEP: f64 = 1.0;
const MOST_BOUNDARY_SAMPLES: f64 = 4000.0;
/// A floor has a receiver if its building is at least this much higher than the receiver, m.
const HEADROOM: f64 = 0.5;

/// A row of the receivers' table. It reports the loudest of its spots.
#[derive(Clone, Debug)]
pub struct Listener {
    pub id: Id,
    /// The other ids by which a limit may name it.
    tables: Vec<Id>,
    pub kind: Kind,
    pub spots: Vec<Spot>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Receiver,
    /// With the line, and the distance between its spots.
    Boundary(Vec<Line>, f64),
    Facade,
}

/// Everyone who listens in a stage.
pub fn listeners(study: &Study, stage: &Stage, site: &Site) -> Vec<Listener> {
    let sources: Vec<Coord> =
        stage.sources().iter().flat_map(|source| source.vertices().take(100).collect::<Vec<_>>()).collect();
    let mut all = receivers(stage);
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
pub fn receivers(stage: &Stage) -> Vec<Listener> {
    let receiver = |r: &Item<Spot>| Listener { tables: vec![r.table.clone()], ..Listener::at(&r.id, r.value) };
    stage.receivers.iter().map(receiver).collect()
}

/// Only such buildings get façade receivers: the terrain is not read for the others.
pub fn is_on_the_grid(study: &Study, building: &Building) -> bool {
    building.outline.bounding_rect().is_some_and(|bounds| bounds.intersects(&study.grid.extent()))
}

/// Even samples, and the point nearest to each source close enough to make a peak between two of them.
fn along(boundary: &Item<Boundary>, sources: &[Coord]) -> Listener {
    let segments: Vec<Line> = boundary.line.lines_iter().filter(|segment| segment.start != segment.end).collect();
    let total: f64 = segments.iter().map(|segment| length(segment.delta())).sum();
    let step = BOUNDARY_STEP.max(total / MOST_BOUNDARY_SAMPLES);
    let mut spots = Vec::new();
    for segment in &segments {
        let (parts, at) = ((length(segment.delta()) / step).ceil(), |t: f64| segment.start + segment.delta() * t);
        let even = (0..=parts as usize).map(|part| at(part as f64 / parts));
        let feet = sources.iter().map(|&source| (source, at(foot(*segment, source))));
        let feet = feet.filter(|(source, foot)| length(*source - *foot) < 20.0 * step).map(|(_, foot)| foot);
        spots.extend(even.chain(feet).map(|at| Spot { at, height: boundary.height }));
    }
    Listener {
        id: boundary.id.clone(),
        tables: vec![boundary.table.clone()],
        kind: Kind::Boundary(segments, step),
        spots,
    }
}

/// Spots in front of each wall and floor, but for those inside a neighbour. None if the building is wholly enclosed.
fn round(building: &Item<Building>, facade: &Item<Facade>, site: &Site) -> Option<Listener> {
    let walls: Vec<Line> = building.outline.orient(Direction::Default).lines_iter().collect();
    let (mut places, mut passed) = (Vec::new(), 0.0);
    for wall in walls.iter().filter(|wall| wall.start != wall.end) {
        let size = length(wall.delta());
        // The short pieces of a curved or stepped wall share their spots.
        passed += size;
        if passed < 2f64.min(facade.spacing) {
            continue;
        }
        passed = 0.0;
        let (parts, outwards) = ((size / facade.spacing).ceil(), -left_of(wall.delta()) * (facade.offset / size));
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
    (!spots.is_empty()).then(|| Listener { id: building.id.clone(), tables, kind: Kind::Facade, spots })
}

impl Listener {
    /// A receiver that is not in the scenario.
    pub fn at(id: &str, spot: Spot) -> Self {
        Self { id: id.into(), tables: Vec::new(), kind: Kind::Receiver, spots: vec![spot] }
    }

    pub fn is_bound_by(&self, limit: &Limit) -> bool {
        limit.receivers.as_ref().is_none_or(|ids| ids.iter().any(|id| *id == self.id || self.tables.contains(id)))
    }

    /// The lowest limit on `metric` that holds here in a stage.
    pub fn limit(&self, stage: &Stage, metric: Metric) -> Option<f64> {
        stage.limits_on(metric).filter(|limit| self.is_bound_by(limit)).map(|limit| limit.level_db).reduce(f64::min)
    }

    /// Closer samples round the loudest of a boundary's spots; none for other listeners.
    pub fn closer_to(&self, loudest: Spot) -> Vec<Spot> {
        let Kind::Boundary(segments, step) = &self.kind else { return Vec::new() };
        let mut spots = Vec::new();
        for segment in segments {
            let (middle, stride) = (foot(*segment, loudest.at), step / 5.0 / length(segment.delta()));
            let near =
                (-4..=4).map(|n| segment.start + segment.delta() * (middle + stride * f64::from(n)).clamp(0.0, 1.0));
            spots.extend(near.filter(|&at| length(at - loudest.at) < *step).map(|at| Spot { at, ..loudest }));
        }
        spots
    }
}
