//! Drawing: [`svg`], [`picture`] and [`palette`] serve every figure, and [`plot`] the [`charts`] and the [`section`]s.

pub mod charts;
pub mod palette;
pub mod picture;
mod plot;
pub mod section;
pub mod svg;
