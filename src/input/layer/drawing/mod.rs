//! DXF drawings: what the drafter sees in model space, once.
//!
//! GDAL's own reading merges a block's entities, drops their layers, and takes in dimensions and layouts. So [`groups`] and
//! [`document`] read the structure and [`placing`] lays out the blocks, while GDAL only traces each entity's curves.
//! [`meaning`] then tells what the entities stand for, with [`loops`] for loose lines.

mod document;
mod groups;
mod loops;
mod meaning;
mod placing;

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use super::request::Request;
use super::{Feature, Figure, Layer, gis};
use crate::error::{Error, Place, Result};
use crate::input::files::capacity::{COLUMNS, DRAWING_BYTES, FEATURES, VERTICES};
use crate::input::files::{Files, LocalFile, dataset};
use crate::input::text::fold;
use crate::input::text::units::Unit;
use crate::input::text::value::Data;
use crate::language::{Phrase, say, some_of};
use crate::site::segment::length;
use document::{Document, Entity};
use meaning::Thing;
use placing::{Placed, Placer};

/// A drawing that lies farther from the site is not in metres, if the unit that it claims would bring it nearer, m.
const NEAR: f64 = 2000.0;
/// Values of `$INSUNITS`.
const MILLIMETRES: f64 = 4.0;
const CENTIMETRES: f64 = 5.0;

/// Reads the chosen layers of a drawing as one layer, in metres.
pub fn read(file: &LocalFile, request: &Request, files: &mut Files) -> Result<Layer> {
    let place = &file.place;
    let groups = groups::read(&file.bytes(DRAWING_BYTES)?, request.encoding, place)?;
    let document = Document::of(&groups, place)?;
    let Placer { placed, missing, .. } = Placer::all(&document, place)?;
    if !missing.is_empty() {
        let blocks = some_of(&Vec::from_iter(missing));
        files.warn_first(say!("blocks-external", place, blocks));
    }
    let chosen = on_chosen_layers(&placed, request, place, files)?;
    FEATURES.check(chosen.len(), place)?;
    let mut things = traced(&chosen, place, files)?;
    let factor = request
        .units
        .or_else(|| claimed_unit(&document, &things, request, place, files))
        .map_or(1.0, |unit| unit.convert(1.0));
    let is_terrain = request.shapes.names().is_empty();
    let upwards = if is_terrain && factor < 1.0 && has_elevations_in_metres(&things, factor) { 1.0 } else { factor };
    if upwards != factor {
        files.warn_first(say!("z-in-metres", place));
    }
    for thing in &mut things {
        for (at, z) in thing.figure.vertices_mut() {
            *at = *at * factor;
            *z *= upwards;
        }
        thing.anchor = thing.anchor.map(|at| at * factor);
    }
    let things = meaning::meant(things, request.shapes);
    layer_of(things, place)
}

/// The entities on the layers that `layer` names, or else on the only one that is visible.
fn on_chosen_layers<'a>(
    placed: &'a [Placed<'a>],
    request: &Request,
    place: &Place,
    files: &mut Files,
) -> Result<Vec<&'a Placed<'a>>> {
    let offered = placed.iter().filter(|placed| !placed.is_hidden || !request.layers.is_empty());
    let layers: BTreeMap<String, &Placed> = offered.map(|placed| (fold(placed.layer), placed)).collect();
    if layers.is_empty() {
        return Err(place.refuse(say!("nothing-drawn")));
    }
    let (keys, samples): (Vec<&String>, Vec<&&Placed>) = layers.iter().unzip();
    let chosen = request.choose(&Vec::from_iter(samples.iter().map(|placed| placed.layer.to_string())), place)?;
    for layer in chosen.iter().filter(|&&index| samples[index].is_hidden).map(|&index| samples[index].layer) {
        files.warn_first(say!("layer-hidden", place, layer));
    }
    Ok(placed.iter().filter(|placed| chosen.iter().any(|&index| *keys[index] == fold(placed.layer))).collect())
}

/// Each entity's figure, traced by GDAL and moved to where its block puts it.
///
/// GDAL is given a temporary drawing that holds each different entity once, with a serial number as its layer's name.
fn traced<'a>(chosen: &[&'a Placed<'a>], place: &Place, files: &mut Files) -> Result<Vec<Thing<'a>>> {
    let mut numbers = HashMap::new();
    let mut text = String::from("0\nSECTION\n2\nENTITIES\n");
    let address = |entity: Entity| entity.0.as_ptr().addr();
    for placed in chosen {
        let number = numbers.len();
        if *numbers.entry(address(placed.entity)).or_insert(number) == number {
            write_entity(placed.entity, number, &mut text);
        }
    }
    let path = files.scratch()?.join("entities.dxf");
    std::fs::write(&path, text + "0\nENDSEC\n0\nEOF\n").map_err(|cause| Error::writing(&path, cause))?;
    let dataset = dataset::open_vector(&LocalFile { path, place: place.clone() }, &[])?;
    let read = gis::read_layer(&mut dataset.layers().next().expect("a drawing has one layer"), place)?;
    // GDAL warns of each 3DFACE before it closes the ring itself.
    files.relay_if(place, |warning| !warning.contains("Non closed ring"));
    let mut figures = vec![Figure::default(); numbers.len()];
    for Feature { figure, cells, .. } in read.features {
        let number = cells[0].as_ref().and_then(Data::to_text).and_then(|layer| layer.parse::<usize>().ok());
        if let Some(slot) = number.and_then(|number| figures.get_mut(number)) {
            *slot = figure;
        }
    }
    let mut vertices = 0;
    let mut things = Vec::new();
    for &placed in chosen {
        let mut figure = figures[numbers[&address(placed.entity)]].clone();
        vertices += figure.vertices().count();
        if let Some(insert) = placed.insert {
            for vertex in figure.vertices_mut() {
                *vertex = insert.apply(*vertex);
            }
        }
        VERTICES.check(vertices, place)?;
        things.push(Thing { placed, figure, anchor: placed.insert.map(|insert| insert.at) });
    }
    Ok(things)
}

