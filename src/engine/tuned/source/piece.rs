//! A line, area, mouth or wall as a tree of ever smaller pieces, each of which one point can stand for.

use std::cell::LazyCell;
use std::sync::OnceLock;

use geo::orient::{Direction, Orient};
use geo::{ConvexHull, Coord, Intersects, Line, LinesIter, MinimumRotatedRect, MultiPoint, Rect};

use super::clipping::{area_and_centre, clip, cut_off, cut_short};
use crate::site::grid::bounds;
use crate::site::reflector::Reflector;
use crate::site::segment::{cross, dot, left_of, length, rings};
use crate::site::shape::{Mouth, Panel, Shape};
use crate::site::{Altitude, Site, Spot};

/// A wall that cuts less than this off a piece only touches it, m.
const TOUCHING: f64 = 0.001;
/// A piece is cut along at most this many walls at once.
const MOST_CUTS: usize = 3;

/// The point that stands for a piece.
pub struct Probe {
    pub spot: Spot,
    pub elevation: f64,
    /// Half the sides of a rectangle in plan, about the point, that holds the piece. None for a point source.
    pub half_sides: Option<[Coord; 2]>,
    /// Half the piece's height if it is upright, else 0.
    pub half_height: f64,
    /// Whether a wall or a roof passes through the piece.
    pub straddles_a_wall: bool,
}

impl Probe {
    pub fn point(site: &Site, spot: Spot) -> Self {
        Self {
            spot,
            elevation: spot.elevation(&site.terrain),
            half_sides: None,
            half_height: 0.0,
            straddles_a_wall: false,
        }
    }

    #[inline]
    pub fn radius(&self) -> f64 {
        self.half_sides.map_or(0.0, |[a, b]| length(a + b))
    }
}

pub struct Piece {
    body: Body,
    pub probe: Probe,
    /// Its length or area.
    pub measure: f64,
    /// Its longest side.
    pub size: f64,
    /// How far the ground under it strays from a plane, m.
    pub unevenness: f64,
    quarters: OnceLock<Vec<Piece>>,
}

enum Body {
    Line {
        segments: Vec<Line>,
        height: f64,
    },
    /// Rings in the plane's own coordinates, outer ones anticlockwise.
    Patch {
        rings: Vec<Vec<Coord>>,
        plane: Plane,
    },
}

impl Body {
    /// The vertices in plan.
    fn vertices(&self) -> Vec<Coord> {
        match self {
            Body::Line { segments, .. } => segments.iter().flat_map(|segment| [segment.start, segment.end]).collect(),
            Body::Patch { rings, plane } => rings.iter().flatten().map(|&at| plane.position(at)).collect(),
        }
    }

    /// The part of the body where `depth`, which changes evenly in plan, is not negative.
    fn part(&self, depth: impl Fn(Coord) -> f64) -> Self {
        match self {
            Body::Line { segments, height } => {
                let parts = segments.iter().filter_map(|&segment| cut_short(segment, &depth));
                Body::Line { segments: parts.collect(), height: *height }
            }
            Body::Patch { rings, plane } => {
                let parts = rings.iter().map(|ring| cut_off(ring, |at| depth(plane.position(at))));
                Body::Patch { rings: parts.collect(), plane: plane.clone() }
            }
        }
    }

    /// The walls that pass through the body. One that only touches it, as a hoarding touches a yard, does not count.
    fn walls_through(&self, site: &Site) -> Vec<Line> {
        let Some(extent) = bounds(self.vertices()) else { return Vec::new() };
        let hull = LazyCell::new(|| MultiPoint::from(self.vertices()).convex_hull());
        let passes_through = |wall: &Line| {
            let reaches = |side: f64| hull.exterior().coords().any(|&at| side * left_of_wall(*wall, at) > TOUCHING);
            reaches(1.0) && reaches(-1.0) && hull.intersects(wall)
        };
        site.obstacles.walls_in(extent).map(|wall| wall.line).filter(passes_through).collect()
    }

    /// The parts into which walls cut the body, so that the level has no step within any. Among many walls it stays whole.
    fn between_walls(self, site: &Site) -> Vec<Self> {
        let walls = self.walls_through(site);
        let mut parts = vec![self];
        if walls.len() <= MOST_CUTS {
            for wall in walls {
                let halves = |body: &Body| [1.0, -1.0].map(|side| body.part(|at| side * left_of_wall(wall, at)));
                parts = parts.iter().flat_map(halves).collect();
            }
        }
        parts
    }
}

/// How far to the left of a wall's line a place lies.
fn left_of_wall(wall: Line, at: Coord) -> f64 {
    cross(wall.delta(), at - wall.start) / length(wall.delta())
}

