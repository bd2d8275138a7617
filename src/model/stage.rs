//! One state of the works: every item as it stands then.

use chrono::{Datelike, NaiveDate};
use geo::{Coord, CoordsIter, Intersects};

use super::enclosure::{Enclosure, Opening};
use super::items::*;
use super::metric::Metric;
use super::receivers::*;
use crate::digest::Digest;
use crate::error::Place;
use crate::language::{Phrase, say};
use crate::site::cover::Zone;
use crate::site::grid::bounds;
use crate::site::shape::Shape;
use crate::site::structures::{Barrier, Building};
use crate::site::terrain::Pad;

/// The id of the scenario as written.
pub const BASE: &str = "base";

/// A stage's first and last day.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dates {
    pub start: Option<NaiveDate>,
    pub end: Option<NaiveDate>,
}

impl Dates {
    /// The dates as "start – end"; None if neither is given.
    pub fn phrase(self) -> Option<Phrase> {
        let [start, end] = [self.start, self.end].map(|day| {
            day.map_or(Phrase::NOTHING, |day| {
                say!("date", iso = day, year = day.year(), month = day.month(), day = day.day())
            })
        });
        self.start.or(self.end).map(|_| say!("from-to", start, end))
    }
}

/// A stage's id for a reader.
pub fn stage_name(id: &str) -> Phrase {
    if id == BASE { say!("base-stage") } else { id.into() }
}

#[derive(Clone, Debug)]
pub struct Stage {
    pub id: Id,
    pub label: Option<String>,
    pub period: Option<String>,
    pub dates: Dates,
    pub tunnels: Items<Tunnel>,
    pub blasts: Items<Blast>,
    pub units: Items<Unit>,
    pub traffic: Items<Traffic>,
    pub charges: Items<Charge>,
    pub pads: Items<Pad>,
    pub zones: Items<Zone>,
    pub barriers: Items<Barrier>,
    pub buildings: Items<Building>,
    pub enclosures: Items<Enclosure>,
    pub openings: Items<Opening>,
    pub receivers: Items<NamedReceiver>,
    pub boundaries: Items<Boundary>,
    pub facades: Items<Facade>,
    pub limits: Items<Limit>,
    pub sections: Items<Section>,
}

/// An item's geometry in plan, with its kind and ids.
pub struct Footprint<'a> {
    pub role: Role,
    pub id: &'a Id,
    pub table: &'a Id,
    pub place: &'a Place,
    pub geometry: geo::Geometry,
}

impl Footprint<'_> {
    fn of<'a, T>(role: Role, item: &'a Item<T>, geometry: impl Into<geo::Geometry>) -> Footprint<'a> {
        Footprint { role, id: &item.id, table: &item.table, place: &item.place, geometry: geometry.into() }
    }

    /// Whether its bounds meet `extent`.
    pub fn meets(&self, extent: geo::Rect) -> bool {
        bounds(self.vertices()).is_some_and(|bounds| bounds.intersects(&extent))
    }

    pub fn vertices(&self) -> impl Iterator<Item = Coord> {
        self.geometry.coords_iter()
    }
}

impl Stage {
    /// The id, with the label if there is one.
    pub fn title(&self) -> Phrase {
        let name = stage_name(&self.id);
        self.label.as_ref().map_or(name.clone(), |label| say!("remarked", text = name, remark = label))
    }

    /// The limits on `metric` that hold in this stage's period.
    pub fn limits_on(&self, metric: Metric) -> impl Iterator<Item = &Item<Limit>> {
        self.limits.iter().filter(move |limit| limit.metric == metric && limit.holds_in(self.period.as_deref()))
    }

    /// Whether some of the stage's limits name a period, but none of those holds in the stage's period.
    pub fn has_an_unknown_period(&self) -> bool {
        let mut bound = self.limits.iter().filter(|limit| limit.period.is_some()).peekable();
        bound.peek().is_some() && !bound.any(|limit| limit.holds_in(self.period.as_deref()))
    }

