//! SVG to PDF and PNG, with the system's fonts.

use std::sync::Arc;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Family, Query, Source, Weight};
use resvg::usvg::{Options, Tree};

use crate::error::{Error, Result};
use crate::language::{Sayable, say};
use crate::output::drawing::picture::png;
use crate::output::drawing::svg::JAPANESE_FONTS;

const DOTS_PER_INCH: f64 = 200.0;
/// Fonts for Latin text, if there is no Japanese one.
const LATIN_FONTS: [&str; 5] = ["Noto Sans", "Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"];

pub struct Renderer {
    fonts: Arc<Database>,
    /// The family that the sheets' text is set in; None if the system has no font at all.
    pub family: Option<String>,
}

impl Renderer {
    /// Loads the fonts in the folder that `YAMABIKO_FONTS` names, or else those of the package, or else the system's.
    pub fn new() -> Self {
        let mut fonts = Database::new();
        match std::env::var_os("YAMABIKO_FONTS").map(Into::into).or_else(|| crate::bundled_data::folder("fonts")) {
            Some(folder) => fonts.load_fonts_dir(folder),
            None => fonts.load_system_fonts(),
        }
        let exists =
            |name: &&str| fonts.query(&Query { families: &[Family::Name(name)], ..Query::default() }).is_some();
        let known = JAPANESE_FONTS.into_iter().chain(LATIN_FONTS).find(exists).map(String::from);
        let family = known.or_else(|| fonts.faces().find_map(|face| Some(face.families.first()?.0.clone())));
        if let Some(family) = &family {
            fonts.set_sans_serif_family(family);
            hold_in_memory(&mut fonts, family);
        }
        Self { fonts: Arc::new(fonts), family }
    }

    pub fn has_japanese(&self) -> bool {
        self.family.as_deref().is_some_and(|family| JAPANESE_FONTS.contains(&family))
    }

    /// The PDF and the PNG of a drawing.
    pub fn render(&self, svg: &str) -> Result<[Vec<u8>; 2]> {
        let tree = self.parse(svg)?;
        let pdf = svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions::default(), svg2pdf::PageOptions::default());
        Ok([
            super::pdf::in_order(&pdf.map_err(failure)?).ok_or_else(|| failure("svg2pdf: unexpected layout"))?,
            painted(&tree, DOTS_PER_INCH)?,
        ])
    }

    /// The PNG of a drawing, with two pixels for each of the drawing's units.
    pub fn picture(&self, svg: &str) -> Result<Vec<u8>> {
        painted(&self.parse(svg)?, 144.0)
    }

    fn parse(&self, svg: &str) -> Result<Tree> {
        Tree::from_str(svg, &Options { fontdb: self.fonts.clone(), dpi: 72.0, ..Options::default() }).map_err(failure)
    }
}

fn failure(cause: impl Sayable) -> Error {
    Error::failure(say!("sheet-undrawn", cause))
}

fn painted(tree: &Tree, dots_per_inch: f64) -> Result<Vec<u8>> {
    let zoom = dots_per_inch as f32 / 72.0;
    let width = (tree.size().width() * zoom).round() as u32;
    let height = (tree.size().height() * zoom).round() as u32;
    let mut pixmap = Pixmap::new(width, height).ok_or_else(|| failure(say!("no-paper")))?;
    pixmap.fill(resvg::tiny_skia::Color::WHITE);
    resvg::render(tree, Transform::from_scale(zoom, zoom), &mut pixmap.as_mut());
    let colours: Vec<[u8; 3]> =
        pixmap.pixels().iter().map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
    Ok(png(colours.as_flattened(), (height as usize, width as usize), Some(dots_per_inch)))
}

/// Copies a family's fonts into memory. A font that is left on the disk is mapped again for every glyph.
fn hold_in_memory(fonts: &mut Database, family: &str) {
    for weight in [Weight::NORMAL, Weight::BOLD] {
        let found = fonts.query(&Query { families: &[Family::Name(family)], weight, ..Query::default() });
        let Some(mut face) = found.and_then(|id| fonts.face(id)).cloned() else { continue };
        let Some(bytes) = fonts.with_face_data(face.id, |bytes, _| bytes.to_vec()) else { continue };
        fonts.remove_face(face.id);
        face.source = Source::Binary(Arc::new(bytes));
        fonts.push_face_info(face);
    }
}
