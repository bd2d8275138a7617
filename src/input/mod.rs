//! From the scenario's text and the user's files to the checked model.
//!
//! Reading has two steps. [`Draft::read`] reads everything but the terrain's elevations; [`Draft::finish`] settles the grid,
//! and reads the terrain only where paths can pass. For a preview, [`rereading`] keeps the terrain between edits.
//!
//! [`scenario`] builds the stages from the TOML text, with machines and limits from the [`catalogue`]. The files that
//! it names are read by [`layer`] (features), [`table`] (CSV and Excel) and [`terrain`] (elevations); [`measurements`]
//! reads measured levels. All rest on [`files`] for access, [`text`] for decoding and values, and [`crs`] for
//! positions.

pub mod catalogue;
pub mod crs;
pub mod files;
pub mod layer;
pub mod measurements;
pub mod rereading;
pub mod scenario;
pub mod table;
pub mod terrain;
pub mod text;

use std::path::Path;

use geo::{Coord, Rect};

use crate::error::{Place, Result, nearest};
use crate::language::say;
use crate::model::inputs::{CrsText, InputFile, Inputs};
use crate::model::landscape::Landscape;
use crate::model::stage::Stage;
use crate::model::{Measure, Study};
use crate::site::grid::{Grid, bounds, grown};
use crate::site::terrain::{COARSEST_UNDER_PADS, Terrain, holes};
use catalogue::Catalogue;
use crs::Crs;
use crs::placement;
use files::capacity;
use files::{Files, LocalFile};
use scenario::build::assembly::Stages;
use scenario::build::overrides::{self, Override};
use scenario::build::tables::Sources;
use scenario::build::{presentation, propagation};
use scenario::syntax::record::Record;
use scenario::vocabulary::{self, grid, scenario as keys};
use terrain::Survey;
use text::value::Value;

/// The version of the scenario format.
const FORMAT: f64 = 1.0;
/// How far the default grid reaches round the sources, m.
const DEFAULT_REACH: f64 = 500.0;
/// Terrain is read this far beyond the paths, for the buildings and holes that straddle the edge, m.
const TERRAIN_MARGIN: f64 = 100.0;

/// A scenario without its terrain.
pub struct Draft {
    pub crs: Crs,
    pub files: Files,
    record: Record,
    base: Stage,
    stages: Vec<Stage>,
    measures: Vec<Measure>,
    bare_stages: Vec<Stage>,
    survey: Option<Survey>,
}

impl Draft {
    pub fn read(path: &Path) -> Result<Self> {
        Self::read_changed(path, &[])
    }

    pub fn parse(text: &str, place: &Place, files: Files) -> Result<Self> {
        Self::parse_changed(text, place, files, &[])
    }

    /// Reads a scenario with some keys given other values.
    pub fn read_changed(path: &Path, overrides: &[Override]) -> Result<Self> {
        Self::without_terrain(path, overrides)?.with_survey()
    }

    pub fn parse_changed(text: &str, place: &Place, files: Files, overrides: &[Override]) -> Result<Self> {
        Self::of_text(text, place, files, overrides)?.with_survey()
    }

    fn with_survey(mut self) -> Result<Self> {
        self.survey = Survey::open(&self.record.section(keys::TERRAIN), &self.crs, &mut self.files)?;
        Ok(self)
    }

    fn without_terrain(path: &Path, overrides: &[Override]) -> Result<Self> {
        let file = LocalFile::given(path)?;
        let mut files = Files::in_folder(path.parent().unwrap_or(Path::new("")));
        files.note(&file);
        let text = files.decode(&file.bytes(capacity::SCENARIO_BYTES)?, None, &file.place)?;
        Self::of_text(&text, &file.place, files, overrides)
    }