    /// The limit that a map of `metric` is judged by: the lowest of those for all receivers, or else the lowest.
    pub fn map_limit(&self, metric: Metric) -> Option<MapLimit> {
        let rank = |limit: &&Item<Limit>| (limit.receivers.is_some(), limit.level_db);
        let lowest = self.limits_on(metric).min_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("limits are finite"));
        lowest.map(|limit| limit.on_a_map())
    }

    /// The portals, and the sources in the open.
    pub fn sources(&self) -> Vec<Footprint<'_>> {
        let outside = |position: &Position| match position {
            Position::Outside(Shape::Line { line, .. }) => Some(geo::Geometry::from(line.clone())),
            Position::Outside(Shape::Area { outline, .. }) => Some(outline.clone().into()),
            Position::Outside(shape) => Some(geo::Point(shape.centre()).into()),
            Position::Inside { .. } => None,
        };
        let mut all: Vec<_> =
            self.tunnels.iter().map(|t| Footprint::of(Role::Tunnel, t, geo::Point(t.portal))).collect();
        all.extend(
            self.units.iter().filter_map(|unit| Some(Footprint::of(Role::Unit, unit, outside(&unit.position)?))),
        );
        all.extend(
            self.traffic.iter().filter_map(|road| Some(Footprint::of(Role::Traffic, road, outside(&road.position)?))),
        );
        all.extend(self.charges.iter().map(|charge| Footprint::of(Role::Charge, charge, geo::Point(charge.spot.at))));
        all
    }

    /// The named receivers, the boundaries and the sections.
    pub fn receiver_footprints(&self) -> Vec<Footprint<'_>> {
        let points =
            self.receivers.iter().map(|receiver| Footprint::of(Role::Receiver, receiver, geo::Point(receiver.spot.at)));
        let cuts = self
            .sections
            .iter()
            .map(|cut| Footprint::of(Role::Section, cut, geo::MultiLineString::from(cut.line.clone())));
        points
            .chain(cuts)
            .chain(self.boundaries.iter().map(|edge| Footprint::of(Role::Boundary, edge, edge.line.clone())))
            .collect()
    }

    /// Pads, ground zones, buildings, enclosures with their openings, and barriers.
    pub fn structures(&self) -> Vec<Footprint<'_>> {
        let mut all: Vec<_> = self.pads.iter().map(|pad| Footprint::of(Role::Pad, pad, pad.outline.clone())).collect();
        all.extend(self.zones.iter().map(|zone| Footprint::of(Role::Ground, zone, zone.outline.clone())));
        all.extend(self.buildings.iter().map(|house| Footprint::of(Role::Building, house, house.outline.clone())));
        all.extend(
            self.enclosures.iter().map(|house| Footprint::of(Role::Enclosure, house, house.building.outline.clone())),
        );
        all.extend(self.openings_in_use().map(|opening| Footprint::of(Role::Opening, opening, opening.line.clone())));
        all.extend(self.barriers.iter().map(|barrier| Footprint::of(Role::Barrier, barrier, barrier.line.clone())));
        all
    }

    /// Whether any barrier or building of the stage reflects.
    pub fn reflects(&self) -> bool {
        self.barriers.iter().any(|barrier| barrier.absorption.is_some())
            || self.buildings.iter().any(|building| building.absorption.is_some())
    }

    /// The openings whose enclosure stands.
    pub fn openings_in_use(&self) -> impl Iterator<Item = &Item<Opening>> {
        self.openings.iter().filter(|opening| self.enclosures.find(&opening.enclosure).is_some())
    }

    /// A fingerprint of the pads, ground zones and obstacles. It covers an enclosure's shape, but not its materials.
    pub fn site_digest(&self) -> Digest {
        let enclosures: Vec<_> = self.enclosures.iter().map(|house| (&house.id, &house.building)).collect();
        let others = [self.pads.digest(), self.zones.digest(), self.barriers.digest(), self.buildings.digest()];
        Digest::of(&(others, enclosures))
    }

    /// A fingerprint of all the [`Self::structures`].
    pub fn structures_digest(&self) -> Digest {
        Digest::of(&[self.site_digest(), self.enclosures.digest(), self.openings.digest()])
    }

    /// A fingerprint of everything in the stage.
    pub fn digest(&self) -> Digest {
        let sources = [self.tunnels.digest(), self.blasts.digest(), self.units.digest(), self.traffic.digest()];
        let others = [self.charges.digest(), self.receivers.digest(), self.boundaries.digest(), self.facades.digest()];
        let names = (&self.id, &self.label, &self.period, self.dates, self.sections.digest());
        Digest::of(&(names, sources, others, self.limits.digest(), self.structures_digest()))
    }
}
