//! Drawing tools, and the figures other than map sheets.
//!
//! [`svg`] writes vector drawings, [`picture`] makes raster images, and [`palette`] gives the colours of levels.
//! [`charts`] draws against the face distance, on the axes of [`plot`]. [`paths`] explains a level: it sets the
//! vertical [`section`] of a path above the [`plan`] view of its source's paths.

pub mod charts;
pub mod palette;
pub mod paths;
pub mod picture;
mod plan;
mod plot;
mod section;
pub mod svg;
