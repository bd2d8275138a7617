//! The languages, and their files of messages.

use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};

use crate::choice::{Choice, choices};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    English,
    Japanese,
}

choices!(Language { English = "en", Japanese = "ja" });

type Bundle = FluentBundle<FluentResource>;

impl Language {
    /// The language of the user's locale, or English if we do not have that language.
    pub fn of_the_locale() -> Self {
        let locale = sys_locale::get_locale().unwrap_or_default();
        locale.split(['-', '_', '.']).next().and_then(Self::named).unwrap_or(Language::English)
    }

    fn bundle(self) -> &'static Bundle {
        static ENGLISH: LazyLock<Bundle> =
            LazyLock::new(|| Language::English.parse(include_str!("../../data/words/en.ftl")));
        static JAPANESE: LazyLock<Bundle> =
            LazyLock::new(|| Language::Japanese.parse(include_str!("../../data/words/ja.ftl")));
        match self {
            Language::English => &ENGLISH,
            Language::Japanese => &JAPANESE,
        }
    }

    fn parse(self, text: &str) -> Bundle {
        let mut bundle = Bundle::new_concurrent(vec![self.word().parse().expect("our languages have sound codes")]);
        // The marks that isolate right-to-left text would show in terminals and on sheets.
        bundle.set_use_isolating(false);
        bundle.add_resource_overriding(FluentResource::try_new(text.into()).expect("the built-in words are sound"));
        bundle
    }
}

/// Whether there is a message `id`, or `id.attribute`. Every language has the same messages.
pub fn has(id: &str) -> bool {
    let (id, attribute) = split(id);
    let message = Language::English.bundle().get_message(id);
    message.is_some_and(|message| attribute.is_none_or(|name| message.get_attribute(name).is_some()))
}

pub fn format<'a>(language: Language, id: &str, variables: impl Iterator<Item = (&'a str, String)>) -> String {
    // Only a number chooses between singular and plural.
    let value = |text: String| if text == "1" { FluentValue::from(1) } else { text.into() };
    let variables = FluentArgs::from_iter(variables.map(|(name, text)| (name, value(text))));
    let bundle = language.bundle();
    let (name, attribute) = split(id);
    let mut faults = Vec::new();
    let pattern = bundle.get_message(name).and_then(|message| match attribute {
        Some(attribute) => Some(message.get_attribute(attribute)?.value()),
        None => message.value(),
    });
    let text = pattern.map(|pattern| bundle.format_pattern(pattern, Some(&variables), &mut faults).into_owned());
    #[cfg(development)]
    assert!(text.is_some() && faults.is_empty(), "the message {id} is missing or faulty: {faults:?}");
    text.unwrap_or_else(|| id.into())
}

fn split(id: &str) -> (&str, Option<&str>) {
    id.split_once('.').map_or((id, None), |(name, attribute)| (name, Some(attribute)))
}
