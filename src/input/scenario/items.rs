//! Checked records to the items of the model.

use std::f64::consts::PI;

use geo::{MultiLineString, MultiPolygon, Point};

use super::record::{Record, period};
use crate::acoustics::directivity::Directivity;
use crate::acoustics::fujimoto::{Bore, Model, Outline};
use crate::acoustics::funatsu::Detonator;
use crate::acoustics::ground::Ground;
use crate::acoustics::kobayashi::{Cover, Response};
use crate::acoustics::traffic::{self, Flow};
use crate::acoustics::unit::{fluctuating_delta_l, impulsive_delta_l};
use crate::error::Result;
use crate::input::catalogue::Catalogue;
use crate::input::value::Value;
use crate::model::items::*;
use crate::model::metric::Metric;
use crate::site::Spot;
use crate::site::cover::Zone;
use crate::site::obstacles::{Barrier, Building};
use crate::site::shape::Shape;
use crate::site::terrain::Pad;

fn needed<T: TryFrom<geo::Geometry>>(record: &Record, name: &str) -> Result<T> {
    record.shape(name).ok_or_else(|| record.missing(&[name, "file"]))
}

fn ids(record: &Record, name: &str) -> Option<Vec<Id>> {
    Some(record.texts(name)?.into_iter().map(Id::from).collect())
}

/// Two numbers that are given together or not at all.
fn both(record: &Record, first: &str, second: &str) -> Result<Option<(f64, f64)>> {
    match (record.optional_number(first), record.optional_number(second)) {
        (None, None) => Ok(None),
        (Some(a), Some(b)) => Ok(Some((a, b))),
        (given, _) => {
            let (given, absent) = if given.is_some() { (first, second) } else { (second, first) };
            Err(record.place_of(given).error(format!("`{given}` is given without `{absent}`"), "give both or neither"))
        }
    }
}

fn directivity(record: &Record, name: &str) -> Result<Option<Directivity>> {
    let Some(pairs) = record.get(name) else { return Ok(None) };
    let pair = |pair: &Value| Ok((pair.items()[0].number(name)?, pair.items()[1].number(name)?));
    Ok(Some(Directivity {
        azimuth: record.number("azimuth")?,
        table: pairs.items().iter().map(pair).collect::<Result<_>>()?,
    }))
}

pub fn tunnel(record: &Record) -> Result<Tunnel> {
    let rectangle = both(record, "width", "height")?;
    let area =
        rectangle.filter(|_| record.get("area").is_none()).map_or_else(|| record.number("area"), |(w, h)| Ok(w * h))?;
    let (face_distance, lined_length) = (record.number("face_distance")?, record.number("lined_length")?);
    if lined_length > face_distance {
        let problem = format!("the lining ({lined_length} m) is longer than the tunnel ({face_distance} m)");
        return Err(record.place_of("lined_length").error(problem, "keep `lined_length` within `face_distance`"));
    }
    let outline = match (rectangle, record.optional_number("perimeter")) {
        (Some((width, height)), _) if (width * height / area - 1.0).abs() > 0.02 => {
            let remedy = "leave `area` out for a rectangle; for any other shape give `area` and `perimeter`";
            return Err(record
                .place_of("width")
                .error(format!("{width} m by {height} m is not an area of {area} m²"), remedy));
        }
        (Some((width, height)), _) => Outline::Rectangle { width, height },
        (None, Some(perimeter)) if perimeter < 0.999 * (4.0 * PI * area).sqrt() => {
            let problem = format!("no shape with a perimeter of {perimeter} m has an area of {area} m²");
            return Err(record.place_of("perimeter").error(problem, "give the whole perimeter, with the floor"));
        }
        (None, perimeter) => perimeter.map_or(Outline::HalfRound, |perimeter| Outline::Other { perimeter }),
    };
    let model = record.choice("model", &[Model::Diffusion, Model::DiffusionExact, Model::Images, Model::Asj])?;
    let floor_absorption = record.number("floor_absorption")?;
    let bore = record.optional_number("absorption").map(|absorption| Bore {
        model,
        area,
        outline,
        absorption,
        floor_absorption,
    });
    if bore.is_some_and(|bore| matches!(model, Model::Images | Model::Asj) && bore.wall_absorption() > 1.0) {
        let problem = "with a reflecting floor, this mean needs walls that absorb more than all the sound";
        return Err(record
            .place_of("absorption")
            .error(problem, "lower `absorption`, or choose the model `diffusion`"));
    }
    Ok(Tunnel {
        portal: needed::<Point>(record, "portal")?.0,
        azimuth: record.number("azimuth")?,
        area,
        face_distance,
        lined_length,
        door: both(record, "door_loss_db", "door_loss_lf_db")?
            .map(|(loss_db, loss_lf_db)| Door { loss_db, loss_lf_db }),
        directivity: directivity(record, "directivity")?,
        directivity_lf: directivity(record, "directivity_lf")?,
        baffled: record.flag("baffled"),
        bore,
    })
}

