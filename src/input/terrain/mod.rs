//! Terrain from the user's files: found first, so that its extent is known, and then read only where the study needs it.
//!
//! The grid formats ([`raster`], [`gsi`], [`ascii`], [`lem`]) give [`Piece`]s, each on a [`lattice`] of its own.
//! Points, lines and triangles ([`points`], [`las`], [`landxml`], or a layer of features) first become a [`cloud`],
//! which [`survey`] triangulates unless it is a regular grid. [`mosaic`] lays the pieces over one another on the
//! study's cells, and [`sense`] checks their values and compares them.

mod ascii;
mod cloud;
pub mod gsi;
mod landxml;
mod las;
pub mod lattice;
mod lem;
pub mod mosaic;
mod points;
pub mod raster;
#[cfg(test)]
mod real_files;
mod sense;
mod survey;

use geo::{Intersects, Rect};
use ndarray::Array2;

use super::crs::Crs;
use super::files::capacity::{SOURCE_CELLS, TERRAIN_CELLS};
use super::files::{Files, LocalFile, archive};
use super::layer::{self, Request};
use super::scenario::syntax::record::Record;
use super::scenario::vocabulary::terrain;
use super::table;
use super::text::units::Unit;
use crate::error::{Place, Result};
use crate::language::say;
use crate::site::grid::{Window, bounds};
use crate::site::terrain::Dem;
use cloud::Cloud;
use lattice::Lattice;

/// The extensions that are unpacked from a zip: the terrain formats other than GSI's XML, and their side files.
const ZIPPED: &str = "tif tiff img asc lem las laz xyz txt csv xml tfw tifw wld prj";

const MOST_CELLS_KEPT: usize = 16 << 20;

/// A rectangle of elevations in some file.
pub struct Piece {
    place: Place,
    /// The CRS of the lattice; None if the file states none.
    crs: Option<Crs>,
    lattice: Lattice,
    /// Among equally fine pieces, the lower rank lies on top: by the kind of survey, and then by its date.
    rank: (u8, std::cmp::Reverse<u32>),
    store: Store,
}

enum Store {
    Raster(LocalFile),
    /// The file, and the number of the XML document in it.
    Gsi(LocalFile, usize),
    Ascii(LocalFile),
    Lem(LocalFile),
    /// Points that lie on a lattice.
    Points(Array2<f32>),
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

impl Placed {
    fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.cell.total_cmp(&other.cell).then(self.piece.rank.cmp(&other.piece.rank))
    }
}

impl Piece {
    fn new(place: &Place, crs: Option<Crs>, lattice: Lattice, store: Store) -> Self {
        Self { place: place.clone(), crs, lattice, rank: Default::default(), store }
    }
}

