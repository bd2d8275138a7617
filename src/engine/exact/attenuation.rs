//! The attenuation along one path, by the method that its source follows: the papers' or ISO 9613-2.

use super::edges::Edge;
use super::path::Path;
use super::{iso, papers};
use crate::acoustics::losses::Losses;
use crate::engine::transfer::PathContext;
use crate::site::Site;

/// A path's attenuation, with the intermediate results of its method.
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

    /// The diffracting edges that count, in order from the source. The papers' method has at most one.
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Papers(attenuation) => attenuation.edge.as_slice(),
            Self::Iso(attenuation) => match &attenuation.top {
                Some(top) if attenuation.edge.is_some() => &top.edges,
                _ => &[],
            },
        }
    }
}
