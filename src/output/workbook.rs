//! Tables as an Excel workbook. Text is stored as text, so none of it becomes a formula.

use rust_xlsxwriter::{
    ConditionalFormatCell, ConditionalFormatCellRule, DocProperties, ExcelDateTime, Format, Workbook, Worksheet,
    XlsxError,
};

use super::tables::{Cell, Table};
use crate::error::{Error, Result};
use crate::language::Language;

/// Excel's own limit, less the header.
const MOST_ROWS: usize = 1_048_575;

#[rustfmt::skip]
const JAPANESE_NAMES: [(&str, &str); 6] = [
    ("receivers", "予測結果"), ("contributions", "音源別寄与"), ("facades", "建物階別"),
    ("probabilities", "超過確率"), ("exceedances", "超過範囲"), ("plan", "発破計画"),
];

/// One sheet for each table, or several if it is too long for one.
pub fn encode(tables: &[Table], language: Language) -> Result<Vec<u8>> {
    let encode = || {
        let mut book = Workbook::new();
        // A fixed date makes equal results equal files.
        book.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
        for table in tables {
            let japanese =
                JAPANESE_NAMES.iter().find(|(name, _)| *name == table.name).map_or(table.name, |(_, name)| name);
            let name = language.pick(table.name, japanese);
            for part in 0..table.rows.len().div_ceil(MOST_ROWS).max(1) {
                let sheet = book.add_worksheet().set_name(if part == 0 {
                    name.into()
                } else {
                    format!("{name} {}", part + 1)
                })?;
                fill(
                    sheet,
                    table.columns,
                    &table.rows[part * MOST_ROWS..table.rows.len().min((part + 1) * MOST_ROWS)],
                )?;
            }
        }
        book.save_to_buffer()
    };
    encode().map_err(|cause| Error::failure(format!("cannot make the workbook: {cause}"), "shorten the ids"))
}

fn fill(sheet: &mut Worksheet, columns: &[&str], rows: &[Vec<Cell>]) -> Result<(), XlsxError> {
    let formats: Vec<Format> =
        (0..=6).map(|decimals| Format::new().set_num_format(format!("{:.decimals$}", 0.0))).collect();
    sheet.write_row_with_format(
        0,
        0,
        columns.iter().copied(),
        &Format::new().set_bold().set_background_color("#E8E8E8"),
    )?;
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Text(text) => sheet.write_string(row, column, text)?,
                Cell::Number(number, decimals) => sheet.write_number_with_format(
                    row,
                    column,
                    Cell::rounded(*number, *decimals),
                    &formats[*decimals],
                )?,
                Cell::Empty => continue,
            };
        }
    }
    let (last_row, last_column) = (rows.len() as u32, columns.len() as u16 - 1);
    if let Some(margin) = columns.iter().position(|&column| column == "margin_db").filter(|_| last_row > 0) {
        let red = Format::new().set_font_color("#9C0006").set_background_color("#FFC7CE");
        let exceeded = ConditionalFormatCell::new().set_rule(ConditionalFormatCellRule::LessThan(0)).set_format(red);
        sheet.add_conditional_format(1, margin as u16, last_row, margin as u16, &exceeded)?;
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last_row, last_column)?.autofit();
    Ok(())
}
