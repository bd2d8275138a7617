//! The power that a source inside a tunnel sends through the mouth (Fujimoto). Equation numbers are the paper's.

use std::f64::consts::{FRAC_2_PI, PI};

use super::air::Air;
use super::half_disc_radius;
use crate::choice::choices;

/// Mean absorption above which the diffuse field is doubtful, and above which the method fails (section 4.4).
pub const DOUBTFUL_ABSORPTION: f64 = 0.5;
pub const GREATEST_ABSORPTION: f64 = 0.61;

/// How the power at the mouth is found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// Image diffusion, approximate (eq. 8).
    Diffusion,
    /// Image diffusion, exact (eq. 7).
    DiffusionExact,
    /// Sums over image sources (eq. 1 and 3).
    Images,
    /// The ASJ approximations (eq. 2 and 4).
    Asj,
}

choices!(Model { Diffusion = "diffusion", DiffusionExact = "diffusion-exact", Images = "images", Asj = "asj" });

/// The outline of the cross-section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outline {
    HalfRound,
    Rectangle { width: f64, height: f64 },
    Other { perimeter: f64 },
}

/// A tunnel as its sound field knows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bore {
    pub model: Model,
    pub area: f64,
    pub outline: Outline,
    /// Mean over walls, roof and floor.
    pub absorption: f64,
    pub floor_absorption: f64,
}

impl Bore {
    fn perimeter(&self) -> f64 {
        match self.outline {
            Outline::HalfRound => (PI + 2.0) * half_disc_radius(self.area),
            Outline::Rectangle { width, height } => 2.0 * (width + height),
            Outline::Other { perimeter } => perimeter,
        }
    }

    /// Radius of the half-round tunnel that has the same mean free path (eq. 17).
    pub fn equivalent_radius(&self) -> f64 {
        2.0 * (1.0 + FRAC_2_PI) * self.area / self.perimeter()
    }

    /// Absorption of walls and roof that gives the mean with a reflecting floor (eq. 18).
    pub fn wall_absorption(&self) -> f64 {
        match self.outline {
            Outline::Rectangle { width, .. } => self.absorption * self.perimeter() / (self.perimeter() - width),
            _ => self.absorption * (1.0 + FRAC_2_PI),
        }
    }

    /// The paper's equation for this model and outline.
    pub fn equation(&self) -> &'static str {
        match (self.model, matches!(self.outline, Outline::Rectangle { .. })) {
            (Model::Diffusion, _) => "eq. 8",
            (Model::DiffusionExact, _) => "eq. 7",
            (Model::Images, false) => "eq. 1",
            (Model::Images, true) => "eq. 3",
            (Model::Asj, false) => "eq. 2",
            (Model::Asj, true) => "eq. 4",
        }
    }

    /// P_T / P: the share of the power of a source at `depth` that leaves by the mouth.
    pub fn share_at_mouth(&self, depth: f64, air: Option<&Air>) -> f64 {
        let gamma = -self.perimeter() / (PI * self.area) * (1.0 - self.absorption).ln(); // eq. 6, before β
        let walls = self.wall_absorption();
        let without_decay = match self.model {
            Model::Diffusion => return through(air, depth, |beta| cone(2f64.sqrt(), (gamma + beta) * depth)),
            Model::DiffusionExact => return through(air, depth, |beta| diffuse((gamma + beta) * depth)),
            // The scan has α in eq. 2 for the a of eq. 24.
            Model::Asj => self.opening(1.0, 1.0, (1.0 - (1.0 - walls).sqrt()) * depth),
            Model::Images => self.image_sum(walls, depth),
        };
        through(air, depth, |_| without_decay)
    }

    /// P_D / P: the share that leaves without touching a wall (eq. 14).
    pub fn direct_share(&self, depth: f64, air: Option<&Air>) -> f64 {
        through(air, depth, |_| (1.0 - self.floor_absorption / 2.0) * cone(half_disc_radius(self.area), depth))
    }

    /// Depth of the point source that sends `share` of its power straight through the equivalent mouth (eq. 19).
    pub fn virtual_depth(&self, share: f64) -> f64 {
        self.equivalent_radius() * (0.5 - share).max(0.0) / (share * (1.0 - share)).sqrt()
    }

    /// The share that a source on the floor sends straight through the opening, stretched `wide` and `high` times.
    fn opening(&self, wide: f64, high: f64, depth: f64) -> f64 {
        let Outline::Rectangle { width, height } = self.outline else {
            return cone(wide * self.equivalent_radius(), depth);
        };
        let (w, h) = (wide * width / 2.0, high * height);
        (w * h).atan2(depth * (depth * depth + w * w + h * h).sqrt()) / PI
    }

    /// Eq. 1 or 3, summed by parts: sound that survives m reflections sees an opening 2m + 1 times as large.
    fn image_sum(&self, walls: f64, depth: f64) -> f64 {
        let orders = reflection_orders(walls);
        let sum = |term: &dyn Fn(f64) -> f64| orders.iter().map(|&(stretch, share)| share * term(stretch)).sum();
        match self.outline {
            Outline::Rectangle { .. } => sum(&|wide| sum(&|high| self.opening(wide, high, depth))),
            _ => sum(&|stretch| self.opening(stretch, stretch, depth)),
        }
    }
}

