//! One table, with every value checked against its key.

use super::check::word;
use super::key::{Declaration, Key, Kind, Subtable, Vocabulary};
use super::typed::Typed;
use crate::error::{Error, Place, Result, nearest};
use crate::input::scenario::vocabulary::item;
use crate::input::text::value::{Data, Value};
use crate::language::{Phrase, say};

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
    pub fn find(&self, name: &str, place: &Place) -> Result<&'static Declaration> {
        let unknown = || {
            place.error(say!("unknown-key-in", table = self.name, name), nearest(name, self.keys().map(|key| key.name)))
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
        let holds = move |alternative: &&[&str]| alternative.contains(&name);
        let sets = self.rivals.iter().filter(move |set| set.iter().any(holds));
        sets.flat_map(move |set| set.iter().filter(move |other| !holds(other))).flat_map(|keys| keys.iter().copied())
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
            let mut value = key.kind.check(name, value)?;
            if let Kind::Table(section) = key.kind {
                value.data = Self::read(section, &value)?.into_data();
            }
            Ok(Setting { key: key.name, entry: false, value: Some(value) })
        };
        let mut record = Self::empty(vocabulary, place);
        record.apply(&entries.map(setting).collect::<Result<Vec<_>>>()?)?;
        Ok(record)
    }

    /// Lays settings over the record. Each takes the place of its rivals, which may not be among the settings too.
    pub fn apply(&mut self, settings: &[Setting]) -> Result<()> {
        for Setting { key, entry, value } in settings {
            let old = match self.values.iter().position(|(name, _)| name == key) {
                Some(index) => Some(self.values.remove(index).1),
                None => None,
            };
            let Some(mut value) = value.clone() else { continue };
            for rival in self.vocabulary.rivals_of(key) {
                if settings.iter().any(|other| other.key == rival && other.value.is_some()) {
                    return Err(value.place.refuse(say!("rival-keys", key, rival)));
                }
                self.values.retain(|(name, _)| *name != rival);
            }
            if *entry
                && let Some(old) = old
                && let Data::Table(entries) = &mut value.data
            {
                let kept: Vec<_> = old.entries().iter().filter(|(name, _)| *name != entries[0].0).cloned().collect();
                entries.extend(kept);
                // One level for all periods still holds in those that the entry does not name.
                if let Data::Number(_) = old.data {
                    entries.push(("all".into(), old));
                }
            }
            self.values.push((key, value));
        }
        Ok(())
    }

    fn into_data(self) -> Data {
        Data::Table(self.values.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    /// The value of any key by its name, as it was given.
    pub fn named(&self, name: &str) -> Option<&Value> {
        self.values.iter().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// The value as it was given, without its default.
    pub fn written<T>(&self, key: Key<T>) -> Option<&Value> {
        if cfg!(development) {
            let is_declared_here = self.vocabulary.key(key.name).is_some_and(|declared| declared.module == key.module);
            assert!(is_declared_here, "this {} is not a key of {}", key.name, self.vocabulary.name);
        }
        self.named(key.name)
    }

    pub fn has<T>(&self, key: Key<T>) -> bool {
        self.written(key).is_some()
    }

    /// Where a key was given; else where the table starts.
    pub fn place_of<T>(&self, key: Key<T>) -> &Place {
        self.written(key).map_or(&self.place, |value| &value.place)
    }

    /// The error for a key that is needed. `keys` may offer alternatives.
    pub fn missing(&self, keys: &[&Declaration]) -> Error {
        let id = self.named("id").and_then(String::of);
        let subject: Phrase = match (self.vocabulary.name, id) {
            (name, _) if name == crate::input::scenario::vocabulary::scenario::TABLE.name => say!("the-scenario"),
            (name, Some(id)) => format!("{name} `{id}`").into(),
            (name, None) => name.to_string().into(),
        };
        let Declaration { name, kind, .. } = keys[0];
        let meaning = keys[0].meaning();
        let remedy = match !self.place.is_a_line() && self.vocabulary.key("fields").is_some() {
            true => say!("fill-in-or-default", name),
            false => say!("add-the-key", example = kind.example(name), name, meaning),
        };
        let keys = Phrase::either(keys.iter().map(|key| format!("`{}`", key.name).into()));
        self.place.error(say!("key-missing", subject, keys), remedy)
    }

    /// The given value, or else the default.
    pub fn optional<T: Typed>(&self, key: Key<T>) -> Option<T> {
        match self.written(key) {
            Some(value) => T::of(value),
            None if key.default.is_empty() => None,
            None => T::of(&Data::text(key.default).at(&self.place)),
        }
    }

    pub fn needed<T: Typed>(&self, key: Key<T>) -> Result<T> {
        self.optional(key).ok_or_else(|| self.missing(&[&key]))
    }

    /// An item's shape, which may also come from a file.
    pub fn shape<T: Typed>(&self, key: Key<T>) -> Result<T> {
        self.optional(key).ok_or_else(|| self.missing(&[&key, &item::FILE]))
    }

    /// A table within this one; empty if it is absent.
    pub fn section(&self, key: Key<Subtable>) -> Record {
        let Kind::Table(vocabulary) = key.kind else { unreachable!("{} is declared as a table", key.name) };
        let written = self.written(key);
        let entries = written.map_or(&[][..], Value::entries);
        let values =
            entries.iter().filter_map(|(name, value)| Some((vocabulary.key(name)?.name, value.clone()))).collect();
        Record { vocabulary, place: written.map_or(&self.place, |value| &value.place).clone(), values }
    }
}
