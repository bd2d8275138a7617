//! What a path costs, by whichever method its sound follows.

use super::edges::Edge;
use super::path::Path;
use super::{iso, papers};
use crate::acoustics::losses::Losses;
use crate::engine::transfer::Journey;
use crate::site::Site;

#[derive(Clone, Debug)]
pub enum Price {
    Papers(Box<papers::Price>),
    Iso(Box<iso::Price>),
}

impl Price {
    pub fn of(site: &Site, journey: Journey, path: &Path) -> Self {
        match journey.law.iso {
            None => Self::Papers(papers::price(site, journey, path).into()),
            Some(iso) => Self::Iso(iso::price(site, iso, journey.mirror, path).into()),
        }
    }

    pub fn losses(&self) -> Losses {
        match self {
            Self::Papers(price) => price.losses,
            Self::Iso(price) => price.losses,
        }
    }

    /// The edge that screens most, if any does.
    pub fn edge(&self) -> Option<&Edge> {
        match self {
            Self::Papers(price) => price.edge.as_ref(),
            Self::Iso(price) => price.edge.as_ref(),
        }
    }

    /// All the edges that count, in order.
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Papers(price) => price.edge.as_slice(),
            Self::Iso(price) => price.top.as_ref().filter(|_| price.edge.is_some()).map_or(&[], |top| &top.edges),
        }
    }
}
