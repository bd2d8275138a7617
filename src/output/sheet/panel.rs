//! The column beside the map: title, legend, north arrow, scale bar and title block.

use std::collections::BTreeSet;

use geo::Coord;

use super::Sheet;
use super::frame::{Frame, MARGIN, PANEL};
use super::marks::Mark;
use crate::language::grouped;
use crate::language::{Language, figure, period_name};
use crate::model::metric::Metric;
use crate::output::drawing::palette::{LIMIT, OPACITY};
use crate::output::drawing::svg::{INK, Svg, round_step, wrapped};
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
    let (study, (width, height)) = (&sheet.inputs.study, sheet.inputs.presentation.paper);
    let mut column = Column { svg, left: width - MARGIN - PANEL, y: MARGIN, language: study.language };
    column.paragraph(&study.name, 3.0, 2, "");
    column.paragraph(sheet.metric.title(study.language), 4.0, 2, BOLD);
    column.paragraph(&sheet.stage_title, 3.0, 2, "");
    column.y += 1.5;
    column.svg.line((column.left, column.y), (column.left + PANEL, column.y), RULE);
    column.legend(sheet, marks, shows_the_limit);

    let facts: Vec<(&str, Vec<String>)> = facts(sheet, frame)
        .into_iter()
        .map(|(name, text)| (name, lines(&text, PANEL - NAMES - 2.5, SMALL, 5)))
        .collect();
    let block_height: f64 = facts.iter().map(|(_, lines)| row_height(lines)).sum();
    column.y = height - MARGIN - block_height - 17.0;
    column.bearings(frame);
    column.y = height - MARGIN - block_height;
    column.title_block(&facts);
}

/// At most `most` lines that fit `width`.
fn lines(text: &str, width: f64, size: f64, most: usize) -> Vec<String> {
    let mut lines = wrapped(text, width / size);
    if lines.len() > most {
        lines.truncate(most);
        lines[most - 1].pop();
        lines[most - 1].push('…');
    }
    lines
}

fn row_height(lines: &[String]) -> f64 {
    lines.len().max(1) as f64 * 1.3 * SMALL + 1.5
}

fn facts(sheet: &Sheet, frame: &Frame) -> Vec<(&'static str, String)> {
    let (inputs, language) = (sheet.inputs, sheet.inputs.study.language);
    let stage = match sheet.stages[..] {
        [stage] if stage.period.is_some() => {
            format!("{} ({})", stage.id, period_name(stage.period.as_deref(), language))
        }
        [stage] => stage.id.to_string(),
        _ => language.pick(
            format!("the highest of {} stages", sheet.stages.len()),
            format!("{} ステージの最大値", sheet.stages.len()),
        ),
    };
    let (height, spacing) = (inputs.study.height, inputs.study.grid.cell.x);
    let models: Vec<String> =
        models(&sheet.stages, sheet.metric).iter().map(|model| model.get(language).into()).collect();
    let paper = if inputs.presentation.paper.0 > 300.0 { "A3" } else { "A4" };
    let facts = [
        (language.pick("Stage", "ステージ"), stage),
        (language.pick("Metric", "評価量"), sheet.metric.title(language).into()),
        (
            language.pick("Height", "予測高さ"),
            language.pick(
                format!("{height} m above the ground; {spacing} m grid"),
                format!("地上 {height} m (格子間隔 {spacing} m)"),
            ),
        ),
        (language.pick("Model", "予測式"), models.join(language.pick("; ", "、"))),
        (language.pick("Paths", "伝搬経路"), paths(&inputs.study, &sheet.stages).get(language).into()),
        (language.pick("CRS", "座標系"), inputs.crs.label.clone()),
        (language.pick("Scale", "縮尺"), format!("1:{} ({paper})", grouped(frame.scale as u64))),
        (language.pick("Data", "出典"), inputs.presentation.credits.join(language.pick(". ", "。"))),
        (language.pick("Program", "計算"), format!("yamabiko {}", env!("CARGO_PKG_VERSION"))),
    ];
    facts.into_iter().filter(|(_, text)| !text.is_empty()).collect()
}

impl Column<'_> {
    fn paragraph(&mut self, text: &str, size: f64, most_lines: usize, style: &str) {
        for line in lines(text, PANEL / if style == BOLD { 1.06 } else { 1.0 }, size, most_lines) {
            self.svg.text((self.left, self.y + size), size, &line, style);
            self.y += 1.3 * size;
        }
        self.y += 1.0;
    }

    /// The classes on the left, the loudest on top, and the symbols on the right.
    fn legend(&mut self, sheet: &Sheet, marks: &BTreeSet<Mark>, shows_the_limit: bool) {
        const ROW: f64 = 4.8;
        let (top, right, language) = (self.y + 8.5, self.left + 33.0, self.language);
        let heading = match sheet.metric {
            Metric::BlastLg | Metric::BlastLf | Metric::ChargeLp => language.pick("Level, dB", "音圧レベル (dB)"),
            _ => language.pick("Level, dB", "騒音レベル (dB)"),
        };
        self.svg.text((self.left, top - 2.5), 2.7, heading, BOLD);
        let lowest = figure(sheet.scale.edges[0], 2);
        let classes = sheet.scale.classes(language).into_iter().rev().map(|class| (class.colour, class.label));
        for (row, (colour, label)) in classes
            .chain([("white".into(), language.pick(format!("under {lowest}"), format!("{lowest} 未満")))])
            .enumerate()
        {
            let y = top + row as f64 * ROW;
            self.svg.rectangle(
                (self.left, y),
                (7.0, ROW),
                &format!(r##"fill="{colour}" fill-opacity="{OPACITY}" stroke="#555" stroke-width="0.1""##),
            );
            self.svg.text((self.left + 8.5, y + 3.3), 2.5, &label, "");
        }
        let mut y = top + ROW / 2.0;
        if let Some(limit_db) = sheet.limit_db {
            let text = format!("{} {} dB", language.pick("Limit", "基準値"), figure(limit_db, 2));
            self.svg.line((right, y), (right + 5.6, y), &format!(r#"stroke="{LIMIT}" stroke-width="0.55""#));
            self.svg.text((right + 7.5, y + 0.9), 2.5, &text, BOLD);
            y += ROW;
            if !shows_the_limit {
                self.svg.text(
                    (right + 7.5, y - 0.9),
                    SMALL,
                    language.pick("(no contour here)", "(図内に該当線なし)"),
                    "",
                );
                y += 0.7 * ROW;
            }
        }
        for mark in marks.iter().rev() {
            mark.sample(self.svg, Coord { x: right + 2.8, y });
            self.svg.text((right + 7.5, y + 0.9), 2.5, mark.title(language), "");
            y += ROW;
        }
    }

    /// The north arrow and the scale bar.
    fn bearings(&mut self, frame: &Frame) {
        let (x, foot) = (self.left + 3.0, self.y + 13.0);
        let half = |side: f64| [(x, foot - 9.5), (x + side, foot), (x, foot - 2.2), (x, foot - 9.5)].map(Coord::from);
        self.svg.path([half(-2.3)], &format!(r#"fill="{INK}" stroke="{INK}" stroke-width="0.2""#));
        self.svg.path([half(2.3)], RULE);
        self.svg.text((x, foot - 10.5), 3.0, "N", r#"font-weight="bold" text-anchor="middle""#);

        let metres = round_step(17.0 * frame.scale / 1000.0);
        let (start, length) = (self.left + 13.0, 1000.0 * metres / frame.scale);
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

    fn title_block(&mut self, facts: &[(&str, Vec<String>)]) {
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
