//! Bytes to text, however it was saved, and text as people type it to its plain form.
//!
//! [`decode`] finds the encoding, and [`fold`] gives the form in which names are compared. A [`value`] is what a
//! scenario or a cell holds, with its place; it is read as a quantity through [`number`] and [`units`]. [`xml`] streams
//! the elements of the XML formats.

pub mod number;
pub mod units;
pub mod value;
pub mod xml;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;

use crate::error::{Place, Result};
use crate::language::say;

/// The encoding that a name stands for. Every name of Shift_JIS gives CP932, which also has ①, ㎡ and 髙.
pub fn encoding(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().to_lowercase();
    match name.trim_start_matches("ansi ").trim_start_matches("oem ").trim_start_matches("cp") {
        "932" | "shiftjis" | "shift jis" => Some(SHIFT_JIS),
        "65001" | "utf-8-sig" => Some(UTF_8),
        "88591" => Encoding::for_label(b"latin1"),
        page => Encoding::for_label(name.as_bytes()).or(Encoding::for_label(format!("windows-{page}").as_bytes())),
    }
}

/// The encoding of unmarked bytes: UTF-16 by its zero bytes, else UTF-8 if they are valid as that, else CP932.
pub fn detect(bytes: &[u8]) -> &'static Encoding {
    let zeros = |parity: usize| bytes.iter().take(4096).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 2 * even + 1 => UTF_16LE,
        (even, odd) if even > 2 * odd + 1 => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => SHIFT_JIS,
    }
}

/// The text of a file, with `\n` for every kind of line end. A byte-order mark overrules `stated`.
pub fn decode(bytes: &[u8], stated: Option<&'static Encoding>, file: &Place) -> Result<(String, &'static Encoding)> {
    let (text, used, is_malformed) = stated.unwrap_or_else(|| detect(bytes)).decode(bytes);
    if is_malformed || text.contains('\0') {
        let line = text.split(['\u{fffd}', '\0']).next().unwrap_or_default().matches('\n').count() + 1;
        let tried = stated.map_or(say!("usual-encodings"), |stated| stated.name().into());
        return Err(file.part(say!("line", number = line)).refuse(say!("not-text", tried)));
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok((if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }, used))
}

/// The plain form of a full-width letter, digit, sign or space.
pub fn narrow(character: char) -> char {
    match character {
        '！'..='～' => char::from_u32(character as u32 - 0xfee0).unwrap_or(character),
        '−' | '‐' | '‑' | '‒' | '–' | '—' | '―' => '-',
        _ if character.is_whitespace() && !character.is_ascii() => ' ',
        _ => character,
    }
}

/// A name without the invisible characters round it, in its composed form (Unicode NFC).
pub fn tidy(text: &str) -> String {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')).nfc().collect()
}

/// The form in which keys, choices and column names are compared: narrow (Unicode NFKC), in lower case, and trimmed.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.trim().to_ascii_lowercase();
    }
    tidy(text).nfkc().map(narrow).flat_map(char::to_lowercase).collect()
}

/// A cell or heading without the mark of a footnote at its end, such as ※1, * or 注2).
pub fn without_footnote(text: &str) -> &str {
    let unnumbered = text.trim_end_matches(|c: char| c.is_numeric() || c.is_whitespace() || ")）".contains(c));
    let unmarked = unnumbered.trim_end_matches(['※', '*', '＊', '†', '注']);
    let rest = unmarked.trim_end_matches(['(', '（']).trim_end();
    if unmarked.len() < unnumbered.len() && !rest.is_empty() { rest } else { text }
}

/// Whether a cell holds nothing but a dash or a stroke.
pub fn is_a_dash(text: &str) -> bool {
    let text = fold(text);
    !text.is_empty() && text.chars().all(|character| "-ー─━/\\".contains(character))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "id,髙さ①\nR1,4\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = [b"\xff\xfe", &little[..]].concat();
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes();
        for bytes in [little, big, marked, windows, SHIFT_JIS.encode(text).0.into_owned()] {
            assert_eq!(decode(&bytes, None, &Place::file("t.csv")).unwrap().0, text);
        }
    }
}
