//! The keys of the ground, and of what stands on it.

use super::common::*;
use crate::acoustics::ground::GroundClass;
use crate::input::scenario::syntax::key::Kind;

const SHARES: Kind = Number(0.0, 1.0);

table! {
    mod pad = "pad" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "");
    ELEVATION: f64 = ("elevation", ELEVATIONS, "");
    SLOPE: f64 = ("slope", Number(0.0, 100.0), "");
    [POLYGON | FILE];
}

table! {
    mod ground = "ground" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "");
    CLASS: GroundClass = ("class", one_of::<GroundClass>(), "");
    GROUND_FACTOR: f64 = ("ground_factor", SHARES, "");
    [POLYGON | FILE];
}

table! {
    mod barrier = "barrier" + item + file;
    LINE: MultiLineString = ("line", Line, "");
    HEIGHT: Vec<f64> = ("height", Several(&HEIGHTS), "");
    TOP: Vec<f64> = ("top", Several(&ELEVATIONS), "");
    TRANSMISSION_LOSS_DB: f64 = ("transmission_loss_db", LOSSES, "");
    ABSORPTION: Vec<f64> = ("absorption", Several(&SHARES), "");
    [LINE | FILE];
    [HEIGHT | TOP];
}

table! {
    mod building = "building" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "");
    HEIGHT: f64 = ("height", Number(0.01, 1000.0), "");
    TOP: f64 = ("top", ELEVATIONS, "");
    ABSORPTION: Vec<f64> = ("absorption", Several(&SHARES), "");
    [POLYGON | FILE];
    [HEIGHT | TOP];
}

table! {
    mod enclosure = "enclosure" + item + file;
    POLYGON: MultiPolygon = ("polygon", Polygon, "");
    HEIGHT: f64 = ("height", Number(0.1, 1000.0), "");
    TRANSMISSION_LOSS_DB: f64 = ("transmission_loss_db", LOSSES, "");
    ABSORPTION: f64 = ("absorption", SHARES, "");
    LOSS_LF_DB: f64 = ("loss_lf_db", LOSSES, "0");
    [POLYGON | FILE];
}

table! {
    mod opening = "opening" + item + file;
    ENCLOSURE: String = ("enclosure", Text, "");
    LINE: MultiLineString = ("line", Line, "");
    HEIGHT: f64 = ("height", Number(0.1, 1000.0), "");
    TRANSMISSION_LOSS_DB: f64 = ("transmission_loss_db", LOSSES, "0");
    [LINE | FILE];
}
