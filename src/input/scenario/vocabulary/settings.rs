//! The keys of the scenario itself, of its sections and of its stages.

use super::common::*;
use crate::acoustics::ground::Ground;
use crate::choice::choices;
use crate::input::scenario::key::Section;
use crate::language::Language;
use crate::model::presentation::ContourFormat;

#[derive(Clone, Copy)]
pub enum Paper {
    A4,
    A3,
}

choices!(Paper { A4 = "a4", A3 = "a3" });

table! {
    mod scenario = "the scenario";
    FORMAT: f64 = ("format", Whole(1.0, 1e6), "1", "Version of the scenario format");
    NAME: String = ("name", Text, "", "Title of the sheets and the report; the file's name if absent");
    CRS: String = ("crs", Text, "", "A CRS in true metres, such as EPSG:6674");
    LANGUAGE: Language = ("language", one_of::<Language>(), "en", "Language of the sheets, the report and the QGIS legends");
    SCHEDULE: String = ("schedule", Text, "", "A CSV or Excel table with one stage a row");
    CATALOGUE: Vec<String> = ("catalogue", NAMES, "", "Your own tables of machines or limits");
    GRID: Section = ("grid", Table(&grid::TABLE), "", "Where levels are computed");
    TERRAIN: Section = ("terrain", Table(&terrain::TABLE), "", "The ground; flat at 0 if absent");
    PROPAGATION: Section = ("propagation", Table(&propagation::TABLE), "", "What attenuates the sound");
    CONTOURS: Section = ("contours", Table(&contours::TABLE), "", "Contour lines and bands");
    MAPS: Section = ("maps", Table(&maps::TABLE), "", "Map sheets");
}

table! {
    mod grid = "grid";
    EXTENT: Rect = ("extent", Extent, "", "[west, south, east, north]; 500 m round the sources if absent");
    SPACING: f64 = ("spacing", Number(0.001, 10_000.0), "5", "Width of a cell, m");
    HEIGHT: f64 = ("height", HEIGHTS, "1.2", "Height of the levels above the ground, m");
}

table! {
    mod terrain = "terrain" + file;
    FILE: Vec<String> = ("file", NAMES, "", "Rasters, GSI downloads, folders, points or contour lines; finer data lies over coarser");
    RESOLUTION: f64 = ("resolution", Number(0.1, 1000.0), "", "Width of a terrain cell, m; that of the finest data if absent");
}

table! {
    mod propagation = "propagation";
    GROUND: Ground = ("ground", one_of::<Ground>(), "paved", "The ground class outside every zone");
    MAX_ATTENUATION_DB: f64 = ("max_attenuation_db", LOSSES, "25", "The most that screening and ground take together");
    SIDE_PATHS: bool = ("side_paths", Flag, "false", "Whether sound also passes round the ends of barriers and buildings");
    AIR: Section = ("air", Table(&air::TABLE), "", "Air absorption for machines and traffic; none if absent");
}

table! {
    mod air = "air";
    TEMPERATURE_C: f64 = ("temperature_c", Number(-20.0, 50.0), "", "Temperature, °C");
    HUMIDITY_PERCENT: f64 = ("humidity_percent", Number(10.0, 100.0), "", "Relative humidity, %");
}

table! {
    mod contours = "contours";
    INTERVAL_DB: f64 = ("interval_db", Number(0.5, 50.0), "5", "Step between contours");
    LEVELS_DB: Vec<f64> = ("levels_db", Several(&Number(-100.0, 250.0)), "", "The levels themselves");
    FORMATS: Vec<ContourFormat> = ("formats", Several(&one_of::<ContourFormat>()), "", "Formats to write beside the GeoPackage");
    [INTERVAL_DB | LEVELS_DB];
}

table! {
    mod maps = "maps";
    PAPER: Paper = ("paper", one_of::<Paper>(), "a4", "Paper size, landscape");
    EXTENT: Rect = ("extent", Extent, "", "The part of the grid to show; all of it if absent");
    SCALE: f64 = ("scale", Whole(100.0, 1e6), "", "The scale's denominator; the largest round scale that fits if absent");
    BASE_MAP: String = ("base_map", Text, "", "A georeferenced picture to draw on, in place of the hillshade");
    CREDIT: String = ("credit", Text, "", "Credits for the terrain and the base map");
    STAGES: Vec<String> = ("stages", NAMES, "", "The stages to draw, or \"all\"");
}

table! {
    mod stage = "stage";
    ID: String = ("id", Text, "", "Its name, which is also its folder's");
    LABEL: String = ("label", Text, "", "A description");
    PERIOD: String = ("period", Text, "", "Such as day or night; it chooses the limits");
}
