//! Excel workbooks, as their author sees them.

use std::collections::{BTreeMap, BTreeSet};
use std::io::BufReader;

use calamine::{Dimensions, Reader, SheetVisible, Xls, Xlsx};

use super::hidden::{self, Unseen};
use super::row::{Row, text_cell};
use super::{IsKnown, Sheet, header, headings, letters};
use crate::error::{Place, Result, nearest};
use crate::input::files::archive::check_unpacked_size;
use crate::input::files::capacity::{COLUMNS, FILE_BYTES, TABLE_CELLS};
use crate::input::files::{Files, LocalFile, unreadable};
use crate::input::text::fold;
use crate::input::text::value::{Data, Value};
use crate::language::{figure, say, some_of};

/// The columns without which a row means nothing. They count even when hidden, unless a visible column has their
/// heading.
const INDISPENSABLE: [&str; 8] = ["stage", "easting", "northing", "x", "y", "latitude", "longitude", "wkt"];

/// The cells that hold something, by row and column.
type Cells = BTreeMap<(u32, u32), Data>;

/// A sheet before its header is found.
#[derive(Default)]
struct Page {
    rows: Vec<Row>,
    /// The numbers of the rows that are left out for being hidden or struck through.
    left_out: Vec<usize>,
    unseen: Unseen,
}

pub fn read_xlsx(file: &LocalFile, wanted: Option<&Value>, is_known: IsKnown, files: &mut Files) -> Result<Sheet> {
    check_unpacked_size(file)?;
    let mut book = Xlsx::new(BufReader::new(file.open()?)).map_err(|cause| unreadable(&file.place, cause))?;
    choose(file, book.sheets_metadata().to_vec(), wanted, is_known, files, |name, place| {
        let merged = book.merge_cells_by_sheet_name(name).unwrap_or_default();
        // Cell by cell, since a range would be as large as its farthest corner.
        let Ok(mut reader) = book.worksheet_cells_reader(name) else { return Ok(Page::default()) };
        let mut cells = Cells::new();
        let mut not_struck_out = BTreeSet::new();
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(|cause| unreadable(place, cause))? {
            let style = reader.styles().get(style);
            let position = cell.get_position();
            let format = style.and_then(|style| style.number_format.as_ref()).map_or("", |format| &format.format_code);
            let Some(data) = convert(&cell.get_value().clone().into(), format) else { continue };
            if !style.and_then(|style| style.font.as_ref()).is_some_and(|font| font.has_strikethrough()) {
                not_struck_out.insert(position.0);
            }
            cells.insert(position, data);
            TABLE_CELLS.check(cells.len(), place)?;
        }
        let unseen = hidden::of_sheet(file, name, place)?;
        let filled = BTreeSet::from_iter(cells.keys().map(|at| at.0));
        let mut rows = rows(cells, &merged, place)?;
        let is_gone =
            |row: u32| unseen.rows.contains(&row) || (filled.contains(&row) && !not_struck_out.contains(&row));
        let left_out = rows.extract_if(.., |row| is_gone(row.number as u32 - 1)).map(|row| row.number).collect();
        Ok(Page { rows, left_out, unseen })
    })
}

pub fn read_xls(file: &LocalFile, wanted: Option<&Value>, is_known: IsKnown, files: &mut Files) -> Result<Sheet> {
    let mut book =
        Xls::new(std::io::Cursor::new(file.bytes(FILE_BYTES)?)).map_err(|cause| unreadable(&file.place, cause))?;
    let place = &file.place;
    files.warn(say!("old-excel", place));
    choose(file, book.sheets_metadata().to_vec(), wanted, is_known, files, |name, place| {
        let range = book.worksheet_range(name).map_err(|cause| unreadable(place, cause))?;
        let (top, left) = range.start().unwrap_or_default();
        let cell = |(row, column, data)| Some(((top + row as u32, left + column as u32), convert(data, "")?));
        let merged = book.merge_cells_by_sheet_name(name).unwrap_or_default();
        Ok(Page { rows: rows(range.used_cells().filter_map(cell).collect(), &merged, place)?, ..Page::default() })
    })
}

