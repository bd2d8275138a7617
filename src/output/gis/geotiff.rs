//! Cloud-optimised GeoTIFFs. They are made in memory, since GDAL may not notice that a disk is full.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use gdal::raster::{Buffer, RasterCreationOptions};
use gdal::{Dataset, DriverManager, Metadata, vsi};
use ndarray::Array2;

use super::one_block::Blank;
use crate::error::{Error, Result};
use crate::language::say;
use crate::offline;
use crate::site::grid::Grid;

const NO_DATA: f32 = -9999.0;
/// The least and the greatest side of a block, in cells.
const BLOCKS: [usize; 2] = [128, 512];

/// What a raster says about itself.
pub struct Caption<'a> {
    pub description: String,
    pub unit: &'a str,
    pub metadata: Vec<(String, String)>,
}

/// Encodes many rasters on one grid.
pub struct Encoder<'a> {
    grid: Grid,
    wkt: &'a str,
    /// None for a grid of several blocks.
    blank: OnceLock<Option<Blank>>,
}

impl<'a> Encoder<'a> {
    pub fn new(grid: Grid, wkt: &'a str) -> Self {
        Self { grid, wkt, blank: OnceLock::new() }
    }

    /// Encodes a raster as [`encode`] does.
    pub fn encode(&self, values: Array2<f32>, caption: &Caption) -> Result<Vec<u8>> {
        let Some(blank) = self.blank.get_or_init(|| self.new_blank()) else {
            return encode(values, self.grid, self.wkt, caption);
        };
        Ok(blank.filled(&with_no_data(values), &caption.description, caption.unit, &caption.metadata))
    }

    fn new_blank(&self) -> Option<Blank> {
        let side = block_side(self.grid);
        if self.grid.columns.max(self.grid.rows) > side {
            return None;
        }
        let caption = Caption { description: "-".into(), unit: "", metadata: Vec::new() };
        Blank::new(&encode(Array2::zeros(self.grid.shape()), self.grid, self.wkt, &caption).ok()?, side)
    }
}

/// A small raster in a large block would be mostly padding, which is compressed like the rest.
fn block_side(grid: Grid) -> usize {
    grid.columns.max(grid.rows).next_multiple_of(BLOCKS[0]).min(BLOCKS[1])
}

fn with_no_data(values: Array2<f32>) -> Array2<f32> {
    values.mapv_into(|value| if value.is_nan() { NO_DATA } else { value })
}

/// Encodes a Float32 GeoTIFF with one band. NaN becomes the no-data value.
pub fn encode(values: Array2<f32>, grid: Grid, wkt: &str, caption: &Caption) -> Result<Vec<u8>> {
    static NUMBER: AtomicUsize = AtomicUsize::new(0);
    let path = format!("/vsimem/yamabiko-{}.tif", NUMBER.fetch_add(1, Ordering::Relaxed));
    let values = with_no_data(values);
    let encode = || {
        let mut source = DriverManager::get_driver_by_name("MEM")?.create_with_band_type::<f32, _>(
            "",
            grid.columns,
            grid.rows,
            1,
        )?;
        source.set_geo_transform(&grid.geo_transform())?;
        source.set_projection(wkt)?;
        for (key, value) in &caption.metadata {
            source.set_metadata_item(key, value, "")?;
        }
        let mut band = source.rasterband(1)?;
        let size = (grid.columns, grid.rows);
        band.write((0, 0), size, &mut Buffer::new(size, values.into_raw_vec_and_offset().0))?;
        band.set_no_data_value(Some(NO_DATA.into()))?;
        band.set_description(&caption.description)?;
        let unit = std::ffi::CString::new(caption.unit)?;
        // SAFETY: the band and the text outlive the call, which copies the text. The gdal crate cannot set a unit.
        unsafe { gdal_sys::GDALSetRasterUnitType(band.c_rasterband(), unit.as_ptr()) };
        let block = format!("BLOCKSIZE={}", block_side(grid));
        let options =
            ["COMPRESS=DEFLATE", "LEVEL=1", "PREDICTOR=STANDARD", "RESAMPLING=NEAREST", "BIGTIFF=IF_SAFER", &block];
        // The overviews pass through a temporary file, which is not worth compressing.
        gdal::config::set_thread_local_config_option("COG_TMP_COMPRESSION", "NONE")?;
        source
            .create_copy(&DriverManager::get_driver_by_name("COG")?, &path, &RasterCreationOptions::from_iter(options))?
            .close()?;
        vsi::get_vsi_mem_file_bytes_owned(&path)
    };
    encode().map_err(|cause: gdal::errors::GdalError| Error::failure(say!("no-geotiff", cause)))
}

