//! The table beside an envelope: each receiver's least margin, with its stage, its period and the figure that was judged.

use super::frame::PANEL;
use crate::language::{Language, figure, period_name, say};
use crate::model::stage::stage_name;
use crate::output::drawing::palette::EXCEEDED;
use crate::output::drawing::svg::{INK, Svg, lines};
use crate::study::answers::verdict::severity;
use crate::study::levels::reading::Reading;

/// The size of the text, and the height of a row, mm.
const SIZE: f64 = 2.0;
const ROW: f64 = 2.7;
/// Where each column starts, and where the last ends, mm.
const COLUMNS: [f64; 7] = [0.0, 13.0, 27.0, 39.0, 48.0, 56.0, PANEL];

/// Draws as many rows as fit between two heights, the least margin first, and counts the rest.
pub fn draw(svg: &mut Svg, readings: &[Reading], [top, foot]: [f64; 2], language: Language) {
    let mut judged = Vec::from_iter(readings.iter().filter_map(|reading| Some((reading, reading.judgement()?))));
    judged.sort_by(|a, b| severity(b.0).total_cmp(&severity(a.0)));
    // The title and the headings take two rows.
    let room = (((foot - top - 1.0) / ROW) as usize).saturating_sub(2);
    if judged.is_empty() || room < 2 {
        return;
    }
    let baseline = |row: usize| top + 1.0 + (row + 1) as f64 * ROW;
    let more = if judged.len() > room { judged.split_off(room - 1).len() } else { 0 };
    svg.text((0.0, baseline(0)), 2.3, &say!("least-margins").get(language), r#"font-weight="bold""#);
    if more > 0 {
        svg.text((0.0, baseline(room + 1)), SIZE, &say!("margins-more", more).get(language), "");
    }
    let mut write = |row: usize, cells: [String; 6], colour: &str| {
        for (cell, sides) in cells.iter().zip(COLUMNS.windows(2)) {
            let text = lines(cell, sides[1] - sides[0] - 0.4, SIZE, 1).concat();
            svg.text((sides[0], baseline(row)), SIZE, &text, &format!(r#"fill="{colour}""#));
        }
    };
    let headings =
        [say!("key-receiver"), say!("stage"), say!("key-period"), say!("judged"), say!("limit"), say!("margin")];
    write(1, headings.map(|heading| heading.get(language)), INK);
    for (row, (reading, judgement)) in (2..).zip(judged) {
        let cells = [
            reading.receiver.to_string(),
            stage_name(&reading.stage).get(language),
            period_name(reading.period()).get(language),
            judgement.shown(),
            figure(judgement.limit_db, 2),
            judgement.shown_margin(),
        ];
        write(row, cells, if judgement.exceeds() { EXCEEDED } else { INK });
    }
}
