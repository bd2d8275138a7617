//! Reading a scenario, and checking the study that it makes.

use std::path::Path;

use geo::Coord;

use crate::error::{Place, Result};
use crate::input::Draft;
use crate::model::inputs::Inputs;
use crate::study::cautions::{cautions, side_paths};

/// Reads a scenario with every warning, also the one about side paths, for which levels must be computed.
pub fn load(path: &Path) -> Result<Inputs> {
    let mut inputs = finish(Draft::read(path)?, &[])?;
    inputs.warnings.extend(side_paths::at_receivers(&inputs.study));
    Ok(inputs)
}

/// Finishes a draft and adds its warnings. The terrain that is read also reaches the places `also`.
pub fn finish(draft: Draft, also: &[(Coord, Place)]) -> Result<Inputs> {
    let mut inputs = draft.finish(also)?;
    inputs.warnings.extend(cautions(&inputs.study)?);
    Ok(inputs)
}
