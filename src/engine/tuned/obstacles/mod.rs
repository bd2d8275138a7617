//! The barriers and buildings that eight paths meet.
//!
//! A sector has a [`view`] of the obstacles that have an [`influence`] on it, and a culling [`frustum`] picks those near
//! each packet. [`walls`] finds the walls that the paths cross, and [`corners`] the corners that they just miss. For side
//! paths, each of the sector's [`screens`] has an [`outline`]. [`top_edge`] gives the top of a reflector.

pub mod corners;
pub mod frustum;
pub mod influence;
pub mod outline;
pub mod screens;
pub mod top_edge;
pub mod view;
pub mod walls;
