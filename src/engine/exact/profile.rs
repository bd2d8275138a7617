//! The terrain's profile along one path: the crest that screens, and the mean depth that the ground effect needs.

use geo::{BoundingRect, Coord, Line};

use crate::acoustics::diffraction::SightLine;
use crate::site::reflector::{CLEAR, Leg, Reflector};
use crate::site::terrain::Terrain;

/// The vertical plane through a source and a receiver.
#[derive(Clone, Debug)]
pub struct CutPlane {
    /// The path in plan, from the source or image source to the receiver.
    pub plan: Line,
    pub sight: SightLine,
    /// The ground under the source and under the receiver, which the base line joins.
    pub base: (f64, f64),
}

/// What the terrain does to a path.
pub struct Relief {
    /// The point of the profile where the path difference is greatest.
    pub crest: Crest,
    /// The greatest path difference of the base line.
    pub levelled: f64,
    /// The terrain's greatest height above the sight line, or 0.
    pub rise: f64,
    /// The mean height of the base line above the terrain.
    pub depth: f64,
    /// Each sample above the sight line: its fraction of the way, and its elevation.
    pub ridge: Vec<(f64, f64)>,
}

/// A point of the profile, a fraction `t` of the way along, with the path difference over it.
#[derive(Clone, Copy)]
pub struct Crest {
    pub t: f64,
    pub elevation: f64,
    pub path_difference: f64,
}

impl CutPlane {
    fn at(&self, t: f64) -> Coord {
        self.plan.start + self.plan.delta() * t
    }

    fn base_line(&self, t: f64) -> f64 {
        self.base.0 + t * (self.base.1 - self.base.0)
    }

    /// The path difference over the base line, a fraction `t` of the way along.
    pub fn levelled(&self, t: f64) -> f64 {
        self.sight.path_difference(t, self.base_line(t))
    }

    /// Finds the relief. The profile is sampled at every crease (a line where the ground may fold), and between creases
    /// the more finely the nearer an end is.
    ///
    /// `fold` is the reflector of an unfolded path, and the fraction of the way at which it stands.
    pub fn relief(&self, terrain: &Terrain, fold: Option<(&Reflector, f64)>) -> Relief {
        let sight = self.sight;
        let specular_point = sight.specular_point(sight.start - self.base.0, sight.end - self.base.1);
        let levelled = self.levelled(specular_point);
        let mut crest = Crest { t: specular_point, elevation: 0.0, path_difference: levelled };
        let mut rise = 0f64;
        let mut ridge = Vec::new();
        // A step in the ground under a reflector is a part of it, like a wall in its plane.
        let on_a_step = fold.filter(|&(reflector, t)| {
            let at = self.at(t);
            terrain.elevation(at) - terrain.elevation(at + reflector.normal() * CLEAR) > 2.0 * CLEAR
        });
        let is_clear = |t: f64| on_a_step.is_none_or(|(reflector, _)| reflector.before(self.at(t)).abs() > CLEAR);
        let mut visit = |crest: &mut Crest, t: f64, elevation: f64| {
            if elevation > self.base_line(t) && is_clear(t) {
                let path_difference = sight.path_difference(t, elevation);
                if path_difference > crest.path_difference {
                    *crest = Crest { t, elevation, path_difference };
                }
                rise = rise.max(sight.clearance(t, elevation));
                if path_difference > 0.0 {
                    ridge.push((t, elevation));
                }
            }
        };

        let profile = Folded {
            first: fold
                .map(|(reflector, t)| (Profile::new(terrain, Leg::Incident(reflector).unfold_line(self.plan)), t)),
            last: Profile::new(terrain, self.plan),
        };
        let mut mean = 0.0;
        let mut first = profile.sample(0.0);
        for span in profile.creases().windows(2) {
            let start = span[0];
            let width = span[1] - span[0];
            let middle = profile.sample(start + width / 2.0);
            let last = profile.sample(span[1]);
            let [a, b, c] = [first, middle, last].map(|sample| sample.elevation);
            // Simpson's rule.
            mean += width * (a + 4.0 * b + c) / 6.0;
            // Within a patch of natural ground the profile is a parabola, which three points fix.
            let is_a_parabola = !(first.is_worked || middle.is_worked || last.is_worked) || (a == b && b == c);
            let bulge = 4.0 * b - 2.0 * (a + c);
            let from_an_end = start.min(1.0 - span[1]);
            let steps = ((16.0 * width / from_an_end) as usize).clamp(2, 32);
            for s in (1..=steps).map(|step| step as f64 / steps as f64) {
                let t = start + s * width;
                let z = if is_a_parabola { a + s * (c - a + bulge * (1.0 - s)) } else { profile.sample(t).elevation };
                visit(&mut crest, t, z);
            }
            first = last;
        }
        // Refine the crest within half a cell to either side.
        let best = crest.t;
        for t in (-8..=8).map(|step| (best + profile.last.half_cell() * f64::from(step) / 8.0).clamp(0.0, 1.0)) {
            visit(&mut crest, t, profile.sample(t).elevation);
        }
        Relief { crest, levelled, rise, depth: self.base_line(0.5) - mean, ridge }
    }
}

