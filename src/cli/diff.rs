//! `yamabiko diff`.

use std::path::PathBuf;

use super::layout::table;
use crate::error::Result;
use crate::job::difference::{self, Difference};
use crate::output::contour::range;

#[derive(clap::Args)]
pub struct Arguments {
    /// The raster without the measure
    #[arg(value_name = "A.tif")]
    before: PathBuf,
    /// The raster with it
    #[arg(value_name = "B.tif")]
    after: PathBuf,
    /// The GeoTIFF to write: B less A, so that a gain is negative
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub fn answer(arguments: &Arguments) -> Result<String> {
    let Difference { change, grid, warning } = difference::write(&arguments.before, &arguments.after, &arguments.out)?;
    warning.inspect(|warning| super::tell("warning", warning));
    let hectares = |is_counted: &dyn Fn(f32) -> bool| {
        format!("{:.2}", change.iter().filter(|&&db| is_counted(db)).count() as f64 * grid.cell.x * grid.cell.y / 1e4)
    };
    let row = |step: f32| vec![format!("{step} dB"), hectares(&|db| db <= -step), hectares(&|db| db >= step)];
    let (least, most) = range(&change).unwrap_or_default();
    Ok(format!(
        "{} holds {} less {}: from {least:+.2} to {most:+.2} dB. Negative is quieter.\n{}",
        arguments.out.display(),
        arguments.after.display(),
        arguments.before.display(),
        table(&["by at least", "quieter, ha", "louder, ha"], [1.0, 3.0, 5.0, 10.0].map(row)),
    ))
}
