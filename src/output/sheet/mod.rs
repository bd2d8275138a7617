//! Map sheets. One is drawn as SVG in millimetres, and [`render`] turns that into PDF and PNG.
//!
//! [`frame`] places the map on the paper, [`bands`] and [`marks`] fill it, [`labels`] keeps their text apart, and
//! [`panel`] is the column beside it.

mod bands;
pub mod frame;
mod labels;
pub mod marks;
mod panel;
pub mod render;

use ndarray::Array2;

use crate::error::Result;
use crate::model::inputs::Inputs;
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::output::drawing::palette::Scale;
use crate::output::drawing::picture::{data_uri, hillshade};
use crate::output::drawing::svg::Svg;
use crate::site::grid::Grid;
use crate::study::levels::meter::Reading;
use frame::Frame;
use labels::Labels;

/// What one sheet shows.
pub struct Sheet<'a> {
    pub inputs: &'a Inputs,
    /// One, or all for the envelope.
    pub stages: Vec<&'a Stage>,
    pub stage_title: String,
    pub metric: Metric,
    pub scale: &'a Scale,
    pub limit_db: Option<f64>,
    pub readings: Vec<&'a Reading>,
}

/// The user's base map or else the shaded terrain of a stage, as a data URI; None if there is neither.
///
/// `grid` gives the picture's cells for a fineness: a base map has small print, and gets twice as many.
pub fn backdrop(inputs: &Inputs, stage: &Stage, grid: impl Fn(f64) -> Grid) -> Result<Option<String>> {
    if let Some(base_map) = &inputs.presentation.base_map {
        return Ok(Some(data_uri(&base_map.resample(grid(2.0))?)));
    }
    let terrain = &inputs.study.landscape.terrain(stage);
    Ok(inputs.study.landscape.natural.dem().map(|_| data_uri(&hillshade(terrain, grid(1.0)))))
}

impl Sheet<'_> {
    pub fn draw(&self, frame: &Frame, backdrop: Option<&str>, levels: Array2<f32>) -> String {
        let (mut svg, mut labels) = (Svg::default(), Labels::new(frame.paper));
        frame.open(&mut svg, backdrop);
        let contours = bands::Contours::trace(self, frame, levels);
        contours.draw(&mut svg);
        let mut drawn = marks::structures(&mut svg, frame, &self.stages);
        let sources = marks::sources_of(frame, &self.stages, Some(self.metric));
        drawn.extend(marks::sources(&mut svg, frame, &self.stages, &sources));
        marks::reserve_sources(frame, &sources, &mut labels);
        drawn.extend(marks::receivers(&mut svg, frame, &self.readings, &mut labels));
        marks::name_sources(frame, &sources, &mut labels);
        contours.label(&mut labels);
        svg.append(&labels.text);
        frame.close(&mut svg);
        panel::draw(&mut svg, self, frame, &drawn, contours.has_limit());
        svg.finish(self.inputs.presentation.paper, "mm")
    }
}