/// The terrain files of a scenario, not yet read.
pub struct Survey {
    /// The pieces of all the files, the finest first.
    pieces: Vec<Placed>,
    resolution: Option<f64>,
    /// The unit of the elevations in rasters, if the scenario gives one.
    units: Option<Unit>,
    place: Place,
    pub extent: Rect,
    /// The elevations that were read last, if they are few enough to keep, and the extent that was wanted.
    last: Option<(Rect, Dem)>,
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
        let mut found = Found::default();
        let mut of_layers = Vec::new();
        for file in named {
            let before = found.pieces.len() + found.clouds.len();
            found.search(file, request, files)?;
            if found.pieces.len() + found.clouds.len() == before {
                of_layers.push(Cloud::of_layer(&layer::read(file, request, files)?, request, files)?);
            }
        }
        // GSI's files always state their CRS, so `crs` is meant for the others in a list.
        let restate = |piece: Piece| match piece.store {
            Store::Gsi(..) => piece,
            _ => Piece { crs: request.crs.clone().or(piece.crs), ..piece },
        };
        let mut pieces = Vec::from_iter(found.pieces.into_iter().map(restate));
        let mut scattered = Vec::new();
        let clouds = found.clouds.into_iter().map(|cloud| Cloud { crs: request.crs.clone().or(cloud.crs), ..cloud });
        for cloud in clouds.chain(of_layers.into_iter().reduce(Cloud::with)) {
            match cloud.as_raster() {
                Some((lattice, all)) => pieces.push(Piece::new(&cloud.place, cloud.crs, lattice, Store::Points(all))),
                None => scattered.push(cloud.projected(request.target, files)?),
            }
        }
        // Points and lines make one surface together; one that comes with its own triangles stays apart.
        let (meshes, loose): (Vec<_>, Vec<_>) = scattered.into_iter().partition(|cloud| !cloud.faces.is_empty());
        for cloud in meshes.into_iter().chain(loose.into_iter().reduce(Cloud::with)) {
            let (surface, lattice) = survey::Surface::through(&cloud, resolution)?;
            pieces.push(Piece::new(&cloud.place, cloud.crs, lattice, Store::Survey(surface.into())));
        }
        let mut pieces = mosaic::place(pieces, request.target, files)?;
        pieces.sort_by(Placed::order);
        let extent = bounds(pieces.iter().flat_map(|placed| [placed.extent.min(), placed.extent.max()]));
        let extent = extent.ok_or_else(|| place.refuse(say!("terrain-outside-crs")))?;
        Ok(Self { pieces, resolution, units: request.units, place: place.clone(), extent, last: None })
    }

    /// Reads the whole terrain, with no more than `most` cells along a side.
    pub fn overview(mut self, most: f64, target: &Crs, files: &mut Files) -> Result<Dem> {
        let finest = self.pieces.first().map_or(0.0, |placed| placed.cell);
        self.resolution = Some(finest.max(self.extent.width().max(self.extent.height()) / most));
        self.read(self.extent, target, files)
    }

    pub fn is_from_gsi(&self) -> bool {
        self.pieces.iter().any(|placed| matches!(placed.piece.store, Store::Gsi(..)))
    }

    /// The elevations over `wanted`, with NaN where there are none.
    pub fn read(&mut self, wanted: Rect, target: &Crs, files: &mut Files) -> Result<Dem> {
        if let Some((_, dem)) = self.last.as_ref().filter(|(extent, _)| *extent == wanted) {
            return Ok(dem.clone());
        }
        for placed in &mut self.pieces {
            if self.resolution.is_none()
                && let Store::Survey(surface) = &placed.piece.store
            {
                placed.cell = surface.cell_for(wanted, placed.cell);
                placed.piece.lattice = surface.lattice(placed.cell).unwrap_or(placed.piece.lattice);
            }
        }
        self.pieces.sort_by(Placed::order);
        let near: Vec<&Placed> = self.pieces.iter().filter(|placed| placed.extent.intersects(&wanted)).collect();
        let nothing = || self.place.refuse(say!("terrain-absent"));
        let grid = mosaic::grid(near.first().ok_or_else(nothing)?, self.resolution, wanted, self.extent, target);
        TERRAIN_CELLS.check(grid.cells(), &self.place)?;

        let mut windows = Vec::new();
        let mut total = 0usize;
        for placed in near {
            let area = target.to(&placed.crs, &placed.piece.place)?.bounds(grid.extent());
            let Some(window) = area.and_then(|area| placed.piece.lattice.window(area)) else { continue };
            total = total.saturating_add(window.rows.len().saturating_mul(window.columns.len()));
            SOURCE_CELLS.check(total, &placed.piece.place)?;
            windows.push((placed, window));
        }
        let elevations = mosaic::lay(&windows, load(&windows, self.units, files)?, grid, target, files)?;
        if grid.rows < 2 || grid.columns < 2 || elevations.iter().all(|z| z.is_nan()) {
            return Err(nothing());
        }
        let dem = Dem { grid, elevations };
        self.last = (grid.cells() <= MOST_CELLS_KEPT).then(|| (wanted, dem.clone()));
        Ok(dem)
    }
}

/// The terrain found in files so far, apart from layers of features.
#[derive(Default)]
struct Found {
    pieces: Vec<Piece>,
    clouds: Vec<Cloud>,
}

