//! A scenario, as the library's users hold one.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use geo::Intersects;

use crate::error::{Error, Place, Result};
use crate::input::Draft;
use crate::input::files::Files;
use crate::input::scenario::build::overrides::Override;
use crate::job::{self, options::RunOptions, reading};
use crate::language::{Phrase, say};
use crate::library::results::{ReceiverLevel, Results};
use crate::model::inputs::Inputs;
use crate::model::metric::Metric;
use crate::site::Spot;
use crate::study::cautions::enclosures::refuse_inside;
use crate::study::emission::emissions;
use crate::study::emission::housing::Houses;
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::ReceiverPoint;
use crate::study::levels::scene::Scene;

/// A scenario with every input read and judged.
pub struct Scenario {
    origin: Origin,
    overrides: Vec<Override>,
    inputs: Inputs,
    warnings: Vec<String>,
    reading_time: Duration,
}

/// Where a scenario's text comes from.
#[derive(Clone)]
enum Origin {
    File(PathBuf),
    /// A text, and the folder that its paths count from.
    Text(String, PathBuf),
}

impl Origin {
    fn draft(&self, overrides: &[Override]) -> Result<Draft> {
        match self {
            Origin::File(path) => Draft::read_changed(path, overrides),
            Origin::Text(text, folder) => {
                Draft::parse_changed(text, &Place::file("scenario"), Files::in_folder(folder), overrides)
            }
        }
    }
}

impl Scenario {
    /// Reads a scenario and all the files that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Origin::File(path.as_ref().into()), Vec::new())
    }

    /// Reads a scenario from its text. The paths in it count from `folder`.
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Self::new(Origin::Text(text.into(), folder.as_ref().into()), Vec::new())
    }

    fn new(origin: Origin, overrides: Vec<Override>) -> Result<Self> {
        let start = Instant::now();
        let inputs = reading::finish_with_every_warning(origin.draft(&overrides)?, &())?;
        Ok(Self { origin, overrides, warnings: in_english(&inputs.warnings), inputs, reading_time: start.elapsed() })
    }

    /// Gives a key another value, in every stage and whatever the stage itself sets. No file is changed, and after an error
    /// the scenario is not either.
    ///
    /// `key` is `ITEM.KEY`, such as `round.charge_kg`, or a setting such as `propagation.ground`. `value` is written as in
    /// a schedule's cell: `40`, `false`, `"[120, 35]"`, or `"none"` to take an item's key away.
    pub fn set(&mut self, key: &str, value: impl Display) -> Result<()> {
        let mut overrides = self.overrides.clone();
        overrides.retain(|earlier| earlier.path != key);
        overrides.push(Override { path: key.into(), text: value.to_string() });
        *self = Self::new(self.origin.clone(), overrides)?;
        Ok(())
    }

    /// What may make the results less sure than they look.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// The ids of the stages, in their order. A scenario without any has the single stage `base`.
    pub fn stages(&self) -> impl Iterator<Item = &str> {
        self.inputs.study.stages.iter().map(|stage| &*stage.id)
    }

    /// The rows that `receivers.csv` would have. Nothing is written, and no map computed.
    pub fn levels(&self) -> Vec<ReceiverLevel> {
        let study = &self.inputs.study;
        let mut receiver_levels = ReceiverLevels::default();
        let readings = study.stages.iter().flat_map(|stage| receiver_levels.read_stage(study, stage));
        readings.map(|reading| ReceiverLevel::of(&reading)).collect()
    }

    /// The level in dB at an easting and northing, `height` above the ground; None if nothing gives `metric` in that stage.
    pub fn level_at(&self, stage: &str, metric: Metric, position: [f64; 2], height: f64) -> Result<Option<f64>> {
        let place = Place::file("level_at");
        if !(position.iter().all(|metres| metres.is_finite()) && (0.0..=1000.0).contains(&height)) {
            return Err(Error::refusal(say!("no-such-point")));
        }
        let spot = Spot { at: position.into(), height };
        // The terrain has been read only as far as the scenario needs it.
        let wider;
        let study = if self.inputs.study.grid.extent().intersects(&spot.at) {
            &self.inputs.study
        } else {
            wider = self.origin.draft(&self.overrides)?.finish(&[(spot.at, place.clone())])?;
            &wider.study
        };
        let stage = study.stage(stage)?;
        refuse_inside(&Houses::of(study, stage), spot, &say!("the-point"), &place)?;
        let all = emissions(study, stage);
        let of_metric = Vec::from_iter(all.iter().filter(|emission| emission.metric == metric));
        if of_metric.is_empty() {
            return Ok(None);
        }
        let point = ReceiverPoint { spot, facade: None };
        Ok(Some(ReceiverLevels::default().levels(&Scene::of(study, stage), &of_metric, &[point])[0].0))
    }

    /// Computes what is not yet current in the output folder, and writes it there.
    pub fn run(&self, options: &RunOptions) -> Result<Results> {
        let outcome = job::run(&self.inputs, self.reading_time, options, &())?;
        let receivers = outcome.readings.iter().map(ReceiverLevel::of).collect();
        Ok(Results { receivers, warnings: in_english(&outcome.log.warnings) })
    }
}

fn in_english(warnings: &[Phrase]) -> Vec<String> {
    warnings.iter().map(|warning| warning.with_remedy().english()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::results::Verdict;

    /// By night the machine gives 50 dB at the house, and 53.01 dB with the existing level.
    const SITE: &str = "crs = 'EPSG:6674'\n[grid]\nextent = [-100, -100, 100, 100]\n\
        [[unit]]\nid = 'machine'\npoint = [0, 0]\nheight = 1.2\nlwa_db = 108\ndelta_l_db = 5\n\
        [[receiver]]\nid = 'house'\npoint = [100, 0]\nbackground_db = 50\n\
        [[limit]]\nmetric = 'laeq'\nlevel_db = 52\nwith_background = true\nrounded = true\n\
        [[stage]]\nid = 'late'\nperiod = 'night'\nset.machine.lwa_db = 98";

    #[test]
    fn a_level_below_its_limit_may_exceed_it_and_a_new_value_holds_in_every_stage() {
        let mut scenario = Scenario::parse(SITE, "").unwrap();
        let judged = |scenario: &Scenario| {
            let level = scenario.levels().remove(0);
            (level.judged_db.unwrap(), level.margin_db.unwrap(), level.verdict.unwrap())
        };
        assert_eq!(judged(&scenario), (53.0, -1.0, Verdict::Exceeds));
        assert!(scenario.set("machine.lwa", 90).is_err_and(|error| error.to_string().contains("lwa_db")));
        scenario.set("machine.lwa_db", 92).unwrap();
        assert_eq!(judged(&scenario), (51.0, 1.0, Verdict::Meets));
    }

    #[test]
    fn the_level_at_a_point_on_the_grid_and_beyond_it() {
        let mut scenario = Scenario::parse(SITE, "").unwrap();
        let at = |scenario: &Scenario, north: f64| {
            scenario.level_at("late", Metric::Laeq, [0.0, north], 1.2).unwrap().unwrap()
        };
        assert!((at(&scenario, 10.0) - 70.0).abs() < 1e-9 && (at(&scenario, 1000.0) - 30.0).abs() < 1e-9);
        assert_eq!(scenario.level_at("late", Metric::BlastLf, [0.0, 10.0], 1.2).unwrap(), None);
        assert!(scenario.level_at("late", Metric::Laeq, [f64::NAN, 0.0], 1.2).is_err());
        scenario.set("propagation.ground", "soft").unwrap();
        assert!(at(&scenario, 1000.0) < 25.0);
    }
}
