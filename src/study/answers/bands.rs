//! Levels by octave, where ISO 9613-2 gives them: the table of terms of one passage, and each receiver's spectrum.

use std::collections::HashMap;

use rayon::prelude::*;

use super::terms::Passage;
use crate::acoustics::iso::{Detour, WHOLE_SPACE_DB};
use crate::acoustics::level::decibels;
use crate::acoustics::losses::Losses;
use crate::acoustics::octaves::{A_WEIGHTING, OCTAVES, Octaves};
use crate::digest::Digest;
use crate::engine::exact::attenuation::Attenuation;
use crate::engine::exact::iso::{self, GroundEffect};
use crate::engine::exact::path::trace;
use crate::engine::exact::{Piece, pieces};
use crate::engine::pattern::Pattern;
use crate::engine::transfer::PathContext;
use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::metric::Metric;
use crate::site::{Site, Spot};
use crate::study::emission::{Emission, Route, emissions};
use crate::study::levels::reading::Reading;

/// One term in every octave. An octave that carries no sound has no finite value.
pub struct Row {
    pub symbol: &'static str,
    pub db: Octaves,
    pub working: String,
}

impl Row {
    pub fn title(&self) -> Phrase {
        match self.symbol {
            "D_z top" => say!("dz-top"),
            "D_z left" => say!("dz-left"),
            "D_z right" => say!("dz-right"),
            symbol => symbol.into(),
        }
    }
}

/// The losses of some pieces together, in each octave.
fn losses(site: &Site, context: PathContext, pieces: &[Piece], receiver: Spot) -> [Losses; OCTAVES] {
    let attenuated = |piece: &Piece| {
        let path = trace(site, context, piece.spot, receiver)?;
        Some((piece.share, iso::attenuation(site, context.model.iso?, context.reflector, &path).bands))
    };
    let all = Vec::from_iter(pieces.iter().filter_map(attenuated));
    std::array::from_fn(|band| Losses::weighted(all.iter().map(|(share, bands)| (*share, bands[band]))))
}

/// The standard's table of terms by octave; empty for the papers' method. The rows down to the levels add up. Those
/// after them give the parts of the loudest piece's ground effect and screening.
pub fn table(site: &Site, passage: &Passage, pieces: &[Piece], receiver: Spot) -> Vec<Row> {
    let &Passage { emission, reflector, pattern, path, attenuation, .. } = passage;
    let context = emission.route.transfer().context(site, reflector);
    let (Attenuation::Iso(attenuation), Some(iso)) = (attenuation, context.model.iso) else { return Vec::new() };
    let losses = losses(site, context, pieces, receiver);
    let gain = decibels(gain(site, pattern, receiver));
    let row = |symbol, db: &dyn Fn(usize) -> f64| Row { symbol, db: std::array::from_fn(db), working: String::new() };
    let power = |band: usize| emission.level().0 - WHOLE_SPACE_DB + decibels(iso.spectrum.0[band]) - A_WEIGHTING[band];
    let level = |band: usize| power(band) + WHOLE_SPACE_DB + gain + decibels(losses[band].transfer());
    let solid_angle =
        if let GroundEffect::Alternative { solid_angle, .. } = attenuation.ground { solid_angle } else { 0.0 };

    let mut rows = vec![row("L_W", &power)];
    if reflector.is_some() {
        rows.push(row("10 lg(1 - α)", &|band| -losses[band].reflection));
    }
    rows.extend([
        row("D_c", &|_| gain + solid_angle),
        Row {
            working: format!("d = {:.2}", path.sight.length),
            ..row("A_div", &|band| losses[band].spreading - WHOLE_SPACE_DB)
        },
        row("A_atm", &|band| losses[band].air),
        row("A_gr", &|band| losses[band].ground + solid_angle),
        row("A_bar", &|band| losses[band].screening),
    ]);
    if iso.c0_db > 0.0 {
        rows.push(row("C_met", &|band| losses[band].weather));
    }
    rows.extend([row("L", &level), row("L_A", &|band| level(band) + A_WEIGHTING[band])]);
    if let GroundEffect::General(regions) = &attenuation.ground {
        let region =
            |(symbol, &(factor, db)): (_, &(f64, Octaves))| Row { symbol, db, working: format!("G = {factor:.2}") };
        rows.extend(["A_s", "A_m", "A_r"].into_iter().zip(regions).map(region));
    }
    let detour = |symbol, detour: Detour, cap_db: f64| Row {
        symbol,
        db: detour.attenuation().map(|db| db.min(cap_db)),
        working: format!("z = {:.3}, e = {:.2}, K_met = {:.3}", detour.path_difference, detour.e, detour.k_met)
            + &if detour.several > 0.0 && detour.several < 1.0 || (detour.several == 0.0 && detour.e > 0.0) {
                format!(", w = {:.2}", detour.several)
            } else {
                String::new()
            },
    };
    if let Some(top) = &attenuation.top {
        rows.push(detour("D_z top", top.detour, top.detour.cap_db()));
    }
    let lateral_detours = ["D_z left", "D_z right"].into_iter().zip(attenuation.lateral_detours);
    rows.extend(lateral_detours.filter_map(|(symbol, side)| Some(detour(symbol, side?, f64::INFINITY))));
    rows
}

