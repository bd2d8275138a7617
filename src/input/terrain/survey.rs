//! A TIN (constrained Delaunay triangulation) through points and breaklines, and a raster of it that keeps its crests.

use std::collections::HashSet;

use geo::{Coord, Intersects, Rect};
use ndarray::Array2;
use spade::handles::{FixedFaceHandle, InnerTag};
use spade::{
    ConstrainedDelaunayTriangulation, FloatTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation,
};

use super::cloud::Cloud;
use super::lattice::Lattice;
use super::mosaic::round_size;
use crate::error::Result;
use crate::input::files::capacity::VERTICES;
use crate::input::layer::Vertex;
use crate::input::scenario::syntax::check::FARTHEST;
use crate::language::say;
use crate::site::grid::{Grid, Window, bounds, interpolate};
use crate::site::segment::length;

/// Cells are made finer while a crest stands more than this above them, m.
const TOLERANCE: f32 = 0.15;
/// The finest cells that a crest may ask for, m, and the most of them.
const FINEST: f64 = 0.5;
const MOST_CELLS: f64 = 4e6;

pub struct Surface {
    triangles: ConstrainedDelaunayTriangulation<Mark, (), (), (), spade::HierarchyHintGenerator<f64>>,
    /// The triangles that the file itself gives, outside which there is no ground; None if all triangles count.
    given: Option<HashSet<FixedFaceHandle<InnerTag>>>,
    extent: Rect,
}

struct Mark(Vertex);

impl HasPosition for Mark {
    type Scalar = f64;
    fn position(&self) -> Point2<f64> {
        point(self.0.0)
    }
}

fn point(at: Coord) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(at.x, at.y))
}

