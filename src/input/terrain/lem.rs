//! LEM, the grid format of Japan's airborne laser surveys.
//!
//! A CSV file of the same name holds the header, with the corners in centimetres and X to the north. Each line of the grid
//! has its number, from the north, in columns 7 to 10, and then five characters for each cell, in tenths of a metre.

use std::collections::HashMap;

use ndarray::Array2;

use super::lattice::Lattice;
use super::{Piece, Store};
use crate::error::Result;
use crate::input::crs::{Crs, JGD2011_ZONES, plane_zone};
use crate::input::files::capacity::FILE_BYTES;
use crate::input::files::{Files, LocalFile};
use crate::input::text::{self, fold};
use crate::language::{Phrase, say};
use crate::site::grid::Window;

/// The no-data values: outside the survey, and water.
const EMPTY: [i32; 2] = [-1111, -9999];

pub fn is_a_header(head: &[u8]) -> bool {
    [encoding_rs::UTF_8, encoding_rs::SHIFT_JIS]
        .iter()
        .any(|encoding| encoding.decode(head).0.contains("東西方向の点数"))
}

pub(super) fn piece(file: &LocalFile, files: &mut Files) -> Result<Piece> {
    let stem = file.path.file_stem().unwrap_or_default().display();
    let missing = || file.place.refuse(say!("lem-header-missing", stem));
    let header = file.sidecar("csv").ok_or_else(missing)?;
    files.note(&header);
    let (text, _) = text::decode(&header.bytes(FILE_BYTES)?, None, &header.place)?;
    let entry = |line: &str| {
        let mut fields = line.split(',').map(|field| fold(field.trim_matches('"')));
        Some((fields.next()?, fields.next()?.parse::<f64>().ok()?))
    };
    let numbers: HashMap<String, f64> = text.lines().filter_map(entry).collect();
    let broken = |fault: Phrase| header.place.refuse(say!("lem-header", fault));
    let get = |key: &str| numbers.get(&fold(key)).copied().ok_or_else(|| broken(say!("lem-lacks", key)));
    let (columns, rows) = (get("東西方向の点数")?, get("南北方向の点数")?);
    let (wide, high) = (get("東西方向のデータ間隔")?, get("南北方向のデータ間隔")?);
    let (west, south) = (get("区画左下Y座標")? / 100.0, get("区画左下X座標")? / 100.0);
    let lattice = Lattice::new([west, wide, 0.0, south + rows * high, 0.0, -high], rows as usize, columns as usize);
    let lattice = lattice
        .filter(|_| wide > 0.0 && high > 0.0 && rows.max(columns) < 1e4)
        .ok_or_else(|| broken(say!("lem-no-grid")))?;
    let zone = get("平面直角座標系番号").ok().and_then(|zone| plane_zone(JGD2011_ZONES, zone as usize));
    let crs = zone.map(|code| Crs::parse(&code, &header.place)).transpose()?;
    Ok(Piece::new(&file.place, crs, lattice, Store::Lem(file.clone())))
}

pub(super) fn load(file: &LocalFile, lattice: &Lattice, window: &Window) -> Result<Array2<f32>> {
    let mut elevations = Array2::from_elem((window.rows.len(), window.columns.len()), f32::NAN);
    let bytes = file.bytes(FILE_BYTES)?;
    for (line, number) in bytes.split(|&byte| byte == b'\n').zip(1..).filter(|(line, _)| line.trim_ascii().len() > 1) {
        let field = |start: usize, width: usize| {
            let broken = || file.place.part(say!("line", number)).refuse(say!("lem-line"));
            line.get(start..start + width)
                .and_then(|field| std::str::from_utf8(field.trim_ascii()).ok()?.parse::<i32>().ok())
                .ok_or_else(broken)
        };
        // Rows without any data are left out of the file.
        let row = (field(6, 4)? - 1) as usize;
        field(5 + 5 * lattice.columns, 5)?;
        if !window.rows.contains(&row) {
            continue;
        }
        for column in window.columns.clone() {
            let tenths = field(10 + 5 * column, 5)?;
            elevations[[row - window.rows.start, column - window.columns.start]] =
                if EMPTY.contains(&tenths) { f32::NAN } else { tenths as f32 / 10.0 };
        }
    }
    Ok(elevations)
}
