//! Every key of a scenario: its kind, its default and its meaning. The ranges only keep out what cannot be physical.

use super::kind::Kind::{self, *};
use crate::acoustics::fujimoto::GREATEST_ABSORPTION;
use crate::acoustics::ground::Ground;
use crate::model::metric::Metric;

/// The keys of one kind of table.
pub struct Vocabulary {
    pub name: &'static str,
    groups: &'static [&'static [Key]],
    /// Sets of alternatives that exclude one another. An alternative is one or more keys with spaces between.
    pub rivals: &'static [&'static [&'static str]],
}

pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    /// As it would be written; empty if there is none.
    pub default: &'static str,
    pub meaning: &'static str,
}

impl Vocabulary {
    pub fn keys(&self) -> impl Iterator<Item = &'static Key> + Clone {
        self.groups.iter().copied().flatten()
    }

    pub fn key(&self, name: &str) -> Option<&'static Key> {
        self.keys().find(|key| key.name == name)
    }

    /// The key that takes a shape of the given kind.
    pub fn shape_key(&self, is_wanted: fn(&Kind) -> bool) -> Option<&'static str> {
        self.keys().find(|key| is_wanted(&key.kind)).map(|key| key.name)
    }
}

const fn key(name: &'static str, kind: Kind, default: &'static str, meaning: &'static str) -> Key {
    Key { name, kind, default, meaning }
}

const fn table(
    name: &'static str,
    groups: &'static [&'static [Key]],
    rivals: &'static [&'static [&'static str]],
) -> Vocabulary {
    Vocabulary { name, groups, rivals }
}

const HEIGHT: Kind = Number(0.0, 1000.0);
const LOSS: Kind = Number(0.0, 100.0);
const LEVEL: Kind = Number(0.0, 200.0);
const AZIMUTH: Kind = Number(-360.0, 360.0);
const CHARGE: Kind = Number(0.0001, 100_000.0);
const FREQUENCY: Kind = Number(0.5, 8000.0);
const NAMES: Kind = Several(&Text);

/// The version of the scenario format.
pub const FORMAT: f64 = 1.0;

#[rustfmt::skip]
pub static SCENARIO: Vocabulary = table("the scenario", &[&[
    key("format", Whole(1.0, 1e6), "1", "Version of the scenario format"),
    key("name", Text, "", "Title of the sheets and the report; the file's name if absent"),
    key("crs", Text, "", "A CRS in true metres, such as EPSG:6674"),
    key("language", Choice(&["en", "ja"]), "en", "Language of the sheets, the report and the QGIS legends"),
    key("schedule", Text, "", "A CSV or Excel table with one stage a row"),
    key("catalogue", NAMES, "", "Your own tables of machines or limits"),
    key("grid", Table(&GRID), "", "Where levels are computed"),
    key("terrain", Table(&TERRAIN), "", "The ground; flat at 0 if absent"),
    key("propagation", Table(&PROPAGATION), "", "What attenuates the sound"),
    key("contours", Table(&CONTOURS), "", "Contour lines and bands"),
    key("maps", Table(&MAPS), "", "Map sheets"),
]], &[]);

#[rustfmt::skip]
pub static GRID: Vocabulary = table("grid", &[&[
    key("extent", Extent, "", "[west, south, east, north]; 500 m round the sources if absent"),
    key("spacing", Number(0.001, 10_000.0), "5", "Width of a cell, m"),
    key("height", HEIGHT, "1.2", "Height of the levels above the ground, m"),
]], &[]);

/// How a file is read.
pub const FILE_OPTIONS: &[Key] = &[
    key("layer", Text, "", "The layer, DXF layer or Excel sheet, if the file has several"),
    key("crs", Text, "", "The file's CRS, if it states none or a wrong one"),
    key("encoding", Text, "", "The file's encoding, such as cp932"),
    key("fields", Fields, "", "The column for each key: { key = \"column\" }"),
];

#[rustfmt::skip]
pub static TERRAIN: Vocabulary = table("terrain", &[&[
    key("file", NAMES, "", "Rasters, GSI downloads, folders, points or contour lines; finer data lies over coarser"),
    key("resolution", Number(0.1, 1000.0), "", "Width of a terrain cell, m; that of the finest data if absent"),
], FILE_OPTIONS], &[]);

