//! `yamabiko catalogue`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::layout::{Terminal, columns};
use crate::error::Result;
use crate::input::catalogue::{Catalogue, Machine, Standard};
use crate::input::files::{Files, LocalFile};
use crate::language::{Phrase, figure, say};

#[derive(clap::Args)]
pub struct Arguments {
    files: Vec<PathBuf>,
}

pub fn answer(arguments: &Arguments, terminal: Terminal) -> Result<String> {
    let mut files = Files::default();
    let user_files: Vec<LocalFile> =
        arguments.files.iter().map(|path| LocalFile::given(path)).collect::<Result<_>>()?;
    let catalogue = Catalogue::read(&user_files, &mut files)?;
    terminal.warn(&files.warnings);
    let machine = |Machine { id, names, lwa_db, source, .. }: Machine| {
        [vec![id, figure(lwa_db, 2), source], names.into()].concat()
    };
    let standard = |Standard { id, names, metric, level_db, period, source }: Standard| {
        [vec![id, metric.name().into(), level_db.to_string(), period, source], names.into()].concat()
    };
    let named = catalogue
        .machines
        .iter()
        .map(|machine| &machine.source)
        .chain(catalogue.standards.iter().map(|standard| &standard.source));
    let about = |source: &String| {
        let about = Phrase::named("source", &format!("{source}.about"));
        if matches!(about, Phrase::Message(..)) { Some(about) } else { None }
    };
    let sources = Vec::from_iter(
        BTreeSet::from_iter(named)
            .into_iter()
            .filter_map(|source| Some(vec![source.clone(), terminal.text(about(source)?)])),
    );
    Ok([
        terminal.line(say!("catalogue-machines")),
        terminal.table(say!("machine-columns"), catalogue.machines.into_iter().map(machine)),
        terminal.heading(say!("catalogue-limits")),
        terminal.table(say!("standard-columns"), catalogue.standards.into_iter().map(standard)),
        terminal.heading(say!("catalogue-sources")),
        columns(&sources),
        terminal.heading(say!("second-hand")),
        terminal.line(say!("no-legal-limit")),
    ]
    .concat())
}
