//! Pieces of terrain, in any CRS and of any resolution, laid over one another on one grid.

use geo::{Coord, Rect};
use ndarray::{Array2, Zip, s};

use super::cloud::warn_of_no_crs;
use super::sense::Differences;
use super::{Piece, Placed};
use crate::error::Result;
use crate::input::crs::{Crs, Projection};
use crate::input::files::Files;
use crate::input::files::capacity::SOURCE_CELLS;
use crate::site::grid::{Grid, Window, grown, interpolate};
use crate::site::segment::length;

/// The column and row of an array's first cell on a shared lattice, the array, and the number of its piece.
type Part = ((i64, i64), Array2<f32>, usize);
/// Overlaps are compared at every so many cells each way.
const STRIDE: usize = 3;

/// Finds where pieces lie in the scenario's CRS. A piece that cannot be projected into it is dropped.
pub(super) fn place(pieces: Vec<Piece>, target: &Crs, files: &mut Files) -> Result<Vec<Placed>> {
    let mut placed = Vec::new();
    let mut known = None::<(Crs, Projection)>;
    for piece in pieces {
        if piece.crs.is_none() {
            warn_of_no_crs(&piece.place, files);
        }
        let crs = piece.crs.clone().unwrap_or_else(|| target.clone());
        let projection = match known.take().filter(|(known, _)| known.is(&crs)) {
            Some((_, projection)) => projection,
            None => {
                crs.warn_of_a_shift(target, piece.lattice.extent().center(), &piece.place, files);
                crs.to(target, &piece.place)?
            }
        };
        let middle = Coord { x: piece.lattice.columns as f64, y: piece.lattice.rows as f64 } / 2.0;
        let mut steps = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)].map(|step| piece.lattice.position(middle + step.into()));
        projection.apply(&mut steps);
        let cell = length(steps[1] - steps[0]).min(length(steps[2] - steps[0]));
        let extent = projection.bounds(piece.lattice.extent()).filter(|_| cell > 0.0);
        if let Some(extent) = extent {
            placed.push(Placed { piece, crs: crs.clone(), extent, cell: round_size(cell) });
        }
        known = Some((crs, projection));
    }
    Ok(placed)
}

/// The nearest of 1, 2, 2.5 and 5 times a power of ten; so GSI's 0.2″ is 5 m at every latitude of Japan.
pub fn round_size(size: f64) -> f64 {
    let decade = 10f64.powf(size.log10().floor());
    let distance = |round: &f64| (round / size).ln().abs();
    [1.0, 2.0, 2.5, 5.0, 10.0]
        .map(|round| round * decade)
        .into_iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or(size)
}

/// The cells over `wanted`, within `available`: those of the finest piece if it can be used as it is.
pub(super) fn grid(finest: &Placed, resolution: Option<f64>, wanted: Rect, available: Rect, target: &Crs) -> Grid {
    let origin = finest.piece.lattice.position(Coord::zero());
    let is_unmoved = |projection: Projection| {
        projection.bounds(Rect::new(origin, origin)).is_some_and(|image| length(image.min() - origin) < 0.001)
    };
    let native_grid = finest
        .piece
        .lattice
        .as_grid()
        .filter(|_| resolution.is_none() && finest.crs.to(target, &finest.piece.place).is_ok_and(is_unmoved));
    let size = resolution.unwrap_or(finest.cell);
    let lattice =
        native_grid.unwrap_or(Grid { west: 0.0, north: 0.0, cell: Coord { x: size, y: size }, rows: 0, columns: 0 });
    let wanted = grown(wanted, 2.0 * lattice.cell.x.max(lattice.cell.y));
    let available = grown(available, -1e-6);
    let (top, left) =
        lattice.index(Coord { x: wanted.min().x.max(available.min().x), y: wanted.max().y.min(available.max().y) });
    let (bottom, right) =
        lattice.index(Coord { x: wanted.max().x.min(available.max().x), y: wanted.min().y.max(available.min().y) });
    let [top, left, bottom, right] = [top, left, bottom, right].map(|index| (index + 0.5).floor());
    let corner = lattice.position(top - 0.5, left - 0.5);
    Grid {
        west: corner.x,
        north: corner.y,
        rows: (bottom - top + 1.0) as usize,
        columns: (right - left + 1.0) as usize,
        ..lattice
    }
}

