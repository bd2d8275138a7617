//! Enums whose options a scenario names by words.

/// One of a few options, each with its word. [`choices`] implements it.
pub trait Choice: Copy + 'static {
    const OPTIONS: &[Self];
    /// The options' words, in the same order.
    const WORDS: &[&str];

    fn word(self) -> &'static str;

    fn named(word: &str) -> Option<Self> {
        Self::OPTIONS.iter().copied().find(|option| option.word() == word)
    }
}

/// Pairs each variant of an enum with its word. To leave one out fails to compile, and their order means nothing.
macro_rules! choices {
    ($type:ty { $($variant:ident = $word:literal),+ $(,)? }) => {
        impl $crate::choice::Choice for $type {
            const OPTIONS: &[Self] = &[$(Self::$variant),+];
            const WORDS: &[&str] = &[$($word),+];

            fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word),+
                }
            }
        }
    };
}
pub(crate) use choices;
