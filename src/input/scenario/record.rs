//! One table, with every value checked against its key.

use std::sync::Arc;

use geo::Geometry;

use super::kind::{Kind, word};
use super::vocabulary::{Key, Vocabulary};
use crate::error::{Error, Place, Result, nearest};
use crate::input::text::fold;
use crate::input::value::{Data, Value};

#[derive(Clone)]
pub struct Record {
    pub vocabulary: &'static Vocabulary,
    pub place: Place,
    values: Vec<(&'static str, Value)>,
}

/// A checked value for a key, or for one entry of a key that holds a table; None takes the key away.
#[derive(Clone, PartialEq)]
pub struct Setting {
    pub key: &'static str,
    entry: bool,
    pub value: Option<Value>,
}

impl Vocabulary {
    /// The key that `name` stands for.
    pub fn find(&self, name: &str, place: &Place) -> Result<&'static Key> {
        let unknown = || {
            place
                .error(format!("unknown key `{name}` in {}", self.name), nearest(name, self.keys().map(|key| key.name)))
        };
        self.key(name).ok_or_else(unknown)
    }

    /// Checks a value for `name`, which is a key or `key.entry`. The word `none` takes the key away.
    pub fn setting(&self, name: &str, value: &Value) -> Result<Setting> {
        let (name, entry) = name.split_once('.').map_or((name, None), |(name, entry)| (name, Some(entry)));
        let key = self.find(name, &value.place)?;
        let value = match entry {
            Some(entry) => {
                Some(key.kind.check(name, &Data::Table(vec![(entry.into(), value.clone())]).at(&value.place))?)
            }
            None if name != "id" && word(value).as_deref() == Some("none") && !matches!(key.kind, Kind::Flag) => None,
            None => Some(key.kind.check(name, value)?),
        };
        Ok(Setting { key: key.name, entry: entry.is_some(), value })
    }

    /// The keys that cannot stand beside `name`.
    fn rivals_of(&self, name: &str) -> impl Iterator<Item = &'static str> {
        let holds = move |alternative: &&str| alternative.split(' ').any(|key| key == name);
        let sets = self.rivals.iter().filter(move |set| set.iter().any(holds));
        sets.flat_map(move |set| set.iter().filter(move |other| !holds(other))).flat_map(|other| other.split(' '))
    }
}

impl Record {
    pub fn empty(vocabulary: &'static Vocabulary, place: &Place) -> Self {
        Self { vocabulary, place: place.clone(), values: Vec::new() }
    }

    pub fn read(vocabulary: &'static Vocabulary, table: &Value) -> Result<Self> {
        Self::read_entries(vocabulary, &table.place, table.entries().iter())
    }

