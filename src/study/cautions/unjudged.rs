//! Warnings about what a study leaves unjudged, so that silence is not taken for a pass.

use std::collections::{BTreeSet, HashSet};

use crate::language::{Phrase, phrase, some_of};
use crate::model::Study;
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::study::levels::listeners::is_on_the_grid;

/// `given` holds the metrics of each stage.
pub fn unjudged(study: &Study, given: &[Vec<Metric>]) -> Vec<Phrase> {
    [idle_limits(study), missing_levels(study, given), missing_facades(study)].concat()
}

/// A warning that names `ids`, if there are any.
fn about(ids: BTreeSet<&Id>, say: impl Fn(String) -> Phrase) -> Option<Phrase> {
    (!ids.is_empty()).then(|| say(some_of(&ids.into_iter().collect::<Vec<_>>())))
}

/// Limits that no stage is judged by, and stages that a limit may have been meant for.
fn idle_limits(study: &Study) -> Vec<Phrase> {
    let limits = || study.stages.iter().flat_map(|stage| stage.limits.iter().map(move |limit| (stage, limit)));
    let used: HashSet<&Id> =
        limits().filter(|(stage, l)| l.holds_in(stage.period.as_deref())).map(|(_, l)| &l.id).collect();
    let idle = about(limits().map(|(_, limit)| &limit.id).filter(|id| !used.contains(id)).collect(), |limits| {
        phrase!(
            "no stage has the period of the limits {limits}, so only a blasting plan uses them",
            "基準値 {limits} の時間区分に該当するステージがないため、発破計画でのみ使用します。",
        )
    });
    let unmatched = about(
        study.stages.iter().filter(|stage| stage.has_an_unknown_period()).map(|stage| &stage.id).collect(),
        |stages| {
            phrase!(
                "no limit names the period of the stages {stages}, so only the limits without a period judge them",
                "ステージ {stages} の時間区分を指定した基準値がないため、時間区分のない基準値だけで評価します。",
            )
        },
    );
    idle.into_iter().chain(unmatched).collect()
}

/// Stages without a sound, and limits on a metric that no stage has.
fn missing_levels(study: &Study, given: &[Vec<Metric>]) -> Vec<Phrase> {
    let silent = study.stages.iter().zip(given).filter(|(_, metrics)| metrics.is_empty());
    let silent = about(silent.map(|(stage, _)| &stage.id).collect(), |stages| {
        phrase!(
            "nothing makes a noise in the stages {stages}, so they have no levels",
            "ステージ {stages} には稼働する音源がないため、予測値はありません。",
        )
    });
    let limits = study.stages.iter().flat_map(|stage| stage.limits.iter());
    let vain = limits.filter(|limit| !given.iter().any(|metrics| metrics.contains(&limit.metric)));
    let vain = about(vain.map(|limit| &limit.id).collect(), |limits| {
        phrase!(
            "no source gives the metric of the limits {limits}, so they judge nothing; check `metric` and the sources' models",
            "基準値 {limits} の評価量を与える音源がないため、この基準値では評価していません。",
        )
    });
    silent.into_iter().chain(vain).collect()
}

/// Buildings that a façade table names beyond the grid, and tables that find no building on it.
fn missing_facades(study: &Study) -> Vec<Phrase> {
    let (mut missed, mut seen) = (BTreeSet::new(), HashSet::new());
    for stage in study.stages.iter().filter(|stage| seen.insert((stage.buildings.digest(), stage.facades.digest()))) {
        for facade in stage.facades.iter() {
            let named = stage.buildings.iter().filter(|building| facade.names(building));
            let (on, off): (Vec<_>, Vec<_>) = named.partition(|building| is_on_the_grid(study, building));
            match facade.buildings {
                Some(_) => missed.extend(off.into_iter().map(|building| &building.id)),
                None => missed.extend(on.is_empty().then_some(&facade.id)),
            }
        }
    }
    Vec::from_iter(about(missed, |ids| {
        phrase!(
            "there are no façade levels for {ids}, since only buildings on the grid get them; widen `extent` in [grid]",
            "{ids} は計算範囲内に建物がないため、壁面のレベルを求めていません。[grid] の extent を広げてください。",
        )
    }))
}
