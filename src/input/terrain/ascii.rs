//! Esri ASCII grids. They are read here because GDAL can take `nan` for an elevation of 0.

use std::collections::HashMap;

use ndarray::Array2;

use super::lattice::Lattice;
use super::{Piece, Store};
use crate::error::{Place, Result};
use crate::input::crs::Crs;
use crate::input::files::capacity::FILE_BYTES;
use crate::input::files::{Files, LocalFile};
use crate::input::layer::Request;
use crate::input::text;
use crate::input::text::number::{self, DecimalMark};
use crate::language::say;
use crate::site::grid::Window;

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

fn head(file: &LocalFile) -> Result<String> {
    let bytes = file.head()?;
    Ok(text::detect(&bytes).decode(&bytes).0.into_owned())
}

pub fn is_grid(file: &LocalFile) -> Result<bool> {
    Ok(head(file)?.split_whitespace().next().is_some_and(|word| KEYS.contains(&word.to_lowercase().as_str())))
}

/// Reads the header off the front of `words`: the cells, and the no-data value.
fn header<'a>(
    words: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    place: &Place,
) -> Result<(Lattice, Option<f64>)> {
    let mut numbers = HashMap::new();
    while let Some(key) = words.next_if(|word| KEYS.contains(&word.to_lowercase().as_str())) {
        if let Some(number) = words.next().and_then(value) {
            numbers.insert(key.to_lowercase(), number);
        }
    }
    let get = |key: &str| numbers.get(key).copied();
    let lattice = || {
        let (rows, columns) = (get("nrows")?, get("ncols")?);
        let (dx, dy) = (get("dx").or(get("cellsize"))?, get("dy").or(get("cellsize"))?);
        let west = get("xllcorner").or_else(|| Some(get("xllcenter")? - dx / 2.0))?;
        let south = get("yllcorner").or_else(|| Some(get("yllcenter")? - dy / 2.0))?;
        let is_sound = dx > 0.0 && dy > 0.0 && rows * columns < 1e10;
        Lattice::new([west, dx, 0.0, south + rows * dy, 0.0, -dy], rows as usize, columns as usize).filter(|_| is_sound)
    };
    let broken = || place.refuse(say!("grid-header"));
    Ok((lattice().ok_or_else(broken)?, get("nodata_value")))
}

fn value(word: &str) -> Option<f64> {
    let is_nothing = || ["null", "*", "na", "-nan(ind)"].contains(&word.to_lowercase().as_str()).then_some(f64::NAN);
    word.parse().ok().or_else(|| number::parse(word, DecimalMark::Comma).ok()).or_else(is_nothing)
}

pub(super) fn piece(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Piece> {
    let (lattice, _) = header(&mut head(file)?.split_whitespace().peekable(), &file.place)?;
    let mut crs = None;
    if let Some(sidecar) = file.sidecar("prj")
        && request.crs.is_none()
    {
        files.note(&sidecar);
        let unknown = |_| sidecar.place.refuse(say!("prj-not-wkt"));
        crs = Some(Crs::parse(files.text(&sidecar, None)?.trim(), &sidecar.place).map_err(unknown)?);
    }
    Ok(Piece::new(&file.place, crs, lattice, Store::Ascii(file.clone())))
}

pub(super) fn load(file: &LocalFile, window: &Window) -> Result<Array2<f32>> {
    let (text, _) = text::decode(&file.bytes(FILE_BYTES)?, None, &file.place)?;
    let mut words = text.split_whitespace().peekable();
    let (lattice, no_data) = header(&mut words, &file.place)?;
    let mut elevations = Vec::new();
    let mut count = 0;
    for word in words {
        let (row, column) = (count / lattice.columns, count % lattice.columns);
        count += 1;
        if window.rows.contains(&row) && window.columns.contains(&column) {
            let place = || file.place.part(say!("cell", row = row + 1, column = column + 1));
            let z = value(word).ok_or_else(|| place().refuse(say!("not-an-elevation", word)))?;
            elevations.push(if Some(z as f32) == no_data.map(|value| value as f32) { f32::NAN } else { z as f32 });
        }
    }
    if count != lattice.rows * lattice.columns {
        return Err(file.place.refuse(say!("grid-count", columns = lattice.columns, rows = lattice.rows, count)));
    }
    Ok(Array2::from_shape_vec((window.rows.len(), window.columns.len()), elevations).expect("one value a cell"))
}
