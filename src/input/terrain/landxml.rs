//! The TIN surfaces of LandXML and J-LandXML. A point is written as its northing, its easting and its elevation.

use std::collections::HashMap;

use geo::Coord;

use super::cloud::Cloud;
use crate::error::Result;
use crate::input::crs::{Crs, JGD2011_ZONES, TOKYO_ZONES, plane_zone};
use crate::input::files::LocalFile;
use crate::input::files::capacity::{FILE_BYTES, VERTICES};
use crate::input::layer::Request;
use crate::input::text::units::Unit;
use crate::input::text::xml::{self, Element};
use crate::language::{Phrase, say};

/// The surfaces that `layer` names, or the only one.
pub fn read(file: &LocalFile, request: &Request) -> Result<Vec<Cloud>> {
    let place = &file.place;
    let mut names = Vec::new();
    let mut surfaces = Vec::new();
    let mut cloud = Cloud::of_points(place, None, Vec::new());
    let mut ids = HashMap::new();
    let mut unit = request.units;
    let mut code = None;
    let broken = |fault: Phrase| place.refuse(say!("surface-unsound", fault));
    xml::read(&xml::decode(&file.bytes(FILE_BYTES)?, place)?, place, |outer, element| {
        match (outer.last().map_or("", |parent| &parent.name), element.name.as_str()) {
            ("Units", _) => unit = unit.or(element.attribute("linearUnit").and_then(Unit::named)),
            (_, "CoordinateSystem") => code = epsg_code(element),
            ("Pnts", "P") => {
                let [y, x, z] = xml::numbers(element, place)?[..] else {
                    return Err(broken(say!("surface-point")));
                };
                ids.insert(element.attribute("id").unwrap_or_default().to_string(), cloud.points.len());
                cloud.points.push((Coord { x, y }, z));
            }
            // A face with i = 1 is invisible, as in a hole.
            ("Faces", "F") if element.attribute("i") != Some("1") => {
                let corner = |id: &str| {
                    ids.get(id).copied().ok_or_else(|| broken(say!("surface-lacks", id = format!("{id:.20}"))))
                };
                let corners: Vec<usize> = element.text.split_whitespace().map(corner).collect::<Result<_>>()?;
                // Fan triangulation, for a face with more than three corners.
                cloud.faces.extend((2..corners.len()).map(|last| [corners[0], corners[last - 1], corners[last]]));
            }
            (_, "Surface") if !cloud.points.is_empty() => {
                names.push(element.attribute("name").unwrap_or_default().to_string());
                surfaces.push(Some(std::mem::replace(&mut cloud, Cloud::of_points(place, None, Vec::new()))));
                ids.clear();
            }
            _ => {}
        }
        VERTICES.check(cloud.points.len() + cloud.faces.len(), place)
    })?;
    if surfaces.is_empty() {
        return Err(place.refuse(say!("no-surface")));
    }
    let crs = code.map(|code| Crs::parse(&code, place)).transpose()?;
    let factor = unit.map_or(1.0, |unit| unit.convert(1.0));
    let settled = |mut cloud: Cloud| {
        for (at, z) in &mut cloud.points {
            *at = *at * factor;
            *z *= factor;
        }
        Cloud { crs: crs.clone(), ..cloud }
    };
    Ok(request.choose(&names, place)?.into_iter().filter_map(|index| surfaces[index].take()).map(settled).collect())
}

/// The EPSG code of a `CoordinateSystem`. J-LandXML may give only a datum, and a plane zone as `9(X,Y)`.
fn epsg_code(system: &Element) -> Option<String> {
    let of_zone = || {
        let zone = system.attribute("horizontalCoordinateSystemName")?.split_once('(')?.0.trim().parse().ok()?;
        plane_zone(if system.attribute("horizontalDatum") == Some("TD") { TOKYO_ZONES } else { JGD2011_ZONES }, zone)
    };
    system.attribute("epsgCode").filter(|code| !code.is_empty()).map(String::from).or_else(of_zone)
}