    fn of_text(text: &str, place: &Place, mut files: Files, overrides: &[Override]) -> Result<Self> {
        let mut document = scenario::syntax::document::parse(text, place)?;
        let of_items = overrides::apply_to_settings(&mut document, overrides);
        let record = top_level(&document)?;
        let crs = Crs::parse_plane(&record.needed(keys::CRS)?, record.place_of(keys::CRS))?;
        let mut catalogue_files = Vec::new();
        for name in record.written(keys::CATALOGUE).map_or(&[][..], Value::items) {
            catalogue_files.push(files.find(name)?);
        }
        let catalogue = Catalogue::read(&catalogue_files, &mut files)?;

        files.site = somewhere(&document);
        let sources = Sources { crs: &crs, catalogue: &catalogue, files: &mut files };
        let Stages { base, stages, measures, bare_stages } =
            Stages::read(&document, &record, &of_items, sources).map_err(|error| files.explain(error))?;
        Ok(Self { crs, files, record, base, stages, measures, bare_stages, survey: None })
    }

    /// Settles the grid and reads the terrain, far enough to cover the extra points `also` too.
    pub fn finish(mut self, also: &[(Coord, Place)]) -> Result<Inputs> {
        let mut survey = self.survey.take();
        self.finish_on(survey.as_mut(), also)
    }

    fn finish_on(mut self, mut survey: Option<&mut Survey>, also: &[(Coord, Place)]) -> Result<Inputs> {
        let planned: Vec<&Stage> = self.stages.iter().chain([&self.base]).collect();
        let others = self.measures.iter().flat_map(|measure| &measure.alone).chain(&self.bare_stages);
        let all: Vec<&Stage> = planned.iter().copied().chain(others).collect();
        let grid_table = self.record.section(keys::GRID);
        let scenario = &self.record.place;
        let sources = bounds(
            planned.iter().flat_map(|stage| stage.sources()).flat_map(|source| source.vertices().collect::<Vec<_>>()),
        );
        let sources = sources.ok_or_else(|| scenario.refuse(say!("no-tunnel")))?;
        let given: Option<Rect> = grid_table.optional(grid::EXTENT);
        self.crs.check_scale(
            survey.as_deref().map_or(given.unwrap_or(sources), |survey| survey.extent).center(),
            self.record.place_of(keys::CRS),
        )?;

        let ground = match &survey {
            Some(survey) => placement::AllowedArea::terrain(survey.extent, &self.crs),
            None => placement::AllowedArea::round(given.unwrap_or(sources), &self.crs),
        };
        ground.check(&all, &mut self.files)?;
        let grid = match given {
            Some(extent) => Grid::covering(extent, grid_table.needed(grid::SPACING)?),
            None => default_grid(sources, grid_table.needed(grid::SPACING)?, survey.as_deref(), &mut self.files),
        };
        capacity::CELLS.check(grid.cells(), grid_table.place_of(grid::SPACING))?;
        let centres = Rect::new(grid.centre(0, 0), grid.centre(grid.rows - 1, grid.columns - 1));
        ground.check_rectangle(say!("the-grid"), centres, grid_table.place_of(grid::EXTENT))?;
        for (at, place) in also {
            ground.check_rectangle(say!("the-point"), Rect::new(*at, *at), place)?;
        }

        let places = all
            .iter()
            .flat_map(|stage| stage.receiver_footprints().into_iter().chain(stage.sources()))
            .flat_map(|place| place.vertices().collect::<Vec<_>>());
        let corners = [sources.min(), sources.max(), grid.extent().min(), grid.extent().max()];
        let extent = bounds(places.chain(corners).chain(also.iter().map(|(at, _)| *at))).unwrap_or(sources);
        capacity::SPAN.check(extent.width().max(extent.height()) as u64, grid_table.place_of(grid::EXTENT))?;
        let terrain = match &mut survey {
            None => Terrain::default(),
            Some(survey) => {
                let mut dem = survey.read(grown(extent, TERRAIN_MARGIN), &self.crs, &mut self.files)?;
                if all.iter().any(|stage| !stage.pads.is_empty()) {
                    let parts = |size: f64| (size / COARSEST_UNDER_PADS - 1e-6).ceil() as usize;
                    let cells =
                        dem.grid.cells().saturating_mul(parts(dem.grid.cell.x)).saturating_mul(parts(dem.grid.cell.y));
                    capacity::TERRAIN_CELLS.check(cells, self.record.place_of(keys::TERRAIN))?;
                }
                placement::check_holes(&dem, &all, &mut self.files)?;
                holes::fill(&mut dem.elevations);
                Terrain::natural(dem)
            }
        };

        let file_name = self.files.read.first().and_then(|file| file.path.file_stem()).unwrap_or_default();
        let study = Study {
            name: self.record.optional(keys::NAME).unwrap_or_else(|| file_name.to_string_lossy().into()),
            language: self.record.needed(keys::LANGUAGE)?,
            grid,
            height: grid_table.needed(grid::HEIGHT)?,
            landscape: Landscape::new(
                terrain,
                propagation::read(&self.record.section(keys::PROPAGATION), &mut self.files)?,
            ),
            base: self.base,
            stages: self.stages,
            measures: self.measures,
            bare_stages: self.bare_stages,
            confidence: self.record.section(keys::PLAN).optional(vocabulary::plan::CONFIDENCE),
        };
        let is_from_gsi = survey.as_deref().is_some_and(Survey::is_from_gsi);
        let presentation = presentation::read(&self.record, &study, is_from_gsi, &self.crs, &mut self.files)?;
        let crs =
            CrsText { wkt: self.crs.wkt(), label: self.crs.label(), title: self.crs.title(), code: self.crs.code() };
        let files = self.files.read.into_iter().map(|LocalFile { path, place }| InputFile { path, place }).collect();
        Ok(Inputs { study, presentation, crs, files, warnings: self.files.warnings })
    }
}

