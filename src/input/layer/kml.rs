//! KML, as 地理院地図 and Google Earth save it. It is read here because GDAL's plain reader drops the attributes.

use geo::Coord;

use super::request::Request;
use super::{Feature, Figure, Layer, Vertex};
use crate::error::{Place, Result};
use crate::input::crs::Crs;
use crate::input::files::capacity::{COLUMNS, FEATURES, VERTICES};
use crate::input::text::xml::{self, Element};
use crate::language::say;

/// Reads all the placemarks of a KML document, or those in the folders that `layer` names.
pub fn read(bytes: &[u8], place: &Place, request: &Request) -> Result<Layer> {
    let mut columns = vec!["name".to_string()];
    let mut found = Vec::new();
    // `open` holds the enclosing folders by depth and name, and `folders` the names of all folders so far.
    let mut open = Vec::<(usize, String)>::new();
    let mut folders = Vec::new();
    let mut vertices = 0;
    // The placemark being read.
    let mut figure = Figure::default();
    let mut cells = Vec::new();
    xml::read(&xml::decode(bytes, place)?, place, |outer, element| {
        let parent = outer.last().map_or("", |parent| &parent.name);
        let placemark_place = || place.part(say!("placemark", number = found.len() + 1));
        let heading = match (parent, element.name.as_str()) {
            ("Placemark", "name") => Some("name"),
            ("Data", "value") => outer.last().and_then(|data| data.attribute("name")),
            (_, "SimpleData") => element.attribute("name"),
            ("Folder", "name") => {
                open.push((outer.len(), element.text.trim().into()));
                folders.push(element.text.trim().to_string());
                return COLUMNS.check(folders.len(), place);
            }
            (_, "Folder") => {
                open.retain(|(depth, _)| *depth <= outer.len());
                None
            }
            (_, "coordinates") if outer.iter().any(|outer| outer.name == "Placemark") => {
                let chain = positions(element, &placemark_place())?;
                vertices += chain.len();
                match (parent, figure.polygons.last_mut()) {
                    ("Point", _) => figure.points.extend(chain),
                    ("LineString", _) => figure.lines.push(chain),
                    (_, Some(rings)) if outer.iter().any(|outer| outer.name == "innerBoundaryIs") => rings.push(chain),
                    _ => figure.polygons.push(vec![chain]),
                }
                return VERTICES.check(vertices, place);
            }
            (_, "Placemark") => {
                let feature = Feature {
                    place: placemark_place(),
                    figure: std::mem::take(&mut figure),
                    cells: std::mem::take(&mut cells),
                };
                found.push((Vec::from_iter(open.iter().map(|(_, name)| name.clone())), feature));
                return FEATURES.check(found.len(), place);
            }
            _ => None,
        };
        if let Some(heading) = heading
            && !element.text.trim().is_empty()
            && outer.iter().any(|outer| outer.name == "Placemark")
        {
            let column = super::column_of(&mut columns, heading, str::eq_ignore_ascii_case);
            super::fill(&mut cells, column, element.text.trim());
        }
        COLUMNS.check(columns.len(), place)
    })?;
    if !request.layers.is_empty() {
        let chosen = request.choose(&folders, place)?;
        found.retain(|(within, _)| chosen.iter().any(|&index| within.contains(&folders[index])));
    }
    let features = found.into_iter().map(|(_, feature)| feature).collect();
    Ok(Layer {
        place: place.clone(),
        columns,
        features,
        crs: Some(Crs::parse("EPSG:4326", place)?),
        position_columns: None,
    })
}

/// Parses KML's `coordinates`: tuples of longitude, latitude and perhaps altitude, with commas within a tuple and
/// spaces between tuples.
fn positions(element: &Element, place: &Place) -> Result<Vec<Vertex>> {
    let text = element.text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let position = |tuple: &str| {
        let numbers: Option<Vec<f64>> = tuple.split(',').map(|number| number.parse().ok()).collect();
        match numbers.as_deref() {
            Some(&[x, y, ref rest @ ..]) if rest.len() < 2 => {
                Ok((Coord { x, y }, rest.first().copied().unwrap_or(f64::NAN)))
            }
            _ => Err(place.refuse(say!("not-a-position", text = format!("{:.40}", tuple)))),
        }
    };
    text.split_whitespace().map(position).collect()
}
