//! The lowest barrier that keeps works noise within its limits.

use std::cell::RefCell;
use std::collections::HashSet;

use super::cases::{Case, governing};
use super::explain::of_reading;
use super::verdict::severity;
use crate::error::{Error, Result, nearest};
use crate::language::{Phrase, say};
use crate::model::Study;
use crate::model::items::{Id, Items};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::progress::Progress;
use crate::site::structures::{Barrier, Top};
use crate::study::cautions::side_paths;
use crate::study::emission::Emission;
use crate::study::levels::reading::Reading;
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::receivers;
use crate::study::levels::scene::Scene;

/// The greatest height that is tried, m.
pub const TALLEST: f64 = 20.0;

pub enum Verdict {
    /// The lowest height that meets every limit, and a warning if side paths are left out and would matter then.
    Height(f64, Option<Phrase>),
    /// No height meets the limits: the worst reading with the tallest barrier, and its loudest source's main path.
    NoneMeets(Box<Reading>, Phrase),
}

/// A barrier on trial, with the stages in which it stands and matters.
pub struct Trial<'a> {
    pub study: &'a Study,
    /// The id of the barrier, or of its table.
    pub barrier: &'a str,
    pub cases: Vec<Case<'a>>,
    pub progress: &'a dyn Progress,
    /// Its transfers serve every case that has the same site with some design.
    receiver_levels: RefCell<ReceiverLevels<'static>>,
}

/// A design of the barrier, as a function from a stage's barriers to the changed ones.
pub type Design<'a> = &'a dyn Fn(&Items<Barrier>) -> Items<Barrier>;

/// Whether a stage has the barrier with this id, or those of the table with it.
pub fn stands_in(barrier: &str, stage: &Stage) -> bool {
    stage.barriers.iter().any(|item| *item.id == *barrier || *item.table == *barrier)
}