/// Writes an entity's shape alone as DXF text. GDAL refuses a spline that has only fit points, so such a spline becomes
/// the polyline through them.
fn write_entity(entity: Entity, layer: usize, text: &mut String) {
    let is_fitted = entity.kind() == "SPLINE" && entity.text(10).is_none();
    let count = entity.0.iter().filter(|group| group.0 == 11).count();
    for (code, value) in entity.0.iter().filter(|(code, _)| !matches!(code, 1..=9 | 300..=369 | 999..)) {
        let value = value.replace(['\r', '\n'], " ");
        match (is_fitted, code) {
            (false, 0) => write!(text, "0\n{value}\n8\n{layer}\n"),
            (false, _) | (true, 70) => write!(text, "{code}\n{value}\n"),
            (true, 0) => {
                write!(text, "0\nLWPOLYLINE\n8\n{layer}\n90\n{count}\n38\n{}\n", entity.number(31).unwrap_or(0.0))
            }
            (true, 11 | 21) => write!(text, "{}\n{value}\n", code - 1),
            (true, _) => Ok(()),
        }
        .expect("a string takes any text");
    }
}

/// The unit that the drawing claims, where that is borne out: most templates claim millimetres whatever is drawn.
fn claimed_unit(
    document: &Document,
    things: &[Thing],
    request: &Request,
    place: &Place,
    files: &mut Files,
) -> Option<Unit> {
    let name = if document.units == CENTIMETRES { "centimetres" } else { "millimetres" };
    let unit = Unit::named(name)?;
    let positions = || things.iter().flat_map(|thing| thing.figure.vertices()).map(|vertex| vertex.0);
    let is_borne_out = match files.site.filter(|_| request.crs.is_none()) {
        Some(site) => {
            let nearest = |factor: f64| positions().map(|at| length(at * factor - site)).fold(f64::MAX, f64::min);
            nearest(1.0) > NEAR && nearest(unit.convert(1.0)) < nearest(1.0).min(10.0 * NEAR) / 5.0
        }
        // No plane zone reaches 2,000 km from its origin, and no other map 20,000.
        None => positions().any(|at| length(at) > if request.target.is_northing_first() { 2e6 } else { 2e7 }),
    };
    if is_borne_out && ![MILLIMETRES, CENTIMETRES].contains(&document.units) {
        files.warn_first(say!("drawing-far", place));
        return None;
    }
    if is_borne_out {
        files.warn(say!("drawing-units", place, name = Phrase::named("unit", name)));
    }
    is_borne_out.then_some(unit)
}

/// Whether the Z values could be Japan's elevations as they stand, and would differ by less than 0.5 m if converted.
fn has_elevations_in_metres(things: &[Thing], factor: f64) -> bool {
    let all = things.iter().flat_map(|thing| thing.figure.vertices()).map(|vertex| vertex.1).filter(|z| z.abs() > 0.0);
    let (low, high) = all.fold((f64::MAX, f64::MIN), |(low, high), z| (low.min(z), high.max(z)));
    low < high && high < 3800.0 && (high - low) * factor < 0.5
}

/// The things as a layer, whose columns are an entity's layer, handle and line type, and the attributes of its block.
fn layer_of(things: Vec<Thing>, place: &Place) -> Result<Layer> {
    let mut columns = ["Layer", "EntityHandle", "Linetype"].map(String::from).to_vec();
    let mut features = Vec::new();
    for Thing { placed, figure, .. } in things {
        let mut cells = [Some(placed.layer), placed.entity.text(5), placed.entity.text(6)]
            .map(|text| text.map(Data::text))
            .to_vec();
        for (tag, value) in placed.attributes().filter(|(_, value)| !value.is_empty()) {
            super::fill(&mut cells, super::column_of(&mut columns, tag, str::eq), value);
            COLUMNS.check(columns.len(), place)?;
        }
        let name =
            say!("drawn-feature", number = features.len() + 1, kind = placed.entity.kind(), layer = placed.layer);
        features.push(Feature { place: place.part(name), figure, cells });
    }
    Ok(Layer { place: place.clone(), columns, features, crs: None, position_columns: None })
}
