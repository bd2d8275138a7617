//! Checked records to the sources, receivers and limits of the model.

use std::f64::consts::PI;

use geo::{MultiLineString, MultiPolygon};

use crate::acoustics::directivity::Directivity;
use crate::acoustics::fujimoto::{Bore, Model, Outline};
use crate::acoustics::kobayashi::Cover;
use crate::acoustics::octaves::Spectrum;
use crate::acoustics::traffic;
use crate::acoustics::unit::{fluctuating_delta_l, impulsive_delta_l};
use crate::choice::Choice;
use crate::error::Result;
use crate::input::catalogue::{Catalogue, Machine, name_of};
use crate::input::scenario::syntax::key::Key;
use crate::input::scenario::syntax::period;
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::syntax::typed::Typed;
use crate::input::scenario::vocabulary::{self, Character, GModel, LfModel, any_receiver};
use crate::input::text::value::Value;
use crate::language::say;
use crate::model::items::*;
use crate::model::metric::Metric;
use crate::model::receivers::*;
use crate::site::shape::Shape;
use crate::site::{Altitude, Spot};

fn ids(record: &Record, key: Key<Vec<String>>) -> Option<Vec<Id>> {
    Some(record.optional(key)?.into_iter().map(Id::from).collect())
}

/// Two numbers that are given together or not at all.
fn both(record: &Record, first: Key<f64>, second: Key<f64>) -> Result<Option<(f64, f64)>> {
    match (record.optional(first), record.optional(second)) {
        (None, None) => Ok(None),
        (Some(a), Some(b)) => Ok(Some((a, b))),
        (given, _) => {
            let (given, absent) = if given.is_some() { (first, second) } else { (second, first) };
            Err(record.place_of(given).refuse(say!("only-one-of-two", given = given.name, absent = absent.name)))
        }
    }
}

fn directivity(record: &Record, azimuth: Key<f64>, table: Key<Vec<(f64, f64)>>) -> Result<Option<Directivity>> {
    record.optional(table).map(|table| Ok(Directivity { azimuth: record.needed(azimuth)?, table })).transpose()
}

pub fn tunnel(record: &Record) -> Result<Tunnel> {
    use vocabulary::tunnel::*;
    let rectangle = both(record, WIDTH, HEIGHT)?;
    let area = match rectangle {
        Some((width, height)) if !record.has(AREA) => width * height,
        _ => record.needed(AREA)?,
    };
    let face_distance = record.needed(FACE_DISTANCE)?;
    let lined_length = record.needed(LINED_LENGTH)?;
    if lined_length > face_distance {
        return Err(record.place_of(LINED_LENGTH).refuse(say!("lining-too-long", lined_length, face_distance)));
    }
    let outline = match (rectangle, record.optional(PERIMETER)) {
        (Some((width, height)), _) if (width * height / area - 1.0).abs() > 0.02 => {
            return Err(record.place_of(WIDTH).refuse(say!("area-differs", width, height, area)));
        }
        (Some((width, height)), _) => Outline::Rectangle { width, height },
        (None, Some(perimeter)) if perimeter < 0.999 * (4.0 * PI * area).sqrt() => {
            return Err(record.place_of(PERIMETER).refuse(say!("perimeter-too-short", perimeter, area)));
        }
        (None, perimeter) => perimeter.map_or(Outline::HalfRound, |perimeter| Outline::Other { perimeter }),
    };
    let model = record.needed(MODEL)?;
    let floor_absorption = record.needed(FLOOR_ABSORPTION)?;
    let bore =
        record.optional(ABSORPTION).map(|absorption| Bore { model, area, outline, absorption, floor_absorption });
    if bore.is_some_and(|bore| matches!(model, Model::Images | Model::Asj) && bore.wall_absorption() > 1.0) {
        return Err(record.place_of(ABSORPTION).refuse(say!("walls-absorb-too-much")));
    }
    Ok(Tunnel {
        portal: record.shape(PORTAL)?,
        elevation: record.optional(ELEVATION),
        azimuth: record.needed(AZIMUTH)?,
        area,
        face_distance,
        lined_length,
        door: both(record, DOOR_LOSS_DB, DOOR_LOSS_LF_DB)?.map(|(loss_db, loss_lf_db)| Door { loss_db, loss_lf_db }),
        directivity: directivity(record, AZIMUTH, DIRECTIVITY)?,
        directivity_lf: directivity(record, AZIMUTH, DIRECTIVITY_LF)?,
        baffled: record.needed(BAFFLED)?,
        bore,
    })
}

