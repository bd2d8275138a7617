//! Finding one path from a point source to a receiver: what it meets, whatever that costs.

use geo::{Coord, Line};

use super::edges::{self, Bounce, Edge};
use super::profile::Section;
use crate::acoustics::diffraction::SightLine;
use crate::engine::transfer::Journey;
use crate::site::mirror::Leg;
use crate::site::screens::Scope;
use crate::site::segment::length;
use crate::site::{Site, Spot};

#[derive(Clone, Debug)]
pub struct Path {
    /// Unfolded, if there is a bounce.
    section: Section,
    pub bounce: Option<Bounce>,
    /// Where it really starts.
    pub source: Coord,
    /// The distance from there to the receiver.
    pub direct: f64,
    /// Of the source and of the receiver, above the ground.
    pub heights: (f64, f64),
    /// The obstacles that are not there for it.
    pub own: Vec<usize>,
    /// The terrain's highest edge, and each wall that is crossed or just missed.
    pub edges: Vec<Edge>,
    /// The terrain above the sight line, as fractions of the way with elevations; and its greatest height there, or 0.
    pub ridge: Vec<(f64, f64)>,
    pub rise: f64,
    /// The mean of base line minus terrain.
    pub depth: f64,
}

impl std::ops::Deref for Path {
    type Target = Section;

    fn deref(&self) -> &Section {
        &self.section
    }
}

impl Path {
    /// Each leg as it really lies, with the fractions of the way at which it starts and ends.
    pub fn legs(&self) -> Vec<(Line, f64, f64)> {
        match self.bounce {
            None => vec![(self.plan, 0.0, 1.0)],
            Some(Bounce { at, t, .. }) => {
                vec![(Line::new(self.source, at), 0.0, t), (Line::new(at, self.plan.end), t, 1.0)]
            }
        }
    }
}

/// Follows the path from `source` to `receiver`. None if the journey's mirror does not face them both.
pub fn trace(site: &Site, journey: Journey, source: Spot, receiver: Spot) -> Option<Path> {
    let (own, mirror) = ([journey.own(site, source), site.enclosing(receiver)].concat(), journey.mirror);
    if !(journey.is_open_to(source.at, &own) && journey.is_open_to(receiver.at, &own)) {
        return None;
    }
    let plan = Line::new(journey.origin(source.at), receiver.at);
    let base = (site.terrain.elevation(source.at), site.terrain.elevation(receiver.at));
    let sight = SightLine::new(length(plan.delta()), base.0 + source.height, base.1 + receiver.height);
    let section = Section { plan, sight, base };
    let bounce = mirror.map(|mirror| edges::bounce(&section, mirror));

    let (mut edges, mut ridge, mut rise, mut depth) = (Vec::new(), Vec::new(), 0.0, 0.0);
    if !site.terrain.is_flat() {
        let relief = section.relief(&site.terrain, mirror.zip(bounce.as_ref().map(|bounce| bounce.t)));
        let crest = Edge::endless(&section, None, relief.crest.t, relief.crest.elevation);
        edges.push(Edge { path_difference: relief.crest.path_difference, levelled: relief.levelled, ..crest });
        (ridge, rise, depth) = (relief.ridge, relief.rise, relief.depth);
    }
    for leg in Leg::all(mirror) {
        edges.extend(edges::of_leg(site, &section, Scope { own: &own, leg }, journey.law));
    }
    let (direct, heights) =
        (length(receiver.at - source.at).hypot(sight.end - sight.start), (source.height, receiver.height));
    Some(Path { section, bounce, source: source.at, direct, heights, own, edges, ridge, rise, depth })
}
