//! Writing SVG. All text passes through [`escaped`], so a user's text stays text.

use std::fmt::{Display, Write};

use geo::Coord;
use unicode_width::UnicodeWidthChar;

/// Fonts that have both Latin and Japanese glyphs, the best first.
pub const JAPANESE_FONTS: [&str; 8] = [
    "Noto Sans CJK JP",
    "Noto Sans JP",
    "Yu Gothic",
    "Hiragino Sans",
    "Meiryo",
    "IPAexGothic",
    "IPAPGothic",
    "MS PGothic",
];

pub const INK: &str = "#1b1b1b";

/// Replaces the characters that XML forbids with spaces.
pub fn fit_for_xml(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// Text as XML content or as an attribute's value.
pub fn escaped(text: &str) -> String {
    quick_xml::escape::escape(fit_for_xml(text)).into_owned()
}

/// About how wide a text is set, in units of its size.
pub fn width(text: &str) -> f64 {
    let of = |character: char| match character {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'l' | 'j' | 'I' | '\'' => 0.28,
        'f' | 't' | 'r' | '(' | ')' | '-' | '/' => 0.37,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.88,
        'A'..='Z' => 0.66,
        _ if character.is_ascii() => 0.57,
        _ => character.width_cjk().unwrap_or(0).min(2) as f64 * 0.2 + 0.6,
    };
    text.chars().map(of).sum()
}

/// Wraps text into at most `most` lines that fit `width`, with an ellipsis if it is cut.
pub fn lines(text: &str, width: f64, size: f64, most: usize) -> Vec<String> {
    let mut lines = wrapped(text, width / size);
    if lines.len() > most {
        lines.truncate(most);
        lines[most - 1].pop();
        lines[most - 1].push('…');
    }
    lines
}

/// Wraps text greedily into lines no wider than `most`, broken at spaces or between wide characters.
pub fn wrapped(text: &str, most: f64) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    let mut last_break = 0;
    for character in text.chars() {
        let may_start_a_line = !matches!(character, '、' | '。' | ')' | '）' | 'ー' | ' ');
        let follows_a_gap = line.ends_with(|last: char| last == ' ' || last.width() == Some(2));
        if may_start_a_line && (follows_a_gap || character.width() == Some(2)) && !line.ends_with(['(', '（']) {
            last_break = line.len();
        }
        line.push(character);
        if width(line.trim_end()) > most && line.chars().count() > 1 {
            let rest = line.split_off(if last_break > 0 { last_break } else { line.len() - character.len_utf8() });
            lines.push(std::mem::replace(&mut line, rest).trim_end().to_string());
            last_break = 0;
        }
    }
    if !line.is_empty() {
        lines.push(line);
    }
    lines
}

/// A drawing in the making, with y downwards.
#[derive(Clone, Debug, Default)]
pub struct Svg(String);

impl Svg {
    /// Adds markup, which must hold no text of the user's.
    pub fn raw(&mut self, markup: impl Display) {
        write!(self.0, "{markup}").expect("a string takes any text");
    }

    pub fn into_markup(self) -> String {
        self.0
    }

    pub fn append(&mut self, other: &Svg) {
        self.0 += &other.0;
    }

    /// Draws lines through some points. `style` holds SVG attributes.
    pub fn path<L: IntoIterator<Item = Coord>>(&mut self, lines: impl IntoIterator<Item = L>, style: &str) {
        let mut data = String::new();
        for line in lines {
            let mut first = None;
            let mut last = None;
            for at in line {
                // Coordinates are written in hundredths, since whole numbers are much quicker to print.
                let (x, y) = ((at.x * 100.0).round() as i64, (at.y * 100.0).round() as i64);
                write!(data, "{}{x}e-2 {y}e-2", if first.is_none() { 'M' } else { ' ' })
                    .expect("a string takes any text");
                first = first.or(Some(at));
                last = Some(at);
            }
            if first.is_some() && first == last {
                data.push('Z');
            }
        }
        if !data.is_empty() {
            self.raw(format_args!(r#"<path d="{data}" {style}/>"#));
        }
    }

    pub fn line(&mut self, from: (f64, f64), to: (f64, f64), style: &str) {
        self.path([[from.into(), to.into()]], style);
    }

    pub fn rectangle(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), style: &str) {
        self.raw(format_args!(r#"<rect x="{x:.3}" y="{y:.3}" width="{width:.3}" height="{height:.3}" {style}/>"#));
    }

    pub fn circle(&mut self, at: Coord, radius: f64, style: &str) {
        self.raw(format_args!(r#"<circle cx="{:.2}" cy="{:.2}" r="{radius}" {style}/>"#, at.x, at.y));
    }

    /// Text whose baseline starts, centres or ends at a point, as `style` says.
    pub fn text(&mut self, (x, y): (f64, f64), size: f64, text: &str, style: &str) {
        self.raw(format_args!(r#"<text x="{x:.2}" y="{y:.2}" font-size="{size}" {style}>{}</text>"#, escaped(text)));
    }

    /// The whole document. `unit` is that of its outer size, such as `mm`; it may be empty.
    pub fn finish(&self, (width, height): (f64, f64), unit: &str) -> String {
        let fonts = JAPANESE_FONTS.map(|font| format!("'{font}'")).join(", ");
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}{unit}" height="{height}{unit}" viewBox="0 0 {width} {height}" font-family="{fonts}, sans-serif" fill="{INK}" stroke-linejoin="round"><rect width="{width}" height="{height}" fill="white"/>{}</svg>"#,
            self.0
        )
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * decade)
        .find(|&step| step >= least * 0.999_999)
        .unwrap_or(10.0 * decade)
}

/// The multiples of `step` from `least` to `most`.
pub fn ticks(least: f64, most: f64, step: f64) -> impl Iterator<Item = f64> {
    ((least / step - 1e-9).ceil() as i64..=(most / step + 1e-9).floor() as i64).map(move |count| count as f64 * step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_at_spaces_and_between_kanji_but_not_before_a_full_stop() {
        assert_eq!(wrapped("one two three", 4.5), ["one two", "three"]);
        assert_eq!(wrapped("敷地境界。坑口", 4.0), ["敷地境", "界。坑口"]);
    }

    #[test]
    fn markup_in_a_name_stays_text() {
        let mut svg = Svg::default();
        svg.text((0.0, 0.0), 3.0, "<script>&\u{1}", "");
        assert!(svg.0.ends_with(">&lt;script&gt;&amp; </text>"));
    }
}
