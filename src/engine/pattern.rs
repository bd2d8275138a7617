//! Gains by direction: a source's directivity, and the beam from a tunnel.

use geo::Coord;

use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::directivity::Directivity;
use crate::acoustics::level::ratio;
use crate::acoustics::losses::LEAST_DISTANCE;
use crate::acoustics::rim::Bearing;
use crate::site::Spot;
use crate::site::reflector::Reflector;
use crate::site::segment::{dot, heading};
use crate::site::shape::Mouth;
use crate::site::terrain::Terrain;

/// A factor on a transfer that takes no search of the terrain.
#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Directivity { centre: Coord, table: Directivity },
    Beam(Beam),
}

/// Virtual point sources on a tunnel's floor, screened by the rim.
///
/// Beyond the rim they are attenuated like the mouth (ours). So the beam multiplies the mouth's transfer, takes the
/// mouth's spreading out of it, and puts its own in.
#[derive(Clone, Debug, PartialEq)]
pub struct Beam {
    pub mouth: Mouth,
    /// Radius of the equivalent half-round tunnel.
    pub radius: f64,
    /// Each point's depth, with its share of the power.
    pub points: Vec<(f64, f64)>,
}

impl Pattern {
    /// The pattern of the source's image, which sends a receiver what the source sends the wall.
    pub fn mirrored(&self, terrain: &Terrain, reflector: &Reflector) -> Self {
        match self {
            Pattern::Directivity { centre, table } => Pattern::Directivity {
                centre: reflector.image(*centre),
                table: Directivity { azimuth: reflector.turned(table.azimuth), ..table.clone() },
            },
            Pattern::Beam(beam @ Beam { mouth, .. }) => {
                let portal = reflector.image(mouth.portal);
                let azimuth = reflector.turned(mouth.azimuth);
                let mouth = Mouth { portal, azimuth, elevation: Some(mouth.floor(terrain, 0.0)), ..*mouth };
                Pattern::Beam(Beam { mouth, ..beam.clone() })
            }
        }
    }

    /// The energy ratio at a receiver.
    pub fn gain(&self, terrain: &Terrain, receiver: Spot) -> f64 {
        match self {
            Pattern::Directivity { centre, table } => {
                let way = receiver.at - *centre;
                ratio(table.gain(table.angle(way.x, way.y)))
            }
            Pattern::Beam(beam) => {
                let (_, screened) = beam.arriving(beam.bearing(terrain, receiver));
                screened / beam.mouth_spreading(terrain, receiver)
            }
        }
    }
}

impl Beam {
    /// Beyond this many radii the mouth spreads as its centre does, to 0.01 dB.
    pub const FAR: f64 = 18.0;

    pub fn bearing(&self, terrain: &Terrain, receiver: Spot) -> Bearing {
        let way = receiver.at - self.mouth.portal;
        let above = receiver.elevation(terrain) - self.mouth.floor(terrain, 0.0);
        Bearing { ahead: dot(way, heading(self.mouth.azimuth)), aside: dot(way, self.mouth.across()), above }
    }

    /// The points' mean of 1 / r², without and with the rim's screening.
    pub fn arriving(&self, bearing: Bearing) -> (f64, f64) {
        self.points.iter().fold((0.0, 0.0), |(free, screened), &(depth, share)| {
            let spread = share / bearing.distance(depth).max(LEAST_DISTANCE).powi(2);
            let rim = DiffractionCurve::Works.attenuation(bearing.path_difference(self.radius, depth));
            (free + spread, screened + spread * ratio(-rim))
        })
    }

    /// The mouth's mean of 1 / r², over upright strips that are finer for a near receiver.
    pub fn mouth_spreading(&self, terrain: &Terrain, receiver: Spot) -> f64 {
        let Mouth { portal, radius, .. } = self.mouth;
        let across = self.mouth.across();
        let way = receiver.at - portal;
        let elevation = receiver.elevation(terrain);
        let steps = if dot(way, way) < 9.0 * radius * radius { 32 } else { 8 };
        let middles = (0..steps).map(|step| (f64::from(step) + 0.5) / f64::from(steps));
        let mut sum = 0.0;
        let mut area = 0.0;
        for middle in middles.clone() {
            let (aside, tall) = ((middle - 0.5) * std::f64::consts::PI).sin_cos();
            let foot = across * (aside * radius);
            let run_squared = dot(way - foot, way - foot);
            let above = elevation - self.mouth.floor(terrain, aside * radius);
            let square = |up: f64| (run_squared + (above - up * tall * radius).powi(2)).max(LEAST_DISTANCE.powi(2));
            sum += tall * tall * middles.clone().map(|up| square(up).recip()).sum::<f64>();
            area += tall * tall * f64::from(steps);
        }
        sum / area
    }
}
