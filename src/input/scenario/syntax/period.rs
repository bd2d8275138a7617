//! Periods, as people spell them.

use crate::input::text::{fold, is_a_dash};
use crate::model::receivers::ROUND_THE_CLOCK;

const DAY: &str = "day daytime days 昼 昼間 日中 昼勤 昼方 昼間作業 昼間施工 昼間のみ 昼のみ";
const NIGHT: &str = "night nighttime nights 夜 夜間 深夜 夜勤 夜方 夜間作業 夜間施工 夜間のみ 夜のみ";
const BOTH: &str = "all allday 24h 24hours 昼夜 昼夜間 昼夜連続 昼夜兼行 昼夜施工 昼夜作業 終日 全日 全時間帯 24時間";
/// The day of the environmental standards, in hours.
const DAYTIME: std::ops::RangeInclusive<f64> = 6.0..=22.0;

/// A limit's period in the form in which periods are compared; None for all periods.
pub fn of_limit(text: &str) -> Option<String> {
    let text = fold(text);
    let period = by_words(&text).map_or(text, String::from);
    (!period.is_empty() && period != ROUND_THE_CLOCK).then_some(period)
}

/// A stage's period. Hours alone count as the day, the night or both, unless a limit names those very hours. A day that
/// reaches into the night is both.
pub fn of_stage(text: &str, is_named_by_a_limit: impl Fn(&str) -> bool) -> Option<String> {
    let text = fold(text);
    if text.is_empty() || is_a_dash(&text) {
        return None;
    }
    let mentions_more = ["夜", "night", "24時間", "24h", "終日"].iter().any(|word| text.contains(word))
        && !["なし", "無し", "除", "no ", "not "].iter().any(|word| text.contains(word));
    let period = match by_words(&text) {
        Some("day") if mentions_more || by_hours(&text).is_some_and(|hours| hours != "day") => Some(ROUND_THE_CLOCK),
        named => named.or_else(|| by_hours(&text).filter(|_| !is_named_by_a_limit(&text))),
    };
    Some(period.map_or(text, String::from))
}

/// Whether a time of day, such as 23:00, or a span of them, lies outside the day.
pub fn touches_the_night(text: &str) -> bool {
    let text = fold(text);
    let is_a_time = text.contains([':', '時']) && !text.contains(['年', '月', '/']) && !text.contains("時間");
    let at_night = || hour(&text).is_some_and(|hour| !DAYTIME.contains(&hour));
    is_a_time && by_hours(&text).map_or_else(at_night, |period| period != "day")
}

/// The period that a text names in words. Hours and remarks in brackets make no difference.
fn by_words(text: &str) -> Option<&'static str> {
    let is_one_of = |words: &str, word: &str| words.split(' ').any(|known| known == word);
    let unbracketed: String = text.split(['(', ')', '[', ']']).step_by(2).collect::<Vec<_>>().join(" ");
    if is_one_of(BOTH, &unbracketed.replace([' ', '-'], "")) {
        return Some(ROUND_THE_CLOCK);
    }
    // A number after the word, as in "night 2", may tell two periods apart. Hours do not.
    let names = if by_hours(text).is_some() {
        text.replace(|c: char| c.is_ascii_digit() || ":時分翌~〜".contains(c), " ")
    } else {
        unbracketed
    };
    let names = names.replace("及び", " ").replace("および", " ").replace("から", " ").replace("まで", " ");
    let words = names.split(|c: char| " \n()[]-~〜・/,、&+と".contains(c));
    let mut day = false;
    let mut night = false;
    for word in words.filter(|word| !["", "and", "time", "shift", "to", "am", "pm", "午前", "午後"].contains(word))
    {
        let [is_day, is_night, is_both] = [DAY, NIGHT, BOTH].map(|words| is_one_of(words, word));
        day = day || is_day || is_both;
        night = night || is_night || is_both;
        if !(is_day || is_night || is_both) {
            return None;
        }
    }
    named(day, night)
}

/// The period covered by spans of hours such as 22:00-6:00 or 8時~17時.
fn by_hours(text: &str) -> Option<&'static str> {
    let text = text.replace("から", "~").replace(" to ", "~");
    let minutes = |span: &str| {
        let (from, to) = span.rsplit_once(['~', '〜', '-', 'ー'])?;
        let (from, to) = (hour(from)? % 24.0, hour(to)? % 24.0);
        let length = if to > from { to - from } else { to + 24.0 - from };
        Some((0..(60.0 * length).round() as u32).map(move |minute| (from + (f64::from(minute) + 0.5) / 60.0) % 24.0))
    };
    let hours = || text.split(['、', ',', '/', '\n']).filter_map(minutes).flatten();
    named(hours().any(|hour| DAYTIME.contains(&hour)), hours().any(|hour| !DAYTIME.contains(&hour)))
}

fn hour(text: &str) -> Option<f64> {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<f64>().ok());
    let hour = numbers.next()? + numbers.next().unwrap_or(0.0) / 60.0;
    let is_afternoon = (text.contains("午後") || text.contains("pm")) && hour < 12.0;
    (hour <= 30.0 && numbers.next().is_none()).then_some(hour + if is_afternoon { 12.0 } else { 0.0 })
}

fn named(day: bool, night: bool) -> Option<&'static str> {
    match (day, night) {
        (true, true) => Some(ROUND_THE_CLOCK),
        (true, false) => Some("day"),
        (false, true) => Some("night"),
        (false, false) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ordinary_spellings() {
        let spellings = [
            (
                "night",
                "夜間（22時～6時）|夜間 22:00-翌6:00|Night-time|深夜|22:00～6:00|午後10時から午前6時まで|夜間(発破あり)",
            ),
            ("day", "昼間（6時～22時）|Daytime|8:00-17:00|日中|昼間（夜間作業なし）"),
            (ROUND_THE_CLOCK, "昼間（8時～23時）|昼（一部夜間）|昼間（24時間）|7:00～19:00、20:00～5:00|日中～深夜"),
            (ROUND_THE_CLOCK, "昼夜|昼・夜|昼間及び夜間|Day and night|day/night|24時間|終日|20:00-5:00|all"),
            ("夕方", "夕方"),
            ("night 2", "Night 2"),
        ];
        for (period, texts) in spellings {
            for text in texts.split('|') {
                assert_eq!(of_stage(text, |_| false).unwrap(), period, "{text}");
            }
        }
        assert_eq!([of_limit("昼夜"), of_limit("19-22")], [None, of_stage("19-22", |_| true)]);
    }
}
