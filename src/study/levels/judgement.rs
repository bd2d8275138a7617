//! How a level is held to its limits, and how it is then shown.
//!
//! Files have hundredths of a decibel. Every verdict and every coarser figure starts from those hundredths, so no two
//! outputs can round one level differently.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use crate::acoustics::level::{Energy, Level};
use crate::language::{fixed, rounded};
use crate::model::items::Id;
use crate::model::receivers::{Background, Limit};

/// The limits on one metric at one receiver, with the existing level there.
#[derive(Clone, Debug, Default)]
pub struct Judge {
    /// The period that is judged; None if the stage has none.
    pub period: Option<String>,
    pub background: Background,
    pub limits: Vec<Limit>,
    /// The sources whose level is judged; None for all. Only the limits on just these sources count.
    pub sources: Option<Vec<Id>>,
}

/// A level beside the limit that leaves it the least margin.
#[derive(Clone, Copy, Debug)]
pub struct Judgement {
    pub limit_db: f64,
    /// The level or the total, rounded as the limit asks.
    pub judged_db: f64,
    /// The highest level of the works that meets the limit; minus infinity if the existing level alone does not.
    pub ceiling_db: f64,
    pub is_of_the_total: bool,
    pub is_of_some_sources: bool,
    pub is_rounded: bool,
    pub is_agreed: bool,
}

/// The number of decimals with which people are shown the figures of one reading.
#[derive(Clone, Copy, Debug)]
pub struct Precision(pub usize);

impl Judge {
    /// A level's judgement by the limit that leaves it the least margin; None if no limit judges it.
    pub fn of(&self, level: Level) -> Option<Judgement> {
        Judgement::tightest(self.all(level))
    }

    /// The highest level of the works that meets every limit.
    pub fn ceiling_db(&self) -> Option<f64> {
        self.all(Level(0.0)).map(|judgement| judgement.ceiling_db).reduce(f64::min)
    }

    /// The judge for one of the periods in which the stage counts.
    pub fn during(&self, period: Option<&str>) -> Self {
        let mut judge = self.clone();
        judge.limits.retain(|limit| limit.counts_in(self.period.as_deref(), period));
        judge.period = period.map(String::from).or(judge.period);
        judge
    }

    /// A judge for each set of sources that some limits judge alone.
    pub fn of_some_sources(&self) -> Vec<Self> {
        let sets = BTreeSet::from_iter(self.limits.iter().filter_map(|limit| limit.sources.as_ref()));
        sets.into_iter().map(|sources| Self { sources: Some(sources.clone()), ..self.clone() }).collect()
    }

    /// The existing level that a limit adds; None if it judges the works alone, or there is none to add.
    pub fn existing_db(&self, limit: &Limit) -> Option<f64> {
        self.background.during(self.period_of(limit)).filter(|_| limit.with_background)
    }

    fn period_of<'a>(&'a self, limit: &'a Limit) -> Option<&'a str> {
        limit.reported_under(self.period.as_deref()).or(self.period.as_deref())
    }

    /// The period of the limit that leaves a level the least margin; None if no limit judges it, or that has no period.
    pub fn governing_period(&self, level: Level) -> Option<&str> {
        let judged = self.own_limits().zip(self.all(level));
        self.period_of(judged.min_by(|a, b| a.1.by_margin(&b.1))?.0)
    }

    fn own_limits(&self) -> impl Iterator<Item = &Limit> {
        self.limits.iter().filter(|limit| limit.sources == self.sources)
    }

    fn all(&self, level: Level) -> impl Iterator<Item = Judgement> {
        self.own_limits().map(move |limit| {
            let existing = self.existing_db(limit);
            let precision = Precision(if limit.is_rounded { 0 } else { 2 });
            let highest = if limit.is_rounded { limit.level_db.floor() + 0.49 } else { limit.level_db };
            let room =
                |existing: f64| Energy((Level(highest).energy().0 - Level(existing).energy().0).max(0.0)).level().0;
            Judgement {
                limit_db: limit.level_db,
                judged_db: precision.round(existing.map_or(level.0, |existing| total(level.0, existing))),
                ceiling_db: existing.map_or(highest, room),
                is_of_the_total: existing.is_some(),
                is_of_some_sources: limit.sources.is_some(),
                is_rounded: limit.is_rounded,
                is_agreed: limit.standard.is_none(),
            }
        })
    }
}

