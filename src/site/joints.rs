//! Making walls that touch meet in a vertex.

use std::collections::BTreeMap;

use geo::{BoundingRect, Coord, Line};

use super::index::LineIndex;
use super::segment::{cut, dot, foot, length};
use super::structures::{EdgeChain, TopEdge};
use super::terrain::Terrain;

/// Walls this near to each other are one screen (ours), m.
const TOUCHING: f64 = 0.5;
/// A vertex this near to a wall lies on it, m.
const ON_IT: f64 = 0.001;
/// How far a top that follows the ground may stray from the straight line between two vertices, m.
const STRAIGHT: f64 = 0.1;

/// A run, and a top edge of it.
type Address = (usize, usize);

/// Cuts the runs where they cross or touch. Returns a wall across each gap between them, as high as its lower side.
pub fn join(runs: &mut [EdgeChain], terrain: &Terrain) -> Vec<EdgeChain> {
    let mut joiner = Joiner::new(runs, terrain);
    for (number, run) in runs.iter().enumerate() {
        for index in 0..run.top_edges.len() {
            joiner.cut_crossings((number, index));
            joiner.join_vertex((number, index), false);
        }
        if let Some(last) = run.top_edges.len().checked_sub(1).filter(|_| !run.is_closed()) {
            joiner.join_vertex((number, last), true);
        }
    }
    let Joiner { mut cuts, bridges, .. } = joiner;
    for (number, run) in runs.iter_mut().enumerate() {
        let parts = |(index, top_edge)| parts(top_edge, cuts.remove(&(number, index)).unwrap_or_default(), terrain);
        run.top_edges = run.top_edges.iter().enumerate().flat_map(parts).collect();
    }
    bridges
}

fn parts(top_edge: &TopEdge, mut cuts: Vec<Coord>, terrain: &Terrain) -> Vec<TopEdge> {
    cuts.extend(top_edge.spans(terrain, STRAIGHT).iter().skip(1).map(|span| span.line.start));
    cuts.retain(|&at| at != top_edge.line.start && at != top_edge.line.end);
    cuts.sort_by(|a, b| foot(top_edge.line, *a).total_cmp(&foot(top_edge.line, *b)));
    let mut vertices = [vec![top_edge.line.start], cuts, vec![top_edge.line.end]].concat();
    vertices.dedup();
    vertices.windows(2).map(|pair| top_edge.part(Line::new(pair[0], pair[1]))).collect()
}

struct Joiner<'a> {
    runs: &'a [EdgeChain],
    terrain: &'a Terrain,
    index: LineIndex<Address>,
    cuts: BTreeMap<Address, Vec<Coord>>,
    bridges: Vec<EdgeChain>,
}

impl<'a> Joiner<'a> {
    fn new(runs: &'a [EdgeChain], terrain: &'a Terrain) -> Self {
        let of_run = |(number, run): (usize, &'a EdgeChain)| {
            run.top_edges.iter().enumerate().map(move |(index, top_edge)| (top_edge.line, (number, index)))
        };
        let index = LineIndex::new(runs.iter().enumerate().flat_map(of_run));
        Self { runs, terrain, index, cuts: BTreeMap::new(), bridges: Vec::new() }
    }

    fn top_edge(&self, (run, index): Address) -> &'a TopEdge {
        &self.runs[run].top_edges[index]
    }

    fn cut_crossings(&mut self, own: Address) {
        let line = self.top_edge(own).line;
        let later: Vec<Address> = self.index.within(line.bounding_rect()).copied().filter(|&at| at > own).collect();
        for other in later {
            let crossed = self.top_edge(other).line;
            let Some(t) = cut(line, crossed).map(|cut| cut.t).filter(|t| (0.0..=1.0).contains(t)) else { continue };
            let at = line.start + line.delta() * t;
            // At a vertex they are joined as walls that touch.
            if [line.start, line.end, crossed.start, crossed.end].iter().all(|&end| length(end - at) > ON_IT) {
                self.cuts.entry(own).or_default().push(at);
                self.cuts.entry(other).or_default().push(at);
            }
        }
    }

    /// Joins the start or the end of a top edge to the nearest place of each run that it touches.
    fn join_vertex(&mut self, own: Address, is_the_end: bool) {
        let run = &self.runs[own.0];
        let line = self.top_edge(own).line;
        let (vertex, neighbours) = match is_the_end {
            true => (line.end, vec![line.start]),
            false => (line.start, run.before(own.1).map(|c| c.line.start).into_iter().chain([line.end]).collect()),
        };
        let mut nearest: BTreeMap<usize, (Address, Coord)> = BTreeMap::new();
        for &other in self.index.near(Line::new(vertex, vertex), TOUCHING) {
            let wall = self.top_edge(other).line;
            let at = wall.start + wall.delta() * foot(wall, vertex);
            let gap = length(at - vertex);
            // A loose end may close its own run to a ring.
            let is_another = other.0 != own.0 || (neighbours.len() == 1 && self.lies_far_along(other, at, is_the_end));
            // Where its wall comes nearer still, they are joined there.
            let is_nearest = gap <= ON_IT || neighbours.iter().all(|&next| dot(at - vertex, next - vertex) <= 1e-6);
            let is_best = nearest.get(&other.0).is_none_or(|&(_, best)| gap < length(best - vertex));
            if gap <= TOUCHING && is_another && is_nearest && is_best {
                nearest.insert(other.0, (other, at));
            }
        }
        nearest.into_values().for_each(|(other, at)| self.link((own, vertex), (other, at)));
    }

    /// Whether a place lies well away from one end of its run, going along it.
    fn lies_far_along(&self, (run, index): Address, at: Coord, from_the_end: bool) -> bool {
        let top_edges = &self.runs[run].top_edges;
        let (between, corner) = match from_the_end {
            true => (&top_edges[index + 1..], top_edges[index].line.end),
            false => (&top_edges[..index], top_edges[index].line.start),
        };
        between.iter().map(|top_edge| length(top_edge.line.delta())).sum::<f64>() + length(at - corner) > 4.0 * TOUCHING
    }

    fn link(&mut self, (own, vertex): (Address, Coord), (other, at): (Address, Coord)) {
        let wall = self.top_edge(other).line;
        let joint = [wall.start, wall.end, vertex].into_iter().find(|&known| length(known - at) <= ON_IT).unwrap_or(at);
        self.cuts.entry(other).or_default().push(joint);
        if joint != vertex {
            let top = |address, at| self.top_edge(address).elevation(self.terrain, at);
            let tops = [top(own, vertex).min(top(other, joint)); 2];
            let bridge = TopEdge { line: Line::new(vertex, joint), tops, follows_ground: false };
            // Barriers come first, so the gap between one and a building is as leaky as the barrier.
            let obstacle = self.runs[own.0].obstacle.min(self.runs[other.0].obstacle);
            self.bridges.push(EdgeChain { obstacle, top_edges: vec![bridge] });
        }
    }
}
