//! XML as a stream of elements. Documents that declare entities are refused, so none is ever expanded.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Place, Result};
use crate::input::files::capacity::XML_DEPTH;
use crate::language::{Sayable, say};

/// An element, by its name without a namespace.
pub struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub text: String,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }
}

/// Decodes a document. Files are often saved again without their declaration being changed, so the bytes decide.
pub fn decode(bytes: &[u8], place: &Place) -> Result<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).into_owned();
    let declared = head.split("encoding=").nth(1).and_then(|rest| rest.split(['"', '\'']).nth(1));
    let stated = declared.and_then(super::encoding).filter(|e| e.is_single_byte() || *e == encoding_rs::EUC_JP);
    Ok(super::decode(bytes, stated, place)?.0)
}

/// Calls `closed` for each element as it ends, with the elements that enclose it, outermost first.
pub fn read(text: &str, place: &Place, mut closed: impl FnMut(&[Element], &Element) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    loop {
        let event = reader.read_event();
        let broken = |cause: &dyn Sayable| malformed(text, reader.buffer_position(), place, cause);
        let addition = match event.map_err(|cause| broken(&cause))? {
            Event::Start(start) => {
                open.push(element(&start).map_err(|cause| broken(&cause))?);
                XML_DEPTH.check(open.len(), place)?;
                continue;
            }
            Event::End(_) => {
                let element = open.pop().ok_or_else(|| broken(&say!("xml-stray-end")))?;
                closed(&open, &element)?;
                continue;
            }
            Event::Text(text) => text.into_inner(),
            Event::CData(text) => text.into_inner(),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", name.into_inner());
                quick_xml::escape::unescape(&reference).map_err(|cause| broken(&cause))?.into_owned().into()
            }
            Event::DocType(_) => {
                return Err(place.refuse(say!("xml-doctype")));
            }
            Event::Eof if open.is_empty() => return Ok(()),
            Event::Eof => return Err(broken(&say!("xml-ends-early"))),
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            element.text += &addition;
        }
    }
}

fn element(start: &BytesStart) -> quick_xml::Result<Element> {
    let mut attributes = Vec::new();
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute?;
        let value = quick_xml::escape::unescape(&attribute.value)?.into_owned();
        attributes.push((attribute.key.local_name().as_ref().to_string(), value));
    }
    Ok(Element { name: start.local_name().as_ref().into(), attributes, text: String::new() })
}

fn malformed(text: &str, position: u64, place: &Place, cause: &dyn Sayable) -> Error {
    let line = text.bytes().take(position as usize).filter(|&byte| byte == b'\n').count() + 1;
    place.part(say!("line", number = line)).refuse(say!("xml-broken", cause))
}

/// The numbers of a text, between white space.
pub fn numbers(element: &Element, place: &Place) -> Result<Vec<f64>> {
    let number = |word: &str| {
        let problem =
            || say!("xml-not-a-number", word = word.chars().take(40).collect::<String>(), element = element.name);
        let number = word.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| place.refuse(problem()))
    };
    element.text.split_whitespace().map(number).collect()
}
