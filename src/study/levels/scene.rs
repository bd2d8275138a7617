//! A stage's site, with its fingerprint.

use std::sync::Arc;

use crate::model::Study;
use crate::model::landscape::{Landscape, SiteDigest};
use crate::model::stage::Stage;
use crate::site::Site;

pub struct Scene {
    pub site: Arc<Site>,
    pub digest: SiteDigest,
}

impl Scene {
    pub fn of(study: &Study, stage: &Stage) -> Self {
        Self::in_landscape(&study.landscape, stage)
    }

    pub fn reflects(&self) -> bool {
        !self.site.reflectors.is_empty()
    }

    pub fn in_landscape(landscape: &Landscape, stage: &Stage) -> Self {
        Self { site: landscape.site(stage), digest: landscape.site_digest(stage) }
    }
}
