//! Any raster that GDAL reads.

use gdal::Dataset;
use gdal::raster::{ColorInterpretation, GdalDataType};
use ndarray::Array2;

use super::lattice::Lattice;
use super::{Piece, Store};
use crate::error::Result;
use crate::input::crs::Crs;
use crate::input::files::{Files, LocalFile, dataset, unreadable};
use crate::input::text::units::Unit;
use crate::language::say;
use crate::offline;
use crate::site::grid::Window;

/// The cells of a raster, and its CRS if it states one.
pub fn georeference(dataset: &Dataset, file: &LocalFile) -> Result<(Lattice, Option<Crs>)> {
    let (columns, rows) = dataset.raster_size();
    let lattice = dataset
        .geo_transform()
        .ok()
        .filter(|_| dataset.raster_count() > 0)
        .and_then(|t| Lattice::new(t, rows, columns));
    let unplaced = || file.place.refuse(say!("not-georeferenced"));
    Ok((lattice.ok_or_else(unplaced)?, dataset.spatial_ref().ok().filter(|crs| !crs.is_local()).map(Crs::new)))
}

pub(super) fn piece(file: &LocalFile, files: &mut Files) -> Result<Piece> {
    let dataset = dataset::open_raster(file, files)?;
    let (lattice, crs) = georeference(&dataset, file)?;
    let band = dataset.rasterband(1).map_err(|cause| unreadable(&file.place, cause))?;
    if band.band_type() == GdalDataType::UInt8 && (dataset.raster_count() >= 3 || band.color_table().is_some()) {
        return Err(file.place.refuse(say!("a-picture")));
    }
    Ok(Piece::new(&file.place, crs, lattice, Store::Raster(file.clone())))
}

/// The first band in metres, with NaN wherever the raster marks a cell as empty. `units` overrules the band's own.
pub fn load(file: &LocalFile, window: &Window, units: Option<Unit>, files: &mut Files) -> Result<Array2<f32>> {
    let dataset = dataset::open_raster(file, files)?;
    let corner = (window.columns.start as isize, window.rows.start as isize);
    let size = (window.columns.len(), window.rows.len());
    let read = || {
        let band = dataset.rasterband(1)?;
        let mut values = band.read_as::<f32>(corner, size, size, None)?.into_shape_and_vec().1;
        // GDAL's mask follows only one of a mask, an alpha band and the no-data value, and no alpha band of floats.
        let mut is_valid = band.open_mask_band()?.read_as::<u8>(corner, size, size, None)?.into_shape_and_vec().1;
        for alpha in dataset
            .rasterbands()
            .skip(1)
            .flatten()
            .filter(|band| band.color_interpretation() == ColorInterpretation::AlphaBand)
        {
            let alpha = alpha.read_as::<u8>(corner, size, size, None)?;
            for (is_valid, &alpha) in is_valid.iter_mut().zip(alpha.data()) {
                *is_valid = alpha.min(*is_valid);
            }
        }
        let unit = units.or(Unit::named(&band.unit()).filter(|unit| unit.is_a_length()));
        let scale = band.scale().unwrap_or(1.0);
        let offset = band.offset().unwrap_or(0.0);
        let no_data = band.no_data_value();
        for (value, is_valid) in values.iter_mut().zip(is_valid) {
            let elevation = f64::from(*value) * scale + offset;
            let is_empty = no_data.is_some_and(|empty| empty as f32 == *value);
            *value = if is_valid == 0 || is_empty {
                f32::NAN
            } else {
                unit.map_or(elevation, |unit| unit.convert(elevation)) as f32
            };
        }
        gdal::errors::Result::Ok(values)
    };
    let values =
        read().map_err(|cause| unreadable(&file.place, offline::take_failure().unwrap_or(cause.to_string())))?;
    files.relay(&file.place);
    Ok(Array2::from_shape_vec((size.1, size.0), values).expect("one value a cell"))
}
