//! Warnings about things that may not stand where they were meant to.

use geo::{BooleanOps, InteriorPoint, LinesIter};

use crate::language::{Phrase, figure, phrase, some_of};
use crate::model::items::{Id, Item, Position, Tunnel};
use crate::model::stage::Stage;
use crate::site::grid::{bounds, grown};
use crate::site::segment::{distance, heading};
use crate::site::shape::Shape;
use crate::site::{Site, Spot};

pub fn doubts(site: &Site, stage: &Stage) -> Vec<Phrase> {
    let portals = stage.tunnels.iter().filter_map(|tunnel| faces_the_hill(site, tunnel));
    portals.chain(on_a_barrier(site, stage)).chain(indoors(site, stage)).chain(sources_indoors(site, stage)).collect()
}

/// Our test: from 10 to 40 m ahead the ground stands well above the portal, and higher than it does behind.
fn faces_the_hill(site: &Site, tunnel: &Item<Tunnel>) -> Option<Phrase> {
    let mean = |sign: f64| {
        let ahead = |distance: f64| tunnel.portal + heading(tunnel.azimuth) * sign * distance;
        site.terrain.mean_along([geo::Line::new(ahead(10.0), ahead(40.0))].into_iter())
            - tunnel.mouth().floor(&site.terrain, 0.0)
    };
    let (id, ahead, opposite) = (&tunnel.id, mean(1.0), (tunnel.azimuth + 180.0).rem_euclid(360.0));
    (ahead > 2.0 && ahead > mean(-1.0)).then(|| {
        phrase!(
            "{id}: the portal faces into the hill: the ground ahead stands {ahead:.0} m above it. The azimuth is the way that the mouth faces, outwards (is it {opposite}?); or level the cutting with a [[pad]]",
            "{id}: 坑口が山側を向いています (前方の地盤が {ahead:.0} m 高い)。azimuth は坑口が開く向きです ({opposite} ではありませんか)。切土は [[pad]] で指定できます。",
        )
    })
}

/// What lies on a barrier's own line, under its top, is on neither side of it.
fn on_a_barrier(site: &Site, stage: &Stage) -> Vec<Phrase> {
    /// Metres. Drawings give coordinates to the millimetre.
    const ON: f64 = 0.002;
    let receivers = stage.receivers.iter().map(|receiver| (&receiver.id, receiver.value));
    let middles = stage.boundaries.iter().flat_map(|boundary| {
        boundary.line.lines_iter().map(|line| (&boundary.id, Spot { at: (line.start + line.end) / 2.0, height: 0.0 }))
    });
    let units = stage.units.iter().filter_map(|unit| match unit.position {
        Position::Outside(Shape::Point(spot)) => Some((&unit.id, spot)),
        _ => None,
    });
    let charges = stage.charges.iter().map(|charge| (&charge.id, charge.spot));
    let warn = |(id, spot): (&Id, Spot)| {
        let (at, elevation) = (spot.at, spot.elevation(&site.terrain));
        let mut walls = site.obstacles.walls_in(grown(geo::Rect::new(at, at), ON));
        let wall = walls.find(|wall| distance(wall.line, at) < ON && elevation < wall.elevation(&site.terrain, at))?;
        let obstacle = &site.obstacles.get(wall.obstacle).id;
        Some(phrase!(
            "{id} lies on the line of {obstacle}, which therefore does not screen it; move it to the side that you mean",
            "{id} は {obstacle} の線上にあるため、その遮蔽効果は見込まれません。意図する側へずらしてください。",
        ))
    };
    receivers.chain(middles).chain(units).chain(charges).filter_map(warn).collect()
}

/// An address point often falls inside its house.
fn indoors(site: &Site, stage: &Stage) -> Option<Phrase> {
    let inside = stage.receivers.iter().filter(|receiver| !site.enclosing(receiver.value).is_empty());
    let receivers = some_of(&inside.map(|receiver| &receiver.id).collect::<Vec<_>>());
    (!receivers.is_empty()).then(|| {
        phrase!(
            "a building does not screen the receivers inside it, so these get outdoor levels: {receivers}",
            "予測地点 {receivers} は建物の内側にあります。その建物の遮蔽は見込まず、屋外のレベルを示します。",
        )
    })
}

/// Whoever puts a machine in a building expects the building to take something.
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
        let mut blocks = site.obstacles.blocks_in(bounds(shape.vertices())?);
        blocks.find_map(|(index, block)| {
            let building = &site.obstacles.get(index).id;
            let at = match &shape {
                Shape::Line { line, .. } => block.outline.clip(line, false).interior_point()?.0,
                Shape::Area { outline, .. } => outline.intersection(&block.outline).interior_point()?.0,
                _ => middle.at,
            };
            let roof = figure(((block.roof - site.terrain.elevation(at)) * 100.0 - 1e-6).ceil() / 100.0, 2);
            (block.holds(&site.terrain, Spot { at, ..middle }) && stage.enclosures.find(building).is_none()).then(|| {
                phrase!(
                    "{id} lies inside the building {building}, which takes nothing from it. For a soundproof house use [[enclosure]]; on the roof, give it a height of at least {roof} m",
                    "{id} は建物 {building} の内側にあり、その建物による低減は見込みません。防音ハウスは [[enclosure]] で指定してください。屋上に置く場合は height を {roof} m 以上にしてください。",
                )
            })
        })
    };
    outside.chain(mouths).chain(charges).filter_map(warn).collect()
}
