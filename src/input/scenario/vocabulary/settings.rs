//! The keys of the scenario itself, of its sections and of its stages.

use chrono::NaiveDate;

use super::common::*;
use crate::acoustics::ground::GroundClass;
use crate::acoustics::iso::GroundMethod;
use crate::choice::choices;
use crate::input::scenario::syntax::key::Subtable;
use crate::language::Language;
use crate::model::landscape::Method;
use crate::model::presentation::ContourFormat;

#[derive(Clone, Copy)]
pub enum Paper {
    A4,
    A3,
}

choices!(Paper { A4 = "a4", A3 = "a3" });

table! {
    mod scenario = "the scenario";
    FORMAT: f64 = ("format", Whole(1.0, 1e6), "1");
    NAME: String = ("name", Text, "");
    CRS: String = ("crs", Text, "");
    LANGUAGE: Language = ("language", one_of::<Language>(), "en");
    SCHEDULE: String = ("schedule", Text, "");
    CATALOGUE: Vec<String> = ("catalogue", NAMES, "");
    GRID: Subtable = ("grid", Table(&grid::TABLE), "");
    TERRAIN: Subtable = ("terrain", Table(&terrain::TABLE), "");
    PROPAGATION: Subtable = ("propagation", Table(&propagation::TABLE), "");
    PLAN: Subtable = ("plan", Table(&plan::TABLE), "");
    CONTOURS: Subtable = ("contours", Table(&contours::TABLE), "");
    MAPS: Subtable = ("maps", Table(&maps::TABLE), "");
}

table! {
    mod grid = "grid";
    EXTENT: Rect = ("extent", Extent, "");
    SPACING: f64 = ("spacing", Number(0.001, 10_000.0), "5");
    HEIGHT: f64 = ("height", HEIGHTS, "1.2");
}

table! {
    mod terrain = "terrain" + file;
    FILE: Vec<String> = ("file", NAMES, "");
    RESOLUTION: f64 = ("resolution", Number(0.1, 1000.0), "");
}

table! {
    mod propagation = "propagation";
    METHOD: Method = ("method", one_of::<Method>(), "papers");
    GROUND: GroundClass = ("ground", one_of::<GroundClass>(), "paved");
    GROUND_FACTOR: f64 = ("ground_factor", Number(0.0, 1.0), "");
    GROUND_METHOD: GroundMethod = ("ground_method", one_of::<GroundMethod>(), "general");
    C0_DB: f64 = ("c0_db", Number(0.0, 10.0), "0");
    MAX_ATTENUATION_DB: f64 = ("max_attenuation_db", LOSSES, "25");
    SIDE_PATHS: bool = ("side_paths", Flag, "false");
    AIR: Subtable = ("air", Table(&air::TABLE), "");
}

table! {
    mod air = "air";
    TEMPERATURE_C: f64 = ("temperature_c", Number(-20.0, 50.0), "");
    HUMIDITY_PERCENT: f64 = ("humidity_percent", Number(10.0, 100.0), "");
}

table! {
    mod plan = "plan";
    CONFIDENCE: f64 = ("confidence", Number(0.5, 0.9999), "");
}

table! {
    mod contours = "contours";
    INTERVAL_DB: f64 = ("interval_db", Number(0.5, 50.0), "5");
    LEVELS_DB: Vec<f64> = ("levels_db", Several(&Number(-100.0, 250.0)), "");
    FORMATS: Vec<ContourFormat> = ("formats", Several(&one_of::<ContourFormat>()), "");
    [INTERVAL_DB | LEVELS_DB];
}

table! {
    mod maps = "maps";
    PAPER: Paper = ("paper", one_of::<Paper>(), "a4");
    EXTENT: Rect = ("extent", Extent, "");
    SCALE: f64 = ("scale", Whole(100.0, 1e6), "");
    BASE_MAP: String = ("base_map", Text, "");
    CREDIT: String = ("credit", Text, "");
    STAGES: Vec<String> = ("stages", NAMES, "");
    ELEVATION_INTERVAL: f64 = ("elevation_interval", Number(0.1, 1000.0), "");
    COLOURS_DB: Value = ("colours_db", Scales, "");
}

table! {
    mod stage = "stage";
    ID: String = ("id", Text, "");
    LABEL: String = ("label", Text, "");
    PERIOD: String = ("period", Text, "");
    START: NaiveDate = ("start", Kind::Date, "");
    END: NaiveDate = ("end", Kind::Date, "");
}

table! {
    mod measure = "measure";
    ID: String = ("id", Text, "");
    LABEL: String = ("label", Text, "");
}
