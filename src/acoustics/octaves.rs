//! The octaves from 63 Hz to 8 kHz, and how a source's power lies among them.

use super::level::{Energy, Level, ratio};
use super::{SPEED_OF_SOUND, spectrum};

pub const OCTAVES: usize = 8;
/// One value for each octave.
pub type Octaves = [f64; OCTAVES];

pub const NOMINAL_HZ: Octaves = [63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];
/// IEC 61672-1, dB.
pub const A_WEIGHTING: Octaves = [-26.2, -16.1, -8.6, -3.2, 0.0, 1.2, 1.0, -1.1];

pub fn wavelength(band: usize) -> f64 {
    SPEED_OF_SOUND / NOMINAL_HZ[band]
}

/// Each octave's share of the A-weighted energy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spectrum(pub Octaves);

impl Spectrum {
    /// Yoshinaga's third octaves, three by three. They end below the last octave.
    pub fn of_works() -> Self {
        let thirds = spectrum::bands();
        Self(std::array::from_fn(|band| thirds.iter().skip(3 * band).take(3).fold(0.0, |sum, third| sum + third.1)))
    }

    /// The spectrum of some unweighted octave levels, and their A-weighted sum.
    pub fn of_levels(levels_db: Octaves) -> (Self, Level) {
        let energies: Octaves = std::array::from_fn(|band| ratio(levels_db[band] + A_WEIGHTING[band]));
        let total: f64 = energies.iter().sum();
        // Rounded, so that a machine which only gets louder keeps its spectrum, and with it its field.
        (Self(energies.map(|energy| f64::from((energy / total) as f32))), Energy(total).level())
    }
}
