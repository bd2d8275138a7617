//! Polygonization: the outlines that loose lines enclose.
//!
//! The lines are snapped into a planar graph, its dangling edges are pruned, and its faces are traced.

use std::collections::BTreeSet;

use geo::{Coord, Line};

use crate::site::index::LineIndex;
use crate::site::segment::{cross, distance, foot, length};

/// Ends that lie this near to each other, or to another line, meet it, m.
pub const GAP: f64 = 0.02;

/// An outline, and the indices of the segments that it is made of.
pub struct Loop {
    pub ring: Vec<Coord>,
    pub segments: BTreeSet<usize>,
}

/// Every area that the segments enclose. Two houses that share a wall are two.
pub fn enclosed(segments: &[Line]) -> Vec<Loop> {
    let point = |at: Coord| Line::new(at, at);
    let ends: Vec<Coord> = segments.iter().flat_map(|segment| [segment.start, segment.end]).collect();
    let index = LineIndex::new(ends.iter().enumerate().map(|(number, &at)| (point(at), number)));
    // Each end's node: ends that meet share the node of the first of them.
    let mut nodes: Vec<usize> = Vec::new();
    for (number, &at) in ends.iter().enumerate() {
        let first =
            index.near(point(at), GAP).copied().filter(|&end| end < number && length(ends[end] - at) <= GAP).min();
        nodes.push(first.map_or(number, |first| nodes[first]));
    }

    // Each node's neighbours, with the segment that leads there.
    let mut arms: Vec<Vec<(usize, usize)>> = vec![Vec::new(); ends.len()];
    for (number, &segment) in
        segments.iter().enumerate().filter(|(number, _)| nodes[2 * number] != nodes[2 * number + 1])
    {
        let near = index.near(segment, GAP).filter(|&&end| distance(segment, ends[end]) <= GAP);
        let mut passed: Vec<usize> = near.map(|&end| nodes[end]).collect();
        passed.sort_by(|&a, &b| foot(segment, ends[a]).total_cmp(&foot(segment, ends[b])).then(a.cmp(&b)));
        passed.dedup();
        for pair in passed.windows(2).filter(|pair| pair[0] != pair[1]) {
            if arms[pair[0]].iter().all(|&(to, _)| to != pair[1]) {
                arms[pair[0]].push((pair[1], number));
                arms[pair[1]].push((pair[0], number));
            }
        }
    }
    // Prune the dangling edges, then sort each node's arms by their angle.
    let mut loose: Vec<usize> = (0..arms.len()).collect();
    while let Some(node) = loose.pop() {
        if let [(to, _)] = arms[node][..] {
            arms[node].clear();
            arms[to].retain(|&(back, _)| back != node);
            loose.push(to);
        }
    }
    for (node, arms) in arms.iter_mut().enumerate() {
        let angle = |to: usize| (ends[to].y - ends[node].y).atan2(ends[to].x - ends[node].x);
        arms.sort_by(|a, b| angle(a.0).total_cmp(&angle(b.0)));
    }
    faces(&arms, &ends)
}

/// The faces of a planar graph, by half-edge traversal: each arm is walked once, with the face on its left. The walk
/// round the outside has a negative area (shoelace formula), and is dropped.
fn faces(arms: &[Vec<(usize, usize)>], places: &[Coord]) -> Vec<Loop> {
    let mut walked = BTreeSet::new();
    let mut loops = Vec::new();
    for first in (0..arms.len()).flat_map(|node| (0..arms[node].len()).map(move |arm| (node, arm))) {
        let mut step = first;
        let mut found = Loop { ring: Vec::new(), segments: BTreeSet::new() };
        while walked.insert(step) {
            let (to, segment) = arms[step.0][step.1];
            found.ring.push(places[step.0]);
            found.segments.insert(segment);
            let back = arms[to].iter().position(|&(node, _)| node == step.0).expect("every arm leads both ways");
            step = (to, (back + arms[to].len() - 1) % arms[to].len());
        }
        let area: f64 = found.ring.windows(2).map(|side| cross(side[0] - found.ring[0], side[1] - found.ring[0])).sum();
        if area > 0.0 {
            loops.push(found);
        }
    }
    loops
}
