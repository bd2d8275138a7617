//! A source's gain by horizontal direction, from the user's table.

use super::interpolate;

/// Gains the same to left and right of an azimuth, linear between entries and held beyond them.
#[derive(Clone, Debug, PartialEq)]
pub struct Directivity {
    /// Degrees clockwise from grid north.
    pub azimuth: f64,
    /// Rising degrees from the azimuth, each with its gain in dB.
    pub table: Vec<(f64, f64)>,
}

impl Directivity {
    /// Degrees between the azimuth and the way to a point `east` and `north` of the source.
    pub fn angle(&self, east: f64, north: f64) -> f64 {
        if east == 0.0 && north == 0.0 {
            return 0.0;
        }
        let turn = (east.atan2(north).to_degrees() - self.azimuth).abs() % 360.0;
        turn.min(360.0 - turn)
    }

    /// Gain in dB at `angle` degrees from the azimuth.
    pub fn gain(&self, angle: f64) -> f64 {
        interpolate(&self.table, angle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gain_is_symmetric_and_linear() {
        let east = Directivity { azimuth: 90.0, table: vec![(0.0, 0.0), (90.0, -8.0), (180.0, -14.0)] };
        for (x, y, expected) in [(1.0, 0.0, 0.0), (1.0, 1.0, -4.0), (1.0, -1.0, -4.0), (-1.0, -1.0, -11.0)] {
            assert!((east.gain(east.angle(x, y)) - expected).abs() < 1e-9);
        }
    }
}
