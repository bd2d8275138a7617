//! What all stages share of the site, and each stage's own site.

use std::sync::{Arc, Mutex};

use geo::CoordsIter;
use ndarray::Array2;

use super::stage::Stage;
use crate::acoustics::air::Air;
use crate::acoustics::ground::Ground;
use crate::digest::Digest;
use crate::site::Site;
use crate::site::cover::Cover;
use crate::site::grid::{Grid, bounds, grown};
use crate::site::obstacles::Obstacles;
use crate::site::terrain::{Dem, Terrain};

/// Terrain with pads has cells no wider than this, so that a pad keeps its outline.
pub const COARSEST_UNDER_PADS: f64 = 5.0;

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
