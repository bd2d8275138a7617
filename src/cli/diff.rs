//! `yamabiko diff`.

use std::path::PathBuf;

use super::layout::Terminal;
use crate::error::Result;
use crate::job::difference::{self, Difference};
use crate::language::say;
use crate::output::contour::range;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "A.tif")]
    before: PathBuf,
    #[arg(value_name = "B.tif")]
    after: PathBuf,
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub fn answer(arguments: &Arguments, terminal: Terminal) -> Result<String> {
    let Difference { change, grid, warning } =
        difference::write(&arguments.before, &arguments.after, &arguments.out, terminal.language)?;
    terminal.warn(&warning);
    let hectares = |is_counted: &dyn Fn(f32) -> bool| {
        format!("{:.2}", change.iter().filter(|&&db| is_counted(db)).count() as f64 * grid.cell.x * grid.cell.y / 1e4)
    };
    let row = |step: f32| vec![format!("{step} dB"), hectares(&|db| db <= -step), hectares(&|db| db >= step)];
    let (least, most) = range(&change).unwrap_or_default();
    let [out, after, before] = [&arguments.out, &arguments.after, &arguments.before].map(|path| path.display());
    let summary =
        say!("difference-written", out, after, before, least = format!("{least:+.2}"), most = format!("{most:+.2}"));
    Ok(terminal.line(summary) + &terminal.table(say!("difference-columns"), [1.0, 3.0, 5.0, 10.0].map(row)))
}
