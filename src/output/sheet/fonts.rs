//! The fonts of the sheets.
//!
//! A Japanese font has some 20 MB, which svg2pdf copies for every sheet, and large tables, which usvg indexes for every
//! label. So each drawing gets a font of its own characters alone. Japanese and Latin text needs no other table to be set.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use resvg::usvg::fontdb::{Database, Family, Query, Source, Weight};
use subsetter::GlyphRemapper;
use ttf_parser::{Face, RawFace, Tag};
use unicode_normalization::UnicodeNormalization;

use crate::output::drawing::svg::JAPANESE_FONTS;

/// Fonts for Latin text, if there is no Japanese one.
const LATIN_FONTS: [&str; 5] = ["Noto Sans", "Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"];

pub struct Fonts {
    all: Database,
    /// The family that the sheets' text is set in; None if the system has no font at all.
    pub family: Option<String>,
}

impl Fonts {
    /// Loads the fonts in the folder that `YAMABIKO_FONTS` names, or else those of the package, or else the system's.
    pub fn load() -> Self {
        let mut all = Database::new();
        match std::env::var_os("YAMABIKO_FONTS").map(Into::into).or_else(|| crate::bundled_data::folder("fonts")) {
            Some(folder) => all.load_fonts_dir(folder),
            None => all.load_system_fonts(),
        }
        let exists = |name: &&str| all.query(&Query { families: &[Family::Name(name)], ..Query::default() }).is_some();
        let known = JAPANESE_FONTS.into_iter().chain(LATIN_FONTS).find(exists).map(String::from);
        let family = known.or_else(|| all.faces().find_map(|face| Some(face.families.first()?.0.clone())));
        if let Some(family) = &family {
            all.set_sans_serif_family(family);
        }
        Self { all, family }
    }

    pub fn has_japanese(&self) -> bool {
        self.family.as_deref().is_some_and(|family| JAPANESE_FONTS.contains(&family))
    }

    /// The fonts for one drawing, with the family in memory. A font that is left on the disk is mapped again for every
    /// glyph.
    pub fn of_drawing(&self, svg: &str) -> Database {
        let mut fonts = self.all.clone();
        let families = Vec::from_iter(self.family.as_deref().map(Family::Name));
        let query = |weight| self.all.query(&Query { families: &families, weight, ..Query::default() });
        let characters = characters_in(svg);
        for id in BTreeSet::from_iter([Weight::NORMAL, Weight::BOLD].into_iter().filter_map(query)) {
            let held = |font: &[u8], index: u32| {
                let part = if self.has_japanese() { subset(font, index, &characters) } else { None };
                part.map_or_else(|| (font.to_vec(), index), |part| (part, 0))
            };
            let Some(((bytes, index), face)) = self.all.with_face_data(id, held).zip(self.all.face(id)) else {
                continue;
            };
            let mut face = face.clone();
            face.source = Source::Binary(Arc::new(bytes));
            face.index = index;
            fonts.remove_face(id);
            fonts.push_face_info(face);
        }
        fonts
    }
}

/// All of ASCII, and the other characters of a text. A kana and a separate voicing mark are set as one character.
fn characters_in(text: &str) -> BTreeSet<char> {
    let mut characters = BTreeSet::from_iter(' '..='~');
    for (place, character) in text.char_indices().filter(|(_, character)| !character.is_ascii()) {
        characters.insert(character);
        characters.extend(text[..place].chars().next_back().into_iter().chain([character]).nfc());
    }
    characters
}

/// An OpenType font with only some characters of one face. The subsetter leaves out the character map and the metrics,
/// which a PDF does not need, so those are added.
fn subset(font: &[u8], index: u32, characters: &BTreeSet<char>) -> Option<Vec<u8>> {
    let face = Face::parse(font, index).ok()?;
    let mut glyphs = GlyphRemapper::new();
    let glyph_of = |&character: &char| Some((character, glyphs.remap(face.glyph_index(character)?.0)));
    let map = character_map(&Vec::from_iter(characters.iter().filter_map(glyph_of)));
    let part = subsetter::subset(font, index, &glyphs).ok()?;
    let raw = RawFace::parse(&part, 0).ok()?;
    let tables = raw.table_records.into_iter().map(|record| Some((record.tag, raw.table(record.tag)?)));
    let mut tables: BTreeMap<Tag, &[u8]> = tables.collect::<Option<_>>()?;
    tables.insert(Tag::from_bytes(b"cmap"), &map);
    tables.insert(Tag::from_bytes(b"OS/2"), face.raw_face().table(Tag::from_bytes(b"OS/2"))?);
    Some(assembled(*part.first_chunk()?, &tables))
}

/// OpenType's table `cmap`, with one subtable of format 12 for Unicode. The characters must rise.
fn character_map(glyphs: &[(char, u16)]) -> Vec<u8> {
    let count = glyphs.len() as u32;
    let [one_subtable, windows_unicode, its_offset, format] = [1, 3 << 16 | 10, 12, 12 << 16];
    let head = [one_subtable, windows_unicode, its_offset, format, 16 + 12 * count, 0, count];
    let groups = glyphs.iter().flat_map(|&(character, glyph)| [character.into(), character.into(), glyph.into()]);
    head.into_iter().chain(groups).flat_map(u32::to_be_bytes).collect()
}

/// A font of some tables. It is only read in memory, so it needs neither checksums nor hints for searching.
fn assembled(version: [u8; 4], tables: &BTreeMap<Tag, &[u8]>) -> Vec<u8> {
    let mut font = [version, ((tables.len() as u32) << 16).to_be_bytes(), [0; 4]].concat();
    let mut offset = 12 + 16 * tables.len();
    for (tag, table) in tables {
        font.extend([tag.0, 0, offset as u32, table.len() as u32].into_iter().flat_map(u32::to_be_bytes));
        offset += table.len();
    }
    for table in tables.values() {
        font.extend(*table);
    }
    font
}
