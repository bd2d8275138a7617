//! What `lib.rs` offers to other programs: a [`scenario`] to load, change and run, and its [`results`].

pub mod results;
pub mod scenario;
