//! The keys of the places where levels are reported, and of their limits.

use super::common::*;
use crate::model::metric::Metric;

table! {
    /// What receivers and boundaries have.
    mod any_receiver;
    LABEL: String = ("label", Text, "");
    BACKGROUND_DB: Value = ("background_db", ByPeriod, "");
}

table! {
    mod receiver = "receiver" + item + file + any_receiver;
    POINT: Coord = ("point", Point, "");
    HEIGHT: f64 = ("height", HEIGHTS, "1.2");
    [POINT | FILE];
}

table! {
    mod boundary = "boundary" + item + file + any_receiver;
    LINE: MultiLineString = ("line", Line, "");
    POLYGON: MultiPolygon = ("polygon", Polygon, "");
    HEIGHT: f64 = ("height", HEIGHTS, "1.2");
    [LINE | POLYGON | FILE];
}

table! {
    mod facade = "facade" + item + file;
    BUILDINGS: Vec<String> = ("buildings", NAMES, "");
    HEIGHT: f64 = ("height", HEIGHTS, "1.2");
    FLOOR_HEIGHT: f64 = ("floor_height", Number(2.0, 100.0), "3");
    SPACING: f64 = ("spacing", Number(0.5, 1000.0), "5");
    OFFSET: f64 = ("offset", Number(0.05, 20.0), "1");
}

table! {
    mod limit = "limit" + item + file;
    METRIC: Metric = ("metric", one_of::<Metric>(), "");
    LEVEL_DB: f64 = ("level_db", LEVELS, "");
    STANDARD: String = ("standard", Text, "");
    RECEIVERS: Vec<String> = ("receivers", NAMES, "");
    SOURCES: Vec<String> = ("sources", NAMES, "");
    PERIOD: String = ("period", Text, "");
    WITH_BACKGROUND: bool = ("with_background", Flag, "false");
    ROUNDED: bool = ("rounded", Flag, "false");
    [METRIC & LEVEL_DB | STANDARD];
}

table! {
    mod section = "section" + item + file;
    LINE: MultiLineString = ("line", Line, "");
    HEIGHT: f64 = ("height", Number(1.0, 1000.0), "30");
    [LINE | FILE];
}
