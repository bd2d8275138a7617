//! Units as people write them after a number or in a heading, and their conversion to the scenario's units.

use super::fold;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Length,
    Mass,
    Level,
    Share,
    Other,
}

#[derive(Clone, Copy)]
pub struct Unit {
    measure: Measure,
    /// The size of this unit in the scenario's units, as a fraction, so that 4200 mm are exactly 4.2 m.
    ratio: (f64, f64),
}

/// The most bytes that a unit's spelling may have.
const LONGEST: usize = 24;

/// Each unit's spellings (folded, and each without spaces), what it measures, and its ratio.
const UNITS: [(&str, Measure, (f64, f64)); 11] = [
    ("m メートル metre metres meter meters", Measure::Length, (1.0, 1.0)),
    ("cm センチ centimetre centimetres centimeter centimeters", Measure::Length, (1.0, 100.0)),
    ("mm ミリ millimetre millimetres millimeter millimeters", Measure::Length, (1.0, 1000.0)),
    ("km", Measure::Length, (1000.0, 1.0)),
    ("ft foot feet", Measure::Length, (0.3048, 1.0)),
    ("ussurveyfoot", Measure::Length, (1200.0, 3937.0)),
    ("kg kg/回 kg/発破", Measure::Mass, (1.0, 1.0)),
    ("g", Measure::Mass, (1.0, 1000.0)),
    ("db dba db(a) デシベル", Measure::Level, (1.0, 1.0)),
    ("% パーセント", Measure::Share, (1.0, 100.0)),
    ("m2 m3 度 deg ° 台 台/時 台/h 台/時間 km/h hz", Measure::Other, (1.0, 1.0)),
];

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        if !(1..=LONGEST).contains(&name.len()) {
            return None;
        }
        let name: String = fold(name).split_whitespace().collect();
        let (_, measure, ratio) = UNITS.into_iter().find(|(names, ..)| names.split(' ').any(|known| known == name))?;
        Some(Self { measure, ratio })
    }

    pub fn convert(self, number: f64) -> f64 {
        number * self.ratio.0 / self.ratio.1
    }

    /// Whether a number in this unit needs no converting.
    pub fn is_plain(self) -> bool {
        self.ratio == (1.0, 1.0)
    }

    pub fn is_percent(self) -> bool {
        self.measure == Measure::Share
    }

    pub fn is_a_length(self) -> bool {
        self.measure == Measure::Length
    }

    /// Whether a value of the key `name` can be given in this unit.
    pub fn fits(self, name: &str) -> bool {
        let ends = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
        let wanted = match name {
            _ if ends(&["_db", "_db.day", "_db.night"]) => Measure::Level,
            _ if ends(&["_kg"]) => Measure::Mass,
            "on_time" | "absorption" | "floor_absorption" => Measure::Share,
            "area" | "sand_volume" | "azimuth" | "count" | "delay" | "slope" | "directivity" => Measure::Other,
            _ if ends(&["_per_hour", "_kmh", "_hz", "_percent", "_c"]) => Measure::Other,
            _ => Measure::Length,
        };
        self.measure == wanted
    }
}

/// Splits a text such as `4.2 m` into its number and its unit.
pub fn split(text: &str) -> Option<(String, Unit)> {
    let text = fold(text);
    let ends = text.char_indices().filter(|(_, character)| character.is_ascii_digit()).map(|(at, _)| at + 1);
    ends.take(40).find_map(|end| Some((text[..end].to_string(), Unit::named(&text[end..])?)))
}
