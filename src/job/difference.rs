//! One map less another.

use std::path::Path;

use ndarray::Array2;

use crate::error::{Error, Result};
use crate::input::dataset;
use crate::input::files::{Files, LocalFile};
use crate::input::terrain::raster::{georeference, load};
use crate::input::{capacity, crs::Crs};
use crate::output::gis::geotiff::{self, Caption};
use crate::site::grid::{Grid, Window};

pub struct Difference {
    /// The second less the first, dB.
    pub change: Array2<f32>,
    pub grid: Grid,
    pub warning: Option<String>,
}

struct Operand {
    file: LocalFile,
    grid: Grid,
    crs: Option<Crs>,
    metric: Option<String>,
}

fn open(path: &Path) -> Result<Operand> {
    let file = LocalFile::given(path)?;
    let dataset = dataset::open_raster(&file, &mut Files::default())?;
    let (lattice, crs) = georeference(&dataset, &file)?;
    let grid = lattice
        .as_grid()
        .ok_or_else(|| file.place.error("the raster is not north-up", "give a raster that yamabiko wrote"))?;
    capacity::CELLS.check(grid.cells(), &file.place)?;
    Ok(Operand { metric: gdal::Metadata::metadata_item(&dataset, "METRIC", ""), file, grid, crs })
}

/// Writes `after` less `before` to `out`.
pub fn write(before: &Path, after: &Path, out: &Path) -> Result<Difference> {
    let (before, after) = (open(before)?, open(after)?);
    let is_same_crs = before
        .crs
        .as_ref()
        .zip(after.crs.as_ref())
        .map_or(before.crs.is_some() == after.crs.is_some(), |(a, b)| a.is(b));
    let is_aligned =
        before.grid.geo_transform().iter().zip(after.grid.geo_transform()).all(|(a, b)| (a - b).abs() < 1e-6);
    if !is_same_crs || !is_aligned || before.grid.shape() != after.grid.shape() {
        let problem = format!("its grid differs from that of {}", before.file.place);
        return Err(after
            .file
            .place
            .error(problem, "run both with the same `crs`, and the same `extent` and `spacing` in [grid]"));
    }
    if [&before, &after].iter().any(|operand| out.canonicalize().ok() == operand.file.path.canonicalize().ok()) {
        return Err(Error::usage(
            format!("the result would replace the input {}", out.display()),
            "give --out another file",
        ));
    }
    let grid = before.grid;
    let read = |operand: &Operand| {
        load(&operand.file, &Window { rows: 0..grid.rows, columns: 0..grid.columns }, None, &mut Files::default())
    };
    let change = read(&after)? - read(&before)?;
    let caption = Caption {
        description: format!("{} less {}", after.file.place, before.file.place),
        unit: "dB",
        metadata: Vec::new(),
    };
    let bytes =
        geotiff::encode(change.clone(), grid, &before.crs.as_ref().map(Crs::wkt).unwrap_or_default(), &caption)?;
    crate::output::folder::write_whole(out, &bytes)?;
    let metrics = before.metric.zip(after.metric).filter(|(a, b)| a != b);
    Ok(Difference {
        change,
        grid,
        warning: metrics.map(|(a, b)| format!("the rasters are of different metrics, {a} and {b}")),
    })
}