/// 2m + 1 with the share α(1 - α)^m. High orders, whose terms differ little, are taken in bunches.
fn reflection_orders(absorption: f64) -> Vec<(f64, f64)> {
    let mut orders = Vec::new();
    let mut order = 0.0f64;
    let mut left = 1.0;
    while left > 1e-9 {
        let bunch = (order / 40.0).floor().max(1.0);
        let after = left * (1.0 - absorption).max(0.0).powf(bunch);
        orders.push((2.0 * order + bunch, left - after));
        order += bunch;
        left = after;
    }
    orders
}

/// (1 - x / √(r² + x²)) / 2, the form of eq. 2, 8, 14 and 19.
fn cone(radius: f64, depth: f64) -> f64 {
    super::utsugi::share_at_mouth(radius, depth) / 2.0
}

/// Eq. 7 at `k` = γx, from the integral of eq. 5. On a logarithmic axis the trapezoid rule is exact to rounding.
fn diffuse(k: f64) -> f64 {
    const STEP: f64 = 0.25;
    let integrand = |w: f64| (-k * w).exp() * w * w / (1.0 + w * w).powf(1.5);
    (-100..=100).map(|step| integrand((f64::from(step) * STEP).exp())).sum::<f64>() * STEP / 2.0
}

/// `share(β)` e^(-βx), summed over the spectrum.
fn through(air: Option<&Air>, depth: f64, share: impl Fn(f64) -> f64) -> f64 {
    let Some(air) = air else { return share(0.0) };
    air.bands.iter().map(|&(weight, beta)| weight * share(beta) * (-beta * depth).exp()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODELS: [Model; 4] = [Model::Diffusion, Model::DiffusionExact, Model::Images, Model::Asj];
    const BOX: Outline = Outline::Rectangle { width: 8.0, height: 5.0 };

    fn bore(model: Model, outline: Outline, absorption: f64) -> Bore {
        Bore { model, area: 40.0, outline, absorption, floor_absorption: 0.0 }
    }

    #[test]
    fn half_leaves_from_the_mouth_and_ever_less_from_deeper_or_through_air() {
        let air = Air::new(20.0, 60.0);
        for bore in MODELS.into_iter().flat_map(|model| [Outline::HalfRound, BOX].map(|o| bore(model, o, 0.05))) {
            let shares = [0.0, 1.0, 30.0, 1000.0].map(|depth| bore.share_at_mouth(depth, None));
            assert!((shares[0] - 0.5).abs() < 1e-6, "{bore:?}");
            assert!(shares.is_sorted_by(|a, b| a > b), "{bore:?}");
            assert!(bore.share_at_mouth(1000.0, Some(&air)) < shares[3] / 2.0, "{bore:?}");
        }
    }

    #[test]
    fn eq_7_matches_tabulated_struve_and_neumann_functions() {
        // H0(1) = 0.5686566 and Y0(1) = 0.0882570 (Abramowitz and Stegun, tables 12.1 and 9.1).
        assert!((diffuse(1.0) - (1.0 - PI / 2.0 * (0.568_656_6 - 0.088_257_0)) / 2.0).abs() < 1e-6);
    }

    #[test]
    fn the_image_sum_equals_eq_3_as_printed() {
        let bore = bore(Model::Images, BOX, 0.04);
        let x = 120.0;
        let reflection = 1.0 - bore.wall_absorption();
        let corner = |m: i32, n: i32| {
            let (w, h) = (4.0 * f64::from(m), 5.0 * f64::from(n));
            (w * h / (x * (x * x + w * w + h * h).sqrt())).atan()
        };
        let image = |m: i32, n: i32| {
            let corners = [1 - 2 * m, 1 + 2 * m].map(|a| corner(a, 1 - 2 * n) + corner(a, 1 + 2 * n));
            reflection.powi(m.abs() + n.abs()) * (corners[0] + corners[1]) / (4.0 * PI)
        };
        let printed: f64 = (-300..=300).flat_map(|m| (-300..=300).map(move |n| image(m, n))).sum();
        assert!((bore.share_at_mouth(x, None) / printed - 1.0).abs() < 1e-4);
    }

    #[test]
    fn the_virtual_depth_follows_eq_23() {
        let bore = bore(Model::Diffusion, BOX, 0.1);
        let depth = bore.virtual_depth(bore.share_at_mouth(100.0, None));
        assert!((depth / 100.0 + 0.737 * 0.9f64.ln()).abs() < 1e-4);
    }

    #[test]
    fn an_absorbing_floor_halves_the_direct_sound() {
        let hard = bore(Model::Diffusion, BOX, 0.4);
        let soft = Bore { floor_absorption: 1.0, ..hard };
        assert_eq!(soft.direct_share(50.0, None), hard.direct_share(50.0, None) / 2.0);
    }
}
