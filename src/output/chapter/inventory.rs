//! Each item of a stage, with its main figures.

use geo::{Coord, CoordsIter};

use crate::acoustics::ground::GroundClass;
use crate::acoustics::level::decibels;
use crate::acoustics::octaves::{A_WEIGHTING, Spectrum};
use crate::acoustics::reflection::Absorption;
use crate::choice::Choice;
use crate::language::{Phrase, figure, period_name, position_name, say, some_of};
use crate::model::Study;
use crate::model::items::{Depth, Item, LowFrequencyModel, Position, Role};
use crate::model::period;
use crate::model::receivers::{Background, limit_name};
use crate::model::stage::Stage;
use crate::site::shape::Shape;
use crate::site::structures::{Top, footing};
use crate::site::terrain::Terrain;

pub struct Listed {
    pub role: Role,
    pub name: Phrase,
    pub facts: Vec<Phrase>,
}

type Facts = Vec<Option<Phrase>>;

/// Lists the sources, structures and receivers of a stage. Buildings and ground zones get one entry for each table.
pub fn items(study: &Study, stage: &Stage) -> Vec<Listed> {
    let terrain = &study.landscape.terrain(stage);
    [sources(stage, terrain), structures(stage, terrain), receivers(stage, terrain)].into_iter().flatten().collect()
}

fn listed(role: Role, name: impl Into<Phrase>, facts: Facts) -> Listed {
    Listed { role, name: name.into(), facts: facts.into_iter().flatten().collect() }
}

fn each<'a, T: 'a>(role: Role, items: impl Iterator<Item = &'a Item<T>>, facts: impl Fn(&T) -> Facts) -> Vec<Listed> {
    items.map(|item| listed(role, &*item.id, facts(item))).collect()
}

/// The least and the greatest of some values, under the title of a key.
fn span(key: &str, values: impl IntoIterator<Item = f64>, decimals: usize, unit: &str) -> Option<Phrase> {
    let (least, most) = values.into_iter().map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let [start, end] = [least, most].map(|value| figure(value, decimals));
    let value = if start == end { start.into() } else { say!("from-to", start, end) };
    Some(say!(
        "fact",
        name = Phrase::named("key", key),
        unit = if unit.is_empty() { String::new() } else { format!(" {unit}") },
        value
    ))
}

fn fact(key: &str, value: f64, unit: &str) -> Option<Phrase> {
    span(key, [value], 3, unit)
}

fn at(at: Coord) -> Option<Phrase> {
    Some(position_name(at))
}

/// A unit's sound power level in each octave: unweighted, as the scenario gave them.
fn powers(spectrum: Spectrum, lwa_db: f64) -> Phrase {
    let levels =
        spectrum.0.into_iter().zip(A_WEIGHTING).map(|(share, weight)| figure(lwa_db + decibels(share) - weight, 1));
    say!("fact", name = say!("key-spectrum_db"), value = Vec::from_iter(levels).join(" / "), unit = " dB")
}

fn on_ground(elevations: impl IntoIterator<Item = f64>) -> Option<Phrase> {
    span("ground_level", elevations, 1, "m")
}

fn placed(shape: &Shape, terrain: &Terrain) -> Facts {
    let middle = shape.middle(terrain);
    let ground = shape.vertices().into_iter().map(|at| terrain.elevation(at));
    vec![at(middle.at), on_ground(ground), fact("height", middle.height, "m")]
}

fn position(position: &Position, terrain: &Terrain) -> Facts {
    match position {
        Position::Outside(shape) => placed(shape, terrain),
        Position::Inside { depth: Depth::At(depth), .. } => vec![fact("depth", *depth, "m")],
        Position::Inside { depth: Depth::Face, .. } => vec![Some(say!("at-the-face"))],
        Position::Inside { depth: Depth::Throughout, .. } => vec![Some(say!("in-the-tunnel"))],
    }
}

