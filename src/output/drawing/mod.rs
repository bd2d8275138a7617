//! Drawing: [`svg`], [`picture`] and [`palette`] serve every figure, and [`plot`] the [`charts`]. [`paths`] sets each
//! [`section`] above its [`plan`].

pub mod charts;
pub mod palette;
pub mod paths;
pub mod picture;
mod plan;
mod plot;
mod section;
pub mod svg;
