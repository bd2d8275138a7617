//! Results as files. Each module makes one kind; [`folder`] puts them in place and knows which are current.

pub mod contour;
pub mod folder;
pub mod geopackage;
pub mod geotiff;
pub mod shelf;
pub mod tables;
pub mod vector;
