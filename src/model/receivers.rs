//! Where levels are reported, and the limits that they are held to.

use geo::{LineString, MultiLineString};

use super::items::{Id, Item};
use super::metric::Metric;
use super::period::{DAY, EVENING, Hours, MORNING, ROUND_THE_CLOCK, parts};
use crate::language::{Phrase, figure, say};
use crate::site::Spot;
use crate::site::structures::Building;

#[derive(Clone, Debug)]
pub struct NamedReceiver {
    pub spot: Spot,
    pub label: Option<String>,
    pub background: Background,
}

/// The existing `laeq` by period, dB. A period of None stands for all periods.
#[derive(Clone, Debug, Default)]
pub struct Background(pub Vec<(Option<String>, f64)>);

impl Background {
    /// The existing level in a period. Without a period, or round the clock, it is the highest of all, which gives the
    /// highest total. A morning or evening without a level of its own has the day's. The two together have the higher.
    pub fn during(&self, period: Option<&str>) -> Option<f64> {
        let given =
            |period: Option<&str>| self.0.iter().find(|(named, _)| named.as_deref() == period).map(|&(_, db)| db);
        match period {
            None | Some(ROUND_THE_CLOCK) => self.0.iter().map(|&(_, db)| db).reduce(f64::max),
            Some(MORNING | EVENING) => given(period).or(given(None)).or(given(Some(DAY))),
            Some(name) if name.contains(" and ") => {
                given(period).or_else(|| parts(name).filter_map(|part| self.during(Some(part))).reduce(f64::max))
            }
            Some(_) => given(period).or(given(None)),
        }
    }
}

/// A vertical section of levels along a line, from the ground up to `height` above it.
#[derive(Clone, Debug)]
pub struct Section {
    pub line: LineString,
    pub height: f64,
}

/// A line whose loudest point is reported.
#[derive(Clone, Debug)]
pub struct Boundary {
    pub line: MultiLineString,
    pub height: f64,
    pub label: Option<String>,
    pub background: Background,
}

/// Receivers round buildings, floor by floor.
#[derive(Clone, Debug)]
pub struct Facade {
    /// Ids of buildings or of their tables; None for all on the grid.
    pub buildings: Option<Vec<Id>>,
    /// Height of the lowest receivers, and from one floor to the next.
    pub height: f64,
    pub floor_height: f64,
    /// The receivers' spacing along the wall, and their distance out from it.
    pub spacing: f64,
    pub offset: f64,
}

impl Facade {
    /// Whether this table asks for receivers at a building.
    pub fn names(&self, building: &Item<Building>) -> bool {
        self.buildings.as_ref().is_none_or(|ids| ids.contains(&building.id) || ids.contains(&building.table))
    }
}

#[derive(Clone, Debug)]
pub struct Limit {
    pub metric: Metric,
    pub level_db: f64,
    /// Ids of the receivers that it applies to, or of their tables; None for all.
    pub receivers: Option<Vec<Id>>,
    /// Ids of the sources that it judges, or of their tables; None for all.
    pub sources: Option<Vec<Id>>,
    /// The period in which it holds; None for all.
    pub period: Option<String>,
    /// That period's hours, if it gives them.
    pub hours: Option<Hours>,
    /// Whether the limit applies to the total of the works and the existing level.
    pub with_background: bool,
    /// Whether the level is rounded to whole decibels before it is compared.
    pub is_rounded: bool,
    /// The name of the law or standard; None for a limit that the project has agreed.
    pub standard: Option<Phrase>,
}

impl Item<Limit> {
    /// The limit's title: its standard's name, or else its id. A generated id, `limit-N`, is translated.
    pub fn title(&self) -> Phrase {
        let number = self.id.strip_prefix("limit-").and_then(|number| number.parse::<u32>().ok());
        let by_id = number.map_or((*self.id).into(), |number| say!("limit-number", number));
        self.standard.clone().unwrap_or(by_id)
    }
}

impl Limit {
    pub fn on_a_map(&self) -> MapLimit {
        MapLimit { db: self.level_db, is_agreed: self.standard.is_none(), is_on_the_total: self.with_background }
    }

    /// The hours in which it holds, as given or as usual; None if they are not known.
    pub fn known_hours(&self) -> Option<Hours> {
        self.hours.clone().or_else(|| Hours::of_periods(parts(self.period.as_deref()?)))
    }

    /// Whether it names a period, alone or with others.
    pub fn names(&self, period: &str) -> bool {
        self.period.as_deref().is_some_and(|name| parts(name).any(|part| part == period))
    }

    /// The period under which it is reported, where it holds in a stage; None for all of that stage's. That is its own,
    /// except that a morning or evening stage keeps the limits that name it, and the day's.
    pub fn reported_under<'a>(&'a self, stage_period: Option<&'a str>) -> Option<&'a str> {
        match stage_period {
            Some(short @ (MORNING | EVENING)) if self.names(short) || self.names(DAY) => Some(short),
            _ => self.period.as_deref(),
        }
    }

    /// Whether a limit that holds in a stage counts in one of that stage's periods; with None, in any.
    pub fn counts_in(&self, stage_period: Option<&str>, period: Option<&str>) -> bool {
        period.is_none() || self.reported_under(stage_period).is_none_or(|own| Some(own) == period)
    }

    /// Whether this limit judges the same figure as `other`, wherever that one holds.
    pub fn covers(&self, other: &Limit) -> bool {
        (self.metric, &self.sources, self.with_background) == (other.metric, &other.sources, other.with_background)
            && (self.receivers.is_none() || self.receivers == other.receivers)
    }
}

/// The limit whose contour a map shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapLimit {
    pub db: f64,
    pub is_agreed: bool,
    /// Whether receivers are judged by their total, which a map does not show.
    pub is_on_the_total: bool,
}

impl MapLimit {
    pub fn title(self) -> Phrase {
        say!("limit-at", kind = limit_name([self.is_agreed]), db = figure(self.db, 2))
    }

    /// The title of the contour, which warns if receivers are judged by more than the map shows.
    pub fn caption(self) -> Phrase {
        if self.is_on_the_total { say!("contour-without-background", title = self.title()) } else { self.title() }
    }
}

/// The word for a group of limits, by whether they are all agreed, all set by standards, or some of each.
pub fn limit_name(are_agreed: impl IntoIterator<Item = bool>) -> Phrase {
    match are_agreed.into_iter().fold((false, false), |(agreed, set), is| (agreed || is, set || !is)) {
        (true, false) => say!("limit-agreed"),
        (true, true) => say!("limit-either"),
        (false, _) => say!("limit-set"),
    }
}
