//! The blasting plan: how much may be fired, from which face distance, in which period.
//!
//! A blast's transfer depends on neither the charge nor the face. So each limit becomes one bound on the level 1 m from
//! the mouth, and the rest is arithmetic on the emission models.

use std::collections::BTreeSet;

use crate::acoustics::level::Level;
use crate::error::{Error, Result};
use crate::language::{Phrase, phrase};
use crate::model::Study;
use crate::model::items::{Blast, Door, Id, Item, LowFrequencyModel, Tunnel};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::cautions::ranges::OutOfRange;
use crate::study::emission::housing::Houses;
use crate::study::emission::{Emission, blast};
use crate::study::levels::listeners::listeners;
use crate::study::levels::meter::{Meter, Scene};
use crate::study::levels::scatter::standard_deviations;

/// The first face distance of a plan, and the step to the next, m.
const STEP: f64 = 10.0;
/// The charges that are searched, kg. Less than the least is reported as 0.
const LEAST_CHARGE: f64 = 0.001;
const GREATEST_CHARGE: f64 = 100_000.0;
/// How far the face is followed in search of the distance from which a charge is allowed, m.
const FARTHEST_FACE: u32 = 20_000;

#[derive(Default)]
pub struct Plan {
    pub schedules: Vec<Schedule>,
    pub warnings: Vec<Phrase>,
}

/// The plan for one blast in one period.
pub struct Schedule {
    pub blast: Id,
    /// None if no period is named anywhere.
    pub period: Option<String>,
    /// The stage whose door, barriers and receivers it assumes; None for the scenario as written.
    pub set_up: Option<Id>,
    pub door: Option<Door>,
    pub is_limited: bool,
    pub steps: Vec<Step>,
    /// The blast's own charge, and the least face distance at which it is allowed.
    pub charge_kg: f64,
    pub allowed_from: Option<f64>,
    /// For some face distances at which it is not, the least door that would allow it.
    pub doors: Vec<(f64, Door)>,
}

pub struct Step {
    pub face_distance: f64,
    /// None if no limit bounds the charge.
    pub allowance: Option<Allowance>,
}

/// The largest charge, and what governs it.
pub struct Allowance {
    pub charge_kg: f64,
    pub metric: Metric,
    pub receiver: Id,
    /// Whether the model that governs is used beyond its measured charges or face distances.
    pub is_extrapolated: bool,
}

impl Plan {
    /// Whether any limit bears on any blast.
    pub fn is_bounded(&self) -> bool {
        self.schedules.iter().any(|schedule| schedule.is_limited)
    }
}

impl Schedule {
    pub fn period_name(&self) -> &str {
        self.period.as_deref().unwrap_or("all")
    }
}

/// The highest level at 1 m that keeps every receiver within its limit on one metric.
struct Bound {
    metric: Metric,
    level: Level,
    receiver: Id,
}

struct Planner<'a> {
    blast: &'a Item<Blast>,
    tunnel: &'a Tunnel,
    bounds: Vec<Bound>,
}

/// Plans every blast as it stands in `set_up`; by default as the scenario is written, or in the first stage that has it.
/// With a `confidence`, that share of the rounds stays within each limit.
pub fn plan(study: &Study, meter: &mut Meter, set_up: Option<&Stage>, confidence: Option<f64>) -> Result<Plan> {
    let all = || [&study.base].into_iter().chain(&study.stages);
    let (mut plan, mut ranges, mut planned) = (Plan::default(), OutOfRange::default(), BTreeSet::new());
    for stage in set_up.map_or_else(|| all().collect(), |stage| vec![stage]) {
        for blast in stage.blasts.iter() {
            let Some(tunnel) = stage.tunnels.find(&blast.tunnel).filter(|_| planned.insert(blast.id.clone())) else {
                continue;
            };
            let faces: Vec<f64> =
                all().filter_map(|stage| Some(stage.tunnels.find(&tunnel.id)?.face_distance)).collect();
            for period in periods(study, stage) {
                let bounds = bounds(
                    study,
                    meter,
                    &Stage { period: period.clone(), ..stage.clone() },
                    blast,
                    tunnel,
                    confidence,
                )?;
                let planner = Planner { blast, tunnel, bounds };
                let steps = planner.steps(&faces);
                let allowed_from = planner.allowed_from();
                planner.note_ranges(&steps, allowed_from, &mut ranges);
                let too_soon =
                    BTreeSet::from([STEP, tunnel.face_distance].map(f64::to_bits)).into_iter().map(f64::from_bits);
                let doors = too_soon
                    .filter(|&face| !planner.allows(blast.charge_kg, face))
                    .map(|face| (face, planner.least_door(face)))
                    .collect();
                if planner.bounds.is_empty() {
                    let (id, period) = (&blast.id, period.as_deref().unwrap_or("all"));
                    plan.warnings.push(phrase!(
                        "{id}: no limit bounds it in the period {period}",
                        "{id}: 時間区分 {period} に適用される基準値がありません。"
                    ));
                }
                plan.warnings.extend(planner.fixed_level().filter(|warning| !plan.warnings.contains(warning)));
                let (blast, charge_kg) = (blast.id.clone(), blast.charge_kg);
                plan.schedules.push(Schedule {
                    blast,
                    period,
                    set_up: (!std::ptr::eq(stage, &study.base)).then(|| stage.id.clone()),
                    door: tunnel.door,
                    is_limited: !planner.bounds.is_empty(),
                    steps,
                    charge_kg,
                    allowed_from,
                    doors,
                });
            }
        }
    }
    plan.warnings.extend(ranges.spans());
    Ok(plan)
}

