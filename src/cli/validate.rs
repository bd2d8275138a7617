//! `yamabiko validate`.

use super::Answer;
use super::layout::{Terminal, paragraph};
use crate::language::{Phrase, say};
use crate::study::validation::{Basis, Figure, Test, sections};

pub fn answer(terminal: Terminal) -> crate::Result<Answer> {
    let row = |figure: &Figure| {
        let result = match (figure.test, figure.holds()) {
            (Test::Shown, true) => Phrase::NOTHING,
            (Test::Within(tolerance), true) => say!("figure-within", tolerance),
            (Test::Implied(implied, tolerance), true) => {
                say!("figure-disagrees", tolerance, implied)
            }
            (_, false) => say!("figure-failed"),
        };
        let numbers = [figure.published, figure.ours, figure.ours - figure.published]
            .map(|number| format!("{number:.2}").replace("-0.00", "0.00"));
        [vec![figure.name.get(terminal.language)], numbers.into(), vec![terminal.text(result)]].concat()
    };
    let mut sections = sections();
    let mut text = String::new();
    sections.push(crate::job::conformance::section()?);
    for section in &sections {
        let figures = terminal.table(say!("figure-columns", origin = section.origin), section.figures.iter().map(row));
        text += &format!(
            "{}\n{}{figures}\n",
            section.title.get(terminal.language),
            paragraph(&section.remark.get(terminal.language), "  ")
        );
    }
    let tested = || {
        sections
            .iter()
            .flat_map(|section| &section.figures)
            .filter(|figure| !matches!(figure.test, Test::Shown) || !figure.holds())
    };
    let failed = tested().filter(|figure| !figure.holds()).count();
    let disagreeing = tested().filter(|figure| matches!(figure.test, Test::Implied(..))).count();
    let on = |basis: Basis| tested().filter(|figure| figure.basis == basis).count();
    let counts = [
        say!("figures-printed", count = on(Basis::Printed), disagreeing),
        say!("figures-on-our-range", count = on(Basis::OnOurRange)),
        say!("figures-derived", count = on(Basis::Derived)),
        say!("figures-of-waves", count = on(Basis::Waves)),
        say!("figures-of-the-standard", count = on(Basis::Standard)),
    ];
    text += &terminal.line(say!("figures-tested", count = tested().count(), failed));
    text.extend(counts.map(|count| format!("  {}", terminal.line(count))));
    Ok(Answer { text, status: u8::from(failed > 0) })
}
