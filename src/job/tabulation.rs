//! All that a run finds at the receivers. It needs no map, so it is computed beside the rasters.

use super::Job;
use super::options::Output;
use crate::acoustics::octaves::Octaves;
use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::stage::Stage;
use crate::study::answers::assessment::{self, Entry};
use crate::study::answers::bands;
use crate::study::answers::plan::{Plan, SetUp, plan};
use crate::study::levels::reading::Reading;
use crate::study::levels::receiver_levels::ReceiverLevels;

/// What is drawn from the readings. It is all empty unless the run writes tables or a report.
#[derive(Default)]
pub(super) struct Tabulation<'a> {
    /// The readings without the measures, which the sheets need too.
    pub bare_readings: Vec<Reading>,
    pub entries: Vec<Entry<'a>>,
    pub spectra: Vec<(&'a Reading, Octaves)>,
    pub plan: Plan,
    /// The warnings that only the levels show.
    pub warnings: Vec<Phrase>,
}

/// Reads the receivers of some stages into `readings`, and draws the tables from those.
pub(super) fn compute<'a>(
    job: &Job,
    study: &'a Study,
    stages: &[&Stage],
    readings: &'a std::sync::OnceLock<Vec<Reading>>,
) -> Tabulation<'a> {
    let has_tables = job.options.wants(Output::Receivers) || job.options.wants(Output::Report);
    let needs_bare = has_tables || job.options.wants(Output::Maps);
    let bare = Vec::from_iter(stages.iter().filter_map(|stage| study.bare(stage)).filter(|_| needs_bare));
    let mut receiver_levels = ReceiverLevels { transfers: job.transfers() };
    let [with_measures, bare_readings] = job.phase("receivers", stages.len() + bare.len(), || {
        [stages, &bare].map(|stages| read(job, &mut receiver_levels, stages))
    });
    let readings = readings.get_or_init(|| with_measures);
    let mut found = Tabulation { bare_readings, ..Tabulation::default() };
    if has_tables {
        let alone = study.measures.iter().map(|measure| measure.alone.len()).sum();
        found.entries = job.phase("measures", alone, || {
            assessment::entries(study, &mut receiver_levels, readings, &found.bare_readings, job.progress)
        });
        found.spectra = job.phase("octaves", 0, || bands::spectra(study, readings));
        match job.phase("plan", 0, || plan(study, &mut receiver_levels, SetUp::AsScheduled, study.confidence)) {
            Ok(plan) => found.plan = plan,
            Err(cause) => found.warnings.push(say!("plan-left-out", cause)),
        }
        found.warnings.extend(assessment::warning(&found.entries));
    }
    receiver_levels.transfers.save();
    found
}

fn read(job: &Job, receiver_levels: &mut ReceiverLevels, stages: &[&Stage]) -> Vec<Reading> {
    let mut readings = Vec::new();
    for stage in stages {
        readings.extend(receiver_levels.read_stage(&job.inputs.study, stage));
        job.progress.advance(1);
    }
    readings
}
