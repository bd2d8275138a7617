//! Terrain as points, lines and triangles, each vertex with its elevation.

use geo::Coord;
use ndarray::Array2;

use super::lattice::Lattice;
use super::sense::CLIFF;
use crate::error::{Place, Result};
use crate::input::crs::Crs;
use crate::input::files::Files;
use crate::input::files::capacity::TERRAIN_CELLS;
use crate::input::layer::{Layer, Request, Vertex};
use crate::language::say;
use crate::site::grid::bounds;

/// Lower values, such as -9999, mean no data, m.
pub const LOWEST: f64 = -500.0;

pub struct Cloud {
    pub place: Place,
    /// The CRS of the vertices; None if the file states none.
    pub crs: Option<Crs>,
    pub points: Vec<Vertex>,
    pub lines: Vec<Vec<Vertex>>,
    /// The triangles of a TIN, as indices of `points`. If there are any, the ground is known within them only.
    pub faces: Vec<[usize; 3]>,
}

impl Cloud {
    pub fn of_points(place: &Place, crs: Option<Crs>, points: Vec<Vertex>) -> Self {
        Self { place: place.clone(), crs, points, lines: Vec::new(), faces: Vec::new() }
    }

    /// The cloud of a layer in the scenario's CRS. Elevations come from the column that `fields` names, or else from
    /// the Z values, or else from a column headed like an elevation.
    pub fn of_layer(layer: &Layer, request: &Request, files: &mut Files) -> Result<Self> {
        let has_z = layer.features.iter().flat_map(|feature| feature.figure.vertices()).any(|(_, z)| z.abs() > 0.0);
        let find = |key: &str| request.column(&layer.columns, key, &layer.place);
        let column = if has_z && !request.names("elevation") { None } else { find("elevation")?.or(find("height")?) };
        let source = column.map(|column| layer.source("elevation", column));
        let mut cloud = Self::of_points(&layer.place, Some(request.target.clone()), Vec::new());
        let mut lacking = None;
        for feature in &layer.features {
            let given = source.map(|source| source.value(feature)).transpose()?;
            let given = given.map(|value| value.map_or(Ok(f64::NAN), |value| value.number("elevation"))).transpose()?;
            let elevated = |&(at, z): &Vertex| (at, given.unwrap_or(z));
            let is_known = |(_, z): &Vertex| *z > LOWEST;
            let figure = &feature.figure;
            let before = cloud.points.len() + cloud.lines.len();
            cloud.points.extend(figure.points.iter().map(elevated).filter(is_known));
            let lines = figure.lines.iter().chain(figure.polygons.iter().flatten());
            let lines = lines.map(|line| Vec::from_iter(line.iter().map(elevated)));
            cloud.lines.extend(lines.filter(|line| line.iter().all(is_known)));
            if cloud.points.len() + cloud.lines.len() == before && figure.vertices().next().is_some() {
                lacking = lacking.or(Some(&feature.place));
            }
        }
        cloud.drop_what_is_flat(files);
        match lacking {
            Some(place) if cloud.points.is_empty() && cloud.lines.is_empty() => Err(place.refuse(say!("no-elevation"))),
            _ => Ok(cloud),
        }
    }

    /// Drops the vertices at exactly 0 m if all others lie far higher: they were drawn in 2D, and are no ground.
    fn drop_what_is_flat(&mut self, files: &mut Files) {
        let elevations = || self.points.iter().chain(self.lines.iter().flatten()).map(|vertex| vertex.1);
        let lowest = elevations().filter(|&z| z != 0.0).reduce(f64::min);
        if lowest.is_none_or(|lowest| lowest <= CLIFF.into()) || elevations().all(|z| z != 0.0) {
            return;
        }
        self.points.retain(|vertex| vertex.1 != 0.0);
        for line in &mut self.lines {
            line.retain(|vertex| vertex.1 != 0.0);
        }
        self.lines.retain(|line| !line.is_empty());
        let place = &self.place;
        files.warn(say!("zeros-left-out", place));
    }

    /// Merges two clouds that are in the same CRS and have no faces.
    pub fn with(mut self, other: Self) -> Self {
        self.points.extend(other.points);
        self.lines.extend(other.lines);
        self
    }

    pub fn projected(mut self, target: &Crs, files: &mut Files) -> Result<Self> {
        let place = &self.place;
        let crs = self.crs.replace(target.clone());
        let Some(crs) = crs else {
            warn_of_no_crs(place, files);
            return Ok(self);
        };
        let mut positions: Vec<Coord> =
            self.points.iter().chain(self.lines.iter().flatten()).map(|vertex| vertex.0).collect();
        if let Some(&at) = positions.first() {
            crs.warn_of_a_shift(target, at, place, files);
        }
        crs.to(target, place)?.apply(&mut positions);
        if positions.iter().any(|at| at.x.is_nan()) {
            return Err(place.refuse(say!("points-outside", crs = target.label())));
        }
        for (vertex, at) in self.points.iter_mut().chain(self.lines.iter_mut().flatten()).zip(positions) {
            vertex.0 = at;
        }
        Ok(self)
    }

    /// The cloud as a raster with its points at the cells' centres, if it is only a regular grid, at least half full.
    pub fn as_raster(&self) -> Option<(Lattice, Array2<f32>)> {
        if !self.lines.is_empty() || !self.faces.is_empty() {
            return None;
        }
        let extent = bounds(self.points.iter().map(|point| point.0))?;
        let axis = |of: fn(Coord) -> f64, size: f64| {
            let mut values: Vec<f64> = self.points.iter().map(|point| of(point.0)).collect();
            values.sort_by(f64::total_cmp);
            let step =
                values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 1e-6 * size).reduce(f64::min)?;
            Some(((size / step).round() + 1.0, size / (size / step).round()))
        };
        let (columns, wide) = axis(|at| at.x, extent.width())?;
        let (rows, high) = axis(|at| at.y, extent.height())?;
        // A few corners are a surface of triangles, which stays within them.
        if rows.min(columns) < 3.0 || rows * columns > (2.0 * self.points.len() as f64).min(TERRAIN_CELLS.most as f64) {
            return None;
        }
        let corner = [extent.min().x - wide / 2.0, extent.max().y + high / 2.0];
        let lattice = Lattice::new([corner[0], wide, 0.0, corner[1], 0.0, -high], rows as usize, columns as usize)?;
        let mut elevations = Array2::from_elem((lattice.rows, lattice.columns), f32::NAN);
        for &(at, z) in &self.points {
            let Coord { x, y } = lattice.index(at);
            let is_centred = (x - x.round()).abs().max((y - y.round()).abs()) < 0.02;
            if !is_centred {
                return None;
            }
            *elevations.get_mut((y.round() as usize, x.round() as usize))? = z as f32;
        }
        Some((lattice, elevations))
    }
}

pub fn warn_of_no_crs(place: &Place, files: &mut Files) {
    files.warn(say!("no-crs", place));
}
