//! Checked values as the types that their keys are read as.

use geo::{Coord, Geometry, MultiLineString, MultiPolygon, Point, Rect};

use crate::choice::Choice;
use crate::input::text::value::{Data, Value};

pub trait Typed: Sized {
    /// Converts a value that has been checked, or a default.
    fn of(value: &Value) -> Option<Self>;
}

impl Typed for Value {
    fn of(value: &Value) -> Option<Self> {
        Some(value.clone())
    }
}

impl Typed for f64 {
    fn of(value: &Value) -> Option<Self> {
        value.number("").ok()
    }
}

impl Typed for String {
    fn of(value: &Value) -> Option<Self> {
        value.data.to_text().filter(|text| !text.is_empty())
    }
}

impl Typed for chrono::NaiveDate {
    fn of(value: &Value) -> Option<Self> {
        String::of(value)?.parse().ok()
    }
}

impl Typed for bool {
    fn of(value: &Value) -> Option<Self> {
        String::of(value)?.parse().ok()
    }
}

impl<T: Choice> Typed for T {
    fn of(value: &Value) -> Option<Self> {
        T::named(&String::of(value)?)
    }
}

impl<T: Typed> Typed for Vec<T> {
    fn of(value: &Value) -> Option<Self> {
        Some(value.items().iter().filter_map(T::of).collect())
    }
}

impl Typed for (f64, f64) {
    fn of(value: &Value) -> Option<Self> {
        let [first, second] = value.items() else { return None };
        f64::of(first).zip(f64::of(second))
    }
}

fn shape<T: TryFrom<Geometry>>(value: &Value) -> Option<T> {
    let Data::Shape(shape) = &value.data else { return None };
    Geometry::clone(shape).try_into().ok()
}

impl Typed for Coord {
    fn of(value: &Value) -> Option<Self> {
        shape(value).map(|Point(at)| at)
    }
}

impl Typed for MultiLineString {
    fn of(value: &Value) -> Option<Self> {
        shape(value)
    }
}

impl Typed for MultiPolygon {
    fn of(value: &Value) -> Option<Self> {
        shape(value)
    }
}

impl Typed for Rect {
    fn of(value: &Value) -> Option<Self> {
        shape(value)
    }
}
