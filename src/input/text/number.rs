//! Numbers as people and spreadsheets write them.

use super::{narrow, tidy};

/// What a table's other cells show its decimal mark to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DecimalMark {
    Point,
    Comma,
    Unknown,
}

#[derive(Debug, PartialEq)]
pub enum Unreadable {
    NotANumber,
    /// Such as 1,234, which is a little over one in some countries.
    Ambiguous,
}

fn plain(text: &str) -> String {
    let sign = |c| if matches!(c, 'ー' | 'ｰ' | '▲' | '△') { '-' } else { narrow(c) };
    tidy(text).chars().map(sign).collect()
}

/// The number with `decimal` as its decimal mark and one of `separators`, if any, between its thousands.
fn read_as(text: &str, decimal: char, separators: [char; 3]) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<&str> = whole.trim_start_matches(['-', '+']).split(separators).collect();
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = (1..=3).contains(&groups[0].len()) && digits(groups[0]) && !groups[0].starts_with('0');
    if groups.len() > 1 && !(leads && groups[1..].iter().all(|group| group.len() == 3 && digits(group))) {
        return None;
    }
    let whole = whole.replace(separators, "");
    fraction.map_or(whole.parse(), |fraction| format!("{whole}.{fraction}").parse()).ok()
}

/// The readings with a decimal point and with a decimal comma.
fn readings(text: &str) -> (Option<f64>, Option<f64>) {
    let text = plain(text);
    (read_as(&text, '.', [',', ' ', '\'']), read_as(&text, ',', ['.', ' ', '\'']))
}

pub fn parse(text: &str, mark: DecimalMark) -> Result<f64, Unreadable> {
    match readings(text) {
        (None, None) => Err(Unreadable::NotANumber),
        (Some(number), None) | (None, Some(number)) => Ok(number),
        (Some(point), Some(comma)) => match (mark, plain(text).contains(',')) {
            _ if point == comma || point.is_nan() => Ok(point),
            (DecimalMark::Point, _) | (DecimalMark::Unknown, false) => Ok(point),
            (DecimalMark::Comma, true) => Ok(comma),
            (DecimalMark::Comma, false) | (DecimalMark::Unknown, true) => Err(Unreadable::Ambiguous),
        },
    }
}

/// The decimal mark of the cells that can be read in only one way, if they agree.
pub fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>) -> DecimalMark {
    let mut points = false;
    let mut commas = false;
    for cell in cells.filter(|cell| cell.len() < 64 && cell.contains(['.', ',', '．', '，'])) {
        let (point, comma) = readings(cell);
        points |= point.is_some() && comma.is_none();
        commas |= comma.is_some() && point.is_none();
    }
    match (points, commas) {
        (true, false) => DecimalMark::Point,
        (false, true) => DecimalMark::Comma,
        _ => DecimalMark::Unknown,
    }
}

/// Degrees written with minutes and seconds, such as 34°32′24″, 34度32分24秒 or 34:32:24.
pub fn sexagesimal(text: &str) -> Option<f64> {
    let text = plain(text);
    let sign = if text.starts_with('-') || text.contains(['S', 'W', '南', '西']) { -1.0 } else { 1.0 };
    let parts = text.split(|c: char| !c.is_ascii_digit() && c != '.').filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let is_sound = (text.contains(['°', 'º', '˚', '度']) || parts.len() == 3)
        && !text.contains(',')
        && (1..=3).contains(&parts.len())
        && parts[1..].iter().all(|&part| part < 60.0);
    is_sound.then(|| sign * parts.iter().rev().fold(0.0, |smaller, part| part + smaller / 60.0))
}

/// Degrees that are packed into one number with their minutes and seconds, DDMMSS.sss.
pub fn packed(number: f64) -> Option<f64> {
    let degrees = (number / 1e4).trunc();
    let minutes = (number / 100.0).trunc() % 100.0;
    let seconds = number % 100.0;
    ((1.0..=180.0).contains(&degrees) && minutes < 60.0 && seconds < 60.0)
        .then(|| degrees + minutes / 60.0 + seconds / 3600.0)
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::*;
    use super::*;

    #[test]
    fn what_can_be_read_in_one_way_is_read() {
        for (text, number) in [("－１２．５", -12.5), ("−3", -3.0), ("1,5", 1.5), ("0,075", 0.075), ("1,234.5", 1234.5)]
        {
            assert_eq!(parse(text, Unknown), Ok(number), "{text}");
        }
        for (text, number) in [("1.234,5", 1234.5), ("1 200", 1200.0), ("1.234", 1.234), ("1E+03", 1000.0)] {
            assert_eq!(parse(text, Unknown), Ok(number), "{text}");
        }
        for text in ["", "60 kg", "1,2,3", "1.2.3", "1 2", "--1"] {
            assert_eq!(parse(text, Unknown), Err(Unreadable::NotANumber), "{text}");
        }
    }

    #[test]
    fn what_can_be_read_in_two_ways_needs_the_other_cells() {
        assert_eq!(parse("1,200", Unknown), Err(Unreadable::Ambiguous));
        assert_eq!(parse("1.200", Comma), Err(Unreadable::Ambiguous));
        assert_eq!(parse("1,200", decimal_mark(["1,200", "0.5"].into_iter())), Ok(1200.0));
        assert_eq!(parse("1,200", decimal_mark(["1,200", "0,5"].into_iter())), Ok(1.2));
    }

    #[test]
    fn degrees_minutes_and_seconds() {
        assert!((sexagesimal("北緯34度32分24秒").unwrap() - 34.54).abs() < 1e-12);
        assert_eq!(sexagesimal("3°30′W"), Some(-3.5));
        assert_eq!(sexagesimal("34°70′"), None);
        assert_eq!([sexagesimal("34:30:00"), packed(343000.0), packed(347000.0)], [Some(34.5), Some(34.5), None]);
    }
}
