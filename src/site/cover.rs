//! Ground cover, for the ground effect: zones laid over a default surface. Along a path it gives each class's share for
//! the papers' method, and the ground factor G for A_gr of ISO 9613-2.

use geo::orient::{Direction, Orient};
use geo::{BooleanOps, BoundingRect, Line, LinesIter, MultiPolygon, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject};

use super::grid::bounds;
use super::segment::{cut, length};
use crate::acoustics::ground::GroundClass;

/// An area of one surface.
#[derive(Clone, Debug)]
pub struct Zone {
    pub outline: MultiPolygon,
    pub surface: Surface,
}

/// What the ground is like, for either method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Surface {
    pub class: GroundClass,
    /// G of ISO 9613-2, if it is given.
    pub given_factor: Option<f64>,
}

impl Surface {
    /// The ground factor G: as given, or else 1 for grass and soft ground and 0 for the rest. Bare ground on a site is
    /// compacted, and so hard.
    pub fn factor(self) -> f64 {
        self.given_factor.unwrap_or(f64::from(matches!(self.class, GroundClass::Grass | GroundClass::Soft)))
    }
}

impl From<GroundClass> for Surface {
    fn from(class: GroundClass) -> Self {
        Self { class, given_factor: None }
    }
}

/// A piece of a zone's outline, with the zone on its left.
pub type Border = GeomWithData<Line, Surface>;

/// The ground class everywhere.
pub struct Cover {
    pub default: Surface,
    borders: RTree<Border>,
    /// Whether each class occurs, by its discriminant.
    pub present: [bool; 4],
}

impl Cover {
    /// Lays `zones` over the `default` surface. Later zones lie over earlier ones.
    pub fn new(default: Surface, zones: &[&Zone]) -> Self {
        let boxed = |zone: &Zone| zone.outline.bounding_rect().map(|r| Rectangle::from_corners(r.min(), r.max()));
        let boxes = zones.iter().enumerate().filter_map(|(order, zone)| Some(GeomWithData::new(boxed(zone)?, order)));
        let boxes = RTree::bulk_load(boxes.collect());
        let mut present = GroundClass::ALL.map(|class| class == default.class);
        let mut borders = Vec::new();
        for entry in boxes.iter().filter(|entry| zones[entry.data].surface != default) {
            let zone = zones[entry.data];
            let later =
                boxes.locate_in_envelope_intersecting(&entry.envelope()).filter(|other| other.data > entry.data);
            let visible = later.fold(zone.outline.clone(), |left, other| left.difference(&zones[other.data].outline));
            borders.extend(visible.orient(Direction::Default).lines_iter().map(|line| Border::new(line, zone.surface)));
            present[zone.surface.class as usize] = true;
        }
        Self { default, borders: RTree::bulk_load(borders), present }
    }

    /// Whether any ground attenuates.
    pub fn is_soft_anywhere(&self) -> bool {
        self.present[1..].contains(&true)
    }

    /// A distance from within `extent` beyond which there is no border.
    pub fn reach(&self, extent: Rect) -> f64 {
        if !self.has_zones() {
            return 0.0;
        }
        let all = self.borders.root().envelope();
        let all = bounds([all.lower().0, all.upper().0, extent.min(), extent.max()]).unwrap_or(extent);
        length(all.max() - all.min())
    }

    /// The borders whose bounds meet `extent`.
    pub fn borders_in(&self, extent: Rect) -> impl Iterator<Item = &Border> {
        self.borders.locate_in_envelope_intersecting(&AABB::from_corners(extent.min().into(), extent.max().into()))
    }

    /// Each class's share of the length of `path`, by its discriminant.
    pub fn shares(&self, path: Line) -> [f64; 4] {
        let mut shares = [0.0; 4];
        let default = self.default.class as usize;
        for (surface, t, sign) in self.crossings(path).filter(|(surface, ..)| surface.class != self.default.class) {
            shares[surface.class as usize] += t * sign;
        }
        shares[default] = 1.0 - shares.iter().sum::<f64>();
        shares
    }

    /// The integral of the ground factor along `path`, from its start to each of some fractions of the way.
    pub fn factors_up_to<const N: usize>(&self, path: Line, ends: [f64; N]) -> [f64; N] {
        let usual = self.default.factor();
        self.crossings(path).fold(ends.map(|end| end * usual), |sums, (surface, t, sign)| {
            std::array::from_fn(|index| sums[index] + t.min(ends[index]) * sign * (surface.factor() - usual))
        })
    }

    /// The crossings of a path with the zones' borders. Each is the zone's surface, the fraction of the path (held
    /// between 0 and 1), and a sign: 1 where the path leaves the zone and -1 where it enters.
    ///
    /// The line is followed past the receiver and out of every zone, as for a winding number: each exit adds the length
    /// up to it and each entry takes it away. No point is tested for its zone, so an end that lies on a border needs no
    /// rule.
    fn crossings(&self, path: Line) -> impl Iterator<Item = (Surface, f64, f64)> {
        let beyond = self.reach(path.bounding_rect()) / length(path.delta()).max(1e-9);
        self.borders_in(Rect::new(path.start, path.start + path.delta() * beyond)).filter_map(move |border| {
            let cut = cut(path, *border.geom())?;
            Some((border.data, cut.t.clamp(0.0, 1.0), if cut.leftwards { 1.0 } else { -1.0 }))
        })
    }

    pub fn has_zones(&self) -> bool {
        self.borders.size() > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_zone_lies_over_an_earlier_one() {
        let zone = |west, east, class: GroundClass| Zone {
            outline: Rect::new((west, -9.0), (east, 9.0)).to_polygon().into(),
            surface: class.into(),
        };
        let zones = [
            zone(0.0, 60.0, GroundClass::Soft),
            zone(40.0, 50.0, GroundClass::Grass),
            zone(80.0, 500.0, GroundClass::Bare),
        ];
        let cover = Cover::new(GroundClass::Grass.into(), &zones.each_ref());
        let shares = cover.shares(Line::new((0.0, 0.0), (100.0, 0.0)));
        for (share, expected) in shares.into_iter().zip([0.0, 0.2, 0.3, 0.5]) {
            assert!((share - expected).abs() < 1e-6, "{shares:?}");
        }
    }
}
