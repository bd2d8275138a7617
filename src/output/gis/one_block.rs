//! GeoTIFFs of one block, made from a blank one that GDAL has written.
//!
//! GDAL looks the CRS up anew for every file, which takes several times as long as compressing a small raster. A job has
//! a thousand rasters on one grid. So each is the blank with other metadata and another block (TIFF 6.0, sections 2, 14
//! and 15, in the order of GDAL's COG driver).

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use ndarray::Array2;
use quick_xml::escape::escape;

const TILE_OFFSETS: u16 = 324;
const TILE_BYTE_COUNTS: u16 = 325;
const GDAL_METADATA: u16 = 42112;
/// The types of a field.
const ASCII: u16 = 2;
const LONG: u16 = 4;
const ENTRY_BYTES: usize = 12;

pub struct Blank {
    /// The file up to its block.
    head: Vec<u8>,
    /// Where the entries of the block's offset, of its size and of the metadata lie in the head.
    entries: [usize; 3],
    /// The side of the block, in cells.
    side: usize,
}

impl Blank {
    /// None unless `file` is a little-endian TIFF of one block, with metadata. It must be compressed by Deflate, with
    /// horizontal differencing.
    pub fn new(file: &[u8], side: usize) -> Option<Self> {
        let short = |at: usize| Some(u16::from_le_bytes(*file.get(at..)?.first_chunk()?));
        let long = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize);
        let directory = long(4).filter(|_| file.starts_with(b"II*\0"))?;
        let places = (0..usize::from(short(directory)?)).map(|entry| directory + 2 + entry * ENTRY_BYTES);
        let entry = |tag: u16| places.clone().find(|&at| short(at) == Some(tag));
        let entries = [entry(TILE_OFFSETS)?, entry(TILE_BYTE_COUNTS)?, entry(GDAL_METADATA)?];
        let block = long(entries[0] + 8).filter(|_| long(entries[0] + 4) == Some(1))?;
        Some(Self { head: file.get(..block.checked_sub(4)?)?.into(), entries, side })
    }

    /// The file with these values, the band's description and unit, and other metadata.
    pub fn filled(
        &self,
        values: &Array2<f32>,
        description: &str,
        unit: &str,
        metadata: &[(String, String)],
    ) -> Vec<u8> {
        let mut file = self.head.clone();
        let [offset, size, of_metadata] = self.entries;
        let text = xml(description, unit, metadata);
        set(&mut file, of_metadata, ASCII, text.len(), self.head.len());
        file.extend(text.bytes());
        let block = self.block(values);
        // In a COG a block follows its size, and its last four bytes are repeated.
        file.extend((block.len() as u32).to_le_bytes());
        let start = file.len();
        set(&mut file, offset, LONG, 1, start);
        set(&mut file, size, LONG, 1, block.len());
        file.extend(&block);
        file.extend(&block[block.len() - 4..]);
        file
    }

    /// The values as a compressed block, each as its difference from the one before in its row.
    fn block(&self, values: &Array2<f32>) -> Vec<u8> {
        let mut block = vec![[0; 4]; self.side * self.side];
        for (row, differences) in values.rows().into_iter().zip(block.chunks_mut(self.side)) {
            let mut before = 0;
            for (value, difference) in row.iter().zip(differences) {
                *difference = value.to_bits().wrapping_sub(before).to_le_bytes();
                before = value.to_bits();
            }
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(2));
        encoder.write_all(block.as_flattened()).and_then(|()| encoder.finish()).expect("memory takes any bytes")
    }
}

fn set(file: &mut [u8], entry: usize, kind: u16, count: usize, value: usize) {
    file[entry + 2..][..2].copy_from_slice(&kind.to_le_bytes());
    file[entry + 4..][..4].copy_from_slice(&(count as u32).to_le_bytes());
    file[entry + 8..][..4].copy_from_slice(&(value as u32).to_le_bytes());
}

/// The text of the field GDAL_METADATA, with its closing NUL. GDAL escapes each value twice.
fn xml(description: &str, unit: &str, metadata: &[(String, String)]) -> String {
    let item = |attributes: String, value: &str| {
        let once = value.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        format!("  <Item {attributes}>{}</Item>\n", escape(once))
    };
    let mut items = String::from_iter(metadata.iter().map(|(key, value)| item(format!(r#"name="{key}""#), value)));
    for (name, role, value) in [("DESCRIPTION", "description", description), ("UNITTYPE", "unittype", unit)] {
        if !value.is_empty() {
            items += &item(format!(r#"name="{name}" sample="0" role="{role}""#), value);
        }
    }
    format!("<GDALMetadata>\n{items}</GDALMetadata>\0")
}
