//! The source of the tuned engine.
//!
//! A line, area, mouth or wall is a tree of ever smaller [`piece`]s. [`subdivision`] descends that tree as far as each
//! packet needs, and on a fine grid the [`lattice`] spares most packets the descent. [`patterns`] gives the gain by
//! direction.

mod clipping;
pub mod lattice;
pub mod patterns;
pub mod piece;
pub mod subdivision;
