//! What all walls together reflect of one source.

use super::exact::{self, Piece};
use super::pattern::Pattern;
use super::transfer::Transfer;
use crate::site::reflector::{Beam, Reflector};
use crate::site::{Site, Spot};

/// The sum over the reflectors of the transfer by each. It includes the source's pattern, as each reflector mirrors it.
#[derive(Clone, Debug, PartialEq)]
pub struct Reflections {
    pub transfer: Transfer,
    pub pattern: Option<Pattern>,
}

/// The source's image in one reflector, as one receiver hears it.
pub struct ImageSource<'a> {
    pub reflector: &'a Reflector,
    pub pieces: Vec<Piece>,
    pub pattern: Option<Pattern>,
}

impl Reflections {
    /// The reflectors that face the source, each with the ground that may hear it.
    pub fn beams<'a>(&self, site: &'a Site) -> impl Iterator<Item = (&'a Reflector, Beam<'a>)> + use<'a> {
        let vertices = self.transfer.shape.vertices();
        let curve = self.transfer.model.curve;
        let reach = if self.transfer.model.iso.is_some() { 0.0 } else { curve.reach() };
        let beam = move |reflector: &'a Reflector| Some((reflector, reflector.beam(&vertices, reach)?));
        site.reflectors.iter().filter_map(beam).filter(move |(reflector, _)| reflector.reflectance(curve) > 0.0)
    }

    /// The image sources that a receiver hears, by the exact engine. A receiver on a `facade` hears none from that building.
    pub fn image_sources<'a>(&self, site: &'a Site, receiver: Spot, facade: Option<&str>) -> Vec<ImageSource<'a>> {
        let is_its_facade = |reflector: &Reflector| {
            reflector.obstacles.iter().any(|&index| Some(&*site.obstacles.get(index).id) == facade)
        };
        let image_source = |(reflector, _)| {
            let pieces = exact::pieces(site, &self.transfer, Some(reflector), receiver);
            let pattern = self.pattern.as_ref().map(|pattern| pattern.mirrored(&site.terrain, reflector));
            (!pieces.is_empty()).then_some(ImageSource { reflector, pieces, pattern })
        };
        self.beams(site)
            .filter(|(reflector, beam)| beam.holds(receiver.at) && !is_its_facade(reflector))
            .filter_map(image_source)
            .collect()
    }

    pub fn at(&self, site: &Site, receiver: Spot, facade: Option<&str>) -> f64 {
        let energy = |ImageSource { pieces, pattern, .. }: &ImageSource| {
            let gain = pattern.as_ref().map_or(1.0, |pattern| pattern.gain(&site.terrain, receiver));
            gain * pieces.iter().map(Piece::energy).sum::<f64>()
        };
        self.image_sources(site, receiver, facade).iter().map(energy).sum()
    }
}