impl Surface {
    /// Triangulates a cloud. The lattice has cells of `resolution`, or else of a size that suits the vertices' density.
    pub fn through(cloud: &Cloud, resolution: Option<f64>) -> Result<(Self, Lattice)> {
        let too_few = || cloud.place.refuse(say!("points-in-a-line"));
        let vertices = || cloud.points.iter().chain(cloud.lines.iter().flatten());
        let extent = bounds(vertices().map(|vertex| vertex.0)).ok_or_else(too_few)?;
        if let Some((at, _)) = vertices().find(|(at, _)| !(at.x.abs() < FARTHEST && at.y.abs() < FARTHEST)) {
            return Err(cloud.place.refuse(say!("wild-position", x = at.x, y = at.y)));
        }
        let spacing = (extent.width() * extent.height() / vertices().count() as f64).sqrt();
        let cell = resolution.unwrap_or(round_size(spacing / 2.0).clamp(1.0, 5.0));

        // With a vertex in every cell along a line, the triangles between two lines lie square to them.
        let mut marks = cloud.points.clone();
        let mut edges = Vec::new();
        for line in &cloud.lines {
            marks.extend(line.first());
            for (&(from, low), &(to, high)) in line.iter().zip(line.iter().skip(1)) {
                let steps = (length(to - from) / cell).ceil().max(1.0);
                VERTICES.check(marks.len() + steps as usize, &cloud.place)?;
                for t in (1..=steps as usize).map(|step| step as f64 / steps) {
                    edges.push([marks.len() - 1, marks.len()]);
                    marks.push((from + (to - from) * t, low + (high - low) * t));
                }
            }
        }
        VERTICES.check(marks.len(), &cloud.place)?;
        edges.extend(cloud.faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]));
        let triangles = ConstrainedDelaunayTriangulation::bulk_load(marks.iter().copied().map(Mark).collect());
        let mut surface = Self { triangles: triangles.map_err(|_| too_few())?, given: None, extent };
        if surface.triangles.num_inner_faces() == 0 {
            return Err(too_few());
        }
        for ends in edges {
            let [from, to] =
                ends.map(|end| surface.triangles.locate_vertex(point(marks[end].0)).map(|vertex| vertex.fix()));
            if let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to) {
                // Of two lines that cross, the first holds.
                surface.triangles.try_add_constraint(from, to);
            }
        }
        let middles = cloud.faces.iter().map(|face| face.iter().fold(Coord::zero(), |sum, &n| sum + marks[n].0 / 3.0));
        surface.given =
            (!cloud.faces.is_empty()).then(|| middles.filter_map(|middle| surface.face_at(middle)).collect());
        let lattice = surface.lattice(cell).ok_or_else(too_few)?;
        Ok((surface, lattice))
    }

    fn face_at(&self, at: Coord) -> Option<FixedFaceHandle<InnerTag>> {
        match self.triangles.locate(point(at)) {
            PositionInTriangulation::OnFace(face) => Some(face),
            PositionInTriangulation::OnEdge(edge) => {
                let edge = self.triangles.directed_edge(edge);
                edge.face().as_inner().or(edge.rev().face().as_inner()).map(|face| face.fix())
            }
            PositionInTriangulation::OnVertex(vertex) => {
                self.triangles.vertex(vertex).out_edges().find_map(|edge| edge.face().as_inner()).map(|face| face.fix())
            }
            _ => None,
        }
    }

    pub fn lattice(&self, cell: f64) -> Option<Lattice> {
        Lattice::of_grid(Grid::snapped(self.extent, cell))
    }

    /// The size of cell, `coarsest` or less, that holds the crests within `wanted`.
    pub fn cell_for(&self, wanted: Rect, coarsest: f64) -> f64 {
        let holds_the_crests = |cell: f64| {
            let Some((lattice, window)) =
                self.lattice(cell).and_then(|lattice| Some((lattice, lattice.window(wanted)?)))
            else {
                return true;
            };
            self.shortfalls(&lattice, &window, &self.plain(&lattice, &window)).all(|(_, _, short)| short <= TOLERANCE)
        };
        let is_affordable = |cell: &f64| wanted.width() * wanted.height() / (cell * cell) <= MOST_CELLS;
        let mut cell = coarsest;
        for finer in [2.0, 1.0, FINEST].into_iter().filter(|&finer| finer < coarsest).take_while(is_affordable) {
            if holds_the_crests(cell) {
                break;
            }
            cell = finer;
        }
        cell
    }

    /// The elevations at the centres of some cells; NaN outside the triangles.
    ///
    /// A crest between the centres would be cut off, so the cells round it are raised by what it lacks, though not above it.
    pub fn sample(&self, lattice: &Lattice, window: &Window) -> Array2<f32> {
        let plain = self.plain(lattice, window);
        let mut raised = plain.clone();
        for (index, crest, short) in self.shortfalls(lattice, window, &plain) {
            let [left, right, top, bottom] =
                [index.x.floor(), index.x.ceil(), index.y.floor(), index.y.ceil()].map(|n| n as usize);
            for cell in [(top, left), (top, right), (bottom, left), (bottom, right)] {
                if let Some(z) = raised.get_mut(cell).filter(|z| !z.is_nan()) {
                    *z = z.max((plain[cell] + short).min(crest));
                }
            }
        }
        raised
    }

    /// The elevations at the cells' centres by barycentric (linear) interpolation, with no crest raised.
    fn plain(&self, lattice: &Lattice, window: &Window) -> Array2<f32> {
        let linear = self.triangles.barycentric();
        Array2::from_shape_fn((window.rows.len(), window.columns.len()), |(row, column)| {
            let at = lattice
                .position(Coord { x: (window.columns.start + column) as f64, y: (window.rows.start + row) as f64 });
            let is_given =
                self.given.as_ref().is_none_or(|given| self.face_at(at).is_some_and(|face| given.contains(&face)));
            linear
                .interpolate(|vertex| vertex.data().0.1, point(at))
                .filter(|_| is_given)
                .map_or(f32::NAN, |z| z as f32)
        })
    }

    /// The places on the triangles' edges that stand above a raster of them: each one's fractional column and row, its
    /// elevation, and by how much.
    fn shortfalls(
        &self,
        lattice: &Lattice,
        window: &Window,
        raster: &Array2<f32>,
    ) -> impl Iterator<Item = (Coord, f32, f32)> {
        let corner = Coord { x: window.columns.start as f64, y: window.rows.start as f64 };
        let inside = Rect::new(Coord::zero(), Coord { x: raster.ncols() as f64 - 1.0, y: raster.nrows() as f64 - 1.0 });
        let edges = self.triangles.undirected_edges().map(move |edge| {
            edge.vertices().map(|vertex| (lattice.index(vertex.data().0.0) - corner, vertex.data().0.1))
        });
        let along = |[(from, low), (to, high)]: [Vertex; 2]| {
            let steps = (2.0 * length(to - from)).ceil().max(1.0);
            (0..=steps as usize)
                .map(move |step| step as f64 / steps)
                .map(move |t| (from + (to - from) * t, (low + (high - low) * t) as f32))
        };
        // At its rim a raster stays level while the ground slopes on, and that shortfall is no crest.
        let is_surrounded = |at: Coord| {
            [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)]
                .iter()
                .all(|&step| !interpolate(raster, at + step.into()).is_nan())
        };
        let places = edges.filter(move |[from, to]| inside.intersects(&Rect::new(from.0, to.0))).flat_map(along);
        let shortfalls =
            places.filter(move |(at, _)| inside.intersects(at)).map(|(at, z)| (at, z, z - interpolate(raster, at)));
        shortfalls.filter(move |&(at, _, short)| short > 0.02 && is_surrounded(at))
    }
}
