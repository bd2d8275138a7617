//! Results as files. Each module makes one kind; [`folder`] puts them in place and knows which are current.

pub mod contour;
pub mod difference;
pub mod folder;
pub mod geopackage;
pub mod geotiff;
mod plot;
pub mod section;
pub mod shelf;
mod svg;
pub mod tables;
pub mod vector;
