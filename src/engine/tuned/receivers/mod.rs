//! R

pub mod packets;
pub mod sectors;
