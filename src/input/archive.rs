//! The XML files in a download: one file, a folder, a zip, or zips within a zip. Nothing is unpacked to disk.

use std::io::{BufReader, Cursor, Read, Seek};

use zip::ZipArchive;

use super::capacity::{FILE_BYTES, MEMBERS, NESTING, UNPACKED_BYTES};
use super::files::{LocalFile, read_up_to, unreadable};
use crate::error::{Place, Result};

/// Receives each XML file, in the same order on every walk.
pub type Visitor<'a> = dyn FnMut(&Place, &mut dyn Read) -> Result<()> + 'a;

/// The file itself, or the files of a folder and its subfolders in order of name.
pub fn files_in(file: &LocalFile) -> Result<Vec<LocalFile>> {
    let (mut found, mut pending) = (Vec::new(), vec![(file.clone(), 0)]);
    while let Some((file, depth)) = pending.pop() {
        if !file.path.is_dir() {
            found.push(file);
            continue;
        }
        NESTING.check(depth, &file.place)?;
        for entry in file.path.read_dir().map_err(|cause| unreadable(&file.place, cause))? {
            let entry = entry.map_err(|cause| unreadable(&file.place, cause))?;
            if !entry.file_name().to_string_lossy().starts_with('.') {
                pending.push((file.member(&entry.path())?, depth + 1));
            }
            MEMBERS.check(found.len() + pending.len(), &file.place)?;
        }
    }
    found.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(found)
}

/// Whether [`walk`] may find XML in a file.
pub fn may_hold_xml(file: &LocalFile) -> bool {
    matches!(file.extension().as_str(), "xml" | "gml" | "zip")
}

/// Visits an XML file, or the XML files of a zip.
pub fn walk(file: &LocalFile, visit: &mut Visitor) -> Result<()> {
    match file.extension().as_str() {
        "zip" => Unpacking::default().unzip(BufReader::new(file.open()?), &file.place, 1, visit),
        _ => {
            FILE_BYTES.check(file.path.metadata().map_or(0, |file| file.len()), &file.place)?;
            visit(&file.place, &mut file.open()?)
        }
    }
}

/// Refuses a workbook, which is a zip, that would unpack to too much.
pub fn check_unpacked_size(file: &LocalFile) -> Result<()> {
    let mut archive = ZipArchive::new(BufReader::new(file.open()?)).map_err(|cause| unreadable(&file.place, cause))?;
    FILE_BYTES.check(archive.decompressed_size().unwrap_or(0), &file.place)?;
    let mut total = 0;
    for index in 0..archive.len() {
        // The stated sizes may lie.
        let member = archive.by_index(index).map_err(|cause| unreadable(&file.place, cause))?;
        let copied = std::io::copy(&mut member.take(FILE_BYTES.most + 1), &mut std::io::sink());
        total += copied.map_err(|cause| unreadable(&file.place, cause))?;
        FILE_BYTES.check(total, &file.place)?;
    }
    Ok(())
}

#[derive(Default)]
struct Unpacking {
    bytes: u64,
    members: usize,
}

impl Unpacking {
    fn unzip(&mut self, reader: impl Read + Seek, place: &Place, depth: u64, visit: &mut Visitor) -> Result<()> {
        NESTING.check(depth, place)?;
        let mut archive = ZipArchive::new(reader).map_err(|cause| unreadable(place, cause))?;
        self.members += archive.len();
        MEMBERS.check(self.members, place)?;
        UNPACKED_BYTES.check(archive.decompressed_size().unwrap_or(0), place)?;
        for index in 0..archive.len() {
            let member = archive.by_index(index).map_err(|cause| unreadable(place, cause))?;
            let name = super::text::detect(member.name_raw()).decode(member.name_raw()).0.into_owned();
            let extension = name.rsplit('.').next().unwrap_or_default().to_lowercase();
            if !matches!(extension.as_str(), "xml" | "gml" | "zip") || name.starts_with("__MACOSX") {
                continue;
            }
            let (place, size) = (place.part(name), member.size());
            FILE_BYTES.check(size, &place)?;
            self.bytes += size;
            UNPACKED_BYTES.check(self.bytes, &place)?;
            // Reading one byte past the stated size lets the checksum be tested, and no more.
            if extension == "zip" {
                self.unzip(Cursor::new(read_up_to(member, size + 1, &place)?), &place, depth + 1, visit)?;
            } else {
                visit(&place, &mut member.take(size + 1))?;
            }
        }
        Ok(())
    }
}