pub fn blast(record: &Record) -> Result<Blast> {
    use vocabulary::blast::*;
    let lf_model = match record.needed(LF_MODEL)? {
        LfModel::Koide => LowFrequencyModel::Koide {
            cut_kg: record.needed(CUT_CHARGE_KG)?,
            stoping_kg: record.optional(STOPING_CHARGE_KG).filter(|&kg| kg > 0.0),
        },
        LfModel::Nawaoka => LowFrequencyModel::Nawaoka,
        LfModel::Funatsu => LowFrequencyModel::Funatsu,
    };
    let by_metric = |key: Key<Value>| {
        let entries = record.written(key).map_or(&[][..], Value::entries).iter();
        entries.filter_map(|(metric, db)| Metric::named(metric).zip(db.number(metric).ok())).collect()
    };
    let rounds = record.optional(ROUNDS);
    if rounds.is_some_and(|rounds| rounds > 0.0) && record.needed(NOISE_MODEL)? == NoiseModel::Funatsu {
        return Err(record.place_of(ROUNDS).refuse(say!("rounds-without-exposure")));
    }
    Ok(Blast {
        tunnel: record.needed(TUNNEL)?.into(),
        charge_kg: record.needed(CHARGE_KG)?,
        noise_model: record.needed(NOISE_MODEL)?,
        simple_g: record.needed(G_MODEL)? == GModel::UtsugiSimple,
        lf_model,
        detonator: record.needed(DETONATOR)?,
        dominant_hz: record.needed(DOMINANT_HZ)?,
        offsets_db: by_metric(OFFSET_DB),
        sigmas_db: by_metric(SIGMA_DB),
        rounds,
    })
}

pub fn unit(record: &Record, catalogue: &Catalogue) -> Result<Unit> {
    use vocabulary::unit::*;
    let height = record.needed(HEIGHT)?;
    let shape = (record.optional(POINT).map(|at| Shape::Point(Spot { at, height })))
        .or_else(|| record.optional(LINE).map(|line| Shape::Line { line, height }))
        .or_else(|| {
            record.optional(POLYGON).map(|outline| Shape::Area { outline, altitude: Altitude::AboveGround(height) })
        });
    let position = match (shape, record.optional(TUNNEL)) {
        (Some(shape), _) => Position::Outside(shape),
        (None, None) => return Err(record.missing(&[&POINT, &LINE, &POLYGON, &TUNNEL])),
        (None, Some(_)) if record.has(DIRECTIVITY) => {
            return Err(record.place_of(DIRECTIVITY).refuse(say!("directivity-inside")));
        }
        (None, Some(tunnel)) => {
            let depth = f64::of(&record.needed(DEPTH)?).map_or(Depth::Face, Depth::At);
            Position::Inside { tunnel: tunnel.into(), depth }
        }
    };
    let machine = record.written(EQUIPMENT).map(|id| catalogue.machine(id)).transpose()?;
    let bands = record.optional(SPECTRUM_DB).and_then(|levels| levels.try_into().ok()).map(Spectrum::of_levels);
    let lwa_db = machine.map(|machine| machine.lwa_db).or(record.optional(LWA_DB)).or(bands.map(|(_, level)| level.0));
    let delta_l_db = match record.optional(CHARACTER) {
        None if record.has(SIGMA_DB) => return Err(record.missing(&[&CHARACTER])),
        None => record.optional(DELTA_L_DB),
        Some(Character::Steady) => Some(0.0),
        Some(Character::Fluctuating) => Some(fluctuating_delta_l(record.needed(SIGMA_DB)?)),
        Some(Character::Impulsive) => Some(impulsive_delta_l(record.needed(SIGMA_DB)?)),
    };
    Ok(Unit {
        position,
        lwa_db: lwa_db.ok_or_else(|| record.missing(&[&LWA_DB, &EQUIPMENT]))?,
        spectrum: machine.map_or(bands.map(|(spectrum, _)| spectrum), |machine| machine.spectrum),
        equipment: machine.map(Machine::title),
        count: record.needed(COUNT)?,
        on_time: record.needed(ON_TIME)?,
        delta_l_db,
        enclosure_loss_db: record.needed(ENCLOSURE_LOSS_DB)?,
        directivity: directivity(record, AZIMUTH, DIRECTIVITY)?,
    })
}

pub fn traffic(record: &Record) -> Result<Traffic> {
    use vocabulary::traffic::*;
    let outside = record.optional(LINE).map(|line| Position::Outside(Shape::Line { line, height: traffic::HEIGHT }));
    let inside = || record.optional(TUNNEL).map(|id| Position::Inside { tunnel: id.into(), depth: Depth::Throughout });
    if !record.has(HEAVY_PER_HOUR) && !record.has(LIGHT_PER_HOUR) {
        return Err(record.missing(&[&HEAVY_PER_HOUR, &LIGHT_PER_HOUR]));
    }
    Ok(Traffic {
        position: outside.or_else(inside).ok_or_else(|| record.missing(&[&LINE, &TUNNEL]))?,
        heavy_per_hour: record.needed(HEAVY_PER_HOUR)?,
        light_per_hour: record.needed(LIGHT_PER_HOUR)?,
        speed_kmh: record.needed(SPEED_KMH)?,
        flow: record.needed(FLOW)?,
    })
}