fn sources(stage: &Stage, terrain: &Terrain) -> Vec<Listed> {
    let tunnels =
        each(Role::Tunnel, stage.tunnels.iter(), |tunnel| {
            vec![
                at(tunnel.portal),
                on_ground([terrain.elevation(tunnel.portal)]),
                span("elevation", tunnel.elevation, 3, "m"),
                fact("azimuth", tunnel.azimuth, "°"),
                fact("area", tunnel.area, "m²"),
                span("absorption", tunnel.bore.map(|bore| bore.absorption), 3, ""),
                fact("face_distance", tunnel.face_distance, "m"),
                fact("lined_length", tunnel.lined_length, "m").filter(|_| tunnel.lined_length > 0.0),
                Some(tunnel.door.map_or(say!("no-door"), |door| {
                    say!("door-with-losses", loss = door.loss_db, low = door.loss_lf_db)
                })),
                Some(if tunnel.directivity.is_some() { say!("directional") } else { say!("no-directivity") }),
            ]
        });
    let blasts = each(Role::Blast, stage.blasts.iter(), |blast| {
        let mut facts = vec![fact("charge_kg", blast.charge_kg, "kg")];
        if let LowFrequencyModel::Koide { cut_kg, stoping_kg } = blast.lf_model {
            facts.extend([fact("cut_charge_kg", cut_kg, "kg"), span("stoping_charge_kg", stoping_kg, 3, "kg")]);
        }
        facts.push(span("rounds", blast.rounds, 2, ""));
        for (key, by_metric) in [("offset_db", &blast.offsets_db), ("sigma_db", &blast.sigmas_db)] {
            for (metric, db) in by_metric {
                facts.push(fact(key, *db, "dB").map(|text| say!("remarked", text, remark = metric.title())));
            }
        }
        facts
    });
    let units = each(Role::Unit, stage.units.iter(), |unit| {
        [
            position(&unit.position, terrain),
            vec![
                span("lwa_db", [unit.lwa_db], 2, "dB"),
                unit.spectrum.map(|spectrum| powers(spectrum, unit.lwa_db)),
                unit.equipment.clone(),
                fact("count", unit.count, ""),
                fact("on_time", unit.on_time, ""),
                span("delta_l_db", unit.delta_l_db, 1, "dB"),
                fact("enclosure_loss_db", unit.enclosure_loss_db, "dB").filter(|_| unit.enclosure_loss_db > 0.0),
            ],
        ]
        .concat()
    });
    let traffic = each(Role::Traffic, stage.traffic.iter(), |road| {
        let counts = say!("vehicles", heavy = road.heavy_per_hour, light = road.light_per_hour);
        [position(&road.position, terrain), vec![Some(counts), fact("speed_kmh", road.speed_kmh, "km/h")]].concat()
    });
    let charges = each(Role::Charge, stage.charges.iter(), |charge| {
        let figures = vec![
            fact("charge_kg", charge.charge_kg, "kg"),
            fact("sand_thickness", charge.cover.thickness(), "m"),
            fact("delay", charge.delay as f64, ""),
        ];
        [placed(&Shape::Point(charge.spot), terrain), figures].concat()
    });
    [tunnels, blasts, units, traffic, charges].into_iter().flatten().collect()
}

fn absorption(given: impl IntoIterator<Item = Absorption>) -> Option<Phrase> {
    span("absorption", given.into_iter().flat_map(|absorption| absorption.0), 2, "")
}

