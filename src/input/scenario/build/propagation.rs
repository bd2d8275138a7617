//! The scenario's `[propagation]` table.

use crate::acoustics::air::Air;
use crate::acoustics::iso::GroundMethod;
use crate::error::Result;
use crate::input::files::Files;
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::vocabulary::air::{HUMIDITY_PERCENT, TEMPERATURE_C};
use crate::input::scenario::vocabulary::propagation::*;
use crate::language::{key_name, say};
use crate::model::landscape::{IsoSettings, Method, Propagation};
use crate::site::cover::Surface;

/// The air that ISO 9613-2 takes if none is given, °C and %: that of most assessments by it.
const USUAL_AIR: (f64, f64) = (10.0, 70.0);

pub fn read(record: &Record, files: &mut Files) -> Result<Propagation> {
    let settings = IsoSettings { ground: record.needed(GROUND_METHOD)?, c0_db: record.needed(C0_DB)? };
    let iso = (record.needed(METHOD)? == Method::Iso).then_some(settings);
    let air = record.section(AIR);
    let air = match record.has(AIR) {
        true => Some((air.needed(TEMPERATURE_C)?, air.needed(HUMIDITY_PERCENT)?)),
        false => iso.map(|_| USUAL_AIR),
    };
    let propagation = Propagation {
        iso,
        ground: Surface { class: record.needed(GROUND)?, given_factor: record.optional(GROUND_FACTOR) },
        cap_db: record.needed(MAX_ATTENUATION_DB)?,
        air: air.map(|(temperature_c, humidity_percent)| Air::new(temperature_c, humidity_percent)),
        side_paths: record.needed(SIDE_PATHS)?,
    };
    warn_of_unused(record, &propagation, files);
    Ok(propagation)
}

fn warn_of_unused(record: &Record, propagation: &Propagation, files: &mut Files) {
    let given = |keys: Vec<&'static str>| keys.into_iter().filter(|key| record.named(key).is_some()).map(key_name);
    let Some(iso) = propagation.iso else {
        for key in given(vec![GROUND_FACTOR.name, GROUND_METHOD.name, C0_DB.name]) {
            files.warn(say!("only-for-iso", key));
        }
        return;
    };
    let mut only_for_blasts = vec![MAX_ATTENUATION_DB.name];
    if !propagation.side_paths {
        only_for_blasts.push(SIDE_PATHS.name);
    }
    for key in given(only_for_blasts) {
        files.warn(say!("only-for-blasts", key));
    }
    if iso.ground == GroundMethod::Alternative {
        for key in given(vec![GROUND.name, GROUND_FACTOR.name]) {
            files.warn(say!("not-for-alternative", key));
        }
    } else if record.has(GROUND) && record.has(GROUND_FACTOR) {
        files.warn(say!("gives-way", key = key_name(GROUND.name), other = key_name(GROUND_FACTOR.name)));
    }
}