pub fn charge(record: &Record) -> Result<Charge> {
    use vocabulary::charge::*;
    let cover = record.optional(SAND_THICKNESS).map(Cover::Thickness);
    let cover = cover.or(record.optional(SAND_VOLUME).map(Cover::Volume));
    Ok(Charge {
        spot: Spot { at: record.shape(POINT)?, height: record.needed(HEIGHT)? },
        charge_kg: record.needed(CHARGE_KG)?,
        cover: cover.ok_or_else(|| record.missing(&[&SAND_THICKNESS, &SAND_VOLUME]))?,
        delay: record.needed(DELAY)? as usize,
        response: record.needed(RESPONSE)?,
        response_db: record.optional(RESPONSE_DB),
        dominant_hz: record.needed(DOMINANT_HZ)?,
    })
}

pub fn receiver(record: &Record) -> Result<NamedReceiver> {
    use vocabulary::receiver::*;
    let spot = Spot { at: record.shape(POINT)?, height: record.needed(HEIGHT)? };
    Ok(NamedReceiver { spot, label: record.optional(any_receiver::LABEL), background: background(record) })
}

fn background(record: &Record) -> Background {
    let Some(value) = record.written(any_receiver::BACKGROUND_DB) else { return Background::default() };
    let mut levels = Vec::from_iter(f64::of(value).map(|db| (None, db)));
    for (name, db) in value.entries().iter().filter_map(|(name, db)| Some((name, f64::of(db)?))) {
        match period::of_background(name) {
            periods if periods.is_empty() => levels.push((None, db)),
            periods => levels.extend(periods.into_iter().map(|period| (Some(period), db))),
        }
    }
    Background(levels)
}

pub fn section(record: &Record) -> Result<Section> {
    use vocabulary::section::*;
    let line: MultiLineString = record.shape(LINE)?;
    let [line] = &line.0[..] else {
        return Err(record.place.refuse(say!("section-in-parts")));
    };
    Ok(Section { line: line.clone(), height: record.needed(HEIGHT)? })
}

pub fn boundary(record: &Record) -> Result<Boundary> {
    use vocabulary::boundary::*;
    let rings = |outline: MultiPolygon| {
        let rings = outline.into_iter().map(geo::Polygon::into_inner);
        rings.flat_map(|(outer, inner)| [outer].into_iter().chain(inner)).collect::<MultiLineString>()
    };
    let line = record.optional(LINE).or_else(|| record.optional(POLYGON).map(rings));
    Ok(Boundary {
        label: record.optional(any_receiver::LABEL),
        background: background(record),
        line: line.ok_or_else(|| record.missing(&[&LINE, &POLYGON, &vocabulary::item::FILE]))?,
        height: record.needed(HEIGHT)?,
    })
}

pub fn facade(record: &Record) -> Result<Facade> {
    use vocabulary::facade::*;
    Ok(Facade {
        buildings: ids(record, BUILDINGS),
        height: record.needed(HEIGHT)?,
        floor_height: record.needed(FLOOR_HEIGHT)?,
        spacing: record.needed(SPACING)?,
        offset: record.needed(OFFSET)?,
    })
}

pub fn limit(record: &Record, catalogue: &Catalogue) -> Result<Limit> {
    use vocabulary::limit::*;
    let [receivers, sources] =
        [RECEIVERS, SOURCES].map(|key| ids(record, key).filter(|ids| !matches!(&ids[..], [all] if &**all == "all")));
    let standard = record.written(STANDARD).map(|id| catalogue.standard(id)).transpose()?;
    let (metric, level_db) = match standard {
        Some(standard) => (standard.metric, standard.level_db),
        None => (record.needed(METRIC)?, record.needed(LEVEL_DB)?),
    };
    let with_background = record.needed(WITH_BACKGROUND)?;
    if with_background && metric != Metric::Laeq {
        return Err(record.place_of(WITH_BACKGROUND).refuse(say!("background-of-laeq", metric = metric.name())));
    }
    let period = record.optional(PERIOD).or(standard.map(|standard| standard.period.clone()));
    let (period, hours) = period.and_then(|text| period::of_limit(&text)).unzip();
    Ok(Limit {
        metric,
        level_db,
        receivers,
        sources,
        period,
        hours: hours.flatten(),
        with_background,
        is_rounded: record.needed(ROUNDED)?,
        standard: standard.map(|standard| name_of(&standard.id, &standard.names)),
    })
}
