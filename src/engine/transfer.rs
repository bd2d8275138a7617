//! A source's geometry and the law by which its sound spreads.

use std::sync::Arc;

use crate::acoustics::diffraction::Curve;
use crate::site::Site;
use crate::site::shape::Shape;

/// The mean over a source of the share of its energy at 1 m that reaches a receiver.
#[derive(Clone, Debug, PartialEq)]
pub struct Transfer {
    pub shape: Shape,
    pub law: Law,
    /// The id of an enclosure that the sound passes through as if it were not there.
    pub ignores: Option<Arc<str>>,
}

impl Transfer {
    pub fn new(shape: Shape, law: Law) -> Self {
        Self { shape, law, ignores: None }
    }

    /// The index of the obstacle that it ignores.
    pub fn ignored(&self, site: &Site) -> Option<usize> {
        site.obstacles.named(self.ignores.as_ref()?)
    }
}

/// Which terms apply to a kind of sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Law {
    pub curve: Curve,
    /// Loss for each tenfold distance, dB.
    pub spreading_db: f64,
    /// Whether ground and air attenuate.
    pub is_works_noise: bool,
}

impl Law {
    /// Machines and traffic.
    pub const WORKS: Law = Law { curve: Curve::Works, spreading_db: 20.0, is_works_noise: true };

    /// Blasts and charges, which only obstacles attenuate.
    pub const fn impulse(curve: Curve) -> Law {
        Law { curve, spreading_db: 20.0, is_works_noise: false }
    }
}
