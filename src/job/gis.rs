//! The QGIS project, the rasters' styles, and the terrain that the project shades.

use super::maps::Map;
use super::{Findings, Job};
use crate::digest::Digest;
use crate::error::Result;
use crate::output::gis::geotiff::{self, Caption};
use crate::output::gis::qgis::{self, Project, View};

pub(super) fn project<'a>(job: &Job<'a>, found: &'a Findings) -> Project<'a> {
    let view = |map: &'a Map| View {
        stage: map.stage,
        stages: found.stages_of(map),
        id: map.stage_id(),
        title: map.title().get(job.inputs.study.language),
        metric: map.metric,
        limit: map.limit,
        has_measures: map.bare(&found.bare_maps).is_some(),
        has_probabilities: map.probability_digest().is_some(),
        has_receivers: !found.readings.is_empty(),
    };
    Project::new(job.inputs, &found.stages, found.maps.iter().map(view).collect(), &found.scales)
}

pub(super) fn write(job: &Job, found: &Findings) -> Result<()> {
    let project = project(job, found);
    let landscape = &job.inputs.study.landscape;
    if project.has_terrain() {
        job.folder.produce(
            qgis::TERRAIN,
            Digest::of(&(job.basis, landscape.site_digest(found.stages[0]).terrain)),
            || {
                let dem = landscape.terrain(found.stages[0]).raster().expect("the project has terrain");
                let caption = Caption {
                    description: "The terrain as it was used, with the first stage's pads".into(),
                    unit: "m",
                    metadata: Vec::new(),
                };
                geotiff::encode(dem.elevations.clone(), dem.grid, &job.inputs.crs.wkt, &caption)
            },
        )?;
    }
    for (name, style) in project.raster_styles() {
        job.folder.keep(&name, style.as_bytes())?;
    }
    job.folder.keep(qgis::NAME, project.to_xml().as_bytes())
}
