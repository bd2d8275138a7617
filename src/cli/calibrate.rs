//! `yamabiko calibrate`.

use std::path::{Path, PathBuf};

use super::layout::{Terminal, paragraph};
use crate::error::{Error, Result};
use crate::input::files::LocalFile;
use crate::input::{Draft, measurements};
use crate::job::reading;
use crate::language::{Language, figure, say};
use crate::output::drawing::charts;
use crate::output::folder::write_whole;
use crate::output::sheet::render::Renderer;
use crate::output::tables::{records, workbook};
use crate::study::answers::calibration::{Fit, calibrate};

#[derive(clap::Args)]
pub struct Arguments {
    scenario: PathBuf,
    measurements: PathBuf,
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn answer(arguments: &Arguments, terminal: Terminal) -> Result<String> {
    let mut draft = Draft::read(&arguments.scenario)?;
    let measured = measurements::read(&LocalFile::given(&arguments.measurements)?, &mut draft)?;
    let inputs = reading::finish(draft, &measured.iter().map(|m| (m.spot.at, m.place.clone())).collect::<Vec<_>>())?;
    let (fits, warnings) = calibrate(&inputs.study, &measured)?;
    terminal.warn(inputs.warnings.iter().chain(warnings.iter().filter(|warning| !inputs.warnings.contains(warning))));

    let row = |fit: &Fit| {
        let interval = fit
            .half_interval
            .map_or(say!("no-interval"), |half| {
                say!(
                    "low-to-high",
                    low = format!("{:+.2}", fit.offset - half),
                    high = format!("{:+.2}", fit.offset + half)
                )
            })
            .get(terminal.language);
        let names = [fit.blast.to_string(), fit.metric.name().into(), fit.shots.len().to_string()];
        [
            names.into(),
            vec![format!("{:+.2}", fit.offset), interval, format!("{:.2}", fit.before), format!("{:.2}", fit.after)],
        ]
        .concat()
    };
    let mut text = terminal.line(say!("residuals"));
    text += &terminal.table(say!("fit-columns"), fits.iter().map(row));
    let caveat = say!("interval-caveat");
    text += &format!("\n{}", paragraph(&terminal.text(caveat), ""));
    if let Some(out) = &arguments.out {
        write(&fits, out, &arguments.measurements, inputs.study.language)?;
    }
    text += &terminal.heading(match &arguments.out {
        Some(out) => say!("residuals-written", out = out.display()),
        None => say!("residuals-unwritten"),
    });
    for fits in fits.chunk_by(|a, b| a.blast == b.blast) {
        // The printed `offset_db` line replaces the scenario's, so it keeps the offsets that were not measured.
        let blast =
            measured.iter().find(|measured| measured.blast.0 == fits[0].blast).map(|measured| &measured.blast.1);
        let kept = blast
            .into_iter()
            .flat_map(|blast| &blast.offsets_db)
            .filter(|(metric, _)| fits.iter().all(|fit| fit.metric != *metric));
        let offsets = fits.iter().map(|fit| (fit.metric, fit.offset)).chain(kept.copied());
        let entries: Vec<String> =
            offsets.map(|(metric, db)| format!("{} = {}", metric.name(), figure(db, 2))).collect();
        text += &terminal.heading(say!("for-the-blast", id = fits[0].blast));
        text += &format!("offset_db = {{ {} }}\n", entries.join(", "));
    }
    Ok(text)
}

/// Writes the calibration's tables and charts. They stay outside the folder's ledger, or the run with the new offset
/// would remove them as out of date.
fn write(fits: &[Fit], out: &Path, measurements: &Path, language: Language) -> Result<()> {
    let table = records::of_calibration(fits);
    let renderer = Renderer::new();
    let mut files = vec![
        (table.file_name(), table.to_csv()),
        ("calibration.xlsx".into(), workbook::encode(&[table], &[], language)?),
    ];
    for (number, of_blast) in (1..).zip(fits.chunk_by(|a, b| a.blast == b.blast)) {
        for (fit, svg) in of_blast.iter().filter_map(|fit| Some((fit, charts::residuals(fit, language)?))) {
            let names =
                ["pdf", "png"].map(|extension| format!("calibration_{number}_{}.{extension}", fit.metric.name()));
            files.extend(names.into_iter().zip(renderer.render(&svg)?));
        }
    }
    if let Some((name, _)) =
        files.iter().find(|(name, _)| out.join(name).canonicalize().ok() == measurements.canonicalize().ok())
    {
        return Err(Error::refusal(say!("replace-an-input", path = out.join(name).display())));
    }
    files.iter().try_for_each(|(name, content)| write_whole(&out.join(name), content))
}
