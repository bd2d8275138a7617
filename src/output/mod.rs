//! Results as files.
//!
//! [`contour`] traces a raster of levels for the map [`sheet`]s and the [`gis`] files. [`tables`] holds the numbers,
//! [`chapter`] builds the assessment from them, and [`report`] shows that as a web page. [`drawing`] and [`template`]
//! are shared tools. [`folder`] puts the files in place and knows which are current.

pub mod chapter;
pub mod contour;
pub mod drawing;
pub mod folder;
pub mod gis;
pub mod report;
pub mod sheet;
pub mod tables;
pub mod template;
