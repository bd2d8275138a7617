//! GSI's basic geospatial data (基盤地図情報) and PLATEAU's CityGML buildings.
//!
//! They are read here because GDAL swaps the axes of some of them without a word, and leaves a file beside each.

use std::collections::BTreeMap;

use geo::Coord;

use super::{Feature, Figure, Layer, Request, Vertex};
use crate::error::{Place, Result};
use crate::input::crs::Crs;
use crate::input::files::capacity::{COLUMNS, FEATURES, FILE_BYTES, VERTICES};
use crate::input::files::{Files, LocalFile, archive, read_up_to};
use crate::input::text::value::Data;
use crate::input::text::xml::{self, Element};
use crate::language::say;

/// The geometries of a CityGML building that may give its outline, the best first.
const OUTLINES: [&str; 4] = ["lod0FootPrint", "lod0RoofEdge", "GroundSurface", "lod1Solid"];

/// The EPSG code for an `srsName`. JGD2024 has the latitudes and longitudes of JGD2011.
pub fn epsg_code(srs_name: &str) -> Option<&str> {
    match srs_name.to_lowercase() {
        name if name.contains("jgd2000") => Some("4612"),
        name if name.contains("jgd2011") || name.contains("jgd2024") || name.ends_with("6697") => Some("6668"),
        name => srs_name.rsplit(['/', ':']).next().filter(|_| name.contains("epsg")),
    }
}

