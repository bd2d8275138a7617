//! `yamabiko calibrate`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::layout::{Terminal, paragraph};
use crate::error::{Error, Result};
use crate::input::files::LocalFile;
use crate::input::{Draft, measurements};
use crate::job::reading;
use crate::language::{Language, figure, fixed, say};
use crate::model::items::Id;
use crate::model::metric::Metric;
use crate::output::drawing::charts;
use crate::output::folder::write_whole;
use crate::output::sheet::render::Renderer;
use crate::output::tables::{records, workbook};
use crate::study::answers::calibration::fit::{FEWEST_ROUNDS, Fit, SiteScatter};
use crate::study::answers::calibration::monitoring::Monitored;
use crate::study::answers::calibration::{Calibration, calibrate};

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
    let spots = measured.iter().flat_map(|one| one.cases.iter().map(|case| (case.spot.at, one.place.clone())));
    let inputs = reading::finish(draft, &Vec::from_iter(spots))?;
    let calibration = calibrate(&inputs.study, &measured)?;
    let more = calibration.warnings.iter().filter(|warning| !inputs.warnings.contains(warning));
    terminal.warn(more.chain(&inputs.warnings));

    let mut text = of_fits(&calibration.fits, terminal) + &of_monitoring(&calibration.monitored, terminal);
    if inputs.study.stages.len() > 1 {
        text.extend(stages_used(&calibration.fits).map(|stages| terminal.line(say!("stages-of-shots", stages))));
    }
    if let Some(out) = &arguments.out {
        write(&calibration, out, &arguments.measurements, inputs.study.language)?;
    }
    text += &terminal.heading(match &arguments.out {
        Some(out) => say!("residuals-written", out = out.display()),
        None => say!("residuals-unwritten"),
    });
    let rounds = || measured.iter().filter_map(|one| one.cases[0].round.as_ref());
    for fits in calibration.fits.chunk_by(|a, b| a.blast == b.blast) {
        let Some(round) = rounds().find(|round| round.id == fits[0].blast) else { continue };
        let offsets = fits.iter().map(|fit| (fit.metric, fit.offset));
        let sigmas = fits.iter().filter_map(|fit| Some((fit.metric, fit.scatter?.sigma_db.clamp(0.1, 40.0))));
        text += &terminal.heading(say!("for-the-blast", id = round.id));
        text += &as_toml("sigma_db", sigmas.collect(), &round.blast.sigmas_db);
        text += &as_toml("offset_db", offsets.collect(), &round.blast.offsets_db);
    }
    Ok(text)
}

/// The stages that the shots were given, each with its number of rows; None without any shot.
fn stages_used(fits: &[Fit]) -> Option<String> {
    let mut rows = BTreeMap::<&Id, BTreeSet<usize>>::new();
    for shot in fits.iter().flat_map(|fit| &fit.shots) {
        rows.entry(&shot.stage).or_default().insert(shot.number);
    }
    let stages = Vec::from_iter(rows.iter().map(|(stage, rows)| format!("{stage} ({})", rows.len())));
    (!stages.is_empty()).then(|| stages.join(", "))
}

/// A line that takes the place of the scenario's, and so keeps the `present` values of the metrics that were not `found`.
fn as_toml(key: &str, found: Vec<(Metric, f64)>, present: &[(Metric, f64)]) -> String {
    let kept = present.iter().filter(|(metric, _)| found.iter().all(|(other, _)| other != metric));
    let entry = |(metric, db): &(Metric, f64)| format!("{} = {}", metric.name(), figure(*db, 2));
    let entries = Vec::from_iter(found.iter().chain(kept).map(entry));
    if entries.is_empty() { String::new() } else { format!("{key} = {{ {} }}\n", entries.join(", ")) }
}

fn of_monitoring(monitored: &[Monitored], terminal: Terminal) -> String {
    if monitored.is_empty() {
        return String::new();
    }
    let row = |one: &Monitored| {
        let [receiver, stage] = [&one.receiver, &one.stage].map(|id| id.as_deref().unwrap_or_default().to_string());
        let levels = [Some(one.measured_db), one.background_db, one.works_db(), one.predicted_db, one.residual_db()];
        let levels = levels.map(|db| db.map_or(String::new(), |db| fixed(db, 1)));
        [one.number.to_string(), receiver, stage, one.metric.name().into()].into_iter().chain(levels).collect()
    };
    terminal.heading(say!("monitored"))
        + &terminal.shortened(say!("monitored-columns"), monitored.iter().map(row), "calibration.csv")
}

fn of_fits(fits: &[Fit], terminal: Terminal) -> String {
    if fits.is_empty() {
        return String::new();
    }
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
    let of_scatter = |fit: &Fit| {
        let metric = fit.metric.name();
        terminal.line(match fit.scatter {
            Some(SiteScatter { rounds, measured_db, sigma_db }) => {
                say!("site-scatter", metric, rounds, measured = fixed(measured_db, 2), sigma = fixed(sigma_db, 2))
            }
            None => say!("site-scatter-unknown", metric, fewest = FEWEST_ROUNDS),
        })
    };
    text + "\n" + &String::from_iter(fits.iter().map(of_scatter))
}

/// Writes the calibration's tables and charts. They stay outside the folder's ledger, or the run with the new offset
/// would remove them as out of date.
fn write(calibration: &Calibration, out: &Path, measurements: &Path, language: Language) -> Result<()> {
    let table = records::of_calibration(calibration);
    let renderer = Renderer::new();
    let mut files = vec![
        (table.file_name(), table.to_csv()),
        ("calibration.xlsx".into(), workbook::encode(&[table], &[], language)?),
    ];
    for (number, of_blast) in (1..).zip(calibration.fits.chunk_by(|a, b| a.blast == b.blast)) {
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
