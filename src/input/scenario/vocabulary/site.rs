//! The keys of the ground, and of what stands on it.

use super::common::*;
use crate::acoustics::ground::Ground;

table! {
    mod pad = "pad" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "", "[[easting, northing], ...]");
    ELEVATION: f64 = ("elevation", Number(-500.0, 9000.0), "", "Elevation of the levelled ground, m");
    [POLYGON | FILE];
}

table! {
    mod ground = "ground" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "", "[[easting, northing], ...]");
    CLASS: Ground = ("class", one_of::<Ground>(), "", "The ground class; a later zone lies over an earlier");
    [POLYGON | FILE];
}

table! {
    mod barrier = "barrier" + item + file;
    LINE: MultiLineString = ("line", Line, "", "[[easting, northing], ...]");
    HEIGHT: f64 = ("height", HEIGHTS, "", "Height of its top above the ground, m");
    TRANSMISSION_LOSS_DB: f64 = ("transmission_loss_db", LOSSES, "", "Loss of the sound that passes through; opaque if absent");
    [LINE | FILE];
}

table! {
    mod building = "building" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "", "[[easting, northing], ...]");
    HEIGHT: f64 = ("height", Number(0.01, 1000.0), "", "Height of its roof above the mean ground of its outline, m");
    [POLYGON | FILE];
}
