//! Finding one path from a point source to a receiver: what it meets, whatever that costs.

use geo::Line;

use super::edges::{self, Bounce, Edge};
use super::profile::{Crest, Section};
use crate::acoustics::diffraction::SightLine;
use crate::acoustics::screen::fringe;
use crate::engine::transfer::Journey;
use crate::site::mirror::Leg;
use crate::site::screens::Scope;
use crate::site::screens::ways::Way;
use crate::site::segment::length;
use crate::site::{Site, Spot};

#[derive(Clone, Debug)]
pub struct Path {
    /// Unfolded, if there is a bounce.
    pub sight: SightLine,
    pub bounce: Option<Bounce>,
    /// The distance from the source itself to the receiver.
    pub direct: f64,
    /// Of the source and of the receiver, above the ground.
    pub heights: (f64, f64),
    /// The terrain's highest edge, and each wall that is crossed or just missed.
    pub edges: Vec<Edge>,
    /// The greatest height of the terrain above the sight line, or 0.
    pub rise: f64,
    /// The mean of base line minus terrain.
    pub depth: f64,
    /// Each ground class's share of the length.
    pub shares: [f64; 4],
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

    let (mut edges, mut rise, mut depth) = (Vec::new(), 0.0, 0.0);
    if !site.terrain.is_flat() {
        let relief = section.relief(&site.terrain, mirror.zip(bounce.as_ref().map(|bounce| bounce.t)));
        let (Crest { t, elevation, path_difference }, ways) = (relief.crest, [Way::Closed, Way::Closed]);
        edges.push(Edge {
            obstacle: None,
            t,
            elevation,
            path_difference,
            levelled: relief.levelled,
            ways,
            steps: [None, None],
            miss: None,
        });
        (rise, depth) = (relief.rise, relief.depth);
    }
    for leg in Leg::all(mirror) {
        edges.extend(edges::of_leg(site, &section, Scope { own: &own, leg }, fringe(journey.law.curve)));
    }
    let shares = match &bounce {
        None => site.cover.shares(plan),
        Some(Bounce { at, t, .. }) => {
            let [first, last] = [source.at, receiver.at].map(|end| site.cover.shares(Line::new(end, *at)));
            std::array::from_fn(|class| t * first[class] + (1.0 - t) * last[class])
        }
    };
    let direct = length(receiver.at - source.at).hypot(sight.end - sight.start);
    Some(Path { sight, bounce, direct, heights: (source.height, receiver.height), edges, rise, depth, shares })
}