/// The first position that the scenario itself writes.
fn somewhere(value: &Value) -> Option<Coord> {
    let of_entry = |(name, value): &(String, Value)| match name.as_str() {
        "extent" | "point" | "portal" | "line" | "polygon" => {
            let first = value.items().first()?.items();
            let numbers = if first.len() > 1 { first } else { value.items() };
            Some(Coord { x: numbers.first()?.number("").ok()?, y: numbers.get(1)?.number("").ok()? })
        }
        _ => value.items().iter().find_map(somewhere),
    };
    value.entries().iter().find_map(of_entry)
}

/// The scenario's own keys and settings, without its items and stages.
fn top_level(document: &Value) -> Result<Record> {
    if let Some((name, format)) = document.entries().iter().find(|(name, _)| name == keys::FORMAT.name)
        && format.number(name)? > FORMAT
    {
        return Err(format.place.refuse(say!("newer-format", given = format.number(name)?, format = FORMAT)));
    }
    let lists = || vocabulary::lists().map(|vocabulary| vocabulary.name);
    let settings = || document.entries().iter().filter(|(name, _)| !lists().any(|list| list == name));
    if let Some((name, value)) = settings().find(|(name, _)| keys::TABLE.key(name).is_none()) {
        let known = keys::TABLE.keys().map(|key| key.name).chain(lists());
        return Err(value.place.error(say!("unknown-key", name), nearest(name, known)));
    }
    Record::read_entries(&keys::TABLE, &document.place, settings())
}

/// The grid round the sources, as far as there is terrain.
fn default_grid(sources: Rect, spacing: f64, survey: Option<&Survey>, files: &mut Files) -> Grid {
    let grid = Grid::snapped(grown(sources, DEFAULT_REACH), spacing);
    let window = survey.map(|survey| grid.window(grown(survey.extent, -spacing / 2.0 + 1e-6)));
    match window.map(|window| grid.part(&window)).filter(|part| (1..grid.cells()).contains(&part.cells())) {
        None => grid,
        Some(part) => {
            files.warn(say!("grid-ends-early", default_reach = DEFAULT_REACH));
            part
        }
    }
}
