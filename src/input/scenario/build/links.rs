//! Whether the items of a stage fit together.

use geo::{Area, BooleanOps};

use super::tables::Tables;
use crate::choice::Choice;
use crate::error::Result;
use crate::input::scenario::syntax::key::Key;
use crate::input::scenario::vocabulary::{blast, facade, limit, opening, traffic, unit};
use crate::language::say;
use crate::model::enclosure::{Enclosure, surfaces};
use crate::model::items::{Depth, Id, Item, Items, Position, Role};
use crate::model::stage::Stage;

pub fn check(stage: &Stage, tables: &Tables) -> Result<()> {
    for blast in stage.blasts.iter() {
        belongs(tables, blast, blast::TUNNEL, &blast.tunnel, Role::Tunnel, &stage.tunnels)?;
    }
    for unit in stage.units.iter() {
        inside(stage, tables, unit, unit::TUNNEL, &unit.position)?;
    }
    for traffic in stage.traffic.iter() {
        inside(stage, tables, traffic, traffic::TUNNEL, &traffic.position)?;
    }
    for limit in stage.limits.iter() {
        for id in limit.sources.iter().flatten() {
            refer(tables, limit, limit::SOURCES, id, &Role::SOURCES)?;
        }
        for id in limit.receivers.iter().flatten() {
            refer(
                tables,
                limit,
                limit::RECEIVERS,
                id,
                &[Role::Receiver, Role::Boundary, Role::Facade, Role::Building],
            )?;
            if tables.has(id, &[Role::Building]) && stage.facades.is_empty() {
                return Err(limit.place.refuse(say!("building-without-facade", limit = limit.id, id)));
            }
        }
    }
    for facade in stage.facades.iter() {
        for id in facade.buildings.iter().flatten() {
            refer(tables, facade, facade::BUILDINGS, id, &[Role::Building])?;
        }
    }
    enclosures(stage, tables)
}

/// Checks that the value `id` of an item's `key` names something of one of the `roles`.
fn refer<T, K>(tables: &Tables, item: &Item<T>, key: Key<K>, id: &Id, roles: &[Role]) -> Result<()> {
    if tables.has(id, roles) {
        return Ok(());
    }
    let place = tables.place_of(&item.id, key).unwrap_or(&item.place);
    let problem = say!("names-nothing", item = item.id, kind = roles[0].word(), id);
    Err(place.error(problem, tables.nearest(id, roles)))
}

/// Checks that the value `id` of an item's `key` names one tunnel or enclosure, and not a whole file of them. The owner
/// may be disabled, and the item is then absent too.
fn belongs<T, O>(
    tables: &Tables,
    item: &Item<T>,
    key: Key<String>,
    id: &Id,
    role: Role,
    owners: &Items<O>,
) -> Result<()> {
    refer(tables, item, key, id, &[role])?;
    match owners.iter().find(|owner| owner.table == *id && owner.id != *id) {
        Some(feature) => {
            Err(item.place.refuse(say!("names-a-file", item = item.id, kind = role.word(), id, example = feature.id)))
        }
        None => Ok(()),
    }
}

fn enclosures(stage: &Stage, tables: &Tables) -> Result<()> {
    for item in stage.openings.iter() {
        belongs(tables, item, opening::ENCLOSURE, &item.enclosure, Role::Enclosure, &stage.enclosures)?;
    }
    for (index, house) in stage.enclosures.iter().enumerate() {
        surfaces(house, stage.openings.iter())?;
        // Two enclosures that were drawn wall to wall may share a sliver.
        let overlaps = |other: &&Item<Enclosure>| {
            let [outline, other] = [house, other].map(|house| &house.building.outline);
            outline.intersection(other).unsigned_area() > 0.01 * outline.unsigned_area().min(other.unsigned_area())
        };
        if let Some(other) = stage.enclosures.iter().take(index).find(overlaps) {
            return Err(house.place.refuse(say!("enclosures-overlap", first = other.id, second = house.id)));
        }
    }
    Ok(())
}

/// Checks a source inside a tunnel, which its `key` names: the tunnel needs an absorption, and must reach that deep.
fn inside<T>(stage: &Stage, tables: &Tables, item: &Item<T>, key: Key<String>, position: &Position) -> Result<()> {
    let Position::Inside { tunnel: id, depth } = position else { return Ok(()) };
    belongs(tables, item, key, id, Role::Tunnel, &stage.tunnels)?;
    let Some(tunnel) = stage.tunnels.find(id) else { return Ok(()) };
    if tunnel.bore.is_none() {
        return Err(tunnel.place.refuse(say!("no-absorption", item = item.id, id)));
    }
    match *depth {
        Depth::At(depth) if depth > tunnel.face_distance => {
            let place = tables.place_of(&item.id, unit::DEPTH).unwrap_or(&item.place);
            Err(place.refuse(say!("beyond-the-face", item = item.id, face = tunnel.face_distance, depth)))
        }
        _ => Ok(()),
    }
}