#[rustfmt::skip]
pub static PROPAGATION: Vocabulary = table("propagation", &[&[
    key("ground", Choice(&Ground::NAMES), "paved", "The ground class outside every zone"),
    key("max_attenuation_db", LOSS, "25", "The most that screening and ground take together"),
    key("air", Table(&AIR), "", "Air absorption for machines and traffic; none if absent"),
]], &[]);

#[rustfmt::skip]
pub static AIR: Vocabulary = table("air", &[&[
    key("temperature_c", Number(-20.0, 50.0), "", "Temperature, °C"),
    key("humidity_percent", Number(10.0, 100.0), "", "Relative humidity, %"),
]], &[]);

#[rustfmt::skip]
pub static CONTOURS: Vocabulary = table("contours", &[&[
    key("interval_db", Number(0.5, 50.0), "5", "Step between contours"),
    key("levels_db", Several(&Number(-100.0, 250.0)), "", "The levels themselves"),
    key("formats", Several(&Choice(&["dxf", "shapefile", "geojson"])), "", "Formats to write beside the GeoPackage"),
]], &[&["interval_db", "levels_db"]]);

#[rustfmt::skip]
pub static MAPS: Vocabulary = table("maps", &[&[
    key("paper", Choice(&["a4", "a3"]), "a4", "Paper size, landscape"),
    key("extent", Extent, "", "The part of the grid to show; all of it if absent"),
    key("scale", Whole(100.0, 1e6), "", "The scale's denominator; the largest round scale that fits if absent"),
    key("base_map", Text, "", "A georeferenced picture to draw on, in place of the hillshade"),
    key("credit", Text, "", "Credits for the terrain and the base map"),
    key("stages", NAMES, "", "The stages to draw, or \"all\""),
]], &[]);

#[rustfmt::skip]
pub static STAGE: Vocabulary = table("stage", &[&[
    key("id", Text, "", "Its name, which is also its folder's"),
    key("label", Text, "", "A description"),
    key("period", Text, "", "Such as day or night; it chooses the limits"),
]], &[]);

const ITEM: &[Key] = &[
    key("id", Text, "", "A unique name"),
    key("enabled", Flag, "true", "Whether it is there"),
    key("file", Text, "", "A file with one item a feature; the other keys are their defaults"),
];
const POINT: &[Key] = &[key("point", Point, "", "[easting, northing]")];
const LINE: &[Key] = &[key("line", Line, "", "[[easting, northing], ...]")];
const POLYGON: &[Key] = &[key("polygon", Polygon, "", "[[easting, northing], ...]")];
const EAR_HEIGHT: &[Key] = &[key("height", HEIGHT, "1.2", "Height above the ground, m")];

#[rustfmt::skip]
pub static TUNNEL: Vocabulary = table("tunnel", &[ITEM, FILE_OPTIONS, &[
    key("portal", Point, "", "The middle of the mouth's floor"),
    key("azimuth", AZIMUTH, "", "The way the mouth faces, degrees clockwise from grid north"),
    key("area", Number(1.0, 1000.0), "", "Cross-section, m²"),
    key("face_distance", Number(1.0, 1e5), "", "From the mouth to the face, m"),
    key("lined_length", Number(0.0, 1e5), "0", "Length with its final lining, m"),
    key("door_loss_db", LOSS, "", "The door's loss for audible sound"),
    key("door_loss_lf_db", LOSS, "", "The door's loss for low-frequency sound"),
    key("directivity", Directivity, "", "Gain of audible sound by angle from the azimuth: [[degrees, dB], ...]"),
    key("directivity_lf", Directivity, "", "The same for low-frequency sound"),
    key("baffled", Flag, "true", "Whether the mouth is flush with a wall or slope"),
    key("model", Choice(&["diffusion", "diffusion-exact", "images", "asj"]), "diffusion", "Model for machines and traffic inside"),
    key("absorption", Number(0.001, GREATEST_ABSORPTION), "", "Mean absorption of walls, roof and floor"),
    key("floor_absorption", Number(0.0, 1.0), "0", "Absorption of the floor"),
    key("perimeter", Number(3.0, 500.0), "", "Perimeter of the cross-section, m; half-round if absent"),
    key("width", Number(0.5, 100.0), "", "Width of a rectangular cross-section, m"),
    key("height", Number(0.5, 100.0), "", "Height of a rectangular cross-section, m"),
]], &[&["portal", "file"], &["perimeter", "width height"]]);

