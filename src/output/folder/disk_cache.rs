//! The disk cache: fields that stay in the output folder for later stages and runs. They only save time, so a file that
//! cannot be read or written is passed over.
//!
//! A file holds a field's sector hashes, its values, and a *seal*: a checksum of both and of the file's name. The name
//! is a hash of the field's key and of the build.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

use ndarray::Array2;

use super::{Folder, PRIVATE};
use crate::digest::{BUILD, Digest};
use crate::engine::Field;
use crate::engine::tuned::SectorHash;
use crate::study::levels::fields::DiskCache;

/// The most bytes of all the files together.
const BUDGET: usize = 256 << 20;
const SEAL: usize = size_of::<u128>();

pub struct FieldFiles<'a> {
    folder: &'a Folder,
    /// The sizes of the files that this run has read or written.
    in_use: Mutex<HashMap<String, usize>>,
}

impl<'a> FieldFiles<'a> {
    pub fn new(folder: &'a Folder) -> Self {
        Self { folder, in_use: Mutex::default() }
    }

    /// Removes the oldest files of other runs that the budget has no room for.
    pub fn prune(&self) {
        let in_use = self.in_use();
        let files = fs::read_dir(self.place()).into_iter().flatten().flatten();
        let others = files.filter(|file| !in_use.contains_key(&*file.file_name().to_string_lossy()));
        let mut others = Vec::from_iter(others.filter_map(|file| Some((file.metadata().ok()?, file.path()))));
        others.sort_by_key(|(about, _)| std::cmp::Reverse(about.modified().ok()));
        let mut size: usize = in_use.values().sum();
        for (about, path) in others {
            size += about.len() as usize;
            if size > BUDGET {
                drop(fs::remove_file(path));
            }
        }
    }

    fn place(&self) -> PathBuf {
        self.folder.path(PRIVATE).join("fields")
    }

    fn in_use(&self) -> MutexGuard<'_, HashMap<String, usize>> {
        self.in_use.lock().expect("nothing panics under this lock")
    }

    /// Counts a file against the budget if there is room, and says whether there was.
    fn reserve(&self, name: &str, size: usize) -> bool {
        let mut in_use = self.in_use();
        let has_room = in_use.contains_key(name) || in_use.values().sum::<usize>() + size <= BUDGET;
        if has_room {
            in_use.insert(name.into(), size);
        }
        has_room
    }
}

impl DiskCache for FieldFiles<'_> {
    fn put(&self, key: Digest, Field { values, hashes }: &Field) {
        let name = name(key);
        let values = values.as_slice().expect("fields are contiguous");
        if self.reserve(&name, size_of_val(&hashes[..]) + size_of_val(values) + SEAL) {
            let mut bytes = [bytemuck::cast_slice::<_, u8>(hashes), bytemuck::cast_slice(values), &[0; SEAL]].concat();
            let (content, end) = bytes.split_last_chunk_mut().expect("it ends with room for the seal");
            *end = seal(&name, content);
            let draft = self.folder.draft(&name);
            let place = self.place();
            let written = fs::create_dir_all(&place).and_then(|()| fs::write(&draft, bytes));
            // Some file systems flush a file that is renamed over another.
            drop(fs::remove_file(place.join(&name)));
            drop(written.and_then(|()| fs::rename(draft, place.join(name))));
        }
    }

    fn get(&self, key: Digest, shape: (usize, usize)) -> Option<Field> {
        let name = name(key);
        // A forced run reads only the files that it has written itself.
        if self.folder.force && !self.in_use().contains_key(&name) {
            return None;
        }
        let bytes = fs::read(self.place().join(&name)).ok()?;
        let (content, _) = bytes.split_last_chunk().filter(|(content, end)| **end == seal(&name, content))?;
        let (hashes, values) = content.split_at(content.len().checked_sub(shape.0 * shape.1 * size_of::<f32>())?);
        let values = values.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect();
        let hashes = hashes.as_chunks().0.iter().map(|&bytes| SectorHash::from_ne_bytes(bytes)).collect();
        self.reserve(&name, bytes.len());
        Some(Field { values: Array2::from_shape_vec(shape, values).ok()?.into(), hashes })
    }
}

fn name(key: Digest) -> String {
    format!("{:032x}", Digest::of(&(BUILD, key)).short())
}

fn seal(name: &str, content: &[u8]) -> [u8; SEAL] {
    Digest::of(&(name, Digest::of_bytes(content))).short().to_ne_bytes()
}