    pub fn read_entries<'a>(
        vocabulary: &'static Vocabulary,
        place: &Place,
        entries: impl Iterator<Item = &'a (String, Value)>,
    ) -> Result<Self> {
        let setting = |(name, value): &(String, Value)| {
            let key = vocabulary.find(name, &value.place)?;
            Ok(Setting { key: key.name, entry: false, value: Some(key.kind.check(name, value)?) })
        };
        let mut record = Self::empty(vocabulary, place);
        record.apply(&entries.map(setting).collect::<Result<Vec<_>>>()?)?;
        Ok(record)
    }

    /// Lays settings over the record. Each takes the place of its rivals, which may not be among the settings too.
    pub fn apply(&mut self, settings: &[Setting]) -> Result<()> {
        for Setting { key, entry, value } in settings {
            let old = self.values.iter().position(|(name, _)| name == key).map(|index| self.values.remove(index).1);
            let Some(mut value) = value.clone() else { continue };
            for rival in self.vocabulary.rivals_of(key) {
                if settings.iter().any(|other| other.key == rival && other.value.is_some()) {
                    return Err(value
                        .place
                        .error(format!("`{key}` and `{rival}` exclude each other"), "give only one of them"));
                }
                self.values.retain(|(name, _)| *name != rival);
            }
            if let (true, Some(old), Data::Table(entries)) = (entry, old, &mut value.data) {
                let kept: Vec<_> = old.entries().iter().filter(|(name, _)| *name != entries[0].0).cloned().collect();
                entries.extend(kept);
            }
            self.values.push((key, value));
        }
        Ok(())
    }

    pub fn into_data(self) -> Data {
        Data::Table(self.values.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    /// The value as it was given, without its default.
    pub fn get(&self, name: &str) -> Option<&Value> {
        debug_assert!(self.vocabulary.key(name).is_some(), "{name} is not a key of {}", self.vocabulary.name);
        self.values.iter().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// Where a key was given; else where the table starts.
    pub fn place_of(&self, name: &str) -> &Place {
        self.get(name).map_or(&self.place, |value| &value.place)
    }

    /// The error for a key that is needed. `names` may offer alternatives.
    pub fn missing(&self, names: &[&str]) -> Error {
        let id = self.values.iter().find(|(key, _)| *key == "id").and_then(|(_, id)| id.data.to_text());
        let subject = id.map_or(self.vocabulary.name.into(), |id| format!("{} `{id}`", self.vocabulary.name));
        let key = self.vocabulary.key(names[0]).expect("the key is in the vocabulary");
        let remedy = match !self.place.is_a_line() && self.vocabulary.key("fields").is_some() {
            true => format!(
                "fill it in, name its column in `fields`, or give `{}` in the scenario as the default",
                key.name
            ),
            false => format!("add `{}`: {} ({})", key.name, key.kind.example(key.name), key.meaning),
        };
        self.place.error(format!("{subject} has no `{}`", names.join("` or `")), remedy)
    }

    /// The given value or the default, as text.
    pub fn optional_text(&self, name: &str) -> Option<String> {
        let default = || self.vocabulary.key(name).map(|key| key.default.to_string());
        self.get(name).and_then(|value| value.data.to_text()).or_else(default).filter(|text| !text.is_empty())
    }

    pub fn text(&self, name: &str) -> Result<String> {
        self.optional_text(name).ok_or_else(|| self.missing(&[name]))
    }

    pub fn texts(&self, name: &str) -> Option<Vec<String>> {
        Some(self.get(name)?.items().iter().filter_map(|item| item.data.to_text()).collect())
    }

    pub fn optional_number(&self, name: &str) -> Option<f64> {
        match self.get(name) {
            Some(value) => value.number(name).ok(),
            None => self.vocabulary.key(name)?.default.parse().ok(),
        }
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.optional_number(name).ok_or_else(|| self.missing(&[name]))
    }

    pub fn flag(&self, name: &str) -> bool {
        self.optional_text(name).as_deref() == Some("true")
    }

    /// The option that stands at the place of the chosen word in the key's list.
    pub fn choice<T: Copy>(&self, name: &str, options: &[T]) -> Result<T> {
        let (word, key) = (self.text(name)?, self.vocabulary.key(name));
        let Some(Kind::Choice(words)) = key.map(|key| key.kind) else { unreachable!("{name} is a choice") };
        Ok(options[words.iter().position(|known| *known == word).expect("the word has been checked")])
    }

    /// The shape of a key, as the type that its kind gives.
    pub fn shape<T: TryFrom<Geometry>>(&self, name: &str) -> Option<T> {
        let Data::Shape(shape) = &self.get(name)?.data else { return None };
        Arc::as_ref(shape).clone().try_into().ok()
    }

    /// A table within this one; empty if it is absent.
    pub fn table(&self, name: &str) -> Record {
        let Some(Kind::Table(vocabulary)) = self.vocabulary.key(name).map(|key| key.kind) else {
            unreachable!("{name} is a table")
        };
        let entries = self.get(name).map_or(&[][..], Value::entries);
        let values =
            entries.iter().filter_map(|(name, value)| Some((vocabulary.key(name)?.name, value.clone()))).collect();
        Record { vocabulary, place: self.place_of(name).clone(), values }
    }

    /// The period, with the Japanese words for day and night as the English ones.
    pub fn period(&self) -> Option<String> {
        self.optional_text("period").and_then(|text| period(&text))
    }
}

/// A period's name in the form in which periods are compared; None for all periods.
pub fn period(text: &str) -> Option<String> {
    match fold(text).as_str() {
        "" | "all" => None,
        "昼" | "昼間" => Some("day".into()),
        "夜" | "夜間" => Some("night".into()),
        other => Some(other.into()),
    }
}