pub fn blast(record: &Record) -> Result<Blast> {
    let lf_model = match record.text("lf_model")?.as_str() {
        "koide" => LowFrequencyModel::Koide {
            cut_kg: record.number("cut_charge_kg")?,
            stoping_kg: record.optional_number("stoping_charge_kg").filter(|&kg| kg > 0.0),
        },
        "nawaoka" => LowFrequencyModel::Nawaoka,
        _ => LowFrequencyModel::Funatsu,
    };
    let offsets = record.get("offset_db").map_or(&[][..], Value::entries).iter();
    Ok(Blast {
        tunnel: record.text("tunnel")?.into(),
        charge_kg: record.number("charge_kg")?,
        noise_model: record.choice("noise_model", &[NoiseModel::Utsugi, NoiseModel::Asj, NoiseModel::Funatsu])?,
        simple_g: record.choice("g_model", &[false, true])?,
        lf_model,
        detonator: record.choice("detonator", &[Detonator::Decisecond, Detonator::Millisecond])?,
        dominant_hz: record.number("dominant_hz")?,
        offsets_db: offsets.filter_map(|(metric, db)| Metric::named(metric).zip(db.number(metric).ok())).collect(),
    })
}

pub fn unit(record: &Record, catalogue: &Catalogue) -> Result<Unit> {
    let height = record.number("height")?;
    let shape = (record.shape("point").map(|Point(at)| Shape::Point(Spot { at, height })))
        .or_else(|| record.shape("line").map(|line| Shape::Line { line, height }))
        .or_else(|| record.shape("polygon").map(|outline| Shape::Area { outline, height }));
    let position = match (shape, record.optional_text("tunnel")) {
        (Some(shape), _) => Position::Outside(shape),
        (None, None) => return Err(record.missing(&["point", "line", "polygon", "tunnel"])),
        (None, Some(_)) if record.get("directivity").is_some() => {
            let remedy = "remove it; the tunnel's own `directivity` applies to the mouth";
            return Err(record.place_of("directivity").error("a machine in a tunnel has no directivity", remedy));
        }
        (None, Some(tunnel)) => {
            let depth = if record.text("depth")? == "face" { Depth::Face } else { Depth::At(record.number("depth")?) };
            Position::Inside { tunnel: tunnel.into(), depth }
        }
    };
    let machine = record.get("equipment").map(|id| catalogue.machine(id)).transpose()?;
    let lwa_db = machine.map(|machine| machine.lwa_db).or(record.optional_number("lwa_db"));
    let delta_l_db = match record.optional_text("character").as_deref() {
        None if record.get("sigma_db").is_some() => return Err(record.missing(&["character"])),
        None => record.optional_number("delta_l_db"),
        Some("steady") => Some(0.0),
        Some("fluctuating") => Some(fluctuating_delta_l(record.number("sigma_db")?)),
        Some(_) => Some(impulsive_delta_l(record.number("sigma_db")?)),
    };
    Ok(Unit {
        position,
        lwa_db: lwa_db.ok_or_else(|| record.missing(&["lwa_db", "equipment"]))?,
        equipment: machine.map(|machine| (machine.id.clone(), machine.source.clone())),
        count: record.number("count")?,
        on_time: record.number("on_time")?,
        delta_l_db,
        enclosure_loss_db: record.number("enclosure_loss_db")?,
        directivity: directivity(record, "directivity")?,
    })
}

