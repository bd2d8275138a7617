//! Text in columns.

use unicode_width::UnicodeWidthStr;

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

/// A header and at most `most` rows, with a line that says where the rest are.
pub fn shortened(
    header: &[&str],
    rows: impl ExactSizeIterator<Item = Vec<String>>,
    most: usize,
    rest_in: &str,
) -> String {
    let left_out = rows.len().saturating_sub(most);
    let text = table(header, rows.take(most));
    if left_out == 0 { text } else { format!("{text}  and {left_out} more in {rest_in}\n") }
}

pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    columns(&[header.iter().map(|heading| heading.to_string()).collect()].into_iter().chain(rows).collect::<Vec<_>>())
}

/// Such as "1 stage" or "1,200 cells".
pub fn counted(count: usize, noun: &str) -> String {
    let plural = noun.strip_suffix('y').map_or(format!("{noun}s"), |stem| format!("{stem}ies"));
    format!("{} {}", crate::language::grouped(count as u64), if count == 1 { noun } else { &plural })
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
