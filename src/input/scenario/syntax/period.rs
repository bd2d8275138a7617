//! Periods, as people spell them.

use crate::input::text::{fold, is_a_dash};
use crate::model::period::{DAY, EVENING, Hours, MINUTE, MORNING, NIGHT, ROUND_THE_CLOCK};

/// Each period's words.
const WORDS: [(&str, &str); 5] = [
    (MORNING, "morning mornings 朝 朝方 早朝"),
    (DAY, "day daytime days 昼 昼間 日中 昼勤 昼方 昼間作業 昼間施工 昼間のみ 昼のみ"),
    (EVENING, "evening evenings 夕 夕方 夕刻 夕間"),
    (NIGHT, "night nighttime nights 夜 夜間 深夜 夜勤 夜方 夜間作業 夜間施工 夜間のみ 夜のみ"),
    (
        ROUND_THE_CLOCK,
        "all allday 24h 24hours 昼夜 昼夜間 昼夜連続 昼夜兼行 昼夜施工 昼夜作業 終日 全日 全時間帯 24時間",
    ),
];

/// A period in the form in which periods are compared, with its hours if it gives them.
pub type Period = (String, Option<Hours>);

/// A limit's period, which may be several together, as in 朝・夕; None for all periods.
pub fn of_limit(text: &str) -> Option<Period> {
    let text = fold(text);
    let named = by_words(&text);
    let hours = hours(&text);
    let name = one_name(&named).unwrap_or_else(|| without_hours(&text).unwrap_or(text));
    (!name.is_empty() && name != ROUND_THE_CLOCK).then_some((name, hours))
}

/// The periods that an existing level is given for; empty for all periods.
pub fn of_background(text: &str) -> Vec<String> {
    let named = by_words(&fold(text));
    match of_limit(text) {
        Some((name, _)) if named.len() > 1 => named.into_iter().map(String::from).chain([name]).collect(),
        period => Vec::from_iter(period.map(|(name, _)| name)),
    }
}

/// A stage's period, first by its word. Failing that, hours count as the day, the night or both. A day that reaches into
/// the night is both.
pub fn of_stage(text: &str, is_named_by_a_limit: impl Fn(&str) -> bool) -> Option<Period> {
    let text = fold(text);
    if text.is_empty() || is_a_dash(&text) {
        return None;
    }
    let mentions_more = ["夜", "night", "24時間", "24h", "終日"].iter().any(|word| text.contains(word))
        && !["なし", "無し", "除", "no ", "not "].iter().any(|word| text.contains(word));
    let named = by_words(&text);
    let hours = hours(&text).or_else(|| {
        let usual = Hours::of_periods(named.iter().copied())?;
        lone_minute(&text).map(|minute| usual.clone().with_minute(minute)).or((named.len() > 1).then_some(usual))
    });
    let by_hours = hours.as_ref().map(day_or_night);
    let own_word = without_hours(&text).unwrap_or(text);
    let name = match named[..] {
        [DAY] if mentions_more || by_hours.is_some_and(|period| period != DAY) => ROUND_THE_CLOCK,
        [period] => period,
        [] if is_named_by_a_limit(&own_word) => &own_word,
        _ => by_hours.unwrap_or(&own_word),
    };
    Some((name.into(), hours))
}

/// Whether a time of day, such as 23:00, or a span of them, lies outside the day.
pub fn touches_the_night(text: &str) -> bool {
    let text = fold(text);
    let is_a_time = text.contains([':', '時']) && !text.contains(['年', '月', '/']) && !text.contains("時間");
    let at_night = || hour(&text).is_some_and(|hour| !(6.0..=22.0).contains(&hour));
    is_a_time && hours(&text).map_or_else(at_night, |hours| hours.touch(NIGHT))
}

/// The hour that a time of day gives, such as 14:30 or 午後2時30分; of a span, the hour at which it starts.
pub fn time_of_day(text: &str) -> Option<f64> {
    let text = fold(text).replace("から", "~");
    let start = text.split(['~', '〜', '-']).next()?;
    let without_seconds = start.match_indices(':').nth(1).map_or(start, |(at, _)| &start[..at]);
    let hour = hour(without_seconds).filter(|_| start.contains([':', '時']))?;
    Some(if start.ends_with("pm") && hour < 12.0 { hour + 12.0 } else { hour })
}

/// The name for some periods together; None for none.
fn one_name(periods: &[&str]) -> Option<String> {
    (!periods.is_empty()).then(|| periods.join(" and "))
}