#[rustfmt::skip]
pub static BLAST: Vocabulary = table("blast", &[ITEM, FILE_OPTIONS, &[
    key("tunnel", Text, "", "The tunnel's id"),
    key("charge_kg", CHARGE, "", "Total charge of the round"),
    key("noise_model", Choice(&["utsugi", "asj", "funatsu"]), "utsugi", "Model for blast_lae and blast_lamax"),
    key("g_model", Choice(&["utsugi", "utsugi-simple"]), "utsugi", "Model for blast_lg"),
    key("lf_model", Choice(&["funatsu", "koide", "nawaoka"]), "funatsu", "Model for blast_lf"),
    key("detonator", Choice(&["ds", "ms"]), "ds", "Delay series, for Funatsu's formulas"),
    key("cut_charge_kg", CHARGE, "", "Cut charge per delay, for Koide's formula"),
    key("stoping_charge_kg", Number(0.0, 10_000.0), "", "Stoping charge per delay, for Koide's formula"),
    key("dominant_hz", FREQUENCY, "4", "Dominant frequency of the low-frequency sound"),
    key("offset_db", Offsets, "", "The site's correction by metric, from `yamabiko calibrate`"),
]], &[]);

#[rustfmt::skip]
pub static UNIT: Vocabulary = table("unit", &[ITEM, FILE_OPTIONS, POINT, LINE, POLYGON, &[
    key("tunnel", Text, "", "The tunnel that it works in"),
    key("depth", Depth, "", "Distance from the mouth, m, or \"face\""),
    key("lwa_db", LEVEL, "", "A-weighted power level of the whole shape"),
    key("equipment", Text, "", "An id from `yamabiko catalogue`"),
    key("height", HEIGHT, "1.5", "Height above the ground, m"),
    key("count", Whole(0.0, 10_000.0), "1", "Number of machines"),
    key("on_time", Number(0.0, 1.0), "1", "Share of the time that it runs"),
    key("delta_l_db", Number(0.0, 40.0), "", "LA5 less the mean level while it runs"),
    key("character", Choice(&["steady", "fluctuating", "impulsive"]), "", "With sigma_db, it gives delta_l_db"),
    key("sigma_db", Number(0.0, 40.0), "", "Standard deviation of its level: (LA5 - LA95) / 3.29"),
    key("enclosure_loss_db", LOSS, "0", "What its enclosure takes"),
    key("azimuth", AZIMUTH, "", "The way it faces, degrees clockwise from grid north"),
    key("directivity", Directivity, "", "Gain by angle from the azimuth: [[degrees, dB], ...]"),
]], &[&["point", "line", "polygon", "tunnel depth"], &["point", "line", "polygon", "file"], &["lwa_db", "equipment"], &["delta_l_db", "character sigma_db"]]);

#[rustfmt::skip]
pub static TRAFFIC: Vocabulary = table("traffic", &[ITEM, FILE_OPTIONS, LINE, &[
    key("tunnel", Text, "", "The tunnel that it runs in, from mouth to face"),
    key("heavy_per_hour", Number(0.0, 1e5), "0", "Heavy vehicles an hour, both ways together"),
    key("light_per_hour", Number(0.0, 1e5), "0", "Light vehicles an hour, both ways together"),
    key("speed_kmh", Number(1.0, 200.0), "", "Speed"),
    key("flow", Choice(&["unsteady", "steady"]), "unsteady", "Whether the vehicles keep their speed"),
]], &[&["line", "tunnel"], &["line", "file"]]);

