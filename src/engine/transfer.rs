//! A source's geometry and the law by which its sound spreads.

use crate::acoustics::diffraction::Curve;
use crate::site::shape::Shape;

/// The mean over a source of the share of its energy at 1 m that reaches a receiver.
#[derive(Clone, Debug, PartialEq)]
pub struct Transfer {
    pub shape: Shape,
    pub law: Law,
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
