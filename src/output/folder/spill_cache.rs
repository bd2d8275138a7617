//! The spill cache: fields that wait for a later stage, in memory up to a budget and beyond it in a temporary file.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ndarray::Array2;

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::study::levels::fields::{SpillCache, Values};

/// Cells that are kept in memory: 64 MB.
const BUDGET: usize = 16 << 20;

pub struct SpillFile {
    folder: PathBuf,
    held: HashMap<Digest, Held>,
    cells_in_memory: usize,
    file: Option<File>,
    /// The free list: offsets of the file's stretches that can be used again, by their length in cells.
    free: HashMap<usize, Vec<u64>>,
    /// The file's length, bytes.
    end: u64,
}

enum Held {
    Memory(Values),
    Disk { offset: u64, shape: (usize, usize) },
}

impl SpillFile {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.into(),
            held: HashMap::new(),
            cells_in_memory: 0,
            file: None,
            free: HashMap::new(),
            end: 0,
        }
    }

    fn file_at(&mut self, offset: u64) -> io::Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => tempfile::tempfile_in(&self.folder)?,
        };
        let file = self.file.insert(file);
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }
}

impl SpillCache for SpillFile {
    fn put(&mut self, key: Digest, field: &Values) -> Result<()> {
        if self.held.contains_key(&key) {
            return Ok(());
        }
        let held = if self.cells_in_memory + field.len() <= BUDGET {
            self.cells_in_memory += field.len();
            Held::Memory(field.clone())
        } else {
            let bytes: &[u8] = bytemuck::cast_slice(field.as_slice().expect("fields are contiguous"));
            let offset = self.free.get_mut(&field.len()).and_then(Vec::pop).unwrap_or(self.end);
            self.end = self.end.max(offset + bytes.len() as u64);
            self.file_at(offset)
                .and_then(|file| file.write_all(bytes))
                .map_err(|cause| Error::writing(&self.folder, cause))?;
            Held::Disk { offset, shape: field.dim() }
        };
        self.held.insert(key, held);
        Ok(())
    }

    fn get(&mut self, key: Digest) -> Result<Option<Values>> {
        match self.held.get(&key) {
            None => Ok(None),
            Some(Held::Memory(field)) => Ok(Some(field.clone())),
            Some(&Held::Disk { offset, shape }) => {
                let mut field = Array2::<f32>::zeros(shape);
                let bytes = bytemuck::cast_slice_mut(field.as_slice_mut().expect("a new array is contiguous"));
                self.file_at(offset)
                    .and_then(|file| file.read_exact(bytes))
                    .map_err(|cause| Error::writing(&self.folder, cause))?;
                Ok(Some(Arc::new(field)))
            }
        }
    }

    fn remove(&mut self, key: Digest) {
        match self.held.remove(&key) {
            Some(Held::Memory(field)) => self.cells_in_memory -= field.len(),
            Some(Held::Disk { offset, shape }) => self.free.entry(shape.0 * shape.1).or_default().push(offset),
            None => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_beyond_the_budget_come_back_from_the_disk_and_their_room_is_used_again() {
        let mut spill_cache = SpillFile::new(&std::env::temp_dir());
        let field = |n: usize| Arc::new(Array2::from_elem((1024, 1024), n as f32));
        for n in 0..20 {
            spill_cache.put(Digest::of(&n), &field(n)).unwrap();
        }
        spill_cache.remove(Digest::of(&17));
        spill_cache.put(Digest::of(&20), &field(20)).unwrap();
        assert_eq!((spill_cache.cells_in_memory, spill_cache.end), (BUDGET, 16 << 20));
        for n in [0, 16, 18, 20] {
            assert_eq!(spill_cache.get(Digest::of(&n)).unwrap(), Some(field(n)));
        }
        assert_eq!(spill_cache.get(Digest::of(&17)).unwrap(), None);
    }
}
