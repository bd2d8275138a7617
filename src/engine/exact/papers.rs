//! What a path costs by the papers' method.

use super::path::{Edge, Path};
use crate::acoustics::diffraction::with_transmission;
use crate::acoustics::ground::{self, Ground};
use crate::acoustics::losses::{LEAST_DISTANCE, Losses};
use crate::engine::transfer::Law;
use crate::site::Site;

#[derive(Clone, Debug)]
pub struct Price {
    pub losses: Losses,
    /// The edge with the largest insertion loss, if any has one.
    pub edge: Option<Edge>,
    /// How much both heights are raised for the ground effect.
    pub lift: f64,
}

pub fn price(site: &Site, law: Law, path: &Path) -> Price {
    let (mut screening, mut governing) = (0.0, None);
    for edge in &path.edges {
        let leak = edge.obstacle.map_or(0.0, |obstacle| site.obstacles.get(obstacle).leak);
        let loss = with_transmission(law.curve.insertion_loss(edge.path_difference, edge.levelled), leak);
        // Rounding alone leaves up to a millionth of a decibel on a plane.
        if loss > f64::max(screening, 1e-6) {
            (screening, governing) = (loss, Some(*edge));
        }
    }
    let (distance, lift) = (path.sight.length.max(LEAST_DISTANCE), ground::lift(path.depth, path.rise));
    let mut losses = Losses { spreading: law.spreading_db * distance.log10(), screening, ..Losses::default() };
    if law.is_works_noise {
        let over = |class: Ground| class.attenuation(distance, path.heights.0 + lift, path.heights.1 + lift);
        let met = Ground::ALL.into_iter().zip(path.shares).filter(|&(_, share)| share > 0.0);
        losses.ground = met.map(|(class, share)| share * over(class)).sum();
        losses.air = site.air.as_ref().map_or(0.0, |air| air.attenuation(distance));
    }
    losses.beyond_cap = (site.cap_db - losses.screening - losses.ground).min(0.0);
    Price { losses, edge: governing, lift }
}
