//! The languages of the deliverables, and text that exists in both.

use std::borrow::Cow;

use crate::choice::choices;

/// The language of sheets, report and legends. Messages on the terminal are English.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    English,
    Japanese,
}

choices!(Language { English = "en", Japanese = "ja" });

impl Language {
    pub fn pick<T>(self, english: T, japanese: T) -> T {
        match self {
            Language::English => english,
            Language::Japanese => japanese,
        }
    }
}

/// A period's name for a reader.
pub fn period_name(period: Option<&str>, language: Language) -> &str {
    match period {
        None => language.pick("all periods", "全時間帯"),
        Some("day") => language.pick("day", "昼間"),
        Some("night") => language.pick("night", "夜間"),
        Some("day and night") => language.pick("day and night", "昼夜"),
        Some(other) => other,
    }
}

/// A label or a warning in English and in Japanese.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Phrase {
    pub english: Cow<'static, str>,
    pub japanese: Cow<'static, str>,
}

impl Phrase {
    pub fn get(&self, language: Language) -> &str {
        language.pick(&self.english, &self.japanese)
    }
}

/// A [`Phrase`] from two format strings, which may name the variables in scope.
macro_rules! phrase {
    ($english:literal, $japanese:literal $(,)?) => {
        $crate::language::Phrase {
            english: $crate::language::formatted(format_args!($english)),
            japanese: $crate::language::formatted(format_args!($japanese)),
        }
    };
}
pub(crate) use phrase;

/// The text, borrowed if it has nothing to fill in.
pub fn formatted(text: std::fmt::Arguments) -> Cow<'static, str> {
    text.as_str().map_or_else(|| text.to_string().into(), Cow::Borrowed)
}

/// A number with at most `decimals` decimals and no trailing zeros.
pub fn figure(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// The first few of some names, and how many more there are.
pub fn some_of<T: AsRef<str>>(names: &[T]) -> String {
    let shown: Vec<&str> = names.iter().take(5).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} (+{more})", shown.join(", ")),
    }
}
