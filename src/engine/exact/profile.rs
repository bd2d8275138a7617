//! The terrain's profile along one path: the crest that screens, and the mean depth that the ground effect needs.

use geo::{BoundingRect, Line};

use crate::acoustics::diffraction::SightLine;
use crate::site::reflector::{CLEAR, Leg, Reflector};
use crate::site::terrain::Terrain;

/// Ground that bulges less than this between two creases is straight, m.
const STRAIGHT: f64 = 1e-6;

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
    /// Each sample above the sight line, if these are wanted: its fraction of the way, and its elevation.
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
    fn base_line(&self, t: f64) -> f64 {
        self.base.0 + t * (self.base.1 - self.base.0)
    }

    /// The path difference over the base line, a fraction `t` of the way along.
    pub fn levelled(&self, t: f64) -> f64 {
        self.sight.path_difference(t, self.base_line(t))
    }
}

/// The ground under a path, sampled. Paths between the same two places in plan share it, whatever their heights.
pub struct Profile<'a> {
    ground: Folded<'a>,
    base: (f64, f64),
    /// The reflector, if it stands on a step in the ground. That step is a part of it, like a wall in its plane.
    on_a_step: Option<&'a Reflector>,
    /// The samples that may screen, each as a fraction of the way and an elevation.
    samples: Vec<(f64, f64)>,
    mean: f64,
}

impl<'a> Profile<'a> {
    /// Samples the ground at every crease (a line where it may fold), and between creases the more finely the nearer an
    /// end is.
    ///
    /// `fold` is the reflector of an unfolded path, and the fraction of the way at which it stands.
    pub fn new(terrain: &'a Terrain, cut_plane: &CutPlane, fold: Option<(&'a Reflector, f64)>) -> Self {
        let plan = cut_plane.plan;
        let is_on_a_step = |&(reflector, t): &(&Reflector, f64)| {
            let at = plan.start + plan.delta() * t;
            terrain.elevation(at) - terrain.elevation(at + reflector.normal() * CLEAR) > 2.0 * CLEAR
        };
        let ground = Folded {
            first: fold.map(|(reflector, t)| (Straight::new(terrain, Leg::Incident(reflector).unfold_line(plan)), t)),
            last: Straight::new(terrain, plan),
        };
        let creases = ground.creases();
        let on_a_step = fold.filter(is_on_a_step).map(|(reflector, _)| reflector);
        let samples = Vec::with_capacity(4 * creases.len() + 128);
        let mut profile = Self { ground, base: cut_plane.base, on_a_step, samples, mean: 0.0 };
        let mut first = profile.ground.sample(0.0);
        for span in creases.windows(2) {
            let last = profile.ground.sample(span[1]);
            profile.add_span([span[0], span[1]], first, last);
            first = last;
        }
        profile
    }

    /// Samples the ground between two creases, where it is `first` and `last`.
    fn add_span(&mut self, [start, end]: [f64; 2], first: Sample, last: Sample) {
        let width = end - start;
        let middle = self.ground.sample(start + width / 2.0);
        let [a, b, c] = [first.elevation, middle.elevation, last.elevation];
        // Simpson's rule.
        self.mean += width * (a + 4.0 * b + c) / 6.0;
        // Within a patch of natural ground the profile is a parabola, which three points fix. On a pad or on the plane
        // part of a face it is straight.
        let bulge = 4.0 * b - 2.0 * (a + c);
        let is_a_parabola = !(first.is_worked || middle.is_worked || last.is_worked) || bulge.abs() < STRAIGHT;
        let highest = a.max(c) + bulge.max(0.0) / 4.0;
        if is_a_parabola && highest <= self.base_line(start).min(self.base_line(end)) {
            return;
        }
        let steps = ((16.0 * width / start.min(1.0 - end)) as u32).clamp(2, 32);
        let stride = f64::from(steps).recip();
        for step in 1..=steps {
            let s = f64::from(step) * stride;
            let t = start + s * width;
            let z = if is_a_parabola { a + s * (c - a + bulge * (1.0 - s)) } else { self.ground.sample(t).elevation };
            if self.may_screen(t, z) {
                self.samples.push((t, z));
            }
        }
    }

    fn base_line(&self, t: f64) -> f64 {
        self.base.0 + t * (self.base.1 - self.base.0)
    }

    fn may_screen(&self, t: f64, elevation: f64) -> bool {
        let plan = self.ground.last.plan;
        let is_clear = |reflector: &Reflector| reflector.before(plan.start + plan.delta() * t).abs() > CLEAR;
        elevation > self.base_line(t) && self.on_a_step.is_none_or(is_clear)
    }

    /// What the ground does to the path of `cut_plane`, which must lie over this profile.
    pub fn relief(&self, cut_plane: &CutPlane, wants_ridge: bool) -> Relief {
        let sight = cut_plane.sight;
        let specular_point = sight.specular_point(sight.start - self.base.0, sight.end - self.base.1);
        let levelled = cut_plane.levelled(specular_point);
        let crest = Crest { t: specular_point, elevation: 0.0, path_difference: levelled };
        let depth = self.base_line(0.5) - self.mean;
        let mut relief = Relief { crest, levelled, rise: 0.0, depth, ridge: Vec::new() };
        if self.samples.is_empty() {
            return relief;
        }
        for &(t, elevation) in &self.samples {
            relief.include(&sight, t, elevation, wants_ridge);
        }
        // Refine the crest within half a cell to either side.
        let best = relief.crest.t;
        let stride = self.ground.last.half_cell() / 8.0;
        for t in (-8..=8).map(|step| (best + stride * f64::from(step)).clamp(0.0, 1.0)) {
            let elevation = self.ground.sample(t).elevation;
            if self.may_screen(t, elevation) {
                relief.include(&sight, t, elevation, wants_ridge);
            }
        }
        relief
    }
}

impl Relief {
    #[inline]
    fn include(&mut self, sight: &SightLine, t: f64, elevation: f64, wants_ridge: bool) {
        let clearance = sight.clearance(t, elevation);
        if clearance < 0.0 && self.crest.path_difference > 0.0 {
            return;
        }
        let path_difference = sight.path_difference(t, elevation);
        if path_difference > self.crest.path_difference {
            self.crest = Crest { t, elevation, path_difference };
        }
        self.rise = self.rise.max(clearance);
        if wants_ridge && path_difference > 0.0 {
            self.ridge.push((t, elevation));
        }
    }
}

/// The ground along a path that may have two legs.
struct Folded<'a> {
    /// The leg before the reflection, if there is one, and the fraction of the path at which it ends.
    first: Option<(Straight<'a>, f64)>,
    /// The leg that ends at the receiver.
    last: Straight<'a>,
}

impl Folded<'_> {
    #[inline]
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

/// The ground along a straight line, by the fraction of the way.
struct Straight<'a> {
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

impl<'a> Straight<'a> {
    fn new(terrain: &'a Terrain, plan: Line) -> Self {
        let ends = [plan.start, plan.end].map(|end| terrain.dem().map_or((0.0, 0.0), |dem| dem.grid.index(end)));
        Self { terrain, plan, ends, meets_earthworks: terrain.earthworks().meet(plan.bounding_rect()) }
    }

    #[inline]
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
        creases.sort_unstable_by(f64::total_cmp);
        creases
    }

    /// Half a terrain cell as a fraction of the line, at most 0.5.
    fn half_cell(&self) -> f64 {
        let [from, to] = self.ends;
        0.5 / (to.0 - from.0).abs().max((to.1 - from.1).abs()).max(1.0)
    }
}
