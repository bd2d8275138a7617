//! Tables as an Excel workbook. Text is stored as text, so none of it becomes a formula.

use rust_xlsxwriter::{
    ConditionalFormatCell, ConditionalFormatCellRule, DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder,
    Workbook, Worksheet, XlsxError,
};

use super::{Cell, Grid, Table};
use crate::error::{Error, Result};
use crate::language::{Language, Phrase, fixed, rounded, say};

/// Excel's own limit, less the header.
const MOST_ROWS: usize = 1_048_575;

/// Makes a workbook with one sheet for each table, or several if the table is too long for one. All the grids share one
/// more sheet, at which the workbook opens.
///
/// In English a table keeps the names of its CSV file.
pub fn encode(tables: &[Table], grids: &[Grid], language: Language) -> Result<Vec<u8>> {
    let encode = || {
        let mut book = Workbook::new();
        // A fixed date makes equal results equal files.
        book.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
        for table in tables {
            let name = Phrase::named("table", table.name).get(language);
            for part in 0..table.rows.len().div_ceil(MOST_ROWS).max(1) {
                let sheet = book.add_worksheet().set_name(if part == 0 {
                    name.clone()
                } else {
                    format!("{name} {}", part + 1)
                })?;
                fill(
                    sheet,
                    &table.columns,
                    &table.rows[part * MOST_ROWS..table.rows.len().min((part + 1) * MOST_ROWS)],
                    language,
                )?;
            }
        }
        if !grids.is_empty() {
            let sheet = book.add_worksheet().set_name(say!("table-summary").get(language))?;
            sheet.set_active(true).set_landscape().set_print_fit_to_pages(1, 0).set_column_range_width(0, 1, 16)?;
            let mut top = 0;
            for grid in grids {
                top = lay_out(sheet, top, grid, language)?;
            }
        }
        book.save_to_buffer()
    };
    encode().map_err(|cause| Error::failure(say!("no-workbook", cause)))
}

/// Makes a workbook for the user to fill in: one plain sheet, whose first row is its header.
pub fn to_fill_in(rows: &[Vec<Cell>]) -> Result<Vec<u8>> {
    let encode = || {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet().set_freeze_panes(1, 0)?;
        for (row, cells) in (0..).zip(rows) {
            let format = if row == 0 { heading() } else { Format::new() };
            for (column, cell) in (0..).zip(cells) {
                write(sheet, (row, column), cell, &format, Language::English)?;
            }
        }
        sheet.autofit();
        book.save_to_buffer()
    };
    encode().map_err(|cause| Error::failure(say!("no-workbook", cause)))
}

fn heading() -> Format {
    Format::new().set_bold().set_background_color("#E8E8E8")
}

fn alarming(format: Format) -> Format {
    format.set_font_color("#9C0006").set_background_color("#FFC7CE")
}

fn write(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    cell: &Cell,
    format: &Format,
    language: Language,
) -> Result<(), XlsxError> {
    match cell {
        Cell::Number(number, decimals) => sheet.write_number_with_format(
            row,
            column,
            rounded(*number, *decimals),
            &format.clone().set_num_format(fixed(0.0, *decimals)),
        ),
        Cell::Alarm(words) => {
            sheet.write_string_with_format(row, column, words.get(language), &alarming(format.clone()))
        }
        cell => sheet.write_string_with_format(row, column, cell.text(language), format),
    }
    .map(drop)
}

/// Puts a grid at the row `top`, and gives the row for the next.
fn lay_out(sheet: &mut Worksheet, top: u32, grid: &Grid, language: Language) -> Result<u32, XlsxError> {
    let ruled = |format: Format| {
        format
            .set_border(FormatBorder::Thin)
            .set_align(FormatAlign::Center)
            .set_align(FormatAlign::VerticalCenter)
            .set_text_wrap()
    };
    sheet.write_string_with_format(top, 0, grid.caption.get(language), &Format::new().set_bold())?;
    let mut row = top + 1;
    let mut first = 0;
    for (group, span) in &grid.groups {
        match *span as u16 {
            1 => sheet.write_string_with_format(row, first, group.get(language), &ruled(heading()))?,
            span => sheet.merge_range(row, first, row, first + span - 1, &group.get(language), &ruled(heading()))?,
        };
        first += *span as u16;
    }
    row += u32::from(!grid.groups.is_empty());
    sheet.write_row_with_format(row, 0, grid.columns.iter().map(|column| column.get(language)), &ruled(heading()))?;
    for cells in &grid.rows {
        row += 1;
        for (column, cell) in (0..).zip(cells) {
            write(sheet, (row, column), cell, &ruled(Format::new()), language)?;
        }
    }
    sheet.write_column(row + 1, 0, grid.notes.iter().map(|note| note.get(language)))?;
    Ok(row + grid.notes.len() as u32 + 2)
}

fn fill(sheet: &mut Worksheet, columns: &[&str], rows: &[Vec<Cell>], language: Language) -> Result<(), XlsxError> {
    sheet.write_row_with_format(
        0,
        0,
        columns.iter().map(|column| Phrase::named("heading", column).get(language)),
        &heading(),
    )?;
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Named(name, _) if language == Language::English => {
                    sheet.write_string(row, column, name).map(drop)?
                }
                cell => write(sheet, (row, column), cell, &Format::new(), language)?,
            }
        }
    }
    let last_row = rows.len() as u32;
    let last_column = columns.len() as u16 - 1;
    if let Some(margin) = columns.iter().position(|&column| column == "margin_db")
        && last_row > 0
    {
        let red = alarming(Format::new());
        let exceeded = ConditionalFormatCell::new().set_rule(ConditionalFormatCellRule::LessThan(0)).set_format(red);
        sheet.add_conditional_format(1, margin as u16, last_row, margin as u16, &exceeded)?;
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last_row, last_column)?.autofit();
    Ok(())
}