#[rustfmt::skip]
pub static OPEN_CHARGE: Vocabulary = table("charge", &[ITEM, FILE_OPTIONS, POINT, &[
    key("height", HEIGHT, "1", "Height above the ground, m"),
    key("charge_kg", CHARGE, "", "Charge at this point"),
    key("sand_thickness", Number(0.001, 10.0), "", "Thickness of the sand round it, m"),
    key("sand_volume", Number(1e-6, 1e4), "", "Volume of the sand round it, m³"),
    key("delay", Whole(0.0, 1e6), "1", "Charges of one delay go off together"),
    key("response", Choice(&["impulse", "fast"]), "impulse", "The meter's time weighting"),
    key("response_db", Number(-40.0, 0.0), "", "The correction for it; from Kobayashi's table 1 if absent"),
    key("dominant_hz", FREQUENCY, "63", "Frequency for the screening"),
]], &[&["point", "file"], &["sand_thickness", "sand_volume"]]);

#[rustfmt::skip]
pub static PAD: Vocabulary = table("pad", &[ITEM, FILE_OPTIONS, POLYGON, &[
    key("elevation", Number(-500.0, 9000.0), "", "Elevation of the levelled ground, m"),
]], &[&["polygon", "file"]]);

#[rustfmt::skip]
pub static GROUND: Vocabulary = table("ground", &[ITEM, FILE_OPTIONS, POLYGON, &[
    key("class", Choice(&Ground::NAMES), "", "The ground class; a later zone lies over an earlier"),
]], &[&["polygon", "file"]]);

#[rustfmt::skip]
pub static BARRIER: Vocabulary = table("barrier", &[ITEM, FILE_OPTIONS, LINE, &[
    key("height", HEIGHT, "", "Height of its top above the ground, m"),
    key("transmission_loss_db", LOSS, "", "Loss of the sound that passes through; opaque if absent"),
]], &[&["line", "file"]]);

#[rustfmt::skip]
pub static BUILDING: Vocabulary = table("building", &[ITEM, FILE_OPTIONS, POLYGON, &[
    key("height", Number(0.01, 1000.0), "", "Height of its roof above the mean ground of its outline, m"),
]], &[&["polygon", "file"]]);

pub static RECEIVER: Vocabulary = table("receiver", &[ITEM, FILE_OPTIONS, POINT, EAR_HEIGHT], &[&["point", "file"]]);

pub static BOUNDARY: Vocabulary =
    table("boundary", &[ITEM, FILE_OPTIONS, LINE, POLYGON, EAR_HEIGHT], &[&["line", "polygon", "file"]]);

#[rustfmt::skip]
pub static FACADE: Vocabulary = table("facade", &[ITEM, FILE_OPTIONS, &[
    key("buildings", NAMES, "", "Ids of buildings or of their tables; all on the grid if absent"),
    key("height", HEIGHT, "1.2", "Height of the ground floor's receivers, m"),
    key("floor_height", Number(2.0, 100.0), "3", "From one floor to the next, m"),
    key("spacing", Number(0.5, 1000.0), "5", "Greatest distance between receivers along a wall, m"),
    key("offset", Number(0.05, 20.0), "1", "Distance from the wall, m"),
]], &[]);

#[rustfmt::skip]
pub static LIMIT: Vocabulary = table("limit", &[ITEM, FILE_OPTIONS, &[
    key("metric", Choice(&Metric::NAMES), "", "The metric that it limits"),
    key("level_db", LEVEL, "", "The highest level allowed"),
    key("standard", Text, "", "An id from `yamabiko catalogue`, which gives metric, level and period"),
    key("receivers", NAMES, "", "Ids of receivers, boundaries, façades or their tables; all if absent"),
    key("period", Text, "", "The period in which it holds; all if absent"),
]], &[&["metric level_db", "standard"]]);

/// The tables that are written with double brackets and hold items.
pub static ITEMS: [&Vocabulary; 13] = [
    &TUNNEL,
    &BLAST,
    &UNIT,
    &TRAFFIC,
    &OPEN_CHARGE,
    &PAD,
    &GROUND,
    &BARRIER,
    &BUILDING,
    &RECEIVER,
    &BOUNDARY,
    &FACADE,
    &LIMIT,
];
