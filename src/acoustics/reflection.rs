//! Reflection by the papers' method (ours): a wall reflects what it would have screened, less what it absorbs.
//!
//! The reflected share is (1 - α) (1 - t) (1 - s). Here t and s are the shares that would pass over and round the
//! reflector if it were a screen before the image source: see [`super::screen::Passing::stopped`].

use super::SPEED_OF_SOUND;
use super::diffraction::DiffractionCurve;
use super::octaves::{OCTAVES, Octaves};
use super::spectrum;

/// A reflection fades out between 25 and 30 dB below the unscreened direct sound, or from the cap on attenuation if that is
/// larger. The cap stands for all faint paths together, so it is not applied to each reflection.
pub const FAINT_DB: f64 = 25.0;
pub const FADING_DB: f64 = 5.0;

/// The sound that bends over other screens meets a wall higher up than the sight line does. The wall reflects all of it
/// up to the first of these shares of its own height above that line, and none from the second on. Without this, the
/// hundreds of walls that a town hides would together undo all its screening.
pub const OVERTOPPED: [f64; 2] = [0.8, 1.2];
/// For [`OVERTOPPED`], a wall counts as standing at least this far above the sight line, m.
pub const LEAST_CLEARANCE: f64 = 0.5;

/// The wavelength that stands for works noise, m.
const WORKS_WAVELENGTH: f64 = 1.0;

/// A surface's absorption coefficient in each octave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Absorption(pub Octaves);

impl Absorption {
    /// The coefficient for one sound: the mean over the spectrum of works noise, or that of the octave nearest to a tone.
    pub fn of(&self, curve: DiffractionCurve) -> f64 {
        let at = |hz: f64| self.0[((hz / 62.5).log2().round().max(0.0) as usize).min(OCTAVES - 1)];
        match curve {
            _ if self.0.iter().all(|&alpha| alpha == self.0[0]) => self.0[0],
            DiffractionCurve::Works => {
                spectrum::bands().iter().map(|&(hz, share)| share * at(hz)).sum::<f64>().min(1.0)
            }
            DiffractionCurve::Tone { hz } => at(hz),
        }
    }
}

/// A reflector shorter than the wavelength counts by length / λ. The diffraction curves alone would let even the
/// shortest wall reflect a third of the sound.
pub fn size_weight(curve: DiffractionCurve, length: f64) -> f64 {
    let wavelength = match curve {
        DiffractionCurve::Works => WORKS_WAVELENGTH,
        DiffractionCurve::Tone { hz } => SPEED_OF_SOUND / hz,
    };
    (length / wavelength).min(1.0)
}

/// The height above the sight line at which the sound meets a wall that stands a fraction `reflected_at` of the way along, once it
/// has bent over an edge `clearance` above that line at `t`.
pub fn height_at_the_wall(reflected_at: f64, t: f64, clearance: f64) -> f64 {
    clearance * (reflected_at / t).min((1.0 - reflected_at) / (1.0 - t))
}

/// The exposed share of a reflector that stands `clearance` above the sight line, if the sound meets it at `height`.
pub fn exposed(clearance: f64, height: f64) -> f64 {
    ((OVERTOPPED[1] - height / clearance.max(LEAST_CLEARANCE)) / (OVERTOPPED[1] - OVERTOPPED[0])).clamp(0.0, 1.0)
}

/// The share that counts of a faint reflection, which lies `below_db` under the direct sound in the open.
pub fn audible(below_db: f64, cap_db: f64) -> f64 {
    (1.0 + (cap_db.max(FAINT_DB) - below_db) / FADING_DB).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_takes_its_nearest_octave_and_works_noise_mostly_the_middle_ones() {
        let lining = Absorption([0.1, 0.2, 0.3, 0.8, 0.8, 0.8, 0.8, 0.8]);
        assert_eq!(
            [4.0, 63.0, 100.0, 20_000.0].map(|hz| lining.of(DiffractionCurve::Tone { hz })),
            [0.1, 0.1, 0.2, 0.8]
        );
        assert!((0.7..0.8).contains(&lining.of(DiffractionCurve::Works)));
    }
}
