//! Pads: level right up to their outlines, with an upright step or a sloping face round them (ours).

use std::ops::ControlFlow;
use std::sync::OnceLock;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::orient::{Direction, Orient};
use geo::{BoundingRect, Contains, Coord, Intersects, Line, LineString, MultiPolygon, Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, PointDistance, RTree};

use super::face::Face;
use super::squares::Squares;
use crate::site::grid::{bounds, grown};
use crate::site::segment::{self, left_of, length, rings, segments};

/// The distance within which a place is on an outline, and so on the pad, m.
const ON_THE_OUTLINE: f64 = 0.001;
/// The distance outside an outline at which a place is surely off the pad, m.
const OFF_THE_OUTLINE: f64 = 3.0 * ON_THE_OUTLINE;

/// Ground levelled to one elevation.
#[derive(Clone, Debug)]
pub struct Pad {
    pub outline: MultiPolygon,
    pub elevation: f64,
    /// The slope of the face round the pad, in metres across for one up; None for an upright step.
    pub slope: Option<f64>,
}

/// Pads in the order in which they are laid.
#[derive(Default)]
pub struct Earthworks {
    works: Vec<Work>,
    /// An R-tree of the pads' numbers, by their extents.
    index: RTree<GeomWithData<Rectangle<Coord>, usize>>,
    /// The extent of all the pads with their faces.
    extent: Option<Rect>,
    /// What lies in each square of that extent, which spares every sample of the ground a search of the R-trees.
    squares: OnceLock<Option<Squares<Locality>>>,
}

/// The parts of the earthworks that shape the ground within a small circle.
struct Locality {
    /// The elevation of the uppermost pad that covers the whole circle.
    level: Option<f64>,
    /// The later pads whose outlines or faces reach into it, in their order.
    borders: Box<[Border]>,
}

/// One pad, where it does not cover a circle.
struct Border {
    pad: usize,
    is_crossed_by_the_outline: bool,
    /// The edges of the outline that may be nearest to a place in the circle, and the rays of the face that may reach one.
    edges: Box<[Line]>,
    rays: Box<[Line]>,
}

/// One pad with its face, made ready for queries.
struct Work {
    elevation: f64,
    /// The rings of the outline, each with the pad on its left.
    rings: Vec<Vec<Line>>,
    inside: IntervalTreeMultiPolygon<f64>,
    edges: RTree<Line>,
    face: Option<Face>,
    extent: Rect,
}

/// How far a face runs from its pad, m.
pub struct FaceLength {
    /// The pad's place in the order.
    pub pad: usize,
    pub longest: f64,
}

