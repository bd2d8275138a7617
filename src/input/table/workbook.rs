//! Excel workbooks.

use std::collections::BTreeMap;
use std::io::BufReader;

use calamine::{Dimensions, Reader, Xls, Xlsx};

use super::{IsKnown, Row, Sheet, find_header, letters, text_cell};
use crate::error::{Place, Result, nearest};
use crate::input::archive::check_unpacked_size;
use crate::input::capacity::{COLUMNS, FILE_BYTES, TABLE_CELLS};
use crate::input::files::{Files, LocalFile, unreadable};
use crate::input::text::fold;
use crate::input::value::{Data, Value};
use crate::language::phrase;

/// The cells that hold something, by row and column.
type Cells = BTreeMap<(u32, u32), Data>;

pub fn read_xlsx(file: &LocalFile, wanted: Option<&Value>, is_known: IsKnown, files: &mut Files) -> Result<Sheet> {
    check_unpacked_size(file)?;
    let mut book = Xlsx::new(BufReader::new(file.open()?)).map_err(|cause| unreadable(&file.place, cause))?;
    choose(file, book.sheet_names(), wanted, is_known, files, |name, place| {
        let merged = book.merge_cells_by_sheet_name(name).unwrap_or_default();
        // Cell by cell, since a range would be as large as its farthest corner.
        let Ok(mut reader) = book.worksheet_cells_reader(name) else { return Ok(Vec::new()) };
        let mut cells = Cells::new();
        while let Some(cell) = reader.next_cell_with_formula().map_err(|cause| unreadable(place, cause))? {
            if cell.formula.is_some() && cell.value == calamine::DataRef::Empty {
                let place = place.part(format!("row {}, column {}", cell.pos.0 + 1, letters(cell.pos.1 as usize)));
                return Err(place.error("the formula has no stored result", "open the workbook in Excel and save it"));
            }
            cells.extend(convert(&cell.value.into()).map(|data| (cell.pos, data)));
            TABLE_CELLS.check(cells.len(), place)?;
        }
        rows(cells, &merged, place)
    })
}

pub fn read_xls(file: &LocalFile, wanted: Option<&Value>, is_known: IsKnown, files: &mut Files) -> Result<Sheet> {
    let mut book =
        Xls::new(std::io::Cursor::new(file.bytes(FILE_BYTES)?)).map_err(|cause| unreadable(&file.place, cause))?;
    choose(file, book.sheet_names(), wanted, is_known, files, |name, place| {
        let range = book.worksheet_range(name).map_err(|cause| unreadable(place, cause))?;
        let (top, left) = range.start().unwrap_or_default();
        let cells = range
            .used_cells()
            .filter_map(|(row, column, data)| Some(((top + row as u32, left + column as u32), convert(data)?)));
        rows(cells.collect(), &book.merge_cells_by_sheet_name(name).unwrap_or_default(), place)
    })
}

/// The sheet that is wanted, or else the first with the best header.
fn choose(
    file: &LocalFile,
    mut names: Vec<String>,
    wanted: Option<&Value>,
    is_known: IsKnown,
    files: &mut Files,
    mut read: impl FnMut(&str, &Place) -> Result<Vec<Row>>,
) -> Result<Sheet> {
    if let Some(wanted) = wanted {
        let name = wanted.text("layer")?;
        let remedy = nearest(&name, names.iter().map(String::as_str));
        names.retain(|known| fold(known) == fold(&name));
        if names.is_empty() {
            return Err(wanted.place.error(format!("{} has no sheet `{name}`", file.place), remedy));
        }
    }
    let mut fitting = Vec::new();
    for name in names {
        let place = file.place.part(format!("sheet {name}"));
        let rows = read(&name, &place)?;
        fitting.extend(find_header(&rows, is_known).map(|(_, score)| (score, rows, place)));
    }
    let others = fitting.len().saturating_sub(1);
    let (_, rows, place) =
        fitting.into_iter().rev().max_by_key(|sheet| sheet.0).unwrap_or((0, Vec::new(), file.place.clone()));
    if others > 0 {
        files.warn(phrase!(
            "{place} is read; {others} more of its sheets look alike and are not",
            "{place} を読み込みました。ほかの {others} シートは読み込んでいません。"
        ));
    }
    Sheet::new(rows, place, is_known)
}

fn convert(cell: &calamine::Data) -> Option<Data> {
    match cell {
        calamine::Data::Int(number) => Some(Data::Number(*number as f64)),
        calamine::Data::Float(number) => Some(Data::Number(*number)),
        calamine::Data::Bool(flag) => Some(Data::Flag(*flag)),
        calamine::Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            Some(Data::text(format!("{year}-{month:02}-{day:02}")))
        }
        other => text_cell(&other.to_string()),
    }
}

/// A cell that is merged down over several rows stands for each of them.
fn rows(mut cells: Cells, merged: &[Dimensions], place: &Place) -> Result<Vec<Row>> {
    let mut size = 0;
    for Dimensions { start, end } in merged {
        size += end.0.saturating_sub(start.0) as usize;
        TABLE_CELLS.check(size, place)?;
        if let Some(data) = cells.get(start).cloned() {
            cells.extend((start.0..=end.0).map(|row| ((row, start.1), data.clone())));
        }
    }
    let mut rows: Vec<Row> = Vec::new();
    let width = cells.keys().map(|&(_, column)| column as usize + 1).max().unwrap_or(0);
    COLUMNS.check(width, place)?;
    for ((row, column), data) in cells {
        if rows.last().is_none_or(|last| last.number != row as usize + 1) {
            TABLE_CELLS.check((rows.len() + 1) * width, place)?;
            rows.push(Row { number: row as usize + 1, cells: vec![None; width] });
        }
        rows.last_mut().expect("a row has been added").cells[column as usize] = Some(data);
    }
    Ok(rows)
}
