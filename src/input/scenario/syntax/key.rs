//! How a key is declared. The code reads a key through its constant, so a mistyped one fails to compile.

use std::marker::PhantomData;

use crate::choice::Choice;
use crate::language::Phrase;

/// The kinds of value that a key may take.
#[derive(Clone, Copy)]
pub enum Kind {
    /// A number from the least to the greatest value given.
    Number(f64, f64),
    Whole(f64, f64),
    Flag,
    Text,
    Choice(&'static [&'static str]),
    /// One value of the kind, or a list.
    Several(&'static Kind),
    Point,
    Line,
    Polygon,
    /// West, south, east and north.
    Extent,
    /// Pairs of degrees and decibels.
    Directivity,
    /// A level for each octave.
    Octaves,
    /// A length, or `face`.
    Depth,
    /// Decibels by a blast's metric, from the least to the greatest value given.
    ByMetric(f64, f64),
    /// A level, or levels by period.
    ByPeriod,
    /// Lists of levels by metric.
    Scales,
    Date,
    /// Column names by key.
    Fields,
    Table(&'static Vocabulary),
}

#[derive(Clone, Copy)]
pub struct Declaration {
    pub name: &'static str,
    pub kind: Kind,
    /// The default, as it would be written; empty if there is none.
    pub default: &'static str,
    /// The module that declares the key. Its name is part of the id of the message that gives the key's meaning.
    pub module: &'static str,
}

impl Declaration {
    /// The key's unit, from the end of its name: a suffix such as `_db`, or a word such as `height`.
    pub fn unit(&self) -> Option<&'static str> {
        const UNITS: [(&str, &str); 20] = [
            ("_db", "dB"),
            ("_kg", "kg"),
            ("_per_hour", "/h"),
            ("_kmh", "km/h"),
            ("_hz", "Hz"),
            ("_percent", "%"),
            ("_c", "°C"),
            ("azimuth", "°"),
            ("area", "m²"),
            ("volume", "m³"),
            ("height", "m"),
            ("top", "m"),
            ("elevation", "m"),
            ("distance", "m"),
            ("length", "m"),
            ("width", "m"),
            ("depth", "m"),
            ("thickness", "m"),
            ("spacing", "m"),
            ("perimeter", "m"),
        ];
        UNITS.into_iter().find(|(ending, _)| self.name.ends_with(ending)).map(|(_, unit)| unit)
    }

    pub fn meaning(&self) -> Phrase {
        Phrase::named("key", &format!("{}.{}", self.name, self.module))
    }
}

/// A key whose value is read as a `T`.
pub struct Key<T> {
    pub declaration: Declaration,
    value: PhantomData<T>,
}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

impl<T> std::ops::Deref for Key<T> {
    type Target = Declaration;
    fn deref(&self) -> &Declaration {
        &self.declaration
    }
}

impl<T> Key<T> {
    pub const fn new(name: &'static str, kind: Kind, default: &'static str, module: &'static str) -> Self {
        Self { declaration: Declaration { name, kind, default, module }, value: PhantomData }
    }
}

/// The type of a key that holds a table of its own.
pub struct Subtable;

/// The kind of a key that takes the words of `T`.
pub const fn one_of<T: Choice>() -> Kind {
    Kind::Choice(T::WORDS)
}

/// The keys of one kind of table.
pub struct Vocabulary {
    pub name: &'static str,
    pub groups: &'static [&'static [Declaration]],
    /// Sets of alternatives that exclude one another. An alternative is one or more keys.
    pub rivals: &'static [&'static [&'static [&'static str]]],
}

impl Vocabulary {
    pub fn keys(&self) -> impl Iterator<Item = &'static Declaration> + Clone {
        self.groups.iter().copied().flatten()
    }

    pub fn key(&self, name: &str) -> Option<&'static Declaration> {
        self.keys().find(|key| key.name == name)
    }

    /// The key that takes a shape of the given kind.
    pub fn shape_key(&self, is_wanted: fn(&Kind) -> bool) -> Option<&'static str> {
        self.keys().find(|key| is_wanted(&key.kind)).map(|key| key.name)
    }
}

/// Declares a module with a constant for each key, and `KEYS` with all of them. With a name it also gets the
/// vocabulary `TABLE`, which may take in the keys of other modules. A line `[A | B & C];` says that A excludes B and C.
macro_rules! table {
    (
        $(#[$about:meta])*
        mod $module:ident $(= $table:literal $(+ $shared:ident)*)?;
        $($constant:ident: $type:ty = ($name:literal, $kind:expr, $default:literal);)*
        $([$($($rival:ident)&+)|+];)*
    ) => {
        $(#[$about])*
        pub mod $module {
            use super::*;

            $(pub const $constant: Key<$type> = Key::new($name, $kind, $default, stringify!($module));)*
            pub const KEYS: &[Declaration] = &[$($constant.declaration),*];
            table!(@vocabulary [$($table $($shared)*)?] [$(&[$(&[$($rival.declaration.name),+]),+]),*]);
        }
    };
    (@vocabulary [] []) => {};
    (@vocabulary [$table:literal $($shared:ident)*] $rivals:tt) => {
        pub static TABLE: Vocabulary = Vocabulary { name: $table, groups: &[$($shared::KEYS,)* KEYS], rivals: &$rivals };
    };
}
pub(in crate::input::scenario) use table;
