//! What a path costs, by whichever method its sound follows.

use super::edges::Edge;
use super::path::Path;
use super::{iso, papers};
use crate::acoustics::losses::Losses;
use crate::engine::transfer::PathContext;
use crate::site::Site;

#[derive(Clone, Debug)]
pub enum Attenuation {
    Papers(Box<papers::Attenuation>),
    Iso(Box<iso::Attenuation>),
}

impl Attenuation {
    pub fn of(site: &Site, context: PathContext, path: &Path) -> Self {
        match context.model.iso {
            None => Self::Papers(papers::attenuation(site, context, path).into()),
            Some(iso) => Self::Iso(iso::attenuation(site, iso, context.reflector, path).into()),
        }
    }

    pub fn losses(&self) -> Losses {
        match self {
            Self::Papers(attenuation) => attenuation.losses,
            Self::Iso(attenuation) => attenuation.losses,
        }
    }

    /// The edge that screens most, if any does.
    pub fn edge(&self) -> Option<&Edge> {
        match self {
            Self::Papers(attenuation) => attenuation.edge.as_ref(),
            Self::Iso(attenuation) => attenuation.edge.as_ref(),
        }
    }

    /// All the edges that count, in order.
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Papers(attenuation) => attenuation.edge.as_slice(),
            Self::Iso(attenuation) => {
                attenuation.top.as_ref().filter(|_| attenuation.edge.is_some()).map_or(&[], |top| &top.edges)
            }
        }
    }
}
