//! Warnings about a study that can be computed but may mislead. Each is given once, however many stages it concerns.
//!
//! [`cautions`] gathers them. [`places`], [`elevation_checks`] and [`enclosures`] check where things stand, once for each
//! distinct site. [`models`], [`methods`] and [`ranges`] check how the formulas are used, and [`mod@unjudged`] finds what
//! no limit covers. [`side_paths`] has to compute levels, so it is called separately.

mod elevation_checks;
pub mod enclosures;
mod methods;
mod models;
mod places;
pub mod ranges;
pub mod side_paths;
mod unjudged;

use std::collections::{BTreeSet, HashSet};

use crate::acoustics::unit::ASSUMED_DELTA_L;
use crate::digest::Digest;
use crate::error::Result;
use crate::language::{Phrase, say, some_of};
use crate::model::Study;
use crate::study::emission::emissions;
use crate::study::emission::housing::Houses;
use ranges::{OutOfRange, Reaches};
use unjudged::unjudged;

/// All warnings about a study but that on side paths. Fails only if a receiver or boundary is inside an enclosure.
pub fn cautions(study: &Study) -> Result<Vec<Phrase>> {
    let mut all = Vec::new();
    let mut ranges = OutOfRange::default();
    let mut reaches = Reaches::default();
    let mut assumed = BTreeSet::new();
    let mut sites = HashSet::new();
    let mut given = Vec::new();
    for stage in &study.stages {
        let emissions = emissions(study, stage);
        for emission in &emissions {
            ranges.note(emission);
            reaches.note(stage, emission);
        }
        assumed.extend(stage.units.iter().filter(|unit| unit.delta_l_db.is_none()).map(|unit| unit.id.clone()));
        given.push(emissions.iter().map(|emission| (emission.source.clone(), emission.metric)).collect());
        all.extend(models::warnings(stage));
        let portals: Vec<_> = stage.tunnels.iter().map(|tunnel| tunnel.mouth()).collect();
        let units: Vec<_> = stage.units.iter().map(|unit| (&unit.id, &unit.position, unit.enclosure_loss_db)).collect();
        let others =
            [stage.traffic.digest(), stage.charges.digest(), stage.receivers.digest(), stage.boundaries.digest()];
        if sites.insert(Digest::of(&(stage.structures_digest(), portals, units, others))) {
            let site = study.landscape.site(stage);
            let houses = Houses::of(study, stage);
            enclosures::refuse_receivers_inside(&houses, stage).map_err(|error| match study.stages.len() {
                1 => error,
                _ => error.when(say!("in-stage", stage = stage.id)),
            })?;
            all.extend(places::warnings(&site, stage));
            all.extend(elevation_checks::warnings(&site.terrain, stage));
            all.extend(enclosures::warnings(&houses, &site, stage));
        }
    }
    if !assumed.is_empty() {
        let units = some_of(&assumed.into_iter().collect::<Vec<_>>());
        all.push(say!("delta-l-assumed", assumed_delta_l = ASSUMED_DELTA_L, units));
    }
    all.extend(methods::warnings(study));
    all.extend(ranges.phrases().chain(reaches.phrases(study)).chain(unjudged(study, &given)));
    let mut seen = HashSet::new();
    all.retain(|phrase| seen.insert(phrase.clone()));
    Ok(all)
}
