//! GeoPackages: `contours.gpkg`, which holds every map's contours with the site, the sources and the receivers; and the
//! blank layers of a new site.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use gdal::vector::OGRwkbGeometryType::{
    wkbLineString, wkbMultiLineString, wkbMultiPolygon, wkbNone, wkbPoint, wkbPolygon,
};
use geo::Geometry;

use super::vector::{Schema, VectorFile};
use crate::choice::Choice;
use crate::digest::Digest;
use crate::error::Result;
use crate::model::items::Role;
use crate::model::metric::Metric;
use crate::model::stage::{Footprint, Stage};
use crate::output::contour::Band;
use crate::output::tables::Cell;
use crate::site::grid::Grid;
use crate::study::levels::reading::Reading;

pub const NAME: &str = "contours.gpkg";

/// The text columns of the site's layers. `stages` is empty for what stands in every stage, and else lists the stages
/// as `/a/b/`.
const SITE_TEXTS: &[&str] = &["id", "kind", "stages"];

pub const LINES: Schema =
    Schema { name: "lines", geometry: wkbMultiLineString, texts: &["stage", "metric"], numbers: &["level_db"] };
pub const BANDS: Schema =
    Schema { name: "bands", geometry: wkbMultiPolygon, texts: &["stage", "metric"], numbers: &["min_db", "max_db"] };

/// Where QGIS looks for a layer's default style.
const STYLES: Schema = Schema {
    name: "layer_styles",
    geometry: wkbNone,
    texts: &[
        "f_table_catalog",
        "f_table_schema",
        "f_table_name",
        "f_geometry_column",
        "styleName",
        "styleQML",
        "styleSLD",
        "description",
        "owner",
        "ui",
        "update_time",
    ],
    numbers: &["useAsDefault"],
};
const LAYERS: [&Schema; 14] = [
    &LINES,
    &BANDS,
    &Schema { name: "limits", ..LINES },
    &Schema {
        name: "receivers",
        geometry: wkbPoint,
        texts: &["stage", "metric", "receiver", "worst_stage", "period"],
        numbers: &[
            "height",
            "level_db",
            "limit_db",
            "margin_db",
            "shown_db",
            "shown_margin_db",
            "decimals",
            "judged_db",
            "shown_judged_db",
        ],
    },
    &site("source_points", wkbPoint),
    &site("source_lines", wkbMultiLineString),
    &site("source_areas", wkbMultiPolygon),
    &site("barriers", wkbMultiLineString),
    &site("boundaries", wkbMultiLineString),
    &site("buildings", wkbMultiPolygon),
    &site("enclosures", wkbMultiPolygon),
    &site("openings", wkbMultiLineString),
    &site("site", wkbMultiPolygon),
    &STYLES,
];

const fn site(name: &'static str, geometry: u32) -> Schema<'static> {
    Schema { name, geometry, texts: SITE_TEXTS, numbers: &[] }
}

/// The layer that holds an item; None for a section, and for a receiver, which is written with its levels.
pub fn layer_of(item: &Footprint) -> Option<&'static str> {
    Some(match (item.role, &item.geometry) {
        (Role::Receiver | Role::Section, _) => return None,
        (Role::Barrier, _) => "barriers",
        (Role::Boundary, _) => "boundaries",
        (Role::Building, _) => "buildings",
        (Role::Enclosure, _) => "enclosures",
        (Role::Opening, _) => "openings",
        (Role::Pad | Role::Ground, _) => "site",
        (_, Geometry::Point(_)) => "source_points",
        (_, Geometry::MultiLineString(_)) => "source_lines",
        _ => "source_areas",
    })
}

pub struct GeoPackage(VectorFile);

impl GeoPackage {
    pub fn create(draft: &Path, destination: PathBuf, wkt: &str) -> Result<Self> {
        VectorFile::create("GPKG", draft, destination, wkt, &LAYERS, &["SPATIAL_INDEX=NO"]).map(Self)
    }

    fn add(&self, layer: &str, geometry: Option<&Geometry>, cells: &[Cell]) -> Result<()> {
        self.0.add(LAYERS.iter().position(|schema| schema.name == layer).expect("the layer exists"), geometry, cells)
    }

    pub fn add_band(&self, stage: &str, metric: Metric, Band { min_db, max_db, area, line }: Band) -> Result<()> {
        let cells = [stage.into(), metric.name().into(), Cell::Number(min_db, 6), Cell::Number(max_db, 6)];
        if !line.0.is_empty() {
            self.add("lines", Some(&line.into()), &cells[..3])?;
        }
        if area.0.is_empty() { Ok(()) } else { self.add("bands", Some(&area.into()), &cells) }
    }

