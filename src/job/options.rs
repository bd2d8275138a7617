//! What a run is asked to do.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::language::say;
use crate::model::Study;
use crate::model::metric::Metric;
use crate::model::stage::Stage;

/// A group of output files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Output {
    /// A GeoTIFF for each stage and metric.
    Rasters,
    /// Contour lines and bands in a GeoPackage.
    Contours,
    /// Tables of the receivers' levels, in CSV and Excel.
    Receivers,
    /// A styled QGIS project, with the rasters and contours that it shows.
    Qgis,
    /// Map sheets in PDF and PNG.
    Maps,
    /// A report in one HTML file, and the assessment chapter in Word.
    Report,
}

/// The settings of a run. Start from [`RunOptions::new`] and change the fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The output folder.
    pub out: PathBuf,
    /// The stages to compute; all if empty.
    pub stages: Vec<String>,
    /// What to write; everything if empty.
    pub outputs: Vec<Output>,
    /// The number of threads; None for one on each core.
    pub threads: Option<usize>,
    /// Whether the grid is computed by the plain reference engine, which is hundreds of times slower.
    pub exact: bool,
    /// Computes only the rasters of share I of N of the stages, counted from 1.
    pub shard: Option<(usize, usize)>,
    /// Whether to redo what is already current.
    pub force: bool,
    /// For a preview: the one metric to compute, and only with the measures.
    pub(crate) only: Option<Metric>,
}

impl RunOptions {
    /// Everything, into the folder `out`.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self {
            out: out.into(),
            stages: Vec::new(),
            outputs: Vec::new(),
            threads: None,
            exact: false,
            shard: None,
            force: false,
            only: None,
        }
    }

    pub(crate) fn engine(&self) -> &'static str {
        if self.exact { "exact" } else { "tuned" }
    }

    pub(crate) fn wants(&self, output: Output) -> bool {
        let is_for_qgis = matches!(output, Output::Rasters | Output::Contours) && self.outputs.contains(&Output::Qgis);
        self.outputs.is_empty() || self.outputs.contains(&output) || is_for_qgis
    }

    pub(crate) fn needs_maps(&self) -> bool {
        self.outputs.is_empty() || self.outputs.iter().any(|&output| output != Output::Receivers)
    }

    /// The stages to compute, in the scenario's order. A shard gets neighbouring stages, since those share the most.
    pub(crate) fn select<'a>(&self, study: &'a Study) -> Result<Vec<&'a Stage>> {
        let named: Vec<&Stage> = self.stages.iter().map(|id| study.stage(id)).collect::<Result<_>>()?;
        let is_wanted = |stage: &&Stage| named.is_empty() || named.iter().any(|named| named.id == stage.id);
        let stages: Vec<&Stage> = study.stages.iter().filter(is_wanted).collect();
        match self.shard {
            None => Ok(stages),
            Some((index, count)) if (1..=count).contains(&index) => {
                let end = |index: usize| (index as u128 * stages.len() as u128 / count as u128) as usize;
                Ok(stages[end(index - 1)..end(index)].to_vec())
            }
            Some((index, count)) => Err(Error::refusal(say!("no-such-shard", index, count))),
        }
    }
}
