//! The difference of two maps: one raster of levels less another.

use std::path::Path;

use ndarray::Array2;

use crate::error::Result;
use crate::input::crs::Crs;
use crate::input::files::{Files, LocalFile, capacity, dataset};
use crate::input::terrain::raster::{georeference, load};
use crate::language::{Language, Phrase, Sayable, say};
use crate::output::folder::{check_apart, write_whole};
use crate::output::gis::geotiff::{self, Caption};
use crate::site::grid::{Grid, Window};

pub struct Difference {
    /// The second map less the first, dB.
    pub change: Array2<f32>,
    pub grid: Grid,
    pub warning: Option<Phrase>,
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
    let grid = lattice.as_grid().ok_or_else(|| file.place.refuse(say!("not-north-up")))?;
    capacity::CELLS.check(grid.cells(), &file.place)?;
    Ok(Operand { metric: gdal::Metadata::metadata_item(&dataset, "METRIC", ""), file, grid, crs })
}

/// Writes `after` less `before` to `out`, and its style for QGIS beside that.
pub fn write(before: &Path, after: &Path, out: &Path, language: Language) -> Result<Difference> {
    let before = open(before)?;
    let after = open(after)?;
    let is_same_crs = before
        .crs
        .as_ref()
        .zip(after.crs.as_ref())
        .map_or(before.crs.is_some() == after.crs.is_some(), |(a, b)| a.is(b));
    let is_aligned =
        before.grid.geo_transform().iter().zip(after.grid.geo_transform()).all(|(a, b)| (a - b).abs() < 1e-6);
    if !is_same_crs || !is_aligned || before.grid.shape() != after.grid.shape() {
        return Err(after.file.place.refuse(say!("grids-differ", other = before.file.place)));
    }
    check_apart("--out", out, [&before.file.path, &after.file.path].into_iter())?;
    let grid = before.grid;
    let read = |operand: &Operand| {
        load(&operand.file, &Window { rows: 0..grid.rows, columns: 0..grid.columns }, None, &mut Files::default())
    };
    let change = read(&after)? - read(&before)?;
    let caption = Caption {
        description: format!(
            "{} less {}",
            after.file.place.to_phrase().english(),
            before.file.place.to_phrase().english()
        ),
        unit: "dB",
        metadata: Vec::new(),
    };
    let bytes =
        geotiff::encode(change.clone(), grid, &before.crs.as_ref().map(Crs::wkt).unwrap_or_default(), &caption)?;
    write_whole(out, &bytes)?;
    write_whole(&out.with_extension("qml"), crate::output::gis::qgis::style_of_a_difference(language).as_bytes())?;
    let metrics = before.metric.zip(after.metric).filter(|(a, b)| a != b);
    Ok(Difference { change, grid, warning: metrics.map(|(a, b)| say!("metrics-differ", a, b)) })
}
