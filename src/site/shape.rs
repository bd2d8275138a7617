//! The shapes of sources.

use geo::{Centroid, Coord, CoordsIter, MultiLineString, MultiPolygon};

use super::Spot;
use super::segment::{heading, left_of};

/// Where a source's power is, spread evenly.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Point(Spot),
    Line { line: MultiLineString, height: f64 },
    Area { outline: MultiPolygon, height: f64 },
    Mouth(Mouth),
}

/// An upright half disc, square to its azimuth. Each piece stands its own height above the ground beneath it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mouth {
    pub portal: Coord,
    pub azimuth: f64,
    pub radius: f64,
}

impl Mouth {
    /// The unit vector along the foot of the mouth.
    pub fn across(&self) -> Coord {
        left_of(heading(self.azimuth))
    }

    /// The place `aside` from the middle and `height` up.
    pub fn spot(&self, aside: f64, height: f64) -> Spot {
        Spot { at: self.portal + self.across() * aside, height }
    }

    /// The centre of area.
    pub fn centre(&self) -> Spot {
        self.spot(0.0, 4.0 * self.radius / (3.0 * std::f64::consts::PI))
    }
}

impl Shape {
    /// The centre of length or area.
    pub fn centre(&self) -> Spot {
        let spot = |centre: Option<geo::Point>, height| Spot { at: centre.unwrap_or_default().0, height };
        match self {
            Shape::Point(spot) => *spot,
            Shape::Line { line, height } => spot(line.centroid(), *height),
            Shape::Area { outline, height } => spot(outline.centroid(), *height),
            Shape::Mouth(mouth) => mouth.centre(),
        }
    }

    /// The vertices in plan.
    pub fn vertices(&self) -> Vec<Coord> {
        match self {
            Shape::Point(spot) => vec![spot.at],
            Shape::Line { line, .. } => line.coords_iter().collect(),
            Shape::Area { outline, .. } => outline.coords_iter().collect(),
            Shape::Mouth(mouth) => [-mouth.radius, mouth.radius].map(|aside| mouth.spot(aside, 0.0).at).to_vec(),
        }
    }
}
