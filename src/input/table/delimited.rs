//! Text with commas, semicolons or tabs between its cells.

use super::row::{Row, text_cell};
use super::{HEADER_WITHIN, IsKnown, Sheet, header};
use crate::error::{Place, Result};
use crate::input::files::capacity::{COLUMNS, TABLE_CELLS};
use crate::input::files::unreadable;
use crate::language::say;

/// Reads a table with the delimiter that gives the best header.
pub fn parse(text: &str, place: &Place, is_known: IsKnown) -> Result<Sheet> {
    let score = |delimiter: &u8| {
        let rows = rows(text, *delimiter, place).take(HEADER_WITHIN).map_while(Result::ok).collect::<Vec<_>>();
        header::find(&rows, is_known).map(|header| (header.score, header.headings.len()))
    };
    let others = [b'|', b'\t', b';'].into_iter().filter(|&delimiter| text.contains(char::from(delimiter)));
    let delimiter = others.chain([b',']).max_by_key(score).expect("there are delimiters");
    let mut all = Vec::new();
    let mut cells = 0;
    for row in rows(text, delimiter, place) {
        let row = row?;
        cells += row.cells.len();
        TABLE_CELLS.check(cells, place)?;
        all.push(row);
    }
    let sheet = Sheet::new(all, place.clone(), is_known)?;
    let width = sheet.headings.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1);
    let is_too_long = |row: &&Row| {
        row.cells.iter().skip(width).any(Option::is_some) || (delimiter == b',' && has_a_split_number(row, &sheet))
    };
    match sheet.rows.iter().find(is_too_long) {
        Some(row) => Err(sheet.row_place(row).refuse(say!("row-too-wide", width))),
        None => Ok(sheet),
    }
}

/// Whether a comma within a number seems to have split a cell. That moves the later cells to the right, which shows
/// only in the row's count of cells if the last is empty.
fn has_a_split_number(row: &Row, sheet: &Sheet) -> bool {
    row.cells.len() > sheet.headings.len() && sheet.rows.iter().any(|other| other.cells.len() == sheet.headings.len())
}

/// The rows that hold anything.
fn rows<'a>(text: &'a str, delimiter: u8, place: &'a Place) -> impl Iterator<Item = Result<Row>> + 'a {
    let reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = move |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|cause| unreadable(place, cause))?;
        let (line, start) =
            record.position().map_or((1, 0), |position| (position.line() as usize, position.byte() as usize));
        // The reader's position is that before any blank lines.
        let number = line + text.as_bytes().iter().skip(start).take_while(|&&byte| byte == b'\n').count();
        COLUMNS.check(record.len(), place)?;
        let is_unclosed = |cell: &str| cell.lines().skip(1).any(|line| line.matches(char::from(delimiter)).count() > 1);
        if record.iter().any(is_unclosed) {
            return Err(place.part(say!("row", number)).refuse(say!("quote-unclosed")));
        }
        Ok(Row { number, cells: record.iter().map(text_cell).collect() })
    };
    reader.into_records().map(row).filter(|row| row.as_ref().map_or(true, |row| row.cells.iter().any(Option::is_some)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Sayable;

    fn read(text: &str) -> Result<Sheet> {
        parse(text, &Place::file("t.csv"), &|heading| ["id", "height"].contains(&heading))
    }

    #[test]
    fn a_title_empty_rows_semicolons_and_decimal_commas() {
        let sheet = read("Survey, 2026\n\nid;height\n;\n\nR1;4,2\n").unwrap();
        let value = sheet.value(&sheet.rows[0], 1).unwrap();
        assert_eq!((sheet.rows.len(), value.number("height").unwrap()), (1, 4.2));
        assert_eq!(value.place.to_phrase().english(), "t.csv, row 6, column B (height)");
    }

    #[test]
    fn a_decimal_comma_between_commas_is_refused() {
        assert!(read("id,height\nR1,4,2\n").err().unwrap().to_string().contains("row 2"));
    }
}
