//! Fields, the values of one factor over a tile: their keys, and the caches that hold them.

use std::sync::Arc;

use ndarray::Array2;

use crate::digest::Digest;
use crate::engine::{Factor, Field};
use crate::error::Result;
use crate::model::landscape::SiteDigest;
use crate::study::emission::Keyed;

/// One tile's values of a factor or a level.
pub type Values = Arc<Array2<f32>>;

/// Keeps fields until they are needed, in memory or elsewhere.
pub trait SpillCache: Send {
    /// Keeps a field, unless it has it already.
    fn put(&mut self, key: Digest, field: &Values) -> Result<()>;
    fn get(&mut self, key: Digest) -> Result<Option<Values>>;
    fn remove(&mut self, key: Digest);
}

/// Keeps the latest field of each source, also from one run to the next, so that the engine need only compute where the
/// obstacles have changed. It may forget any.
pub trait DiskCache: Sync {
    fn put(&self, key: Digest, field: &Field);
    fn get(&self, key: Digest, shape: (usize, usize)) -> Option<Field>;
}

/// A field's fingerprint on a site. A pattern depends only on the terrain; any other factor on the whole site.
pub fn key(site: SiteDigest, keyed: &Keyed) -> Digest {
    Digest::of(&(if matches!(keyed.factor, Factor::Pattern(_)) { site.terrain } else { site.whole }, keyed.digest))
}