fn gain(site: &Site, pattern: Option<&Pattern>, receiver: Spot) -> f64 {
    pattern.map_or(1.0, |pattern| pattern.gain(&site.terrain, receiver))
}

/// The share of a route's A-weighted energy at 1 m that arrives in each octave.
fn arriving(site: &Site, route: &Route, receiver: Spot) -> Octaves {
    let transfer = route.transfer();
    let mut sums = [0.0; OCTAVES];
    let image_sources = route
        .reflections()
        .image_sources(site, receiver, None)
        .into_iter()
        .map(|image| (Some(image.reflector), image.pattern, image.pieces));
    for (reflector, pattern, pieces) in
        image_sources.chain([(None, route.pattern().cloned(), pieces(site, transfer, None, receiver))])
    {
        let losses = losses(site, transfer.context(site, reflector), &pieces, receiver);
        let gain = gain(site, pattern.as_ref(), receiver);
        for (band, share) in transfer.model.iso.iter().flat_map(|iso| iso.spectrum.0).enumerate() {
            // An octave that a reflector does not reflect has no number for its later losses.
            sums[band] += (share * gain * losses[band].transfer()).max(0.0);
        }
    }
    sums
}

/// The A-weighted level in each octave, for each `laeq` of a receiver or a boundary. Empty for the papers' method.
pub fn spectra<'a>(study: &Study, readings: &'a [Reading]) -> Vec<(&'a Reading, Octaves)> {
    let is_wanted = |reading: &&Reading| {
        study.landscape.propagation.iso.is_some() && reading.metric == Metric::Laeq && reading.floors.is_empty()
    };
    let wanted = Vec::from_iter(readings.iter().filter(is_wanted));
    let mut known = HashMap::new();
    let mut all = Vec::new();
    for of_stage in wanted.chunk_by(|a, b| a.stage == b.stage) {
        let stage = study.stage(&of_stage[0].stage).expect("a reading is of a stage");
        let site = study.landscape.site(stage);
        let digest = study.landscape.site_digest(stage);
        let mut emissions = emissions(study, stage);
        emissions.retain(|emission| emission.metric == Metric::Laeq);
        let key = |route: &Route, spot: Spot| Digest::of(&(digest, route.reflections.digest, spot));
        let pairs =
            of_stage.iter().flat_map(|reading| emissions.iter().map(|emission| (&emission.route, reading.spot)));
        let missing: HashMap<_, _> =
            pairs.map(|pair| (key(pair.0, pair.1), pair)).filter(|(key, _)| !known.contains_key(key)).collect();
        known.par_extend(missing.into_par_iter().map(|(key, (route, spot))| (key, arriving(&site, route, spot))));
        for &reading in of_stage {
            let part = |emission: &Emission| (emission.level().energy().0, known[&key(&emission.route, reading.spot)]);
            let parts = Vec::from_iter(emissions.iter().map(part));
            let level = |band: usize| decibels(parts.iter().map(|(energy, shares)| energy * shares[band]).sum());
            all.push((reading, std::array::from_fn(level)));
        }
    }
    all
}