pub fn traffic(record: &Record) -> Result<Traffic> {
    let outside = record.shape("line").map(|line| Position::Outside(Shape::Line { line, height: traffic::HEIGHT }));
    let inside =
        || record.optional_text("tunnel").map(|id| Position::Inside { tunnel: id.into(), depth: Depth::Throughout });
    if record.get("heavy_per_hour").or(record.get("light_per_hour")).is_none() {
        return Err(record.missing(&["heavy_per_hour", "light_per_hour"]));
    }
    Ok(Traffic {
        position: outside.or_else(inside).ok_or_else(|| record.missing(&["line", "tunnel"]))?,
        heavy_per_hour: record.number("heavy_per_hour")?,
        light_per_hour: record.number("light_per_hour")?,
        speed_kmh: record.number("speed_kmh")?,
        flow: record.choice("flow", &[Flow::Unsteady, Flow::Steady])?,
    })
}

pub fn charge(record: &Record) -> Result<Charge> {
    let cover = record.optional_number("sand_thickness").map(Cover::Thickness);
    let cover = cover.or(record.optional_number("sand_volume").map(Cover::Volume));
    Ok(Charge {
        spot: spot(record)?,
        charge_kg: record.number("charge_kg")?,
        cover: cover.ok_or_else(|| record.missing(&["sand_thickness", "sand_volume"]))?,
        delay: record.number("delay")? as usize,
        response: record.choice("response", &[Response::Impulse, Response::Fast])?,
        response_db: record.optional_number("response_db"),
        dominant_hz: record.number("dominant_hz")?,
    })
}

pub fn pad(record: &Record) -> Result<Pad> {
    Ok(Pad { outline: needed(record, "polygon")?, elevation: record.number("elevation")? })
}

pub fn zone(record: &Record) -> Result<Zone> {
    Ok(Zone { outline: needed(record, "polygon")?, class: record.choice("class", &Ground::ALL)? })
}

pub fn barrier(record: &Record) -> Result<Barrier> {
    let transmission_loss_db = record.optional_number("transmission_loss_db");
    Ok(Barrier { line: needed(record, "line")?, height: record.number("height")?, transmission_loss_db })
}

pub fn building(record: &Record) -> Result<Building> {
    Ok(Building { outline: needed(record, "polygon")?, height: record.number("height")? })
}

pub fn spot(record: &Record) -> Result<Spot> {
    Ok(Spot { at: needed::<Point>(record, "point")?.0, height: record.number("height")? })
}

pub fn boundary(record: &Record) -> Result<Boundary> {
    let rings = |outline: MultiPolygon| {
        let rings = outline.into_iter().map(geo::Polygon::into_inner);
        rings.flat_map(|(outer, inner)| [outer].into_iter().chain(inner)).collect::<MultiLineString>()
    };
    let line = record.shape("line").or_else(|| record.shape("polygon").map(rings));
    Ok(Boundary {
        line: line.ok_or_else(|| record.missing(&["line", "polygon", "file"]))?,
        height: record.number("height")?,
    })
}

pub fn facade(record: &Record) -> Result<Facade> {
    Ok(Facade {
        buildings: ids(record, "buildings"),
        height: record.number("height")?,
        floor_height: record.number("floor_height")?,
        spacing: record.number("spacing")?,
        offset: record.number("offset")?,
    })
}

pub fn limit(record: &Record, catalogue: &Catalogue) -> Result<Limit> {
    let receivers = ids(record, "receivers").filter(|ids| !matches!(&ids[..], [all] if &**all == "all"));
    let Some(standard) = record.get("standard").map(|id| catalogue.standard(id)).transpose()? else {
        let (metric, level_db) = (record.choice("metric", &Metric::ALL)?, record.number("level_db")?);
        return Ok(Limit { metric, level_db, receivers, period: record.period() });
    };
    let period = period(&record.optional_text("period").unwrap_or_else(|| standard.period.clone()));
    Ok(Limit { metric: standard.metric, level_db: standard.level_db, receivers, period })
}