/// Gives each cell of `grid` the elevation of the first piece that has one. Pieces that continue one another are joined
/// first, so that bilinear interpolation crosses their seams.
pub(super) fn lay(
    windows: &[(&Placed, Window)],
    values: Vec<Array2<f32>>,
    grid: Grid,
    target: &Crs,
    files: &mut Files,
) -> Result<Array2<f32>> {
    let mut sheets: Vec<(&Placed, Vec<Part>)> = Vec::new();
    for (number, ((placed, window), values)) in windows.iter().zip(values).enumerate() {
        let offset_in =
            |first: &Placed| first.piece.lattice.offset_of(&placed.piece.lattice).filter(|_| first.crs.is(&placed.crs));
        let found = sheets.iter().enumerate().find_map(|(sheet, (first, _))| Some((sheet, offset_in(first)?)));
        let (sheet, (column, row)) = match found {
            Some(found) => found,
            None => {
                sheets.push((placed, Vec::new()));
                (sheets.len() - 1, (0, 0))
            }
        };
        sheets[sheet].1.push(((column + window.columns.start as i64, row + window.rows.start as i64), values, number));
    }
    let mut elevations = Array2::from_elem(grid.shape(), f32::NAN);
    let mut owners = Array2::zeros(grid.shape());
    let mut differences = Differences::default();
    for (order, (first, parts)) in sheets.into_iter().enumerate() {
        let (corner, joined, joined_owners) = join(parts, first, &mut differences)?;
        let warp =
            Warp::new(grid, &target.to(&first.crs, &first.piece.place)?, |at| first.piece.lattice.index(at) - corner);
        let owner_at =
            |at: Coord| joined_owners.get((at.y.round() as usize, at.x.round() as usize)).copied().unwrap_or(0);
        // The first sheet has none before it to be compared with.
        if order > 0 {
            let rows = (0..grid.rows).step_by(STRIDE);
            for cell in rows.flat_map(|row| (0..grid.columns).step_by(STRIDE).map(move |column| (row, column))) {
                let pair = (owners[cell] as usize, owner_at(warp.at(cell)) as usize);
                differences.note(pair, elevations[cell] - interpolate(&joined, warp.at(cell)));
            }
        }
        Zip::indexed(&mut elevations).and(&mut owners).par_for_each(|cell, z, owner| {
            if z.is_nan() {
                *z = interpolate(&joined, warp.at(cell));
                *owner = owner_at(warp.at(cell));
            }
        });
    }
    if windows.len() > 1 {
        differences.note_seams(&elevations, &owners);
        differences.warn(&Vec::from_iter(windows.iter().map(|(placed, _)| &placed.piece.place)), files);
    }
    Ok(elevations)
}

/// Joins parts into one array, the earlier on top. Returns the column and row of its first cell, the array, and the
/// number of the piece that gave each cell.
fn join(parts: Vec<Part>, first: &Placed, differences: &mut Differences) -> Result<(Coord, Array2<f32>, Array2<u32>)> {
    let ends =
        parts.iter().map(|((column, row), values, _)| (column + values.ncols() as i64, row + values.nrows() as i64));
    let (right, bottom) = ends.fold((i64::MIN, i64::MIN), |most, end| (most.0.max(end.0), most.1.max(end.1)));
    let (left, top) =
        parts.iter().fold((i64::MAX, i64::MAX), |least, (start, ..)| (least.0.min(start.0), least.1.min(start.1)));
    SOURCE_CELLS.check((right - left).saturating_mul(bottom - top), &first.piece.place)?;
    let mut joined = Array2::from_elem(((bottom - top) as usize, (right - left) as usize), f32::NAN);
    let mut owners = Array2::zeros(joined.dim());
    for ((column, row), values, number) in parts {
        let (column, row) = ((column - left) as usize, (row - top) as usize);
        let window = s![row..row + values.nrows(), column..column + values.ncols()];
        Zip::indexed(joined.slice_mut(window)).and(owners.slice_mut(window)).and(&values).for_each(
            |cell, z, owner, &value| {
                if z.is_nan() {
                    *z = value;
                    *owner = number as u32;
                } else if cell.0 % STRIDE == 0 && cell.1 % STRIDE == 0 {
                    differences.note((*owner as usize, number), *z - value);
                }
            },
        );
    }
    Ok((Coord { x: left as f64, y: top as f64 }, joined, owners))
}

/// Where each cell of a grid falls in another raster. Every sixteenth cell each way is projected, and the rest are
/// interpolated bilinearly.
pub struct Warp(Array2<Coord>);

impl Warp {
    const STEP: usize = 16;

    pub fn new(grid: Grid, projection: &Projection, index: impl Fn(Coord) -> Coord) -> Self {
        let shape = (grid.rows / Self::STEP + 2, grid.columns / Self::STEP + 2);
        let mut nodes =
            Array2::from_shape_fn(shape, |(row, column)| grid.centre(row * Self::STEP, column * Self::STEP));
        projection.apply(nodes.as_slice_mut().expect("a new array is contiguous"));
        Self(nodes.mapv(index))
    }

    /// The fractional column (x) and row (y) of a grid's cell in the other raster.
    pub fn at(&self, (row, column): (usize, usize)) -> Coord {
        let mix = |a: Coord, b: Coord, index: usize| a + (b - a) * ((index % Self::STEP) as f64 / Self::STEP as f64);
        let along =
            |row: usize| mix(self.0[[row, column / Self::STEP]], self.0[[row, column / Self::STEP + 1]], column);
        mix(along(row / Self::STEP), along(row / Self::STEP + 1), row)
    }
}
