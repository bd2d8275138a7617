//! Terrain from the user's files: found first, so that its extent is known, and then read only where the study needs it.
//!
//! Each format gives [`Piece`]s on lattices of their own. [`mosaic`] lays those over one another on the study's cells.

mod ascii;
pub mod gsi;
pub mod lattice;
pub mod mosaic;
pub mod raster;
#[cfg(test)]
mod real_files;
mod survey;

use geo::{Intersects, Rect};
use ndarray::Array2;

use super::capacity::{SOURCE_CELLS, TERRAIN_CELLS};
use super::crs::Crs;
use super::files::{Files, LocalFile};
use super::layer::{self, Request};
use super::scenario::record::Record;
use super::scenario::vocabulary::terrain;
use super::{archive, table};
use crate::error::{Place, Result};
use crate::language::phrase;
use crate::site::grid::{Window, bounds};
use crate::site::terrain::Dem;
use lattice::Lattice;

/// The credit that GSI's terms ask for.
pub const GSI_CREDIT: [&str; 2] = [
    "Terrain: processed from the Digital Elevation Model of the Geospatial Information Authority of Japan",
    "地形: 国土地理院 基盤地図情報 (数値標高モデル) を加工して作成",
];

/// A rectangle of elevations in some file.
pub struct Piece {
    place: Place,
    /// None if the file states none.
    crs: Option<Crs>,
    lattice: Lattice,
    /// Among equally fine pieces, the lower rank lies on top.
    rank: u8,
    store: Store,
}

enum Store {
    Raster(LocalFile),
    /// The file, and the number of the XML document in it.
    Gsi(LocalFile, usize),
    Ascii(LocalFile),
    Survey(std::rc::Rc<survey::Surface>),
}

/// A piece with its place in the scenario's CRS.
struct Placed {
    piece: Piece,
    crs: Crs,
    extent: Rect,
    /// The width of its cells, m.
    cell: f64,
}

/// The terrain files of a scenario, not yet read.
pub struct Survey {
    /// The finest first.
    pieces: Vec<Placed>,
    resolution: Option<f64>,
    place: Place,
    pub extent: Rect,
}

impl Survey {
    /// Finds what the `[terrain]` table names; None if it names nothing.
    pub fn open(record: &Record, target: &Crs, files: &mut Files) -> Result<Option<Self>> {
        let Some(names) = record.written(terrain::FILE) else { return Ok(None) };
        let request = Request::new(record, vec!["elevation"], &["Cntr", "ElevPt"], target)?;
        let named: Vec<LocalFile> = names.items().iter().map(|name| files.find(name)).collect::<Result<_>>()?;
        Self::of_files(&named, &request, record.optional(terrain::RESOLUTION), &names.place, files).map(Some)
    }

    pub fn of_files(
        named: &[LocalFile],
        request: &Request,
        resolution: Option<f64>,
        place: &Place,
        files: &mut Files,
    ) -> Result<Self> {
        let (mut pieces, mut layers) = (Vec::new(), Vec::new());
        for file in named {
            let found = pieces_in(file, files)?;
            if found.is_empty() {
                layers.push(layer::read(file, request, files)?);
            }
            // GSI's files always state their CRS, so `crs` is meant for the others in a list.
            let restate = |piece: Piece| match piece.store {
                Store::Gsi(..) => piece,
                _ => Piece { crs: request.crs.clone().or(piece.crs), ..piece },
            };
            pieces.extend(found.into_iter().map(restate));
        }
        if !layers.is_empty() {
            pieces.push(survey::piece(&layers, request, resolution, place)?);
        }
        let mut pieces = mosaic::place(pieces, request.target, files)?;
        pieces.sort_by(|a, b| (a.cell, a.piece.rank).partial_cmp(&(b.cell, b.piece.rank)).expect("cells have a size"));
        let extent = bounds(pieces.iter().flat_map(|placed| [placed.extent.min(), placed.extent.max()]));
        let extent = extent.ok_or_else(|| place.error("the terrain lies outside the scenario's CRS", "check `crs`"))?;
        Ok(Self { pieces, resolution, place: place.clone(), extent })
    }

