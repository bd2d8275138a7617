//! The cases of a search: the stages that can govern it.

use std::collections::{BTreeMap, HashSet};

use crate::acoustics::level::Level;
use crate::digest::Digest;
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::emission::{Emission, emissions, metrics};

/// A stage, with its emissions of the metrics that have limits.
pub struct Case<'a> {
    pub stage: &'a Stage,
    pub emissions: Vec<Emission>,
    /// The receiver and metric of each exceedance that the search need not cure.
    pub excused: HashSet<(Id, Metric)>,
    /// A fingerprint of the stage's site, receivers and limits.
    setting: Digest,
    /// The level at 1 m of all that takes each route.
    levels: BTreeMap<Channel, Level>,
}

/// A metric, an event, the fingerprint of a route and, if any limit judges some sources alone, a source.
type Channel = (Metric, usize, u128, Option<(Id, Id)>);

impl<'a> Case<'a> {
    /// The case of a stage for the metrics that are meant; None if no limit judges any of those.
    pub fn of(study: &Study, stage: &'a Stage, is_meant: fn(Metric) -> bool) -> Option<Self> {
        let mut emissions = emissions(study, stage);
        let mut judged = metrics(&emissions);
        judged.retain(|&metric| is_meant(metric) && stage.limits_on(metric).next().is_some());
        emissions.retain(|emission| judged.contains(&emission.metric));

        let keeps_sources_apart = stage.limits.iter().any(|limit| limit.sources.is_some());
        let sources = stage.sources();
        let with_its_table =
            |id: &Id| sources.iter().find(|source| source.id == id).map(|source| (id.clone(), source.table.clone()));
        let mut levels = BTreeMap::new();
        for emission in &emissions {
            let Emission { metric, event, route, source, .. } = emission;
            let source = with_its_table(source).filter(|_| keeps_sources_apart);
            let both =
                |level: Level| metric.combine([level, emission.level()].into_iter().map(|level| (0, level.energy())));
            let channel = (*metric, *event, route.reflections.digest.short(), source);
            levels.entry(channel).and_modify(|level| *level = both(*level)).or_insert(emission.level());
        }
        let judges =
            [stage.limits.digest(), stage.receivers.digest(), stage.boundaries.digest(), stage.facades.digest()];
        let setting = Digest::of(&(judges, &stage.period, &stage.hours, study.landscape.site_digest(stage)));
        (!emissions.is_empty()).then(|| Self { stage, emissions, excused: HashSet::new(), setting, levels })
    }

    /// Whether every design that suits this case suits the other too: all else is the same, and the other is no louder by
    /// any route.
    fn covers(&self, other: &Self) -> bool {
        let is_as_loud =
            |(channel, level): (&Channel, &Level)| self.levels.get(channel).is_some_and(|ours| ours.0 >= level.0);
        self.setting == other.setting && self.excused.is_subset(&other.excused) && other.levels.iter().all(is_as_loud)
    }
}

/// The cases that no other covers. Of equal ones, the first stays.
pub fn governing<'a>(cases: impl IntoIterator<Item = Case<'a>>) -> Vec<Case<'a>> {
    let mut kept = Vec::<Case>::new();
    for case in cases {
        if !kept.iter().any(|other| other.covers(&case)) {
            kept.retain(|other| !case.covers(other));
            kept.push(case);
        }
    }
    kept
}
