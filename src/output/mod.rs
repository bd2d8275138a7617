//! Results as files. Each module makes one kind; [`folder`] puts them in place and knows which are current.

pub mod charts;
pub mod contour;
pub mod difference;
pub mod folder;
pub mod geopackage;
pub mod geotiff;
pub mod palette;
pub mod picture;
mod plot;
pub mod qgis;
pub mod report;
pub mod section;
pub mod sheet;
pub mod shelf;
mod svg;
pub mod tables;
mod template;
pub mod vector;
pub mod workbook;
