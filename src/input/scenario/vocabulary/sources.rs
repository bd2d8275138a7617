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
    PORTAL: Coord = ("portal", Point, "", "The middle of the mouth's floor");
    ELEVATION: f64 = ("elevation", ELEVATIONS, "", "Elevation of the mouth's floor, m; the ground's if absent");
    AZIMUTH: f64 = ("azimuth", AZIMUTHS, "", "The way the mouth faces, degrees clockwise from grid north");
    AREA: f64 = ("area", Number(1.0, 1000.0), "", "Cross-section, m²");
    FACE_DISTANCE: f64 = ("face_distance", Number(1.0, 1e5), "", "From the mouth to the face, m");
    LINED_LENGTH: f64 = ("lined_length", Number(0.0, 1e5), "0", "Length with its final lining, m");
    DOOR_LOSS_DB: f64 = ("door_loss_db", LOSSES, "", "The door's loss for audible sound");
    DOOR_LOSS_LF_DB: f64 = ("door_loss_lf_db", LOSSES, "", "The door's loss for low-frequency sound");
    DIRECTIVITY: Vec<(f64, f64)> = ("directivity", Directivity, "", "Gain of audible sound by angle from the azimuth: [[degrees, dB], ...]");
    DIRECTIVITY_LF: Vec<(f64, f64)> = ("directivity_lf", Directivity, "", "The same for low-frequency sound");
    BAFFLED: bool = ("baffled", Flag, "true", "Whether the mouth is flush with a wall or slope");
    MODEL: Model = ("model", one_of::<Model>(), "diffusion", "Model for machines and traffic inside");
    ABSORPTION: f64 = ("absorption", Number(0.001, GREATEST_ABSORPTION), "", "Mean absorption of walls, roof and floor");
    FLOOR_ABSORPTION: f64 = ("floor_absorption", Number(0.0, 1.0), "0", "Absorption of the floor");
    PERIMETER: f64 = ("perimeter", Number(3.0, 500.0), "", "Perimeter of the cross-section, m; half-round if absent");
    WIDTH: f64 = ("width", Number(0.5, 100.0), "", "Width of a rectangular cross-section, m");
    HEIGHT: f64 = ("height", Number(0.5, 100.0), "", "Height of a rectangular cross-section, m");
    [PORTAL | FILE];
    [PERIMETER | WIDTH & HEIGHT];
}

table! {
    mod blast = "blast" + item + file;
    TUNNEL: String = ("tunnel", Text, "", "The tunnel's id");
    CHARGE_KG: f64 = ("charge_kg", CHARGES, "", "Total charge of the round");
    NOISE_MODEL: NoiseModel = ("noise_model", one_of::<NoiseModel>(), "utsugi", "Model for blast_lae and blast_lamax");
    G_MODEL: GModel = ("g_model", one_of::<GModel>(), "utsugi", "Model for blast_lg");
    LF_MODEL: LfModel = ("lf_model", one_of::<LfModel>(), "funatsu", "Model for blast_lf");
    DETONATOR: Detonator = ("detonator", one_of::<Detonator>(), "ds", "Delay series, for Funatsu's formulas");
    CUT_CHARGE_KG: f64 = ("cut_charge_kg", CHARGES, "", "Cut charge per delay, for Koide's formula");
    STOPING_CHARGE_KG: f64 = ("stoping_charge_kg", Number(0.0, 10_000.0), "", "Stoping charge per delay, for Koide's formula");
    DOMINANT_HZ: f64 = ("dominant_hz", FREQUENCIES, "4", "Dominant frequency of the low-frequency sound");
    OFFSET_DB: Value = ("offset_db", Offsets, "", "The site's correction by metric, from `yamabiko calibrate`");
}

