//! Where the map lies on the paper, and at which scale.

use geo::{Coord, Rect};

use crate::language::figure;
use crate::model::presentation::Presentation;
use crate::output::drawing::svg::{INK, Svg, round_step, ticks};
use crate::site::grid::Grid;

/// The paper's margin, the room for the coordinates, and the panel's width with its gap, mm.
pub const MARGIN: f64 = 10.0;
const GUTTER: f64 = 4.0;
pub const PANEL: f64 = 64.0;
const GAP: f64 = 5.0;

const ROUND_SCALES: [f64; 10] = [1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.5];

/// The most by which a round scale's denominator may exceed the least that fits, as a ratio.
const MOST_WASTE: f64 = 1.07;

/// How much larger than on A4 the panel is drawn.
pub fn zoom(paper: (f64, f64)) -> f64 {
    (paper.1 / 210.0).sqrt()
}

pub struct Frame {
    /// The map's rectangle on the paper, in mm from the paper's top left.
    pub paper: Rect,
    /// The map's rectangle on the ground.
    pub ground: Rect,
    /// The scale's denominator.
    pub scale: f64,
}

impl Frame {
    /// What the margins and the panel leave of a paper.
    pub fn room(paper: (f64, f64)) -> Rect {
        Rect::new(
            (MARGIN + GUTTER, MARGIN),
            (paper.0 - MARGIN - (PANEL + GAP) * zoom(paper), paper.1 - MARGIN - GUTTER),
        )
    }

    pub fn on_sheet(Presentation { paper, extent, scale, .. }: &Presentation) -> Self {
        Self::round(*extent, Self::room(*paper), *scale)
    }

    /// A frame that fills `room` and is centred on `extent`. The scale is `scale` if given, or else the largest at
    /// which the extent fits: a round one if that wastes little, and else one of two significant figures.
    pub fn round(extent: Rect, room: Rect, scale: Option<f64>) -> Self {
        let least = Self::centred(extent, room).scale;
        let mut round = (2..9).flat_map(|decade| ROUND_SCALES.map(|scale| scale * 10f64.powi(decade)));
        let step = 10f64.powf(least.log10().floor() - 1.0).max(1.0);
        let scale = scale
            .or_else(|| round.find(|scale| (least..=MOST_WASTE * least).contains(scale)))
            .unwrap_or((least / step).ceil() * step);
        let half = Coord { x: room.width(), y: room.height() } * (scale / 2000.0);
        Self { paper: room, ground: Rect::new(extent.center() - half, extent.center() + half), scale }
    }

    /// A frame that shows `ground` as large as it fits, in the middle of `room`.
    pub fn centred(ground: Rect, room: Rect) -> Self {
        let scale = 1000.0 * (ground.width() / room.width()).max(ground.height() / room.height());
        let half = Coord { x: ground.width(), y: ground.height() } * (500.0 / scale);
        Self { paper: Rect::new(room.center() - half, room.center() + half), ground, scale }
    }

    /// A frame that shows `ground` on a paper of the same shape, whose longer side is `side`.
    pub fn filling(ground: Rect, side: f64) -> Self {
        let per_metre = side / ground.width().max(ground.height());
        Self {
            paper: Rect::new((0.0, 0.0), (ground.width() * per_metre, ground.height() * per_metre)),
            ground,
            scale: 1000.0 / per_metre,
        }
    }

    pub fn on_paper(&self, at: Coord) -> Coord {
        let from_the_corner = Coord { x: at.x - self.ground.min().x, y: self.ground.max().y - at.y };
        self.paper.min() + from_the_corner * (1000.0 / self.scale)
    }

    /// Cells about `millimetres` wide on the paper that cover the frame exactly.
    pub fn cells(&self, millimetres: f64) -> Grid {
        let [columns, rows] =
            [self.paper.width(), self.paper.height()].map(|length| (length / millimetres).ceil().max(2.0));
        let cell = Coord { x: self.ground.width() / columns, y: self.ground.height() / rows };
        Grid {
            west: self.ground.min().x,
            north: self.ground.max().y,
            cell,
            rows: rows as usize,
            columns: columns as usize,
        }
    }

    /// Draws the map's border with the coordinates.
    pub fn draw_border(&self, svg: &mut Svg) {
        let stroke = format!(r#"fill="none" stroke="{INK}" stroke-width="0.25""#);
        let least = self.paper.min();
        let most = self.paper.max();
        svg.rectangle(least.x_y(), (self.paper.width(), self.paper.height()), &stroke);
        let step = round_step(25.0 * self.scale / 1000.0);
        let number = |metres: f64| figure(metres, 1).replace('-', "−");
        for easting in ticks(self.ground.min().x, self.ground.max().x, step) {
            let x = self.on_paper(Coord { x: easting, y: 0.0 }).x;
            for (y, out) in [(least.y, -1.0), (most.y, 1.0)] {
                svg.line((x, y), (x, y + out), &stroke);
            }
            svg.text((x, most.y + 3.4), 2.2, &format!("E {}", number(easting)), r#"text-anchor="middle""#);
        }
        for northing in ticks(self.ground.min().y, self.ground.max().y, step) {
            let (x, y) = (least.x - 1.7, self.on_paper(Coord { x: 0.0, y: northing }).y);
            for (x, out) in [(least.x, -1.0), (most.x, 1.0)] {
                svg.line((x, y), (x + out, y), &stroke);
            }
            // A northing in the bottom corner would overlap the easting.
            if y < most.y - 7.0 {
                let turned = format!(r#"text-anchor="middle" transform="rotate(-90 {x:.2} {y:.2})""#);
                svg.text((x, y), 2.2, &format!("N {}", number(northing)), &turned);
            }
        }
    }
}
