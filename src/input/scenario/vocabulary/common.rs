//! The ranges and keys that many tables share.

pub use geo::{Coord, MultiLineString, MultiPolygon, Rect};

pub use crate::input::scenario::key::Kind::{self, *};
pub(super) use crate::input::scenario::key::table;
pub use crate::input::scenario::key::{Declaration, Key, Vocabulary, one_of};
pub use crate::input::value::Value;
pub use item::FILE;

pub const HEIGHTS: Kind = Number(0.0, 1000.0);
pub const ELEVATIONS: Kind = Number(-500.0, 9000.0);
pub const LOSSES: Kind = Number(0.0, 100.0);
pub const LEVELS: Kind = Number(0.0, 200.0);
pub const NAMES: Kind = Several(&Text);

table! {
    /// What every item has.
    mod item;
    ID: String = ("id", Text, "", "A unique name");
    ENABLED: bool = ("enabled", Flag, "true", "Whether it is there");
    FILE: String = ("file", Text, "", "A file with one item a feature; the other keys are their defaults");
}

table! {
    /// How a file is read.
    mod file;
    LAYER: Vec<String> = ("layer", NAMES, "", "The layer, DXF layer or Excel sheet, if the file has several; or a list of them");
    UNITS: String = ("units", Choice(&["m", "cm", "mm"]), "", "The unit of the file's coordinates and elevations, if it is not the metre");
    CRS: String = ("crs", Text, "", "The file's CRS, if it states none or a wrong one");
    ENCODING: String = ("encoding", Text, "", "The file's encoding, such as cp932");
    FIELDS: Value = ("fields", Fields, "", "The column for each key: { key = \"column\" }");
}