impl Found {
    /// Searches a file, a folder or a zip.
    fn search(&mut self, file: &LocalFile, request: &Request, files: &mut Files) -> Result<()> {
        for member in archive::files_in(file)? {
            let before = self.pieces.len() + self.clouds.len();
            self.add(&member, member.path == file.path, request, files)?;
            if member.extension() == "zip" && self.pieces.len() == before - self.clouds.len() {
                for inner in archive::unpack(&member, &Vec::from_iter(ZIPPED.split(' ')), files)? {
                    self.add(&inner, false, request, files)?;
                }
            }
            if self.pieces.len() + self.clouds.len() > before {
                files.note(&member);
            }
        }
        Ok(())
    }

    /// Adds the terrain in one file. A file that the scenario does not name itself counts only if its kind is clear.
    fn add(&mut self, file: &LocalFile, is_named: bool, request: &Request, files: &mut Files) -> Result<()> {
        let extension = file.extension();
        let head = file.head()?;
        let holds = |mark: &str| String::from_utf8_lossy(&head).contains(mark);
        match extension.as_str() {
            "xml" | "landxml" if holds("<LandXML") => self.clouds.extend(landxml::read(file, request)?),
            _ if archive::may_hold_xml(file) && !holds("<VRTDataset") => self.pieces.extend(gsi::pieces(file)?),
            "las" | "laz" => self.clouds.push(las::read(file, files)?),
            "lem" => self.pieces.push(lem::piece(file, files)?),
            "csv" if lem::is_a_header(&head) => match file.sidecar("lem") {
                _ if !is_named => {}
                Some(cells) => self.pieces.push(lem::piece(&cells, files)?),
                None => {
                    return Err(file.place.refuse(say!("lem-missing")));
                }
            },
            _ if (is_named || extension == "asc") && ascii::is_grid(file)? => {
                self.pieces.push(ascii::piece(file, request, files)?)
            }
            "txt" | "csv" | "xyz" | "dat" | "asc" if points::is_bare(&head, &extension) => {
                // Beside a LEM grid, a text file holds the same numbers.
                let is_a_copy = !is_named && file.sidecar("lem").is_some();
                if !is_a_copy {
                    self.clouds.push(points::read(file, request)?);
                }
            }
            "shp" | "geojson" | "json" | "dxf" | "fgb" | "kml" | "kmz" | "dwg" => {}
            _ if table::is_table(file) => {}
            "gpkg" if is_named => self.pieces.extend(raster::piece(file, files)),
            _ if is_named || ["tif", "tiff", "img"].contains(&extension.as_str()) => {
                self.pieces.push(raster::piece(file, files)?)
            }
            _ => {}
        }
        Ok(())
    }
}

/// The elevations of each window. The tiles of one archive are read in one pass.
fn load(windows: &[(&Placed, Window)], units: Option<Unit>, files: &mut Files) -> Result<Vec<Array2<f32>>> {
    let wanted_tiles = windows.iter().filter_map(|(placed, window)| match &placed.piece.store {
        Store::Gsi(file, number) => Some((file, *number, window)),
        _ => None,
    });
    let mut tiles = gsi::load(&wanted_tiles.collect::<Vec<_>>())?.into_iter();
    let mut loaded = Vec::new();
    for (placed, window) in windows {
        let mut elevations = match &placed.piece.store {
            Store::Raster(file) => raster::load(file, window, units, files)?,
            Store::Gsi(..) => tiles.next().expect("every tile has been read"),
            Store::Ascii(file) => {
                ascii::load(file, window)?.mapv(|z| units.map_or(z, |unit| unit.convert(z.into()) as f32))
            }
            Store::Lem(file) => lem::load(file, &placed.piece.lattice, window)?,
            Store::Points(all) => all.slice(ndarray::s![window.rows.clone(), window.columns.clone()]).to_owned(),
            Store::Survey(surface) => surface.sample(&placed.piece.lattice, window),
        };
        sense::mend(&mut elevations, &placed.piece.place, windows.len() > 1, files);
        loaded.push(elevations);
    }
    Ok(loaded)
}
