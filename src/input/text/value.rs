//! A value as it was written, with its place. Scenarios, schedules and attribute tables all become these.

use std::sync::Arc;

use super::number::{self, DecimalMark, Unreadable};
use super::units::{self, Unit};
use super::{fold, is_a_dash, tidy, without_footnote};
use crate::error::{Error, Place, Result};
use crate::language::{Phrase, say};

/// What drawings write before a height, folded.
const OF_A_HEIGHT: [&str; 5] = ["h=", "h =", "gl+", "gl +", "地上"];

#[derive(Clone, Debug)]
pub struct Value {
    pub data: Data,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    Number(f64),
    /// Text, which may yet be read as a number with the decimal mark of its table.
    Text(String, DecimalMark),
    Flag(bool),
    List(Vec<Value>),
    Table(Vec<(String, Value)>),
    Shape(Arc<geo::Geometry>),
}

/// Values are equal wherever they were written.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.data == other.data
    }
}

impl Data {
    pub fn text(text: impl Into<String>) -> Self {
        Data::Text(text.into(), DecimalMark::Unknown)
    }

    pub fn at(self, place: &Place) -> Value {
        Value { data: self, place: place.clone() }
    }

    /// The data as text; None for a list, a table or a shape.
    pub fn to_text(&self) -> Option<String> {
        match self {
            Data::Text(text, _) => Some(tidy(text)),
            Data::Number(number) => Some(number.to_string()),
            Data::Flag(flag) => Some(flag.to_string()),
            _ => None,
        }
    }
}

impl Value {
    /// The error for a value of `name` that is not `wanted`.
    pub fn is_not(&self, name: &str, wanted: Phrase) -> Error {
        let found = match &self.data {
            Data::List(_) => say!("this-list"),
            Data::Table(_) | Data::Shape(_) => say!("this-table"),
            data => format!("`{}`", data.to_text().unwrap_or_default().chars().take(80).collect::<String>()).into(),
        };
        self.place.refuse(say!("cannot-be", name, found, wanted))
    }

    /// The value as a finite number, whether or not it is stored as text.
    pub fn number(&self, name: &str) -> Result<f64> {
        let number = match &self.data {
            Data::Number(number) => Ok(*number),
            Data::Text(text, mark) => number::parse(without_footnote(text), *mark).or_else(|cause| {
                let text = fold(without_footnote(text));
                let bare = OF_A_HEIGHT.iter().find_map(|sign| text.strip_prefix(sign)).filter(|_| name == "height");
                match units::split(bare.unwrap_or(&text)).filter(|(_, unit)| unit.fits(name)) {
                    Some((digits, unit)) => number::parse(&digits, *mark).map(|number| unit.convert(number)),
                    None => number::parse(bare.ok_or(cause)?, *mark),
                }
            }),
            _ => Err(Unreadable::NotANumber),
        };
        match number {
            Ok(number) if number.is_finite() => Ok(number),
            Ok(_) => Err(self.is_not(name, say!("a-finite-number"))),
            Err(Unreadable::NotANumber) => Err(self.is_not(name, say!("a-number"))),
            Err(Unreadable::Ambiguous) => {
                let wanted = say!("an-unambiguous-number");
                Err(self.is_not(name, wanted))
            }
        }
    }

    /// Converts the value from its heading's `unit` to that of the key `name`. A unit in the cell itself comes first.
    pub fn in_unit(self, unit: Option<Unit>, name: &str) -> Result<Self> {
        let cell_has_a_unit = matches!(&self.data, Data::Text(text, _) if units::split(text).is_some());
        match (unit.filter(|unit| !unit.is_plain() && unit.fits(name) && !cell_has_a_unit), self.number(name)) {
            (Some(unit), Ok(number)) if unit.is_percent() && number > 0.0 && number <= 1.0 => {
                Err(self.place.refuse(say!("percent-or-share", percent = 100.0 * number, number)))
            }
            (Some(unit), Ok(number)) => Ok(Data::Number(unit.convert(number)).at(&self.place)),
            _ => Ok(self),
        }
    }

    /// Whether the value is one of the marks that files use for what is not known.
    pub fn is_unknown(&self) -> bool {
        const WORDS: &str = "null (null) <null> n/a na nan nodata unknown ? 不明 未定 不詳 欠測 データなし";
        let is_a_word = |text: &str| is_a_dash(text) || WORDS.split(' ').any(|word| word == fold(text));
        matches!(&self.data, Data::Text(text, _) if is_a_word(text))
            || self.number("").is_ok_and(|number| [-999.0, -9999.0, -99999.0, -32768.0].contains(&number))
    }

    pub fn text(&self, name: &str) -> Result<String> {
        self.data.to_text().ok_or_else(|| self.is_not(name, say!("some-text")))
    }

    /// The items of a list; any other value is a list of itself.
    pub fn items(&self) -> &[Value] {
        match &self.data {
            Data::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The entries of a table; any other value has none.
    pub fn entries(&self) -> &[(String, Value)] {
        match &self.data {
            Data::Table(entries) => entries,
            _ => &[],
        }
    }
}
