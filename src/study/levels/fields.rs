//! Fields: how they are known, and where they wait.

use std::sync::Arc;

use ndarray::Array2;

use crate::digest::Digest;
use crate::engine::Factor;
use crate::error::Result;
use crate::model::landscape::SiteDigest;
use crate::study::emission::Keyed;

/// One tile's values of a factor or a level.
pub type Field = Arc<Array2<f32>>;

/// Keeps fields until they are needed, in memory or elsewhere.
pub trait Shelf: Send {
    /// Keeps a field, unless it has it already.
    fn put(&mut self, key: Digest, field: &Field) -> Result<()>;
    fn get(&mut self, key: Digest) -> Result<Option<Field>>;
    fn remove(&mut self, key: Digest);
}

/// A field's fingerprint on a site. Patterns know nothing of the site but its terrain.
pub fn key(site: SiteDigest, keyed: &Keyed) -> Digest {
    Digest::of(&(if matches!(keyed.factor, Factor::Pattern(_)) { site.terrain } else { site.whole }, keyed.digest))
}
