//! The keys of the places where levels are reported, and of their limits.

use super::common::*;
use crate::model::metric::Metric;

table! {
    mod receiver = "receiver" + item + file;
    POINT: Coord = ("point", Point, "", "[easting, northing]");
    HEIGHT: f64 = ("height", HEIGHTS, "1.2", "Height above the ground, m");
    [POINT | FILE];
}

table! {
    mod boundary = "boundary" + item + file;
    LINE: MultiLineString = ("line", Line, "", "[[easting, northing], ...]");
    POLYGON: MultiPolygon = ("polygon", Polygon, "", "[[easting, northing], ...]");
    HEIGHT: f64 = ("height", HEIGHTS, "1.2", "Height above the ground, m");
    [LINE | POLYGON | FILE];
}

table! {
    mod facade = "facade" + item + file;
    BUILDINGS: Vec<String> = ("buildings", NAMES, "", "Ids of buildings or of their tables; all on the grid if absent");
    HEIGHT: f64 = ("height", HEIGHTS, "1.2", "Height of the ground floor's receivers, m");
    FLOOR_HEIGHT: f64 = ("floor_height", Number(2.0, 100.0), "3", "From one floor to the next, m");
    SPACING: f64 = ("spacing", Number(0.5, 1000.0), "5", "Greatest distance between receivers along a wall, m");
    OFFSET: f64 = ("offset", Number(0.05, 20.0), "1", "Distance from the wall, m");
}

table! {
    mod limit = "limit" + item + file;
    METRIC: Metric = ("metric", one_of::<Metric>(), "", "The metric that it limits");
    LEVEL_DB: f64 = ("level_db", LEVELS, "", "The highest level allowed");
    STANDARD: String = ("standard", Text, "", "An id from `yamabiko catalogue`, which gives metric, level and period");
    RECEIVERS: Vec<String> = ("receivers", NAMES, "", "Ids of receivers, boundaries, façades or their tables; all if absent");
    PERIOD: String = ("period", Text, "", "The period in which it holds; all if absent");
    [METRIC & LEVEL_DB | STANDARD];
}
