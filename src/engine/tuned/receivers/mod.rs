//! The receivers of the tuned engine: [`packets`] of eight, sorted into [`sectors`] round a source.

pub mod packets;
pub mod sectors;
