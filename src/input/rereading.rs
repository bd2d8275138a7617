//! Reading one scenario again and again as it is edited, without reading its terrain each time.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Draft;
use super::files::Files;
use super::scenario::vocabulary::scenario as keys;
use super::terrain::Survey;
use super::text::value::Value;
use crate::error::Result;
use crate::model::inputs::Inputs;

pub struct Rereader {
    path: PathBuf,
    terrain: Option<KeptTerrain>,
}

struct KeptTerrain {
    /// The scenario's CRS and its `[terrain]` table.
    settings: (String, Option<Value>),
    survey: Option<Survey>,
    /// The survey's files, and their stamps when they were opened.
    files: Files,
    stamps: Vec<Stamp>,
}

/// A file's size and time of change; None if it is gone.
type Stamp = Option<(u64, SystemTime)>;

impl Rereader {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), terrain: None }
    }

    /// The scenario as it stands now. The warnings about the terrain's files are left out.
    pub fn read(&mut self) -> Result<Inputs> {
        let draft = Draft::without_terrain(&self.path, &[])?;
        let settings = (draft.crs.wkt(), draft.record.written(keys::TERRAIN).cloned());
        self.terrain.take_if(|kept| kept.settings != settings || kept.stamps != stamps(&kept.files));
        let kept = match &mut self.terrain {
            Some(kept) => kept,
            none => {
                let mut files = Files::in_folder(&draft.files.folder);
                files.site = draft.files.site;
                let survey = Survey::open(&draft.record.section(keys::TERRAIN), &draft.crs, &mut files)?;
                none.insert(KeptTerrain { settings, survey, stamps: stamps(&files), files })
            }
        };
        draft.finish_on(kept.survey.as_mut(), &[])
    }
}

fn stamps(files: &Files) -> Vec<Stamp> {
    let stamp = |path: &Path| path.metadata().and_then(|file| Ok((file.len(), file.modified()?))).ok();
    files.read.iter().map(|file| stamp(&file.path)).collect()
}
