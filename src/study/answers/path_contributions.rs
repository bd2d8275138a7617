//! The sound that meets a screen, divided among the paths over, round and through it.

use crate::engine::diffraction::side_paths::SidePath;
use crate::engine::exact::Piece;
use crate::engine::exact::attenuation::Attenuation;
use crate::engine::exact::papers::passing;
use crate::engine::exact::path::trace;
use crate::engine::transfer::PathContext;
use crate::language::{Phrase, say};
use crate::site::{Site, Spot};

/// A path by which sound passes a screen. Left and right are as seen from the source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PathContribution {
    /// Past every barrier and building, or over terrain that takes more than they do.
    Straight,
    Over,
    Left,
    Right,
    Through,
}

impl PathContribution {
    const ALL: [PathContribution; 5] = [
        PathContribution::Straight,
        PathContribution::Over,
        PathContribution::Left,
        PathContribution::Right,
        PathContribution::Through,
    ];

    pub fn phrase(self) -> Phrase {
        match self {
            PathContribution::Straight => say!("way-straight"),
            PathContribution::Over => say!("way-over"),
            PathContribution::Left => say!("way-left"),
            PathContribution::Right => say!("way-right"),
            PathContribution::Through => say!("way-through"),
        }
    }
}

/// The path contributions that carry any of some pieces' energy, each with its share.
pub fn shares(site: &Site, context: PathContext, pieces: &[Piece], receiver: Spot) -> Vec<(PathContribution, f64)> {
    let mut energies = [0.0; PathContribution::ALL.len()];
    for piece in pieces {
        let attenuation = trace(site, context, piece.spot, receiver).map(|path| Attenuation::of(site, context, &path));
        let edge = attenuation.as_ref().and_then(Attenuation::edge).filter(|edge| edge.obstacle.is_some());
        let Some((attenuation, edge)) = attenuation.as_ref().zip(edge) else {
            energies[PathContribution::Straight as usize] += piece.energy();
            continue;
        };
        let parts = match attenuation {
            Attenuation::Papers(_) => passing(site, context.model.curve, edge).0.parts(),
            Attenuation::Iso(attenuation) => [attenuation.parts[0], attenuation.parts[1], attenuation.parts[2], 0.0],
        };
        let side = |index: usize, contribution| {
            if matches!(edge.side_paths[index], SidePath::Open) { PathContribution::Straight } else { contribution }
        };
        let contributions = [
            PathContribution::Over,
            side(0, PathContribution::Left),
            side(1, PathContribution::Right),
            PathContribution::Through,
        ];
        for (contribution, part) in contributions.into_iter().zip(parts) {
            energies[contribution as usize] += piece.energy() * part / parts.iter().sum::<f64>();
        }
    }
    let total: f64 = energies.iter().sum();
    PathContribution::ALL
        .into_iter()
        .zip(energies.map(|energy| energy / total))
        .filter(|&(_, share)| share > 0.0)
        .collect()
}
