//! A height for each stretch of a barrier, in whole panels, that keeps the limits with the least area.
//!
//! A greedy descent lowers one panel at a time, always the one that saves the most area for the least margin. A local
//! search then tries raising each stretch to lower others. Both compute levels only at the *witnesses*, places that have
//! exceeded a limit before. Each answer is checked at all receivers, and adds witnesses if it fails (constraint
//! generation). So the final answer always meets the limits, and no single panel can be spared; a smaller one is possible
//! but rare.

use std::collections::HashMap;

use geo::{Line, LineString, MultiLineString};

use super::hoarding::{TALLEST, Trial};
use crate::language::Phrase;
use crate::model::items::{Item, Items};
use crate::site::segment::{length, segments};
use crate::site::structures::{Barrier, Top};
use crate::study::levels::reading::Reading;

/// The number of stretches, roughly, beyond which a longer barrier gets longer stretches instead of more.
const MOST_STRETCHES: f64 = 24.0;
/// The most places that become witnesses after each check of one case.
const MORE_WITNESSES: usize = 3;
/// The most searches before one height throughout is taken instead.
const MOST_CHECKS: usize = 40;
/// The numbers of panels by which a stretch is raised in the hope of lowering others.
const RAISES: [u32; 2] = [1, 2];

/// The sizes that a barrier is built in, m.
#[derive(Clone, Copy)]
pub struct Panels {
    pub height: f64,
    /// The greatest length of a stretch, unless [`MOST_STRETCHES`] asks for more.
    pub stretch: f64,
    /// The least height of a stretch that is built at all.
    pub least_height: f64,
}

pub struct Stepped {
    /// The barriers as they are to be built.
    pub barriers: Vec<Item<Barrier>>,
    /// Each stretch's length and height, m.
    pub stretches: Vec<(f64, f64)>,
    /// The least uniform height, in whole panels, that also meets the limits, m.
    pub level_height: f64,
    /// A warning if side paths are left out and would matter.
    pub warning: Option<Phrase>,
}

/// The number of panels in each stretch.
type Heights = Vec<u32>;

struct Search<'a> {
    trial: &'a Trial<'a>,
    step: f64,
    /// The fewest panels of a stretch that is built at all.
    fewest: u32,
    /// Each barrier with the stretches of each of its lines.
    barriers: Vec<(&'a Item<Barrier>, Vec<Vec<Line>>)>,
    lengths: Vec<f64>,
    /// For each case, the places that have failed.
    witnesses: Vec<Vec<Reading>>,
    /// The memoised results of [`Self::slack`].
    known: HashMap<Heights, Option<Vec<f64>>>,
}

/// The stepped barrier of least area. `lowest` is the least uniform height that meets the limits. None if the stages do
/// not agree on where the barrier runs, or no whole number of panels meets the limits.
pub fn least_area(trial: &Trial, lowest: f64, panels: Panels) -> Option<Stepped> {
    let mut search = Search::new(trial, panels)?;
    let counts = (lowest / panels.height - 1e-9).ceil() as u32..=(TALLEST / panels.height).ceil() as u32;
    let level = counts
        .filter(|&count| count == 0 || count >= search.fewest)
        .map(|count| vec![count; search.lengths.len()])
        .find(|level| search.failures(level).iter().all(Vec::is_empty))?;
    let mut heights = vec![0; level.len()];
    for check in 0..=MOST_CHECKS {
        let failures = search.failures(&heights);
        if failures.iter().all(Vec::is_empty) {
            break;
        }
        for (witnesses, failures) in search.witnesses.iter_mut().zip(failures) {
            witnesses.extend(failures.into_iter().take(MORE_WITNESSES));
        }
        search.known.clear();
        heights = if check < MOST_CHECKS { search.improved(&level) } else { level.clone() };
    }
    let metres = |count: u32| search.metres(count);
    Some(Stepped {
        barriers: search.built(&heights),
        stretches: search.lengths.iter().copied().zip(heights.iter().copied().map(metres)).collect(),
        level_height: metres(level[0]),
        warning: trial.warning(&search.design(&heights)),
    })
}

impl<'a> Search<'a> {
    fn new(trial: &'a Trial, panels: Panels) -> Option<Self> {
        let on_trial = |case: usize| {
            trial.cases[case]
                .stage
                .barriers
                .iter()
                .filter(|item| *item.id == *trial.barrier || *item.table == *trial.barrier)
        };
        if !(1..trial.cases.len())
            .all(|case| on_trial(case).map(|item| &item.line).eq(on_trial(0).map(|item| &item.line)))
        {
            return None;
        }
        let total: f64 = on_trial(0).map(|item| geo::Length::length(&geo::Euclidean, &item.line)).sum();
        let divided = |line: &LineString| {
            segments(line).flat_map(|segment| divide(segment, panels.stretch.max(total / MOST_STRETCHES))).collect()
        };
        let barriers: Vec<(_, Vec<Vec<Line>>)> =
            on_trial(0).map(|item| (item, item.line.iter().map(divided).collect())).collect();
        let lengths =
            barriers.iter().flat_map(|(_, lines)| lines).flatten().map(|stretch| length(stretch.delta())).collect();
        Some(Self {
            trial,
            step: panels.height,
            fewest: (panels.least_height / panels.height - 1e-9).ceil().max(1.0) as u32,
            barriers,
            lengths,
            witnesses: vec![Vec::new(); trial.cases.len()],
            known: HashMap::new(),
        })
    }

    fn metres(&self, panels: u32) -> f64 {
        crate::language::rounded(f64::from(panels) * self.step, 3)
    }