    pub fn is_from_gsi(&self) -> bool {
        self.pieces.iter().any(|placed| matches!(placed.piece.store, Store::Gsi(..)))
    }

    /// The elevations over `wanted`, with NaN where there are none.
    pub fn read(&self, wanted: Rect, target: &Crs, files: &mut Files) -> Result<Dem> {
        let near: Vec<&Placed> = self.pieces.iter().filter(|placed| placed.extent.intersects(&wanted)).collect();
        let nothing =
            || self.place.error("the terrain has no elevations at the site", "add the tiles that cover the site");
        let grid = mosaic::grid(near.first().ok_or_else(nothing)?, self.resolution, wanted, self.extent, target);
        TERRAIN_CELLS.check(grid.cells(), &self.place)?;

        let (mut windows, mut total) = (Vec::new(), 0usize);
        for placed in near {
            let area = target.to(&placed.crs, &placed.piece.place)?.bounds(grid.extent());
            let Some(window) = area.and_then(|area| placed.piece.lattice.window(area)) else { continue };
            total = total.saturating_add(window.rows.len().saturating_mul(window.columns.len()));
            SOURCE_CELLS.check(total, &placed.piece.place)?;
            windows.push((placed, window));
        }
        let elevations = mosaic::lay(&windows, load(&windows, files)?, grid, target)?;
        if grid.rows < 2 || grid.columns < 2 || elevations.iter().all(|z| z.is_nan()) {
            return Err(nothing());
        }
        Ok(Dem { grid, elevations })
    }
}

/// The gridded pieces of a file or folder; none if it holds points or lines.
fn pieces_in(file: &LocalFile, files: &mut Files) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    for member in archive::files_in(file)? {
        let is_named = member.path == file.path;
        let found = match member.extension().as_str() {
            _ if archive::may_hold_xml(&member)
                && !String::from_utf8_lossy(&member.head()?).contains("<VRTDataset") =>
            {
                gsi::pieces(&member)?
            }
            extension if (is_named || extension == "asc") && ascii::is_grid(&member)? => {
                vec![ascii::piece(&member, files)?]
            }
            "shp" | "geojson" | "json" | "dxf" | "fgb" => continue,
            _ if table::is_table(&member) => continue,
            "gpkg" if is_named => raster::piece(&member, files).into_iter().collect(),
            "tif" | "tiff" | "img" => vec![raster::piece(&member, files)?],
            _ if is_named => vec![raster::piece(&member, files)?],
            _ => continue,
        };
        if !found.is_empty() {
            files.note(&member);
        }
        pieces.extend(found);
    }
    Ok(pieces)
}

/// The elevations of each window. The tiles of one archive are read in one pass.
fn load(windows: &[(&Placed, Window)], files: &mut Files) -> Result<Vec<Array2<f32>>> {
    let wanted_tiles = windows.iter().filter_map(|(placed, window)| match &placed.piece.store {
        Store::Gsi(file, number) => Some((file, *number, window)),
        _ => None,
    });
    let mut tiles = gsi::load(&wanted_tiles.collect::<Vec<_>>())?.into_iter();
    let read = |(placed, window): &(&Placed, Window)| {
        let mut elevations = match &placed.piece.store {
            Store::Raster(file) => raster::load(file, window, files)?,
            Store::Gsi(..) => tiles.next().expect("every tile has been read"),
            Store::Ascii(file) => ascii::load(file, window)?,
            Store::Survey(surface) => surface.sample(&placed.piece.lattice, window),
        };
        // Files often leave their no-data value undeclared, and no land lies outside this range.
        let is_unearthly = |z: &f32| !z.is_nan() && !(-500.0..=9000.0).contains(z);
        if let Some(value) = elevations.iter().copied().find(is_unearthly) {
            let place = &placed.piece.place;
            files.warn(phrase!(
                "{place}: elevations such as {value} m are taken for holes",
                "{place}: {value} m などの標高値は欠測とみなしました。"
            ));
            elevations.mapv_inplace(|z| if is_unearthly(&z) { f32::NAN } else { z });
        }
        Ok(elevations)
    };
    windows.iter().map(read).collect()
}
