//! The terrain and propagation settings that all stages share, from which each stage's site is built.

use std::sync::{Arc, Mutex};

use super::metric::Metric;
use super::stage::Stage;
use crate::acoustics::air::Air;
use crate::acoustics::iso::GroundMethod;
use crate::choice::{Choice, choices};
use crate::digest::Digest;
use crate::language::{Phrase, say};
use crate::site::Site;
use crate::site::cover::{Cover, Surface};
use crate::site::obstacles::Obstacles;
use crate::site::terrain::{Dem, Terrain};

/// The scenario's `[propagation]` table.
#[derive(Clone, Debug)]
pub struct Propagation {
    /// The settings of ISO 9613-2; None for the papers' method.
    pub iso: Option<IsoSettings>,
    pub ground: Surface,
    pub cap_db: f64,
    pub air: Option<Air>,
    pub side_paths: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct IsoSettings {
    pub ground: GroundMethod,
    pub c0_db: f64,
}

/// How sound is carried from a source to a receiver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Papers,
    Iso,
}

choices!(Method { Papers = "papers", Iso = "iso9613-2" });

impl Method {
    pub fn title(self) -> Phrase {
        Phrase::named("method", self.word())
    }
}

impl Propagation {
    /// The method that computes a metric. ISO 9613-2 does not cover blasts or open charges.
    pub fn method(&self, metric: Metric) -> Method {
        if self.iso.is_some() && metric.is_works_noise() { Method::Iso } else { Method::Papers }
    }

    /// A metric's title. If the scenario uses ISO 9613-2, the title also names the metric's method.
    pub fn title(&self, metric: Metric) -> Phrase {
        self.iso
            .map_or(metric.title(), |_| say!("remarked", text = metric.title(), remark = self.method(metric).title()))
    }
}

/// The part of the site that all stages share. It builds each stage's terrain and site, and caches the last of each.
pub struct Landscape {
    /// The terrain before any pad is built.
    pub natural: Terrain,
    pub propagation: Propagation,
    pub digest: Digest,
    last_terrain: Last<Terrain>,
    last_site: Last<Site>,
}

/// Fingerprints of a stage's terrain, of its site without the obstacles, and of its whole site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SiteDigest {
    pub terrain: Digest,
    pub open: Digest,
    pub whole: Digest,
}

impl Landscape {
    pub fn new(terrain: Terrain, propagation: Propagation) -> Self {
        let content =
            |dem: &Dem| (dem.grid, dem.elevations.as_slice().map(|z| Digest::of_bytes(bytemuck::cast_slice(z))));
        let digest = Digest::of(&terrain.dem().map(content));
        Self {
            natural: terrain,
            propagation,
            digest,
            last_terrain: Last(Mutex::default()),
            last_site: Last(Mutex::default()),
        }
    }

    /// Takes over what an `earlier` landscape has built, if that had the same natural ground.
    pub fn inherit(&mut self, earlier: &Self) {
        if earlier.digest == self.digest {
            self.last_terrain = earlier.last_terrain.copy();
            self.last_site = earlier.last_site.copy();
        }
    }

    pub fn site_digest(&self, stage: &Stage) -> SiteDigest {
        let terrain = Digest::of(&(self.digest, stage.pads.digest()));
        let open = Digest::of(&(terrain, &self.propagation, stage.zones.digest(), stage.reflects()));
        SiteDigest { terrain, open, whole: Digest::of(&(open, stage.site_digest())) }
    }

    /// The terrain with the stage's pads.
    pub fn terrain(&self, stage: &Stage) -> Arc<Terrain> {
        let pads = || stage.pads.iter().map(|pad| &pad.value);
        self.last_terrain.get(stage.pads.digest(), || self.natural.with_pads(pads()))
    }

    /// A copy of the landscape with side paths switched on, whatever the scenario says.
    pub fn with_side_paths(&self) -> Self {
        Self {
            natural: self.natural.with_pads(std::iter::empty()),
            propagation: Propagation { side_paths: true, ..self.propagation.clone() },
            digest: self.digest,
            last_terrain: Last(Mutex::default()),
            last_site: Last(Mutex::default()),
        }
    }

    pub fn site(&self, stage: &Stage) -> Arc<Site> {
        self.last_site.get(self.site_digest(stage).whole, || {
            let terrain = self.terrain(stage);
            let zones = stage.zones.iter().map(|zone| &zone.value);
            let barriers = stage.barriers.iter().map(|barrier| (&barrier.id, &barrier.value));
            let buildings = stage.buildings.iter().map(|building| (&building.id, &building.value));
            let enclosures = stage.enclosures.iter().map(|enclosure| (&enclosure.id, &enclosure.building));
            let Propagation { iso, ground, cap_db, ref air, side_paths } = self.propagation;
            let obstacles =
                Obstacles::new(&terrain, barriers, buildings.chain(enclosures), side_paths || iso.is_some());
            Site::new(
                terrain,
                Cover::new(ground, &zones.collect::<Vec<_>>()),
                obstacles,
                air.clone(),
                cap_db,
                side_paths,
            )
        })
    }
}

/// A cache of one entry: the last value that was built, with its fingerprint.
struct Last<T>(Mutex<Option<(Digest, Arc<T>)>>);

impl<T> Last<T> {
    fn copy(&self) -> Self {
        Self(Mutex::new(self.0.lock().expect("nothing panics under this lock").clone()))
    }

    fn get(&self, digest: Digest, build: impl FnOnce() -> T) -> Arc<T> {
        let last = || self.0.lock().expect("nothing panics under this lock");
        if let Some((_, built)) = last().as_ref().filter(|(known, _)| *known == digest) {
            return built.clone();
        }
        let built = Arc::new(build());
        *last() = Some((digest, built.clone()));
        built
    }
}
