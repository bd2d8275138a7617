//! What calamine does not tell of a worksheet: the rows and columns that are hidden, and the formulas without a result.

use std::collections::BTreeSet;
use std::io::BufReader;

use zip::ZipArchive;

use crate::error::{Place, Result};
use crate::input::files::capacity::FILE_BYTES;
use crate::input::files::{LocalFile, read_up_to, unreadable};
use crate::input::text::xml::{self, Element};

/// A worksheet's hidden rows and columns, and its cells whose formula has no stored result. All count from 0.
#[derive(Default)]
pub struct Unseen {
    pub rows: BTreeSet<u32>,
    pub columns: Vec<std::ops::Range<u32>>,
    pub uncomputed: Vec<(u32, u32)>,
}

pub fn of_sheet(file: &LocalFile, name: &str, place: &Place) -> Result<Unseen> {
    let mut archive = ZipArchive::new(BufReader::new(file.open()?)).map_err(|cause| unreadable(place, cause))?;
    let mut read = |path: &str, closed: &mut dyn FnMut(&[Element], &Element)| {
        let member = archive.by_name(path).map_err(|cause| unreadable(place, cause))?;
        xml::read(&xml::decode(&read_up_to(member, FILE_BYTES.most, place)?, place)?, place, |outer, element| {
            closed(outer, element);
            Ok(())
        })
    };
    let mut id = String::new();
    let mut target = String::new();
    read("xl/workbook.xml", &mut |_, sheet| {
        if sheet.name == "sheet" && sheet.attribute("name") == Some(name) {
            id = sheet.attribute("id").unwrap_or_default().into();
        }
    })?;
    read("xl/_rels/workbook.xml.rels", &mut |_, link| {
        if link.attribute("Id") == Some(&id) {
            target = link.attribute("Target").unwrap_or_default().into();
        }
    })?;

    let mut unseen = Unseen::default();
    let mut row = 0;
    let mut column = 0;
    let mut lacks_a_result = false;
    let number = |element: &Element, name: &str| element.attribute(name)?.parse::<u32>().ok()?.checked_sub(1);
    let is_hidden = |element: &Element, size: &str| {
        matches!(element.attribute("hidden"), Some("1" | "true")) || element.attribute(size) == Some("0")
    };
    let sheet_path = target.strip_prefix('/').map_or(format!("xl/{target}"), String::from);
    read(&sheet_path, &mut |outer, element| match element.name.as_str() {
        "col" if is_hidden(element, "width") => {
            if let Some((min, max)) = number(element, "min").zip(number(element, "max")) {
                unseen.columns.push(min..max + 1);
            }
        }
        "f" => lacks_a_result = outer.last().is_some_and(|cell| cell.name == "c"),
        "v" | "is" => {
            lacks_a_result &= element.text.is_empty()
                && outer.last().and_then(|cell| cell.attribute("t")).is_none_or(|kind| kind == "n")
        }
        "c" => {
            let letters = element.attribute("r").unwrap_or_default().bytes().take_while(u8::is_ascii_uppercase).take(3);
            column = letters
                .map(|letter| u32::from(letter - b'A') + 1)
                .reduce(|sum, next| 26 * sum + next)
                .unwrap_or(column + 1);
            let row = outer.last().and_then(|row| number(row, "r")).unwrap_or(row);
            if lacks_a_result {
                unseen.uncomputed.push((row, column - 1));
            }
            lacks_a_result = false;
        }
        "row" => {
            row = number(element, "r").unwrap_or(row);
            if is_hidden(element, "ht") {
                unseen.rows.insert(row);
            }
            row = row.saturating_add(1);
            column = 0;
        }
        _ => {}
    })?;
    Ok(unseen)
}
