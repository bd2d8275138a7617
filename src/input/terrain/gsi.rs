//! The DEM XML of the Geospatial Information Authority of Japan (基盤地図情報 数値標高モデル).
//!
//! Corners are latitude first, and are the outer edges of cells. `high` and `startPoint` are column first, and `high` is
//! the last cell. Rows run from the north. The list of values starts at `startPoint`, which is written after it, and may
//! end early. The value -9999 means no data, whatever its label says.

use std::collections::HashMap;

use ndarray::{Array2, s};

use super::lattice::Lattice;
use super::{Piece, Store};
use crate::error::{Error, Place, Result};
use crate::input::crs::Crs;
use crate::input::files::capacity::{FILE_BYTES, TILE_CELLS};
use crate::input::files::{LocalFile, archive, read_up_to};
use crate::input::layer::gml::epsg_code;
use crate::input::text::{self, xml};
use crate::language::{Phrase, Sayable, say};
use crate::site::grid::Window;

/// Every cell size is a multiple of this, in degrees: the 0.04″ of the 1 m model. The written corners are rounded.
const GRAIN: f64 = 0.04 / 3600.0;
/// The header is within this many bytes of the start.
const HEAD_BYTES: u64 = 16_384;

/// One document's elements.
#[derive(Default)]
struct Document {
    srs_name: String,
    numbers: HashMap<String, Vec<f64>>,
    values: Vec<f32>,
    /// The latest date that the document gives, as YYYYMMDD.
    date: u32,
}

/// The tiles in a file or archive, from their headers alone.
pub(super) fn pieces(file: &LocalFile) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    let mut number = 0;
    let mut systems = HashMap::new();
    archive::walk(file, &mut |place, reader| {
        number += 1;
        let head = read_up_to(reader, HEAD_BYTES, place)?;
        let detected = text::detect(&head);
        let encoding = if detected.is_ascii_compatible() { encoding_rs::UTF_8 } else { detected };
        let head = encoding.decode(&head).0;
        if !head.contains("<DEM") {
            return Ok(());
        }
        let end = head.find("GridEnvelope>").and_then(|start| Some(start + head[start..].find("</gml:GridEnvelope>")?));
        let closing = "</gml:GridEnvelope></gml:limits></gml:Grid></gml:gridDomain></coverage></DEM></Dataset>";
        let end = end.ok_or_else(|| broken(place, say!("tile-no-grid")))?;
        let header = Document::read(&format!("{}{closing}", &head[..end]), place)?;
        let code =
            epsg_code(&header.srs_name).ok_or_else(|| broken(place, say!("tile-datum", datum = header.srs_name)))?;
        if !systems.contains_key(code) {
            systems.insert(code.to_string(), Crs::parse(code, place)?);
        }
        // Laser surveys (A) are better than photogrammetry (B and C).
        let name = place.to_phrase().english().to_uppercase();
        let rank =
            name.rsplit_once("DEM").and_then(|(_, rest)| rest.trim_start_matches(char::is_numeric).bytes().next());
        // The date in the file's name is that of its issue; the survey's own stands in its header.
        let issued = name
            .rsplit_once("DEM")
            .and_then(|(_, rest)| rest.split(|c: char| !c.is_ascii_digit()).find(|part| part.len() == 8));
        let edition = issued.and_then(|date| date.parse().ok()).unwrap_or(0).max(header.date);
        let crs = systems.get(code).cloned();
        let store = Store::Gsi(file.clone(), number);
        pieces.push(Piece {
            place: place.clone(),
            crs,
            lattice: header.lattice(place)?,
            rank: (rank.unwrap_or(0), std::cmp::Reverse(edition)),
            store,
        });
        Ok(())
    })?;
    Ok(pieces)
}

