//! `yamabiko preview`: one map, and nothing else.

use std::path::PathBuf;
use std::time::Duration;

use super::layout::Terminal;
use super::progress;
use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::input::Draft;
use crate::job::{self, reading};
use crate::language::say;
use crate::{Metric, Output, RunOptions};

#[derive(clap::Args)]
pub struct Arguments {
    scenario: PathBuf,
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[arg(long, value_name = "ID")]
    stage: String,
    #[arg(long, value_parser = Metric::WORDS.to_vec())]
    metric: String,
}

/// Computes the map, and gives the path of its raster.
pub fn answer(Arguments { scenario, out, stage, metric }: Arguments, terminal: Terminal) -> Result<String> {
    let inputs = reading::finish(Draft::read(&scenario)?, &[])?;
    terminal.warn(&inputs.warnings);
    let name = format!("{stage}/{metric}.tif");
    let options = RunOptions {
        stages: vec![stage.clone()],
        outputs: vec![Output::Rasters],
        shard: Some((1, 1)),
        only: Metric::named(&metric),
        ..RunOptions::new(&out)
    };
    let log = job::run(&inputs, Duration::ZERO, &options, &*progress::shown(false, terminal))?.log;
    if !log.written.contains(&name) && !log.reused.contains(&name) {
        return Err(Error::refusal(say!("nothing-to-explain", metric, stage)));
    }
    Ok(format!("{}\n", out.join(name).display()))
}
