//! Sources inside enclosures, whose sound reaches the open through the surfaces.

use std::cell::RefCell;
use std::sync::Arc;

use geo::{Area, BooleanOps, Contains, Coord, Euclidean, InteriorPoint, Length};

use super::{Emission, Outlet, Reference, Route, Term, blast};
use crate::acoustics::enclosure::{ONE_SIDE_DB, absorption_area};
use crate::acoustics::level::decibels;
use crate::engine::transfer::{PropagationModel, Transfer};
use crate::language::{Phrase, figure, key_name, say};
use crate::model::Study;
use crate::model::enclosure::{Enclosure, Part, Surface, surfaces};
use crate::model::items::Item;
use crate::model::stage::Stage;
use crate::site::obstacles::Body;
use crate::site::segment::heading;
use crate::site::shape::{Mouth, Panel, Shape};
use crate::site::terrain::Terrain;
use crate::site::{Altitude, Spot};

/// A mouth that opens into an enclosure from this far outside counts as inside, since a house is built against its
/// portal (ours), m.
const AGAINST: f64 = 0.5;
/// A share of a line or area below this comes from rounding of the outlines, and counts as none.
const SLIVER: f64 = 1e-6;

/// The enclosures of a stage.
pub struct Houses<'a>(Vec<House<'a>>);

/// An enclosure on its terrain, with what its energy balance needs.
pub struct House<'a> {
    pub enclosure: &'a Item<Enclosure>,
    pub body: Body,
    pub surfaces: Vec<Surface>,
    /// The equivalent absorption area A, m².
    pub absorption_area: f64,
    terrain: Arc<Terrain>,
    /// The route from each surface, for each model that has been needed. All the sources inside share them.
    routes: RefCell<Vec<(PropagationModel, Vec<Route>)>>,
}

impl<'a> Houses<'a> {
    pub fn of(study: &Study, stage: &'a Stage) -> Self {
        let house = |enclosure: &'a Item<Enclosure>| {
            let terrain = study.landscape.terrain(stage);
            let building = &enclosure.building;
            let surfaces = surfaces(enclosure, stage.openings.iter()).expect("the openings have been checked");
            House {
                enclosure,
                body: Body { outline: building.outline.clone(), roof: building.roof_elevation(&terrain) },
                absorption_area: absorption_area(
                    enclosure.absorption,
                    surfaces.iter().map(|surface| surface.partition),
                ),
                surfaces,
                terrain,
                routes: RefCell::default(),
            }
        };
        Self(stage.enclosures.iter().map(house).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &House<'a>> {
        self.0.iter()
    }

    /// The enclosure that a mouth opens into.
    pub fn round(&self, mouth: &Mouth) -> Option<&House<'a>> {
        self.iter().find(|house| house.holds_mouth(mouth))
    }

    /// The emissions as they reach the open: unchanged outside enclosures, and else one from each surface.
    pub fn let_out(&self, emissions: Vec<Emission>) -> Vec<Emission> {
        if self.0.is_empty() {
            emissions
        } else {
            emissions.into_iter().flat_map(|one| self.let_one_out(one)).collect()
        }
    }

    fn let_one_out(&self, emission: Emission) -> Vec<Emission> {
        let whole = &emission.route.transfer().shape;
        if blast::is_low_frequency(emission.metric) {
            let house = self.iter().find(|house| house.divide(whole).0 > 0.0);
            return vec![house.map_or_else(|| emission.clone(), |house| house.muffled(&emission))];
        }
        let mut parts = Vec::new();
        let mut outside = Some(whole.clone());
        let mut left = 1.0;
        for house in self.iter() {
            let Some((share, rest)) = outside.as_ref().map(|shape| house.divide(shape)) else { break };
            if share > 0.0 {
                parts.extend(house.radiated(&emission, share * left));
                outside = rest;
                left *= 1.0 - share;
            }
        }
        match outside {
            _ if parts.is_empty() => parts.push(emission),
            Some(shape) => {
                let mut unhoused = rerouted(&emission, Transfer::new(shape, emission.route.transfer().model));
                unhoused.terms.push(share_term(say!("term-in-the-open"), left));
                parts.push(unhoused);
            }
            None => {}
        }
        parts
    }
}

