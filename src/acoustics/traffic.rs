//! The sound power of road vehicles (ASJ RTN-Model 2018, dense asphalt).

use super::level::{Energy, Level};
use super::range::Range;
use crate::choice::choices;

/// Height of the source line above the road.
pub const HEIGHT: f64 = 0.5;

/// Whether vehicles keep their speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    Unsteady,
    Steady,
}

choices!(Flow { Unsteady = "unsteady", Steady = "steady" });

impl Flow {
    /// The speeds for which the model gives a power.
    pub fn speeds(self) -> Range {
        let (least, most) = if self == Flow::Steady { (40.0, 140.0) } else { (10.0, 60.0) };
        Range::new("ASJ RTN-Model 2018", "speed_kmh", least, most, "km/h")
    }

    /// A-weighted power level of one metre of road.
    pub fn power_per_metre(self, light_per_hour: f64, heavy_per_hour: f64, speed_kmh: f64) -> Level {
        let (light, heavy, per_decade) = if self == Flow::Steady { (45.8, 53.2, 30.0) } else { (82.3, 88.8, 10.0) };
        let stream = |constant: f64, per_hour: f64| {
            Level(constant + per_decade * speed_kmh.log10()).energy() * (per_hour / (1000.0 * speed_kmh))
        };
        [stream(light, light_per_hour), stream(heavy, heavy_per_hour)].into_iter().sum::<Energy>().level()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hundred_vehicles_at_a_hundred_are_one_per_kilometre() {
        assert!((Flow::Steady.power_per_metre(0.0, 100.0, 100.0) - Level(53.2 + 60.0 - 30.0)).abs() < 1e-9);
        assert!((Flow::Unsteady.power_per_metre(10.0, 0.0, 10.0) - Level(82.3 + 10.0 - 30.0)).abs() < 1e-9);
    }
}
