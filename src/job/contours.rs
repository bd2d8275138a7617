//! The GeoPackage, and contours in other formats.

use gdal::vector::OGRwkbGeometryType::wkbUnknown;
use rayon::prelude::*;

use super::maps::Map;
use super::{Findings, Job};
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::language::figure;
use crate::model::presentation::ContourFormat;
use crate::output::contour::{self, Band};
use crate::output::gis::geopackage::{self, BANDS, GeoPackage, LINES};
use crate::output::gis::vector::{Schema, VectorFile};
use crate::output::tables::Cell;

/// The schema of a DXF drawing. DXF has no attributes, so each level gets a layer.
const DRAWING: Schema = Schema { name: "entities", geometry: wkbUnknown, texts: &["Layer"], numbers: &[] };

pub(super) fn write(job: &Job, found: &Findings) -> Result<()> {
    let Findings { stages, maps, readings, .. } = found;
    let project = super::gis::project(job, found);
    let name = geopackage::NAME;
    let grid = job.inputs.study.grid;
    let of_maps: Vec<_> = maps.iter().map(|map| (map.stage_id(), map.digest, map.limit)).collect();
    let of_stages: Vec<_> = stages.iter().map(|stage| stage.digest()).collect();
    let digest =
        Digest::of(&(of_maps, of_stages, &job.inputs.presentation.levels, &found.scales, job.inputs.study.language));
    if !job.folder.is_current(name, digest) {
        let draft = job.folder.draft(name);
        let package = std::sync::Mutex::new(GeoPackage::create(&draft, job.folder.path(name), &job.inputs.crs.wkt)?);
        for maps in maps.chunks(job.maps_at_once()) {
            add_contours(job, &package, maps)?;
            job.progress.advance(maps.len() as u64);
        }
        let package = package.into_inner().expect("nothing panics under this lock");
        for reading in readings.iter() {
            package.add_receiver(&reading.stage, reading, reading)?;
        }
        for envelope in maps.iter().filter(|map| map.stage.is_none()) {
            for standing in found.standings(envelope) {
                package.add_receiver(envelope.stage_id(), &standing.loudest, &standing.worst)?;
            }
        }
        package.add_site(stages, grid)?;
        for (layer, qml) in project.default_styles() {
            package.add_style(layer, &qml)?;
        }
        package.finish()?;
        job.folder.adopt(name, digest, &draft)?;
    }
    let formats = &job.inputs.presentation.formats;
    let export = |map: &Map| formats.iter().try_for_each(|&format| export(job, map, format));
    maps.chunks(job.maps_at_once()).try_for_each(|maps| maps.par_iter().try_for_each(export))
}

/// Traces some maps in parallel and adds them in order. A lone map, which may be very large, is added band by band.
fn add_contours(job: &Job, package: &std::sync::Mutex<GeoPackage>, maps: &[Map]) -> Result<()> {
    let package = || package.lock().expect("nothing panics under this lock");
    let trace = |map: &Map| {
        let levels = map.levels(job)?;
        let grid = job.inputs.study.grid;
        let edges = contour::edges(&levels, &job.inputs.presentation.levels);
        let mut waiting = Vec::new();
        for band in contour::bands(&levels, grid, &edges) {
            if maps.len() == 1 { package().add_band(map.stage_id(), map.metric, band)? } else { waiting.push(band) }
        }
        Ok((waiting, map.limit.map(|limit| (limit.db, contour::line(&levels, grid, limit.db)))))
    };
    for (map, (bands, limit)) in maps.iter().zip(maps.par_iter().map(trace).collect::<Result<Vec<_>>>()?) {
        for band in bands {
            package().add_band(map.stage_id(), map.metric, band)?;
        }
        if let Some((limit_db, line)) = limit {
            package().add_limit(map.stage_id(), map.metric, limit_db, line)?;
        }
    }
    Ok(())
}

