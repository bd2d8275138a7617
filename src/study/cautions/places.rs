//! Warnings about things that may not stand where they were meant to.

use geo::{BooleanOps, InteriorPoint, LinesIter};

use crate::language::{Phrase, figure, say, some_of};
use crate::model::items::{Id, Item, Position, Tunnel};
use crate::model::stage::Stage;
use crate::site::grid::{bounds, grown};
use crate::site::segment::{distance, heading};
use crate::site::shape::Shape;
use crate::site::{Site, Spot};

pub fn warnings(site: &Site, stage: &Stage) -> Vec<Phrase> {
    let portals = stage.tunnels.iter().filter_map(|tunnel| faces_the_hill(site, tunnel));
    portals.chain(on_a_barrier(site, stage)).chain(indoors(site, stage)).chain(sources_indoors(site, stage)).collect()
}

/// A warning if a portal seems to face into the hill. The test (ours): from 10 to 40 m ahead the ground stands well
/// above the portal, and higher than it does behind.
fn faces_the_hill(site: &Site, tunnel: &Item<Tunnel>) -> Option<Phrase> {
    let mean = |sign: f64| {
        let ahead = |distance: f64| tunnel.portal + heading(tunnel.azimuth) * sign * distance;
        site.terrain.mean_along([geo::Line::new(ahead(10.0), ahead(40.0))].into_iter())
            - tunnel.mouth().floor(&site.terrain, 0.0)
    };
    let id = &tunnel.id;
    let ahead = mean(1.0);
    let opposite = (tunnel.azimuth + 180.0).rem_euclid(360.0);
    (ahead > 2.0 && ahead > mean(-1.0)).then(|| say!("faces-the-hill", id, ahead = format!("{ahead:.0}"), opposite))
}

/// Warnings about receivers and sources that lie on a barrier's line, under its top, and so on neither side of it.
fn on_a_barrier(site: &Site, stage: &Stage) -> Vec<Phrase> {
    /// The distance within which a spot is on the line, m. Drawings give coordinates to the millimetre.
    const ON: f64 = 0.002;
    let receivers = stage.receivers.iter().map(|receiver| (&receiver.id, receiver.spot));
    let middles = stage.boundaries.iter().flat_map(|boundary| {
        boundary.line.lines_iter().map(|line| (&boundary.id, Spot { at: (line.start + line.end) / 2.0, height: 0.0 }))
    });
    let units = stage.units.iter().filter_map(|unit| match unit.position {
        Position::Outside(Shape::Point(spot)) => Some((&unit.id, spot)),
        _ => None,
    });
    let charges = stage.charges.iter().map(|charge| (&charge.id, charge.spot));
    let warn = |(id, spot): (&Id, Spot)| {
        let at = spot.at;
        let elevation = spot.elevation(&site.terrain);
        let mut walls = site.obstacles.walls_in(grown(geo::Rect::new(at, at), ON));
        let wall = walls.find(|wall| distance(wall.line, at) < ON && elevation < wall.elevation(&site.terrain, at))?;
        let obstacle = &site.obstacles.get(wall.obstacle).id;
        Some(say!("on-a-barrier", id, obstacle))
    };
    receivers.chain(middles).chain(units).chain(charges).filter_map(warn).collect()
}

/// A warning about receivers inside buildings. An address point often falls inside its house.
fn indoors(site: &Site, stage: &Stage) -> Option<Phrase> {
    let inside = stage.receivers.iter().filter(|receiver| !site.enclosing(receiver.spot).is_empty());
    let receivers = some_of(&inside.map(|receiver| &receiver.id).collect::<Vec<_>>());
    (!receivers.is_empty()).then(|| say!("receivers-indoors", receivers))
}

/// Warnings about sources inside a building, which does not screen them as the user may expect.
fn sources_indoors(site: &Site, stage: &Stage) -> Vec<Phrase> {
    let units = stage.units.iter().map(|unit| (&unit.id, &unit.position));
    let positions = units.chain(stage.traffic.iter().map(|road| (&road.id, &road.position)));
    let outside = positions.filter_map(|(id, position)| match position {
        Position::Outside(shape) => Some((id, shape.clone())),
        Position::Inside { .. } => None,
    });
    let mouths = stage.tunnels.iter().map(|tunnel| (&tunnel.id, Shape::Mouth(tunnel.mouth())));
    let charges = stage.charges.iter().map(|charge| (&charge.id, Shape::Point(charge.spot)));
    let warn = |(id, shape): (&Id, Shape)| {
        let middle = shape.middle(&site.terrain);
        let mut bodies = site.obstacles.bodies_in(bounds(shape.vertices())?);
        bodies.find_map(|(index, body)| {
            let building = &site.obstacles.get(index).id;
            let at = match &shape {
                Shape::Line { line, .. } => body.outline.clip(line, false).interior_point()?.0,
                Shape::Area { outline, .. } => outline.intersection(&body.outline).interior_point()?.0,
                _ => middle.at,
            };
            let roof = figure(((body.roof - site.terrain.elevation(at)) * 100.0 - 1e-6).ceil() / 100.0, 2);
            (body.holds(&site.terrain, Spot { at, ..middle }) && stage.enclosures.find(building).is_none())
                .then(|| say!("source-indoors", id, building, roof))
        })
    };
    outside.chain(mouths).chain(charges).filter_map(warn).collect()
}
