//! `yamabiko validate`.

use super::Answer;
use super::layout::{paragraph, table};
use crate::study::validation::{Figure, Test, sections};

pub fn answer() -> Answer {
    let row = |figure: &Figure| {
        let result = match (figure.test, figure.holds()) {
            (Test::Shown, true) => String::new(),
            (Test::Within(tolerance), true) => format!("within {tolerance}"),
            (Test::Implied(implied, tolerance), true) => {
                format!("DISAGREES; within {tolerance} of the {implied} that the paper implies")
            }
            (_, false) => "FAILED".into(),
        };
        let numbers = [figure.published, figure.ours, figure.ours - figure.published]
            .map(|number| format!("{number:.2}").replace("-0.00", "0.00"));
        [vec![figure.name.clone()], numbers.into(), vec![result]].concat()
    };
    let (sections, mut text) = (sections(), String::new());
    for section in &sections {
        let figures = table(&["", section.origin, "ours", "difference", ""], section.figures.iter().map(row));
        text += &format!("{}\n{}{figures}\n", section.title, paragraph(section.remark, "  "));
    }
    let tested = || {
        sections
            .iter()
            .flat_map(|section| &section.figures)
            .filter(|figure| !matches!(figure.test, Test::Shown) || !figure.holds())
    };
    let failed = tested().filter(|figure| !figure.holds()).count();
    let disagreeing = tested().filter(|figure| matches!(figure.test, Test::Implied(..))).count();
    text += &format!(
        "Of {} tested figures, {failed} lie outside their tolerance. At {disagreeing}, a paper disagrees with itself.\n",
        tested().count()
    );
    Answer { text, status: u8::from(failed > 0) }
}
