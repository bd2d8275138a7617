//! `yamabiko check`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::arguments::Threads;
use super::layout::{Terminal, columns};
use super::progress;
use crate::error::Result;
use crate::language::{Phrase, figure, grouped, say, some_of};
use crate::model::items::Items;
use crate::model::stage::Stage;
use crate::output::contour::range;
use crate::study::emission::{emissions, metrics};

#[derive(clap::Args)]
pub struct Arguments {
    scenario: PathBuf,
    #[command(flatten)]
    threads: Threads,
}

pub fn answer(arguments: &Arguments, terminal: Terminal) -> Result<String> {
    arguments.threads.limit()?;
    let inputs = crate::job::reading::load(&arguments.scenario, &*progress::shown(false, terminal))?;
    terminal.warn(&inputs.warnings);
    let study = &inputs.study;
    let grid = inputs.study.grid;
    let terrain = study.landscape.natural.dem().map_or(say!("flat"), |dem| {
        let (least, most) = range(&dem.elevations).unwrap_or_default();
        say!(
            "terrain-size",
            columns = dem.grid.columns,
            rows = dem.grid.rows,
            size = figure(dem.grid.cell.x, 2),
            least = format!("{least:.1}"),
            most = format!("{most:.1}")
        )
    });
    let extent = grid.sides().map(|side| figure(side, 2)).join(", ");
    let metrics: BTreeSet<_> = study.stages.iter().flat_map(|stage| metrics(&emissions(study, stage))).collect();
    let all = &study.stages;
    let items = [
        count(all, |count| say!("count-tunnel", count), |stage| &stage.tunnels),
        count(all, |count| say!("count-blast", count), |stage| &stage.blasts),
        count(all, |count| say!("count-unit", count), |stage| &stage.units),
        count(all, |count| say!("count-road", count), |stage| &stage.traffic),
        count(all, |count| say!("count-open-charge", count), |stage| &stage.charges),
        count(all, |count| say!("count-pad", count), |stage| &stage.pads),
        count(all, |count| say!("count-ground-zone", count), |stage| &stage.zones),
        count(all, |count| say!("count-barrier", count), |stage| &stage.barriers),
        count(all, |count| say!("count-building", count), |stage| &stage.buildings),
        count(all, |count| say!("count-enclosure", count), |stage| &stage.enclosures),
        count(all, |count| say!("count-opening", count), |stage| &stage.openings),
        count(all, |count| say!("count-receiver", count), |stage| &stage.receivers),
        count(all, |count| say!("count-boundary", count), |stage| &stage.boundaries),
        count(all, |count| say!("count-limit", count), |stage| &stage.limits),
        count(all, |count| say!("count-section", count), |stage| &stage.sections),
        (!study.measures.is_empty()).then(|| say!("count-measure", count = study.measures.len())),
    ];
    let propagation = &study.landscape.propagation;
    let with_its_method = |metric: crate::Metric| {
        propagation.iso.map_or(metric.name().into(), |_| {
            say!("remarked", text = metric.name(), remark = propagation.method(metric).title())
        })
    };
    let facts = [
        (say!("key-crs"), inputs.crs.title.clone()),
        (say!("check-grid"), say!("grid-size", columns = grid.columns, rows = grid.rows, size = grid.cell.x, extent)),
        (say!("check-terrain"), terrain),
        (say!("check-items"), items.into_iter().flatten().collect()),
        (say!("check-stages"), some_of(&Vec::from_iter(all.iter().map(|stage| &stage.id))).into()),
        (say!("check-metrics"), metrics.into_iter().map(with_its_method).collect()),
    ];
    let facts = columns(&facts.map(|(name, fact)| vec![terminal.text(name), terminal.text(fact)]));
    let verdict = say!("can-be-run", count = inputs.warnings.len());
    Ok(format!("{}\n{facts}{}", study.name, terminal.line(verdict)))
}

/// How many items of a kind stand in any stage; None if there are none.
fn count<T>(stages: &[Stage], counted: fn(String) -> Phrase, items: fn(&Stage) -> &Items<T>) -> Option<Phrase> {
    let mut seen = std::collections::HashSet::new();
    let mut ids: BTreeSet<&str> = BTreeSet::new();
    for of_stage in stages.iter().map(items) {
        if seen.insert(of_stage.digest()) {
            ids.extend(of_stage.iter().map(|item| &*item.id));
        }
    }
    (!ids.is_empty()).then(|| counted(grouped(ids.len() as u64)))
}
