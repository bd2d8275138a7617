//! The shapes of sources.

use geo::{Centroid, Coord, CoordsIter, Line, MultiLineString, MultiPolygon, Rect};

use super::segment::{heading, left_of, length};
use super::terrain::Terrain;
use super::{Altitude, Spot};

/// How far outside its enclosure a wall radiates, m.
const JUST_OUTSIDE: f64 = 0.05;

/// Where a source's power is, spread evenly.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Point(Spot),
    Line { line: MultiLineString, height: f64 },
    Area { outline: MultiPolygon, altitude: Altitude },
    Mouth(Mouth),
    Panel(Panel),
}

/// A tunnel's mouth: an upright half disc, square to its azimuth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mouth {
    pub portal: Coord,
    pub azimuth: f64,
    pub radius: f64,
    /// The elevation of the floor, if it is given.
    pub elevation: Option<f64>,
}

/// Parts of one of an enclosure's walls.
#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    /// The whole wall in plan, with the enclosure on its left.
    pub foot: Line,
    /// The parts that radiate, with x in metres from the wall's start, and y from 0 on the ground to 1 at the roof.
    pub parts: Vec<Rect>,
    /// The roof's elevation, and its height above the mean ground.
    pub roof: f64,
    pub height: f64,
    /// Whether it is an opening, and so may be far louder than the rest of its enclosure.
    pub is_an_opening: bool,
}

impl Mouth {
    /// The unit vector along the foot of the mouth.
    pub fn across(&self) -> Coord {
        left_of(heading(self.azimuth))
    }

    /// The foot of the mouth in plan, from one side to the other.
    pub fn foot(&self) -> Line {
        Line::new(self.portal - self.across() * self.radius, self.portal + self.across() * self.radius)
    }

    /// The height of the mouth's centre of area.
    pub fn centre_height(&self) -> f64 {
        4.0 * self.radius / (3.0 * std::f64::consts::PI)
    }

    /// The elevation of a level floor: its own, or that of its pad. Without one the floor follows the ground.
    fn level_floor(&self, terrain: &Terrain) -> Option<f64> {
        self.elevation.or_else(|| terrain.earthworks().level_under(self.portal))
    }

    /// The floor's elevation `aside` from the middle.
    pub fn floor(&self, terrain: &Terrain, aside: f64) -> f64 {
        self.level_floor(terrain).unwrap_or_else(|| terrain.elevation(self.portal + self.across() * aside))
    }

    /// The place `aside` from the middle and `up` from the floor.
    ///
    /// A mouth is never quite square to the edge of its cutting. What would be buried comes out into the open ahead,
    /// within the radius, or else lies on the ground (ours).
    pub fn spot(&self, terrain: &Terrain, aside: f64, up: f64) -> Spot {
        const STEPS: u8 = 32;
        let at = self.portal + self.across() * aside;
        let Some(floor) = self.level_floor(terrain) else { return Spot { at, height: up } };
        let ahead = |step: u8| at + heading(self.azimuth) * (self.radius * f64::from(step) / f64::from(STEPS));
        let in_the_open = (0..=STEPS).map(ahead).find(|&at| terrain.elevation(at) <= floor + up);
        Altitude::Elevation(floor + up).over(terrain, in_the_open.unwrap_or(at))
    }
}

impl Panel {
    /// The unit vector along the wall.
    pub fn along(&self) -> Coord {
        self.foot.delta() / length(self.foot.delta())
    }

    /// The place in plan that radiates for the wall `x` metres from its start.
    pub fn before(&self, x: f64) -> Coord {
        self.foot.start + self.along() * x - left_of(self.along()) * JUST_OUTSIDE
    }

    /// The spot that radiates for a point of the wall, given as in [`Panel::parts`].
    pub fn spot(&self, terrain: &Terrain, Coord { x, y }: Coord) -> Spot {
        let ground = terrain.elevation(self.foot.start + self.along() * x);
        Altitude::Elevation(ground + y * (self.roof - ground)).over(terrain, self.before(x))
    }

    /// The total area of the parts, in metres times the share of the height.
    pub fn measure(&self) -> f64 {
        self.parts.iter().map(|part| part.width() * part.height()).sum()
    }
}

impl Shape {
    /// The centre of length or area, in plan.
    pub fn centre(&self) -> Coord {
        match self {
            Shape::Point(spot) => spot.at,
            Shape::Line { line, .. } => line.centroid().unwrap_or_default().0,
            Shape::Area { outline, .. } => outline.centroid().unwrap_or_default().0,
            Shape::Mouth(mouth) => mouth.portal,
            Shape::Panel(panel) => {
                let moment = |part: &Rect| part.center().x * part.width() * part.height();
                panel.before(panel.parts.iter().map(moment).sum::<f64>() / panel.measure())
            }
        }
    }

    /// The centre, at the shape's height there.
    pub fn middle(&self, terrain: &Terrain) -> Spot {
        let at = self.centre();
        match self {
            Shape::Point(spot) => *spot,
            Shape::Line { height, .. } => Spot { at, height: *height },
            Shape::Area { altitude, .. } => altitude.over(terrain, at),
            Shape::Mouth(mouth) => mouth.spot(terrain, 0.0, mouth.centre_height()),
            Shape::Panel(panel) => Spot { at, height: panel.height / 2.0 },
        }
    }

    /// Places in plan whose convex hull holds the shape, with the parts of a mouth that come out ahead.
    pub fn surroundings(&self) -> Vec<Coord> {
        let ahead = if let Shape::Mouth(mouth) = self { heading(mouth.azimuth) * mouth.radius } else { Coord::zero() };
        self.vertices().into_iter().flat_map(|at| [at, at + ahead]).collect()
    }

    /// The vertices in plan.
    pub fn vertices(&self) -> Vec<Coord> {
        match self {
            Shape::Point(spot) => vec![spot.at],
            Shape::Line { line, .. } => line.coords_iter().collect(),
            Shape::Area { outline, .. } => outline.coords_iter().collect(),
            Shape::Mouth(mouth) => vec![mouth.foot().start, mouth.foot().end],
            Shape::Panel(panel) => {
                panel.parts.iter().flat_map(|part| [part.min().x, part.max().x]).map(|x| panel.before(x)).collect()
            }
        }
    }
}
