//! The checked model, and the answers drawn from it.
//!
//! A [`Study`] holds [`stage::Stage`]s, each a full set of [`items`]. [`emission`] turns a stage's sources into levels at
//! 1 m and the engine's factors. [`batch`] multiplies them out over the grid and [`receivers`] at points, computing each
//! factor once. The other modules ask their own questions of the same emissions.

pub mod batch;
pub mod calibration;
pub mod cautions;
pub mod emission;
pub mod explain;
pub mod exposure;
pub mod hoarding;
pub mod items;
pub mod listeners;
pub mod metric;
pub mod models;
pub mod plan;
pub mod receivers;
pub mod scatter;
pub mod stage;
mod tally;
mod unjudged;
pub mod validation;
pub mod verdict;

use std::sync::{Arc, Mutex};

use geo::CoordsIter;
use ndarray::Array2;

use crate::acoustics::air::Air;
use crate::acoustics::ground::Ground;
use crate::digest::Digest;
use crate::error::{Error, Result, nearest};
use crate::language::Language;
use crate::site::Site;
use crate::site::cover::Cover;
use crate::site::grid::{Grid, bounds, grown};
use crate::site::obstacles::Obstacles;
use crate::site::terrain::{Dem, Terrain};
use stage::Stage;

/// Terrain with pads has cells no wider than this, so that a pad keeps its outline.
pub const COARSEST_UNDER_PADS: f64 = 5.0;

/// A scenario with every input read and judged.
pub struct Study {
    pub name: String,
    pub language: Language,
    pub grid: Grid,
    /// Height of the grid's receivers above the ground.
    pub height: f64,
    pub landscape: Landscape,
    /// The scenario as written.
    pub base: Stage,
    /// At least one.
    pub stages: Vec<Stage>,
}

impl Study {
    /// A stage's place in the scenario, counted from 1; 0 for an id that is no stage's.
    pub fn number_of(&self, id: &str) -> usize {
        self.stages.iter().position(|stage| *stage.id == *id).map_or(0, |index| index + 1)
    }
    pub fn stage(&self, id: &str) -> Result<&Stage> {
        let unknown =
            || Error::usage(format!("there is no stage `{id}`"), nearest(id, self.stages.iter().map(|s| &*s.id)));
        self.stages.iter().find(|stage| *stage.id == *id).ok_or_else(unknown)
    }
}

/// The scenario's `[propagation]` table.
#[derive(Clone, Debug)]
pub struct Propagation {
    pub ground: Ground,
    pub cap_db: f64,
    pub air: Option<Air>,
}

/// What all stages share of the site. It builds each stage's own site, and remembers the last.
pub struct Landscape {
    /// Before any pad.
    pub terrain: Arc<Terrain>,
    pub propagation: Propagation,
    pub digest: Digest,
    last: Mutex<Option<(SiteDigest, Arc<Site>)>>,
}

/// Fingerprints of a stage's terrain, and of its whole site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SiteDigest {
    pub terrain: Digest,
    pub whole: Digest,
}

impl Landscape {
    pub fn new(terrain: Terrain, propagation: Propagation) -> Self {
        let content =
            |dem: &Dem| (dem.grid, dem.elevations.as_slice().map(|z| Digest::of_bytes(bytemuck::cast_slice(z))));
        let digest = Digest::of(&terrain.dem().map(content));
        Self { terrain: Arc::new(terrain), propagation, digest, last: Mutex::default() }
    }

    pub fn site_digest(&self, stage: &Stage) -> SiteDigest {
        let terrain = Digest::of(&(self.digest, stage.pads.digest()));
        SiteDigest { terrain, whole: Digest::of(&(terrain, &self.propagation, stage.structures_digest())) }
    }

    pub fn site(&self, stage: &Stage) -> Arc<Site> {
        let digest = self.site_digest(stage);
        let last = self.last.lock().expect("nothing panics under this lock").clone();
        let terrain = match last {
            Some((known, site)) if known == digest => return site,
            Some((known, site)) if known.terrain == digest.terrain => site.terrain.clone(),
            _ => self.levelled(stage),
        };
        let (barriers, buildings) = (stage.barriers.iter(), stage.buildings.iter());
        let site = Arc::new(Site {
            cover: Cover::new(self.propagation.ground, &stage.zones.iter().map(|zone| &zone.value).collect::<Vec<_>>()),
            obstacles: Obstacles::new(
                &terrain,
                barriers.map(|b| (&b.id, &b.value)),
                buildings.map(|b| (&b.id, &b.value)),
            ),
            terrain,
            air: self.propagation.air.clone(),
            cap_db: self.propagation.cap_db,
        });
        *self.last.lock().expect("nothing panics under this lock") = Some((digest, site.clone()));
        site
    }

    /// The terrain with the stage's pads.
    fn levelled(&self, stage: &Stage) -> Arc<Terrain> {
        let corners = stage.pads.iter().flat_map(|pad| pad.outline.coords_iter());
        let Some(pads) = bounds(corners) else { return self.terrain.clone() };
        let mut dem = match self.terrain.dem() {
            Some(dem) => dem.refined(COARSEST_UNDER_PADS),
            None => {
                // The ground beyond a raster goes on at its edge's elevation, so a raster round the pads is enough.
                let cell = (pads.width().max(pads.height()) / 500.0).ceil().max(1.0);
                let grid = Grid::snapped(grown(pads, 3.0 * cell), cell);
                Dem { grid, elevations: Array2::zeros(grid.shape()) }
            }
        };
        stage.pads.iter().for_each(|pad| dem.level(pad));
        Arc::new(Terrain::Dem(dem))
    }
}
