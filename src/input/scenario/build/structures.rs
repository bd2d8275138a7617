//! Checked records to the ground of the model, and what stands on it.

use geo::CoordsIter;

use crate::acoustics::ground::GroundClass;
use crate::acoustics::octaves::OCTAVES;
use crate::acoustics::reflection::Absorption;
use crate::error::Result;
use crate::input::scenario::syntax::key::Key;
use crate::input::scenario::syntax::record::Record;
use crate::input::scenario::vocabulary;
use crate::language::say;
use crate::model::enclosure::{Enclosure, Opening};
use crate::site::Altitude;
use crate::site::cover::{Surface, Zone};
use crate::site::structures::{Barrier, Building, Top};
use crate::site::terrain::Pad;

pub fn pad(record: &Record) -> Result<Pad> {
    use vocabulary::pad::*;
    let slope = record.optional(SLOPE).filter(|&slope| slope > 0.0);
    Ok(Pad { outline: record.shape(POLYGON)?, elevation: record.needed(ELEVATION)?, slope })
}

pub fn zone(record: &Record) -> Result<Zone> {
    use vocabulary::ground::*;
    let outline = record.shape(POLYGON)?;
    let given_factor = record.optional(GROUND_FACTOR);
    // The papers' method takes a zone that gives only a ground factor for the loudest class.
    let class = if given_factor.is_some() && !record.has(CLASS) { GroundClass::Paved } else { record.needed(CLASS)? };
    Ok(Zone { outline, surface: Surface { class, given_factor } })
}

pub fn barrier(record: &Record) -> Result<Barrier> {
    use vocabulary::barrier::*;
    let line = record.shape(LINE)?;
    let (key, top) = match (record.optional(HEIGHT), record.optional(TOP)) {
        (Some(heights), _) => (HEIGHT, Top::Heights(heights)),
        (None, Some(elevations)) => (TOP, Top::Elevations(elevations)),
        (None, None) => return Err(record.missing(&[&HEIGHT, &TOP])),
    };
    let values = top.values().len();
    let vertices = line.coords_count();
    if values != 1 && values != vertices {
        return Err(record.place_of(key).refuse(say!("values-and-vertices", key = key.name, values, vertices)));
    }
    let transmission_loss_db = record.optional(TRANSMISSION_LOSS_DB);
    Ok(Barrier { line, top, transmission_loss_db, absorption: absorption(record, ABSORPTION)? })
}

fn absorption(record: &Record, key: Key<Vec<f64>>) -> Result<Option<Absorption>> {
    let octaves = |values: Vec<f64>| match values[..] {
        [value] => Ok([value; OCTAVES]),
        _ => values[..]
            .try_into()
            .map_err(|_| record.place_of(key).refuse(say!("not-eight-octaves", key = key.name, count = values.len()))),
    };
    record.optional(key).map(|values| octaves(values).map(Absorption)).transpose()
}

pub fn building(record: &Record) -> Result<Building> {
    use vocabulary::building::*;
    let outline = record.shape(POLYGON)?;
    let roof = record.optional(HEIGHT).map(Altitude::AboveGround).or(record.optional(TOP).map(Altitude::Elevation));
    let roof = roof.ok_or_else(|| record.missing(&[&HEIGHT, &TOP]))?;
    Ok(Building { outline, roof, absorption: absorption(record, ABSORPTION)? })
}

pub fn enclosure(record: &Record) -> Result<Enclosure> {
    use vocabulary::enclosure::*;
    let outline = record.shape(POLYGON)?;
    let height = record.needed(HEIGHT)?;
    Ok(Enclosure {
        building: Building { outline, roof: Altitude::AboveGround(height), absorption: None },
        height,
        transmission_loss_db: record.needed(TRANSMISSION_LOSS_DB)?,
        absorption: record.needed(ABSORPTION)?,
        loss_lf_db: record.needed(LOSS_LF_DB)?,
    })
}

pub fn opening(record: &Record) -> Result<Opening> {
    use vocabulary::opening::*;
    Ok(Opening {
        enclosure: record.needed(ENCLOSURE)?.into(),
        line: record.shape(LINE)?,
        height: record.needed(HEIGHT)?,
        transmission_loss_db: record.needed(TRANSMISSION_LOSS_DB)?,
    })
}
