//! SVG to PDF and PNG, with the system's fonts.

use std::sync::Arc;

use geo::Rect;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Family, Query, Source, Weight};
use resvg::usvg::{Options, Tree};

use super::layers::{Layers, MAP, SURROUND};
use crate::error::{Error, Result};
use crate::language::{Sayable, say};
use crate::output::drawing::picture::{data_uri, png};
use crate::output::drawing::svg::JAPANESE_FONTS;

const DOTS_PER_INCH: f64 = 200.0;
/// Fonts for Latin text, if there is no Japanese one.
const LATIN_FONTS: [&str; 5] = ["Noto Sans", "Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"];

/// The picture under a map, converted once for all the sheets that have it.
pub struct Backdrop {
    /// A sheet with nothing else on it, as a PDF and painted.
    pdf: Vec<u8>,
    painted: Pixmap,
}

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
        Ok([in_order(&to_pdf(&tree)?, None)?, to_png(painted(&tree, DOTS_PER_INCH)?, DOTS_PER_INCH)])
    }

    /// The backdrop of the sheets that have the paper and the frame of a `blank` one. `picture` is a data URI.
    pub fn backdrop(&self, blank: &Layers, picture: &str) -> Result<Backdrop> {
        let tree = self.parse(&blank.to_svg(Some(picture)))?;
        Ok(Backdrop { pdf: to_pdf(&tree)?, painted: painted(&tree, DOTS_PER_INCH)? })
    }

    /// The PDF and the PNG of a sheet. One pixel keeps the backdrop's place while the rest is converted.
    pub fn sheet(&self, layers: &Layers, backdrop: Option<&Backdrop>) -> Result<[Vec<u8>; 2]> {
        let pixel = backdrop.map(|_| data_uri(&ndarray::array![[u8::MAX]]));
        let tree = self.parse(&layers.to_svg(pixel.as_deref()))?;
        let pdf = in_order(&to_pdf(&tree)?, backdrop.map(|backdrop| &backdrop.pdf[..]))?;
        let mut pixmap = match backdrop {
            Some(backdrop) => backdrop.painted.clone(),
            None => white_paper(&tree, DOTS_PER_INCH)?,
        };
        // A clipping path would cost more than all that the map holds.
        paint_group(&tree, MAP, &mut pixmap);
        whiten_outside(layers.frame, &mut pixmap);
        paint_group(&tree, SURROUND, &mut pixmap);
        Ok([pdf, to_png(pixmap, DOTS_PER_INCH)])
    }

    /// The PNG of a drawing, with two pixels for each of the drawing's units.
    pub fn picture(&self, svg: &str) -> Result<Vec<u8>> {
        Ok(to_png(painted(&self.parse(svg)?, 144.0)?, 144.0))
    }

    fn parse(&self, svg: &str) -> Result<Tree> {
        Tree::from_str(svg, &Options { fontdb: self.fonts.clone(), dpi: 72.0, ..Options::default() }).map_err(failure)
    }
}

fn failure(cause: impl Sayable) -> Error {
    Error::failure(say!("sheet-undrawn", cause))
}

fn to_pdf(tree: &Tree) -> Result<Vec<u8>> {
    // The streams are compressed afterwards, more quickly than svg2pdf does it.
    let options = svg2pdf::ConversionOptions { compress: false, ..Default::default() };
    svg2pdf::to_pdf(tree, options, svg2pdf::PageOptions::default()).map_err(failure)
}

fn in_order(pdf: &[u8], picture_from: Option<&[u8]>) -> Result<Vec<u8>> {
    super::pdf::in_order(pdf, picture_from).ok_or_else(|| failure("svg2pdf: unexpected layout"))
}

/// From a tree's points to pixels.
fn zoom(dots_per_inch: f64) -> Transform {
    Transform::from_scale(dots_per_inch as f32 / 72.0, dots_per_inch as f32 / 72.0)
}

