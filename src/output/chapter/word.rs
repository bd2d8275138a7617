//! The chapter's content as a Word document, with real headings and tables that a consultant can edit.

use std::io::Cursor;

use docx_rs::{
    AbstractNumbering, AlignmentType, Docx, Footer, FooterReference, IndentLevel, Level, LevelJc, LevelText,
    LineSpacing, NumberFormat, Numbering, NumberingId, PageMargin, PageNum, PageOrientationType, PageSize, Paragraph,
    Pic, Run, RunFonts, SectionProperty, Shading, SpecialIndentType, Start, Style, StyleType, Table, TableCell,
    TableCellMargins, TableLayoutType, TableRow, VAlignType, WidthType,
};

use super::Content;
use crate::error::{Error, Result};
use crate::language::{Language, Phrase, say};
use crate::output::drawing::svg::{fit_for_xml, width};
use crate::output::sheet::render::Renderer;
use crate::output::tables::{Cell, Grid};

pub const NAME: &str = "assessment.docx";

/// A4 and its margin, in twentieths of a point.
const PAPER: (u32, u32) = (11_906, 16_838);
const MARGIN: u32 = 1134;
const EMU_IN_A_TWENTIETH: u32 = 635;
/// The most columns of a table on a portrait page. A wider table gets a landscape page.
const MOST_UPRIGHT: usize = 11;
/// The size of a table's text, in half points.
const SMALL: usize = 16;
/// The row height that marks a header. `docx_rs` cannot mark a row as a header, so such rows get this height, and
/// [`encode`] replaces it with the real mark in the XML.
const HEADER_MARK: f32 = 7.0;

struct Writer<'a> {
    document: Docx,
    language: Language,
    renderer: &'a Renderer,
    is_landscape: bool,
    /// The last heading, held back until it is known whether its page is portrait or landscape.
    heading: Option<Paragraph>,
    headings: usize,
    tables: usize,
    figures: usize,
}

