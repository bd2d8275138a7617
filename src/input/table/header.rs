//! Finding a table's header, which may take several rows: groups above, and units beneath.

use super::row::Row;
use super::{HEADER_WITHIN, IsKnown};
use crate::input::text::units::Unit;
use crate::input::text::value::Data;
use crate::input::text::{fold, is_a_dash};

/// The most rows of names that a header may have.
const DEEPEST: usize = 3;
/// After a header with this many known headings, a row with a number is data. Trying each cell as a heading is slow.
const CONVINCING: usize = 3;

pub struct Header {
    /// The indices of its rows.
    pub rows: std::ops::Range<usize>,
    pub headings: Vec<String>,
    /// The number of known headings.
    pub score: usize,
}

/// Finds the header with the most known headings; of equals, the one with the fewest rows, and then the first.
pub fn find(rows: &[Row], is_known: IsKnown) -> Option<Header> {
    let is_of_names = |row: &Row| row.cells.iter().flatten().all(|cell| !Row::is_a_number(cell));
    let mut best: Option<Header> = None;
    for depth in 1..=DEEPEST {
        let stacks = rows.windows(depth).take(HEADER_WITHIN).enumerate();
        for (first, stack) in stacks {
            let may_hold_numbers = depth == 1 && best.as_ref().is_none_or(|best| best.score < CONVINCING);
            if !may_hold_numbers && !stack.iter().all(is_of_names) {
                continue;
            }
            let headings = headings(stack, is_known);
            let mut known: Vec<&String> = headings.iter().filter(|text| !text.is_empty() && is_known(text)).collect();
            known.dedup();
            if known.len() > best.as_ref().map_or(0, |best| best.score) {
                best = Some(Header { rows: first..first + depth, score: known.len(), headings });
            }
        }
    }
    let mut header = best?;
    while let Some([above, row]) = rows.get(header.rows.end - 1..=header.rows.end) {
        if let Some(units) = units(row, above) {
            for (heading, unit) in header.headings.iter_mut().zip(units) {
                let unit = unit.map(|unit| format!("({unit})")).filter(|unit| !fold(heading).ends_with(unit));
                if let Some(unit) = unit {
                    *heading += &format!(" {unit}");
                }
            }
        } else if header.rows.len() < DEEPEST && is_of_names(row) && divides(row, above, is_known) {
            header.headings = headings(&rows[header.rows.start..=header.rows.end], is_known);
        } else {
            break;
        }
        header.rows.end += 1;
    }
    Some(header)
}

/// Whether a row only divides some headings of the row above into several columns each.
fn divides(row: &Row, above: &Row, is_known: IsKnown) -> bool {
    let is_a_part = |column: usize| above.cell(column).is_none() && row.cell(column).is_some();
    let is_whole = |column: usize| row.cell(column).is_none_or(|cell| Some(cell) == above.cell(column));
    let known = (0..above.cells.len()).filter(|&column| above.text(column).is_some_and(|text| is_known(&text)));
    known.clone().any(is_whole)
        && known.clone().all(|column| is_whole(column) || is_a_part(column + 1))
        && (1..row.cells.len()).any(|column| is_a_part(column) && !is_whole(column - 1))
}

fn headings(stack: &[Row], is_known: IsKnown) -> Vec<String> {
    let width = stack.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    (0..width).map(|column| heading(stack, column, is_known)).collect()
}

/// One column's heading: the fullest reading that is known, and else all its parts.
fn heading(stack: &[Row], column: usize, is_known: IsKnown) -> String {
    let mut parts: Vec<String> = stack.iter().filter_map(|row| row.text(column)).collect();
    parts.dedup();
    let (Some(last), 2..) = (parts.last(), stack.len()) else { return parts.concat() };
    // A group's name stands over the first of its columns only.
    let group = (0..=column).rev().find_map(|column| stack[0].text(column)).filter(|_| stack[0].cell(column).is_none());
    let grouped =
        group.into_iter().flat_map(|group| [".", " "].map(|mark| format!("{group}{mark}{}", parts.join(" "))));
    let ungrouped = [parts.join("."), parts.join(" "), parts[1..].join(" "), last.clone()];
    grouped.chain(ungrouped).find(|reading| !reading.is_empty() && is_known(reading)).unwrap_or(parts.join(" "))
}

/// Each column's unit, if a row holds nothing else but what is merged with the row above.
fn units(row: &Row, above: &Row) -> Option<Vec<Option<String>>> {
    let unit = |column: usize| match row.text(column) {
        Some(text) if row.cell(column) != above.cell(column) && !is_a_dash(&text) && !text.contains("単位") => {
            let text = fold(&text);
            let bracketed = text.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
            let unit = bracketed.or(Unit::named(&text).map(|_| text.as_str()))?;
            Some(if is_a_dash(unit) { None } else { Some(unit.to_string()) })
        }
        _ => Some(None),
    };
    let units: Vec<Option<String>> = (0..row.cells.len()).map(unit).collect::<Option<_>>()?;
    let is_merged =
        row.cells.iter().zip(&above.cells).all(|(cell, above): (&Option<Data>, _)| cell.is_none() || cell == above);
    // A lone m or g may be a name.
    let is_plain = units.iter().flatten().any(|unit| Unit::named(unit).is_some())
        && (units[0].is_none() || units.iter().flatten().count() > 1);
    (is_merged || is_plain).then_some(units)
}
