//! From walls to reflectors. Faces that go on in a straight line are one reflector, however they were drawn.

use geo::{Contains, Coord, Line, LineString, Rect, SimplifyIdx};

use super::index::LineIndex;
use super::obstacles::{Obstacles, Wall};
use super::reflector::{CLEAR, Reflector, STRAIGHT};
use super::segment::{distance, dot, left_of, length};
use super::structures::TopEdge;
use super::terrain::Terrain;
use super::terrain::drape::CLOSELY;
use super::wall_graph::Screens;
use crate::acoustics::reflection::Absorption;

/// How near to the end of a face the next must start to continue it, m.
const JOINED: f64 = 0.01;
/// The cosine of the greatest turn from a face to one that continues it: 20 degrees.
const ONWARDS: f64 = 0.94;
/// The distance in front of a face at which a building makes it a party wall, m.
const COVERED: f64 = 0.1;

/// One face of a wall: that on the right of its top edge.
struct Face<'a> {
    top_edge: TopEdge,
    wall: &'a Wall,
    absorption: Absorption,
}

/// The reflectors of all obstacles that have an absorption. Each chain of faces is cut into straight stretches by the
/// Douglas-Peucker algorithm.
pub fn reflectors(obstacles: &Obstacles, screens: Option<&Screens>, terrain: &Terrain) -> Vec<Reflector> {
    let mut faces = Vec::new();
    let walls = if obstacles.any_reflects() { obstacles.walls() } else { Vec::new() };
    for wall in walls.into_iter().filter(|wall| !wall.is_a_bridge) {
        let obstacle = obstacles.get(wall.obstacle);
        let Some(absorption) = obstacle.absorption else { continue };
        faces.push(Face { top_edge: wall.top_edge, wall, absorption });
        let is_a_barrier = obstacle.body.is_none();
        if is_a_barrier {
            let back = wall.part(Line::new(wall.line.end, wall.line.start));
            faces.push(Face { top_edge: back, wall, absorption });
        }
    }
    faces.retain(|face| !face.is_covered(obstacles, terrain));
    let faces = uncovered(&faces, terrain);
    let mut reflectors = Vec::new();
    for chain in chains(&faces) {
        let starts = chain.iter().map(|face| face.top_edge.line.start);
        let line: LineString = starts.chain(chain.last().map(|face| face.top_edge.line.end)).collect();
        let stretches = line.simplify_idx(STRAIGHT);
        reflectors
            .extend(stretches.windows(2).filter_map(|ends| reflector(&chain[ends[0]..ends[1]], screens, terrain)));
    }
    reflectors
}

impl Face<'_> {
    fn direction(&self) -> Coord {
        self.top_edge.line.delta() / length(self.top_edge.line.delta())
    }

    /// Whether the face is a party wall: a building at least as high stands right in front of it.
    fn is_covered(&self, obstacles: &Obstacles, terrain: &Terrain) -> bool {
        [0.1, 0.5, 0.9].into_iter().all(|fraction| {
            let on = self.top_edge.line.start + self.top_edge.line.delta() * fraction;
            let at = on - left_of(self.direction()) * COVERED;
            let top = self.top_edge.elevation(terrain, on);
            obstacles.bodies_in(Rect::new(at, at)).any(|(_, body)| body.roof >= top && body.outline.contains(&at))
        })
    }
}

