//! The warning that side paths are left out where they would matter.

use crate::language::{Phrase, Sayable, figure, say};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::progress::Progress;
use crate::site::Site;
use crate::study::emission::{Emission, emissions};
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::{Receiver, named_receivers};
use crate::study::levels::scene::Scene;

/// The rise in level beyond which side paths get the warning, dB.
const MATTERS_DB: f64 = 1.0;
const MOST_NAMED: usize = 5;

/// One receiver's greatest rise.
struct Rise {
    receiver: Id,
    db: f64,
    metric: Metric,
    stage: Id,
}

/// The warning about side paths for the named receivers of all stages.
pub fn at_receivers(study: &Study, progress: &dyn Progress) -> Option<Phrase> {
    let stages = study.stages.iter().filter(|stage| !stage.receivers.is_empty() && has_screens(stage));
    let count = stages.clone().count();
    let with_emissions = |(number, stage)| {
        if number == 0 {
            progress.begin("side_paths", count as u64);
        }
        progress.advance(1);
        (stage, emissions(study, stage))
    };
    warning(study, stages.enumerate().map(with_emissions), |_, stage, _| named_receivers(stage))
}

/// A warning if side paths are left out and would raise a level, for some emissions of some stages at the `receivers`.
pub fn warning<'a>(
    study: &Study,
    stages: impl Iterator<Item = (&'a Stage, Vec<Emission>)>,
    receivers: fn(&Study, &Stage, &Site) -> Vec<Receiver>,
) -> Option<Phrase> {
    if study.landscape.propagation.side_paths {
        return None;
    }
    let with = study.landscape.with_side_paths();
    let mut receiver_levels = ReceiverLevels::default();
    let mut rises = Vec::new();
    for (stage, mut emissions) in stages.filter(|(stage, _)| has_screens(stage)) {
        emissions.retain(|emission| emission.route.transfer().model.iso.is_none());
        let scenes = [&study.landscape, &with].map(|landscape| Scene::in_landscape(landscape, stage));
        let receivers = receivers(study, stage, &scenes[0].site);
        let [over, round] = scenes.map(|scene| receiver_levels.read(stage, &scene, &emissions, &receivers));
        for (over, round) in
            over.into_iter().zip(round).filter(|(over, round)| round.level.0 > over.level.0 + MATTERS_DB)
        {
            let db = round.level.0 - over.level.0;
            rises.push(Rise { receiver: over.receiver, db, metric: over.metric, stage: over.stage });
        }
    }
    // Rounded, so that the first of the metrics and stages that rise alike is named.
    rises.sort_by_key(|rise| std::cmp::Reverse((rise.db * 100.0).round() as i64));
    let mut named = std::collections::HashSet::new();
    rises.retain(|rise| named.insert(rise.receiver.clone()));
    (!rises.is_empty()).then(|| phrased(&rises, study.stages.len() > 1))
}

fn has_screens(stage: &Stage) -> bool {
    !(stage.barriers.is_empty() && stage.buildings.is_empty() && stage.enclosures.is_empty())
}

fn phrased(rises: &[Rise], has_stages: bool) -> Phrase {
    let rise = |Rise { receiver, db, metric, stage }: &Rise| {
        let what = say!("metric-name", name = metric.name(), title = metric.title());
        let what = Phrase::from_iter([what].into_iter().chain(has_stages.then(|| stage.to_phrase())));
        say!("rise-at", db = figure(*db, 1), receiver, what)
    };
    let more = rises.len().saturating_sub(MOST_NAMED);
    let more = (more > 0).then(|| say!("rises-more", more, matters_db = MATTERS_DB));
    say!("side-paths-matter", rises = Phrase::from_iter(rises.iter().take(MOST_NAMED).map(rise).chain(more)))
}
