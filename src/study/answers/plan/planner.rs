//! The largest charges, and the least door, with which one blast keeps its limits in one set-up.
//!
//! A blast's transfer depends on neither the charge nor the face. So each limit becomes one bound on the level 1 m from
//! the mouth, and the rest is arithmetic on the emission models.

use crate::acoustics::koide::{self, CUT_CHARGES, STOPING_CHARGES};
use crate::acoustics::level::Level;
use crate::acoustics::utsugi::CHARGES;
use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::items::{Blast, Door, Id, Item, LowFrequencyModel, Tunnel};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::cautions::ranges::OutOfRange;
use crate::study::emission::housing::Houses;
use crate::study::emission::{Emission, blast, emissions};
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::receivers;
use crate::study::levels::scatter::standard_deviations;
use crate::study::levels::scene::Scene;

/// The first face distance of a plan, and the step to the next, m.
pub const STEP: f64 = 10.0;
/// The least and the greatest charge that are reported, kg. Less than the least is reported as 0.
const LEAST_CHARGE: f64 = 0.001;
const GREATEST_CHARGE: f64 = 100_000.0;
/// How far the face is followed in search of the distance from which a charge is allowed, m.
const FARTHEST_FACE: u32 = 20_000;

/// One row of a plan: the charges that are allowed at one face distance.
pub struct Step {
    pub face_distance: f64,
    /// The allowance with the charges per delay as they are written; None if no limit bounds the round's charge.
    pub as_written: Option<Allowance>,
    /// The allowance with the charges per delay that `delays` allows.
    pub allowance: Option<Allowance>,
    /// The largest charges per delay; None unless a limit bears on Koide's formula.
    pub delays: Option<Delays>,
}

/// The largest charge of a round, and what governs it.
pub struct Allowance {
    pub charge_kg: f64,
    /// `charge_kg`, but no more than the greatest charge that the models were measured at.
    pub supported_kg: f64,
    pub metric: Metric,
    pub receiver: Id,
    /// Whether the governing model is outside its measured ranges even at `supported_kg`: by a small charge, the face
    /// distance or the area.
    pub is_extrapolated: bool,
}

/// The largest charges per delay in their written proportion, but no more than Koide measured.
pub struct Delays {
    pub cut_kg: f64,
    pub stoping_kg: Option<f64>,
    /// Whether the formula would allow more.
    pub is_capped: bool,
}

impl Allowance {
    /// Whether the limits would allow a larger charge than the models were measured at.
    pub fn is_capped(&self) -> bool {
        self.charge_kg > self.supported_kg
    }
}

/// The highest level at 1 m that keeps every receiver within its limit on one metric.
struct Bound {
    metric: Metric,
    level: Level,
    receiver: Id,
    /// The standard deviation that the level leaves room for, dB; None if it leaves none.
    sigma_db: Option<f64>,
}

pub struct Planner<'a> {
    pub blast: &'a Item<Blast>,
    pub tunnel: &'a Tunnel,
    /// The hours over which the rounds are spread in `laeq`.
    hours: f64,
    bounds: Vec<Bound>,
}

impl<'a> Planner<'a> {
    /// A planner for a stage that has the blast's tunnel. With a `confidence`, that share of the rounds stays within each
    /// limit.
    pub fn new(
        study: &Study,
        receiver_levels: &mut ReceiverLevels,
        stage: &'a Stage,
        item: &'a Item<Blast>,
        confidence: Option<f64>,
    ) -> Result<Self, Phrase> {
        let scene = Scene::of(study, stage);
        let tunnel = stage.tunnels.find(&item.tunnel).expect("the stage has the tunnel");
        let mut planner = Self { blast: item, tunnel, hours: blast::averaging_hours(stage), bounds: Vec::new() };
        // The blast is planned even in a stage that does not fire it, and limits must find it there by its id.
        let stage = &Stage { blasts: stage.blasts.and(item), ..stage.clone() };
        for emission in planner.all_emissions(item.charge_kg, tunnel) {
            let metric = emission.metric;
            let mut bound = receivers(study, stage, &scene.site);
            bound.retain(|receiver| !receiver.judge(stage, metric).limits.is_empty());
            let mut read = |emissions: &[Emission]| receiver_levels.read(stage, &scene, emissions, &bound);
            let readings = read(&Houses::of(study, stage).let_out(vec![emission.clone()]));
            // Separate blasts are separate events, but in `laeq` all sources add up.
            let mut others = if metric == Metric::Laeq { emissions(study, stage) } else { Vec::new() };
            others.retain(|other| other.metric == metric && other.source != item.id);
            let others = read(&others);
            let margins = readings
                .iter()
                .enumerate()
                .filter_map(|(index, reading)| Some((reading.headroom_beside(others.get(index))?, &reading.receiver)));
            let Some((margin, receiver)) = margins.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            // `laeq` is a mean over many rounds, so the scatter of single rounds does not apply to it.
            let confidence = confidence.filter(|_| metric.is_blast());
            let unknown = || say!("no-scatter", metric = metric.name(), id = item.id);
            let sigma_db = confidence.map(|_| emission.sigma_db.ok_or_else(unknown)).transpose()?;
            let reserve = confidence.zip(sigma_db).map_or(0.0, |(share, sigma)| standard_deviations(share) * sigma);
            let level = emission.level() + (margin - reserve);
            planner.bounds.push(Bound { metric, level, receiver: receiver.clone(), sigma_db });
        }
        Ok(planner)
    }

