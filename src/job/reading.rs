//! Reading a scenario, and checking the study that it makes.

use std::path::Path;

use geo::Coord;

use crate::error::{Place, Result};
use crate::input::Draft;
use crate::model::inputs::Inputs;
use crate::progress::Progress;
use crate::study::cautions::{cautions, side_paths};

pub fn load(path: &Path, progress: &dyn Progress) -> Result<Inputs> {
    finish_with_every_warning(Draft::read(path)?, progress)
}

/// Finishes a draft, and adds the warning about side paths too, for which levels must be computed.
pub fn finish_with_every_warning(draft: Draft, progress: &dyn Progress) -> Result<Inputs> {
    let mut inputs = finish(draft, &[])?;
    inputs.warnings.extend(side_paths::at_receivers(&inputs.study, progress));
    Ok(inputs)
}

/// Finishes a draft and adds its warnings. The terrain that is read also reaches the places `also`.
pub fn finish(draft: Draft, also: &[(Coord, Place)]) -> Result<Inputs> {
    let mut inputs = draft.finish(also)?;
    inputs.warnings.extend(cautions(&inputs.study)?);
    Ok(inputs)
}