    pub fn add_limit(&self, stage: &str, metric: Metric, level_db: f64, line: geo::MultiLineString) -> Result<()> {
        let cells = [stage.into(), metric.name().into(), Cell::Number(level_db, 6)];
        if line.0.is_empty() { Ok(()) } else { self.add("limits", Some(&line.into()), &cells) }
    }

    /// Adds a receiver to the map of a stage or envelope, with the level of the `loudest` reading and the margin of the `worst`.
    pub fn add_receiver(&self, map: &str, loudest: &Reading, worst: &Reading) -> Result<()> {
        let texts = [map, worst.metric.name(), &worst.receiver, &worst.stage, worst.period().unwrap_or("all")];
        let judgement = worst.judgement();
        let precision = worst.precision();
        let numbers = [
            Some(loudest.spot.height),
            Some(loudest.level.0),
            worst.limit_db(),
            worst.margin_db(),
            Some(precision.round(loudest.level.0)),
            judgement.map(|judgement| judgement.shown_margin_db()),
            Some(precision.0 as f64),
            judgement.map(|judgement| judgement.judged_db),
            judgement.map(|judgement| precision.round(judgement.judged_db)),
        ];
        let cells = [&texts.map(Cell::from)[..], &numbers.map(Cell::hundredths)].concat();
        self.add("receivers", Some(&geo::Point(loudest.spot.at).into()), &cells)
    }

    /// Adds each item once, with the stages in which it stands. Of the structures, only those on the grid.
    pub fn add_site(&self, stages: &[&Stage], grid: Grid) -> Result<()> {
        let mut items = Vec::<(Footprint, Vec<&str>)>::new();
        let mut numbers = HashMap::new();
        let mut structures: HashMap<Digest, Vec<usize>> = HashMap::new();
        for stage in stages {
            let mut number = |item| {
                let Footprint { id, geometry, .. } = &item;
                *numbers.entry(Digest::of(&(id, geometry))).or_insert_with(|| {
                    items.push((item, Vec::new()));
                    items.len() - 1
                })
            };
            let is_on_the_grid = |item: &Footprint| item.meets(grid.extent());
            let cached = structures.entry(stage.structures_digest());
            let mut present = cached
                .or_insert_with(|| stage.structures().into_iter().filter(is_on_the_grid).map(&mut number).collect())
                .clone();
            present.extend(stage.working_sources().into_iter().chain(stage.receiver_footprints()).map(number));
            for number in present {
                items[number].1.push(&stage.id);
            }
        }
        for (item, present) in items {
            let present = if present.len() == stages.len() {
                Cell::Empty
            } else {
                Cell::Text(format!("/{}/", present.join("/")))
            };
            if let Some(layer) = layer_of(&item) {
                self.add(layer, Some(&item.geometry), &[(**item.id).into(), item.role.word().into(), present])?;
            }
        }
        Ok(())
    }

    /// Makes a QML document the default style of a layer.
    pub fn add_style(&self, layer: &str, qml: &str) -> Result<()> {
        self.add("layer_styles", None, &style(layer, qml))
    }

    pub fn finish(self) -> Result<()> {
        self.0.finish()
    }
}

fn style(layer: &str, qml: &str) -> Vec<Cell> {
    let texts = ["", "", layer, "geom", layer, qml, "", "", "", "", ""].map(Cell::from);
    [&texts[..], &[Cell::Number(1.0, 0)]].concat()
}

/// A new layer for the user to draw in.
pub struct Blank {
    pub name: &'static str,
    /// The geometry type, as well-known text (WKT) names it.
    pub geometry: &'static str,
    pub texts: Vec<&'static str>,
    pub numbers: Vec<&'static str>,
    pub style: String,
    /// A point feature that the layer starts with, and that point's first cells.
    pub first: Option<(geo::Coord, Vec<Cell>)>,
}

pub fn write_blank(path: &Path, wkt: &str, layers: &[Blank]) -> Result<()> {
    let geometry = |name: &str| match name {
        "Point" => wkbPoint,
        "LineString" => wkbLineString,
        _ => wkbPolygon,
    };
    let schemas = Vec::from_iter(layers.iter().map(|layer| Schema {
        name: layer.name,
        geometry: geometry(layer.geometry),
        texts: &layer.texts,
        numbers: &layer.numbers,
    }));
    let file =
        VectorFile::create("GPKG", path, path.into(), wkt, &Vec::from_iter(schemas.iter().chain([&STYLES])), &[])?;
    for (number, layer) in layers.iter().enumerate() {
        if let Some((at, cells)) = &layer.first {
            file.add(number, Some(&geo::Point(*at).into()), cells)?;
        }
        file.add(layers.len(), None, &style(layer.name, &layer.style))?;
    }
    file.finish()
}
