//! Ground classes: zones laid over a default class, and each class's share of a path.

use geo::orient::{Direction, Orient};
use geo::{BooleanOps, BoundingRect, Line, LinesIter, MultiPolygon, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject};

use super::grid::bounds;
use super::segment::{cut, length};
use crate::acoustics::ground::Ground;

/// An area of one class.
#[derive(Clone, Debug)]
pub struct Zone {
    pub outline: MultiPolygon,
    pub class: Ground,
}

/// A piece of a zone's outline, with the zone on its left.
pub type Border = GeomWithData<Line, Ground>;

/// The ground class everywhere.
pub struct Cover {
    pub default: Ground,
    borders: RTree<Border>,
    /// Whether each class occurs, by its discriminant.
    pub present: [bool; 4],
}

impl Cover {
    /// Later zones lie over earlier ones.
    pub fn new(default: Ground, zones: &[&Zone]) -> Self {
        let boxed = |zone: &Zone| zone.outline.bounding_rect().map(|r| Rectangle::from_corners(r.min(), r.max()));
        let boxes = zones.iter().enumerate().filter_map(|(order, zone)| Some(GeomWithData::new(boxed(zone)?, order)));
        let boxes = RTree::bulk_load(boxes.collect());
        let mut present = Ground::ALL.map(|class| class == default);
        let mut borders = Vec::new();
        for entry in boxes.iter().filter(|entry| zones[entry.data].class != default) {
            let zone = zones[entry.data];
            let later =
                boxes.locate_in_envelope_intersecting(&entry.envelope()).filter(|other| other.data > entry.data);
            let visible = later.fold(zone.outline.clone(), |left, other| left.difference(&zones[other.data].outline));
            borders.extend(visible.orient(Direction::Default).lines_iter().map(|line| Border::new(line, zone.class)));
            present[zone.class as usize] = true;
        }
        Self { default, borders: RTree::bulk_load(borders), present }
    }

    /// Whether any ground attenuates.
    pub fn is_soft_anywhere(&self) -> bool {
        self.present[1..].contains(&true)
    }

    /// A distance from within `extent` beyond which there is no border.
    pub fn reach(&self, extent: Rect) -> f64 {
        if self.borders.size() == 0 {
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
    ///
    /// The line is followed past the receiver and out of every zone: each way out adds the length up to it and each way
    /// in takes it away. No point is tested for its zone, so an end that lies on a border needs no rule.
    pub fn shares(&self, path: Line) -> [f64; 4] {
        let mut shares = [0.0; 4];
        let beyond = self.reach(path.bounding_rect()) / length(path.delta()).max(1e-9);
        for border in self.borders_in(Rect::new(path.start, path.start + path.delta() * beyond)) {
            if let Some(cut) = cut(path, *border.geom()) {
                shares[border.data as usize] += cut.t.clamp(0.0, 1.0) * if cut.leftwards { 1.0 } else { -1.0 };
            }
        }
        shares[self.default as usize] = 1.0 - shares.iter().sum::<f64>();
        shares
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_zone_lies_over_an_earlier_one() {
        let zone =
            |west, east, class| Zone { outline: Rect::new((west, -9.0), (east, 9.0)).to_polygon().into(), class };
        let zones = [zone(0.0, 60.0, Ground::Soft), zone(40.0, 50.0, Ground::Grass), zone(80.0, 500.0, Ground::Bare)];
        let cover = Cover::new(Ground::Grass, &zones.each_ref());
        let shares = cover.shares(Line::new((0.0, 0.0), (100.0, 0.0)));
        for (share, expected) in shares.into_iter().zip([0.0, 0.2, 0.3, 0.5]) {
            assert!((share - expected).abs() < 1e-6, "{shares:?}");
        }
    }
}
