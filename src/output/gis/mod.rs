//! The files that a GIS opens.
//!
//! [`geotiff`] encodes rasters. [`vector`] writes features through GDAL, and [`geopackage`] uses it for the contours
//! and the site. [`qgis`] makes the project that shows those files, and their styles.

pub mod geopackage;
pub mod geotiff;
mod one_block;
pub mod qgis;
pub mod vector;
