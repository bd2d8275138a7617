//! The files in a download: one file, a folder, a zip, or zips within a zip. XML is read where it is; what GDAL must
//! open is unpacked into a temporary folder.

use std::fs::{self, File};
use std::io::{BufReader, Cursor, Read, Seek};

use zip::ZipArchive;

use super::capacity::{FILE_BYTES, MEMBERS, NESTING, UNPACKED_BYTES};
use super::{Files, LocalFile, read_up_to, unreadable};
use crate::error::{Error, Place, Result};
use crate::language::Sayable;

/// Receives each XML file, in the same order on every walk.
pub type Visitor<'a> = dyn FnMut(&Place, &mut dyn Read) -> Result<()> + 'a;

/// The file itself, or the files of a folder and its subfolders in order of name.
pub fn files_in(file: &LocalFile) -> Result<Vec<LocalFile>> {
    let mut found = Vec::new();
    let mut pending = vec![(file.clone(), 0)];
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
        "zip" => {
            let mut unpacking = Unpacking { wanted: &["xml", "gml"], bytes: 0, members: 0 };
            unpacking.unzip(BufReader::new(file.open()?), &file.place, 1, &mut |_, place, reader| visit(place, reader))
        }
        _ => {
            FILE_BYTES.check(file.path.metadata().map_or(0, |file| file.len()), &file.place)?;
            visit(&file.place, &mut file.open()?)
        }
    }
}

/// The members of a zip that have one of some extensions, unpacked, in order of name.
pub fn unpack(file: &LocalFile, wanted: &[&str], files: &mut Files) -> Result<Vec<LocalFile>> {
    let root = files.scratch()?;
    let mut folders = Vec::new();
    let mut found = Vec::new();
    let mut write = |name: &str, place: &Place, reader: &mut dyn Read| {
        // Only the last part of a name is used, so no member lands outside the folder. Side files stay together.
        let file_name = name.rsplit(['/', '\\']).next().unwrap_or_default();
        let folder = place.to_phrase().english().strip_suffix(file_name).unwrap_or_default().to_string();
        let number = folders.iter().position(|known| *known == folder).unwrap_or(folders.len());
        if number == folders.len() {
            folders.push(folder);
        }
        let safe_name = file_name.replace(|c: char| c.is_control() || ":*?\"<>|%".contains(c), "_");
        let folder = root.join(number.to_string());
        let path = folder.join(safe_name.trim_start_matches('.'));
        let mut target = fs::create_dir_all(&folder)
            .and_then(|()| File::create(&path))
            .map_err(|cause| Error::writing(&path, cause))?;
        std::io::copy(reader, &mut target).map_err(|cause| unreadable(place, cause))?;
        found.push(LocalFile { path, place: place.clone() });
        Ok(())
    };
    Unpacking { wanted, bytes: 0, members: 0 }.unzip(BufReader::new(file.open()?), &file.place, 1, &mut write)?;
    found.sort_by_key(|member| member.place.to_phrase().english());
    Ok(found)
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

/// Receives each wanted member of a zip, with its name there.
type MemberVisitor<'a> = dyn FnMut(&str, &Place, &mut dyn Read) -> Result<()> + 'a;

struct Unpacking<'a> {
    /// The extensions of the members to visit.
    wanted: &'a [&'a str],
    bytes: u64,
    members: usize,
}

impl Unpacking<'_> {
    fn unzip(&mut self, reader: impl Read + Seek, place: &Place, depth: u64, visit: &mut MemberVisitor) -> Result<()> {
        NESTING.check(depth, place)?;
        let mut archive = ZipArchive::new(reader).map_err(|cause| unreadable(place, cause))?;
        self.members += archive.len();
        MEMBERS.check(self.members, place)?;
        UNPACKED_BYTES.check(archive.decompressed_size().unwrap_or(0), place)?;
        for index in 0..archive.len() {
            let member = archive.by_index(index).map_err(|cause| unreadable(place, cause))?;
            let name = crate::input::text::detect(member.name_raw()).decode(member.name_raw()).0.into_owned();
            let extension = name.rsplit('.').next().unwrap_or_default().to_lowercase();
            let is_wanted = extension == "zip" || self.wanted.contains(&extension.as_str());
            // A GIS's metadata file, such as `roads.shp.xml`, describes another member and holds no features.
            let is_about_another = self.wanted.contains(&"gml")
                && [".shp.xml", ".aux.xml", ".tif.xml"].iter().any(|end| name.ends_with(end));
            if !is_wanted || is_about_another || name.starts_with("__MACOSX") {
                continue;
            }
            let place = place.part(&name);
            let size = member.size();
            FILE_BYTES.check(size, &place)?;
            self.bytes += size;
            UNPACKED_BYTES.check(self.bytes, &place)?;
            // Reading one byte past the stated size lets the checksum be tested, and no more.
            if extension == "zip" {
                self.unzip(Cursor::new(read_up_to(member, size + 1, &place)?), &place, depth + 1, visit)?;
            } else {
                visit(&name, &place, &mut member.take(size + 1))?;
            }
        }
        Ok(())
    }
}
