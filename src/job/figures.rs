//! Which sheets are drawn, and which of them the chapter shows.

use super::maps::{Map, file_name};
use super::options::Output;
use super::{Findings, Job};
use crate::language::Phrase;
use crate::output::folder::PRIVATE;
use crate::output::sheet::Subject;
use crate::study::answers::verdict;

/// With more stages than this, only the envelope and the governing stages are drawn.
const FEW_STAGES: usize = 3;
/// The most maps that the chapter shows, each with its other sheets.
const MOST_FIGURES: usize = 16;

/// One sheet to draw: a map, and what is shown of it.
#[derive(Clone, Copy)]
pub struct Figure<'a> {
    pub map: &'a Map<'a>,
    /// The same map without the measures, if the sheet needs that.
    pub bare: Option<&'a Map<'a>>,
    pub subject: Subject<'a>,
}

impl<'a> Figure<'a> {
    /// The map whose site and receivers the sheet shows.
    pub(super) fn shown(&self) -> &'a Map<'a> {
        self.bare.filter(|_| matches!(self.subject, Subject::Without)).unwrap_or(self.map)
    }

    /// The names of the sheet's PDF and PNG. Sheets that only the chapter needs go into the private folder.
    pub(super) fn files(&self, job: &Job) -> [String; 2] {
        let suffix = match self.subject {
            Subject::Levels => String::new(),
            Subject::Without => "_without".into(),
            Subject::Reduction => "_reduction".into(),
            Subject::Section(section) => format!("_section_{}", file_name(&section.id)),
        };
        let folder = if job.options.wants(Output::Maps) { "maps".into() } else { format!("{PRIVATE}/maps") };
        ["pdf", "png"].map(|extension| format!("{folder}/{}{suffix}.{extension}", self.map.stem()))
    }

    pub fn caption(&self, has_measures: bool) -> Phrase {
        [Some(self.map.metric.title()), Some(self.map.title()), self.subject.title(has_measures)]
            .into_iter()
            .flatten()
            .collect()
    }
}

pub(super) fn all<'a>(job: &Job, found: &'a Findings) -> Vec<Figure<'a>> {
    let figures = figures(job, found);
    let are_asked_for = job.inputs.presentation.stages.is_some() || found.stages.len() <= FEW_STAGES;
    let in_full = |map: &Map| are_asked_for || figures.iter().any(|figure| std::ptr::eq(*figure, map));
    chosen(job, found).into_iter().flat_map(|map| of_map(found, map, in_full(map))).collect()
}

pub(super) fn of_the_chapter<'a>(job: &Job, found: &'a Findings) -> Vec<Figure<'a>> {
    figures(job, found).into_iter().flat_map(|map| of_map(found, map, true)).collect()
}

/// The sheets of one map: its levels; and, if `in_full`, also the levels without the measures, the reduction, and the
/// sections.
fn of_map<'a>(found: &'a Findings, map: &'a Map<'a>, in_full: bool) -> Vec<Figure<'a>> {
    let bare = map.bare(&found.bare_maps).filter(|bare| in_full && bare.digest != map.digest);
    let sections = map.stage.iter().filter(|_| in_full).flat_map(|stage| stage.sections.iter()).map(Subject::Section);
    let subjects = [bare.map(|_| Subject::Without), Some(Subject::Levels), bare.map(|_| Subject::Reduction)]
        .into_iter()
        .flatten()
        .chain(sections);
    subjects
        .map(|subject| Figure {
            map,
            bare: bare.filter(|_| matches!(subject, Subject::Without | Subject::Reduction)),
            subject,
        })
        .collect()
}

/// The maps that the chapter shows: the governing stages' maps that have a limit; or, failing those, any.
fn figures<'a>(job: &Job, found: &'a Findings) -> Vec<&'a Map<'a>> {
    let mut maps = chosen(job, found);
    let rank = |map: &Map| map.stage.map(|stage| stage.limits_on(map.metric).next().is_some());
    let best = maps.iter().map(|map| rank(map)).max();
    maps.retain(|map| Some(rank(map)) == best);
    if job.inputs.presentation.stages.is_none() && maps.iter().any(|map| governs(found, map)) {
        maps.retain(|map| governs(found, map));
    }
    maps.truncate(MOST_FIGURES);
    maps.sort_by_key(|map| (map.metric, job.inputs.study.number_of(map.stage_id())));
    maps
}

/// The maps that get a sheet. The envelope of a period gets one if a limit judges it.
fn chosen<'a>(job: &Job, found: &'a Findings) -> Vec<&'a Map<'a>> {
    let is_drawn = |map: &&Map| match &job.inputs.presentation.stages {
        _ if map.period.is_some() => {
            found.stages_of(map).iter().any(|stage| stage.limits_on(map.metric).next().is_some())
        }
        _ if map.stage.is_none() => true,
        Some(stages) => stages.iter().any(|stage| stage == map.stage_id()),
        None => {
            found.stages.len() <= FEW_STAGES
                || job.options.stages.iter().any(|stage| stage == map.stage_id())
                || governs(found, map)
        }
    };
    found.maps.iter().filter(is_drawn).collect()
}

/// Whether a map's stage governs its metric: no other stage of its period with the same limit on its map has a smaller margin.
fn governs(found: &Findings, map: &Map) -> bool {
    // Without a limit, the period makes no difference.
    let period = |map: &Map| {
        map.stage.map(|stage| stage.period.clone().filter(|_| stage.limits_on(map.metric).next().is_some()))
    };
    let rivals = found
        .maps
        .iter()
        .filter(|other| (other.metric, other.limit) == (map.metric, map.limit) && period(other) == period(map));
    let rivals: Vec<&str> = rivals.map(Map::stage_id).collect();
    let readings =
        found.readings.iter().filter(|reading| reading.metric == map.metric && rivals.contains(&&*reading.stage));
    verdict::governing(readings).is_some_and(|reading| *reading.stage == *map.stage_id())
}
