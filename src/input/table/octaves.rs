//! A machine's spectrum in a table, which mostly has a column for each octave.

use crate::acoustics::octaves::{NOMINAL_HZ, Octaves, Spectrum};
use crate::input::files::Files;
use crate::input::scenario::syntax::typed::Typed;
use crate::input::scenario::vocabulary::unit::SPECTRUM_DB;
use crate::input::text::fold;
use crate::input::text::value::{Data, Value};
use crate::language::{figure, say};

/// What may stand before a frequency in a heading. Nothing here suggests A-weighting.
const PREFIXES: [&str; 6] = ["spectrumdb", "spectrum", "lw", "hz", "l", "f"];
/// How far the bands' sum may differ from the total, since a data sheet rounds them separately, dB.
const AGREEING_DB: f64 = 1.0;

/// Makes one column `spectrum_db` of eight that are headed 63, 125 Hz, 1k and so on.
pub fn join<'a>(headings: &mut [String], rows: impl Iterator<Item = &'a mut Vec<Option<Data>>>) {
    let columns = NOMINAL_HZ.iter().map(|&hz| headings.iter().position(|heading| frequency(heading) == Some(hz)));
    let Some(columns) = columns.collect::<Option<Vec<usize>>>() else { return };
    for cells in rows {
        cells.resize(cells.len().max(headings.len()), None);
        let levels = Vec::from_iter(columns.iter().filter_map(|&column| cells[column].take()?.to_text()));
        cells[columns[0]] = (!levels.is_empty()).then(|| Data::text(levels.join(" ")));
    }
    for &column in &columns {
        headings[column].clear();
    }
    headings[columns[0]] = SPECTRUM_DB.name.into();
}

fn frequency(heading: &str) -> Option<f64> {
    let plain = fold(heading).replace([' ', '\n', '_', '.', ','], "");
    let bare = PREFIXES.iter().find_map(|prefix| plain.strip_prefix(prefix)).unwrap_or(&plain);
    let number = bare.trim_end_matches("(db)").trim_end_matches("(hz)").trim_end_matches("hz");
    match number.strip_suffix('k') {
        Some(thousands) => thousands.parse().ok().map(|thousands: f64| 1000.0 * thousands),
        None => number.parse().ok(),
    }
}

/// The levels of a checked `spectrum`, moved so that they add up to the `lwa_db` beside them. None if the two do not
/// agree, as when the bands are A-weighted.
pub fn beside(spectrum: &Value, lwa_db: f64, files: &mut Files) -> Option<Octaves> {
    let levels: Octaves = Vec::of(spectrum)?.try_into().ok()?;
    let sum = Spectrum::of_levels(levels).1.0;
    if (sum - lwa_db).abs() > AGREEING_DB {
        files.warn(say!("spectrum-disagrees", place = spectrum.place, sum = figure(sum, 1), lwa_db));
        return None;
    }
    Some(levels.map(|level| level + lwa_db - sum))
}
