//! A drawn sheet, in the layers that let its PNG be painted quickly.

use geo::Rect;

use crate::output::drawing::svg::Svg;

/// The ids of the groups that hold [`Layers::map`] and [`Layers::surround`].
pub const MAP: &str = "map";
pub const SURROUND: &str = "surround";

/// A sheet without its backdrop.
#[derive(Debug)]
pub struct Layers {
    /// The paper's width and height, and the frame on it, mm.
    pub paper: (f64, f64),
    pub frame: Rect,
    /// What lies over the backdrop, and is cut off at the frame.
    pub map: Svg,
    /// The border, the coordinates and the panel.
    pub surround: Svg,
}

impl Layers {
    pub fn blank(paper: (f64, f64), frame: Rect) -> Self {
        Self { paper, frame, map: Svg::default(), surround: Svg::default() }
    }

    /// The whole sheet. `backdrop` is the URI of a picture that fills the frame.
    pub fn to_svg(&self, backdrop: Option<&str>) -> String {
        let corner = self.frame.min();
        let (width, height) = (self.frame.width(), self.frame.height());
        let place = format!(r#"x="{:.3}" y="{:.3}" width="{width:.3}" height="{height:.3}""#, corner.x, corner.y);
        let mut svg = Svg::default();
        svg.raw(format_args!(r#"<clipPath id="frame"><rect {place}/></clipPath><g clip-path="url(#frame)">"#));
        if let Some(picture) = backdrop {
            svg.raw(format_args!(
                r#"<image {place} preserveAspectRatio="none" style="image-rendering:smooth" href="{picture}"/>"#
            ));
        }
        svg.raw(format_args!(r#"<g id="{MAP}">"#));
        svg.append(&self.map);
        svg.raw(format_args!(r#"</g></g><g id="{SURROUND}">"#));
        svg.append(&self.surround);
        svg.raw("</g>");
        svg.finish(self.paper, "mm")
    }
}
