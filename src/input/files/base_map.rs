//! The user's own georeferenced picture, for the sheets to be drawn on.

use gdal::raster::{GdalDataType, ResampleAlg};
use geo::{Coord, Intersects, Rect};
use ndarray::Array2;

use super::{Files, LocalFile, dataset, unreadable};
use crate::digest::Digest;
use crate::error::Result;
use crate::input::crs::Crs;
use crate::input::terrain::mosaic::Warp;
use crate::input::terrain::raster::georeference;
use crate::language::say;
use crate::model::presentation::BaseMap;
use crate::site::grid::{Grid, interpolate};

pub struct Picture {
    file: LocalFile,
    /// The scenario's CRS as WKT, which may pass between threads.
    target: String,
    digest: Digest,
}

impl Picture {
    /// Opens a picture, and checks that it has 8-bit bands and shows something of `extent`.
    pub fn open(file: LocalFile, extent: Rect, target: &Crs, files: &mut Files) -> Result<Self> {
        let already_read = files.read.len();
        let dataset = dataset::open_raster(&file, files)?;
        let (lattice, crs) = georeference(&dataset, &file)?;
        if dataset.rasterband(1).is_ok_and(|band| band.band_type() != GdalDataType::UInt8) {
            return Err(file.place.refuse(say!("base-map-depth")));
        }
        let covered = crs.as_ref().unwrap_or(target).to(target, &file.place)?.bounds(lattice.extent());
        if !covered.is_some_and(|covered| covered.intersects(&extent)) {
            return Err(file.place.refuse(say!("base-map-outside")));
        }
        let parts = files.read[already_read..].iter().chain([&file]);
        let content: Vec<_> =
            parts.map(|part| part.open().ok().and_then(|part| Digest::of_reader(part).ok())).collect();
        Ok(Self { digest: Digest::of(&(content, lattice)), file, target: target.wkt() })
    }
}

impl BaseMap for Picture {
    fn digest(&self) -> Digest {
        self.digest
    }

    fn resample(&self, grid: Grid) -> Result<Array2<[u8; 3]>> {
        let file = &self.file;
        let target = &Crs::parse(&self.target, &self.file.place)?;
        let dataset = dataset::open_raster(file, &mut Files::default())?;
        let (lattice, crs) = georeference(&dataset, file)?;
        let projection = target.to(crs.as_ref().unwrap_or(target), &file.place)?;
        let Some(window) = projection.bounds(grid.extent()).and_then(|area| lattice.window(area)) else {
            return Ok(Array2::from_elem(grid.shape(), [255; 3]));
        };
        let corner = (window.columns.start as isize, window.rows.start as isize);
        let size = (window.columns.len(), window.rows.len());
        let most = 3 * grid.rows.max(grid.columns) / 2;
        let shape = (size.0.min(most), size.1.min(most));
        let channel = |colour: usize| {
            let band = dataset.rasterband(if dataset.raster_count() >= 3 { colour + 1 } else { 1 })?;
            let palette = band.color_table().map(|table| {
                (0..256)
                    .map(|index| table.entry_as_rgb(index).map_or(255, |e| [e.r, e.g, e.b][colour]))
                    .collect::<Vec<_>>()
            });
            let values = band.read_as::<u8>(corner, size, shape, palette.is_none().then_some(ResampleAlg::Average))?;
            let opacity = band.open_mask_band()?.read_as::<u8>(corner, size, shape, None)?;
            let on_white = |(&value, &opacity): (&u8, &u8)| {
                let value = palette.as_ref().map_or(f32::from(value), |palette| f32::from(palette[usize::from(value)]));
                255.0 + (value - 255.0) * f32::from(opacity) / 255.0
            };
            let values = values.data().iter().zip(opacity.data()).map(on_white).collect();
            gdal::errors::Result::Ok(Array2::from_shape_vec((shape.1, shape.0), values).expect("one value a cell"))
        };
        let channels: Vec<_> =
            (0..3).map(channel).collect::<gdal::errors::Result<_>>().map_err(|cause| unreadable(&file.place, cause))?;
        let reduce = |index: f64, start: isize, from: usize, to: usize| {
            (index - start as f64 + 0.5) * to as f64 / from as f64 - 0.5
        };
        let warp = Warp::new(grid, &projection, |at| {
            let index = lattice.index(at);
            Coord { x: reduce(index.x, corner.0, size.0, shape.0), y: reduce(index.y, corner.1, size.1, shape.1) }
        });
        // `min` gives 255 for NaN.
        let colour =
            |cell| std::array::from_fn(|colour| interpolate(&channels[colour], warp.at(cell)).min(255.0).round() as u8);
        Ok(Array2::from_shape_fn(grid.shape(), colour))
    }
}
