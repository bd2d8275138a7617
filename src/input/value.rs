//! A value as it was written, with its place. Scenarios, schedules and attribute tables all become these.

use std::sync::Arc;

use super::number::{self, DecimalMark, Unreadable};
use super::text::tidy;
use crate::error::{Error, Place, Result};

#[derive(Clone, Debug)]
pub struct Value {
    pub data: Data,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    Number(f64),
    /// It may yet turn out to be a number.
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

    /// As a name; None for a list, a table or a shape.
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
    pub fn is_not(&self, name: &str, wanted: &str) -> Error {
        let found = match &self.data {
            Data::List(_) => "this list".into(),
            Data::Table(_) | Data::Shape(_) => "this table".into(),
            data => format!("`{}`", data.to_text().unwrap_or_default().chars().take(80).collect::<String>()),
        };
        self.place.error(format!("`{name}` cannot be {found}"), format!("give {wanted}"))
    }

    /// As a finite number, whether or not it is stored as text.
    pub fn number(&self, name: &str) -> Result<f64> {
        let number = match &self.data {
            Data::Number(number) => Ok(*number),
            Data::Text(text, mark) => number::parse(text, *mark),
            _ => Err(Unreadable::NotANumber),
        };
        match number {
            Ok(number) if number.is_finite() => Ok(number),
            Ok(_) => Err(self.is_not(name, "a finite number")),
            Err(Unreadable::NotANumber) => Err(self.is_not(name, "a number, without a unit")),
            Err(Unreadable::Ambiguous) => {
                let wanted = "it without a thousands separator and with a decimal point: this one is ambiguous, \
                              since its mark could be either";
                Err(self.is_not(name, wanted))
            }
        }
    }

    pub fn text(&self, name: &str) -> Result<String> {
        self.data.to_text().ok_or_else(|| self.is_not(name, "text in quotes"))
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
