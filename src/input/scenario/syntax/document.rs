//! TOML text to values that know their lines.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Place, Result};
use crate::input::text::narrow;
use crate::input::text::value::{Data, Value};
use crate::language::say;

/// Parses a whole scenario.
pub fn parse(text: &str, file: &Place) -> Result<Value> {
    let plain = as_toml(text);
    let lines = text.split('\n').collect::<Vec<_>>();
    let ends: Vec<usize> = plain.match_indices('\n').map(|(end, _)| end).collect();
    let place = |offset: usize| {
        let line = ends.partition_point(|&end| end < offset);
        file.line(line + 1, lines.get(line).copied().unwrap_or_default())
    };
    let table = DeTable::parse(&plain).map_err(|cause| {
        let offset = cause.span().map_or(0, |span| span.start);
        syntax_error(
            &place(offset),
            cause.message(),
            lines.get(ends.partition_point(|&end| end < offset)).unwrap_or(&""),
        )
    })?;
    Ok(entries(table.get_ref(), &place)?.at(file))
}

/// Parses a list or table that is written in one cell of a spreadsheet.
pub fn parse_cell(text: &str, cell: &Place) -> Option<Value> {
    convert(&DeValue::parse(&as_toml(text)).ok()?, &|_| cell.clone()).ok()
}

fn entries(table: &DeTable, place: &dyn Fn(usize) -> Place) -> Result<Data> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    let entry = |(key, value): (&Spanned<std::borrow::Cow<str>>, _)| {
        Ok((key.get_ref().to_string(), convert(value, place)?.data.at(&place(key.span().start))))
    };
    Ok(Data::Table(entries.into_iter().map(entry).collect::<Result<_>>()?))
}

fn convert(value: &Spanned<DeValue>, place: &dyn Fn(usize) -> Place) -> Result<Value> {
    let here = place(value.span().start);
    let number = |parsed: Option<f64>| parsed.map(Data::Number).ok_or_else(|| here.refuse(say!("number-too-large")));
    let data = match value.get_ref() {
        DeValue::String(text) => Data::text(text.as_ref()),
        DeValue::Integer(whole) => number(i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64))?,
        DeValue::Float(real) => number(real.as_str().parse().ok())?,
        DeValue::Boolean(flag) => Data::Flag(*flag),
        DeValue::Datetime(date) => Data::text(date.to_string()),
        DeValue::Array(items) => Data::List(items.iter().map(|item| convert(item, place)).collect::<Result<_>>()?),
        DeValue::Table(table) => entries(table, place)?,
    };
    Ok(data.at(&here))
}

fn syntax_error(place: &Place, message: &str, line: &str) -> Error {
    let has_decimal_comma = !line.contains('[')
        && line.as_bytes().windows(3).any(|w| w[1] == b',' && w[0].is_ascii_digit() && w[2].is_ascii_digit());
    let remedy = if line.contains('\\') {
        say!("toml-backslash")
    } else if has_decimal_comma {
        say!("toml-comma")
    } else if message.contains("duplicate") {
        say!("toml-duplicate")
    } else {
        say!("toml-other")
    };
    place.error(say!("not-toml", cause = message.trim()), remedy)
}

/// Mends what a Japanese keyboard or a word processor does to TOML, line for line: outside strings and comments,
/// full-width characters and curly quotes become plain ones, and words in other scripts get quotes.
fn as_toml(text: &str) -> String {
    mended(text, |_| "")
}

/// Mends TOML as [`as_toml`] does, but keeps the comments, for text that will be written back.
pub fn with_comments(text: &str) -> String {
    mended(text, |comment| comment)
}

fn mended(text: &str, kept: fn(&str) -> &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    let is_of_a_word = |c: char| c.is_alphanumeric() || matches!(narrow(c), '_' | '-' | '・');
    while let Some(first) = rest.chars().next() {
        let line = &rest[..rest.find('\n').unwrap_or(rest.len())];
        let length = match narrow(first) {
            '#' => {
                plain.push('#');
                plain += kept(&line[first.len_utf8()..]);
                line.len()
            }
            '"' | '\'' if first.is_ascii() => {
                let length = string_length(rest, first);
                plain += &rest[..length];
                length
            }
            '"' | '“' | '”' => {
                let inside = &line[first.len_utf8()..];
                let (end, quote) = inside.char_indices().find(|(_, c)| matches!(narrow(*c), '"' | '“' | '”')).unzip();
                plain +=
                    &format!("\"{}{}", &inside[..end.unwrap_or(inside.len())], if end.is_some() { "\"" } else { "" });
                first.len_utf8() + end.unwrap_or(inside.len()) + quote.map_or(0, char::len_utf8)
            }
            _ if is_of_a_word(first) => {
                let word = &rest[..rest.find(|c| !is_of_a_word(c)).unwrap_or(rest.len())];
                let narrowed: String = word.chars().map(narrow).collect();
                let narrowed = narrowed.strip_prefix('ー').map_or(narrowed.clone(), |digits| format!("-{digits}"));
                plain += &if narrowed.is_ascii() { narrowed } else { format!("\"{word}\"") };
                word.len()
            }
            other => {
                plain.push(if other == '、' { ',' } else { other });
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    plain
}

/// The length of the TOML string that `text` starts with, quotes included; to the end of the line if it is not closed.
fn string_length(text: &str, quote: char) -> usize {
    let triple = quote.to_string().repeat(3);
    let delimiter = if text.starts_with(&triple) { &triple[..] } else { &triple[..1] };
    let mut characters = text.char_indices().skip(delimiter.len());
    while let Some((index, character)) = characters.next() {
        match character {
            '\\' if quote == '"' => {
                characters.next();
            }
            '\n' if delimiter.len() == 1 => return index,
            _ if text[index..].starts_with(delimiter) => return index + delimiter.len(),
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typing_in_japanese_gives_the_same_values() {
        let read = |text| parse(text, &Place::file("s.toml")).unwrap();
        let typed =
            read("point　＝　［－１２．５，　−3］　＃ 坑口\nid = “Ａ－１”\nset.掘削機.height = ２\nname = 'it\"s ３'");
        assert_eq!(
            typed,
            read("point = [-12.5, -3]\nid = \"Ａ－１\"\nset.\"掘削機\".height = 2\nname = \"it\\\"s ３\"")
        );
    }

    #[test]
    fn a_decimal_comma_is_named() {
        let error = parse("a = 1\nheight = 1,5\n", &Place::file("s.toml")).unwrap_err().to_string();
        assert!(error.starts_with("s.toml, line 2") && error.contains("decimal point"), "{error}");
    }
}