fn structures(stage: &Stage, terrain: &Terrain) -> Vec<Listed> {
    let length = |line: &geo::MultiLineString| geo::Length::length(&geo::Euclidean, line);
    let mut all = each(Role::Barrier, stage.barriers.iter(), |barrier| {
        vec![
            span(
                if matches!(barrier.top, Top::Heights(_)) { "height" } else { "top" },
                barrier.top.values().iter().copied(),
                2,
                "m",
            ),
            span("length", [length(&barrier.line)], 1, "m"),
            on_ground(barrier.line.coords_iter().map(|at| footing(terrain, at))),
            span("transmission_loss_db", barrier.transmission_loss_db, 3, "dB"),
            absorption(barrier.absorption),
        ]
    });
    all.extend(each(Role::Enclosure, stage.enclosures.iter(), |house| {
        vec![
            on_ground([house.building.ground(terrain)]),
            fact("height", house.height, "m"),
            fact("transmission_loss_db", house.transmission_loss_db, "dB"),
            fact("absorption", house.absorption, ""),
            fact("loss_lf_db", house.loss_lf_db, "dB"),
        ]
    }));
    all.extend(each(Role::Opening, stage.openings_in_use(), |opening| {
        vec![
            Some((*opening.enclosure).into()),
            span("width", [length(&opening.line)], 1, "m"),
            fact("height", opening.height, "m"),
            fact("transmission_loss_db", opening.transmission_loss_db, "dB"),
        ]
    }));
    all.extend(each(Role::Pad, stage.pads.iter(), |pad| {
        vec![fact("elevation", pad.elevation, "m"), pad.slope.map(|slope| say!("slope-of", slope))]
    }));
    for zones in Vec::from_iter(stage.zones.iter()).chunk_by(|a, b| a.table == b.table) {
        let has = |class: &GroundClass| zones.iter().any(|zone| zone.surface == (*class).into());
        let classes = GroundClass::ALL.into_iter().filter(has).map(|class| Some(Phrase::named("ground", class.word())));
        let factors = span("ground_factor", zones.iter().filter_map(|zone| zone.surface.given_factor), 2, "");
        all.push(listed(Role::Ground, &*zones[0].table, classes.chain([factors]).collect()));
    }
    for houses in Vec::from_iter(stage.buildings.iter()).chunk_by(|a, b| a.table == b.table) {
        let count = say!("buildings-counted", count = houses.len());
        let heights = span("height", houses.iter().map(|house| house.height(terrain)), 1, "m");
        all.push(listed(
            Role::Building,
            &*houses[0].table,
            vec![Some(count), heights, absorption(houses.iter().filter_map(|house| house.absorption))],
        ));
    }
    all
}

fn receivers(stage: &Stage, terrain: &Terrain) -> Vec<Listed> {
    let named = |label: &Option<String>, facts: Facts, Background(existing): &Background| {
        let existing = existing.iter().map(|(period, db)| {
            Some(say!("remarked", text = fact("background_db", *db, "dB")?, remark = period_name(period.as_deref())))
        });
        [label.as_deref().map(Phrase::from)].into_iter().chain(facts).chain(existing).collect()
    };
    let limits = stage.limits.iter().map(|limit| {
        let level = say!("limit-at", kind = limit_name([limit.standard.is_none()]), db = limit.level_db);
        let facts = vec![
            Some(level),
            Some(limit.metric.title()),
            Some(period::title(limit.period.as_deref(), limit.hours.as_ref())),
            limit.with_background.then(|| say!("key-with_background")),
            limit.is_rounded.then(|| say!("key-rounded")),
            limit.sources.as_deref().map(|ids| say!("named", name = say!("key-sources"), text = some_of(ids))),
            limit.receivers.as_deref().map(|ids| some_of(ids).into()),
        ];
        listed(Role::Limit, limit.title(), facts)
    });
    let receivers = each(Role::Receiver, stage.receivers.iter(), |receiver| {
        named(&receiver.label, placed(&Shape::Point(receiver.spot), terrain), &receiver.background)
    });
    let boundaries = each(Role::Boundary, stage.boundaries.iter(), |boundary| {
        named(
            &boundary.label,
            vec![
                on_ground(boundary.line.coords_iter().map(|at| terrain.elevation(at))),
                fact("height", boundary.height, "m"),
            ],
            &boundary.background,
        )
    });
    limits.chain(boundaries).chain(receivers).collect()
}
