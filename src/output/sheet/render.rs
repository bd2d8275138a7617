//! SVG to PDF and PNG, with the system's fonts.

use std::sync::Arc;

use geo::Rect;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use super::fonts::Fonts;
use super::layers::{Layers, MAP, SURROUND};
use crate::error::{Error, Result};
use crate::language::{Sayable, say};
use crate::output::drawing::picture::{Painting, data_uri};

const DOTS_PER_INCH: f64 = 200.0;

/// The picture under a map, converted once for all the sheets that have it.
pub struct Backdrop {
    /// A sheet with nothing else on it, as a PDF and painted.
    pdf: Vec<u8>,
    painted: Pixmap,
}

pub struct Renderer {
    pub fonts: Fonts,
}

impl Renderer {
    pub fn new() -> Self {
        Self { fonts: Fonts::load() }
    }

    /// The PDF and the PNG of a drawing.
    pub fn render(&self, svg: &str) -> Result<[Vec<u8>; 2]> {
        let tree = self.parse(svg)?;
        Ok([in_order(&to_pdf(&tree)?, None)?, opaque(painted(&tree, DOTS_PER_INCH)?).png(DOTS_PER_INCH)])
    }

    /// The backdrop of the sheets that have the paper and the frame of a `blank` one. `picture` is a data URI.
    pub fn backdrop(&self, blank: &Layers, picture: &str) -> Result<Backdrop> {
        let tree = self.parse(&blank.to_svg(Some(picture)))?;
        Ok(Backdrop { pdf: to_pdf(&tree)?, painted: painted(&tree, DOTS_PER_INCH)? })
    }

    /// The PDF and the PNG of a sheet, and the pixels of that PNG. One pixel keeps the backdrop's place while the rest is converted.
    pub fn sheet(&self, layers: &Layers, backdrop: Option<&Backdrop>) -> Result<([Vec<u8>; 2], Painting)> {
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
        let painting = opaque(pixmap);
        Ok(([pdf, painting.png(DOTS_PER_INCH)], painting))
    }

    /// The PNG of a drawing, with two pixels for each of the drawing's units.
    pub fn picture(&self, svg: &str) -> Result<Vec<u8>> {
        Ok(opaque(painted(&self.parse(svg)?, 144.0)?).png(144.0))
    }

    fn parse(&self, svg: &str) -> Result<Tree> {
        let fontdb = Arc::new(self.fonts.of_drawing(svg));
        Tree::from_str(svg, &Options { fontdb, dpi: 72.0, ..Options::default() }).map_err(failure)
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

/// The pixels without their fourth bytes, which all say that they are opaque.
fn opaque(pixmap: Pixmap) -> Painting {
    let shape = (pixmap.height() as usize, pixmap.width() as usize);
    let mut bytes = pixmap.take();
    let pixels = shape.0 * shape.1;
    // Two pixels at a time are much quicker to move. What is written past them is written over by the next two.
    for pair in 0..pixels / 2 {
        let both = u64::from_le_bytes(*bytes[8 * pair..].first_chunk().expect("it holds the pair"));
        let packed = both & 0xff_ffff | both >> 32 << 24;
        bytes[6 * pair..][..8].copy_from_slice(&packed.to_le_bytes());
    }
    bytes.copy_within(4 * pixels - 4..4 * pixels - 1, 3 * pixels - 3);
    bytes.truncate(3 * pixels);
    Painting { bytes, shape }
}
