//! The screens that the paths of one sector may go round, with their corners and outlines.

use geo::BoundingRect;

use super::corners::Corners;
use super::outline::{Outline, Outlines};
use super::view::View;
use super::walls::{Label, Walls};
use crate::site::reflector::Leg;
use crate::site::wall_graph::Screens;

pub struct SectorScreens<'a> {
    pub screens: &'a Screens,
    pub corners: Corners,
    /// The outlines of the whole site.
    shared: &'a Outlines,
    /// The outlines that have another shape for these paths: those that hold an ignored building, or the reflector.
    altered: Outlines,
}

impl<'a> SectorScreens<'a> {
    pub fn new(view: &View<'a>, screens: &'a Screens, shared: &'a Outlines, walls: &Walls, corners: Corners) -> Self {
        let obstacles = &view.site.obstacles;
        let mut changed = Vec::from_iter(view.reflector.and_then(|reflector| reflector.screen));
        for &ignored in view.ignored_obstacles {
            let extent = obstacles.get(ignored).body.as_ref().and_then(|body| body.outline.bounding_rect());
            let walls = extent.into_iter().flat_map(|extent| obstacles.walls_in(extent));
            changed.extend(walls.filter(|wall| wall.obstacle == ignored).map(|wall| screens.screen_of(wall)));
        }
        changed.dedup();
        let mut altered = Outlines::default();
        let scope = view.scope(view.reflector.map_or(Leg::Direct, Leg::Reflected));
        for label in walls.labels().chain(corners.labels()).filter(|_| !changed.is_empty()) {
            for number in screens.ends[label.number] {
                let node = &screens.nodes[number];
                if changed.contains(&node.screen) && !scope.is_closed_at(node) {
                    altered.add(screens, scope, number);
                }
            }
        }
        Self { screens, corners, shared, altered }
    }

    /// The outline that holds a wall; and if the `node` of a corner is given, that node's place in it.
    #[inline(always)]
    pub fn outline(&self, label: Label, node: Option<usize>) -> (&Outline, Option<usize>) {
        let [first, last] = node.map_or(self.screens.ends[label.number], |node| [node; 2]);
        let found = self.altered.find(first).or_else(|| self.altered.find(last)).or_else(|| self.shared.find(first));
        let (outline, place) = found.expect("every node has an outline");
        (outline, node.map(|_| place))
    }
}