impl<'a> Trial<'a> {
    /// A trial against the limits on works noise.
    pub fn new(study: &'a Study, stages: &[&'a Stage], barrier: &'a str, progress: &'a dyn Progress) -> Result<Self> {
        let receiver_levels = RefCell::new(ReceiverLevels::default());
        let mut trial = Self { study, barrier, cases: Vec::new(), progress, receiver_levels };
        trial.cases = governing(trial.cases_of(stages, Metric::is_works_noise)?);
        Ok(trial)
    }

    /// The trial against each limit on blasts and charges too, if the barrier meets it as written.
    pub fn keeping_all(mut self, stages: &[&'a Stage]) -> Result<Self> {
        self.cases = self.cases_of(stages, |_| true)?;
        self.progress.begin("receivers", self.cases.len() as u64);
        for case in 0..self.cases.len() {
            let failures = self.failures_of(case, &Items::clone, |metric| !metric.is_works_noise());
            self.cases[case].excused = failures.into_iter().map(|reading| (reading.receiver, reading.metric)).collect();
            self.progress.advance(1);
        }
        Ok(Self { cases: governing(self.cases), ..self })
    }

    fn cases_of(&self, stages: &[&'a Stage], is_meant: fn(Metric) -> bool) -> Result<Vec<Case<'a>>> {
        let barrier = self.barrier;
        if !stages.iter().any(|stage| stands_in(barrier, stage)) {
            let ids: HashSet<&Id> =
                stages.iter().flat_map(|stage| stage.barriers.iter().map(|item| &item.table)).collect();
            return Err(Error::usage(
                say!("no-such-barrier", barrier),
                nearest(barrier, ids.into_iter().map(|id| &**id)),
            ));
        }
        let standing = stages.iter().filter(|stage| stands_in(barrier, stage));
        let cases = Vec::from_iter(standing.filter_map(|stage| Case::of(self.study, stage, is_meant)));
        if cases.is_empty() { Err(Error::refusal(say!("barrier-unbounded", barrier))) } else { Ok(cases) }
    }

    pub fn stage(&self, case: usize, design: Design) -> Stage {
        let stage = self.cases[case].stage;
        Stage { barriers: design(&stage.barriers), ..stage.clone() }
    }

    /// The readings of one case that exceed a limit, the worst first.
    pub fn failures(&self, case: usize, design: Design) -> Vec<Reading> {
        self.failures_of(case, design, |_| true)
    }

    fn failures_of(&self, case: usize, design: Design, is_meant: fn(Metric) -> bool) -> Vec<Reading> {
        let stage = self.stage(case, design);
        let Case { emissions, excused, .. } = &self.cases[case];
        let emissions = Vec::from_iter(emissions.iter().filter(|emission| is_meant(emission.metric)).cloned());
        let is_bound = |receiver: &Id, metric| !excused.contains(&(receiver.clone(), metric));
        let mut readings = self.receiver_levels.borrow_mut().read_judged(self.study, &stage, &emissions, is_bound);
        readings.retain(Reading::exceeds);
        readings.sort_by(|a, b| severity(b).total_cmp(&severity(a)));
        readings
    }

    /// A warning if side paths are left out, and would matter with this design.
    pub fn warning(&self, design: Design) -> Option<Phrase> {
        let built: Vec<Stage> = (0..self.cases.len()).map(|case| self.stage(case, design)).collect();
        side_paths::warning(
            self.study,
            built.iter().zip(&self.cases).map(|(stage, case)| (stage, case.emissions.clone())),
            receivers,
        )
    }

    /// The design with one height throughout.
    pub fn level(&self, height: f64) -> impl Fn(&Items<Barrier>) -> Items<Barrier> {
        move |barriers| barriers.with(self.barrier, |barrier| barrier.top = Top::Heights(vec![height]))
    }

    /// The lowest height that meets every limit, by linear search: none at all, and then from `least` on in tenths of a
    /// metre. Bisection would not do: on soft ground a taller barrier can make a distant level slightly higher.
    pub fn lowest(&self, least: f64) -> Verdict {
        let worst =
            |case: usize, height: f64| Some((case, self.failures(case, &self.level(height)).into_iter().next()?));
        // A place that failed at one height mostly fails at the next, and is much quicker to try than all of them.
        let mut witness: Option<(usize, Reading)> = None;
        let tenths = (least * 10.0 - 1e-9).ceil().max(1.0) as u32..=(TALLEST * 10.0) as u32;
        self.progress.begin("height", tenths.clone().count() as u64 + 1);
        for height in [0].into_iter().chain(tenths).map(|tenths| f64::from(tenths) / 10.0) {
            self.progress.advance(1);
            let still_fails = witness
                .as_ref()
                .is_some_and(|(case, reading)| self.again(*case, &self.level(height), &[reading])[0].exceeds());
            if still_fails {
                continue;
            }
            witness = (0..self.cases.len()).find_map(|case| worst(case, height));
            if witness.is_none() {
                return Verdict::Height(height, self.warning(&self.level(height)));
            }
        }
        let failures = (0..self.cases.len()).filter_map(|case| worst(case, TALLEST));
        let Some((case, reading)) = failures.max_by(|a, b| severity(&a.1).total_cmp(&severity(&b.1))) else {
            return Verdict::Height(TALLEST, self.warning(&self.level(TALLEST)));
        };
        let stage = self.stage(case, &self.level(TALLEST));
        let source = reading.contributions[0].0.clone();
        let explanation = of_reading(&stage, &self.study.landscape.site(&stage), &self.cases[case].emissions, reading);
        let path = explanation.paths(&source)[0].title();
        Verdict::NoneMeets(explanation.reading.into(), say!("named", name = source, text = path))
    }

    /// Some readings of one case, computed again at the same spots with another design.
    pub fn again(&self, case: usize, design: Design, readings: &[&Reading]) -> Vec<Reading> {
        let stage = self.stage(case, design);
        let scene = Scene::of(self.study, &stage);
        let mut receiver_levels = self.receiver_levels.borrow_mut();
        let mut all = Vec::new();
        for alike in readings.chunk_by(|a, b| a.metric == b.metric) {
            let emissions: Vec<&Emission> =
                self.cases[case].emissions.iter().filter(|emission| emission.metric == alike[0].metric).collect();
            // Computed together, the points share the threads.
            receiver_levels.levels(&scene, &emissions, &Vec::from_iter(alike.iter().map(|reading| reading.point())));
            all.extend(alike.iter().map(|reading| receiver_levels.read_again(&stage, &scene, &emissions, reading)));
        }
        all
    }
}
