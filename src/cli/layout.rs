//! Text for a terminal: in its language, in lines and in columns.

use std::io::Write;

use unicode_width::UnicodeWidthStr;

use crate::language::{Language, Phrase, say};

const MOST_ROWS: usize = 20;

#[derive(Clone, Copy)]
pub struct Terminal(pub Language);

/// Rows in columns, indented. A column of numbers is set to the right.
pub fn columns(rows: &[Vec<String>]) -> String {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let cells = |column: usize| rows.iter().filter_map(move |row| row.get(column));
    let is_a_number = |cell: &String| cell.trim_end_matches(['*', ' ', '%']).parse::<f64>().is_ok();
    let layout: Vec<(usize, bool)> = (0..count)
        .map(|column| {
            let are_numbers = cells(column).skip(1).filter(|cell| !cell.is_empty()).all(is_a_number)
                && cells(column).any(is_a_number);
            (cells(column).map(|cell| cell.width()).max().unwrap_or(0), are_numbers)
        })
        .collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&layout).map(|(cell, &(width, to_the_right))| {
            let gap = " ".repeat(width - cell.width());
            if to_the_right { format!("  {gap}{cell}") } else { format!("  {cell}{gap}") }
        });
        format!("{}\n", padded.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

impl Terminal {
    pub fn text(self, phrase: Phrase) -> String {
        phrase.get(self.0)
    }

    pub fn line(self, phrase: Phrase) -> String {
        self.text(phrase) + "\n"
    }

    /// A line after an empty one.
    pub fn heading(self, phrase: Phrase) -> String {
        format!("\n{}", self.line(phrase))
    }

    /// `header` has `|` between its headings.
    pub fn table(self, header: Phrase, rows: impl IntoIterator<Item = Vec<String>>) -> String {
        let header = self.text(header).split('|').map(|heading| heading.trim().into()).collect();
        columns(&Vec::from_iter([header].into_iter().chain(rows)))
    }

    /// At most [`MOST_ROWS`] rows, with a line that says in which file the rest are.
    pub fn shortened(self, header: Phrase, rows: impl ExactSizeIterator<Item = Vec<String>>, file: &str) -> String {
        let count = rows.len().saturating_sub(MOST_ROWS);
        let rest = (count > 0).then(|| self.line(say!("more-rows", count, file)));
        self.table(header, rows.take(MOST_ROWS)) + &rest.unwrap_or_default()
    }

    pub fn warn<'a>(self, warnings: impl IntoIterator<Item = &'a Phrase>) {
        warnings.into_iter().for_each(|warning| self.tell(say!("warning", text = warning.with_remedy())));
    }

    pub fn fail(self, text: Phrase) {
        self.tell(say!("error", text));
    }

    fn tell(self, message: Phrase) {
        // There is nowhere left to report that standard error is closed.
        let _ = std::io::stderr().write_all(self.line(message).as_bytes());
    }
}

/// Prose in lines that fit a terminal.
pub fn paragraph(text: &str, indent: &str) -> String {
    const WIDTH: usize = 110;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.width() + word.width() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n") + "\n"
}