/// The periods of the blasting limits and of the stages.
fn periods(study: &Study, set_up: &Stage) -> Vec<Option<String>> {
    let of_limits = set_up.limits.iter().filter(|limit| limit.metric.is_blast()).map(|limit| &limit.period);
    let named: BTreeSet<&String> = of_limits.chain(study.stages.iter().map(|stage| &stage.period)).flatten().collect();
    if named.is_empty() { vec![None] } else { named.into_iter().cloned().map(Some).collect() }
}

fn bounds(
    study: &Study,
    meter: &mut Meter,
    stage: &Stage,
    item: &Item<Blast>,
    tunnel: &Tunnel,
    confidence: Option<f64>,
) -> Result<Vec<Bound>> {
    let scene = Scene::of(study, stage);
    let emissions = blast::emissions(&item.id, item, tunnel, 0);
    let ways = Houses::of(study, stage).let_out(emissions.clone());
    let readings = meter.read(stage, &scene, &ways, &listeners(study, stage, &scene.site));
    let mut bounds = Vec::new();
    for emission in &emissions {
        let margins = readings
            .iter()
            .filter(|r| r.metric == emission.metric)
            .filter_map(|r| Some((r.limit_db? - r.level.0, &r.receiver)));
        let Some((margin, receiver)) = margins.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
        let unknown = || {
            let problem = format!("the model for {} of `{}` has no published scatter", emission.metric.name(), item.id);
            Error::usage(problem, "choose another `lf_model`, or plan without --confidence")
        };
        let reserve = confidence
            .map_or(Ok(0.0), |share| Ok(standard_deviations(share) * emission.sigma_db.ok_or_else(unknown)?))?;
        bounds.push(Bound {
            metric: emission.metric,
            level: emission.level() + (margin - reserve),
            receiver: receiver.clone(),
        });
    }
    Ok(bounds)
}

