//! Tables as people save them, in CSV or Excel: a header row somewhere near the top, and rows beneath it.
//!
//! [`delimited`] and [`workbook`] read a file into [`Row`]s; [`hidden`] tells what a workbook does not show. [`header`]
//! finds the header among the rows, which makes a [`Sheet`], and [`headings`] tells what each heading means.
//! [`octaves`] joins the eight columns of a spectrum into one.

mod delimited;
mod header;
pub mod headings;
mod hidden;
pub mod octaves;
mod row;
mod workbook;

use encoding_rs::Encoding;

use super::files::{Files, LocalFile};
use super::text::number::decimal_mark;
use super::text::units::Unit;
use super::text::value::{Data, Value};
use crate::error::{Error, Place, Result};
use crate::language::{say, some_of};
pub use delimited::parse as parse_text;
pub use row::Row;

/// How far down the header is looked for.
const HEADER_WITHIN: usize = 50;
/// What the first cell of a row of totals or means says.
const SUMMARIES: [&str; 10] = ["total", "subtotal", "sum", "average", "mean", "計", "合計", "小計", "総計", "平均"];

#[derive(Default)]
pub struct Options {
    pub sheet: Option<Value>,
    pub encoding: Option<&'static Encoding>,
}

/// Whether a heading is one that the reader of a table expects.
pub type IsKnown<'a> = &'a dyn Fn(&str) -> bool;

pub struct Sheet {
    pub place: Place,
    pub headings: Vec<String>,
    units: Vec<Option<Unit>>,
    header_row: usize,
    /// The rows under the header that hold anything.
    pub rows: Vec<Row>,
    /// The numbers of the rows that were taken for notes, and left out.
    notes: Vec<String>,
}

/// Whether a file's name says that it is a table.
pub fn is_table(file: &LocalFile) -> bool {
    matches!(file.extension().as_str(), "csv" | "tsv" | "txt" | "xlsx" | "xlsm" | "xls")
}

pub fn read(file: &LocalFile, options: &Options, is_known: IsKnown, files: &mut Files) -> Result<Sheet> {
    let sheet = match file.head()?.first_chunk::<4>() {
        Some(b"PK\x03\x04") => workbook::read_xlsx(file, options.sheet.as_ref(), is_known, files),
        Some(b"\xd0\xcf\x11\xe0") => workbook::read_xls(file, options.sheet.as_ref(), is_known, files),
        _ => delimited::parse(&files.text(file, options.encoding)?, &file.place, is_known),
    }?;
    if !sheet.notes.is_empty() {
        let place = &sheet.place;
        let rows = some_of(&sheet.notes);
        files.warn(say!("rows-are-notes", place, rows));
    }
    Ok(sheet)
}

/// A column's letters in a spreadsheet.
fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

impl Sheet {
    /// Makes a sheet of rows that each hold something: finds the header, drops notes, and fills in ditto marks.
    fn new(mut rows: Vec<Row>, place: Place, is_known: IsKnown) -> Result<Self> {
        let Some(header::Header { rows: stack, headings, .. }) = header::find(&rows, is_known) else {
            return Err(place.refuse(say!("no-header")));
        };
        let stack: Vec<Row> = rows.drain(..stack.end).skip(stack.start).collect();
        let header = &stack[0];
        // A long table may repeat its header on each printed page, and a pasted one may end with Markdown's fence.
        rows.retain(|row| stack.iter().all(|header| row.cells != header.cells) && row.label() != "```");
        let mut follows_a_note = false;
        let is_a_note = |row: &mut Row| {
            // A note may go on in the next row, which then starts farther right or with its own number.
            let goes_on = || {
                row.cells.iter().flatten().count() == 1 && (row.cell(0).is_none() || row.label().contains([')', ' ']))
            };
            follows_a_note = headings.len() > 1 && (row.is_a_note() || (follows_a_note && goes_on()));
            follows_a_note
        };
        let notes = rows.extract_if(.., is_a_note).map(|row| row.number.to_string()).collect();
        for index in 0..rows.len() {
            let (above, rest) = rows.split_at_mut(index);
            if let Err(column) = rest[0].repeat(above.last()) {
                let place = place.part(say!("cell", row = rest[0].number, column = letters(column)));
                return Err(place.refuse(say!("ditto-of-nothing")));
            }
        }
        if let Some(row) = rows.iter().find(|row| SUMMARIES.contains(&row.label().as_str())) {
            return Err(place.part(say!("row", number = row.number)).refuse(say!("row-of-totals")));
        }
        if rows.is_empty() {
            return Err(place.part(say!("row", number = header.number)).refuse(say!("no-rows")));
        }
        let texts = rows.iter().flat_map(|row| &row.cells).filter_map(|cell| match cell {
            Some(Data::Text(text, _)) => Some(text.as_str()),
            _ => None,
        });
        let found = decimal_mark(texts);
        for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
            if let Some(Data::Text(_, mark)) = cell {
                *mark = found;
            }
        }
        let units = headings.iter().map(|heading| headings::unit(heading)).collect();
        Ok(Self { place, headings, units, header_row: header.number, rows, notes })
    }

    /// The one column whose heading means `name`.
    pub fn column(&self, name: &str) -> Result<Option<usize>> {
        headings::find(&self.headings, name, &self.place.part(say!("row", number = self.header_row)))
    }

    /// The error for a column that is needed.
    pub fn lacks(&self, name: &str) -> Error {
        let problem = say!("column-missing", headings = self.headings.join(", "), name);
        self.place.part(say!("row", number = self.header_row)).refuse(problem)
    }

    /// Refuses values in a column without a heading, which would be lost.
    pub fn refuse_values_in(&self, column: usize) -> Result<()> {
        match self.rows.iter().find(|row| row.cell(column).is_some()) {
            Some(row) => Err(self.cell_place(row, column).refuse(say!("no-heading"))),
            None => Ok(()),
        }
    }

    /// A cell as it is written.
    pub fn value(&self, row: &Row, column: usize) -> Option<Value> {
        Some(Value { data: row.cell(column)?.clone(), place: self.cell_place(row, column) })
    }

    /// A cell in the unit of the key `name`.
    pub fn value_of(&self, name: &str, row: &Row, column: usize) -> Result<Option<Value>> {
        self.value(row, column).map(|value| value.in_unit(self.units.get(column).copied().flatten(), name)).transpose()
    }

    pub fn row_place(&self, row: &Row) -> Place {
        self.place.part(say!("row", number = row.number))
    }

    pub fn cell_place(&self, row: &Row, column: usize) -> Place {
        self.place_at(row.number, column)
    }

    pub fn heading_place(&self, column: usize) -> Place {
        self.place_at(self.header_row, column)
    }

    fn place_at(&self, row: usize, column: usize) -> Place {
        let heading =
            self.headings.get(column).filter(|heading| !heading.is_empty()).map(|heading| format!(" ({heading})"));
        self.place.part(say!("headed-cell", column = letters(column), heading = heading.unwrap_or_default(), row))
    }
}