impl House<'_> {
    pub fn holds(&self, spot: Spot) -> bool {
        self.body.holds(&self.terrain, spot)
    }

    fn holds_mouth(&self, mouth: &Mouth) -> bool {
        let is_within = |ahead: f64| self.body.outline.contains(&(mouth.portal + heading(mouth.azimuth) * ahead));
        (is_within(0.01) || is_within(AGAINST))
            && self.body.is_above(mouth.floor(&self.terrain, 0.0) + mouth.centre_height())
    }

    /// The share of a shape that is inside the enclosure and, if the shape is only partly inside, its part outside.
    pub fn divide(&self, shape: &Shape) -> (f64, Option<Shape>) {
        let outline = &self.body.outline;
        let is_under_the_roof = |at: Option<geo::Point>, spot: &dyn Fn(Coord) -> Spot| {
            at.is_some_and(|at| self.body.is_above(spot(at.0).elevation(&self.terrain)))
        };
        let (share, rest) = match shape {
            Shape::Point(spot) => (f64::from(self.holds(*spot)), None),
            Shape::Mouth(mouth) => (f64::from(self.holds_mouth(mouth)), None),
            &Shape::Line { ref line, height } => {
                let inside = outline.clip(line, false);
                let outside = outline.clip(line, true);
                let is_inside = is_under_the_roof(inside.interior_point(), &|at| Spot { at, height });
                let share = 1.0 - Euclidean.length(&outside) / Euclidean.length(line);
                (if is_inside { share } else { 0.0 }, Some(Shape::Line { line: outside, height }))
            }
            &Shape::Area { outline: ref area, altitude } => {
                let inside = area.intersection(outline);
                let outside = area.difference(outline);
                let is_inside = is_under_the_roof(inside.interior_point(), &|at| altitude.over(&self.terrain, at));
                let share = 1.0 - outside.unsigned_area() / area.unsigned_area();
                (if is_inside { share } else { 0.0 }, Some(Shape::Area { outline: outside, altitude }))
            }
            Shape::Panel(_) => (0.0, None),
        };
        match share {
            ..SLIVER => (0.0, None),
            _ if share > 1.0 - SLIVER => (1.0, None),
            _ => (share, rest),
        }
    }

    /// One emission from each surface, for a `share` of a source's power. The diffuse field removes its directivity.
    fn radiated(&self, emission: &Emission, share: f64) -> impl Iterator<Item = Emission> {
        self.surfaces.iter().zip(self.routes(emission.route.transfer().model)).map(move |(surface, route)| {
            let mut radiated = emission.clone();
            radiated.route = route;
            if share < 1.0 {
                radiated.terms.push(share_term(say!("term-housed"), share));
            }
            let house = self.enclosure.id.clone();
            let part = surface.part.clone();
            radiated.outlet = Some(Outlet { house, part, shared_terms: radiated.terms.len() });
            let area = figure(surface.partition.area, 1);
            let room = figure(self.absorption_area, 1);
            let working = format!("10 lg({area} / {room}) - {}", surface.partition.transmission_loss_db);
            let through = decibels(surface.partition.share(self.absorption_area));
            radiated.terms.push(Term::new(say!("term-surface"), working, through, Reference::Ours));
            if surface.upright.is_some() {
                radiated.terms.push(Term::new(say!("term-one-side"), "+3", ONE_SIDE_DB, Reference::Ours));
            }
            radiated
        })
    }

    fn routes(&self, model: PropagationModel) -> Vec<Route> {
        let mut known = self.routes.borrow_mut();
        if let Some((_, routes)) = known.iter().find(|(other, _)| *other == model) {
            return routes.clone();
        }
        let routes =
            Vec::from_iter(self.surfaces.iter().map(|surface| Route::new(self.shape_of(surface), model, None)));
        known.push((model, routes.clone()));
        routes
    }

    fn shape_of(&self, surface: &Surface) -> Shape {
        let Body { outline, roof } = &self.body;
        match surface.upright.clone() {
            None => Shape::Area { outline: outline.clone(), altitude: Altitude::Elevation(*roof) },
            Some((foot, parts)) => {
                let is_an_opening = matches!(surface.part, Part::Opening(_));
                Shape::Panel(Panel { foot, parts, roof: *roof, height: self.enclosure.height, is_an_opening })
            }
        }
    }

    /// A low-frequency emission with the enclosure's loss. At a few hertz there is no diffuse field, so the sound still
    /// comes from the mouth, and the enclosure does not screen it.
    fn muffled(&self, emission: &Emission) -> Emission {
        let ignores = Some(self.enclosure.id.clone());
        let mut muffled = rerouted(emission, Transfer { ignores, ..emission.route.transfer().clone() });
        let name = say!("term-enclosure");
        muffled.terms.push(Term::new(name, key_name("loss_lf_db"), -self.enclosure.loss_lf_db, Reference::Given));
        muffled
    }
}

/// A copy of an emission with another transfer and the same pattern.
fn rerouted(emission: &Emission, transfer: Transfer) -> Emission {
    Emission { route: Route::of(transfer, emission.route.pattern().cloned()), ..emission.clone() }
}

fn share_term(name: Phrase, share: f64) -> Term {
    Term::new(name, format!("10 lg {}", figure(share, 3)), decibels(share), Reference::Given)
}
