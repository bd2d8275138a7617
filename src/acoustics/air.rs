//! Absorption by the air (ISO 9613-1), by octave, and for the representative spectrum of construction noise (ours).

use super::level::decibels;
use super::octaves::Octaves;
use super::spectrum::{self, BANDS};

/// Air of a given temperature and humidity at sea-level pressure.
#[derive(Clone, Debug, PartialEq)]
pub struct Air {
    pub temperature_c: f64,
    pub humidity_percent: f64,
    /// Each band's share of the energy, and the rate β at which it decays: e^(-βx) remains after x metres.
    pub bands: [(f64, f64); BANDS],
}

impl Air {
    pub fn new(temperature_c: f64, humidity_percent: f64) -> Self {
        let decay = |hz| db_per_metre(hz, temperature_c, humidity_percent) * std::f64::consts::LN_10 / 10.0;
        Self { temperature_c, humidity_percent, bands: spectrum::bands().map(|(hz, share)| (share, decay(hz))) }
    }

    /// The loss for each metre, at the octaves' exact middles, dB. Like the coefficients of ISO/TR 17534-3, it is rounded
    /// to 0.1 dB a kilometre.
    pub fn by_octave(&self) -> Octaves {
        let exact_hz = |band: usize| 10f64.powf(1.8 + 0.3 * band as f64);
        std::array::from_fn(|band| {
            (db_per_metre(exact_hz(band), self.temperature_c, self.humidity_percent) * 1e4).round() / 1e4
        })
    }

    /// A-weighted loss over `distance`, dB.
    pub fn attenuation(&self, distance: f64) -> f64 {
        -decibels(self.bands.iter().map(|(share, decay)| share * (-decay * distance).exp()).sum())
    }
}

/// The pure-tone attenuation coefficient (ISO 9613-1, eq. 3 to 5 and annex B).
fn db_per_metre(hz: f64, temperature_c: f64, humidity_percent: f64) -> f64 {
    let kelvin = temperature_c + 273.15;
    let warmth = kelvin / 293.15;
    let vapour = humidity_percent * 10f64.powf(4.6151 - 6.8346 * (273.16 / kelvin).powf(1.261));
    let oxygen_hz = 24.0 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour);
    let nitrogen_hz = (9.0 + 280.0 * vapour * (-4.170 * (warmth.cbrt().recip() - 1.0)).exp()) / warmth.sqrt();
    let oxygen = 0.01275 * (-2239.1 / kelvin).exp() / (oxygen_hz + hz * hz / oxygen_hz);
    let nitrogen = 0.1068 * (-3352.0 / kelvin).exp() / (nitrogen_hz + hz * hz / nitrogen_hz);
    8.686 * hz * hz * (1.84e-11 * warmth.sqrt() + (oxygen + nitrogen) / warmth.powf(2.5))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coefficients_match_table_2_of_iso_9613_2() {
        for (hz, celsius, db_per_km) in [(1000.0, 20.0, 5.0), (3981.0, 20.0, 22.9), (1995.0, 10.0, 9.7)] {
            assert!((1000.0 * db_per_metre(hz, celsius, 70.0) - db_per_km).abs() < 0.06, "{hz} Hz");
        }
    }

    #[test]
    fn works_noise_loses_about_four_decibels_in_a_kilometre() {
        assert!((Air::new(20.0, 60.0).attenuation(1000.0) - 4.2).abs() < 0.05);
    }
}