/// The parts of the faces that are not covered by another face that lies on them and is as high. The earlier wall
/// covers the later, and so a barrier covers a building, as a lining does.
fn uncovered<'a>(faces: &[Face<'a>], terrain: &Terrain) -> Vec<Face<'a>> {
    let index = LineIndex::new(faces.iter().map(|face| (face.top_edge.line, face)));
    let mut left = Vec::new();
    for face in faces {
        let line = face.top_edge.line;
        let along = face.direction();
        let size = length(face.top_edge.line.delta());
        let cover = |other: &&Face| {
            let [from, to] = [other.top_edge.line.start, other.top_edge.line.end]
                .map(|end| dot(end - line.start, along).clamp(0.0, size));
            let lies_on = |at: Coord| {
                distance(other.top_edge.line, at) <= CLEAR
                    && other.top_edge.elevation(terrain, at) > face.top_edge.elevation(terrain, at) - CLOSELY
            };
            let is_over = other.wall.number < face.wall.number && dot(other.direction(), along) > ONWARDS;
            let covers = is_over && to > from && [from, to].iter().all(|&end| lies_on(line.start + along * end));
            if covers { Some((from, to)) } else { None }
        };
        let mut covers: Vec<(f64, f64)> = index.near(line, CLEAR).filter_map(cover).collect();
        covers.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut passed = 0.0;
        for &(from, to) in covers.iter().chain([&(size, size)]) {
            if from > passed + if covers.is_empty() { 0.0 } else { 1e-6 } {
                let part = Line::new(
                    line.start + along * passed,
                    if from == size { line.end } else { line.start + along * from },
                );
                left.push(Face { top_edge: face.top_edge.part(part), ..*face });
            }
            passed = to.max(passed);
        }
    }
    left
}

/// The chains of faces that follow one another without a corner, and have one absorption.
fn chains<'a>(faces: &'a [Face<'a>]) -> Vec<Vec<&'a Face<'a>>> {
    let point = |at: Coord| Line::new(at, at);
    let starts = LineIndex::new(faces.iter().enumerate().map(|(index, face)| (point(face.top_edge.line.start), index)));
    let mut next = vec![None; faces.len()];
    let mut is_first = vec![true; faces.len()];
    for (index, face) in faces.iter().enumerate() {
        let goes_on = |&other: &usize| {
            let Face { absorption, .. } = faces[other];
            other != index && is_first[other] && absorption == face.absorption
        };
        let is_straight_on = |&other: &usize| dot(face.direction(), faces[other].direction()) > ONWARDS;
        let gap = |other: usize| length(faces[other].top_edge.line.start - face.top_edge.line.end);
        let near = starts.near(point(face.top_edge.line.end), JOINED).copied().filter(goes_on).filter(is_straight_on);
        next[index] = near.min_by(|&a, &b| gap(a).total_cmp(&gap(b)).then(a.cmp(&b)));
        if let Some(other) = next[index] {
            is_first[other] = false;
        }
    }
    // A smooth ring has no first face, and starts anywhere.
    let mut chains = Vec::new();
    let mut is_taken = vec![false; faces.len()];
    for first in (0..faces.len()).filter(|&index| is_first[index]).chain(0..faces.len()) {
        let mut chain = Vec::new();
        let mut current = Some(first);
        while let Some(index) = current
            && !is_taken[index]
        {
            is_taken[index] = true;
            chain.push(&faces[index]);
            current = next[index];
        }
        if !chain.is_empty() {
            chains.push(chain);
        }
    }
    chains
}

/// One reflector from faces that lie in a straight line; None if it is no longer than [`STRAIGHT`].
fn reflector(faces: &[&Face], screens: Option<&Screens>, terrain: &Terrain) -> Option<Reflector> {
    let (first, last) = (faces.first()?, faces.last()?);
    let start = first.top_edge.line.start;
    let chord = last.top_edge.line.end - first.top_edge.line.start;
    let size = length(chord);
    let is_long_enough = size > STRAIGHT;
    if !is_long_enough {
        return None;
    }
    let along = chord / size;
    let mut tops = Vec::<(f64, f64)>::new();
    for span in faces.iter().flat_map(|face| face.top_edge.spans(terrain, CLOSELY)) {
        for (at, top) in [span.line.start, span.line.end].into_iter().zip(span.elevations) {
            // A step in height takes a millimetre.
            if tops.last().is_none_or(|last| last.1 != top || dot(along, at - start) > last.0 + 0.001) {
                tops.push((dot(along, at - start).max(tops.last().map_or(0.0, |last| last.0 + 0.001)), top));
            }
        }
    }
    let mut owners: Vec<usize> = faces.iter().map(|face| face.wall.obstacle).collect();
    owners.dedup();
    let screen = screens.map(|screens| screens.screen_of(first.wall));
    Some(Reflector { start, along, length: size, tops, absorption: first.absorption, obstacles: owners, screen })
}
