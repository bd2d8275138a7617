//! The lowest barrier that keeps works noise within its limits.

use std::collections::HashSet;

use super::explain::of_reading;
use crate::digest::Digest;
use crate::error::{Error, Result, nearest};
use crate::language::{Phrase, phrase};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::stage::Stage;
use crate::site::structures::Top;
use crate::study::cautions::side_paths;
use crate::study::emission::{Emission, emissions, metrics};
use crate::study::levels::listeners::listeners;
use crate::study::levels::meter::{Meter, Reading, Scene};

/// Heights are tried in tenths of a metre up to this.
pub const TALLEST: f64 = 20.0;

pub enum Verdict {
    /// The lowest height that meets every limit, and a warning if side paths are left out and would matter then.
    Height(f64, Option<Phrase>),
    /// No height does; this is the worst reading with the tallest, and the way that most of its loudest source takes.
    NoneMeets(Reading, Phrase),
}

/// Tries every height from 0 upwards, in the stages in which the barrier stands. On soft ground a taller barrier can make
/// a distant level slightly higher, so no height is skipped.
pub fn lowest(study: &Study, meter: &mut Meter, stages: &[&Stage], barrier: &str) -> Result<Verdict> {
    let stands_in = |stage: &&&Stage| stage.barriers.iter().any(|item| *item.id == *barrier || *item.table == *barrier);
    let mut seen = HashSet::new();
    let mut cases: Vec<(&Stage, Vec<Emission>)> =
        stages.iter().filter(stands_in).map(|&stage| (stage, limited(study, stage))).collect();
    if cases.is_empty() {
        let ids: HashSet<&Id> = stages.iter().flat_map(|stage| stage.barriers.iter().map(|item| &item.table)).collect();
        return Err(Error::usage(
            format!("there is no barrier `{barrier}`"),
            nearest(barrier, ids.into_iter().map(|id| &**id)),
        ));
    }
    cases.retain(|(stage, emissions)| {
        let sources: Vec<_> = emissions
            .iter()
            .map(|e| (e.metric, e.level(), e.route.factors().map(|keyed| keyed.digest).collect::<Vec<_>>()))
            .collect();
        let judges =
            [stage.limits.digest(), stage.receivers.digest(), stage.boundaries.digest(), stage.facades.digest()];
        !emissions.is_empty() && seen.insert(Digest::of(&(sources, judges, &stage.period, stage.structures_digest())))
    });
    if cases.is_empty() {
        return Err(Error::usage(
            format!("no limit on laeq or la5 holds where `{barrier}` stands"),
            "add a [[limit]] for works noise",
        ));
    }

    let with = |stage: &Stage, height: f64| Stage {
        barriers: stage.barriers.with(barrier, |barrier| barrier.top = Top::Heights(vec![height])),
        ..stage.clone()
    };
    let worst = |meter: &mut Meter, case: usize, height: f64| {
        let stage = with(cases[case].0, height);
        let scene = Scene::of(study, &stage);
        let readings = meter.read(&stage, &scene, &cases[case].1, &listeners(study, &stage, &scene.site));
        readings
            .into_iter()
            .filter(Reading::exceeds)
            .min_by(|a, b| a.margin_db().partial_cmp(&b.margin_db()).expect("margins are finite"))
    };
    // A place that failed at one height mostly fails at the next, and is much quicker to try than all of them.
    let mut witness: Option<(usize, Reading)> = None;
    for height in (0..=(TALLEST * 10.0) as u32).map(|tenths| f64::from(tenths) / 10.0) {
        let still_fails = witness.as_ref().is_some_and(|&(case, ref reading)| {
            let emissions: Vec<&Emission> =
                cases[case].1.iter().filter(|emission| emission.metric == reading.metric).collect();
            let level = meter.levels(&Scene::of(study, &with(cases[case].0, height)), &emissions, &[reading.ear()])[0];
            reading.limit_db.is_some_and(|limit_db| level.0 > limit_db + 0.005)
        });
        if !still_fails {
            let failure = (0..cases.len()).find_map(|case| worst(meter, case, height).map(|reading| (case, reading)));
            if failure.is_none() {
                let built: Vec<Stage> = cases.iter().map(|case| with(case.0, height)).collect();
                let heard = built.iter().zip(&cases).map(|(stage, case)| (stage, case.1.clone()));
                return Ok(Verdict::Height(height, side_paths::doubt(study, heard, listeners)));
            }
            witness = failure;
        }
    }
    let failures = (0..cases.len()).filter_map(|case| worst(meter, case, TALLEST));
    let reading = failures.min_by(|a, b| a.margin_db().partial_cmp(&b.margin_db()).expect("margins are finite"));
    let Some(reading) = reading else { return Ok(Verdict::Height(TALLEST, None)) };
    let (stage, emissions) =
        cases.iter().find(|case| case.0.id == reading.stage).expect("a reading is of one of the cases");
    let (stage, source) = (with(stage, TALLEST), reading.contributions[0].0.clone());
    let explanation = of_reading(&stage, &study.landscape.site(&stage), emissions, reading);
    let Phrase { english, japanese } = explanation.paths(&source)[0].title();
    Ok(Verdict::NoneMeets(explanation.reading, phrase!("{source}: {english}", "{source}: {japanese}")))
}

/// The emissions of works noise whose metric has a limit in the stage.
fn limited(study: &Study, stage: &Stage) -> Vec<Emission> {
    let mut emissions = emissions(study, stage);
    let mut judged = metrics(&emissions);
    judged.retain(|&metric| metric.is_works_noise() && stage.limits_on(metric).next().is_some());
    emissions.retain(|emission| judged.contains(&emission.metric));
    emissions
}
