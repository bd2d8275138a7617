//! The sound that meets a screen, told apart by the way that it takes.

use crate::engine::exact::Piece;
use crate::engine::exact::papers::passing;
use crate::engine::exact::path::trace;
use crate::engine::exact::price::Price;
use crate::engine::transfer::Journey;
use crate::language::{Phrase, say};
use crate::site::screens::ways::Way;
use crate::site::{Site, Spot};

/// Left and right are as seen from the source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strand {
    /// Past every barrier and building, or over terrain that takes more than they do.
    Straight,
    Over,
    Left,
    Right,
    Through,
}

impl Strand {
    const ALL: [Strand; 5] = [Strand::Straight, Strand::Over, Strand::Left, Strand::Right, Strand::Through];

    pub fn phrase(self) -> Phrase {
        match self {
            Strand::Straight => say!("way-straight"),
            Strand::Over => say!("way-over"),
            Strand::Left => say!("way-left"),
            Strand::Right => say!("way-right"),
            Strand::Through => say!("way-through"),
        }
    }
}

/// The strands that carry any of some pieces' energy, each with its share.
pub fn shares(site: &Site, journey: Journey, pieces: &[Piece], receiver: Spot) -> Vec<(Strand, f64)> {
    let mut energies = [0.0; Strand::ALL.len()];
    for piece in pieces {
        let price = trace(site, journey, piece.spot, receiver).map(|path| Price::of(site, journey, &path));
        let edge = price.as_ref().and_then(Price::edge).filter(|edge| edge.obstacle.is_some());
        let Some((price, edge)) = price.as_ref().zip(edge) else {
            energies[Strand::Straight as usize] += piece.energy();
            continue;
        };
        let parts = match price {
            Price::Papers(_) => passing(site, journey.law.curve, edge).0.parts(),
            Price::Iso(price) => [price.parts[0], price.parts[1], price.parts[2], 0.0],
        };
        let side = |index: usize, strand| if matches!(edge.ways[index], Way::Open) { Strand::Straight } else { strand };
        let strands = [Strand::Over, side(0, Strand::Left), side(1, Strand::Right), Strand::Through];
        for (strand, part) in strands.into_iter().zip(parts) {
            energies[strand as usize] += piece.energy() * part / parts.iter().sum::<f64>();
        }
    }
    let total: f64 = energies.iter().sum();
    Strand::ALL.into_iter().zip(energies.map(|energy| energy / total)).filter(|&(_, share)| share > 0.0).collect()
}
