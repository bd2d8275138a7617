//! Fields, the values of one factor over a tile: their keys, and the caches that hold them.

use std::sync::Arc;

use ndarray::Array2;

use crate::digest::Digest;
use crate::engine::tuned::SectorHash;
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

/// Keeps what has been computed from one run to the next: the latest field of each costly source, and the rows of the
/// [`Transfers`](super::transfers::Transfers). It may forget any.
pub trait DiskCache: Sync {
    fn put(&self, key: Digest, content: &[u8]);
    fn get(&self, key: Digest) -> Option<Vec<u8>>;
}

/// A field as its sector hashes and then its values.
pub fn to_bytes(Field { values, hashes }: &Field) -> Vec<u8> {
    let values = values.as_slice().expect("fields are contiguous");
    [bytemuck::cast_slice::<_, u8>(hashes), bytemuck::cast_slice(values)].concat()
}

pub fn from_bytes(bytes: &[u8], shape: (usize, usize)) -> Option<Field> {
    let (hashes, values) = bytes.split_at(bytes.len().checked_sub(shape.0 * shape.1 * size_of::<f32>())?);
    let values = values.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect();
    let hashes = hashes.as_chunks().0.iter().map(|&bytes| SectorHash::from_ne_bytes(bytes)).collect();
    Some(Field { values: Array2::from_shape_vec(shape, values).ok()?.into(), hashes })
}

/// A field's fingerprint on a site. A pattern depends only on the terrain; any other factor on the whole site.
pub fn key(site: SiteDigest, keyed: &Keyed) -> Digest {
    keyed.digest.and(if matches!(keyed.factor, Factor::Pattern(_)) { site.terrain } else { site.whole })
}
