//! Fingerprints, by which equal work is recognised.

use std::fmt::{self, Debug, Display, Write};

/// A fingerprint of the program's source, from `build.rs`. Results of another build are never current.
pub const BUILD: &str = env!("YAMABIKO_BUILD");

/// A BLAKE3 hash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Digest(blake3::Hash);

impl Digest {
    /// The fingerprint of a value's debug text, which holds every digit of every field.
    pub fn of(value: &impl Debug) -> Self {
        let mut text = String::new();
        write!(text, "{value:?}").expect("a string takes any text");
        Self::of_bytes(text.as_bytes())
    }

    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes))
    }

    /// The fingerprint of this one and another together.
    pub fn and(self, other: Self) -> Self {
        Self::of_bytes([self.to_bytes(), other.to_bytes()].as_flattened())
    }

    pub fn to_bytes(self) -> [u8; 32] {
        self.0.into()
    }

    /// The fingerprint that [`Self::to_bytes`] gave these bytes for.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        blake3::Hash::from_slice(bytes).ok().map(Self)
    }

    /// The first 128 bits of the hash, as a number.
    pub fn short(self) -> u128 {
        u128::from_le_bytes(*self.0.as_bytes().first_chunk().expect("a hash has 32 bytes"))
    }

    pub fn of_reader(reader: impl std::io::Read) -> std::io::Result<Self> {
        Ok(Self(blake3::Hasher::new().update_reader(reader)?.finalize()))
    }
}

impl Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}

impl Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}