#[derive(Clone)]
enum Plane {
    /// A yard or a roof, with x along `axis`.
    Lying { origin: Coord, axis: Coord, altitude: Altitude },
    /// A mouth, with x across it and y up.
    Mouth(Mouth),
    /// An enclosure's wall, with x along it and y up.
    Panel(Panel),
}

impl Plane {
    /// Where a place in the plane lies in plan.
    fn position(&self, Coord { x, y }: Coord) -> Coord {
        match self {
            &Plane::Lying { origin, axis, .. } => origin + axis * x + left_of(axis) * y,
            Plane::Mouth(mouth) => mouth.portal + mouth.across() * x,
            Plane::Panel(panel) => panel.before(x),
        }
    }
}

impl Piece {
    /// The whole of a shape; None for a point.
    pub fn whole(site: &Site, shape: &Shape) -> Option<Self> {
        let body = match shape {
            Shape::Point(_) => return None,
            Shape::Line { line, height } => Body::Line { segments: line.lines_iter().collect(), height: *height },
            Shape::Area { outline, altitude } => {
                let origin = shape.centre();
                let side = outline.minimum_rotated_rect()?.exterior().lines().next()?.delta();
                let axis = side / length(side);
                let local = |at: &Coord| Coord { x: dot(axis, *at - origin), y: cross(axis, *at - origin) };
                let outline = outline.orient(Direction::Default);
                let rings = outline.iter().flat_map(rings);
                let rings = rings.map(|ring| ring.coords().map(local).collect()).collect();
                Body::Patch { rings, plane: Plane::Lying { origin, axis, altitude: *altitude } }
            }
            Shape::Mouth(mouth) => {
                let arc = (0..=64).map(|step| (f64::from(step) * std::f64::consts::PI / 64.0).sin_cos());
                let ring = arc.map(|(y, x)| Coord { x, y } * mouth.radius).collect();
                Body::Patch { rings: vec![ring], plane: Plane::Mouth(*mouth) }
            }
            Shape::Panel(panel) => {
                let in_metres = |at: &Coord| Coord { y: at.y * panel.height, ..*at };
                let ring = |part: &Rect| part.to_polygon().exterior().coords().map(in_metres).collect();
                Body::Patch { rings: panel.parts.iter().map(ring).collect(), plane: Plane::Panel(panel.clone()) }
            }
        };
        Self::new(site, body)
    }

    /// The piece that a body makes; None if the body is empty.
    fn new(site: &Site, body: Body) -> Option<Self> {
        let mut half_height = 0.0;
        let (measure, size, spot, axis, half) = match &body {
            Body::Line { segments, height } => {
                let measure: f64 = segments.iter().map(|segment| length(segment.delta())).sum();
                let moment = |s: &Line| (s.start + s.end) * (0.5 * length(s.delta()) / measure);
                let at = segments.iter().map(moment).fold(Coord::zero(), |sum, moment| sum + moment);
                let chord = segments.last()?.end - segments.first()?.start;
                let axis = if length(chord) > 1e-6 { chord / length(chord) } else { Coord { x: 1.0, y: 0.0 } };
                let ends = segments.iter().flat_map(|segment| [segment.start - at, segment.end - at]);
                let extent = bounds(ends.map(|end| Coord { x: dot(axis, end), y: cross(axis, end) }))?;
                (measure, longest_side(extent), Spot { at, height: *height }, axis, reach(extent, Coord::zero()))
            }
            Body::Patch { rings, plane } => {
                let (measure, centre) = area_and_centre(rings);
                let extent = bounds(rings.concat())?;
                let half = reach(extent, centre);
                half_height = if matches!(plane, Plane::Lying { .. }) { 0.0 } else { extent.height() / 2.0 };
                let terrain = &site.terrain;
                let upright = Coord { y: 0.0, ..half };
                let (spot, axis, half) = match plane {
                    Plane::Mouth(mouth) => (mouth.spot(terrain, centre.x, centre.y), mouth.across(), upright),
                    Plane::Panel(panel) => {
                        (panel.spot(terrain, Coord { y: centre.y / panel.height, ..centre }), panel.along(), upright)
                    }
                    &Plane::Lying { axis, altitude, .. } => {
                        (altitude.over(terrain, plane.position(centre)), axis, half)
                    }
                };
                (measure, longest_side(extent), spot, axis, half)
            }
        };
        if measure.is_nan() || measure <= 1e-8 {
            return None;
        }
        let raised = |by: f64| site.enclosing(Spot { height: (spot.height + by).max(0.0), ..spot });
        let straddles_a_roof = half_height > 0.0 && raised(-half_height) != raised(half_height);
        let straddles_a_wall = straddles_a_roof || !body.walls_through(site).is_empty();
        let half_sides = Some([axis * half.x, left_of(axis) * half.y]);
        let probe = Probe { spot, elevation: spot.elevation(&site.terrain), half_sides, half_height, straddles_a_wall };
        let ground = |offset: Coord| site.terrain.elevation(spot.at + offset);
        let (a, b) = (axis * half.x, left_of(axis) * half.y);
        let sag = |offset: Coord| (ground(offset).midpoint(ground(-offset)) - ground(Coord::zero())).abs();
        let unevenness = [a, b, a + b, a - b]
            .map(|offset| sag(offset * 0.9).max(sag(offset * 0.45)))
            .into_iter()
            .fold(0.0, f64::max);
        Some(Self { body, probe, measure, size, unevenness, quarters: OnceLock::new() })
    }

