//! Screens: barriers and buildings together with all that touch them, as a graph of walls and the nodes where they meet.
//!
//! [`ways`] finds the ways round them.

use geo::Coord;
use rustc_hash::FxHashMap;

use super::obstacles::{Obstacles, Wall};
use super::reflector::Leg;
use super::segment::{cross, dot, length};
use super::terrain::Terrain;

/// A part of a screen counts as lower only by this much, so that a long wall on uneven ground stays long (ours), m.
pub const LOWER_BY: f64 = 0.5;
/// Tops that differ by less are equally high, m.
const LEVEL: f64 = 0.01;

pub struct Screens {
    pub nodes: Vec<Node>,
    /// The nodes at the start and the end of each wall.
    pub ends: Vec<[usize; 2]>,
    /// The first node of each screen, and how many it has.
    pub firsts: Vec<usize>,
    pub sizes: Vec<usize>,
}

pub struct Node {
    pub at: Coord,
    pub arms: Vec<Arm>,
    pub screen: usize,
    /// Its number within that screen.
    pub rank: usize,
}

/// A wall, as it leaves a node.
#[derive(Clone, Copy)]
pub struct Arm {
    pub wall: usize,
    pub obstacle: usize,
    /// The node at its other end.
    pub to: usize,
    /// The elevations of its top, here and there.
    pub tops: [f64; 2],
    /// Whether it is a barrier that starts well below another wall of its node.
    pub is_a_step: bool,
}

/// The end of a wall at which, seen from a source, a shadow ends.
#[derive(Clone, Copy)]
pub struct Corner {
    pub node: usize,
    pub top: f64,
    /// Whether the shadow lies to the left of it, and to the right. Both are true of a wall that is seen edge on.
    pub shades: [bool; 2],
}

/// What one leg of a path takes no account of.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// Obstacles that are not there for it.
    pub ignored_obstacles: &'a [usize],
    pub leg: Leg<'a>,
}

impl Scope<'_> {
    pub fn admits(&self, arm: &Arm) -> bool {
        !self.ignored_obstacles.contains(&arm.obstacle)
    }

    /// Whether a node is one where a screen joins the wall that reflects, so that no way leads round there.
    pub fn is_closed_at(&self, node: &Node) -> bool {
        self.leg.reflector().is_some_and(|reflector| reflector.screen == Some(node.screen)) && !self.leg.holds(node.at)
    }
}

impl Screens {
    /// From obstacles whose walls have been joined.
    pub fn new(obstacles: &Obstacles, terrain: &Terrain) -> Self {
        let mut nodes = Vec::new();
        let mut known = FxHashMap::default();
        let mut ends = Vec::new();
        for wall in obstacles.walls() {
            let places = [wall.line.start, wall.line.end];
            let [a, b] = places.map(|at| {
                // Adding zero makes the two zeros one.
                *known.entry([at.x + 0.0, at.y + 0.0].map(f64::to_bits)).or_insert_with(|| {
                    nodes.push(Node { at, arms: Vec::new(), screen: usize::MAX, rank: 0 });
                    nodes.len() - 1
                })
            });
            let [first, last] = places.map(|at| wall.elevation(terrain, at));
            let arm = |to, tops| Arm { wall: wall.number, obstacle: wall.obstacle, to, tops, is_a_step: false };
            nodes[a].arms.push(arm(b, [first, last]));
            nodes[b].arms.push(arm(a, [last, first]));
            ends.push([a, b]);
        }
        for Node { arms, .. } in &mut nodes {
            let highest = arms.iter().map(|arm| arm.tops[0]).fold(f64::MIN, f64::max);
            let is_a_barrier = |arm: &&mut Arm| obstacles.get(arm.obstacle).body.is_none();
            arms.iter_mut().filter(is_a_barrier).for_each(|arm| arm.is_a_step = arm.tops[0] < highest - LOWER_BY);
        }
        let mut firsts = Vec::new();
        let mut sizes = Vec::new();
        for first in 0..nodes.len() {
            let mut pending = vec![first];
            let mut size = 0;
            while let Some(node) = pending.pop().map(|number| &mut nodes[number]) {
                if node.screen == usize::MAX {
                    node.screen = firsts.len();
                    node.rank = size;
                    size = size + 1;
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
            let node = Some(&self.nodes[number]).filter(|node| scope.leg.holds(node.at))?;
            let own = node.arms.iter().find(|arm| arm.wall == wall.number && scope.admits(arm))?;
            let is_as_good = |arm: &&Arm| arm.tops[0] > own.tops[0] - LEVEL && transmittance(arm) <= transmittance(own);
            let sight = node.at - eye;
            let mut goes = [false; 4];
            for arm in node.arms.iter().filter(|arm| scope.admits(arm)).filter(is_as_good) {
                if arm.wall < own.wall && arm.tops[0] >= own.tops[0] {
                    return None;
                }
                let way = self.nodes[arm.to].at - node.at;
                goes[match cross(sight, way) {
                    aside if aside.abs() < 1e-7 * length(sight) => 2 + usize::from(dot(sight, way) < 0.0),
                    aside => usize::from(aside < 0.0),
                }] = true;
            }
            let shades = match goes {
                [true, true, ..] | [false, false, true, true] => return None,
                [false, false, ..] => [true; 2],
                [left, right, ..] => [left, right],
            };
            Some(Corner { node: number, top: own.tops[0], shades })
        })
    }
}
