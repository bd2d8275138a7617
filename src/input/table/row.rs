//! One row of a table, and what people mean by its marks.

use crate::input::text::value::Data;
use crate::input::text::{fold, number, tidy};

/// What stands for the cell above, and for the cell to the left.
const AS_ABOVE: [&str; 9] = ["〃", "同上", "々", "′′", "\"", "”", "ditto", "↑", "同前"];
const AS_BEFORE: [&str; 2] = ["同左", "←"];
/// What a note starts with.
const NOTES: [&str; 8] = ["※", "*", "注", "備考", "出典", "note", "source", "凡例"];

pub struct Row {
    /// The row's number as a spreadsheet counts it, from 1.
    pub number: usize,
    pub cells: Vec<Option<Data>>,
}

impl Row {
    /// The cell in a column; None if it is empty.
    pub fn cell(&self, column: usize) -> Option<&Data> {
        self.cells.get(column)?.as_ref()
    }

    pub fn text(&self, column: usize) -> Option<String> {
        self.cell(column)?.to_text()
    }

    /// The row's first cell that holds anything, folded.
    pub(super) fn label(&self) -> String {
        self.cells.iter().flatten().next().and_then(Data::to_text).map(|text| fold(&text)).unwrap_or_default()
    }

    pub(super) fn is_a_number(cell: &Data) -> bool {
        match cell {
            Data::Text(text, mark) => number::parse(text, *mark).is_ok(),
            _ => true,
        }
    }

    /// Whether the row is a remark beneath a table or within it: words alone, marked as a note or written as a
    /// sentence.
    pub(super) fn is_a_note(&self) -> bool {
        let filled = self.cells.iter().flatten().take(3).count();
        if filled > 2 || self.cells.iter().flatten().any(Self::is_a_number) {
            return false;
        }
        let label = self.label();
        let after_the_mark = |mark: &&str| {
            label
                .trim_start_matches(['(', '[', '【'])
                .strip_prefix(*mark)
                .map(|rest| (*mark == "※" || *mark == "*", rest))
        };
        let is_marked = NOTES.iter().filter_map(after_the_mark).any(|(is_a_sign, rest)| {
            let rest =
                rest.trim_start_matches(['s', '記', '意']).trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ');
            is_a_sign || rest.starts_with([')', ']', '】', ':', '.', '、']) || (rest.is_empty() && !label.is_ascii())
        });
        is_marked || (filled == 1 && (label.contains('。') || (label.ends_with('.') && label.contains(' '))))
    }

    /// Replaces the row's ditto marks with what they stand for. Fails with the column of a mark that stands for
    /// nothing.
    pub(super) fn repeat(&mut self, above: Option<&Row>) -> Result<(), usize> {
        for column in 0..self.cells.len() {
            let Some(Data::Text(text, _)) = self.cell(column) else { continue };
            if text.len() >= 8 {
                continue;
            }
            self.cells[column] = match fold(text).as_str() {
                mark if AS_ABOVE.contains(&mark) => above.ok_or(column)?.cell(column).cloned(),
                mark if AS_BEFORE.contains(&mark) => self.cell(column.checked_sub(1).ok_or(column)?).cloned(),
                _ => continue,
            };
        }
        Ok(())
    }
}

/// A cell of text; None if it holds nothing visible.
pub(super) fn text_cell(text: &str) -> Option<Data> {
    let text = tidy(text);
    (!text.is_empty()).then(|| Data::text(text))
}