    /// The barriers with the given number of panels in each stretch. Where the height changes, the vertex is doubled.
    fn built(&self, heights: &[u32]) -> Vec<Item<Barrier>> {
        let mut heights = heights.iter().map(|&count| self.metres(count));
        let mut built = Vec::new();
        for &(item, ref lines) in &self.barriers {
            let mut tops = Vec::new();
            let mut line = MultiLineString::new(Vec::new());
            for stretches in lines {
                let mut vertices = Vec::new();
                for (stretch, top) in stretches.iter().zip(&mut heights) {
                    vertices.extend([(stretch.start, top), (stretch.end, top)]);
                }
                vertices.dedup();
                tops.extend(vertices.iter().map(|vertex| vertex.1));
                line.0.push(LineString::from_iter(vertices.into_iter().map(|vertex| vertex.0)));
            }
            let value = Barrier { line, top: Top::Heights(tops), ..item.value.clone() };
            built.push(Item { value, ..item.clone() });
        }
        built
    }

    fn design(&self, heights: &[u32]) -> impl Fn(&Items<Barrier>) -> Items<Barrier> + use<> {
        let built = self.built(heights);
        move |barriers| {
            built.iter().fold(barriers.clone(), |barriers, new| {
                barriers.with(&new.id, |old| {
                    old.line = new.line.clone();
                    old.top = new.top.clone();
                })
            })
        }
    }

    fn failures(&self, heights: &[u32]) -> Vec<Vec<Reading>> {
        (0..self.trial.cases.len()).map(|case| self.trial.failures(case, &self.design(heights))).collect()
    }

    /// The share of the allowed energy that is left at each witness; None if one exceeds its limit.
    fn slack(&mut self, heights: &Heights) -> Option<Vec<f64>> {
        if !self.known.contains_key(heights) {
            let design = self.design(heights);
            let cases = self.witnesses.iter().enumerate().filter(|(_, witnesses)| !witnesses.is_empty());
            let readings =
                cases.flat_map(|(case, witnesses)| self.trial.again(case, &design, &Vec::from_iter(witnesses)));
            let left = |reading: Reading| {
                reading.headroom_db().filter(|_| !reading.exceeds()).map(|db| (1.0 - 10f64.powf(-db / 10.0)).max(1e-4))
            };
            let slack = readings.map(left).collect();
            self.known.insert(heights.clone(), slack);
        }
        self.known[heights].clone()
    }

    fn area(&self, heights: &[u32]) -> f64 {
        heights.iter().zip(&self.lengths).map(|(&count, length)| f64::from(count) * length).sum()
    }

    /// The next lower height of a stretch: one panel less, or from the fewest none at all. None if it has no panel.
    fn lower(&self, panels: u32) -> Option<u32> {
        panels.checked_sub(1).map(|lower| if lower < self.fewest { 0 } else { lower })
    }

    /// The area saved by lowering a stretch once, over the slack that this uses; None if it cannot be lowered.
    fn saving(&mut self, heights: &Heights, stretch: usize) -> Option<f64> {
        let mut lower = heights.clone();
        lower[stretch] = self.lower(lower[stretch])?;
        let used: f64 = self
            .slack(&lower)?
            .iter()
            .zip(self.slack(heights)?)
            .map(|(after, before)| (1.0 - after / before).max(0.0))
            .sum();
        Some(self.lengths[stretch] * f64::from(heights[stretch] - lower[stretch]) / (used + 1e-6))
    }

    /// Lowers all stretches but the `kept` one as far as they go, by the lazy greedy method: a saving only shrinks, so
    /// only the best is computed anew.
    fn lowered(&mut self, mut heights: Heights, kept: Option<usize>) -> Heights {
        let mut savings: Vec<(usize, f64)> = (0..heights.len())
            .filter(|&stretch| Some(stretch) != kept)
            .map(|stretch| (stretch, f64::INFINITY))
            .collect();
        while let Some((stretch, _)) = savings.pop() {
            let Some(saving) = self.saving(&heights, stretch) else { continue };
            if savings.last().is_none_or(|next| saving >= next.1) {
                heights[stretch] = self.lower(heights[stretch]).unwrap_or(0);
            }
            savings.insert(savings.partition_point(|other| other.1 <= saving), (stretch, saving));
        }
        heights
    }

    /// The heights that local search reaches from the uniform ones, `level`, with the present witnesses.
    fn improved(&mut self, level: &Heights) -> Heights {
        let progress = self.trial.progress;
        progress.begin("stretches", 0);
        let mut best = self.lowered(level.clone(), None);
        loop {
            progress.begin("stretches", (best.len() * RAISES.len()) as u64);
            let before = best.clone();
            for (stretch, raise) in (0..best.len()).flat_map(|stretch| RAISES.map(|raise| (stretch, raise))) {
                let mut raised = best.clone();
                raised[stretch] = raised[stretch].max(self.fewest - 1) + raise;
                let old = self.slack(&best).unwrap_or_default();
                let new = self.slack(&raised).unwrap_or_default();
                if self.metres(raised[stretch]) <= TALLEST && new.iter().zip(old).any(|(new, old)| new - old > 0.002) {
                    let others = self.lowered(raised, Some(stretch));
                    if self.area(&others) < self.area(&best) - 1e-6 {
                        best = others;
                    }
                }
                progress.advance(1);
            }
            best = self.lowered(best, None);
            if best == before {
                return best;
            }
        }
    }
}

/// Divides a segment into equal stretches, whose ends are whole millimetres as they will be printed.
fn divide(segment: Line, longest: f64) -> impl Iterator<Item = Line> {
    let parts = (length(segment.delta()) / longest - 1e-9).ceil();
    let at = move |part: usize| {
        let at = segment.start + segment.delta() * (part as f64 / parts);
        [at.x, at.y].map(|value| crate::language::rounded(value, 3))
    };
    (0..parts as usize).map(move |part| Line::new(at(part), at(part + 1)))
}
