//! One state of the works: every item as it stands then.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate};
use geo::{Coord, CoordsIter, Intersects};

use super::enclosure::{Enclosure, Opening};
use super::items::*;
use super::metric::Metric;
use super::period::{DAY, EVENING, Hours, MORNING, NIGHT, ROUND_THE_CLOCK};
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
    /// Whether a day lies within them; false if neither is given.
    pub fn hold(self, day: NaiveDate) -> bool {
        self.start.or(self.end).is_some()
            && self.start.is_none_or(|start| start <= day)
            && self.end.is_none_or(|end| day <= end)
    }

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
    /// Whether this is the scenario as written, and not a stage that the user has named.
    pub is_as_written: bool,
    pub label: Option<String>,
    pub period: Option<String>,
    /// The hours of work, if the period gives them.
    pub hours: Option<Hours>,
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

    /// The limits on `metric` that hold in this stage.
    pub fn limits_on(&self, metric: Metric) -> impl Iterator<Item = &Item<Limit>> {
        self.limits.iter().filter(move |limit| limit.metric == metric && self.is_held_to(limit))
    }

    /// Whether a limit holds in this stage: by the word for its period, or else by its hours.
    pub fn is_held_to(&self, limit: &Limit) -> bool {
        let (Some(named), period) = (limit.period.as_deref(), self.period.as_deref()) else { return true };
        if period == Some(named) || period == Some(ROUND_THE_CLOCK) {
            return true;
        }
        let (ours, its) = match (period, named) {
            (Some(MORNING | EVENING), DAY | NIGHT) => (self.hours_left_to(limit), limit.known_hours()),
            // The usual hours have already made the stage a day, a night or both.
            (_, DAY | NIGHT) => (self.hours.clone(), limit.hours.clone()),
            _ => (self.known_hours(), limit.known_hours()),
        };
        ours.zip(its).is_some_and(|(ours, its)| ours.overlap(&its))
    }

    /// The hours of a morning or evening stage in which no limit for its own period takes the place of one for the day or
    /// the night. Unless both give their hours, such a limit does so throughout.
    fn hours_left_to(&self, limit: &Limit) -> Option<Hours> {
        let mut in_its_place = self.short_limits().filter(|short| short.covers(limit));
        in_its_place.try_fold(self.known_hours()?, |left, short| {
            Some(left.without(self.hours.as_ref().and(short.hours.as_ref())?))
        })
    }

    /// In a morning or evening stage, the limits for that period, alone or with others.
    fn short_limits(&self) -> impl Iterator<Item = &Item<Limit>> {
        let period = self.period.as_deref().filter(|&period| matches!(period, MORNING | EVENING));
        self.limits.iter().filter(move |limit| period.is_some_and(|period| limit.names(period)))
    }

    /// The stage's own hours. A morning or evening without any has those of a limit for it, if there is one.
    fn known_hours(&self) -> Option<Hours> {
        let of_a_limit = |limit: &Item<Limit>| match limit.period == self.period {
            true => limit.known_hours(),
            false => Hours::usual(self.period.as_deref()?),
        };
        self.hours.clone().or_else(|| self.short_limits().find_map(of_a_limit))
    }

    /// The hours of work, as known or as usual in the stage's period.
    pub fn working_hours(&self) -> Option<Hours> {
        self.known_hours().or_else(|| Hours::usual(self.period.as_deref()?))
    }

    /// The periods in which the stage counts: its own, or round the clock both the day and the night, and any other whose
    /// limits it is held to.
    pub fn periods(&self) -> BTreeSet<Option<&str>> {
        let period = self.period.as_deref();
        let own = if period == Some(ROUND_THE_CLOCK) { [Some(DAY), Some(NIGHT)] } else { [period; 2] };
        let held = self.limits.iter().filter(|limit| self.is_held_to(limit));
        held.filter_map(|limit| limit.reported_under(period)).map(Some).chain(own).collect()
    }

    /// Whether some of the stage's limits name a period, but none of those holds in the stage's period.
    pub fn has_an_unknown_period(&self) -> bool {
        let mut bound = self.limits.iter().filter(|limit| limit.period.is_some()).peekable();
        bound.peek().is_some() && !bound.any(|limit| self.is_held_to(limit))
    }

    /// The limit that a map of `metric` is judged by in one of the stage's [`Self::periods`], or with None in all of them:
    /// the lowest of those for all receivers, or else the lowest. A map shows every source, and so no limit on some.
    pub fn map_limit(&self, metric: Metric, period: Option<&str>) -> Option<MapLimit> {
        let counts = |limit: &&Item<Limit>| limit.sources.is_none() && limit.counts_in(self.period.as_deref(), period);
        let rank = |limit: &&Item<Limit>| (limit.receivers.is_some(), limit.level_db);
        let limits = self.limits_on(metric).filter(counts);
        limits.min_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("limits are finite")).map(|limit| limit.on_a_map())
    }

    /// The ids of the sources that some ids name, as their own or as their table's.
    pub fn sources_named(&self, ids: &[Id]) -> BTreeSet<&Id> {
        fn named<'a, T>(items: &'a Items<T>, ids: &[Id]) -> Vec<&'a Id> {
            items
                .iter()
                .filter(|item| ids.contains(&item.id) || ids.contains(&item.table))
                .map(|item| &item.id)
                .collect()
        }
        let all =
            [named(&self.blasts, ids), named(&self.units, ids), named(&self.traffic, ids), named(&self.charges, ids)];
        all.into_iter().flatten().collect()
    }

    /// The blasts that are fired but not counted in `laeq`, since their rounds are not given.
    pub fn uncounted_blasts(&self) -> impl Iterator<Item = &Item<Blast>> {
        self.blasts.iter().filter(|blast| blast.rounds.is_none() && self.tunnels.find(&blast.tunnel).is_some())
    }

    /// The [`Self::sources`] to draw: without the machines that do not run, and the roads that have no traffic.
    pub fn working_sources(&self) -> Vec<Footprint<'_>> {
        let units = self.units.iter().filter(|unit| unit.count * unit.on_time == 0.0).map(|unit| &unit.id);
        let roads = self.traffic.iter().filter(|road| road.heavy_per_hour + road.light_per_hour == 0.0);
        let idle = BTreeSet::from_iter(units.chain(roads.map(|road| &road.id)));
        self.sources().into_iter().filter(|source| !idle.contains(source.id)).collect()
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
        let names = (&self.id, &self.label, &self.period, &self.hours, self.dates, self.sections.digest());
        Digest::of(&(names, sources, others, self.limits.digest(), self.structures_digest()))
    }
}
