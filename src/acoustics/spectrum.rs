//! The representative spectrum of construction noise (Yoshinaga et al., eq. 6).

use super::level::ratio;

/// Number of third octaves from 50 Hz to 5 kHz.
pub const BANDS: usize = 21;

/// A-weighted level at `hz` relative to 1 kHz, dB.
fn relative_level(hz: f64) -> f64 {
    10.0 * (hz / 1000.0).log10() * (4.4548 - 0.1443 * (10.0 * hz.log10() + 2.0))
}

/// Each third octave's centre frequency and its share of the A-weighted energy.
pub fn bands() -> [(f64, f64); BANDS] {
    let centres: [f64; BANDS] = std::array::from_fn(|band| 10f64.powf((17 + band) as f64 / 10.0));
    let total: f64 = centres.iter().map(|&hz| ratio(relative_level(hz))).sum();
    centres.map(|hz| (hz, ratio(relative_level(hz)) / total))
}