    /// A receiver at which the other sources, or the existing level, alone reach a limit.
    pub fn without_room(&self) -> Option<&Id> {
        self.bounds.iter().find(|bound| bound.level.0 == f64::NEG_INFINITY).map(|bound| &bound.receiver)
    }

    pub fn sigmas_db(&self) -> impl Iterator<Item = (Metric, f64)> {
        self.bounds.iter().filter_map(|bound| Some((bound.metric, bound.sigma_db?)))
    }

    pub fn is_limited(&self) -> bool {
        !self.bounds.is_empty()
    }

    pub fn limits_low_frequency(&self) -> bool {
        self.bounds.iter().any(|bound| bound.metric == Metric::BlastLf)
    }

    fn all_emissions(&self, charge_kg: f64, tunnel: &Tunnel) -> Vec<Emission> {
        let round = Blast { charge_kg, ..self.blast.value.clone() };
        let mut all = blast::emissions(&self.blast.id, &round, tunnel, 0);
        all.extend(blast::of_rounds(&self.blast.id, &round, tunnel, self.hours));
        all
    }

    /// The emissions that a limit bounds, with their bounds.
    fn emissions(&self, charge_kg: f64, tunnel: &Tunnel) -> impl Iterator<Item = (Emission, &Bound)> + use<'_> {
        self.all_emissions(charge_kg, tunnel).into_iter().filter_map(|emission| {
            self.bounds.iter().find(|bound| bound.metric == emission.metric).map(|bound| (emission, bound))
        })
    }

    /// The excess over each bound, dB.
    fn excesses(&self, charge_kg: f64, tunnel: &Tunnel) -> Vec<(f64, &Bound)> {
        self.emissions(charge_kg, tunnel).map(|(emission, bound)| (emission.level() - bound.level, bound)).collect()
    }

    /// Whether the blast keeps every limit as it is written.
    pub fn allows(&self, face_distance: f64) -> bool {
        self.excesses(self.blast.charge_kg, &self.tunnel.at(face_distance)).iter().all(|(excess, _)| *excess <= 0.0)
    }

    pub fn step(&self, face_distance: f64) -> Step {
        let tunnel = self.tunnel.at(face_distance);
        let delays = self.delays();
        let met = delays.as_ref().filter(|delays| delays.cut_kg > 0.0).map(|_| Metric::BlastLf);
        Step {
            face_distance,
            as_written: self.allowance(&tunnel, None),
            allowance: self.allowance(&tunnel, met),
            delays,
        }
    }

    /// The largest charge that keeps every bound but that on `met`. Every model is linear in the logarithm of the charge,
    /// so its levels at 1 kg and 10 kg give the answer.
    fn allowance(&self, tunnel: &Tunnel, met: Option<Metric>) -> Option<Allowance> {
        let both = self.excesses(1.0, tunnel).into_iter().zip(self.excesses(10.0, tunnel));
        let largest =
            both.filter(|((_, bound), _)| Some(bound.metric) != met).filter_map(|((at_one, bound), (at_ten, _))| {
                // Other sources may leave no room at all, and then the excesses are infinite.
                let depends_on_the_charge = at_ten - at_one > 1e-6;
                let charge = if depends_on_the_charge { 10f64.powf(-at_one / (at_ten - at_one)) } else { 0.0 };
                (depends_on_the_charge || at_one > 0.0).then_some((charge, bound))
            });
        let (charge, bound) = largest.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let charge_kg = round_down(charge.min(GREATEST_CHARGE));
        let ranges =
            self.emissions(charge_kg, tunnel).flat_map(|(emission, _)| emission.inputs).map(|(range, _)| range);
        let supported_kg =
            ranges.filter(|range| range.key == CHARGES.key).map(|range| range.most).fold(charge_kg, f64::min);
        let mut governing =
            self.emissions(supported_kg, tunnel).filter(|(emission, _)| emission.metric == bound.metric);
        let is_extrapolated =
            governing.any(|(emission, _)| emission.inputs.iter().any(|(range, value)| !range.contains(*value)));
        Some(Allowance {
            charge_kg,
            supported_kg,
            metric: bound.metric,
            receiver: bound.receiver.clone(),
            is_extrapolated,
        })
    }

    fn delays(&self) -> Option<Delays> {
        let LowFrequencyModel::Koide { cut_kg, stoping_kg } = self.blast.lf_model else { return None };
        let excesses = self.excesses(self.blast.charge_kg, self.tunnel);
        let (excess, _) = excesses.iter().find(|(_, bound)| bound.metric == Metric::BlastLf)?;
        let scaled = |factor: f64| koide::low_frequency(cut_kg * factor, stoping_kg.map(|kg| kg * factor));
        let allowed = 10f64.powf(-excess / (scaled(10.0) - scaled(1.0)));
        let measured = stoping_kg.map_or(f64::INFINITY, |kg| STOPING_CHARGES.most / kg).min(CUT_CHARGES.most / cut_kg);
        let largest = |kg: f64| round_down(kg * allowed.min(measured) + 1e-9);
        Some(Delays { cut_kg: largest(cut_kg), stoping_kg: stoping_kg.map(largest), is_capped: allowed > measured })
    }

    /// The least face distance from `start` on, to the metre, at which the written charge is allowed. Bisection finds it,
    /// since no model gets louder as the face advances.
    pub fn allowed_from(&self, start: f64) -> Option<f64> {
        let distances: Vec<f64> =
            [start].into_iter().chain((start as u32 + 1..=FARTHEST_FACE).map(f64::from)).collect();
        distances.get(distances.partition_point(|&face| !self.allows(face))).copied()
    }

    /// The least door that allows the written charge, with its losses rounded up to 0.1 dB. They are found from a door
    /// without loss, since any door also removes the end reflection. None if other sources leave no room.
    pub fn least_door(&self, face_distance: f64) -> Option<Door> {
        let bare = Tunnel { door: Some(Door { loss_db: 0.0, loss_lf_db: 0.0 }), ..self.tunnel.at(face_distance) };
        let excesses = self.excesses(self.blast.charge_kg, &bare);
        let loss = |low: bool| {
            let of_its_kind = excesses.iter().filter(|(_, bound)| blast::is_low_frequency(bound.metric) == low);
            (of_its_kind.map(|(excess, _)| *excess).fold(0.0, f64::max) * 10.0).ceil() / 10.0
        };
        Some(Door { loss_db: loss(false), loss_lf_db: loss(true) }).filter(|door| door.loss_db.is_finite())
    }

    /// Notes where the model that governs a step is used beyond its measurements.
    pub fn note_ranges(&self, steps: &[Step], allowed_from: Option<f64>, ranges: &mut OutOfRange) {
        let answers = steps
            .iter()
            .filter_map(|step| Some((step.face_distance, step.allowance.as_ref().filter(|a| a.charge_kg > 0.0)?)));
        for (face_distance, allowance) in answers {
            let emissions = self.emissions(allowance.supported_kg, &self.tunnel.at(face_distance));
            for (emission, _) in emissions.filter(|(emission, _)| emission.metric == allowance.metric) {
                ranges.note(&emission);
            }
        }
        if let Some(face_distance) = allowed_from {
            for (emission, _) in self.emissions(self.blast.charge_kg, &self.tunnel.at(face_distance)) {
                ranges.note(&emission);
            }
        }
    }
}

/// A charge rounded down to three significant figures, but never coarser than 0.1 kg or finer than a gram.
fn round_down(charge_kg: f64) -> f64 {
    let per_kg = 10f64.powf(2.0 - charge_kg.log10().floor()).clamp(10.0, 1.0 / LEAST_CHARGE);
    (charge_kg * per_kg).floor() / per_kg
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn charges_are_rounded_down() {
        assert_eq!([123.49, 12.39, 1.239, 0.1239, 0.0009, 0.0].map(round_down), [123.4, 12.3, 1.23, 0.123, 0.0, 0.0]);
    }
}
