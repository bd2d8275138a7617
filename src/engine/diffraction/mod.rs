//! Lateral diffraction: finding the side paths, on which sound passes round the vertical edges of barriers and
//! buildings.
//!
//! Each method has its own search, and both the [`exact`](super::exact) and the [`tuned`](super::tuned) engine call it:
//!
//! - [`side_paths`], for the papers' method, goes round one screen: the walls that touch one another in the site's
//!   [`wall_graph`](crate::site::wall_graph).
//! - [`lateral_hull`], for ISO 9613-2, goes round all the obstacles in the way at once, whether or not they touch.
//!
//! Both work in the plane that holds the sight line and is level across it. They give geometry only: corners and path
//! differences, and for ISO 9613-2 the distance e. [`crate::acoustics::screen`] and [`crate::acoustics::iso`] (D_z,
//! A_bar) turn those into attenuation.

pub mod lateral_hull;
pub mod side_paths;
