//! Reading a scenario, and judging the study that it makes.

use std::path::Path;

use geo::Coord;

use crate::error::{Place, Result};
use crate::input::Draft;
use crate::model::inputs::Inputs;
use crate::study::cautions::cautions;

pub fn load(path: &Path) -> Result<Inputs> {
    finish(Draft::read(path)?, &[])
}

/// Reads a draft's terrain, also as far as the places `also`.
pub fn finish(draft: Draft, also: &[(Coord, Place)]) -> Result<Inputs> {
    let mut inputs = draft.finish(also)?;
    inputs.warnings.extend(cautions(&inputs.study)?);
    Ok(inputs)
}
