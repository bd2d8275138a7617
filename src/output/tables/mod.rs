//! Tables of results. A [`Table`] is for scripts: one row a record, under names that never change. A [`Grid`] is for
//! people. [`records`] makes the first kind, and [`workbook`] holds both.

pub mod records;
pub mod workbook;

use crate::language::{Language, Phrase, fixed, rounded, say};

#[derive(Clone, Debug)]
pub enum Cell {
    Text(String),
    /// A number, with how many decimals to show.
    Number(f64, usize),
    /// A name for scripts, and what a reader is shown in its place.
    Named(String, Phrase),
    Words(Phrase),
    /// Words that stand out as a failure.
    Alarm(Phrase),
    Empty,
}

pub struct Table {
    /// The name of its file, without the extension.
    pub name: &'static str,
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

pub struct Grid {
    pub caption: Phrase,
    /// Headings over the columns, each with the number that it spans; or none.
    pub groups: Vec<(Phrase, usize)>,
    pub columns: Vec<Phrase>,
    pub rows: Vec<Vec<Cell>>,
    pub notes: Vec<Phrase>,
}

impl From<Phrase> for Cell {
    fn from(words: Phrase) -> Self {
        Cell::Words(words)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Cell::Text(text.into())
    }
}

impl Cell {
    pub fn hundredths(number: Option<f64>) -> Self {
        number.map_or(Cell::Empty, |number| Cell::Number(number, 2))
    }

    /// A number with only as many decimals as it has, up to six.
    pub fn exact(number: f64) -> Self {
        Cell::Number(number, (0..6).find(|&decimals| (rounded(number, decimals) - number).abs() < 1e-9).unwrap_or(6))
    }

    /// The cell's text as a reader sees it.
    pub fn text(&self, language: Language) -> String {
        match self {
            Cell::Text(text) => text.clone(),
            Cell::Number(number, decimals) => fixed(*number, *decimals),
            Cell::Named(_, words) | Cell::Words(words) | Cell::Alarm(words) => words.get(language),
            Cell::Empty => String::new(),
        }
    }

    /// The cell's text in a CSV file. A text that a spreadsheet would take for a formula gets an apostrophe before it.
    fn to_csv(&self) -> String {
        let text = if let Cell::Named(name, _) = self { name.clone() } else { self.text(Language::English) };
        let is_a_formula = !matches!(self, Cell::Number(..))
            && text.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠']);
        if is_a_formula { format!("'{text}") } else { text }
    }
}

impl Grid {
    /// The most rows that a page shows; the CSV files hold the rest.
    pub const MOST_ROWS: usize = 150;

    /// Makes a grid, leaving out the columns that hold nothing.
    pub fn new(caption: Phrase, columns: Vec<Phrase>, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        let rows: Vec<Vec<Cell>> = rows.into_iter().collect();
        let is_used =
            Vec::from_iter((0..columns.len()).map(|column| rows.iter().any(|row| !matches!(row[column], Cell::Empty))));
        fn used<T>(all: Vec<T>, is_used: &[bool]) -> Vec<T> {
            all.into_iter().zip(is_used).filter_map(|(one, is_used)| is_used.then_some(one)).collect()
        }
        let rows = rows.into_iter().map(|row| used(row, &is_used)).collect();
        Self { caption, groups: Vec::new(), columns: used(columns, &is_used), rows, notes: Vec::new() }
    }

    pub fn noting(mut self, notes: impl IntoIterator<Item = Phrase>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// Cuts the grid to [`Self::MOST_ROWS`] rows. If any must go, rows with an alarm are moved to the top first.
    pub fn shortened(mut self) -> Self {
        let count = self.rows.len();
        if count > Self::MOST_ROWS {
            self.rows.sort_by_key(|row| !row.iter().any(|cell| matches!(cell, Cell::Alarm(_))));
            self.rows.truncate(Self::MOST_ROWS);
            self.notes.push(say!("rows-shown", shown = Self::MOST_ROWS, count));
        }
        self
    }
}

impl Table {
    pub fn file_name(&self) -> String {
        format!("{}.csv", self.name)
    }

    /// The table as CSV, in UTF-8 with the byte-order mark by which Excel knows that encoding.
    pub fn to_csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer("\u{feff}".as_bytes().to_vec());
        let header = self.columns.iter().map(|column| column.to_string()).collect();
        for row in
            [header].into_iter().chain(self.rows.iter().map(|row| row.iter().map(Cell::to_csv).collect::<Vec<_>>()))
        {
            writer.write_record(row).expect("every row has the table's columns");
        }
        writer.into_inner().expect("memory takes any bytes")
    }
}