fn white_paper(tree: &Tree, dots_per_inch: f64) -> Result<Pixmap> {
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|points| (points * zoom(dots_per_inch).sx).round() as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or_else(|| failure(say!("no-paper")))?;
    pixmap.data_mut().fill(u8::MAX);
    Ok(pixmap)
}

fn painted(tree: &Tree, dots_per_inch: f64) -> Result<Pixmap> {
    let mut pixmap = white_paper(tree, dots_per_inch)?;
    resvg::render(tree, zoom(dots_per_inch), &mut pixmap.as_mut());
    Ok(pixmap)
}

/// Paints one group of a sheet in its place. An empty group is not in the tree.
fn paint_group(tree: &Tree, id: &str, pixmap: &mut Pixmap) {
    let Some(group) = tree.node_by_id(id) else { return };
    let Some(bounds) = group.abs_layer_bounding_box() else { return };
    // resvg moves a node's corner to the origin, and leaves out the transforms of its parents.
    let transform = zoom(DOTS_PER_INCH).pre_concat(group.abs_transform()).pre_translate(bounds.x(), bounds.y());
    resvg::render_node(group, transform, &mut pixmap.as_mut());
}

/// Paints a sheet white outside its `frame`, which is in mm.
fn whiten_outside(frame: Rect, pixmap: &mut Pixmap) {
    let pixel = |millimetres: f64| (millimetres / 25.4 * DOTS_PER_INCH).round() as usize;
    let rows = pixel(frame.min().y)..pixel(frame.max().y);
    let width = pixmap.width() as usize;
    for (row, pixels) in pixmap.data_mut().as_chunks_mut::<4>().0.chunks_mut(width).enumerate() {
        let [left, right] = if rows.contains(&row) { [frame.min().x, frame.max().x].map(pixel) } else { [0; 2] };
        pixels[..left].as_flattened_mut().fill(u8::MAX);
        pixels[right..].as_flattened_mut().fill(u8::MAX);
    }
}

fn to_png(pixmap: Pixmap, dots_per_inch: f64) -> Vec<u8> {
    let shape = (pixmap.height() as usize, pixmap.width() as usize);
    // Every pixel is opaque, so its fourth byte is dropped.
    let mut bytes = pixmap.take();
    let pixels = shape.0 * shape.1;
    for pixel in 0..pixels {
        bytes.copy_within(4 * pixel..4 * pixel + 3, 3 * pixel);
    }
    png(&bytes[..3 * pixels], shape, Some(dots_per_inch))
}

/// Copies a family's fonts into memory. A font that is left on the disk is mapped again for every glyph.
fn hold_in_memory(fonts: &mut Database, family: &str) {
    for weight in [Weight::NORMAL, Weight::BOLD] {
        let found = fonts.query(&Query { families: &[Family::Name(family)], weight, ..Query::default() });
        let Some(mut face) = found.and_then(|id| fonts.face(id)).cloned() else { continue };
        let Some(mut bytes) = fonts.with_face_data(face.id, |bytes, _| bytes.to_vec()) else { continue };
        if JAPANESE_FONTS.contains(&family) {
            hide_substitutions(&mut bytes, face.index);
        }
        fonts.remove_face(face.id);
        face.source = Source::Binary(Arc::new(bytes));
        fonts.push_face_info(face);
    }
}

/// Renames a face's table of glyph substitutions (GSUB), so that it is not read. Horizontal Japanese and Latin text needs
/// none, and usvg would index the large table anew for every label. The layout is that of OpenType's table directory.
fn hide_substitutions(font: &mut [u8], face: u32) -> Option<()> {
    let start = match font.starts_with(b"ttcf") {
        true => u32::from_be_bytes(*font.get(12 + 4 * face as usize..)?.first_chunk()?) as usize,
        false => 0,
    };
    let tables = u16::from_be_bytes(*font.get(start + 4..)?.first_chunk()?);
    let records = font.get_mut(start + 12..)?.as_chunks_mut::<16>().0;
    let record = records.iter_mut().take(tables.into()).find(|record| record.starts_with(b"GSUB"))?;
    record[3] = b'b';
    Some(())
}
