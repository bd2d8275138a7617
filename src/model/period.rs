//! Times of day: the periods that stages work in and limits hold in, and their hours.

use std::fmt;

use crate::language::{Phrase, period_name, say};

pub const MORNING: &str = "morning";
pub const DAY: &str = "day";
pub const EVENING: &str = "evening";
pub const NIGHT: &str = "night";
/// The period of a stage that goes on by day and by night, in which every limit holds.
pub const ROUND_THE_CLOCK: &str = "day and night";

/// In hours.
pub const MINUTE: f64 = 1.0 / 60.0;

/// Spans of the clock, each from one hour to a later one, both between 0 and 24.
#[derive(Clone, Debug, PartialEq)]
pub struct Hours(Vec<(f64, f64)>);

impl Hours {
    /// Each span runs forwards from its first hour to its second, past midnight if it must. None if there is none.
    pub fn new(spans: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let parts = |(from, to): (f64, f64)| if from < to { vec![(from, to)] } else { vec![(from, 24.0), (0.0, to)] };
        let mut spans = Vec::from_iter(spans.into_iter().flat_map(|(from, to)| parts((from % 24.0, to % 24.0))));
        spans.retain(|(from, to)| from < to);
        (!spans.is_empty()).then_some(Self(spans))
    }

    /// The hours of a period that gives none. Day and night are those of the environmental standards. Each prefecture sets
    /// its own morning and evening, and these are Hokkaido's.
    pub fn usual(period: &str) -> Option<Self> {
        Self::new(match period {
            MORNING => Some((6.0, 8.0)),
            DAY => Some((6.0, 22.0)),
            EVENING => Some((19.0, 22.0)),
            NIGHT => Some((22.0, 6.0)),
            _ => None,
        })
    }

    /// The usual hours of some periods together.
    pub fn of_periods<'a>(periods: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        Self::new(periods.into_iter().filter_map(Self::usual).flat_map(|hours| hours.0))
    }

    /// These hours, and the minute that starts at `hour`.
    pub fn with_minute(mut self, hour: f64) -> Self {
        if !self.hold(hour) {
            self.0.push((hour % 24.0, hour % 24.0 + MINUTE));
        }
        self
    }

    /// What is left of these hours outside the others.
    pub fn without(mut self, other: &Self) -> Self {
        for &(start, end) in &other.0 {
            let parts = self.0.iter().flat_map(|&(from, to)| [(from, to.min(start)), (from.max(end), to)]);
            self.0 = parts.filter(|(from, to)| from < to).collect();
        }
        self
    }

    pub fn overlap(&self, other: &Self) -> bool {
        self.0.iter().any(|a| other.0.iter().any(|b| a.0 < b.1 && b.0 < a.1))
    }

    /// Whether any of them lie in the usual hours of a period.
    pub fn touch(&self, period: &str) -> bool {
        Self::usual(period).is_some_and(|usual| self.overlap(&usual))
    }

    pub fn hold(&self, hour: f64) -> bool {
        self.0.iter().any(|&(from, to)| (from..to).contains(&(hour % 24.0)))
    }

    pub fn length(&self) -> f64 {
        self.0.iter().map(|(from, to)| to - from).sum()
    }
}

impl fmt::Display for Hours {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let clock = |hour: f64| {
            let minutes = (hour * 60.0).round() as u32;
            format!("{}:{:02}", minutes / 60, minutes % 60)
        };
        let spans = Vec::from_iter(self.0.iter().map(|&(from, to)| format!("{}–{}", clock(from), clock(to))));
        f.write_str(&spans.join(", ").replace("24:00, 0:00–", ""))
    }
}

/// The periods that a name such as "morning and evening" stands for.
pub fn parts(name: &str) -> impl Iterator<Item = &str> {
    name.split(" and ")
}

/// A period's name, with its hours if they are given.
pub fn title(period: Option<&str>, hours: Option<&Hours>) -> Phrase {
    let text = period_name(period);
    hours.map_or(text.clone(), |hours| say!("remarked", text, remark = hours.to_string()))
}

/// A period's sort key: no period, then the morning, the day, the evening, any others by name, and the night.
pub fn rank(period: Option<&str>) -> (u8, Option<&str>) {
    let position = match period {
        None => 0,
        Some(MORNING) => 1,
        Some(DAY) => 2,
        Some(EVENING) => 3,
        Some(NIGHT) => 5,
        Some(_) => 4,
    };
    (position, period)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hours_run_past_midnight_and_those_that_only_meet_do_not_overlap() {
        let late = Hours::new([(20.0, 5.0)]).unwrap();
        assert_eq!((late.length(), late.hold(2.0), late.hold(5.0)), (9.0, true, false));
        assert_eq!([MORNING, DAY, EVENING, NIGHT].map(|period| late.touch(period)), [false, true, true, true]);
        assert_eq!(late.to_string(), "20:00–5:00");
        assert_eq!(late.without(&Hours::new([(21.5, 4.0)]).unwrap()).to_string(), "20:00–21:30, 4:00–5:00");
        assert!(!Hours::usual(EVENING).unwrap().touch(NIGHT));
    }
}
