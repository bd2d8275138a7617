//! The tables, the workbook and the report.

use super::maps::Map;
use super::{Findings, Job, scenario_digest};
use crate::digest::Digest;
use crate::error::Result;
use crate::output::report::viewer::{self, View};
use crate::output::report::{self, Report};
use crate::output::{tables, workbook};

pub(super) fn tables(job: &Job, found: &Findings) -> Result<()> {
    let mut all = tables::of_receivers(&found.readings);
    all.extend((!found.exposures.is_empty()).then(|| tables::of_exposures(&found.exposures)));
    let (mut contents, language) = (Vec::new(), job.inputs.study.language);
    for table in &all {
        let csv = table.to_csv();
        job.folder.keep(&table.file_name(), &csv)?;
        contents.push(Digest::of_bytes(&csv));
    }
    if found.plan.is_bounded() {
        let plan = tables::of_plan(&found.plan.schedules);
        contents.push(Digest::of_bytes(&plan.to_csv()));
        all.push(plan);
    }
    job.folder.produce("results.xlsx", Digest::of(&(contents, language)), || workbook::encode(&all, language))
}

pub(super) fn report<'a>(job: &Job, found: &Findings<'a>) -> Result<()> {
    let (inputs, maps) = (job.inputs, &found.maps);
    let names: Vec<_> = inputs.files.iter().map(|file| file.path.file_name()).collect();
    let stages: Vec<_> = found.stages.iter().map(|stage| &stage.id).collect();
    job.folder.produce(
        report::NAME,
        Digest::of(&(scenario_digest(inputs), job.basis, stages, &inputs.warnings, names)),
        || {
            let view = |map: &Map<'a>| View {
                stages: found.stages_of(map),
                title: map.title(inputs.study.language),
                metric: map.metric,
                limit_db: map.limit_db,
                readings: found.readings_of(map),
            };
            let views: Vec<View> = maps.iter().map(view).collect();
            let viewer =
                viewer::data(inputs, &views, &found.scales, job.maps_at_once(), &|number| maps[number].levels(job))?;
            let Findings { stages, readings, exposures, plan, .. } = found;
            Ok(Report { inputs, stages, readings, exposures, plan, is_exact: job.options.exact }
                .to_html(&viewer)
                .into_bytes())
        },
    )
}
