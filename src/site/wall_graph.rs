//! Screens: barriers and buildings together with all that touch them, as a graph of walls and the nodes where they meet.
//!
//! [`side_paths`](crate::engine::diffraction::side_paths) finds the paths round them, for lateral diffraction.

use geo::Coord;
use rustc_hash::FxHashMap;

use super::obstacles::{Obstacles, Wall};
use super::reflector::Leg;
use super::segment::{cross, dot, length};
use super::terrain::Terrain;

/// How much lower a part of a screen must be to count as lower, so that a long wall on uneven ground stays long (ours),
/// m.
pub const LOWER_BY: f64 = 0.5;
/// The difference below which two tops are equally high, m.
const LEVEL: f64 = 0.01;

/// The graph of all walls. Each of its connected components is one screen.
pub struct Screens {
    pub nodes: Vec<Node>,
    /// The nodes at the start and the end of each wall.
    pub ends: Vec<[usize; 2]>,
    /// The first node of each screen.
    pub firsts: Vec<usize>,
    /// The number of nodes in each screen.
    pub sizes: Vec<usize>,
}

/// A place where walls end or meet.
pub struct Node {
    pub at: Coord,
    pub arms: Vec<Arm>,
    pub screen: usize,
    /// The node's number within its screen.
    pub rank: usize,
}

/// A wall, as it leaves a node.
#[derive(Clone, Copy)]
pub struct Arm {
    pub wall: usize,
    pub obstacle: usize,
    /// The node at the wall's other end.
    pub to: usize,
    /// The elevations of the wall's top edge, at this node and at the other.
    pub tops: [f64; 2],
    /// Whether the wall is a barrier that starts well below another wall of its node.
    pub is_a_step: bool,
}

/// The end of a wall at which, seen from a source, a shadow ends.
#[derive(Clone, Copy)]
pub struct Corner {
    pub node: usize,
    pub top: f64,
    /// Whether the shadow lies to the left of the corner, and to the right. Both are true of a wall that is seen edge
    /// on.
    pub shades: [bool; 2],
}

/// One leg of a path, with the obstacles that it ignores. Together they decide which walls count for it.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// The obstacles that do not screen the path.
    pub ignored_obstacles: &'a [usize],
    pub leg: Leg<'a>,
}

impl Scope<'_> {
    pub fn admits(&self, arm: &Arm) -> bool {
        !self.ignored_obstacles.contains(&arm.obstacle)
    }

    /// Whether a node is one where a screen joins the wall that reflects, so that no side path leads round there.
    pub fn is_closed_at(&self, node: &Node) -> bool {
        self.leg.reflector().is_some_and(|reflector| reflector.screen == Some(node.screen)) && !self.leg.holds(node.at)
    }
}

impl Screens {
    /// Builds the graph from obstacles whose walls have been joined.
    pub fn new(obstacles: &Obstacles, terrain: &Terrain) -> Self {
        let mut nodes = Vec::new();
        let mut known = FxHashMap::default();
        let mut ends = Vec::new();
        for wall in obstacles.walls() {
            let places = [wall.line.start, wall.line.end];
            let mut node_at = |at: Coord| {
                // Adding zero makes 0.0 and -0.0 the same key.
                let key = [at.x + 0.0, at.y + 0.0].map(f64::to_bits);
                let number = *known.entry(key).or_insert(nodes.len());
                if number == nodes.len() {
                    nodes.push(Node { at, arms: Vec::new(), screen: usize::MAX, rank: 0 });
                }
                number
            };
            let a = node_at(places[0]);
            let b = node_at(places[1]);
            let [first, last] = places.map(|at| wall.elevation(terrain, at));
            let arm = |to, tops| Arm { wall: wall.number, obstacle: wall.obstacle, to, tops, is_a_step: false };
            nodes[a].arms.push(arm(b, [first, last]));
            nodes[b].arms.push(arm(a, [last, first]));
            ends.push([a, b]);
        }
        for Node { arms, .. } in &mut nodes {
            let highest = arms.iter().map(|arm| arm.tops[0]).fold(f64::MIN, f64::max);
            for arm in arms {
                let is_a_barrier = obstacles.get(arm.obstacle).body.is_none();
                arm.is_a_step = is_a_barrier && arm.tops[0] < highest - LOWER_BY;
            }
        }
        // Label the connected components, by a depth-first flood fill from each node that has no screen yet.
        let mut firsts = Vec::new();
        let mut sizes = Vec::new();
        for first in 0..nodes.len() {
            let mut pending = vec![first];
            let mut size = 0;
            while let Some(number) = pending.pop() {
                let node = &mut nodes[number];
                if node.screen == usize::MAX {
                    node.screen = firsts.len();
                    node.rank = size;
                    size += 1;
                    pending.extend(node.arms.iter().map(|arm| arm.to));
                }
            }
            if size > 0 {
                firsts.push(first);
                sizes.push(size);
            }
        }
        Self { nodes, ends, firsts, sizes }
    }

    pub fn screen_of(&self, wall: &Wall) -> usize {
        self.nodes[self.ends[wall.number][0]].screen
    }

    /// The ends of a wall that are corners as seen from `eye`: no wall that screens as well goes on beyond them.
    /// Of equal walls at one corner, only the first has it.
    pub fn corners(&self, obstacles: &Obstacles, scope: Scope, wall: &Wall, eye: Coord) -> [Option<Corner>; 2] {
        let transmittance = |arm: &Arm| obstacles.get(arm.obstacle).transmittance;
        self.ends[wall.number].map(|number| {
            let node = &self.nodes[number];
            if !scope.leg.holds(node.at) {
                return None;
            }
            let wall_arm = node.arms.iter().find(|arm| arm.wall == wall.number && scope.admits(arm))?;
            let is_as_good =
                |arm: &&Arm| arm.tops[0] > wall_arm.tops[0] - LEVEL && transmittance(arm) <= transmittance(wall_arm);
            let sight = node.at - eye;
            // Whether a wall goes on from the node: to the left, to the right, straight away from the eye, and towards
            // it.
            let mut goes = [false; 4];
            for arm in node.arms.iter().filter(|arm| scope.admits(arm)).filter(is_as_good) {
                if arm.wall < wall_arm.wall && arm.tops[0] >= wall_arm.tops[0] {
                    return None;
                }
                let along_arm = self.nodes[arm.to].at - node.at;
                let direction = match cross(sight, along_arm) {
                    aside if aside.abs() < 1e-7 * length(sight) => 2 + usize::from(dot(sight, along_arm) < 0.0),
                    aside => usize::from(aside < 0.0),
                };
                goes[direction] = true;
            }
            let shades = match goes {
                [true, true, ..] | [false, false, true, true] => return None,
                [false, false, ..] => [true; 2],
                [left, right, ..] => [left, right],
            };
            Some(Corner { node: number, top: wall_arm.tops[0], shades })
        })
    }
}
