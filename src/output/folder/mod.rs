//! The output folder: whole files only, and a ledger of what each was made from.
//!
//! A file is written under another name and then renamed. Just before that, its entry in `.yamabiko/ledger` gets the
//! fingerprint of its inputs and the hash of its content. So after any interruption a file is *current* if both match,
//! and *ours* if the hash does; nothing else is ever deleted. One entry a file lets several shards share a folder.
//!
//! [`Folder`] keeps that ledger. Computed fields are kept in [`spill_cache`] for a later stage of the same run, and in
//! [`disk_cache`] for later runs too.

pub mod disk_cache;
pub mod spill_cache;

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::digest::{BUILD, Digest};
use crate::error::{Error, Result};
use crate::language::{Phrase, say};
use crate::model::inputs::InputFile;

/// The folder within the output folder that holds our own records.
pub const PRIVATE: &str = ".yamabiko";
/// The marker of an unfinished run. While this file exists, the folder may hold results of two different scenarios.
const MARKER: &str = "INCOMPLETE.txt";
const MARKER_TEXT: &str = "A run into this folder has not finished, so its files may be from different runs.\n\
                           Run yamabiko again to finish it; this file then goes away.\n";
/// Files that people edit by hand. If one has changed since we wrote it, it is kept under another name.
const EDITABLE: [&str; 5] = ["qgs", "qml", "csv", "xlsx", "docx"];
/// What a GIS leaves beside a file that it has open: SQLite's logs, statistics, overviews and indices. With a new file
/// they would corrupt it, or show the old one.
const COMPANIONS: [(&str, &str); 6] = [
    (".gpkg", ".gpkg-wal"),
    (".gpkg", ".gpkg-shm"),
    (".gpkg", ".gpkg-journal"),
    (".tif", ".tif.aux.xml"),
    (".tif", ".tif.ovr"),
    (".shp", ".qix"),
];

/// The ledger's record of one file.
#[derive(Serialize, Deserialize)]
struct Entry {
    name: String,
    /// Fingerprints of what the file depends on, and of the whole scenario.
    inputs: String,
    scenario: String,
    /// The build that wrote it; the first release did not say.
    #[serde(default)]
    build: String,
    /// Hashes of its content, and of our file that it was to replace.
    content: String,
    replaced: Option<String>,
}

/// How a command shares the folder.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// A whole run.
    Alone,
    /// One of several shards.
    Shard,
    /// A command that adds a file of its own.
    Guest,
}

pub struct Folder {
    root: PathBuf,
    scratch: TempDir,
    scenario: String,
    access: Access,
    force: bool,
    ignores_case: bool,
    inputs: Vec<PathBuf>,
    log: Mutex<Log>,
    _lock: File,
}

/// What has happened to the folder's files.
#[derive(Default)]
pub struct Log {
    pub written: BTreeSet<String>,
    pub reused: BTreeSet<String>,
    pub removed: BTreeSet<String>,
    pub warnings: Vec<Phrase>,
}

