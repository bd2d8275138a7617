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
    /// The files that were read, the scenario first.
    pub files: Vec<InputFile>,
    pub warnings: Vec<Phrase>,
}

/// A file or folder that was read.
pub struct InputFile {
    /// The absolute path.
    pub path: PathBuf,
    /// The file as the user named it.
    pub place: Place,
}

/// The scenario's CRS in the forms that outputs need. Unlike GDAL's own, it may pass between threads.
#[derive(Clone, Debug)]
pub struct CrsText {
    pub wkt: String,
    /// The CRS's code and name as plain text; `title` has them in the reader's language.
    pub label: String,
    pub title: Phrase,
    pub code: Option<String>,
}
