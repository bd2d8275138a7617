//! `yamabiko catalogue`.

use std::path::PathBuf;

use super::layout::{columns, table};
use crate::error::Result;
use crate::input::catalogue::{Catalogue, Machine, Standard};
use crate::input::files::{Files, LocalFile};

#[derive(clap::Args)]
pub struct Arguments {
    /// Your own catalogues, in CSV or Excel, to list with the built-in ones
    files: Vec<PathBuf>,
}

pub fn answer(arguments: &Arguments) -> Result<String> {
    let mut files = Files::default();
    let own: Vec<LocalFile> = arguments.files.iter().map(|path| LocalFile::given(path)).collect::<Result<_>>()?;
    let catalogue = Catalogue::read(&own, &mut files)?;
    super::warn(&files.warnings);
    let machine =
        |Machine { id, names, lwa_db, source }: Machine| [vec![id, lwa_db.to_string(), source], names.into()].concat();
    let standard = |Standard { id, names, metric, level_db, period, source }: Standard| {
        [vec![id, metric.name().into(), level_db.to_string(), period, source], names.into()].concat()
    };
    let sources = csv::Reader::from_reader(include_str!("../../data/sources.csv").as_bytes());
    let sources: Vec<Vec<String>> =
        sources.into_records().flatten().map(|row| row.iter().map(String::from).collect()).collect();
    Ok(format!(
        "Machines, for `equipment` in a [[unit]]\n{}\nLimits, for `standard` in a [[limit]]\n{}\nSources\n{}\n\
         The built-in figures are second-hand: confirm each against your own data before you publish it.\n\
         Blasting has no legal limit; each project agrees its own.\n",
        table(&["id", "lwa_db", "source", "name"], catalogue.machines.into_iter().map(machine)),
        table(&["id", "metric", "level_db", "period", "source", "name"], catalogue.standards.into_iter().map(standard)),
        columns(&sources),
    ))
}
