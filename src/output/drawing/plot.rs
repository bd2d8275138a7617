//! A pair of axes with a grid, for sections and charts.

use geo::Coord;

use super::svg::{Svg, round_step, ticks};
use crate::language::figure;

const GRID: &str = r##"stroke="#e3e3e3" stroke-width="1""##;
const LABEL: &str = r##"fill="#555""##;

pub struct Plot {
    /// The left and top of the plotting area, and its width and height.
    pub corner: (f64, f64),
    pub size: (f64, f64),
    /// The values at the start and the end of each axis.
    pub x: (f64, f64),
    pub y: (f64, f64),
    /// Whether the y axis is logarithmic.
    pub is_logarithmic: bool,
}

impl Plot {
    pub fn at(&self, x: f64, y: f64) -> Coord {
        let height = |y: f64| if self.is_logarithmic { y.log10() } else { y };
        let across = (x - self.x.0) / (self.x.1 - self.x.0);
        let up = (height(y) - height(self.y.0)) / (height(self.y.1) - height(self.y.0));
        Coord { x: self.corner.0 + across * self.size.0, y: self.corner.1 + (1.0 - up) * self.size.1 }
    }

    /// Draws the grid with its numbers, and the axes' titles.
    pub fn axes(&self, svg: &mut Svg, x_title: &str, y_title: &str) {
        let left = self.corner.0;
        let top = self.corner.1;
        let right = self.corner.0 + self.size.0;
        let bottom = self.corner.1 + self.size.1;
        for x in ticks(self.x.0, self.x.1, round_step((self.x.1 - self.x.0) * 60.0 / self.size.0)) {
            let at = self.at(x, self.y.0).x;
            svg.line((at, top), (at, bottom), GRID);
            svg.text((at, bottom + 16.0), 12.0, &figure(x, 2), &format!(r#"{LABEL} text-anchor="middle""#));
        }
        let heights: Vec<f64> = if self.is_logarithmic {
            let steps: &[f64] = if self.y.1 / self.y.0 > 1000.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let all = (-3..=4).flat_map(|decade| steps.iter().map(move |step| step * 10f64.powi(decade)));
            all.filter(|y| (self.y.0 * 0.999..=self.y.1 * 1.001).contains(y)).collect()
        } else {
            ticks(self.y.0, self.y.1, round_step((self.y.1 - self.y.0) * 28.0 / self.size.1)).collect()
        };
        for y in heights {
            let at = self.at(self.x.0, y).y;
            svg.line((left, at), (right, at), GRID);
            svg.text((left - 6.0, at + 4.0), 12.0, &figure(y, 3), &format!(r#"{LABEL} text-anchor="end""#));
        }
        svg.rectangle(self.corner, self.size, r##"fill="none" stroke="#999""##);
        svg.text((left.midpoint(right), bottom + 34.0), 12.0, x_title, &format!(r#"{LABEL} text-anchor="middle""#));
        let (x, y) = (left - 44.0, top.midpoint(bottom));
        svg.text((x, y), 12.0, y_title, &format!(r#"{LABEL} text-anchor="middle" transform="rotate(-90 {x} {y})""#));
    }
}
