//! Joining walls that cross or touch, so that they meet in a shared vertex (noding). Side paths then cannot slip
//! through between them.

use std::collections::BTreeMap;

use geo::{BoundingRect, Coord, Line};

use super::index::LineIndex;
use super::segment::{cut, dot, foot, length};
use super::structures::{EdgeChain, TopEdge};
use super::terrain::Terrain;

/// The gap up to which two walls touch, and so are one screen (ours), m.
const TOUCHING: f64 = 0.5;
/// The distance within which a vertex lies on a wall, m.
const ON_THE_WALL: f64 = 0.001;
/// How far a top that follows the ground may stray from the straight line between two vertices, m.
const STRAIGHT: f64 = 0.1;

/// The index of an edge chain, and the index of a top edge within it.
type Address = (usize, usize);

/// Cuts the chains where they cross or touch. Returns a *bridge* for each gap between them: a wall across the gap, as
/// high as its lower side.
pub fn join(chains: &mut [EdgeChain], terrain: &Terrain) -> Vec<EdgeChain> {
    let mut joiner = Joiner::new(chains, terrain);
    for (number, chain) in chains.iter().enumerate() {
        for index in 0..chain.top_edges.len() {
            joiner.cut_crossings((number, index));
            joiner.join_vertex((number, index), false);
        }
        if let Some(last) = chain.top_edges.len().checked_sub(1)
            && !chain.is_closed()
        {
            joiner.join_vertex((number, last), true);
        }
    }
    let Joiner { mut cuts, bridges, .. } = joiner;
    for (number, chain) in chains.iter_mut().enumerate() {
        let mut top_edges = Vec::new();
        for (index, top_edge) in chain.top_edges.iter().enumerate() {
            let cuts = cuts.remove(&(number, index)).unwrap_or_default();
            top_edges.extend(parts(top_edge, cuts, terrain));
        }
        chain.top_edges = top_edges;
    }
    bridges
}

/// The parts of a top edge, cut at `cuts` and wherever its top bends with the ground.
fn parts(top_edge: &TopEdge, mut cuts: Vec<Coord>, terrain: &Terrain) -> Vec<TopEdge> {
    cuts.extend(top_edge.spans(terrain, STRAIGHT).iter().skip(1).map(|span| span.line.start));
    cuts.retain(|&at| at != top_edge.line.start && at != top_edge.line.end);
    cuts.sort_by(|a, b| foot(top_edge.line, *a).total_cmp(&foot(top_edge.line, *b)));
    let mut vertices = [vec![top_edge.line.start], cuts, vec![top_edge.line.end]].concat();
    vertices.dedup();
    vertices.windows(2).map(|pair| top_edge.part(Line::new(pair[0], pair[1]))).collect()
}

/// The cuts and bridges found so far among some edge chains.
struct Joiner<'a> {
    chains: &'a [EdgeChain],
    terrain: &'a Terrain,
    index: LineIndex<Address>,
    cuts: BTreeMap<Address, Vec<Coord>>,
    bridges: Vec<EdgeChain>,
}

impl<'a> Joiner<'a> {
    fn new(chains: &'a [EdgeChain], terrain: &'a Terrain) -> Self {
        let of_chain = |(number, chain): (usize, &'a EdgeChain)| {
            chain.top_edges.iter().enumerate().map(move |(index, top_edge)| (top_edge.line, (number, index)))
        };
        let index = LineIndex::new(chains.iter().enumerate().flat_map(of_chain));
        Self { chains, terrain, index, cuts: BTreeMap::new(), bridges: Vec::new() }
    }

    fn top_edge(&self, (chain, index): Address) -> &'a TopEdge {
        &self.chains[chain].top_edges[index]
    }

    /// Notes a cut on both edges wherever a top edge crosses a later one.
    fn cut_crossings(&mut self, address: Address) {
        let line = self.top_edge(address).line;
        let later: Vec<Address> = self.index.within(line.bounding_rect()).copied().filter(|&at| at > address).collect();
        for other in later {
            let crossed = self.top_edge(other).line;
            let Some(t) = cut(line, crossed).map(|cut| cut.t).filter(|t| (0.0..=1.0).contains(t)) else { continue };
            let at = line.start + line.delta() * t;
            // Edges that cross at a vertex are joined as walls that touch.
            if [line.start, line.end, crossed.start, crossed.end].iter().all(|&end| length(end - at) > ON_THE_WALL) {
                self.cuts.entry(address).or_default().push(at);
                self.cuts.entry(other).or_default().push(at);
            }
        }
    }

    /// Joins the start or the end of a top edge to the nearest place of each chain that it touches.
    fn join_vertex(&mut self, address: Address, is_the_end: bool) {
        let chain = &self.chains[address.0];
        let line = self.top_edge(address).line;
        let (vertex, neighbours) = match is_the_end {
            true => (line.end, vec![line.start]),
            false => {
                (line.start, chain.before(address.1).map(|c| c.line.start).into_iter().chain([line.end]).collect())
            }
        };
        let mut nearest: BTreeMap<usize, (Address, Coord)> = BTreeMap::new();
        for &other in self.index.near(Line::new(vertex, vertex), TOUCHING) {
            let wall = self.top_edge(other).line;
            let at = wall.start + wall.delta() * foot(wall, vertex);
            let gap = length(at - vertex);
            // A loose end may close its own chain to a ring.
            let is_another =
                other.0 != address.0 || (neighbours.len() == 1 && self.lies_far_along(other, at, is_the_end));
            // If the vertex's own wall comes nearer still to the other, the two are joined there instead.
            let is_nearest =
                gap <= ON_THE_WALL || neighbours.iter().all(|&next| dot(at - vertex, next - vertex) <= 1e-6);
            let is_best = nearest.get(&other.0).is_none_or(|&(_, best)| gap < length(best - vertex));
            if gap <= TOUCHING && is_another && is_nearest && is_best {
                nearest.insert(other.0, (other, at));
            }
        }
        for (other, at) in nearest.into_values() {
            self.link(address, vertex, other, at);
        }
    }

    /// Whether a place lies well away from one end of its chain, measured along the chain.
    fn lies_far_along(&self, (chain, index): Address, at: Coord, from_the_end: bool) -> bool {
        let top_edges = &self.chains[chain].top_edges;
        let (between, corner) = match from_the_end {
            true => (&top_edges[index + 1..], top_edges[index].line.end),
            false => (&top_edges[..index], top_edges[index].line.start),
        };
        between.iter().map(|top_edge| length(top_edge.line.delta())).sum::<f64>() + length(at - corner) > 4.0 * TOUCHING
    }

    /// Joins a `vertex` of the top edge at `address` to the place `at` on the `other`: cuts that one there, and bridges
    /// any gap.
    fn link(&mut self, address: Address, vertex: Coord, other: Address, at: Coord) {
        let wall = self.top_edge(other).line;
        let joint =
            [wall.start, wall.end, vertex].into_iter().find(|&known| length(known - at) <= ON_THE_WALL).unwrap_or(at);
        self.cuts.entry(other).or_default().push(joint);
        if joint != vertex {
            let top = |edge, at| self.top_edge(edge).elevation(self.terrain, at);
            let tops = [top(address, vertex).min(top(other, joint)); 2];
            let bridge = TopEdge { line: Line::new(vertex, joint), tops, follows_ground: false };
            // Barriers come first, so the gap between one and a building is as leaky as the barrier.
            let obstacle = self.chains[address.0].obstacle.min(self.chains[other.0].obstacle);
            self.bridges.push(EdgeChain { obstacle, top_edges: vec![bridge] });
        }
    }
}
