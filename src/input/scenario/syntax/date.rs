//! Dates, as people write them.

use chrono::{Months, NaiveDate};

use crate::input::text::fold;
use crate::input::text::value::{Data, Value};

/// The ways to write the present era, and the year before its first.
const REIWA: [&str; 2] = ["令和", "r"];
const BEFORE_REIWA: i32 = 2018;

/// Parses year, month and day in that order, such as 2027-04-01, 2027/4/1, 2027年4月1日(木) or R9.4.1.
pub fn day(value: &Value) -> Option<NaiveDate> {
    Some(day_and_hour(value)?.0)
}

/// Parses a [`day`], and the time that may follow it. Midnight is how a date alone is often stored, and counts as no time.
pub fn day_and_hour(value: &Value) -> Option<(NaiveDate, Option<f64>)> {
    let (year, rest) = parts(value)?;
    let has_a_clock = value.data.to_text().is_some_and(|text| fold(&text).contains([':', '時']));
    let (month, day, hour) = match rest[..] {
        [month, day] | [month, day, 0, 0] | [month, day, 0, 0, 0] => (month, day, None),
        [month, day, hour @ ..24, minute @ ..60] | [month, day, hour @ ..24, minute @ ..60, ..60] if has_a_clock => {
            (month, day, Some(f64::from(hour) + f64::from(minute) / 60.0))
        }
        _ => return None,
    };
    Some((NaiveDate::from_ymd_opt(year, month, day)?, hour))
}

/// The first and the last day of a date, or of a month such as 2027年4月.
pub fn span(value: &Value) -> Option<[NaiveDate; 2]> {
    match parts(value)? {
        (year, rest) if rest.len() == 1 => {
            let first = NaiveDate::from_ymd_opt(year, rest[0], 1)?;
            Some([first, (first + Months::new(1)).pred_opt()?])
        }
        _ => day(value).map(|day| [day; 2]),
    }
}

fn parts(value: &Value) -> Option<(i32, Vec<u32>)> {
    let Data::Text(text, _) = &value.data else { return None };
    let text = fold(text).replace("元年", "1年");
    let in_the_era = REIWA.iter().find_map(|era| text.strip_prefix(era));
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let year = numbers.next()?.parse::<i32>().ok()?.checked_add(in_the_era.map_or(0, |_| BEFORE_REIWA))?;
    let rest = numbers.map(|digits| digits.parse().ok()).collect::<Option<_>>()?;
    (1900..2200).contains(&year).then_some((year, rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Place;

    fn date(year: i32, month: u32, day: u32) -> NaiveDate {
        NaiveDate::from_ymd_opt(year, month, day).unwrap()
    }

    fn text(text: &str) -> Value {
        Data::text(text).at(&Place::file("test"))
    }

    #[test]
    fn the_usual_spellings() {
        for spelling in ["2027-04-01", "2027/4/1", "２０２７年４月１日(木)", "令和9年4月1日", "R9.4.1", "2027/4/1 0:00"]
        {
            assert_eq!(day(&text(spelling)), Some(date(2027, 4, 1)), "{spelling}");
        }
        assert_eq!(span(&text("2028年2月")), Some([date(2028, 2, 1), date(2028, 2, 29)]));
    }

    #[test]
    fn nothing_is_guessed() {
        for spelling in ["4/1/2027", "27/4/1", "2027-02-30", "8:00", "4月1日", "2027/4/1-2027/5/1"] {
            assert_eq!(span(&text(spelling)), None, "{spelling}");
        }
    }
}