impl Earthworks {
    pub(super) fn new<'a>(pads: impl Iterator<Item = &'a Pad>, natural: &dyn Fn(Coord) -> f64) -> Self {
        let mut all = Self::default();
        for pad in pads {
            let work = Work::new(pad, &|at| all.elevation_in(&all.locality(at, 0.0), at, natural(at)));
            let corners = [work.extent.min(), work.extent.max()];
            all.index.insert(GeomWithData::new(Rectangle::from_corners(corners[0], corners[1]), all.works.len()));
            all.extent = bounds(all.extent.iter().flat_map(|extent| [extent.min(), extent.max()]).chain(corners));
            all.works.push(work);
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.works.is_empty()
    }

    /// Rectangles outside which the ground is natural.
    pub fn extents(&self) -> impl Iterator<Item = Rect> {
        self.works.iter().map(|work| work.extent)
    }

    /// Whether the ground within `extent` may be other than natural.
    pub fn meet(&self, extent: Rect) -> bool {
        self.extent.is_some_and(|all| all.intersects(&extent))
            && self
                .index
                .locate_in_envelope_intersecting(&AABB::from_corners(extent.min(), extent.max()))
                .next()
                .is_some()
    }

    /// The elevation at a place where the natural ground's is `natural`.
    #[inline]
    pub fn elevation(&self, at: Coord, natural: f64) -> f64 {
        let squares = self.squares.get_or_init(|| self.extent.map(Squares::covering)).as_ref();
        match squares.and_then(|squares| squares.get(at, |centre, radius| self.locality(centre, radius))) {
            Some(locality) => self.elevation_in(locality, at, natural),
            None => natural,
        }
    }

    fn locality(&self, centre: Coord, radius: f64) -> Locality {
        let mut pads = Vec::new();
        self.each_within(grown(Rect::new(centre, centre), radius), |number| pads.push(number));
        pads.sort_unstable();
        let mut level = None;
        let mut borders = Vec::new();
        for pad in pads {
            let work = &self.works[pad];
            let away = distance(&work.edges, centre);
            let is_crossed_by_the_outline = away <= radius + ON_THE_OUTLINE;
            if !is_crossed_by_the_outline && work.inside.contains(&centre) {
                level = Some(work.elevation);
                borders.clear();
                continue;
            }
            let rays = work.face.as_ref().map_or_else(Box::default, |face| face.rays_near(centre, radius, away));
            if is_crossed_by_the_outline || !rays.is_empty() {
                let reach = away + 2.0 * radius + ON_THE_OUTLINE;
                let edges = work.edges.locate_within_distance(Point(centre), reach * reach).copied().collect();
                borders.push(Border { pad, is_crossed_by_the_outline, edges, rays });
            }
        }
        Locality { level, borders: borders.into() }
    }

    #[inline]
    fn elevation_in(&self, locality: &Locality, at: Coord, natural: f64) -> f64 {
        let mut ground = locality.level.unwrap_or(natural);
        for border in &locality.borders {
            let work = &self.works[border.pad];
            let away = border.edges.iter().map(|&edge| segment::distance(edge, at)).fold(f64::INFINITY, f64::min);
            if border.is_crossed_by_the_outline && (away <= ON_THE_OUTLINE || work.inside.contains(&at)) {
                ground = work.elevation;
            } else if let Some(face) = &work.face {
                ground = face.elevation(at, away, ground, &border.rays);
            }
        }
        ground
    }

    /// The place in the order of the uppermost pad that lies under a place or within `reach` of it.
    pub fn number_near(&self, at: Coord, reach: f64) -> Option<usize> {
        let mut uppermost = None;
        self.each_within(grown(Rect::new(at, at), reach), |number| {
            if Some(number) > uppermost && self.works[number].is_near(at, reach) {
                uppermost = Some(number);
            }
        });
        uppermost
    }

    /// The elevation of the uppermost pad that lies under a place or within `reach` of it.
    pub fn level_near(&self, at: Coord, reach: f64) -> Option<f64> {
        self.number_near(at, reach).map(|number| self.works[number].elevation)
    }

    /// The elevation of the pad that a place stands on.
    pub fn level_under(&self, at: Coord) -> Option<f64> {
        self.level_near(at, ON_THE_OUTLINE)
    }

    pub fn face_lengths(&self) -> impl Iterator<Item = FaceLength> {
        let of = |(pad, work): (usize, &Work)| Some(FaceLength { pad, longest: work.face.as_ref()?.longest() });
        self.works.iter().enumerate().filter_map(of)
    }

    /// The lines in plan along which the ground may fold. A step has two: one on the pad, and one just off it.
    pub(super) fn folds(&self) -> Vec<Line> {
        let beside = |ring: &Vec<Line>| {
            let moved = |edge: &Line| {
                let outwards = -left_of(edge.delta()) * (OFF_THE_OUTLINE / length(edge.delta()));
                [edge.start + outwards, edge.end + outwards]
            };
            segments(&ring.iter().chain(ring.first()).flat_map(moved).take(2 * ring.len() + 1).collect()).collect()
        };
        let of = |work: &Work| {
            let others: Vec<Vec<Line>> =
                work.face.as_ref().map_or_else(|| work.rings.iter().map(beside).collect(), |face| vec![face.folds()]);
            [work.rings.concat(), others.concat()].concat()
        };
        self.works.iter().flat_map(of).collect()
    }

    /// Visits the number of each pad whose extent meets `extent`.
    fn each_within(&self, extent: Rect, mut visit: impl FnMut(usize)) {
        let _ =
            self.index.locate_in_envelope_intersecting_int(&AABB::from_corners(extent.min(), extent.max()), |entry| {
                visit(entry.data);
                ControlFlow::<()>::Continue(())
            });
    }
}

impl Work {
    /// Lays a pad on `ground`, which is the ground as it was before this pad.
    fn new(pad: &Pad, ground: &dyn Fn(Coord) -> f64) -> Self {
        let outline = pad.outline.orient(Direction::Default);
        let rings = outline.iter().flat_map(rings);
        let rings: Vec<Vec<Line>> = rings.map(|ring: &LineString| segments(ring).collect()).collect();
        let edges = RTree::bulk_load(rings.concat());
        let face = pad.slope.map(|slope| Face::new(&rings, pad.elevation, slope, &|at| distance(&edges, at), ground));
        let reach = face.as_ref().map_or(0.0, Face::reach) + OFF_THE_OUTLINE;
        let extent = grown(outline.bounding_rect().expect("a pad has an area"), reach);
        Self { elevation: pad.elevation, inside: IntervalTreeMultiPolygon::new(&outline), rings, edges, face, extent }
    }