/// The ground along a path that may have two legs.
struct Folded<'a> {
    /// The leg before the reflection, if there is one, and the fraction of the path at which it ends.
    first: Option<(Profile<'a>, f64)>,
    /// The leg that ends at the receiver.
    last: Profile<'a>,
}

impl Folded<'_> {
    fn sample(&self, t: f64) -> Sample {
        let leg = match &self.first {
            Some((first, end)) if t < *end => first,
            _ => &self.last,
        };
        leg.sample(t)
    }

    fn creases(&self) -> Vec<f64> {
        let Some((first, end)) = &self.first else { return self.last.creases() };
        let (before, after) = (first.creases().into_iter(), self.last.creases().into_iter());
        before.filter(|t| t < end).chain([*end]).chain(after.filter(|t| t > end)).collect()
    }
}

/// The ground along a line, by the fraction of the way.
struct Profile<'a> {
    terrain: &'a Terrain,
    plan: Line,
    /// The fractional row and column of its ends in the natural ground's raster.
    ends: [(f64, f64); 2],
    meets_earthworks: bool,
}

#[derive(Clone, Copy)]
struct Sample {
    elevation: f64,
    /// Whether earthworks have changed the ground here.
    is_worked: bool,
}

impl<'a> Profile<'a> {
    fn new(terrain: &'a Terrain, plan: Line) -> Self {
        let ends = [plan.start, plan.end].map(|end| terrain.dem().map_or((0.0, 0.0), |dem| dem.grid.index(end)));
        Self { terrain, plan, ends, meets_earthworks: terrain.earthworks().meet(plan.bounding_rect()) }
    }

    fn sample(&self, t: f64) -> Sample {
        let [from, to] = self.ends;
        let natural = (self.terrain.dem())
            .map_or(0.0, |dem| dem.at_index(from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1)));
        let at = self.plan.start + self.plan.delta() * t;
        let elevation = if self.meets_earthworks { self.terrain.earthworks().elevation(at, natural) } else { natural };
        Sample { elevation, is_worked: elevation != natural }
    }

    /// The fractions of the line at which the ground may fold, in rising order and with 0 and 1.
    fn creases(&self) -> Vec<f64> {
        let mut creases = self.terrain.dem().map_or_else(Vec::new, |dem| dem.creases(self.plan));
        creases.extend(self.terrain.creases().crossings(self.plan).chain([0.0, 1.0]));
        creases.sort_by(f64::total_cmp);
        creases
    }

    /// Half a terrain cell as a fraction of the line, at most 0.5.
    fn half_cell(&self) -> f64 {
        let [from, to] = self.ends;
        0.5 / (to.0 - from.0).abs().max((to.1 - from.1).abs()).max(1.0)
    }
}
