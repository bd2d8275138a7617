//! Where levels are reported, and the limits that they are held to.

use geo::{LineString, MultiLineString};

use super::items::{Id, Item};
use super::metric::Metric;
use crate::language::{Phrase, figure, say};
use crate::site::Spot;
use crate::site::structures::Building;

#[derive(Clone, Debug)]
pub struct NamedReceiver {
    pub spot: Spot,
    pub label: Option<String>,
    pub background: Background,
}

/// The existing `laeq` by period, dB. None stands for all periods.
#[derive(Clone, Debug, Default)]
pub struct Background(pub Vec<(Option<String>, f64)>);

impl Background {
    /// For works in no one period it is the highest, which gives the highest total.
    pub fn during(&self, period: Option<&str>) -> Option<f64> {
        let given = |period: Option<&str>| self.0.iter().find(|(own, _)| own.as_deref() == period).map(|&(_, db)| db);
        match period {
            None | Some(ROUND_THE_CLOCK) => self.0.iter().map(|&(_, db)| db).reduce(f64::max),
            Some(_) => given(period).or(given(None)),
        }
    }
}

/// An upright sheet of levels along a line, from the ground up to `height` above it.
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
    /// Along the wall, and out from it.
    pub spacing: f64,
    pub offset: f64,
}

impl Facade {
    pub fn names(&self, building: &Item<Building>) -> bool {
        self.buildings.as_ref().is_none_or(|ids| ids.contains(&building.id) || ids.contains(&building.table))
    }
}

#[derive(Clone, Debug)]
pub struct Limit {
    pub metric: Metric,
    pub level_db: f64,
    /// Ids of receivers or of their tables; None for all.
    pub receivers: Option<Vec<Id>>,
    /// None for all.
    pub period: Option<String>,
    /// Whether it judges the total with the existing level, and whether whole decibels.
    pub with_background: bool,
    pub is_rounded: bool,
    /// The name of the law or standard; None for a limit that the project has agreed.
    pub standard: Option<Phrase>,
}

/// The period of a stage that goes on by day and by night, in which every limit holds.
pub const ROUND_THE_CLOCK: &str = "day and night";

impl Item<Limit> {
    /// Its standard's name, or else its id. One that we numbered has no name of its own.
    pub fn title(&self) -> Phrase {
        let number = self.id.strip_prefix("limit-").and_then(|number| number.parse::<u32>().ok());
        let own = number.map_or((*self.id).into(), |number| say!("limit-number", number));
        self.standard.clone().unwrap_or(own)
    }
}

impl Limit {
    pub fn on_a_map(&self) -> MapLimit {
        MapLimit { db: self.level_db, is_agreed: self.standard.is_none(), is_on_the_total: self.with_background }
    }

    pub fn holds_in(&self, period: Option<&str>) -> bool {
        self.period.is_none() || self.period.as_deref() == period || period == Some(ROUND_THE_CLOCK)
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
}

/// What to call some limits, of which each is agreed or else a standard's.
pub fn limit_name(are_agreed: impl IntoIterator<Item = bool>) -> Phrase {
    match are_agreed.into_iter().fold((false, false), |(agreed, set), is| (agreed || is, set || !is)) {
        (true, false) => say!("limit-agreed"),
        (true, true) => say!("limit-either"),
        (false, _) => say!("limit-set"),
    }
}
