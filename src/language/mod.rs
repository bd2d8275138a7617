//! Messages to the user, in whichever language they will be read.
//!
//! The texts are Fluent files in `data/words`, one for each [`Language`], which [`words`] loads. The code names a message
//! with [`say`], which gives a [`Phrase`], and only whoever shows it chooses the language. [`figures`] formats numbers.

mod figures;
mod words;

use std::borrow::Cow;
use std::fmt::Display;

pub use figures::{figure, fixed, grouped, rounded, some_of};
pub use words::Language;

/// A text whose language has not been chosen yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Phrase {
    /// The user's own text, a number or a formula.
    Verbatim(String),
    /// A message's id, or `id.attribute`, with the values of its variables.
    Message(Cow<'static, str>, Vec<(Cow<'static, str>, Phrase)>),
    /// Several phrases, shown with commas between them.
    List(Vec<Phrase>),
}

/// A [`Phrase`] from a message's id and its variables, each as `name` or `name = value`.
macro_rules! say {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($id:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        #[allow(unused_imports, reason = "a message may have no variables")]
        use $crate::language::Sayable as _;
        let variables = vec![$((stringify!($name).into(), $crate::language::say!(@value $name $($value)?).to_phrase())),*];
        $crate::language::Phrase::Message($id.into(), variables)
    }};
}
pub(crate) use say;

/// A value that can be a variable of a message.
pub trait Sayable {
    fn to_phrase(&self) -> Phrase;
}

impl<T: Display + ?Sized> Sayable for T {
    fn to_phrase(&self) -> Phrase {
        Phrase::Verbatim(self.to_string())
    }
}

impl Sayable for Phrase {
    fn to_phrase(&self) -> Phrase {
        self.clone()
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        Phrase::Verbatim(text.into())
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Phrase::Verbatim(text)
    }
}

impl FromIterator<Phrase> for Phrase {
    fn from_iter<I: IntoIterator<Item = Phrase>>(parts: I) -> Self {
        Phrase::List(parts.into_iter().collect())
    }
}

impl Phrase {
    pub const NOTHING: Phrase = Phrase::Verbatim(String::new());

    /// The message `FAMILY-NAME`. A name that has none, such as a period of the user's own, stays as it is.
    pub fn named(family: &str, name: &str) -> Self {
        let id = format!("{family}-{}", name.replace(' ', "-"));
        if words::has(&id) { Phrase::Message(id.into(), Vec::new()) } else { name.into() }
    }

    pub fn get(&self, language: Language) -> String {
        match self {
            Phrase::Verbatim(text) => text.clone(),
            Phrase::List(parts) => {
                Vec::from_iter(parts.iter().map(|part| part.get(language))).join(&say!("comma").get(language))
            }
            Phrase::Message(id, variables) => {
                words::format(language, id, variables.iter().map(|(name, value)| (&**name, value.get(language))))
            }
        }
    }

    /// The text in English, for scripts and for the library's users.
    pub fn english(&self) -> String {
        self.get(Language::English)
    }

    /// The message's `.remedy` attribute, which says what to do about it; None if it has none.
    pub fn remedy(&self) -> Option<Phrase> {
        let Phrase::Message(id, variables) = self else { return None };
        let id = format!("{id}.remedy");
        words::has(&id).then(|| Phrase::Message(id.into(), variables.clone()))
    }

    /// A warning followed by its remedy, for whoever runs the program. Documents for a client leave the remedy out.
    pub fn with_remedy(&self) -> Phrase {
        self.remedy().map_or_else(|| self.clone(), |remedy| say!("with-remedy", warning = self, remedy))
    }

    /// Some names joined by "or".
    pub fn either(names: impl IntoIterator<Item = Phrase>) -> Phrase {
        names.into_iter().reduce(|first, second| say!("either", first, second)).unwrap_or(Phrase::NOTHING)
    }
}

/// A period's name for a reader.
pub fn period_name(period: Option<&str>) -> Phrase {
    period.map_or(say!("all-periods"), |period| Phrase::named("period", period))
}

/// A scenario's key, for a sentence that a client may read: the key itself in English, and its title in Japanese.
pub fn key_name(key: &str) -> Phrase {
    say!("a-key", title = Phrase::named("key", key), key)
}

/// A name from a catalogue, which has it in both languages.
pub fn in_both([english, japanese]: &[String; 2]) -> Phrase {
    say!("in-both", english, japanese)
}

/// A position with its axes named, since a Japanese surveyor's X is the northing.
pub fn position_name(at: geo::Coord) -> Phrase {
    say!("east-and-north", east = figure(at.x, 1), north = figure(at.y, 1))
}
