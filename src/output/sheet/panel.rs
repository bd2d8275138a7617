//! The column beside the map: title, legend, north arrow, scale bar and title block.

use std::collections::BTreeSet;

use geo::Coord;

use super::frame::{Frame, MARGIN, PANEL, zoom};
use super::marks::Mark;
use super::{Sheet, Subject};
use crate::language::{Language, Phrase, figure, grouped, period_name, say};
use crate::model::metric::Metric;
use crate::model::stage::stage_name;
use crate::output::drawing::palette::{LIMIT, OPACITY};
use crate::output::drawing::svg::{INK, Svg, lines, round_step};
use crate::study::answers::models::{models, paths};

const BOLD: &str = r#"font-weight="bold""#;
const RULE: &str = r##"fill="none" stroke="#1b1b1b" stroke-width="0.2""##;
/// The size of the title block's text, and the width of its first column, mm.
const SMALL: f64 = 2.2;
const NAMES: f64 = 15.0;

/// A pen that moves down the column.
struct Column<'a> {
    svg: &'a mut Svg,
    left: f64,
    y: f64,
    language: Language,
}

pub fn draw(svg: &mut Svg, sheet: &Sheet, frame: &Frame, marks: &BTreeSet<Mark>, shows_the_limit: bool) {
    let study = &sheet.inputs.study;
    let paper = sheet.inputs.presentation.paper;
    let zoom = zoom(paper);
    let language = study.language;
    svg.raw(format_args!(r#"<g transform="translate({} {MARGIN}) scale({zoom})">"#, paper.0 - MARGIN - PANEL * zoom));
    let mut column = Column { svg, left: 0.0, y: 0.0, language };
    let foot = (paper.1 - 2.0 * MARGIN) / zoom;
    column.paragraph(&study.name, 3.0, 2, "");
    column.paragraph(&sheet.metric.title().get(language), 4.0, 2, BOLD);
    if let Some(title) = sheet.subject.title(!study.measures.is_empty()) {
        column.paragraph(&title.get(language), 3.4, 1, BOLD);
    }
    column.paragraph(&sheet.stage_title.get(language), 3.0, 2, "");
    column.y += 1.5;
    column.svg.line((column.left, column.y), (column.left + PANEL, column.y), RULE);
    column.legend(sheet, marks, shows_the_limit);

    let fact = |(name, text): (Phrase, Phrase)| {
        (name.get(language), lines(&text.get(language), PANEL - NAMES - 2.5, SMALL, 5))
    };
    let facts: Vec<(String, Vec<String>)> =
        facts(sheet, frame).into_iter().map(fact).filter(|(_, lines)| !lines.is_empty()).collect();
    let top = foot - facts.iter().map(|(_, lines)| row_height(lines)).sum::<f64>();
    super::margins::draw(column.svg, &sheet.least_margins, [column.y, top - 18.0], language);
    if !matches!(sheet.subject, Subject::Section(_)) {
        column.y = top - 17.0;
        column.bearings(frame.scale * zoom);
    }
    column.y = top;
    column.title_block(&facts);
    svg.raw("</g>");
}

fn row_height(lines: &[String]) -> f64 {
    lines.len().max(1) as f64 * 1.3 * SMALL + 1.5
}

fn facts(sheet: &Sheet, frame: &Frame) -> Vec<(Phrase, Phrase)> {
    let inputs = sheet.inputs;
    let (stage, dates) = match sheet.stages[..] {
        [stage] => {
            let text = stage_name(&stage.id);
            let period = stage.period.as_deref();
            (
                period.map_or(text.clone(), |_| say!("remarked", text, remark = period_name(period))),
                stage.dates.phrase(),
            )
        }
        _ => (say!("highest-of", count = sheet.stages.len()), None),
    };
    let height = inputs.study.height;
    let spacing = inputs.study.grid.cell.x;
    let height = match sheet.subject {
        Subject::Section(section) => say!("up-to-height", height = section.height),
        _ => say!("at-height", height, spacing),
    };
    let paper = if inputs.presentation.paper.0 > 300.0 { "A3" } else { "A4" };
    vec![
        (say!("stage"), stage),
        (say!("dates"), dates.unwrap_or(Phrase::NOTHING)),
        (say!("metric"), sheet.metric.title()),
        (say!("height"), height),
        (say!("model"), Phrase::List(models(&inputs.study, &sheet.stages, sheet.metric))),
        (say!("paths"), paths(&inputs.study, &sheet.stages, inputs.study.landscape.propagation.method(sheet.metric))),
        (say!("key-crs"), inputs.crs.title.clone()),
        (say!("key-scale"), format!("1:{} ({paper})", grouped(frame.scale.round() as u64)).into()),
        (say!("credits"), Phrase::List(inputs.presentation.credits.clone())),
        (say!("program"), format!("yamabiko {}", env!("CARGO_PKG_VERSION")).into()),
    ]
}

impl Column<'_> {
    fn paragraph(&mut self, text: &str, size: f64, most_lines: usize, style: &str) {
        for line in lines(text, PANEL / if style == BOLD { 1.06 } else { 1.0 }, size, most_lines) {
            self.svg.text((self.left, self.y + size), size, &line, style);
            self.y += 1.3 * size;
        }
        self.y += 1.0;
    }

    /// Draws the legend: the classes on the left with the loudest on top, and the symbols on the right.
    fn legend(&mut self, sheet: &Sheet, marks: &BTreeSet<Mark>, shows_the_limit: bool) {
        const ROW: f64 = 4.4;
        let top = self.y + 8.5;
        let right = self.left + 31.0;
        let language = self.language;
        let heading = match (sheet.subject, sheet.metric) {
            (Subject::Reduction, _) => say!("reduction-db"),
            (_, Metric::BlastLg | Metric::BlastLf | Metric::ChargeLp) => say!("pressure-level-db"),
            _ => say!("noise-level-db"),
        };
        self.svg.text((self.left, top - 2.5), 2.7, &heading.get(language), BOLD);
        let lowest = ("white".into(), say!("class-under", to = sheet.scale.name(sheet.scale.edges[0])).get(language));
        let mut classes =
            Vec::from_iter(sheet.scale.classes(language).into_iter().rev().map(|class| (class.colour, class.label)));
        if !sheet.scale.is_of_changes() {
            classes.push(lowest);
        }
        let end_of_the_classes = top + classes.len() as f64 * ROW;
        for (row, (colour, label)) in classes.into_iter().enumerate() {
            let y = top + row as f64 * ROW;
            self.svg.rectangle(
                (self.left, y),
                (7.0, ROW),
                &format!(r##"fill="{colour}" fill-opacity="{OPACITY}" stroke="#555" stroke-width="0.1""##),
            );
            self.svg.text((self.left + 8.5, y + 3.1), 2.5, &label, "");
        }
        let mut y = top + ROW / 2.0;
        if let Some(limit) = sheet.limit {
            let text = limit.title().get(language);
            self.svg.line((right, y), (right + 5.6, y), &format!(r#"stroke="{LIMIT}" stroke-width="0.55""#));
            self.svg.text((right + 7.5, y + 0.9), 2.5, &text, BOLD);
            y += ROW;
            let remarks = [
                (!shows_the_limit).then(|| say!("no-contour")),
                limit.is_on_the_total.then(|| say!("contour-of-the-works")),
            ];
            for remark in remarks.into_iter().flatten() {
                self.svg.text((right + 7.5, y - 0.9), SMALL, &remark.get(language), "");
                y += 0.7 * ROW;
            }
        }
        for mark in marks.iter().rev() {
            mark.sample(self.svg, Coord { x: right + 2.8, y });
            self.svg.text((right + 7.5, y + 0.9), 2.5, &mark.title().get(language), "");
            y += ROW;
        }
        self.y = end_of_the_classes.max(y - ROW / 2.0);
    }

    /// Draws the north arrow and the scale bar.
    fn bearings(&mut self, scale: f64) {
        let x = self.left + 3.0;
        let foot = self.y + 13.0;
        let half = |side: f64| [(x, foot - 9.5), (x + side, foot), (x, foot - 2.2), (x, foot - 9.5)].map(Coord::from);
        self.svg.path([half(-2.3)], &format!(r#"fill="{INK}" stroke="{INK}" stroke-width="0.2""#));
        self.svg.path([half(2.3)], RULE);
        self.svg.text((x, foot - 10.5), 3.0, "N", r#"font-weight="bold" text-anchor="middle""#);

        let metres = round_step(17.0 * scale / 1000.0);
        let start = self.left + 13.0;
        let length = 1000.0 * metres / scale;
        for part in 0..4 {
            let style =
                format!(r#"fill="{}" stroke="{INK}" stroke-width="0.2""#, if part % 2 == 0 { INK } else { "white" });
            self.svg.rectangle((start + f64::from(part) * length / 4.0, foot - 2.0), (length / 4.0, 1.4), &style);
        }
        for (share, unit) in [(0.0, ""), (0.5, ""), (1.0, " m")] {
            self.svg.text(
                (start + share * length, foot - 3.0),
                2.3,
                &format!("{}{unit}", figure(share * metres, 1)),
                r#"text-anchor="middle""#,
            );
        }
    }

    fn title_block(&mut self, facts: &[(String, Vec<String>)]) {
        for (name, lines) in facts {
            self.svg.rectangle((self.left, self.y), (PANEL, row_height(lines)), RULE);
            self.svg.line((self.left + NAMES, self.y), (self.left + NAMES, self.y + row_height(lines)), RULE);
            self.svg.text((self.left + 1.2, self.y + 3.0), SMALL, name, "");
            for (index, line) in lines.iter().enumerate() {
                self.svg.text((self.left + NAMES + 1.2, self.y + 3.0 + index as f64 * 1.3 * SMALL), SMALL, line, "");
            }
            self.y += row_height(lines);
        }
    }
}
