//! `yamabiko check`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::layout::{columns, counted};
use crate::error::Result;
use crate::language::{figure, some_of};
use crate::model::items::Items;
use crate::model::stage::Stage;
use crate::output::contour::range;
use crate::study::emission::{emissions, metrics};

#[derive(clap::Args)]
pub struct Arguments {
    /// The scenario's TOML file
    scenario: PathBuf,
}

pub fn answer(arguments: &Arguments) -> Result<String> {
    let inputs = crate::job::reading::load(&arguments.scenario)?;
    super::warn(&inputs.warnings);
    let (study, grid) = (&inputs.study, inputs.study.grid);
    let terrain = study.landscape.natural.dem().map_or("flat".into(), |dem| {
        let (least, most) = range(&dem.elevations).unwrap_or_default();
        format!(
            "{} by {} cells of {} m, from {least:.1} to {most:.1} m",
            dem.grid.columns,
            dem.grid.rows,
            figure(dem.grid.cell.x, 2)
        )
    });
    let extent = grid.sides().map(|side| figure(side, 2)).join(", ");
    let metrics: BTreeSet<_> = study.stages.iter().flat_map(|stage| metrics(&emissions(study, stage))).collect();
    let all = &study.stages;
    let items = [
        count(all, "tunnel", |stage| &stage.tunnels),
        count(all, "blast", |stage| &stage.blasts),
        count(all, "unit", |stage| &stage.units),
        count(all, "road", |stage| &stage.traffic),
        count(all, "open charge", |stage| &stage.charges),
        count(all, "pad", |stage| &stage.pads),
        count(all, "ground zone", |stage| &stage.zones),
        count(all, "barrier", |stage| &stage.barriers),
        count(all, "building", |stage| &stage.buildings),
        count(all, "enclosure", |stage| &stage.enclosures),
        count(all, "opening", |stage| &stage.openings),
        count(all, "receiver", |stage| &stage.receivers),
        count(all, "boundary", |stage| &stage.boundaries),
        count(all, "limit", |stage| &stage.limits),
    ];
    let facts = [
        ("CRS", inputs.crs.label.clone()),
        ("grid", format!("{} by {} cells of {} m over [{extent}]", grid.columns, grid.rows, grid.cell.x)),
        ("terrain", terrain),
        ("items", items.into_iter().flatten().collect::<Vec<_>>().join(", ")),
        ("stages", some_of(&all.iter().map(|stage| &*stage.id).collect::<Vec<_>>())),
        ("metrics", metrics.into_iter().map(|metric| metric.name()).collect::<Vec<_>>().join(", ")),
    ];
    let facts = columns(&facts.map(|(name, fact)| vec![name.into(), fact]));
    Ok(format!("{}\n{facts}The scenario can be run. {}.\n", study.name, counted(inputs.warnings.len(), "warning")))
}

/// How many items of a kind stand in any stage; None if there are none.
fn count<T>(stages: &[Stage], noun: &str, items: fn(&Stage) -> &Items<T>) -> Option<String> {
    let mut seen = std::collections::HashSet::new();
    let differing = stages.iter().map(items).filter(|items| seen.insert(items.digest()));
    let ids: BTreeSet<&str> = differing.flat_map(|items| items.iter().map(|item| &*item.id)).collect();
    (!ids.is_empty()).then(|| counted(ids.len(), noun))
}
