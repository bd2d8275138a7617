//! The files that a GIS opens.

pub mod geopackage;
pub mod geotiff;
pub mod qgis;
pub mod vector;
