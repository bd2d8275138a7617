//! Text for a terminal: in its language, in lines and in columns.

use std::io::Write;

use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

use crate::error::Place;
use crate::language::{Language, Phrase, say};

const MOST_ROWS: usize = 20;

#[derive(Clone, Copy)]
pub struct Terminal {
    pub language: Language,
    /// Whether standard error is read by a program, and gets one JSON object a line.
    pub sends_events: bool,
}

/// Lays out rows in columns, indented. A column of numbers is aligned to the right.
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
        phrase.get(self.language)
    }

    pub fn line(self, phrase: Phrase) -> String {
        self.text(phrase) + "\n"
    }

    /// A line after an empty one.
    pub fn heading(self, phrase: Phrase) -> String {
        format!("\n{}", self.line(phrase))
    }

    /// Lays out a table. `header` has `|` between its headings.
    pub fn table(self, header: Phrase, rows: impl IntoIterator<Item = Vec<String>>) -> String {
        let header = self.text(header).split('|').map(|heading| heading.trim().into()).collect();
        columns(&Vec::from_iter([header].into_iter().chain(rows)))
    }

    /// Lays out a table of at most [`MOST_ROWS`] rows, with a line that says in which file the rest are.
    pub fn shortened(self, header: Phrase, rows: impl ExactSizeIterator<Item = Vec<String>>, file: &str) -> String {
        let count = rows.len().saturating_sub(MOST_ROWS);
        let mut text = self.table(header, rows.take(MOST_ROWS));
        if count > 0 {
            text += &self.line(say!("more-rows", count, file));
        }
        text
    }

    pub fn warn<'a>(self, warnings: impl IntoIterator<Item = &'a Phrase>) {
        for text in warnings.into_iter().map(Phrase::with_remedy) {
            self.tell(json!({ "event": "warning", "text": text.get(self.language) }), say!("warning", text));
        }
    }

    pub fn fail(self, text: Phrase, place: Option<&Place>) {
        self.tell(
            json!({ "event": "error", "text": text.get(self.language), "place": place.map(Place::details) }),
            say!("error", text),
        );
    }

    fn tell(self, event: Json, message: Phrase) {
        if self.sends_events { send(&event) } else { send(&self.text(message)) }
    }
}

/// Writes one line to standard error. A failure is ignored, since there is nowhere left to report it.
pub fn send(line: &dyn std::fmt::Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Wraps prose into lines that fit a terminal.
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