    fn is_near(&self, at: Coord, reach: f64) -> bool {
        let bounds_near =
            AABB::from_corners(Point(at) - Point::new(reach, reach), Point(at) + Point::new(reach, reach));
        let is_close = |edge: &Line| match edge.distance_2(&Point(at)) <= reach * reach {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        self.inside.contains(&at) || self.edges.locate_in_envelope_intersecting_int(&bounds_near, is_close).is_break()
    }
}

/// The distance from a place to the nearest of some edges.
fn distance(edges: &RTree<Line>, at: Coord) -> f64 {
    edges.nearest_neighbor(&Point(at)).map_or(f64::INFINITY, |edge| edge.distance_2(&Point(at)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pad([west, south, east, north]: [f64; 4], elevation: f64, slope: Option<f64>) -> Pad {
        Pad { outline: Rect::new((west, south), (east, north)).to_polygon().into(), elevation, slope }
    }

    fn assert_ground(pads: &[Pad], natural: fn(Coord) -> f64, expected: &[(f64, f64, f64)]) {
        let works = Earthworks::new(pads.iter(), &natural);
        for &(x, y, elevation) in expected {
            let found = works.elevation(Coord { x, y }, natural(Coord { x, y }));
            assert!((found - elevation).abs() < 1e-9, "{found} at {x}, {y}");
        }
    }

    #[test]
    fn the_step_is_upright_and_the_outline_belongs_to_the_pad() {
        let expected = [(9.99, 5.0, 3.0), (10.0, 5.0, 3.0), (10.0, 10.0, 3.0), (10.01, 5.0, 0.0)];
        assert_ground(&[pad([0.0, 0.0, 10.0, 10.0], 3.0, None)], |_| 0.0, &expected);
    }

    #[test]
    fn a_face_runs_up_or_down_until_it_meets_the_ground_and_is_round_at_a_corner() {
        // The ground rises by 0.1 to the east, and is level with the pad at x = 0.
        let expected = [(52.0, 0.0, 1.0), (70.0, 0.0, 7.0), (-54.0, 0.0, -2.0), (-70.0, 0.0, -7.0), (53.0, 14.0, 2.5)];
        assert_ground(&[pad([-50.0, -10.0, 50.0, 10.0], 0.0, Some(2.0))], |at| 0.1 * at.x, &expected);
    }

    #[test]
    fn a_face_that_has_met_the_ground_leaves_the_hill_beyond_alone() {
        // On its western side the face runs for 100 m, so the hill in the east lies within the work's extent.
        let ground = |at: Coord| if at.x < 0.0 { 10.0 } else { 1.0 + (at.x - 40.0).max(0.0) };
        let expected = [(15.0, 5.0, 0.5), (30.0, 5.0, 1.0), (80.0, 5.0, 41.0), (-50.0, 5.0, 5.0)];
        assert_ground(&[pad([0.0, 0.0, 10.0, 10.0], 0.0, Some(10.0))], ground, &expected);
    }

    #[test]
    fn the_squares_change_no_elevation() {
        let natural = |at: Coord| 3.0 * (at.x / 17.0).sin() + 0.2 * at.y;
        let pads = [
            pad([0.3, 0.7, 40.1, 20.0], 2.0, Some(1.5)),
            pad([30.0, 10.4, 52.5, 33.3], 9.0, Some(0.7)),
            pad([5.5, 15.5, 12.2, 26.0], -1.0, None),
        ];
        let works = Earthworks::new(pads.iter(), &natural);
        for step in 0..20_000 {
            let at = Coord { x: f64::from(step % 200) * 0.47 - 20.0, y: f64::from(step / 200) * 0.73 - 20.0 };
            let alone = works.elevation_in(&works.locality(at, 0.0), at, natural(at));
            assert_eq!(works.elevation(at, natural(at)), alone, "at {at:?}");
        }
    }

    #[test]
    fn a_bund_stands_on_an_earlier_pad() {
        let pads = [pad([0.0, 0.0, 50.0, 50.0], 5.0, None), pad([20.0, 5.0, 21.0, 45.0], 8.0, Some(1.5))];
        assert_ground(&pads, |_| 0.0, &[(20.5, 20.0, 8.0), (24.0, 20.0, 6.0), (30.0, 20.0, 5.0), (60.0, 20.0, 0.0)]);
    }
}
