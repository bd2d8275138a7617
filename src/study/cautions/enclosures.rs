//! Errors and warnings about what stands in and by enclosures.

use geo::{CoordsIter, Intersects, Line, LinesIter};

use crate::error::{Place, Result};
use crate::language::{Phrase, figure, say};
use crate::model::enclosure::Part;
use crate::model::items::{Item, Position, Tunnel};
use crate::model::stage::Stage;
use crate::site::segment::{distance, heading, length, segments};
use crate::site::shape::Shape;
use crate::site::terrain::Terrain;
use crate::site::{Site, Spot};
use crate::study::emission::housing::{House, Houses};

/// An enclosure this near before a portal was probably meant to cover it, m.
const BEFORE_THE_PORTAL: f64 = 5.0;
/// A roof may stand this much higher than was given without comment, m.
const TALLER: f64 = 1.5;

/// Fails if a spot lies inside an enclosure, where the energy balance gives no level.
pub fn refuse_inside(houses: &Houses, spot: Spot, subject: &Phrase, place: &Place) -> Result<()> {
    let Some(house) = houses.iter().find(|house| house.holds(spot)) else { return Ok(()) };
    Err(place.refuse(say!(
        "inside-enclosure",
        x = format!("{:.2}", spot.at.x),
        y = format!("{:.2}", spot.at.y),
        enclosure = house.enclosure.id,
        subject
    )))
}

pub fn refuse_receivers_inside(houses: &Houses, stage: &Stage) -> Result<()> {
    for receiver in stage.receivers.iter() {
        refuse_inside(houses, receiver.spot, &say!("the-receiver", id = receiver.id), &receiver.place)?;
    }
    for boundary in stage.boundaries.iter().filter(|_| houses.iter().next().is_some()) {
        let subject = say!("the-boundary", id = boundary.id);
        for segment in boundary.line.iter().flat_map(segments) {
            let steps = (2.0 * length(segment.delta())).ceil().min(1e4);
            for at in (0..=steps as usize).map(|step| segment.start + segment.delta() * (step as f64 / steps)) {
                // A boundary that runs along a wall is outside, whatever the rounding.
                let is_inside = |house: &House| {
                    let round = [(0.01, 0.0), (-0.01, 0.0), (0.0, 0.01), (0.0, -0.01)];
                    round.into_iter().all(|step| house.holds(Spot { at: at + step.into(), height: boundary.height }))
                };
                if houses.iter().any(is_inside) {
                    refuse_inside(houses, Spot { at, height: boundary.height }, &subject, &boundary.place)?;
                }
            }
        }
    }
    Ok(())
}

pub fn warnings(houses: &Houses, site: &Site, stage: &Stage) -> Vec<Phrase> {
    let mut all = Vec::new();
    for house in houses.iter() {
        let enclosure = &house.enclosure.id;
        all.extend(stage.tunnels.iter().flat_map(|tunnel| about_a_mouth(houses, house, &site.terrain, tunnel)));
        for unit in stage.units.iter().filter(|unit| unit.enclosure_loss_db > 0.0) {
            if matches!(&unit.position, Position::Outside(shape) if house.divide(shape).0 > 0.0) {
                let id = &unit.id;
                all.push(say!("cased-and-housed", id, enclosure));
            }
        }
        all.extend(on_a_wall(house, &site.terrain, stage).chain(too_tall(house, &site.terrain)));
        for id in stage.charges.iter().filter(|charge| house.holds(charge.spot)).map(|charge| &charge.id) {
            all.push(say!("charge-unhoused", enclosure, id));
        }
    }
    all
}

/// Warnings about units on an enclosure's outline, as when a GIS has snapped them to it. They count as outside.
fn on_a_wall(house: &House, terrain: &Terrain, stage: &Stage) -> impl Iterator<Item = Phrase> {
    let touches = |spot: Spot| house.body.outline.lines_iter().any(|wall| distance(wall, spot.at) < 0.005);
    let is_on_it = move |position: &Position| {
        matches!(*position, Position::Outside(Shape::Point(spot))
            if touches(spot) && !house.holds(spot) && house.body.is_above(spot.elevation(terrain)))
    };
    stage.units.iter().filter(move |unit| is_on_it(&unit.position)).map(|unit| {
        let id = &unit.id;
        let enclosure = &house.enclosure.id;
        say!("on-the-outline", id, enclosure)
    })
}

/// A warning if the roof stands well above the given height. An outline that runs up a hillside raises the mean ground,
/// and so the roof.
fn too_tall(house: &House, terrain: &Terrain) -> Option<Phrase> {
    let id = &house.enclosure.id;
    let height = house.enclosure.height;
    let floor = house.body.outline.coords_iter().map(|at| terrain.elevation(at)).reduce(f64::min)?;
    let room = figure(house.body.roof - floor, 1);
    (house.body.roof - floor > height + TALLER).then(|| say!("uneven-ground", id, room, height))
}

fn about_a_mouth(houses: &Houses, house: &House, terrain: &Terrain, tunnel: &Item<Tunnel>) -> Vec<Phrase> {
    let id = &tunnel.id;
    let enclosure = &house.enclosure.id;
    let mouth = tunnel.mouth();
    let Some(housing) = houses.round(&mouth) else {
        let ahead = Line::new(
            mouth.portal + heading(mouth.azimuth) * 0.01,
            mouth.portal + heading(mouth.azimuth) * BEFORE_THE_PORTAL,
        );
        if house.body.outline.intersects(&ahead) {
            return vec![say!("faces-enclosure", id, enclosure)];
        }
        return Vec::new();
    };
    let mut all = Vec::new();
    if housing.enclosure.id != *enclosure {
        return all;
    }
    let room = house.body.roof - mouth.floor(terrain, 0.0);
    if room < mouth.radius {
        let room = figure(room, 1);
        let radius = figure(mouth.radius, 1);
        all.push(say!("roof-too-low", enclosure, room, id, radius));
    }
    let open = house.surfaces.iter().find_map(|surface| match &surface.part {
        Part::Opening(id) if surface.partition.transmission_loss_db == 0.0 => Some(id),
        _ => None,
    });
    if let (Some(opening), loss @ 0.001..) = (open, house.enclosure.loss_lf_db) {
        all.push(say!("open-shutter", enclosure, loss, opening));
    }
    all
}
