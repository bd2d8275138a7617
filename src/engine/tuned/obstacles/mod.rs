//! O

pub mod corners;
pub mod frustum;
pub mod influence;
pub mod outline;
pub mod view;
pub mod walls;
