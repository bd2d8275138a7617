//! Results as files. Each module makes one kind; [`folder`] puts them in place and knows which are current.

pub mod chapter;
pub mod contour;
pub mod drawing;
pub mod folder;
pub mod gis;
pub mod report;
pub mod sheet;
pub mod tables;
pub mod template;
