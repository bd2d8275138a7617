//! Terrain given as points or contour lines: a surface of triangles between them.

use std::rc::Rc;

use geo::Coord;
use ndarray::Array2;
use spade::{DelaunayTriangulation, FloatTriangulation, HasPosition, Point2, Triangulation};

use super::lattice::Lattice;
use super::mosaic::round_size;
use super::{Piece, Store};
use crate::error::{Place, Result};
use crate::input::capacity::VERTICES;
use crate::input::layer::{Layer, Request, Vertex};
use crate::site::grid::{Grid, Window, bounds};
use crate::site::segment::length;

pub struct Surface(DelaunayTriangulation<Mark>);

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

/// One surface through all the layers, which are in the scenario's CRS.
pub(super) fn piece(layers: &[Layer], request: &Request, resolution: Option<f64>, place: &Place) -> Result<Piece> {
    let mut chains = Vec::new();
    for layer in layers {
        chains.extend(elevated(layer, request)?);
    }
    let too_few = || {
        place.error(
            "the terrain's points enclose no area",
            "give three or more points that are not in a line, with columns easting, northing and elevation",
        )
    };
    let extent = bounds(chains.iter().flatten().map(|vertex| vertex.0)).ok_or_else(too_few)?;
    let spacing = (extent.width() * extent.height() / chains.iter().map(Vec::len).sum::<usize>() as f64).sqrt();
    let cell = resolution.unwrap_or(round_size(spacing / 2.0).clamp(1.0, 5.0));

    // With a vertex in every cell along a line, no triangle reaches across it.
    let mut marks = Vec::new();
    for chain in &chains {
        marks.extend(chain.first().copied().map(Mark));
        for pair in chain.windows(2) {
            let ((from, low), (to, high)) = (pair[0], pair[1]);
            let steps = (length(to - from) / cell).ceil().max(1.0);
            VERTICES.check(marks.len() + steps as usize, place)?;
            marks.extend(
                (1..=steps as usize)
                    .map(|step| step as f64 / steps)
                    .map(|t| Mark((from + (to - from) * t, low + (high - low) * t))),
            );
        }
    }
    let triangles =
        DelaunayTriangulation::<Mark>::bulk_load(marks).ok().filter(|triangles| triangles.num_inner_faces() > 0);
    let store = Store::Survey(Rc::new(Surface(triangles.ok_or_else(too_few)?)));
    let lattice = Lattice::of_grid(Grid::snapped(extent, cell)).ok_or_else(too_few)?;
    Ok(Piece { place: place.clone(), crs: Some(request.target.clone()), lattice, rank: 0, store })
}

/// The layer's points and lines with their elevations: from the column that `fields` names, or else from their Z
/// values, or else from a column headed like an elevation.
fn elevated(layer: &Layer, request: &Request) -> Result<Vec<Vec<Vertex>>> {
    let has_z = layer.features.iter().flat_map(|feature| feature.figure.vertices()).any(|(_, z)| z.abs() > 0.0);
    let column = match has_z && !request.names("elevation") {
        true => None,
        false => request.column(&layer.columns, "elevation", &layer.place)?.or(request.column(
            &layer.columns,
            "height",
            &layer.place,
        )?),
    };
    let mut chains = Vec::new();
    for feature in &layer.features {
        let given = column
            .and_then(|column| layer.value(feature, column))
            .map(|value| value.number("elevation"))
            .transpose()?;
        let points = feature.figure.points.iter().map(std::slice::from_ref);
        for chain in
            points.chain(feature.figure.lines.iter().chain(feature.figure.polygons.iter().flatten()).map(Vec::as_slice))
        {
            let chain: Vec<Vertex> = chain
                .iter()
                .map(|&(at, z)| (at, if column.is_some() { given.unwrap_or(f64::NAN) } else { z }))
                .collect();
            if chain.iter().any(|(_, z)| !z.is_finite()) {
                let remedy = "give it a Z value, or name the column with fields = { elevation = \"...\" }";
                return Err(feature.place.error("the feature has no elevation", remedy));
            }
            // -9999 and its like mean no data.
            chains.extend(chain.iter().all(|(_, z)| *z > -500.0).then_some(chain));
        }
    }
    Ok(chains)
}

impl Surface {
    /// The elevations at the centres of some cells; NaN outside the triangles.
    pub(super) fn sample(&self, lattice: &Lattice, window: &Window) -> Array2<f32> {
        let linear = self.0.barycentric();
        Array2::from_shape_fn((window.rows.len(), window.columns.len()), |(row, column)| {
            let at = lattice
                .position(Coord { x: (window.columns.start + column) as f64, y: (window.rows.start + row) as f64 });
            linear.interpolate(|vertex| vertex.data().0.1, point(at)).map_or(f32::NAN, |z| z as f32)
        })
    }
}