table! {
    mod unit = "unit" + item + file;
    POINT: Coord = ("point", Point, "", "[easting, northing]");
    LINE: MultiLineString = ("line", Line, "", "[[easting, northing], ...]");
    POLYGON: MultiPolygon = ("polygon", Polygon, "", "[[easting, northing], ...]");
    TUNNEL: String = ("tunnel", Text, "", "The tunnel that it works in");
    DEPTH: Value = ("depth", Depth, "", "Distance from the mouth, m, or \"face\"");
    LWA_DB: f64 = ("lwa_db", LEVELS, "", "A-weighted power level of the whole shape");
    EQUIPMENT: String = ("equipment", Text, "", "An id from `yamabiko catalogue`");
    HEIGHT: f64 = ("height", HEIGHTS, "1.5", "Height above the ground, m");
    COUNT: f64 = ("count", Whole(0.0, 10_000.0), "1", "Number of machines");
    ON_TIME: f64 = ("on_time", Number(0.0, 1.0), "1", "Share of the time that it runs");
    DELTA_L_DB: f64 = ("delta_l_db", Number(0.0, 40.0), "", "LA5 less the mean level while it runs");
    CHARACTER: Character = ("character", one_of::<Character>(), "", "With sigma_db, it gives delta_l_db");
    SIGMA_DB: f64 = ("sigma_db", Number(0.0, 40.0), "", "Standard deviation of its level: (LA5 - LA95) / 3.29");
    ENCLOSURE_LOSS_DB: f64 = ("enclosure_loss_db", LOSSES, "0", "What a casing of its own takes; for a house, use [[enclosure]]");
    AZIMUTH: f64 = ("azimuth", AZIMUTHS, "", "The way it faces, degrees clockwise from grid north");
    DIRECTIVITY: Vec<(f64, f64)> = ("directivity", Directivity, "", "Gain by angle from the azimuth: [[degrees, dB], ...]");
    [POINT | LINE | POLYGON | TUNNEL & DEPTH];
    [POINT | LINE | POLYGON | FILE];
    [LWA_DB | EQUIPMENT];
    [DELTA_L_DB | CHARACTER & SIGMA_DB];
}

table! {
    mod traffic = "traffic" + item + file;
    LINE: MultiLineString = ("line", Line, "", "[[easting, northing], ...]");
    TUNNEL: String = ("tunnel", Text, "", "The tunnel that it runs in, from mouth to face");
    HEAVY_PER_HOUR: f64 = ("heavy_per_hour", Number(0.0, 1e5), "0", "Heavy vehicles an hour, both ways together");
    LIGHT_PER_HOUR: f64 = ("light_per_hour", Number(0.0, 1e5), "0", "Light vehicles an hour, both ways together");
    SPEED_KMH: f64 = ("speed_kmh", Number(1.0, 200.0), "", "Speed");
    FLOW: Flow = ("flow", one_of::<Flow>(), "unsteady", "Whether the vehicles keep their speed");
    [LINE | TUNNEL];
    [LINE | FILE];
}

table! {
    mod charge = "charge" + item + file;
    POINT: Coord = ("point", Point, "", "[easting, northing]");
    HEIGHT: f64 = ("height", HEIGHTS, "1", "Height above the ground, m");
    CHARGE_KG: f64 = ("charge_kg", CHARGES, "", "Charge at this point");
    SAND_THICKNESS: f64 = ("sand_thickness", Number(0.001, 10.0), "", "Thickness of the sand round it, m");
    SAND_VOLUME: f64 = ("sand_volume", Number(1e-6, 1e4), "", "Volume of the sand round it, m³");
    DELAY: f64 = ("delay", Whole(0.0, 1e6), "1", "Charges of one delay go off together");
    RESPONSE: Response = ("response", one_of::<Response>(), "impulse", "The meter's time weighting");
    RESPONSE_DB: f64 = ("response_db", Number(-40.0, 0.0), "", "The correction for it; from Kobayashi's table 1 if absent");
    DOMINANT_HZ: f64 = ("dominant_hz", FREQUENCIES, "63", "Frequency for the screening");
    [POINT | FILE];
    [SAND_THICKNESS | SAND_VOLUME];
}
