//! The keys of the ground, and of what stands on it.

use super::common::*;
use crate::acoustics::ground::Ground;
use crate::input::scenario::key::Kind;

const SHARES: Kind = Number(0.0, 1.0);

table! {
    mod pad = "pad" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "", "[[easting, northing], ...]");
    ELEVATION: f64 = ("elevation", ELEVATIONS, "", "Elevation of the levelled ground, m");
    SLOPE: f64 = ("slope", Number(0.0, 100.0), "", "Metres across for one up on the face round it; upright if absent");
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
    HEIGHT: Vec<f64> = ("height", Several(&HEIGHTS), "", "Height of its top above the ground, m: one, or one for each vertex");
    TOP: Vec<f64> = ("top", Several(&ELEVATIONS), "", "Elevation of its top, m: one, or one for each vertex");
    TRANSMISSION_LOSS_DB: f64 = ("transmission_loss_db", LOSSES, "", "Loss of the sound that passes through; opaque if absent");
    ABSORPTION: Vec<f64> = ("absorption", Several(&SHARES), "", "Of both faces: one number, or eight octaves from 63 Hz; no reflection if absent");
    [LINE | FILE];
    [HEIGHT | TOP];
}

table! {
    mod building = "building" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "", "[[easting, northing], ...]");
    HEIGHT: f64 = ("height", Number(0.01, 1000.0), "", "Height of its roof above the mean ground of its outline, m");
    TOP: f64 = ("top", ELEVATIONS, "", "Elevation of its roof, m");
    ABSORPTION: Vec<f64> = ("absorption", Several(&SHARES), "", "Of its walls: one number, or eight octaves from 63 Hz; no reflection if absent");
    [POLYGON | FILE];
    [HEIGHT | TOP];
}

table! {
    mod enclosure = "enclosure" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "", "[[easting, northing], ...]");
    HEIGHT: f64 = ("height", Number(0.1, 1000.0), "", "Height of its roof above the mean ground of its outline, m");
    TRANSMISSION_LOSS_DB: f64 = ("transmission_loss_db", LOSSES, "", "Loss through its walls and roof, from the maker");
    ABSORPTION: f64 = ("absorption", SHARES, "", "Mean absorption of the inside of its walls and roof, from the maker");
    LOSS_LF_DB: f64 = ("loss_lf_db", LOSSES, "0", "What it takes from the low-frequency sound of a blast");
    [POLYGON | FILE];
}

table! {
    mod opening = "opening" + item + file;
    ENCLOSURE: String = ("enclosure", Text, "", "The enclosure's id");
    LINE: MultiLineString = ("line", Line, "", "Along one of its walls: [[easting, northing], ...]");
    HEIGHT: f64 = ("height", Number(0.1, 1000.0), "", "Height from the ground up, m");
    TRANSMISSION_LOSS_DB: f64 = ("transmission_loss_db", LOSSES, "0", "Loss through its shutter; 0 when it is open");
    [LINE | FILE];
}
