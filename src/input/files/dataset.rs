//! Opening the user's files through GDAL. What a VRT names is checked first, so that a refusal is clear.

use std::path::Path;

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::capacity::{FILE_BYTES, NESTING};
use super::{Files, LocalFile, unreadable};
use crate::error::Result;
use crate::input::text::xml;
use crate::language::{Phrase, say};
use crate::offline::{VECTOR_READERS, start, take_failure, take_warnings, with_netcdf};

pub fn open_vector(file: &LocalFile, options: &[&str]) -> Result<Dataset> {
    start();
    take_warnings();
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_VECTOR | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR,
        allowed_drivers: Some(&VECTOR_READERS),
        open_options: Some(options),
        sibling_files: None,
    };
    let remedy = say!("give-a-vector-file");
    Dataset::open_ex(&file.path, options).map_err(|_| file.place.error(cannot_open(), remedy))
}

pub fn open_raster(file: &LocalFile, files: &mut Files) -> Result<Dataset> {
    start();
    take_warnings();
    check_references(file, files, 0)?;
    let open_flags = GdalOpenFlags::GDAL_OF_RASTER | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR;
    let is_netcdf = file.head().is_ok_and(|head| head.starts_with(b"CDF") || head.starts_with(b"\x89HDF"));
    let options = DatasetOptions { open_flags, ..DatasetOptions::default() };
    let dataset = with_netcdf(is_netcdf, || Dataset::open_ex(&file.path, options));
    let remedy = say!("give-a-raster");
    dataset.map_err(|_| file.place.error(cannot_open(), remedy))
}

fn cannot_open() -> Phrase {
    say!("dataset-unopened", cause = take_failure().map_or(say!("format-unknown"), Phrase::from))
}

/// Makes sure that everything which a VRT names is a local file, and notes those files as inputs.
fn check_references(file: &LocalFile, files: &mut Files, depth: u64) -> Result<()> {
    if file.path.is_dir() || !String::from_utf8_lossy(&file.head()?).contains("<VRTDataset") {
        return Ok(());
    }
    NESTING.check(depth + 1, &file.place)?;
    let is_reference = |name: &str| ["sourcefilename", "sourcedataset"].contains(&name.to_lowercase().as_str());
    xml::read(&xml::decode(&file.bytes(FILE_BYTES)?, &file.place)?, &file.place, |_, element| {
        if element.attributes.iter().any(|(name, _)| is_reference(name)) {
            return Err(unreadable(&file.place, say!("source-in-attribute")));
        }
        if !is_reference(&element.name) {
            return Ok(());
        }
        let folder = file.path.parent().filter(|_| element.attribute("relativeToVRT").is_some_and(|flag| flag != "0"));
        let source = LocalFile::named(folder.unwrap_or(Path::new("")), element.text.trim(), &file.place)?;
        if files.read.iter().any(|known| known.path == source.path)
            && !String::from_utf8_lossy(&source.head()?).contains("<VRTDataset")
        {
            return Ok(());
        }
        files.note(&source);
        check_references(&source, files, depth + 1)
    })
}