/// The windows of some tiles, each given by its file and its number there.
pub(super) fn load(wanted: &[(&LocalFile, usize, &Window)]) -> Result<Vec<Array2<f32>>> {
    let mut loaded: Vec<Option<Array2<f32>>> = vec![None; wanted.len()];
    while let Some(next) = loaded.iter().position(Option::is_none) {
        let file = wanted[next].0;
        let mut number = 0;
        archive::walk(file, &mut |place, reader| {
            number += 1;
            let asking: Vec<usize> =
                (0..wanted.len()).filter(|&n| wanted[n].1 == number && wanted[n].0.path == file.path).collect();
            if asking.is_empty() {
                return Ok(());
            }
            let (_, tile) = parse(&read_up_to(reader, FILE_BYTES.most, place)?, place)?;
            for index in asking {
                let Window { rows, columns } = wanted[index].2.clone();
                let fits = rows.end <= tile.nrows() && columns.end <= tile.ncols();
                loaded[index] = fits.then(|| tile.slice(s![rows, columns]).to_owned());
            }
            Ok(())
        })?;
        if loaded[next].is_none() {
            return Err(broken(&file.place, say!("tile-two-grids")));
        }
    }
    Ok(loaded.into_iter().flatten().collect())
}

/// A whole tile, with NaN for no data.
pub fn parse(bytes: &[u8], place: &Place) -> Result<(Lattice, Array2<f32>)> {
    let document = Document::read(&xml::decode(bytes, place)?, place)?;
    let lattice = document.lattice(place)?;
    let [column, row] =
        if document.numbers.contains_key("startPoint") { document.pair("startPoint", place)? } else { [0.0; 2] };
    let skipped = row * lattice.columns as f64 + column;
    let cells = lattice.rows * lattice.columns;
    if column < 0.0 || row < 0.0 || skipped + document.values.len() as f64 > cells as f64 {
        return Err(broken(place, say!("tile-too-many")));
    }
    let mut values = vec![f32::NAN; cells];
    values[skipped as usize..][..document.values.len()].copy_from_slice(&document.values);
    Ok((lattice, Array2::from_shape_vec((lattice.rows, lattice.columns), values).expect("one value a cell")))
}

fn broken(place: &Place, fault: Phrase) -> Error {
    place.refuse(say!("tile-unsound", fault))
}

impl Document {
    fn read(text: &str, place: &Place) -> Result<Self> {
        let mut document = Self::default();
        xml::read(text, place, |_, element| {
            match element.name.as_str() {
                "Envelope" => document.srs_name = element.attribute("srsName").unwrap_or_default().into(),
                "lowerCorner" | "upperCorner" | "low" | "high" | "startPoint" => {
                    document.numbers.insert(element.name.clone(), xml::numbers(element, place)?);
                }
                "timePosition" => {
                    document.date = document.date.max(element.text.trim().replace('-', "").parse().unwrap_or(0))
                }
                "sequenceRule" if element.attribute("order").is_some_and(|order| order != "+x-y") => {
                    return Err(broken(place, say!("tile-order")));
                }
                "tupleList" => {
                    let value = |tuple: &str| match tuple.rsplit(',').next().and_then(|z| z.trim().parse::<f32>().ok())
                    {
                        Some(z) => Ok(if z <= -9998.0 { f32::NAN } else { z }),
                        None => Err(broken(
                            place,
                            say!("not-an-elevation", word = tuple.chars().take(40).collect::<String>()),
                        )),
                    };
                    document.values = element.text.split_whitespace().map(value).collect::<Result<_>>()?;
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(document)
    }

    fn pair(&self, name: &str, place: &Place) -> Result<[f64; 2]> {
        let pair = self.numbers.get(name).and_then(|numbers| numbers[..].try_into().ok());
        pair.ok_or_else(|| broken(place, say!("tile-lacks", name)))
    }

    fn lattice(&self, place: &Place) -> Result<Lattice> {
        let [south, west] = self.pair("lowerCorner", place)?;
        let [north, east] = self.pair("upperCorner", place)?;
        let (low, high) = (self.pair("low", place)?, self.pair("high", place)?);
        let (columns, rows) = ((high[0] - low[0] + 1.0) as usize, (high[1] - low[1] + 1.0) as usize);
        TILE_CELLS.check(columns.saturating_mul(rows), place)?;
        let snap = |degrees: f64| {
            let snapped = (degrees / GRAIN).round() * GRAIN;
            if (snapped - degrees).abs() < 1e-3 * GRAIN { snapped } else { degrees }
        };
        let width = snap((east - west) / columns as f64);
        let height = snap((north - south) / rows as f64);
        let lattice = Lattice::new([snap(west), width, 0.0, snap(north), 0.0, -height], rows, columns);
        lattice
            .filter(|_| width > 0.0 && height > 0.0 && north <= 90.0)
            .ok_or_else(|| broken(place, say!("tile-empty")))
    }
}
