//! Tables as people save them, in CSV or Excel: a header row somewhere near the top, and rows beneath it.

mod delimited;
pub mod headings;
mod workbook;

use encoding_rs::Encoding;

use super::files::{Files, LocalFile};
use super::number::decimal_mark;
use super::text::fold;
use super::value::{Data, Value};
use crate::error::{Error, Place, Result};

pub use delimited::parse as parse_text;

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
    header_row: usize,
    /// The rows under the header that hold anything.
    pub rows: Vec<Row>,
}

pub struct Row {
    /// As a spreadsheet counts it.
    pub number: usize,
    cells: Vec<Option<Data>>,
}

/// Whether a file's name says that it is a table.
pub fn is_table(file: &LocalFile) -> bool {
    matches!(file.extension().as_str(), "csv" | "tsv" | "txt" | "xlsx" | "xlsm" | "xls")
}

pub fn read(file: &LocalFile, options: &Options, is_known: IsKnown, files: &mut Files) -> Result<Sheet> {
    match file.head()?.first_chunk::<4>() {
        Some(b"PK\x03\x04") => workbook::read_xlsx(file, options.sheet.as_ref(), is_known, files),
        Some(b"\xd0\xcf\x11\xe0") => workbook::read_xls(file, options.sheet.as_ref(), is_known, files),
        _ => delimited::parse(&files.text(file, options.encoding)?, &file.place, is_known),
    }
}

/// The first row with the most known headings, and how many it has.
fn find_header(rows: &[Row], is_known: IsKnown) -> Option<(usize, usize)> {
    let score = |row: &Row| {
        let mut known: Vec<String> =
            row.cells.iter().flatten().filter_map(Data::to_text).filter(|text| is_known(text)).collect();
        known.dedup();
        known.len()
    };
    rows.iter()
        .take(HEADER_WITHIN)
        .map(score)
        .enumerate()
        .rev()
        .max_by_key(|&(_, score)| score)
        .filter(|&(_, score)| score > 0)
}

/// A column's letters in a spreadsheet.
fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

impl Sheet {
    /// From rows that each hold something.
    fn new(mut rows: Vec<Row>, place: Place, is_known: IsKnown) -> Result<Self> {
        let Some((index, _)) = find_header(&rows, is_known) else {
            let remedy = "put the names of the columns in a row above the data; docs/data.md lists them";
            return Err(place.error("there is no header row with a known column name", remedy));
        };
        let header = rows.drain(..=index).next_back().expect("the header is among the rows");
        let headings: Vec<String> =
            header.cells.iter().map(|cell| cell.as_ref().and_then(Data::to_text).unwrap_or_default()).collect();
        // A long table may repeat its header on each printed page, and a pasted one may end with Markdown's fence.
        rows.retain(|row| row.cells != header.cells && row.label() != "```");
        if let Some(row) = rows.iter().find(|row| SUMMARIES.contains(&row.label().as_str())) {
            let remedy = "remove the row, or give it another name if it is data";
            return Err(place.part(format!("row {}", row.number)).error("this row seems to sum up the others", remedy));
        }
        if rows.is_empty() {
            return Err(place
                .part(format!("row {}", header.number))
                .error("there are no rows under the header", "add them"));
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
        Ok(Self { place, headings, header_row: header.number, rows })
    }

    /// The one column whose heading means `name`.
    pub fn column(&self, name: &str) -> Result<Option<usize>> {
        headings::find(&self.headings, name, &self.place.part(format!("row {}", self.header_row)))
    }

    /// The error for a column that is needed.
    pub fn lacks(&self, name: &str) -> Error {
        let problem = format!("there is no column `{name}` among {}", self.headings.join(", "));
        self.place.part(format!("row {}", self.header_row)).error(problem, format!("add a column headed `{name}`"))
    }

    /// Refuses values in a column without a heading, which would be lost.
    pub fn refuse_values_in(&self, column: usize) -> Result<()> {
        match self.rows.iter().find(|row| row.cell(column).is_some()) {
            Some(row) => Err(self
                .cell_place(row, column)
                .error("this column has a value but no heading", "head the column, or empty it")),
            None => Ok(()),
        }
    }

    pub fn value(&self, row: &Row, column: usize) -> Option<Value> {
        Some(Value { data: row.cell(column)?.clone(), place: self.cell_place(row, column) })
    }

    pub fn row_place(&self, row: &Row) -> Place {
        self.place.part(format!("row {}", row.number))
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
        self.place.part(format!("row {row}, column {}{}", letters(column), heading.unwrap_or_default()))
    }
}

impl Row {
    /// Its first cell that holds anything, folded.
    fn label(&self) -> String {
        self.cells.iter().flatten().next().and_then(Data::to_text).map(|text| fold(&text)).unwrap_or_default()
    }
    /// None if it is empty.
    pub fn cell(&self, column: usize) -> Option<&Data> {
        self.cells.get(column)?.as_ref()
    }
}

/// A cell of text; None if it holds nothing visible.
fn text_cell(text: &str) -> Option<Data> {
    Some(super::text::tidy(text)).filter(|text| !text.is_empty()).map(Data::text)
}
