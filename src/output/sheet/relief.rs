//! The contours of the ground.

use geo::{Coord, LineString, Simplify};
use ndarray::Array2;

use super::frame::Frame;
use super::labels::Labels;
use super::marks::{GROUND, Mark};
use crate::language::figure;
use crate::model::inputs::Inputs;
use crate::model::stage::Stage;
use crate::output::contour;
use crate::output::drawing::picture::resample;
use crate::output::drawing::svg::Svg;
use crate::site::segment::length;

/// The ground is traced on cells this wide on the paper, mm.
const CELL: f64 = 0.5;
/// Every fifth contour is an index contour: it is heavier, and labelled with its elevation.
const INDEX: i64 = 5;
/// The least distance between two labels of one contour, mm.
const LABEL_SPACING: f64 = 90.0;
/// The most contours on a sheet. If there would be more, only every fifth is drawn.
const MOST: f64 = 300.0;

/// The contours of the ground on the sheets of one terrain.
pub struct Relief {
    interval: f64,
    /// Each contour's elevation as a number of intervals, and its lines on the paper.
    lines: Vec<(i64, Vec<LineString>)>,
}

impl Relief {
    /// Traces the ground's contours; None unless the scenario asks for them and has terrain.
    pub fn trace(inputs: &Inputs, stage: &Stage, frame: &Frame) -> Option<Self> {
        let mut interval = inputs.presentation.elevation_interval?;
        let dem = inputs.study.landscape.terrain(stage).raster()?;
        let grid = frame.cells(CELL);
        let ground: Array2<f32> = resample(&dem.elevations, dem.grid, grid);
        let (low, high) = contour::range(&ground)?;
        while (high - low) / interval > MOST {
            interval *= INDEX as f64;
        }
        let placed =
            |line: &LineString| LineString::from_iter(line.coords().map(|&at| frame.on_paper(at))).simplify(0.03);
        // Each contour is traced a little above its elevation, or a level yard at just that height would be covered in
        // scribbles.
        let traced = |count: i64| {
            (count, contour::line(&ground, grid, count as f64 * interval + 0.005).iter().map(placed).collect())
        };
        Some(Self {
            interval,
            lines: ((low / interval).ceil() as i64..=(high / interval) as i64).map(traced).collect(),
        })
    }

    pub fn draw(&self, svg: &mut Svg) -> Mark {
        for (count, lines) in &self.lines {
            let width = if count % INDEX == 0 { 0.16 } else { 0.07 };
            svg.path(
                lines.iter().map(|line| line.coords().copied()),
                &format!(r#"fill="none" stroke="{GROUND}" stroke-width="{width}""#),
            );
        }
        Mark::Relief
    }

    pub fn label(&self, labels: &mut Labels) {
        for (count, lines) in self.lines.iter().filter(|(count, _)| count % INDEX == 0) {
            let text = format!("{} m", figure(*count as f64 * self.interval, 1));
            let mut taken = Vec::<Coord>::new();
            for segment in lines.iter().flat_map(LineString::lines).filter(|segment| length(segment.delta()) > 1.2) {
                let at = (segment.start + segment.end) / 2.0;
                let direction = segment.delta() / length(segment.delta());
                if taken.iter().all(|&other| length(other - at) > LABEL_SPACING)
                    && labels.along(at, direction, &text, 1.8, Some(GROUND))
                {
                    taken.push(at);
                }
            }
        }
    }
}
