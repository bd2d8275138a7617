//! A scenario read whole, with where it came from.

use std::path::PathBuf;

use super::Study;
use super::presentation::Presentation;
use crate::error::Place;
use crate::language::Phrase;

pub struct Inputs {
    pub study: Study,
    pub presentation: Presentation,
    pub crs: CrsText,
    /// The scenario first.
    pub files: Vec<InputFile>,
    pub warnings: Vec<Phrase>,
}

/// A file or folder that was read.
pub struct InputFile {
    /// Absolute.
    pub path: PathBuf,
    /// As the user named it.
    pub place: Place,
}

/// The scenario's CRS in the forms that outputs need. Unlike GDAL's own, it may pass between threads.
#[derive(Clone, Debug)]
pub struct CrsText {
    pub wkt: String,
    /// Its code and name, and the same for a reader.
    pub label: String,
    pub title: Phrase,
    pub code: Option<String>,
}
