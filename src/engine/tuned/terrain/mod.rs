//! What the ground does to eight paths.
//!
//! The terrain is a table of bilinear [`patches`], which a [`traversal`] samples along eight paths. A [`fan`] of rays
//! tells the paths where to look, and [`relief`] finds the edge that screens most. [`crests`] adds the edges of pads, and
//! [`cover`] finds the ground classes beneath the paths.

pub mod cover;
pub mod crests;
pub mod fan;
pub mod patches;
pub mod relief;
pub mod traversal;
