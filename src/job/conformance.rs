//! The 19 cases of ISO/TR 17534-3, each read from its scenario and computed like any other.

use std::path::Path;

use super::reading;
use crate::acoustics::octaves::{NOMINAL_HZ, OCTAVES, Octaves};
use crate::error::{Place, Result};
use crate::input::Draft;
use crate::input::files::Files;
use crate::language::say;
use crate::study::answers::bands::spectra;
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::validation::{Basis, Figure, Test, Topic, rows};

macro_rules! scenarios {
    ($($case:literal)*) => { [$(include_str!(concat!("../../scenarios/iso-17534-3/", $case, ".toml"))),*] };
}
const SCENARIOS: [&str; 19] = scenarios!("T01" "T02" "T03" "T04" "T05" "T06" "T07" "T08" "T09" "T10" "T11" "T12" "T13" "T14" "T15" "T16" "T17" "T18" "T19");
/// The report's own tolerance, dB.
const TOLERANCE: Test = Test::Within(0.05);
/// The bands in which the report's tables depart from its rules, as far as those are known.
const APART: [(&str, f64); 2] = [("T09", 63.0), ("T19", 250.0)];

pub fn section() -> Result<Topic> {
    let published = rows::<(String, f64, Octaves)>(include_str!("../../data/published/iso_17534_3.csv"));
    let mut figures = Vec::new();
    for ((case, total, bands), text) in published.into_iter().zip(SCENARIOS) {
        let study =
            reading::finish(Draft::parse(text, &Place::file(&case), Files::in_folder(Path::new("")))?, &[])?.study;
        let readings = ReceiverLevels::default().read_stage(&study, &study.stages[0]);
        let (reading, ours) = spectra(&study, &readings)[0];
        let (apart, kept): (Vec<usize>, Vec<usize>) =
            (0..OCTAVES).partition(|&band| APART.contains(&(&case, NOMINAL_HZ[band])));
        let gap = |band: &usize| (ours[*band] - bands[*band]).abs();
        let band = kept.into_iter().max_by(|a, b| gap(a).total_cmp(&gap(b))).expect("most bands are kept");
        figures.push(Figure::new(say!("case-total", case), total, reading.level.0, TOLERANCE));
        figures.push(Figure::new(say!("case-band", hz = NOMINAL_HZ[band], case), bands[band], ours[band], TOLERANCE));
        for band in apart {
            figures.push(Figure::new(
                say!("case-apart", hz = NOMINAL_HZ[band], case),
                bands[band],
                ours[band],
                Test::Shown,
            ));
        }
    }
    let figures = figures.into_iter().map(|figure| figure.on(Basis::Standard)).collect();
    Ok(Topic { title: say!("validate-iso"), origin: say!("published"), remark: say!("validate-iso.remark"), figures })
}
