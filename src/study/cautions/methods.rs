//! What the chosen method has to assume of the items, and which of their keys it does not use.

use std::collections::BTreeSet;

use crate::acoustics::iso::GroundMethod;
use crate::language::{Phrase, key_name, say, some_of};
use crate::model::Study;
use crate::model::items::Items;
use crate::model::stage::Stage;

/// The ids of the tables that have an item which passes `is_meant` in any stage; None if there are none.
fn having<T>(study: &Study, items: fn(&Stage) -> &Items<T>, is_meant: fn(&T) -> bool) -> Option<String> {
    let all = study.stages.iter().flat_map(|stage| items(stage).iter());
    let ids = BTreeSet::from_iter(all.filter(|item| is_meant(item)).map(|item| &item.table));
    (!ids.is_empty()).then(|| some_of(&Vec::from_iter(ids)))
}

pub fn warnings(study: &Study) -> Vec<Phrase> {
    let named = |name: String, text: Phrase| say!("named", name, text);
    let Some(iso) = study.landscape.propagation.iso else {
        let factors = having(study, |stage| &stage.zones, |zone| zone.surface.given_factor.is_some());
        let spectra = having(study, |stage| &stage.units, |unit| unit.spectrum.is_some());
        let spectra = spectra.map(|ids| named(ids, say!("only-the-sum", key = key_name("spectrum_db"))));
        return factors
            .map(|ids| named(ids, say!("only-for-iso", key = key_name("ground_factor"))))
            .into_iter()
            .chain(spectra)
            .collect();
    };
    let assumed = [
        having(study, |stage| &stage.units, |unit| unit.spectrum.is_none()),
        having(study, |stage| &stage.traffic, |_| true),
    ];
    let assumed = assumed.into_iter().flatten().reduce(|units, roads| format!("{units}, {roads}"));
    let leaky = having(study, |stage| &stage.barriers, |barrier| barrier.transmission_loss_db.is_some());
    let zones = having(study, |stage| &stage.zones, |_| true).filter(|_| iso.ground == GroundMethod::Alternative);
    let warnings = [
        assumed.map(|ids| say!("spectrum-assumed", ids)),
        leaky.map(|ids| named(ids, say!("opaque-in-iso", key = key_name("transmission_loss_db")))),
        zones.map(|ids| named(ids, say!("not-for-alternative", key = key_name("class")))),
    ];
    warnings.into_iter().flatten().collect()
}
