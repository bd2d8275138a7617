//! Levels at many spots, by the engine of the grid. They fill a section, and show where a boundary may be loudest.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::fields::key;
use super::scene::Scene;
use crate::acoustics::level::Level;
use crate::digest::Digest;
use crate::engine::Engine;
use crate::site::Spot;
use crate::study::emission::{Emission, Keyed, combined};

/// The most values that are memoised; beyond it all are dropped and computed again as needed.
const MOST_REMEMBERED: usize = 2_000_000;

/// Computes levels at lists of spots, and memoises each factor for each list.
#[derive(Default)]
pub struct FastLevels {
    exact: bool,
    engine: Option<(Digest, Engine)>,
    /// A factor's values at some spots, by the fingerprints of the factor and of the spots.
    known: HashMap<(Digest, Digest), Vec<f32>>,
}

impl FastLevels {
    pub fn new(exact: bool) -> Self {
        Self { exact, ..Self::default() }
    }

    /// The level of some emissions of one metric at each spot; None inside a building. Neighbours should follow one another.
    pub fn levels(&mut self, scene: &Scene, emissions: &[&Emission], spots: &[Spot]) -> Vec<Option<Level>> {
        let places = Vec::from_iter(spots.iter().map(|spot| [spot.at.x, spot.at.y, spot.height]));
        let places = Digest::of_bytes(bytemuck::cast_slice(&places));
        let reflects = !scene.site.reflectors.is_empty();
        let slot = |keyed: &Keyed| (key(scene.digest, keyed), places);
        if self.known.values().map(Vec::len).sum::<usize>() > MOST_REMEMBERED {
            self.known.clear();
        }
        let factors = emissions.iter().flat_map(|emission| emission.route.factors_in(reflects));
        let missing: HashMap<_, &Arc<Keyed>> =
            factors.map(|keyed| (slot(keyed), keyed)).filter(|(slot, _)| !self.known.contains_key(slot)).collect();
        if !missing.is_empty() {
            let engine = self.engine(scene);
            let found: Vec<_> =
                missing.into_par_iter().map(|(slot, keyed)| (slot, engine.along(&keyed.factor, spots))).collect();
            self.known.extend(found);
        }
        let energies = |emission: &&Emission| {
            let of = |keyed: &Keyed| self.known[&slot(keyed)].iter().copied().map(f64::from).collect();
            emission.energies(spots.len(), reflects, of)
        };
        let levels = combined(emissions, &Vec::from_iter(emissions.iter().map(energies)));
        levels
            .into_iter()
            .zip(spots)
            .map(|(level, &spot)| scene.site.enclosing(spot).is_empty().then_some(level))
            .collect()
    }

    /// The engine for a scene. It is built anew only when the site changes.
    fn engine(&mut self, scene: &Scene) -> &Engine {
        let last = self.engine.take_if(|(digest, _)| *digest != scene.digest.whole).map(|(_, engine)| engine);
        let new = || (scene.digest.whole, Engine::new(scene.site.clone(), self.exact, last.as_ref()));
        &self.engine.get_or_insert_with(new).1
    }
}