/// Writes one map's contour lines in another format; and its bands too, except in DXF.
fn export(job: &Job, map: &Map, format: ContourFormat) -> Result<()> {
    let (driver, extensions, options, schemas): (_, &[&str], &[&str], &[(&str, &Schema)]) = match format {
        ContourFormat::Dxf => ("DXF", &["dxf"], &[], &[("", &DRAWING)]),
        ContourFormat::Shapefile => (
            "ESRI Shapefile",
            &["shp", "shx", "dbf", "prj", "cpg"],
            &["ENCODING=UTF-8", "DBF_DATE_LAST_UPDATE=2000-01-01"],
            &[("", &LINES), ("_bands", &BANDS)],
        ),
        // GeoJSON can name a CRS only by its code, and without one it means degrees.
        ContourFormat::GeoJson if !job.inputs.crs.code.as_ref().is_some_and(|code| code.starts_with("EPSG:")) => {
            ("GeoJSON", &["geojson"], &["RFC7946=YES", "COORDINATE_PRECISION=10"], &[("", &LINES), ("_bands", &BANDS)])
        }
        ContourFormat::GeoJson => {
            ("GeoJSON", &["geojson"], &["COORDINATE_PRECISION=6"], &[("", &LINES), ("_bands", &BANDS)])
        }
    };
    let digest = Digest::of(&(map.digest, &job.inputs.presentation.levels));
    for &(suffix, schema) in schemas {
        let name = |extension: &str| format!("contours/{}{suffix}.{extension}", map.stem());
        if extensions.iter().all(|extension| job.folder.is_current(&name(extension), digest)) {
            continue;
        }
        let draft = job.folder.draft(&name(extensions[0]));
        let destination = job.folder.path(&name(extensions[0]));
        let file = VectorFile::create(driver, &draft, destination.clone(), &job.inputs.crs.wkt, &[schema], options)?;
        let levels = map.levels(job)?;
        for Band { min_db, max_db, area, line } in
            contour::bands(&levels, job.inputs.study.grid, &contour::edges(&levels, &job.inputs.presentation.levels))
        {
            let cells =
                [map.stage_id().into(), map.metric.name().into(), Cell::Number(min_db, 6), Cell::Number(max_db, 6)];
            match schema.name {
                "bands" if !area.0.is_empty() => file.add(0, Some(&area.into()), &cells)?,
                "lines" if !line.0.is_empty() => file.add(0, Some(&line.into()), &cells[..3])?,
                "entities" if !line.0.is_empty() => {
                    let layer = format!("{}_{}dB", map.metric.name(), figure(min_db, 2).replace('.', "_"));
                    file.add(0, Some(&line.into()), &[Cell::Text(layer)])?;
                }
                _ => {}
            }
        }
        file.finish()?;
        if format == ContourFormat::Dxf {
            finish_drawing(&draft).map_err(|cause| Error::writing(&destination, cause))?;
        }
        for extension in extensions {
            job.folder.adopt(&name(extension), digest, &draft.with_extension(extension))?;
        }
    }
    Ok(())
}

/// Checks that a DXF file is whole, and declares metres in it, where GDAL before 3.11 declares inches.
fn finish_drawing(draft: &std::path::Path) -> std::io::Result<()> {
    let text = std::fs::read_to_string(draft)?;
    // The drawing's last lines are copied in without any check, so a full disk shows only here.
    if !text.trim_end().ends_with("EOF") {
        return Err(std::io::Error::other("the drawing is cut short"));
    }
    let mut lines: Vec<&str> = text.lines().collect();
    for (variable, value) in [("$INSUNITS", "     6"), ("$MEASUREMENT", "     1")] {
        let at = lines.iter().position(|line| line.trim() == variable);
        if let Some(line) = at.and_then(|at| lines.get_mut(at + 2)) {
            *line = value;
        }
    }
    std::fs::write(draft, lines.join("\n") + "\n")
}