/// The sheet that is wanted, or else the first of the visible ones with the best header.
fn choose(
    file: &LocalFile,
    mut sheets: Vec<calamine::Sheet>,
    wanted: Option<&Value>,
    is_known: IsKnown,
    files: &mut Files,
    mut read: impl FnMut(&str, &Place) -> Result<Page>,
) -> Result<Sheet> {
    if let Some(wanted) = wanted {
        let name = wanted.text("layer")?;
        let remedy = nearest(&name, sheets.iter().map(|sheet| sheet.name.as_str()));
        sheets.retain(|sheet| fold(&sheet.name) == fold(&name));
        if sheets.is_empty() {
            return Err(wanted.place.error(say!("no-such-sheet", file = file.place, name), remedy));
        }
    }
    let mut fitting = Vec::new();
    for sheet in sheets {
        let place = file.place.part(say!("worksheet", name = sheet.name));
        let is_shown = sheet.visible == SheetVisible::Visible;
        let page = read(&sheet.name, &place)?;
        if let Some(header) = header::find(&page.rows, is_known) {
            fitting.push(((is_shown, header.score), header, page, place));
        }
    }
    let others = fitting.iter().filter(|((is_shown, _), ..)| *is_shown).count().saturating_sub(1);
    let Some(((is_shown, _), header, page, place)) = fitting.into_iter().rev().max_by_key(|sheet| sheet.0) else {
        return Sheet::new(Vec::new(), file.place.clone(), is_known);
    };
    if others > 0 {
        files.warn(say!("sheets-alike", place, others));
    }
    if !is_shown && wanted.is_none() {
        files.warn_first(say!("sheet-hidden", place));
    }
    Sheet::new(page.visible(&header, &place, is_known, files)?, place, is_known)
}

impl Page {
    /// The page's rows without the hidden columns.
    fn visible(
        mut self,
        header: &header::Header,
        place: &Place,
        is_known: IsKnown,
        files: &mut Files,
    ) -> Result<Vec<Row>> {
        let titles = &header.headings;
        let first = self.rows[header.rows.start].number;
        let is_hidden = |column: usize| self.unseen.columns.iter().any(|hidden| hidden.contains(&(column as u32)));
        let is_needed = |column: usize| {
            let is_shown_too =
                |other: usize| !is_hidden(other) && headings::bare(&titles[other]) == headings::bare(&titles[column]);
            INDISPENSABLE.iter().any(|name| headings::means(&titles[column], name))
                && !(0..titles.len()).any(is_shown_too)
        };
        let hidden: Vec<usize> = (0..titles.len()).filter(|&column| is_hidden(column) && !is_needed(column)).collect();
        let is_read = |&&(row, column): &&(u32, u32)| {
            let title = titles.get(column as usize).filter(|title| is_known(title) && !headings::means(title, "note"));
            let is_data =
                self.rows[header.rows.end..].iter().any(|data| data.number == row as usize + 1 && !data.is_a_note());
            is_data && title.is_some() && !hidden.contains(&(column as usize))
        };
        if let Some(&(row, column)) = self.unseen.uncomputed.iter().take(1000).find(is_read) {
            let place = place.part(say!("cell", row = row + 1, column = letters(column as usize)));
            return Err(place.refuse(say!("formula-unstored")));
        }

        let rows = self.left_out.iter().filter(|&&number| number > first).map(usize::to_string);
        if let rows @ [_, ..] = &Vec::from_iter(rows)[..] {
            let rows = some_of(rows);
            files.warn_first(say!("rows-hidden", place, rows));
        }
        let named = hidden.iter().filter(|&&column| !titles[column].is_empty());
        if let columns @ [_, ..] = &Vec::from_iter(named.map(|&c| format!("{} ({})", letters(c), titles[c])))[..] {
            let columns = some_of(columns);
            files.warn_first(say!("columns-hidden", place, columns));
        }
        for row in &mut self.rows {
            for &column in &hidden {
                row.cells[column] = None;
            }
        }
        self.rows.retain(|row| row.cells.iter().any(Option::is_some));
        Ok(self.rows)
    }
}

/// A cell's data. `format` is its number format, which tells a percentage.
fn convert(cell: &calamine::Data, format: &str) -> Option<Data> {
    // In quotes or after a backslash, a sign is only a letter.
    let is_percent = format.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%'));
    let number = |number: f64| match is_percent {
        true => Data::Text(format!("{}%", figure(100.0 * number, 10)), crate::input::text::number::DecimalMark::Point),
        false => Data::Number(number),
    };
    match cell {
        calamine::Data::Int(whole) => Some(number(*whole as f64)),
        calamine::Data::Float(value) => Some(number(*value)),
        calamine::Data::Bool(flag) => Some(Data::Flag(*flag)),
        calamine::Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            let minutes = (time.as_f64() * 1440.0).round() as u64;
            let date = format!("{year}-{month:02}-{day:02}");
            let clock = |all: u64| format!("{}:{:02}", all / 60, all % 60);
            Some(Data::text(match minutes % 1440 {
                _ if time.is_duration() || time.as_f64() <= 1.0 => clock(minutes),
                0 => date,
                of_the_day => format!("{date} {}", clock(of_the_day)),
            }))
        }
        other => text_cell(&other.to_string()),
    }
}

/// Arranges cells in rows. A cell that is merged down over several rows stands for each of them.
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