/// The periods that a text names in words, in their order; none if it has another word. Hours and remarks in brackets
/// make no difference.
fn by_words(text: &str) -> Vec<&'static str> {
    let period_of = |word: &str| WORDS.iter().find(|(_, words)| words.split(' ').any(|known| known == word));
    let unbracketed: String = text.split(['(', ')', '[', ']']).step_by(2).collect::<Vec<_>>().join(" ");
    if let Some((ROUND_THE_CLOCK, _)) = period_of(&unbracketed.replace([' ', '-'], "")) {
        return vec![ROUND_THE_CLOCK];
    }
    // A number after the word, as in "night 2", may tell two periods apart. Hours do not.
    let names = if hours(text).is_some() { text.replace(is_of_an_hour, " ") } else { unbracketed };
    let names = ["及び", "および", "から", "まで"]
        .iter()
        .fold(names.replace("朝夕", "朝 夕"), |all, word| all.replace(word, " "));
    let words = names.split(|c: char| " \n()[]-~〜・/,、&+と".contains(c));
    let words = words.filter(|word| !["", "and", "time", "shift", "to", "am", "pm", "午前", "午後"].contains(word));
    let named: Vec<&str> = words.map(|word| Some(period_of(word)?.0)).collect::<Option<_>>().unwrap_or_default();
    if named.contains(&ROUND_THE_CLOCK) || (named.contains(&DAY) && named.contains(&NIGHT)) {
        return vec![ROUND_THE_CLOCK];
    }
    WORDS.iter().map(|(period, _)| *period).filter(|period| named.contains(period)).collect()
}

fn is_of_an_hour(character: char) -> bool {
    character.is_ascii_digit() || ":時分半翌~〜".contains(character)
}

/// A period's own word, where hours follow it: "early" of "early (5:00-8:00)". None for any other text.
fn without_hours(text: &str) -> Option<String> {
    let start = text.find(['(', '[']).or_else(|| text.find(|c: char| c.is_ascii_digit()))?;
    let word = text[..start].trim();
    (hours(&text[start..]).is_some() && !["", "午前", "午後"].contains(&word)).then(|| word.into())
}

/// The spans of hours in a text, such as 22:00-6:00 or 8時~17時.
fn hours(text: &str) -> Option<Hours> {
    let text = text.replace("から", "~").replace(" to ", "~");
    let span = |span: &str| {
        let (from, to) = span.rsplit_once(['~', '〜', '-', 'ー'])?;
        let from = from.rsplit(['(', '[']).next()?;
        let (start, end) = hour(from).zip(hour(to))?;
        // In 午後1時～7時 the afternoon goes on.
        let goes_on = from.contains("午後") && !to.contains(['午', '翌']) && end <= 12.0 && end + 12.0 > start;
        Some((start, if goes_on { end + 12.0 } else { end }))
    };
    Hours::new(
        text.split(['、', ',', '/', '\n', '・', '及', ')', ']']).flat_map(|part| part.split(" and ")).filter_map(span),
    )
}

/// The minute of work that a single time gives: the last for 21時まで, and else the first.
fn lone_minute(text: &str) -> Option<f64> {
    let hour = hour(text).filter(|_| text.contains([':', '時']) && !text.contains("時間"))?;
    Some(if text.contains("まで") || text.contains("until") { hour + 24.0 - MINUTE } else { hour })
}

fn hour(text: &str) -> Option<f64> {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<f64>().ok());
    let hour = numbers.next()? + numbers.next().unwrap_or(if text.contains("時半") { 30.0 } else { 0.0 }) / 60.0;
    let is_afternoon = (text.contains("午後") || text.contains("pm")) && hour < 12.0;
    (hour <= 30.0 && numbers.next().is_none()).then_some(hour + if is_afternoon { 12.0 } else { 0.0 })
}

fn day_or_night(hours: &Hours) -> &'static str {
    match (hours.touch(DAY), hours.touch(NIGHT)) {
        (true, true) => ROUND_THE_CLOCK,
        (true, false) => DAY,
        (false, _) => NIGHT,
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
            ("evening", "夕|夕方|evening (19:00-22:00)|夕（18時～23時）|Evening 19-22"),
            ("morning", "朝|Morning (6:00-8:00)|朝 5時～8時"),
            ("day", "朝・夕|昼間・夕|early (7:00-9:00)"),
            ("night 2", "Night 2"),
        ];
        for (period, texts) in spellings {
            for text in texts.split('|') {
                assert_eq!(of_stage(text, |_| false).unwrap().0, period, "{text}");
            }
        }
        assert_eq!([of_limit("昼夜"), of_limit("19-22")], [None, of_stage("19-22", |_| true)]);
        assert_eq!(of_stage("Early (5:00-8:00)", |word| word == "early"), of_limit("early 5-8"));
    }

    #[test]
    fn hours_as_ordinances_and_offices_write_them() {
        for (text, expected) in [
            ("朝（6時～8時）・夕（18時～22時）", "6:00–8:00, 18:00–22:00"),
            ("朝（午前6時から午前8時まで）及び夕（午後6時から午後10時まで）", "6:00–8:00, 18:00–22:00"),
            ("昼間（8時～18時半）", "8:00–18:30"),
            ("夕（午後6時～10時）", "18:00–22:00"),
            ("夜間（午後10時～6時）", "22:00–6:00"),
            ("昼間（21時まで）", "6:00–22:00"),
        ] {
            assert_eq!(of_stage(text, |_| false).unwrap().1.unwrap().to_string(), expected, "{text}");
        }
        assert_eq!(of_stage("昼間（23時まで）", |_| false).unwrap().0, ROUND_THE_CLOCK);
    }

    #[test]
    fn times_of_day() {
        for text in ["14:30", "14:30:00", "午後2時30分", "2:30:00 PM", "14:30-15:30"] {
            assert_eq!(time_of_day(text), Some(14.5), "{text}");
        }
        assert_eq!(time_of_day("1430"), None);
    }
}
