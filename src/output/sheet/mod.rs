//! Map sheets. A [`Sheet`] is drawn as SVG in millimetres, in [`layers`]; [`render`] turns that into PDF and PNG
//! with the [`fonts`], and [`pdf`] makes the PDF the same on every run.
//!
//! [`frame`] places the map on the paper, [`bands`], [`relief`] and [`marks`] fill it, [`labels`] keeps their text
//! apart, and [`panel`] is the column beside it, with an envelope's [`margins`]. [`upright`]
//! draws a section in place of the map.

mod bands;
mod fonts;
pub mod frame;
mod labels;
pub mod layers;
mod margins;
pub mod marks;
mod panel;
mod pdf;
pub mod relief;
pub mod render;
pub mod upright;

use std::collections::BTreeSet;

use ndarray::Array2;

use crate::error::Result;
use crate::language::{Phrase, say};
use crate::model::inputs::Inputs;
use crate::model::items::Item;
use crate::model::metric::Metric;
use crate::model::receivers::{MapLimit, Section};
use crate::model::stage::Stage;
use crate::output::drawing::palette::Scale;
use crate::output::drawing::picture::{data_uri, hillshade};
use crate::output::drawing::svg::Svg;
use crate::site::grid::Grid;
use crate::study::levels::reading::Reading;
use frame::Frame;
use labels::Labels;
use layers::Layers;
use marks::Pin;
use relief::Relief;

/// What one sheet shows.
pub struct Sheet<'a> {
    pub inputs: &'a Inputs,
    /// The stage that is shown, or those of an envelope.
    pub stages: Vec<&'a Stage>,
    pub stage_title: Phrase,
    pub metric: Metric,
    pub subject: Subject<'a>,
    pub scale: Scale,
    pub limit: Option<MapLimit>,
    pub pins: Vec<Pin>,
    /// On an envelope, each receiver's reading with the least margin; else empty.
    pub least_margins: Vec<Reading>,
}

#[derive(Clone, Copy, Debug)]
pub enum Subject<'a> {
    Levels,
    /// The levels without the measures.
    Without,
    /// The reduction that the measures bring.
    Reduction,
    Section(&'a Item<Section>),
}

impl Subject<'_> {
    /// The words that the subject adds to the metric's title. In a study that has measures, `Levels` are those with
    /// them.
    pub fn title(self, has_measures: bool) -> Option<Phrase> {
        match self {
            Subject::Levels => has_measures.then(|| say!("with-measures")),
            Subject::Without => Some(say!("without-measures")),
            Subject::Reduction => Some(say!("by-the-measures")),
            Subject::Section(section) => Some(say!("section-named", id = section.id)),
        }
    }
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
    /// Draws the sheet. `levels` are on the study's grid.
    pub fn draw(&self, frame: &Frame, relief: Option<&Relief>, levels: Array2<f32>) -> Layers {
        let mut svg = Svg::default();
        let mut labels = Labels::new(frame.paper);
        let contours = bands::Contours::trace(self, frame, levels, self.inputs.study.grid);
        contours.draw(&mut svg);
        let mut drawn = BTreeSet::new();
        if let Some(relief) = relief {
            drawn.insert(relief.draw(&mut svg));
        }
        drawn.extend(marks::edge_of_the_grid(&mut svg, frame, self.inputs.study.grid));
        drawn.extend(marks::structures(&mut svg, frame, &self.stages));
        let sources = marks::sources_of(frame, &self.stages, Some(self.metric));
        drawn.extend(marks::sources(&mut svg, frame, &self.stages, &sources));
        marks::reserve_sources(frame, &sources, &mut labels);
        drawn.extend(marks::receivers(&mut svg, frame, &self.pins, &mut labels));
        marks::portals(&mut svg, frame, &self.stages, &sources);
        marks::name_sources(frame, &self.stages, &sources, &mut labels);
        contours.label(&mut labels);
        if let Some(relief) = relief {
            relief.label(&mut labels);
        }
        svg.append(&labels.text);
        let mut surround = Svg::default();
        frame.draw_border(&mut surround);
        panel::draw(&mut surround, self, frame, &drawn, contours.has_limit());
        Layers { paper: self.inputs.presentation.paper, frame: frame.paper, map: svg, surround }
    }
}