pub fn encode(
    title: &str,
    subtitle: &Phrase,
    blocks: Vec<Content>,
    renderer: &Renderer,
    language: Language,
) -> Result<Vec<u8>> {
    let document = blank()
        .add_paragraph(paragraph(title).style("Title"))
        .add_paragraph(paragraph(&subtitle.get(language)).style("Subtitle"));
    let writer =
        Writer { document, language, renderer, is_landscape: false, heading: None, headings: 0, tables: 0, figures: 0 };
    let mut parts = blocks.into_iter().try_fold(writer, Writer::add)?.document.build();
    let marked = format!(r#"<w:trHeight w:val="{HEADER_MARK}" w:hRule="atLeast" />"#);
    parts.document = String::from_utf8_lossy(&parts.document).replace(&marked, "<w:tblHeader />").into_bytes();
    let mut bytes = Cursor::new(Vec::new());
    parts.pack(&mut bytes).map_err(|cause| Error::writing(NAME.as_ref(), cause))?;
    Ok(bytes.into_inner())
}

fn blank() -> Docx {
    let style = |id: &str, name: &str, size: usize, (before, after): (u32, u32)| {
        Style::new(id, StyleType::Paragraph)
            .name(name)
            .based_on("Normal")
            .size(size)
            .line_spacing(LineSpacing::new().before(before).after(after))
    };
    let bullet = Level::new(0, Start::new(1), NumberFormat::new("bullet"), LevelText::new("•"), LevelJc::new("left"))
        .indent(Some(340), Some(SpecialIndentType::Hanging(280)), None, None);
    Docx::new()
        .page_size(PAPER.0, PAPER.1)
        .page_margin(margins())
        .default_fonts(RunFonts::new().ascii("Arial").hi_ansi("Arial").east_asia("Yu Gothic"))
        .default_size(20)
        .add_style(style("Title", "Title", 32, (0, 80)).bold())
        .add_style(style("Subtitle", "Subtitle", 24, (0, 200)))
        .add_style(style("Heading1", "heading 1", 26, (360, 120)).bold().outline_lvl(0))
        .add_style(style("Heading2", "heading 2", 22, (240, 80)).bold().outline_lvl(1))
        .add_style(style("BodyText", "Body Text", 20, (40, 80)))
        .add_style(style("Caption", "caption", 18, (160, 60)).bold().align(AlignmentType::Center))
        .add_style(style("TableText", "Table Text", SMALL, (20, 20)))
        .add_abstract_numbering(AbstractNumbering::new(2).add_level(bullet))
        .add_numbering(Numbering::new(2, 2))
        .footer(Footer::new().add_paragraph(Paragraph::new().align(AlignmentType::Center).add_page_num(PageNum::new())))
}

fn margins() -> PageMargin {
    let margin = MARGIN as i32;
    PageMargin::new().top(margin).bottom(margin).left(margin).right(margin).footer(margin / 2)
}

/// A run of text, without the characters that XML forbids: a user's text may have them, and Word would refuse the file.
fn run(text: &str) -> Run {
    Run::new().add_text(fit_for_xml(text))
}

fn paragraph(text: &str) -> Paragraph {
    Paragraph::new().add_run(run(text))
}

impl Writer<'_> {
    fn add(mut self, block: Content) -> Result<Self> {
        let language = self.language;
        if let Content::Heading(text) = &block {
            self.headings += 1;
            self.heading = Some(
                paragraph(&format!("{}  {}", self.headings, text.get(language))).style("Heading1").keep_next(true),
            );
            return Ok(self);
        }
        // Narrow tables among wide ones stay in landscape, or each would get a page to itself.
        let continues_landscape = self.is_landscape && self.heading.is_none();
        let is_landscape =
            matches!(&block, Content::Table(grid) if grid.columns.len() > MOST_UPRIGHT || continues_landscape);
        self = self.turned(is_landscape);
        let body = |text: &Phrase| paragraph(&text.get(language)).style("BodyText");
        Ok(match block {
            Content::Heading(text) | Content::Subheading(text) => {
                self.with(body(&text).style("Heading2").keep_next(true))
            }
            Content::Text(text) | Content::Verdict(text, _) => self.with(body(&text)),
            Content::List(items) => items
                .iter()
                .fold(self, |writer, item| writer.with(body(item).numbering(NumberingId::new(2), IndentLevel::new(0)))),
            Content::Table(grid) => self.table(&grid),
            Content::Drawing(svg) => {
                let png = self.renderer.picture(&svg)?;
                self.picture(png)
            }
            Content::Sheet(caption, png, leads) => {
                self.figures += 1;
                let caption = say!("figure-number", number = self.figures, caption);
                self.picture(png).with(body(&caption).style("Caption").keep_next(leads))
            }
        })
    }

    fn with(mut self, paragraph: Paragraph) -> Self {
        self.document = self.document.add_paragraph(paragraph);
        self
    }

    /// Ends the section if the orientation changes, and then adds the heading that was held back.
    fn turned(mut self, is_landscape: bool) -> Self {
        if self.is_landscape != is_landscape {
            let size = match self.is_landscape {
                true => PageSize::new().size(PAPER.1, PAPER.0).orient(PageOrientationType::Landscape),
                false => PageSize::new().size(PAPER.0, PAPER.1),
            };
            let footer_reference: Option<FooterReference> =
                self.document.document.section_property.footer_reference.clone();
            let section =
                SectionProperty { footer_reference, ..SectionProperty::new().page_size(size).page_margin(margins()) };
            self = self.with(Paragraph::new().style("TableText").section_property(section));
            self.is_landscape = is_landscape;
        }
        match self.heading.take() {
            Some(heading) => self.with(heading),
            None => self,
        }
    }

    /// The width between the margins, in twentieths of a point.
    fn room(&self) -> u32 {
        (if self.is_landscape { PAPER.1 } else { PAPER.0 }) - 2 * MARGIN
    }

    /// Adds a picture at most half a page high, so that a pair of sheets shares a page.
    fn picture(self, png: Vec<u8>) -> Self {
        let (across, down) = png::Decoder::new(Cursor::new(&png)).read_header_info().map_or((1, 1), |info| info.size());
        let aspect = f64::from(down) / f64::from(across);
        let most_height = f64::from(PAPER.1 - 2 * MARGIN) / 2.0 - 900.0;
        let width = f64::from(self.room()).min(most_height / aspect) * f64::from(EMU_IN_A_TWENTIETH);
        let picture = Pic::new_with_dimensions(png, across, down).size(width as u32, (width * aspect) as u32);
        self.with(Paragraph::new().align(AlignmentType::Center).keep_next(true).add_run(Run::new().add_image(picture)))
    }

    fn table(mut self, grid: &Grid) -> Self {
        self.tables += 1;
        let language = self.language;
        let widths = widths(grid, self.room(), self.language);
        // A short table stays on one page.
        let letters: usize = grid.rows.iter().flatten().map(|cell| cell.text(language).chars().count()).sum();
        let is_short = grid.rows.len() <= 12 && letters < 900;
        let has_notes = !grid.notes.is_empty();
        let cell = |text: Run, align: AlignmentType, width: usize, stays: bool| {
            let text = Paragraph::new().style("TableText").align(align).keep_next(stays).add_run(text);
            TableCell::new().width(width, WidthType::Dxa).vertical_align(VAlignType::Center).add_paragraph(text)
        };
        let header = |headings: Vec<(&Phrase, usize)>| {
            let mut rest = widths.iter();
            let mut cells = Vec::new();
            for (text, span) in headings {
                let width = rest.by_ref().take(span).sum();
                let heading = cell(run(&text.get(language)).bold(), AlignmentType::Center, width, true);
                cells.push(heading.grid_span(span).shading(Shading::new().fill("E8E8E8")));
            }
            TableRow::new(cells).cant_split().row_height(HEADER_MARK).height_rule(docx_rs::HeightRule::AtLeast)
        };
        let mut rows = Vec::new();
        if !grid.groups.is_empty() {
            rows.push(header(grid.groups.iter().map(|(text, span)| (text, *span)).collect()));
        }
        rows.push(header(grid.columns.iter().map(|text| (text, 1)).collect()));
        for (index, row) in grid.rows.iter().enumerate() {
            let stays = if index + 1 < grid.rows.len() { is_short } else { has_notes };
            let body = |(value, &width): (&Cell, &usize)| {
                let text = value.text(language);
                let align = match value {
                    _ if text.parse::<f64>().is_ok() && !matches!(value, Cell::Text(_)) => AlignmentType::Right,
                    _ if matches!(&*text, "○" | "×") => AlignmentType::Center,
                    _ => AlignmentType::Left,
                };
                cell(
                    if matches!(value, Cell::Alarm(_)) { run(&text).bold().color("B3001B") } else { run(&text) },
                    align,
                    width,
                    stays,
                )
            };
            rows.push(TableRow::new(row.iter().zip(&widths).map(body).collect()).cant_split());
        }
        let table = Table::new(rows)
            .layout(TableLayoutType::Fixed)
            .width(widths.iter().sum(), WidthType::Dxa)
            .margins(TableCellMargins::new().margin(0, 50, 0, 50))
            .set_grid(widths);
        let caption = say!("table-number", number = self.tables, caption = grid.caption);
        self = self.with(paragraph(&caption.get(language)).style("Caption").keep_next(true));
        self.document = self.document.add_table(table);
        grid.notes.iter().fold(self, |writer, note| {
            writer.with(paragraph(&say!("table-note", note).get(language)).style("TableText"))
        })
    }
}

/// The width of each column, in twentieths of a point. Short columns get what they need, and long ones share the rest.
fn widths(grid: &Grid, room: u32, language: Language) -> Vec<usize> {
    let twentieths = |text: &str| width(text) * SMALL as f64 * 10.6 + 130.0;
    let need = |(column, heading): (usize, &Phrase)| {
        let heading = heading
            .get(language)
            .split(' ')
            .map(|word| twentieths(word).min(if word.is_ascii() { 1100.0 } else { 660.0 }))
            .fold(0.0, f64::max);
        grid.rows.iter().map(|row| twentieths(&row[column].text(language))).fold(heading, f64::max)
    };
    let needs: Vec<f64> = grid.columns.iter().enumerate().map(need).collect();
    // Beyond a cap, a column grows only with the root of its need.
    let capped = |cap: f64| needs.iter().map(move |&need| need.min((need * cap).sqrt()));
    let cap = (1..200)
        .rev()
        .map(|step| 50.0 * f64::from(step))
        .find(|&cap| capped(cap).sum::<f64>() <= f64::from(room))
        .unwrap_or(50.0);
    let total: f64 = capped(cap).sum();
    capped(cap).map(|width| (width * f64::from(room) / total) as usize).collect()
}
