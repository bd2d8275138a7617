//! A source's geometry, and the model by which its sound propagates.

use std::sync::Arc;

use geo::Coord;

use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::iso::Iso;
use crate::site::reflector::Reflector;
use crate::site::shape::Shape;
use crate::site::wall_graph::Screens;
use crate::site::{Site, Spot};

/// The mean over a source of the share of its energy at 1 m that reaches a receiver.
#[derive(Clone, Debug, PartialEq)]
pub struct Transfer {
    pub shape: Shape,
    pub model: PropagationModel,
    /// The id of an enclosure that the sound passes through as if it were not there.
    pub ignores: Option<Arc<str>>,
}

impl Transfer {
    pub fn new(shape: Shape, model: PropagationModel) -> Self {
        Self { shape, model, ignores: None }
    }

    /// The context of its paths by way of a reflector, or else of its direct ones.
    pub fn context<'a>(&self, site: &Site, reflector: Option<&'a Reflector>) -> PathContext<'a> {
        PathContext {
            model: self.model,
            ignored: self.ignores.as_ref().and_then(|id| site.obstacles.named(id)),
            reflector,
        }
    }
}

/// What the paths from all the points of a source share.
#[derive(Clone, Copy)]
pub struct PathContext<'a> {
    pub model: PropagationModel,
    /// The index of the obstacle that is ignored.
    pub ignored: Option<usize>,
    pub reflector: Option<&'a Reflector>,
}

impl PathContext<'_> {
    /// Where a path from `source` starts once it is unfolded.
    pub fn origin(&self, source: Coord) -> Coord {
        self.reflector.map_or(source, |reflector| reflector.image(source))
    }

    /// The obstacles that do not screen a source.
    pub fn ignored_obstacles(&self, site: &Site, source: Spot) -> Vec<usize> {
        [site.enclosing(source), Vec::from_iter(self.ignored)].concat()
    }

    /// Whether an end of a path can have such a path at all: it must face the reflector, and not be inside it.
    pub fn is_open_to(&self, source: Coord, ignored_obstacles: &[usize]) -> bool {
        let faces_it = |reflector: &Reflector| {
            reflector.before(source) > 0.0 && !reflector.obstacles.iter().any(|o| ignored_obstacles.contains(o))
        };
        self.reflector.is_none_or(faces_it)
    }
}

/// Which terms apply to a kind of sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PropagationModel {
    pub curve: DiffractionCurve,
    /// Loss for each tenfold distance, dB.
    pub spreading_db: f64,
    /// Whether ground and air attenuate.
    pub is_works_noise: bool,
    /// None for the papers' method.
    pub iso: Option<Iso>,
}

impl PropagationModel {
    /// Machines and traffic.
    pub const WORKS: PropagationModel =
        PropagationModel { curve: DiffractionCurve::Works, spreading_db: 20.0, is_works_noise: true, iso: None };

    /// The screens that the papers' side paths go round; None if this sound has no such paths.
    pub fn screens(self, site: &Site) -> Option<&Screens> {
        site.screens.as_ref().filter(|_| self.iso.is_none())
    }

    /// Whether the narrow gaps between walls count as closed, as they must where sound goes round them.
    pub fn closes_gaps(self, site: &Site) -> bool {
        self.iso.is_some() || site.screens.is_some()
    }

    /// Blasts and charges, which only obstacles attenuate.
    pub const fn impulse(curve: DiffractionCurve) -> PropagationModel {
        PropagationModel { curve, spreading_db: 20.0, is_works_noise: false, iso: None }
    }
}