/// The energy sum of the works' level and the existing level, dB.
pub fn total(level_db: f64, existing_db: f64) -> f64 {
    [level_db, existing_db].into_iter().map(|db| Level(db).energy()).sum::<Energy>().level().0
}

impl Judgement {
    /// The judgement with the least margin.
    pub fn tightest(all: impl Iterator<Item = Self>) -> Option<Self> {
        all.min_by(Self::by_margin)
    }

    pub fn by_margin(&self, other: &Self) -> Ordering {
        self.margin_db().total_cmp(&other.margin_db()).then(self.ceiling_db.total_cmp(&other.ceiling_db))
    }

    /// The judged figure as people are shown it.
    pub fn shown(self) -> String {
        Precision::of(Some(self)).text(self.judged_db)
    }

    /// The margin as people are shown it.
    pub fn shown_margin(self) -> String {
        Precision::of(Some(self)).text(self.shown_margin_db())
    }

    pub fn margin_db(self) -> f64 {
        rounded(self.limit_db - self.judged_db, 2)
    }

    pub fn exceeds(self) -> bool {
        self.margin_db() < 0.0
    }

    /// The margin that people are shown: the limit less the judged level as rounded for display.
    pub fn shown_margin_db(self) -> f64 {
        rounded(self.limit_db - Precision::of(Some(self)).round(self.judged_db), 2)
    }
}

impl Precision {
    /// The precision for a judgement: tenths, but whole decibels where the limit judges those, and hundredths where tenths
    /// would contradict the verdict.
    pub fn of(judgement: Option<Judgement>) -> Self {
        match judgement {
            Some(judgement) if judgement.is_rounded => Self(0),
            Some(judgement) if (Self(1).round(judgement.judged_db) > judgement.limit_db) != judgement.exceeds() => {
                Self(2)
            }
            _ => Self(1),
        }
    }

    /// Rounds a level to hundredths, and then half up to this precision.
    pub fn round(self, db: f64) -> f64 {
        let step = 10f64.powi(2 - self.0 as i32);
        ((db * 100.0).round() / step + 0.5).floor() * step / 100.0
    }

    pub fn text(self, db: f64) -> String {
        fixed(self.round(db), self.0)
    }

    /// The difference of two figures as they are shown, so that a reader's subtraction agrees.
    pub fn difference(self, first_db: f64, second_db: f64) -> f64 {
        rounded(self.round(first_db) - self.round(second_db), self.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::metric::Metric;

    fn judge(level_db: f64, existing: Option<f64>, is_rounded: bool) -> Judge {
        let with_background = existing.is_some();
        let limit = Limit {
            metric: Metric::Laeq,
            level_db,
            receivers: None,
            sources: None,
            period: None,
            hours: None,
            with_background,
            is_rounded,
            standard: None,
        };
        Judge {
            background: Background(Vec::from_iter(existing.map(|db| (None, db)))),
            limits: vec![limit],
            ..Judge::default()
        }
    }

    #[test]
    fn halves_go_up_and_an_excess_always_shows() {
        let shown = |level: f64, is_rounded: bool| {
            let judgement = judge(55.0, None, is_rounded).of(Level(level)).unwrap();
            (Precision::of(Some(judgement)).text(level), judgement.exceeds())
        };
        assert_eq!(shown(54.35, false), ("54.4".into(), false));
        assert_eq!(shown(55.004, false), ("55.0".into(), false));
        assert_eq!(shown(55.04, false), ("55.04".into(), true));
        assert_eq!(shown(55.49, true), ("55".into(), false));
        assert_eq!(shown(55.5, true), ("56".into(), true));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_ceiling_parts_what_meets_from_what_exceeds(limit in 400..700, below in 1.0..30.0, counts: bool, is_rounded: bool) {
            let limit = f64::from(limit) / 10.0;
            let judge = judge(limit, counts.then_some(limit - below), is_rounded);
            let ceiling = judge.ceiling_db().unwrap();
            prop_assert!(!judge.of(Level(ceiling)).unwrap().exceeds());
            prop_assert!(judge.of(Level(ceiling + 0.1)).unwrap().exceeds());
        }
    }
}
