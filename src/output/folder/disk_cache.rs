//! The disk cache: fields and transfers that stay in the output folder for later stages and runs. They only save time,
//! so a file that cannot be read or written is passed over.
//!
//! A file holds its content and a *seal*: a checksum of the content and of the file's name. The name is a hash of the
//! content's key and of the build.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

use super::{Folder, PRIVATE};
use crate::digest::{BUILD, Digest};
use crate::study::levels::fields::DiskCache;

/// The most bytes of all the files together.
const BUDGET: usize = 256 << 20;
const SEAL: usize = size_of::<u128>();

pub struct CacheFiles<'a> {
    folder: &'a Folder,
    /// The sizes of the files that this run has read or written.
    in_use: Mutex<HashMap<String, usize>>,
}

impl<'a> CacheFiles<'a> {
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

impl DiskCache for CacheFiles<'_> {
    fn put(&self, key: Digest, content: &[u8]) {
        let name = name(key);
        if self.reserve(&name, content.len() + SEAL) {
            let bytes = [content, &seal(&name, content)].concat();
            let draft = self.folder.draft(&name);
            let place = self.place();
            let written = fs::create_dir_all(&place).and_then(|()| fs::write(&draft, bytes));
            // Some file systems flush a file that is renamed over another.
            drop(fs::remove_file(place.join(&name)));
            drop(written.and_then(|()| fs::rename(draft, place.join(name))));
        }
    }

    fn get(&self, key: Digest) -> Option<Vec<u8>> {
        let name = name(key);
        // A forced run reads only the files that it has written itself.
        if self.folder.force && !self.in_use().contains_key(&name) {
            return None;
        }
        let mut bytes = fs::read(self.place().join(&name)).ok()?;
        let (content, _) = bytes.split_last_chunk().filter(|(content, end)| **end == seal(&name, content))?;
        self.reserve(&name, bytes.len());
        bytes.truncate(content.len());
        Some(bytes)
    }
}

fn name(key: Digest) -> String {
    format!("{:032x}", Digest::of(&(BUILD, key)).short())
}

fn seal(name: &str, content: &[u8]) -> [u8; SEAL] {
    Digest::of(&(name, Digest::of_bytes(content))).short().to_ne_bytes()
}
