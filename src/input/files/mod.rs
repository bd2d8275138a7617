//! The user's files: finding them, making sure that they are local, and noting which were read.
//!
//! A [`LocalFile`] is a checked path, and [`Files`] collects the files read and the warnings about them. [`archive`]
//! looks into folders and zips, [`dataset`] opens a file through GDAL, and [`base_map`] reads a picture that way.
//! [`capacity`] holds the size limits that the readers check.

pub mod archive;
pub mod base_map;
pub mod capacity;
pub mod dataset;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, SHIFT_JIS};
use tempfile::TempDir;

use super::text;
use super::text::value::Value;
use crate::error::{Error, Place, Result};
use crate::language::{Phrase, Sayable, say};
use capacity::Capacity;

/// A regular file or a folder on this computer.
#[derive(Clone, Debug)]
pub struct LocalFile {
    /// Absolute, so that GDAL cannot take it for a connection string.
    pub path: PathBuf,
    pub place: Place,
}

/// What has been read so far, and what the user should know about it.
#[derive(Default)]
pub struct Files {
    /// The scenario's folder, from which its paths count.
    pub folder: PathBuf,
    pub read: Vec<LocalFile>,
    pub warnings: Vec<Phrase>,
    /// The number of urgent warnings, which [`Files::warn_first`] keeps at the front of `warnings`.
    urgent: usize,
    /// A place on the site, as far as the scenario itself gives one.
    pub site: Option<geo::Coord>,
    /// The temporary folders of unpacked archives, which are deleted when reading is done.
    unpacked: Vec<TempDir>,
}

impl LocalFile {
    /// A file named on the command line.
    pub fn given(path: &Path) -> Result<Self> {
        Self::found(path, Place::file(path.display()), None)
    }

    /// The file that `name`, written at `written`, stands for in `folder`.
    pub fn named(folder: &Path, name: &str, written: &Place) -> Result<Self> {
        let slashed = name.replace('\\', "/");
        let scheme = slashed.split_once(':').map(|(scheme, _)| scheme);
        let is_connection = scheme.is_some_and(|scheme| scheme.len() > 1 && !scheme.contains('/'));
        if is_connection || slashed.contains("://") || slashed.starts_with("//") || slashed.starts_with("/vsi") {
            return Err(written.refuse(say!("not-local", name)));
        }
        Self::found(&folder.join(slashed), Place::file(name), Some(written))
    }

    fn found(path: &Path, place: Place, written: Option<&Place>) -> Result<Self> {
        let refuse = |problem: Phrase| written.unwrap_or(&place).refuse(problem);

        let missing = |cause: std::io::Error| refuse(say!("file-unopened", path = path.display(), cause));
        let (kind, path) = path.metadata().and_then(|kind| Ok((kind, std::path::absolute(path)?))).map_err(missing)?;
        let name = path.to_string_lossy();
        // GDAL reads XML out of a file's name, and takes /vsi for one of its own file systems.
        if !(kind.is_file() || kind.is_dir()) || name.contains('<') || name.starts_with("/vsi") {
            return Err(refuse(say!("not-an-ordinary-file", name)));
        }
        Ok(Self { path, place })
    }

    /// A file in this folder, or beside this file.
    pub fn member(&self, path: &Path) -> Result<Self> {
        Self::found(path, self.place.part(path.file_name().unwrap_or_default().display()), None)
    }

    /// The file beside this one that has another extension, in either case.
    pub fn sidecar(&self, extension: &str) -> Option<Self> {
        let paths =
            [extension.to_string(), extension.to_uppercase()].map(|extension| self.path.with_extension(extension));
        paths.iter().find_map(|path| self.member(path).ok())
    }

    /// The file's extension, in lower case.
    pub fn extension(&self) -> String {
        self.path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    pub fn open(&self) -> Result<File> {
        File::open(&self.path).map_err(|cause| unreadable(&self.place, cause))
    }

    pub fn bytes(&self, capacity: Capacity) -> Result<Vec<u8>> {
        capacity.check(self.path.metadata().map_or(0, |file| file.len()), &self.place)?;
        read_up_to(self.open()?, capacity.most, &self.place)
    }

    /// The file's first 4 KiB.
    pub fn head(&self) -> Result<Vec<u8>> {
        read_up_to(self.open()?, 4096, &self.place)
    }
}

pub fn read_up_to(reader: impl Read, most: u64, place: &Place) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(most).read_to_end(&mut bytes).map_err(|cause| unreadable(place, cause))?;
    Ok(bytes)
}

pub fn unreadable(place: &Place, cause: impl Sayable) -> Error {
    place.refuse(say!("file-unreadable", cause))
}

impl Files {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.into(), ..Self::default() }
    }

    /// The file that a value of the scenario names.
    pub fn find(&mut self, name: &Value) -> Result<LocalFile> {
        let file = LocalFile::named(&self.folder, &name.text("file")?, &name.place)?;
        self.note(&file);
        Ok(file)
    }

    pub fn note(&mut self, file: &LocalFile) {
        let is_temporary = self.unpacked.iter().any(|folder| file.path.starts_with(folder.path()));
        if !is_temporary && !self.read.iter().any(|known| known.path == file.path) {
            self.read.push(file.clone());
        }
    }

    pub fn warn(&mut self, warning: Phrase) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Adds an urgent warning, ahead of the others: something in a file was passed over, and so may have changed a
    /// level.
    pub fn warn_first(&mut self, warning: Phrase) {
        if !self.warnings.contains(&warning) {
            self.warnings.insert(self.urgent, warning);
            self.urgent += 1;
        }
    }

    /// Adds the first three urgent warnings to an error, since they may be its cause.
    pub fn explain(&self, error: Error) -> Error {
        self.warnings[..self.urgent].iter().take(3).fold(error, |error, warning| error.noting(warning.with_remedy()))
    }

    /// Passes on what GDAL has warned of since it was last asked.
    pub fn relay(&mut self, place: &Place) {
        self.relay_if(place, |_| true);
    }

    pub fn relay_if(&mut self, place: &Place, matters: impl FnMut(&String) -> bool) {
        for warning in crate::offline::take_warnings().into_iter().filter(matters) {
            self.warn(say!("gdal-warns", place, warning));
        }
    }

    /// A new, empty folder that lasts until these `Files` are dropped.
    pub fn scratch(&mut self) -> Result<PathBuf> {
        let folder = TempDir::new().map_err(|cause| Error::writing(&std::env::temp_dir(), cause))?;
        let path = folder.path().to_path_buf();
        self.unpacked.push(folder);
        Ok(path)
    }

    /// The text of a file.
    pub fn text(&mut self, file: &LocalFile, stated: Option<&'static Encoding>) -> Result<String> {
        self.decode(&file.bytes(capacity::FILE_BYTES)?, stated, &file.place)
    }

    /// Decodes text. CP932 cannot be told from other code pages for certain, so assuming it gets a warning.
    pub fn decode(&mut self, bytes: &[u8], stated: Option<&'static Encoding>, place: &Place) -> Result<String> {
        let (text, used) = text::decode(bytes, stated, place)?;
        if stated.is_none() && used == SHIFT_JIS {
            self.warn(say!("read-as-cp932", place));
        }
        Ok(text)
    }
}
