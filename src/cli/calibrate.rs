//! `yamabiko calibrate`.

use std::path::PathBuf;

use super::layout::{paragraph, table};
use crate::error::Result;
use crate::input::files::LocalFile;
use crate::input::{Draft, measurements};
use crate::job::reading;
use crate::language::figure;
use crate::study::answers::calibration::{Fit, calibrate};

#[derive(clap::Args)]
pub struct Arguments {
    /// The scenario's TOML file
    scenario: PathBuf,
    /// A CSV or Excel table with the columns metric, level_db, charge_kg and face_distance, and a place: receiver,
    /// easting and northing, latitude and longitude, or distance
    measurements: PathBuf,
}

pub fn answer(arguments: &Arguments) -> Result<String> {
    let mut draft = Draft::read(&arguments.scenario)?;
    let measured = measurements::read(&LocalFile::given(&arguments.measurements)?, &mut draft)?;
    let inputs = reading::finish(draft, &measured.iter().map(|m| (m.spot.at, m.place.clone())).collect::<Vec<_>>())?;
    let (fits, warnings) = calibrate(&inputs.study, &measured)?;
    super::warn(inputs.warnings.iter().chain(warnings.iter().filter(|warning| !inputs.warnings.contains(warning))));

    let row = |fit: &Fit| {
        let interval = fit
            .half_interval
            .map_or("none from one".into(), |half| format!("{:+.2} to {:+.2}", fit.offset - half, fit.offset + half));
        let names = [fit.blast.to_string(), fit.metric.name().into(), fit.count.to_string()];
        [
            names.into(),
            vec![format!("{:+.2}", fit.offset), interval, format!("{:.2}", fit.before), format!("{:.2}", fit.after)],
        ]
        .concat()
    };
    let header = ["blast", "metric", "n", "offset", "95 % interval", "rms before", "rms after"];
    let mut text = format!("Measured less predicted, dB\n{}\n", table(&header, fits.iter().map(row)));
    text += &paragraph(
        "The interval takes the measurements as independent; several places that heard one round are not, so then it is too narrow. An interval that holds 0 is no reason to change the model.",
        "",
    );
    for fits in fits.chunk_by(|a, b| a.blast == b.blast) {
        // The line replaces the scenario's, so it keeps the offsets that were not measured.
        let blast =
            measured.iter().find(|measured| measured.blast.0 == fits[0].blast).map(|measured| &measured.blast.1);
        let kept = blast
            .into_iter()
            .flat_map(|blast| &blast.offsets_db)
            .filter(|(metric, _)| fits.iter().all(|fit| fit.metric != *metric));
        let offsets = fits.iter().map(|fit| (fit.metric, fit.offset)).chain(kept.copied());
        let entries: Vec<String> =
            offsets.map(|(metric, db)| format!("{} = {}", metric.name(), figure(db, 2))).collect();
        text += &format!("\nFor the [[blast]] `{}`:\noffset_db = {{ {} }}\n", fits[0].blast, entries.join(", "));
    }
    Ok(text)
}