/// Reads a raster that [`encode`] made, with NaN for no data.
pub fn decode(path: &Path) -> Result<Array2<f32>> {
    let read = || open(path)?.rasterband(1)?.read_band_as::<f32>();
    let ((columns, rows), values) = read().map_err(|cause| unreadable(path, cause))?.into_shape_and_vec();
    let values = Array2::from_shape_vec((rows, columns), values).expect("one value a cell");
    Ok(values.mapv_into(|value| if value == NO_DATA { f32::NAN } else { value }))
}

/// One of our rasters, open for reading single cells.
pub struct CellReader {
    path: PathBuf,
    dataset: Dataset,
}

impl CellReader {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), dataset: open(path).map_err(|cause| unreadable(path, cause))? })
    }

    /// The value of a cell; None if it holds no data.
    pub fn value(&self, row: usize, column: usize) -> Result<Option<f32>> {
        let read = || self.dataset.rasterband(1)?.read_as::<f32>((column as isize, row as isize), (1, 1), (1, 1), None);
        let value = read().map_err(|cause| unreadable(&self.path, cause))?.data()[0];
        Ok((value != NO_DATA).then_some(value))
    }
}

fn open(path: &Path) -> gdal::errors::Result<Dataset> {
    offline::start();
    Dataset::open(std::path::absolute(path).unwrap_or(path.into()))
}

fn unreadable(path: &Path, cause: gdal::errors::GdalError) -> Error {
    Error::failure(say!("result-unreadable", path = path.display(), cause))
}

#[cfg(test)]
mod tests {
    use gdal::spatial_ref::SpatialRef;

    use super::*;

    #[test]
    fn gdal_reads_the_same_from_a_filled_blank_as_from_its_own_file() {
        let wkt = SpatialRef::from_epsg(6674).unwrap().to_wkt().unwrap();
        let folder = tempfile::tempdir().unwrap();
        for (width, unit) in [(15.0, "dB"), (640.0, ""), (645.0, "1")] {
            let grid = Grid::covering(geo::Rect::new((100.0, -300.0), (100.0 + width, -200.0)), 5.0);
            let level = |(row, column)| if row == column { f32::NAN } else { 70.3 - (row * column) as f32 / 7.0 };
            let values = Array2::from_shape_fn(grid.shape(), level);
            let metadata = vec![("STAGE".into(), "掘削 <1> &amp; \"夜\" 'a'".into())];
            let caption = Caption { description: "a & b".into(), unit, metadata };
            let read = |name: &str, bytes: Vec<u8>| {
                let path = folder.path().join(name);
                std::fs::write(&path, bytes).unwrap();
                let file = open(&path).unwrap();
                let band = file.rasterband(1).unwrap();
                let texts =
                    (file.metadata_item("STAGE", ""), file.metadata_domain("IMAGE_STRUCTURE"), file.projection());
                let of_the_band = (band.description().unwrap(), band.unit(), band.no_data_value());
                (texts, of_the_band, file.geo_transform().unwrap(), decode(&path).unwrap().mapv(f32::to_bits))
            };
            let encoder = Encoder::new(grid, &wkt);
            let ours = read("ours.tif", encoder.encode(values.clone(), &caption).unwrap());
            assert!(encoder.blank.get().unwrap().is_some());
            assert_eq!(ours, read("gdal.tif", encode(values, grid, &wkt, &caption).unwrap()));
        }
    }
}