/// Reads the GSI or CityGML features of a file, a folder or a zip; None if it holds none.
pub fn read(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Option<Layer>> {
    let mut reader = Reader::default();
    for member in archive::files_in(file)?.iter().filter(|member| archive::may_hold_xml(member)) {
        files.note(member);
        archive::walk(member, &mut |place, bytes| {
            reader.read_document(&xml::decode(&read_up_to(bytes, FILE_BYTES.most, place)?, place)?, place, request)
        })?;
    }
    if reader.kinds.is_empty() {
        return Ok(None);
    }
    let is_usual =
        request.layers.is_empty() && reader.kinds.iter().any(|kind| request.gsi_kinds.contains(&kind.as_str()));
    if !is_usual {
        request.choose(&reader.kinds, &file.place)?;
    }
    let stated =
        reader.srs_name.as_deref().and_then(epsg_code).map(|code| Crs::parse(code, &file.place)).transpose()?;
    let crs = request.crs.clone().or(stated);
    let mut features: Vec<Feature> =
        reader.features.into_iter().filter(|(usual, _)| *usual || !is_usual).map(|(_, feature)| feature).collect();
    // GML follows the CRS's own order, latitude first; a first number above 90 can only be a longitude.
    let (is_geographic, is_northing_first) =
        crs.as_ref().map_or((false, false), |crs| (crs.is_geographic(), crs.is_northing_first()));
    for (at, _) in features.iter_mut().flat_map(|feature| feature.figure.vertices_mut()) {
        if is_northing_first && !(is_geographic && at.x.abs() > 90.0) {
            *at = Coord { x: at.y, y: at.x };
        }
    }
    for feature in &mut features {
        feature.cells.resize(reader.columns.len(), None);
    }
    Ok(Some(Layer { place: file.place.clone(), columns: reader.columns, features, crs, position_columns: None }))
}

#[derive(Default)]
struct Reader {
    columns: Vec<String>,
    /// The features so far, each with whether it is of a kind that is read by default.
    features: Vec<(bool, Feature)>,
    kinds: Vec<String>,
    srs_name: Option<String>,
    vertices: usize,
    /// The feature being read: its cells, its figures by their rank in [`OUTLINES`], and its ring or line so far.
    cells: Vec<Option<Data>>,
    figures: BTreeMap<usize, Figure>,
    chain: Vec<Vertex>,
}

impl Reader {
    fn read_document(&mut self, text: &str, place: &Place, request: &Request) -> Result<()> {
        let mut count = 0;
        xml::read(text, place, |outer, element| {
            let (depth, is_city) = match outer.first().map(|root| root.name.as_str()) {
                Some("CityModel") => (2, true),
                Some("Dataset") => (1, false),
                _ => return Ok(()),
            };
            if self.srs_name.is_none() {
                self.srs_name = element.attribute("srsName").map(String::from);
            }
            if outer.len() > depth {
                return self.read_part(&outer[depth..], element, is_city, place);
            }
            if outer.len() == depth && !(self.figures.is_empty() && element.name != "Building") {
                count += 1;
                self.end_feature(element, place.part(say!("feature", number = count)), request)?;
            }
            self.cells.clear();
            Ok(())
        })
    }

    /// Reads an element within a feature; `within` starts with the feature.
    fn read_part(&mut self, within: &[Element], element: &Element, is_city: bool, place: &Place) -> Result<()> {
        let is_in = |name: &str| within.iter().any(|outer| outer.name == name);
        let rank = if is_city { OUTLINES.iter().position(|name| is_in(name)) } else { Some(0) };
        match (element.name.as_str(), rank) {
            ("posList" | "pos", Some(_)) => {
                let stated = within.iter().chain([element]).rev().find_map(|outer| outer.attribute("srsDimension"));
                let dimension = if stated.map_or(is_city, |stated| stated == "3") { 3 } else { 2 };
                let numbers = xml::numbers(element, place)?;
                if numbers.len() % dimension != 0 {
                    return Err(place.refuse(say!("positions-cut-short")));
                }
                self.vertices += numbers.len() / dimension;
                VERTICES.check(self.vertices, place)?;
                self.chain.extend(
                    numbers
                        .chunks(dimension)
                        .map(|n| (Coord { x: n[0], y: n[1] }, n.get(2).copied().unwrap_or(f64::NAN))),
                );
            }
            (name @ ("exterior" | "interior" | "Point" | "Curve" | "LineString"), Some(rank))
                if !self.chain.is_empty() =>
            {
                if matches!(name, "Curve" | "LineString") && is_in("Ring") {
                    return Ok(());
                }
                let figure = self.figures.entry(rank).or_default();
                let chain = std::mem::take(&mut self.chain);
                match (name, figure.polygons.last_mut()) {
                    ("interior", Some(rings)) => rings.push(chain),
                    ("exterior" | "interior", _) => figure.polygons.push(vec![chain]),
                    ("Point", _) => figure.points.extend(chain),
                    _ => figure.lines.push(chain),
                }
            }
            // PLATEAU writes -9999 for what is unknown.
            (name, _) if within.len() == 1 && !matches!(element.text.trim(), "" | "-9999" | "-9999.0") => {
                self.set(name, element.text.trim(), place)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn set(&mut self, name: &str, text: &str, place: &Place) -> Result<()> {
        let column = super::column_of(&mut self.columns, name, str::eq);
        COLUMNS.check(self.columns.len(), place)?;
        self.cells.resize(self.cells.len().max(column + 1), None);
        self.cells[column].get_or_insert_with(|| Data::text(text));
        Ok(())
    }

    fn end_feature(&mut self, element: &Element, mut place: Place, request: &Request) -> Result<()> {
        if let Some(id) = element.attribute("id") {
            self.set("gml_id", id, &place)?;
            place = place.part(id);
        }
        let figure = std::mem::take(&mut self.figures).into_iter().next().map(|(rank, mut figure)| {
            // Of a solid, only the level faces have an area in plan.
            let is_level =
                |rings: &Vec<Vec<Vertex>>| rings[0].iter().all(|vertex| (vertex.1 - rings[0][0].1).abs() < 0.01);
            figure.polygons.retain(|rings| OUTLINES[rank] != "lod1Solid" || is_level(rings));
            figure
        });
        if !self.kinds.contains(&element.name) {
            self.kinds.push(element.name.clone());
            COLUMNS.check(self.kinds.len(), &place)?;
        }
        let is_usual = request.gsi_kinds.contains(&element.name.as_str());
        let is_wanted = match request.layers {
            [] => is_usual || self.kinds.len() == 1,
            layers => layers
                .iter()
                .filter_map(|layer| layer.data.to_text())
                .any(|name| name.eq_ignore_ascii_case(&element.name)),
        };
        if is_wanted {
            FEATURES.check(self.features.len() + 1, &place)?;
            let feature = Feature { place, figure: figure.unwrap_or_default(), cells: std::mem::take(&mut self.cells) };
            self.features.push((is_usual, feature));
        }
        Ok(())
    }
}