    /// Whether the piece belongs to a wall of an enclosure, and a place lies more than `margin` behind that wall.
    pub fn turns_its_back_on(&self, at: Coord, margin: f64) -> bool {
        let Body::Patch { plane: Plane::Panel(panel), .. } = &self.body else { return false };
        !panel.is_an_opening && left_of_wall(panel.foot, at) > margin
    }

    /// The part of the piece that lies in front of a reflector.
    pub fn before(&self, site: &Site, reflector: &Reflector) -> Option<Self> {
        Self::new(site, self.body.part(|at| reflector.before(at)))
    }

    /// Whether any of the piece lies within about `reach` of a place.
    pub fn is_near(&self, site: &Site, at: Coord, reach: f64) -> bool {
        length(at - self.probe.spot.at) < reach + self.probe.radius()
            && (self.size < reach || self.quarters(site).iter().any(|piece| piece.is_near(site, at, reach)))
    }

    /// The pieces that make up this one: its quarters, each cut along the walls that pass through it.
    pub fn quarters(&self, site: &Site) -> &[Piece] {
        self.quarters.get_or_init(|| self.split(site))
    }

    fn split(&self, site: &Site) -> Vec<Piece> {
        let bodies: Vec<Body> = match &self.body {
            Body::Line { segments, height } => (0..4)
                .map(|part| stretch(segments, [part, part + 1].map(|end| self.measure * f64::from(end) / 4.0)))
                .map(|segments| Body::Line { segments, height: *height })
                .collect(),
            Body::Patch { rings, plane } => bounds(rings.concat())
                .into_iter()
                .flat_map(quarters)
                .map(|part| Body::Patch {
                    rings: rings.iter().map(|ring| clip(ring, part)).collect(),
                    plane: plane.clone(),
                })
                .collect(),
        };
        let parts = |body: Body| if self.probe.straddles_a_wall { body.between_walls(site) } else { vec![body] };
        bodies.into_iter().flat_map(parts).filter_map(|body| Self::new(site, body)).collect()
    }
}

fn longest_side(extent: Rect) -> f64 {
    extent.width().max(extent.height())
}

/// How far `extent` reaches from `centre` along each axis.
fn reach(extent: Rect, centre: Coord) -> Coord {
    let (below, above) = (centre - extent.min(), extent.max() - centre);
    Coord { x: below.x.max(above.x), y: below.y.max(above.y) }
}

/// The part of a chain of segments between two distances along it.
fn stretch(segments: &[Line], [from, to]: [f64; 2]) -> Vec<Line> {
    let mut passed = 0.0;
    let part = |segment: &Line| {
        let size = length(segment.delta());
        let (first, last) = (((from - passed) / size).max(0.0), ((to - passed) / size).min(1.0));
        passed += size;
        (last > first + 1e-9)
            .then(|| Line::new(segment.start + segment.delta() * first, segment.start + segment.delta() * last))
    };
    segments.iter().filter(|segment| segment.start != segment.end).filter_map(part).collect()
}

/// A rectangle's quarters: two by two, or four in a row if the rectangle is slender.
fn quarters(extent: Rect) -> [Rect; 4] {
    let across = match extent.width() / extent.height() {
        2.9.. => 4,
        ..0.345 => 1,
        _ => 2,
    };
    let size = Coord { x: extent.width() / across as f64, y: extent.height() / (4 / across) as f64 };
    std::array::from_fn(|part| {
        let corner = extent.min() + Coord { x: size.x * (part % across) as f64, y: size.y * (part / across) as f64 };
        Rect::new(corner, corner + size)
    })
}
