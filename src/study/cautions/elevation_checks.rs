//! Warnings about things that may stand on the wrong ground. A step of a few metres changes a level by many decibels.

use geo::{Coord, CoordsIter, InteriorPoint, Intersects};

use crate::language::{Phrase, figure, say, some_of};
use crate::model::items::{Id, Item, Role, Tunnel};
use crate::model::stage::Stage;
use crate::site::segment::{heading, length, segments};
use crate::site::structures::{Barrier, ON_THE_EDGE, Top, footing};
use crate::site::terrain::Terrain;

/// An item this near to a pad may have been meant to stand on it, m.
const BESIDE: f64 = 1.0;
/// A greater step between a pad and the ground beside it gets a warning, m.
const STEP: f64 = 0.5;
/// The distance that replaces [`BESIDE`] for a barrier whose top does not even reach up to the pad, m.
const BELOW: f64 = 5.0;
/// A portal's floor may lie this far from the ground without comment, m.
const FLOOR: f64 = 1.0;
/// A pad's sloping face that is longer than this was hardly meant, m.
const LONG_FACE: f64 = 100.0;

pub fn warnings(terrain: &Terrain, stage: &Stage) -> Vec<Phrase> {
    let mut all: Vec<Phrase> = stage.tunnels.iter().filter_map(|tunnel| floor(terrain, tunnel)).collect();
    let has_no_floor = |id: &Id| stage.tunnels.find(id).is_none_or(|tunnel| tunnel.elevation.is_none());
    for source in stage.sources().iter().filter(|source| source.role != Role::Tunnel || has_no_floor(source.id)) {
        if let geo::Geometry::Point(at) = source.geometry {
            all.extend(beside_a_pad(terrain, stage, source.id, at.0, terrain.elevation(at.0), f64::INFINITY));
        }
    }
    for barrier in stage.barriers.iter().filter(|barrier| matches!(barrier.top, Top::Heights(_))) {
        all.extend(along_a_pad(terrain, stage, barrier));
    }
    all.extend(buried(terrain, stage));
    all.extend(pads(terrain, stage));
    all
}

fn floor(terrain: &Terrain, tunnel: &Item<Tunnel>) -> Option<Phrase> {
    let id = &tunnel.id;
    let above = tunnel.elevation? - terrain.elevation(tunnel.portal);
    let ahead = tunnel.portal + heading(tunnel.azimuth) * BESIDE;
    let size = figure(above.abs(), 1);
    if above.abs() <= FLOOR || (tunnel.elevation? - terrain.elevation(ahead)).abs() <= FLOOR {
        None
    } else if above > 0.0 {
        Some(say!("floor-above", id, size))
    } else {
        Some(say!("floor-below", id, size))
    }
}

/// A warning if something stands at a place just off a pad, on ground of another elevation.
fn beside_a_pad(terrain: &Terrain, stage: &Stage, id: &Id, at: Coord, ground: f64, height: f64) -> Option<Phrase> {
    let near = |reach: f64| stage.pads.iter().nth(terrain.earthworks().number_near(at, reach)?);
    let is_on_it = near(ON_THE_EDGE).is_some();
    let pad = near(BESIDE).or_else(|| near(BELOW).filter(|pad| ground + height <= pad.elevation));
    let pad = pad.filter(|pad| pad.slope.is_none() && !(is_on_it && ground != terrain.natural_elevation(at)))?;
    let name = &pad.id;
    let level = pad.elevation;
    let shown = figure(ground, 1);
    ((ground - level).abs() > STEP).then(|| say!("beside-a-pad", id, name, shown, level))
}

/// A warning if a barrier runs just off a pad's edge, on ground of another elevation, and does not merely cross it.
fn along_a_pad(terrain: &Terrain, stage: &Stage, barrier: &Item<Barrier>) -> Option<Phrase> {
    const STRETCH: usize = 6;
    let places = |segment: geo::Line| {
        let steps = length(segment.delta()).ceil().min(1e4);
        (0..steps as usize).map(move |step| segment.start + segment.delta() * ((step as f64 + 0.5) / steps))
    };
    let height = barrier.top.values().iter().copied().fold(0.0, f64::max);
    let warning = |at: Coord| beside_a_pad(terrain, stage, &barrier.id, at, footing(terrain, at), height);
    if stage.pads.is_empty() {
        return None;
    }
    barrier.line.iter().flat_map(segments).flat_map(places).filter_map(warning).nth(STRETCH - 1)
}

/// A warning about barriers and buildings whose `top` lies under the ground, as when it was meant for a height.
fn buried(terrain: &Terrain, stage: &Stage) -> Option<Phrase> {
    let is_buried = |barrier: &&Item<Barrier>| match &barrier.top {
        Top::Elevations(tops) => {
            barrier.line.coords_iter().zip(tops.iter().cycle()).all(|(at, &top)| top <= footing(terrain, at))
        }
        Top::Heights(_) => false,
    };
    let barriers = stage.barriers.iter().filter(is_buried).map(|barrier| &barrier.id);
    let buildings = stage.buildings.iter().filter(|house| house.height(terrain) <= 0.0).map(|house| &house.id);
    let ids = some_of(&barriers.chain(buildings).collect::<Vec<_>>());
    (!ids.is_empty()).then(|| say!("top-buried", ids))
}

fn pads(terrain: &Terrain, stage: &Stage) -> Vec<Phrase> {
    let works = terrain.earthworks();
    let pads = Vec::from_iter(stage.pads.iter());
    let mut all = Vec::new();
    for (number, pad) in pads.iter().enumerate() {
        let upper = pad.outline.interior_point().and_then(|at| works.number_near(at.0, 0.0)).filter(|&n| n > number);
        if let Some(upper) =
            upper.map(|n| pads[n]).filter(|upper| pad.outline.coords_iter().all(|at| upper.outline.intersects(&at)))
        {
            let id = &pad.id;
            let upper = &upper.id;
            all.push(say!("pad-covered", id, upper));
        }
    }
    for face in works.face_lengths().filter(|face| face.longest > LONG_FACE) {
        let id = &pads[face.pad].id;
        all.push(say!("long-face", id, long_face = LONG_FACE));
    }
    all
}
