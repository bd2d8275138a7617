//! The keys of tunnels and of what makes a noise.

use super::common::*;
use crate::acoustics::fujimoto::{GREATEST_ABSORPTION, Model};
use crate::acoustics::funatsu::Detonator;
use crate::acoustics::kobayashi::Response;
use crate::acoustics::traffic::Flow;
use crate::choice::choices;
use crate::model::items::NoiseModel;

const AZIMUTHS: Kind = Number(-360.0, 360.0);
const CHARGES: Kind = Number(0.0001, 100_000.0);
const FREQUENCIES: Kind = Number(0.5, 8000.0);

#[derive(Clone, Copy, PartialEq)]
pub enum GModel {
    Utsugi,
    UtsugiSimple,
}

#[derive(Clone, Copy)]
pub enum LfModel {
    Funatsu,
    Koide,
    Nawaoka,
}

#[derive(Clone, Copy)]
pub enum Character {
    Steady,
    Fluctuating,
    Impulsive,
}

choices!(GModel { Utsugi = "utsugi", UtsugiSimple = "utsugi-simple" });
choices!(LfModel { Funatsu = "funatsu", Koide = "koide", Nawaoka = "nawaoka" });
choices!(Character { Steady = "steady", Fluctuating = "fluctuating", Impulsive = "impulsive" });

table! {
    mod tunnel = "tunnel" + item + file;
    PORTAL: Coord = ("portal", Point, "");
    ELEVATION: f64 = ("elevation", ELEVATIONS, "");
    AZIMUTH: f64 = ("azimuth", AZIMUTHS, "");
    AREA: f64 = ("area", Number(1.0, 1000.0), "");
    FACE_DISTANCE: f64 = ("face_distance", Number(1.0, 1e5), "");
    LINED_LENGTH: f64 = ("lined_length", Number(0.0, 1e5), "0");
    DOOR_LOSS_DB: f64 = ("door_loss_db", LOSSES, "");
    DOOR_LOSS_LF_DB: f64 = ("door_loss_lf_db", LOSSES, "");
    DIRECTIVITY: Vec<(f64, f64)> = ("directivity", Directivity, "");
    DIRECTIVITY_LF: Vec<(f64, f64)> = ("directivity_lf", Directivity, "");
    BAFFLED: bool = ("baffled", Flag, "true");
    MODEL: Model = ("model", one_of::<Model>(), "diffusion");
    ABSORPTION: f64 = ("absorption", Number(0.001, GREATEST_ABSORPTION), "");
    FLOOR_ABSORPTION: f64 = ("floor_absorption", Number(0.0, 1.0), "0");
    PERIMETER: f64 = ("perimeter", Number(3.0, 500.0), "");
    WIDTH: f64 = ("width", Number(0.5, 100.0), "");
    HEIGHT: f64 = ("height", Number(0.5, 100.0), "");
    [PORTAL | FILE];
    [PERIMETER | WIDTH & HEIGHT];
}

table! {
    mod blast = "blast" + item + file;
    TUNNEL: String = ("tunnel", Text, "");
    CHARGE_KG: f64 = ("charge_kg", CHARGES, "");
    NOISE_MODEL: NoiseModel = ("noise_model", one_of::<NoiseModel>(), "utsugi");
    G_MODEL: GModel = ("g_model", one_of::<GModel>(), "utsugi");
    LF_MODEL: LfModel = ("lf_model", one_of::<LfModel>(), "funatsu");
    DETONATOR: Detonator = ("detonator", one_of::<Detonator>(), "ds");
    CUT_CHARGE_KG: f64 = ("cut_charge_kg", CHARGES, "");
    STOPING_CHARGE_KG: f64 = ("stoping_charge_kg", Number(0.0, 10_000.0), "");
    DOMINANT_HZ: f64 = ("dominant_hz", FREQUENCIES, "4");
    OFFSET_DB: Value = ("offset_db", ByMetric(-60.0, 60.0), "");
    SIGMA_DB: Value = ("sigma_db", ByMetric(0.1, 40.0), "");
    ROUNDS: f64 = ("rounds", Number(0.0, 100.0), "");
}

table! {
    mod unit = "unit" + item + file;
    POINT: Coord = ("point", Point, "");
    LINE: MultiLineString = ("line", Line, "");
    POLYGON: MultiPolygon = ("polygon", Polygon, "");
    TUNNEL: String = ("tunnel", Text, "");
    DEPTH: Value = ("depth", Depth, "");
    LWA_DB: f64 = ("lwa_db", LEVELS, "");
    SPECTRUM_DB: Vec<f64> = ("spectrum_db", Octaves, "");
    EQUIPMENT: String = ("equipment", Text, "");
    HEIGHT: f64 = ("height", HEIGHTS, "1.5");
    COUNT: f64 = ("count", Whole(0.0, 10_000.0), "1");
    ON_TIME: f64 = ("on_time", Number(0.0, 1.0), "1");
    DELTA_L_DB: f64 = ("delta_l_db", Number(0.0, 40.0), "");
    CHARACTER: Character = ("character", one_of::<Character>(), "");
    SIGMA_DB: f64 = ("sigma_db", Number(0.0, 40.0), "");
    ENCLOSURE_LOSS_DB: f64 = ("enclosure_loss_db", LOSSES, "0");
    AZIMUTH: f64 = ("azimuth", AZIMUTHS, "");
    DIRECTIVITY: Vec<(f64, f64)> = ("directivity", Directivity, "");
    [POINT | LINE | POLYGON | TUNNEL & DEPTH];
    [POINT | LINE | POLYGON | FILE];
    [LWA_DB | SPECTRUM_DB | EQUIPMENT];
    [DELTA_L_DB | CHARACTER & SIGMA_DB];
}

table! {
    mod traffic = "traffic" + item + file;
    LINE: MultiLineString = ("line", Line, "");
    TUNNEL: String = ("tunnel", Text, "");
    HEAVY_PER_HOUR: f64 = ("heavy_per_hour", Number(0.0, 1e5), "0");
    LIGHT_PER_HOUR: f64 = ("light_per_hour", Number(0.0, 1e5), "0");
    SPEED_KMH: f64 = ("speed_kmh", Number(1.0, 200.0), "");
    FLOW: Flow = ("flow", one_of::<Flow>(), "unsteady");
    [LINE | TUNNEL];
    [LINE | FILE];
}

table! {
    mod charge = "charge" + item + file;
    POINT: Coord = ("point", Point, "");
    HEIGHT: f64 = ("height", HEIGHTS, "1");
    CHARGE_KG: f64 = ("charge_kg", CHARGES, "");
    SAND_THICKNESS: f64 = ("sand_thickness", Number(0.001, 10.0), "");
    SAND_VOLUME: f64 = ("sand_volume", Number(1e-6, 1e4), "");
    DELAY: f64 = ("delay", Whole(0.0, 1e6), "1");
    RESPONSE: Response = ("response", one_of::<Response>(), "impulse");
    RESPONSE_DB: f64 = ("response_db", Number(-40.0, 0.0), "");
    DOMINANT_HZ: f64 = ("dominant_hz", FREQUENCIES, "63");
    [POINT | FILE];
    [SAND_THICKNESS | SAND_VOLUME];
}
