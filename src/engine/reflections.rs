//! What all walls together reflect of one source.

use super::exact::{self, Piece};
use super::pattern::Pattern;
use super::transfer::Transfer;
use crate::site::mirror::{Beam, Mirror};
use crate::site::{Site, Spot};

/// The sum over the mirrors of the transfer by each. It holds the source's pattern, which each mirror turns its own way.
#[derive(Clone, Debug, PartialEq)]
pub struct Reflections {
    pub transfer: Transfer,
    pub pattern: Option<Pattern>,
}

/// What one mirror sends to one receiver.
pub struct Echo<'a> {
    pub mirror: &'a Mirror,
    pub pieces: Vec<Piece>,
    pub pattern: Option<Pattern>,
}

impl Reflections {
    /// The mirrors that face the source, each with the ground that may hear it.
    pub fn beams<'a>(&self, site: &'a Site) -> impl Iterator<Item = (&'a Mirror, Beam<'a>)> + use<'a> {
        let (vertices, curve) = (self.transfer.shape.vertices(), self.transfer.law.curve);
        let reach = if self.transfer.law.iso.is_some() { 0.0 } else { curve.reach() };
        let beam = move |mirror: &'a Mirror| Some((mirror, mirror.beam(&vertices, reach)?));
        site.mirrors.iter().filter_map(beam).filter(move |(mirror, _)| mirror.reflectance(curve) > 0.0)
    }

    /// The echoes at a receiver, by the exact method. One on a façade hears none from the building `own`.
    pub fn echoes<'a>(&self, site: &'a Site, receiver: Spot, own: Option<&str>) -> Vec<Echo<'a>> {
        let is_own =
            |mirror: &Mirror| mirror.obstacles.iter().any(|&index| Some(&*site.obstacles.get(index).id) == own);
        let echo = |(mirror, _)| {
            let pieces = exact::pieces(site, &self.transfer, Some(mirror), receiver);
            let pattern = self.pattern.as_ref().map(|pattern| pattern.mirrored(&site.terrain, mirror));
            (!pieces.is_empty()).then_some(Echo { mirror, pieces, pattern })
        };
        self.beams(site).filter(|(mirror, beam)| beam.holds(receiver.at) && !is_own(mirror)).filter_map(echo).collect()
    }

    pub fn at(&self, site: &Site, receiver: Spot, own: Option<&str>) -> f64 {
        let energy = |Echo { pieces, pattern, .. }: &Echo| {
            let gain = pattern.as_ref().map_or(1.0, |pattern| pattern.gain(&site.terrain, receiver));
            gain * pieces.iter().map(Piece::energy).sum::<f64>()
        };
        self.echoes(site, receiver, own).iter().map(energy).sum()
    }
}