impl Planner<'_> {
    fn emissions(&self, charge_kg: f64, tunnel: &Tunnel) -> impl Iterator<Item = (Emission, &Bound)> + use<'_> {
        let emissions = blast::emissions(&self.blast.id, &Blast { charge_kg, ..self.blast.value.clone() }, tunnel, 0);
        emissions.into_iter().filter_map(|emission| {
            self.bounds.iter().find(|bound| bound.metric == emission.metric).map(|bound| (emission, bound))
        })
    }

    /// By how much each bound is exceeded, dB.
    fn excesses(&self, charge_kg: f64, tunnel: &Tunnel) -> Vec<(f64, &Bound)> {
        self.emissions(charge_kg, tunnel).map(|(emission, bound)| (emission.level() - bound.level, bound)).collect()
    }

    fn allows(&self, charge_kg: f64, face_distance: f64) -> bool {
        self.excesses(charge_kg, &self.tunnel.at(face_distance)).iter().all(|(excess, _)| *excess <= 0.0)
    }

    /// Every tenth metre up to the greatest of `faces`, and each of those.
    fn steps(&self, faces: &[f64]) -> Vec<Step> {
        let greatest = faces.iter().copied().fold(STEP, f64::max);
        let even = (1..=(greatest / STEP) as u32).map(|step| f64::from(step) * STEP);
        let distances: BTreeSet<u64> =
            even.chain(faces.iter().copied().filter(|&face| face >= STEP)).map(f64::to_bits).collect();
        distances
            .into_iter()
            .map(f64::from_bits)
            .map(|face_distance| Step { face_distance, allowance: self.allowance(face_distance) })
            .collect()
    }

    /// Every model is linear in the logarithm of the charge, so two charges fix it.
    fn allowance(&self, face_distance: f64) -> Option<Allowance> {
        let tunnel = self.tunnel.at(face_distance);
        let largest = self.excesses(1.0, &tunnel).into_iter().zip(self.excesses(10.0, &tunnel)).filter_map(
            |((at_one, bound), (at_ten, _))| {
                let depends_on_the_charge = at_ten - at_one > 1e-6;
                let charge = if depends_on_the_charge { 10f64.powf(-at_one / (at_ten - at_one)) } else { 0.0 };
                (depends_on_the_charge || at_one > 0.0).then_some((charge, bound))
            },
        );
        let (charge, bound) = largest.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let charge_kg = round_down(charge.min(GREATEST_CHARGE));
        let mut governing = self.emissions(charge_kg, &tunnel).filter(|(emission, _)| emission.metric == bound.metric);
        let is_extrapolated =
            governing.any(|(emission, _)| emission.inputs.iter().any(|(range, value)| !range.contains(*value)));
        Some(Allowance { charge_kg, metric: bound.metric, receiver: bound.receiver.clone(), is_extrapolated })
    }

    /// A warning if a limit bears on a model that knows nothing of the round's charge.
    fn fixed_level(&self) -> Option<Phrase> {
        let (id, is_limited) = (&self.blast.id, self.bounds.iter().any(|bound| bound.metric == Metric::BlastLf));
        (is_limited && !matches!(self.blast.lf_model, LowFrequencyModel::Funatsu)).then(|| {
phrase!(
"{id}: its lf_model does not depend on the round's charge, so blast_lf allows any charge or none. The plan keeps cut_charge_kg and stoping_charge_kg as written: change those, or the door, to see what they allow",
"{id}: この lf_model は総薬量によらないため、blast_lf による許容薬量は「制限なし」か 0 になります。cut_charge_kg と stoping_charge_kg は入力値のままとしています。",
)
})
    }

    /// To the metre. No model gets louder as the face advances.
    fn allowed_from(&self) -> Option<f64> {
        let distances: Vec<f64> = (STEP as u32..=FARTHEST_FACE).map(f64::from).collect();
        distances.get(distances.partition_point(|&face| !self.allows(self.blast.charge_kg, face))).copied()
    }

    /// Rounded up to 0.1 dB. It is found from a door without loss, since any door also removes the end reflection.
    fn least_door(&self, face_distance: f64) -> Door {
        let bare = Tunnel { door: Some(Door { loss_db: 0.0, loss_lf_db: 0.0 }), ..self.tunnel.at(face_distance) };
        let excesses = self.excesses(self.blast.charge_kg, &bare);
        let loss = |low: bool| {
            let of_its_kind = excesses.iter().filter(|(_, bound)| blast::is_low_frequency(bound.metric) == low);
            (of_its_kind.map(|(excess, _)| *excess).fold(0.0, f64::max) * 10.0).ceil() / 10.0
        };
        Door { loss_db: loss(false), loss_lf_db: loss(true) }
    }

    /// Notes where the model that governs a step is used beyond its measurements.
    fn note_ranges(&self, steps: &[Step], allowed_from: Option<f64>, ranges: &mut OutOfRange) {
        let answers = steps
            .iter()
            .filter_map(|step| Some((step.face_distance, step.allowance.as_ref().filter(|a| a.charge_kg > 0.0)?)));
        for (face_distance, allowance) in answers {
            let emissions = self.emissions(allowance.charge_kg, &self.tunnel.at(face_distance));
            emissions
                .filter(|(emission, _)| emission.metric == allowance.metric)
                .for_each(|(emission, _)| ranges.note(&emission));
        }
        if let Some(face_distance) = allowed_from {
            self.emissions(self.blast.charge_kg, &self.tunnel.at(face_distance))
                .for_each(|(emission, _)| ranges.note(&emission));
        }
    }
}

/// To three figures, but never coarser than 0.1 kg or finer than a gram.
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
