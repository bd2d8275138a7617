//! The scenario's settings for contours and map sheets.

use std::collections::BTreeMap;

use geo::Rect;
use ndarray::Array2;

use super::metric::Metric;
use crate::choice::choices;
use crate::digest::Digest;
use crate::error::Result;
use crate::language::Phrase;
use crate::site::grid::Grid;

/// The most classes of a colour scale.
pub const MOST_COLOURS: usize = 12;

/// A georeferenced picture for the sheets to be drawn on.
pub trait BaseMap: Send + Sync {
    /// A fingerprint of its pixels and its place.
    fn digest(&self) -> Digest;
    /// Its red, green and blue at each cell of `grid`; white where it has none.
    fn resample(&self, grid: Grid) -> Result<Array2<[u8; 3]>>;
}

pub struct Presentation {
    pub levels: ContourLevels,
    /// Formats of contours beside the GeoPackage.
    pub formats: Vec<ContourFormat>,
    /// The paper's width and height, mm.
    pub paper: (f64, f64),
    /// The area that the sheets show.
    pub extent: Rect,
    pub scale: Option<f64>,
    pub base_map: Option<Box<dyn BaseMap>>,
    pub credits: Vec<Phrase>,
    /// The step between contours of the ground, m.
    pub elevation_interval: Option<f64>,
    /// The levels at which the colours change, for the metrics that the scenario gives them for.
    pub colours: BTreeMap<Metric, Vec<f64>>,
    /// The stages to draw; None leaves the choice to us.
    pub stages: Option<Vec<String>>,
}

#[derive(Clone, Debug)]
pub enum ContourLevels {
    Every(f64),
    /// The levels of the contours, in rising order.
    At(Vec<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ContourFormat {
    Dxf,
    Shapefile,
    GeoJson,
}

choices!(ContourFormat { Dxf = "dxf", Shapefile = "shapefile", GeoJson = "geojson" });

impl Presentation {
    pub fn digest(&self) -> Digest {
        let base_map = self.base_map.as_ref().map(|base_map| base_map.digest());
        Digest::of(&(
            &self.levels,
            &self.formats,
            self.paper,
            self.extent,
            self.scale,
            base_map,
            &self.credits,
            self.elevation_interval,
            &self.colours,
            &self.stages,
        ))
    }
}
