//! A screen's outline, laid out for lanes: its nodes in breadth-first order, so that each follows a neighbour.

use geo::{ConvexHull, Coord, MultiPoint};
use rustc_hash::FxHashMap;

use crate::site::reflector::Leg;
use crate::site::segment::{cross, dot};
use crate::site::wall_graph::{LOWER_BY, Node, Scope, Screens};

/// The outlines of some screens, without the walls that a [`Scope`] leaves out.
#[derive(Default)]
pub struct Outlines {
    all: Vec<Outline>,
    /// Each node's outline, and its place in that outline's whole graph.
    places: FxHashMap<usize, (usize, usize)>,
}

pub struct Outline {
    /// Positions count from here.
    pub origin: Coord,
    pub whole: Graph,
    /// The convex hull, which has the same side paths from outside. None if it is no smaller, or would hide a closed end.
    pub hull: Option<Graph>,
    /// The x, y and lowest top of each node that may be left out for being low.
    pub low: Vec<[f32; 3]>,
    /// The lowest top in `low`.
    pub lowest: f32,
    /// The lowest top of a barrier that the screen steps down to.
    pub step: f32,
}

pub struct Graph {
    pub joints: Vec<Joint>,
    /// The links that close rings.
    pub rings: Vec<[usize; 2]>,
}

#[derive(Clone, Copy)]
pub struct Joint {
    pub at: [f32; 2],
    /// An earlier joint that it is linked to; itself for the first.
    pub parent: usize,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A side path may bend round it.
    Corner,
    /// Its walls leave no room to bend round it.
    Flat,
    /// No side path leads round it.
    Closed,
}

impl Outlines {
    pub fn of_all(screens: &Screens) -> Self {
        let mut outlines = Self::default();
        for &first in &screens.firsts {
            outlines.add(screens, Scope { ignored_obstacles: &[], leg: Leg::Direct }, first);
        }
        outlines
    }

    /// The outline that holds a node, and the node's place in it.
    #[inline(always)]
    pub fn find(&self, node: usize) -> Option<(&Outline, usize)> {
        self.places.get(&node).map(|&(outline, place)| (&self.all[outline], place))
    }

    /// Adds the outline that holds the node `first`, unless it is there already.
    pub fn add(&mut self, screens: &Screens, scope: Scope, first: usize) {
        if self.places.contains_key(&first) {
            return;
        }
        let origin = screens.nodes[first].at;
        let local = |at: Coord| [(at.x - origin.x) as f32, (at.y - origin.y) as f32];
        let mut reached = vec![(first, 0)];
        let mut whole = Graph { joints: Vec::new(), rings: Vec::new() };
        let mut tops = Vec::new();
        let mut highest = f64::MIN;
        let mut step = f32::MAX;
        self.places.insert(first, (self.all.len(), 0));
        while let Some(&(number, parent)) = reached.get(whole.joints.len()) {
            let node = &screens.nodes[number];
            let place = whole.joints.len();
            let arms = || node.arms.iter().filter(|arm| scope.admits(arm));
            whole.joints.push(Joint { at: local(node.at), parent, kind: kind(screens, scope, node) });
            tops.push((node.at, arms().map(|arm| arm.tops[0]).fold(f64::MAX, f64::min)));
            step = arms().filter(|arm| arm.is_a_step).map(|arm| arm.tops[0] as f32).fold(step, f32::min);
            highest = arms().map(|arm| arm.tops[0]).fold(highest, f64::max);
            for arm in arms().filter(|_| !scope.is_closed_at(node)) {
                match self.places.get(&arm.to) {
                    Some(&(_, known)) => {
                        if known < place && known != parent {
                            whole.rings.push([place, known]);
                        }
                    }
                    None => {
                        // A closed node is reached anew by each wall, since nothing leads through it.
                        if !scope.is_closed_at(&screens.nodes[arm.to]) {
                            self.places.insert(arm.to, (self.all.len(), reached.len()));
                        }
                        reached.push((arm.to, place));
                    }
                }
            }
        }
        let hull = Some(hull(&whole)).filter(|hull| (2..whole.joints.len()).contains(&hull.joints.len()));
        let hull = hull.filter(|_| whole.joints.iter().all(|joint| joint.kind != Kind::Closed));
        let low = tops.into_iter().filter(|&(_, top)| top < highest - LOWER_BY);
        let low: Vec<[f32; 3]> = low.map(|(at, top)| [local(at)[0], local(at)[1], top as f32]).collect();
        self.all.push(Outline {
            origin,
            whole,
            hull,
            step,
            lowest: low.iter().map(|low| low[2]).fold(f32::MAX, f32::min),
            low,
        });
    }
}

/// A node is a corner if its walls leave it within less than a half turn.
fn kind(screens: &Screens, scope: Scope, node: &Node) -> Kind {
    let directions = || node.arms.iter().filter(|arm| scope.admits(arm)).map(|arm| screens.nodes[arm.to].at - node.at);
    let follows =
        |first: Coord, way: Coord| cross(first, way) > 1e-9 || (cross(first, way) > -1e-9 && dot(first, way) > 0.0);
    match scope.is_closed_at(node) {
        true => Kind::Closed,
        false if directions().any(|first| directions().all(|way| follows(first, way))) => Kind::Corner,
        false => Kind::Flat,
    }
}

fn hull(graph: &Graph) -> Graph {
    let points: MultiPoint = graph.joints.iter().map(|joint| joint.at.map(f64::from)).collect();
    let ring = points.convex_hull().into_inner().0;
    let joint = |(index, at): (usize, &Coord)| Joint {
        at: [at.x as f32, at.y as f32],
        parent: index.saturating_sub(1),
        kind: Kind::Corner,
    };
    let joints: Vec<Joint> = ring.0.iter().skip(1).enumerate().map(joint).collect();
    Graph { rings: vec![[joints.len().saturating_sub(1), 0]], joints }
}