impl Folder {
    /// Opens and locks the folder. `scenario` is the scenario's fingerprint, which the engine's name may follow.
    /// `force` makes every file count as out of date. No file of `inputs` is ever written over.
    pub fn open(root: &Path, scenario: String, inputs: &[InputFile], access: Access, force: bool) -> Result<Self> {
        if root.exists() && !root.is_dir() {
            return Err(Error::refusal(say!("out-is-a-file", path = root.display())));
        }
        let failed = |cause| Error::writing(root, cause);
        let private = root.join(PRIVATE);
        let scratch = root.join(PRIVATE).join("scratch");
        fs::create_dir_all(private.join("ledger")).map_err(failed)?;
        let lock = File::options().create(true).append(true).read(true).open(private.join("lock")).map_err(failed)?;
        match if access == Access::Alone { lock.try_lock() } else { lock.try_lock_shared() } {
            Err(TryLockError::WouldBlock) => {
                return Err(Error::failure(say!("folder-busy", path = root.display())));
            }
            // Whatever is in the scratch folder was left by a run that was killed.
            Ok(()) if access == Access::Alone => drop(fs::remove_dir_all(&scratch)),
            // Some network file systems have no locks.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        let scratch = fs::create_dir_all(&scratch).and_then(|()| TempDir::new_in(scratch)).map_err(failed)?;
        let ignores_case = root.join(PRIVATE.to_uppercase()).exists();
        let inputs = inputs.iter().filter_map(|input| input.path.canonicalize().ok()).collect();
        Ok(Self {
            root: root.into(),
            scratch,
            scenario,
            access,
            force,
            ignores_case,
            inputs,
            log: Mutex::default(),
            _lock: lock,
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    /// A folder for work in progress, on the same disk.
    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// A new path in the scratch folder for what will become `name`.
    pub fn draft(&self, name: &str) -> PathBuf {
        let extension = Path::new(name).extension().unwrap_or_default();
        self.scratch().join(Digest::of(&name).to_string()).with_extension(extension)
    }

    /// Whether `name` is there, whole and made from `inputs`. If so it is kept.
    pub fn is_current(&self, name: &str, inputs: Digest) -> bool {
        if self.log().written.contains(name) || self.log().reused.contains(name) {
            return true;
        }
        let entry =
            self.entry(name).filter(|entry| !self.force && entry.build == BUILD && entry.inputs == inputs.to_string());
        let Some(entry) = entry.filter(|entry| hash(&self.path(name)).as_ref() == Some(&entry.content)) else {
            return false;
        };
        let is_recorded = entry.scenario == self.scenario || self.renew(entry).is_ok();
        if !is_recorded {
            return false;
        }
        self.log().reused.insert(name.into())
    }

    /// Makes and writes a file, unless it is current.
    pub fn produce(&self, name: &str, inputs: Digest, make: impl FnOnce() -> Result<Vec<u8>>) -> Result<()> {
        if self.is_current(name, inputs) { Ok(()) } else { self.write(name, inputs, &make()?) }
    }

    /// Writes a file that is cheap to make, unless the same content is there.
    pub fn keep(&self, name: &str, content: &[u8]) -> Result<()> {
        let inputs = Digest::of_bytes(content);
        if self.is_current(name, inputs) { Ok(()) } else { self.write(name, inputs, content) }
    }

    /// Writes a file as [`Self::keep`] does, unless an input has that name. That only gets a warning, since the input
    /// may be older than this kind of result.
    pub fn keep_beside_inputs(&self, name: &str, content: &[u8]) -> Result<()> {
        if self.check_free(&[name]).is_ok() {
            return self.keep(name, content);
        }
        self.log().warnings.push(say!("name-is-an-input", name));
        Ok(())
    }

    pub fn write(&self, name: &str, inputs: Digest, content: &[u8]) -> Result<()> {
        let draft = self.draft(name);
        fs::write(&draft, content).map_err(|cause| Error::writing(&self.path(name), cause))?;
        self.install(name, inputs, &draft, Digest::of_bytes(content).to_string())
    }

    /// Moves a finished file from the scratch folder into place.
    pub fn adopt(&self, name: &str, inputs: Digest, draft: &Path) -> Result<()> {
        self.install(
            name,
            inputs,
            draft,
            hash(draft).ok_or_else(|| Error::writing(&self.path(name), say!("draft-missing")))?,
        )
    }

    /// Refuses, before any work, a folder in which one of `names` is an input.
    pub fn check_free(&self, names: &[&str]) -> Result<()> {
        let is_an_input = |path: &PathBuf| path.canonicalize().is_ok_and(|path| self.inputs.contains(&path));
        match names.iter().map(|name| self.path(name)).find(is_an_input) {
            Some(path) => Err(Error::refusal(say!("replace-an-input", path = path.display()))),
            None => Ok(()),
        }
    }

    fn install(&self, name: &str, inputs: Digest, draft: &Path, content: String) -> Result<()> {
        self.check_free(&[name])?;
        let path = self.path(name);
        let failed = |cause| Error::replacing(&path, cause);
        if self.access != Access::Guest && !self.path(MARKER).exists() {
            let marker = self.draft(&format!("{name}.{MARKER}"));
            fs::write(&marker, MARKER_TEXT).and_then(|()| rename(&marker, &self.path(MARKER))).map_err(failed)?;
        }
        let entry = self.entry(name);
        let existing = hash(&path);
        // A file that cannot be read cannot be told from one of the user's, so opening it reports the failure.
        if existing.is_none() && path.is_file() {
            File::open(&path).map_err(failed)?;
        }
        let is_ours = entry.as_ref().is_some_and(|entry| entry.owns(existing.as_ref()));
        let is_editable = EDITABLE.iter().any(|extension| name.ends_with(extension));
        if existing.as_ref().is_some_and(|existing| *existing != content)
            && !is_ours
            && (entry.is_none() || is_editable)
        {
            self.set_aside(&path).map_err(failed)?;
        }
        self.remove_companions(name)?;
        let replaced = existing.filter(|_| is_ours);
        self.record(&Entry {
            name: name.into(),
            inputs: inputs.to_string(),
            scenario: self.scenario.clone(),
            build: BUILD.into(),
            content,
            replaced,
        })?;
        fs::create_dir_all(path.parent().unwrap_or(&self.root)).and_then(|()| rename(draft, &path)).map_err(failed)?;
        self.log().written.insert(name.into());
        Ok(())
    }

    fn remove_companions(&self, name: &str) -> Result<()> {
        for (ending, companion_ending) in COMPANIONS {
            let Some(stem) = name.strip_suffix(ending) else { continue };
            let path = self.path(&format!("{stem}{companion_ending}"));
            if path.is_file() {
                fs::remove_file(&path).map_err(|cause| Error::replacing(&self.path(name), cause))?;
            }
        }
        Ok(())
    }

    /// Whether this run has written or kept the same file under another name, as on a disk that ignores case.
    fn is_in_use(&self, name: &str) -> bool {
        let log = self.log();
        let real = |name: &str| self.path(name).canonicalize().ok();
        let mut alike =
            log.written.iter().chain(&log.reused).filter(|other| other.to_lowercase() == name.to_lowercase());
        alike.any(|other| self.ignores_case || real(other) == real(name))
    }

    fn set_aside(&self, path: &Path) -> std::io::Result<()> {
        let extension = path.extension().unwrap_or_default().display().to_string();
        let free = (1..)
            .map(|n| path.with_extension(format!("kept-{n}.{extension}")))
            .find(|path| !path.exists())
            .expect("some number is free");
        fs::rename(path, &free)?;
        self.log().warnings.push(say!("file-kept", path = path.display(), kept = free.display()));
        Ok(())
    }

    /// Removes our files that are out of date: those of another scenario that this run has neither written nor kept.
    /// Files of another build cannot be made again as they were, so they are only moved to `.yamabiko/superseded`.
    pub fn remove_stale(&self) -> Result<()> {
        let [ledger, superseded] = ["ledger", "superseded"].map(|name| self.root.join(PRIVATE).join(name));
        let mut moved = BTreeSet::new();
        for file in fs::read_dir(&ledger).map_err(|cause| Error::writing(&ledger, cause))?.flatten() {
            let Some(entry) = Entry::read(&file.path()).filter(|entry| !self.scenario.starts_with(&entry.scenario))
            else {
                continue;
            };
            let path = self.path(&entry.name);
            let failed = |cause| Error::replacing(&path, cause);
            match hash(&path) {
                None if path.is_file() => drop(File::open(&path).map_err(failed)?),
                None => {}
                Some(_) if self.is_in_use(&entry.name) || self.check_free(&[&entry.name]).is_err() => {}
                Some(content) if entry.owns(Some(&content)) && entry.build != BUILD => {
                    let kept = superseded.join(&entry.name);
                    fs::create_dir_all(kept.parent().unwrap_or(&superseded)).map_err(failed)?;
                    fs::rename(&path, kept).map_err(failed)?;
                    moved.insert(entry.name.clone());
                }
                Some(content) if entry.owns(Some(&content)) => {
                    self.remove_companions(&entry.name)?;
                    fs::remove_file(&path).map_err(failed)?;
                    self.log().removed.insert(entry.name.clone());
                }
                Some(_) => self.set_aside(&path).map_err(failed)?,
            }
            // A folder goes only if it is empty.
            for folder in path.ancestors().skip(1).take(entry.name.matches('/').count()) {
                drop(fs::remove_dir(folder));
            }
            fs::remove_file(file.path()).map_err(failed)?;
        }
        if !moved.is_empty() {
            self.log().warnings.push(say!(
                "files-superseded",
                names = crate::language::some_of(&Vec::from_iter(moved)),
                folder = superseded.display()
            ));
        }
        Ok(())
    }

    /// Declares the folder complete, if this was a whole run.
    pub fn finish(self) -> Result<Log> {
        if self.access == Access::Alone && fs::read(self.path(MARKER)).is_ok_and(|text| text == MARKER_TEXT.as_bytes())
        {
            fs::remove_file(self.path(MARKER)).map_err(|cause| Error::writing(&self.root, cause))?;
        }
        Ok(std::mem::take(&mut self.log()))
    }

    pub fn log(&self) -> std::sync::MutexGuard<'_, Log> {
        self.log.lock().expect("nothing panics under this lock")
    }

    fn entry_path(&self, name: &str) -> PathBuf {
        // On a disk that ignores case, a stage renamed from A to a keeps its files.
        let name = if self.ignores_case { name.to_lowercase() } else { name.into() };
        self.root
            .join(PRIVATE)
            .join("ledger")
            .join(format!("{:.32}.json", Digest::of_bytes(name.as_bytes()).to_string()))
    }

    fn entry(&self, name: &str) -> Option<Entry> {
        Entry::read(&self.entry_path(name))
    }

    /// Notes that a file is current in this scenario too. The entry is written in place, since a rerun renews thousands;
    /// it keeps its length, but for the engine's name.
    fn renew(&self, entry: Entry) -> std::io::Result<()> {
        let mut file = File::options().write(true).open(self.entry_path(&entry.name))?;
        let mut text = serde_json::to_vec(&Entry { scenario: self.scenario.clone(), ..entry })?;
        text.resize(text.len().max(file.metadata()?.len() as usize), b' ');
        file.write_all(&text)
    }

    fn record(&self, entry: &Entry) -> Result<()> {
        let draft = self.draft(&format!("{}.entry", entry.name));
        let path = self.entry_path(&entry.name);
        let text = serde_json::to_vec(entry).expect("an entry is plain text");
        fs::write(&draft, text)
            .and_then(|()| rename(&draft, &path))
            .map_err(|cause| Error::writing(&self.path(&entry.name), cause))
    }
}

impl Entry {
    /// Reads a ledger entry; None unless it is sound and names a file within the folder.
    fn read(path: &Path) -> Option<Self> {
        let entry: Self = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
        Path::new(&entry.name).components().all(|part| matches!(part, Component::Normal(_))).then_some(entry)
    }

    fn owns(&self, content: Option<&String>) -> bool {
        content.is_some_and(|content| *content == self.content || Some(content) == self.replaced.as_ref())
    }
}

/// Renames a file, with retries on Windows. Windows refuses while anything has either file open, as another thread or a
/// virus scanner may for a moment.
fn rename(from: &Path, to: &Path) -> std::io::Result<()> {
    if cfg!(windows) {
        for pause in [10, 50, 200, 500].map(Duration::from_millis) {
            if fs::rename(from, to).is_ok() {
                return Ok(());
            }
            std::thread::sleep(pause);
        }
    }
    fs::rename(from, to)
}

fn hash(path: &Path) -> Option<String> {
    if !path.is_file() {
        return None;
    }
    let digest = File::open(path).and_then(Digest::of_reader).ok()?;
    Some(digest.to_string())
}

/// Refuses to write a file that the user has named with `flag` over one of its `inputs`.
pub fn check_apart<'a>(flag: &str, out: &Path, mut inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    match out.canonicalize().is_ok_and(|out| inputs.any(|input| input.canonicalize().is_ok_and(|input| input == out))) {
        true => Err(Error::refusal(say!("replaces-input", path = out.display(), flag))),
        false => Ok(()),
    }
}

/// Writes one file that the user has named, outside any ledger: whole, or not at all.
pub fn write_whole(path: &Path, content: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let draft = folder.join(format!(".{}.{}", path.file_name().unwrap_or_default().display(), std::process::id()));
    let written =
        fs::create_dir_all(folder).and_then(|()| fs::write(&draft, content)).and_then(|()| rename(&draft, path));
    written.map_err(|cause| {
        // A failure to clean up is ignored: the failure to write is the one to report.
        let _ = fs::remove_file(&draft);
        Error::replacing(path, cause)
    })
}
