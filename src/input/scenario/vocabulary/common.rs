//! The ranges and keys that many tables share.

pub use geo::{Coord, MultiLineString, MultiPolygon, Rect};

pub use crate::input::scenario::syntax::key::Kind::{self, *};
pub(super) use crate::input::scenario::syntax::key::table;
pub use crate::input::scenario::syntax::key::{Declaration, Key, Vocabulary, one_of};
pub use crate::input::text::value::Value;
pub use item::FILE;

pub const HEIGHTS: Kind = Number(0.0, 1000.0);
pub const ELEVATIONS: Kind = Number(-500.0, 9000.0);
pub const LOSSES: Kind = Number(0.0, 100.0);
pub const LEVELS: Kind = Number(0.0, 200.0);
pub const NAMES: Kind = Several(&Text);

table! {
    /// What every item has.
    mod item;
    ID: String = ("id", Text, "");
    ENABLED: bool = ("enabled", Flag, "true");
    FILE: String = ("file", Text, "");
    MAY_BE_EMPTY: bool = ("may_be_empty", Flag, "false");
}

table! {
    /// How a file is read.
    mod file;
    LAYER: Vec<String> = ("layer", NAMES, "");
    UNITS: String = ("units", Choice(&["m", "cm", "mm"]), "");
    CRS: String = ("crs", Text, "");
    ENCODING: String = ("encoding", Text, "");
    FIELDS: Value = ("fields", Fields, "");
}
