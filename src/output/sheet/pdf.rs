//! Finishing a PDF: compressing it, and making it repeat to the byte. svg2pdf lists and numbers its fonts and
//! other resources in an order that changes from run to run.
//!
//! This reads only what svg2pdf writes: objects one after another, with direct stream lengths, and one trailer
//! (ISO 32000-1, 7.3 and 7.5). A whole PDF library would take longer to compile than any other dependency.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

/// A shorter stream is not worth compressing.
const LEAST_COMPRESSED: usize = 4096;

#[derive(Clone)]
enum Value<'a> {
    Dictionary(BTreeMap<&'a [u8], Value<'a>>),
    Array(Vec<Value<'a>>),
    /// The number of another object.
    Reference(usize),
    /// A name, number, string or keyword, as it is written.
    Atom(&'a [u8]),
}

struct Object<'a> {
    value: Value<'a>,
    stream: Option<&'a [u8]>,
}

/// The same document with sorted keys, and with its objects numbered in the order in which they are then first named.
/// With `picture_from`, its picture is replaced by the picture of that other document. None if either is not laid out as
/// svg2pdf lays it out.
pub fn in_order(pdf: &[u8], picture_from: Option<&[u8]>) -> Option<Vec<u8>> {
    let mut document = Document::read(pdf)?;
    if let Some(other) = picture_from {
        std::mem::swap(document.picture()?, Document::read(other)?.picture()?);
    }
    let Document { header, objects, trailer } = document;
    let mut writer = Writer::default();
    writer.entries(&trailer);
    let trailer = std::mem::replace(&mut writer.bytes, header.to_vec());
    let mut offsets = Vec::new();
    while let Some(old_number) = writer.old_numbers.get(offsets.len()) {
        offsets.push(writer.bytes.len());
        writer.object(offsets.len(), objects.get(old_number)?);
    }
    Some(writer.finish(&offsets, &trailer))
}

struct Document<'a> {
    header: &'a [u8],
    objects: HashMap<usize, Object<'a>>,
    /// The trailer's entries, without the number of objects.
    trailer: BTreeMap<&'a [u8], Value<'a>>,
}

impl<'a> Document<'a> {
    fn read(pdf: &'a [u8]) -> Option<Self> {
        let header = &pdf[..pdf.windows(2).position(|pair| pair == b"\n\n")? + 1];
        let mut parser = Parser { rest: &pdf[header.len()..] };
        let mut objects = HashMap::new();
        while let Some(object_number) = number(parser.token()?) {
            objects.insert(object_number, parser.object()?);
        }
        while parser.token()? != b"trailer" {}
        let Value::Dictionary(mut trailer) = parser.value()? else { return None };
        trailer.remove(&b"/Size"[..]);
        Some(Self { header, objects, trailer })
    }

    /// The document's first picture. That of a sheet is its backdrop; any later one is a coloured glyph.
    fn picture(&mut self) -> Option<&mut Object<'a>> {
        let is_a_picture = |object: &Object| match &object.value {
            Value::Dictionary(entries) => matches!(entries.get(&b"/Subtype"[..]), Some(Value::Atom(b"/Image"))),
            _ => false,
        };
        let pictures = self.objects.iter_mut().filter(|(_, object)| is_a_picture(object));
        pictures.min_by_key(|(number, _)| **number).map(|(_, object)| object)
    }
}

fn number(token: &[u8]) -> Option<usize> {
    std::str::from_utf8(token).ok()?.parse().ok()
}

#[derive(Clone, Copy)]
struct Parser<'a> {
    rest: &'a [u8],
}

impl<'a> Parser<'a> {
    fn token(&mut self) -> Option<&'a [u8]> {
        self.rest = self.rest.trim_ascii_start();
        let ends_a_word = |byte: &u8| byte.is_ascii_whitespace() || b"/[]<>(".contains(byte);
        let length = match self.rest {
            [] => return None,
            [b'<', b'<', ..] | [b'>', b'>', ..] => 2,
            [b'[' | b']', ..] => 1,
            [b'<', ..] => self.rest.iter().position(|&byte| byte == b'>')? + 1,
            [b'(', ..] => string_length(self.rest)?,
            [_, after @ ..] => 1 + after.iter().position(ends_a_word).unwrap_or(after.len()),
        };
        self.rest.split_off(..length)
    }

    /// Takes the next tokens if they are the `expected` ones.
    fn takes(&mut self, expected: &[&[u8]]) -> bool {
        let mut ahead = *self;
        let is_found = expected.iter().all(|&token| ahead.token() == Some(token));
        if is_found {
            *self = ahead;
        }
        is_found
    }

    fn value(&mut self) -> Option<Value<'a>> {
        match self.token()? {
            b"<<" => {
                let mut entries = BTreeMap::new();
                while !self.takes(&[b">>"]) {
                    entries.insert(self.token()?, self.value()?);
                }
                Some(Value::Dictionary(entries))
            }
            b"[" => {
                let mut members = Vec::new();
                while !self.takes(&[b"]"]) {
                    members.push(self.value()?);
                }
                Some(Value::Array(members))
            }
            token => match number(token) {
                Some(number) if self.takes(&[b"0", b"R"]) => Some(Value::Reference(number)),
                _ => Some(Value::Atom(token)),
            },
        }
    }

    /// The object whose number has just been read.
    fn object(&mut self) -> Option<Object<'a>> {
        if !self.takes(&[b"0", b"obj"]) {
            return None;
        }
        let value = self.value()?;
        if !self.takes(&[b"stream"]) {
            return self.takes(&[b"endobj"]).then_some(Object { value, stream: None });
        }
        let Value::Dictionary(entries) = &value else { return None };
        let Value::Atom(length) = entries.get(&b"/Length"[..])? else { return None };
        self.rest = self.rest.strip_prefix(b"\n")?;
        let stream = Some(self.rest.split_off(..number(length)?)?);
        self.takes(&[b"endstream", b"endobj"]).then_some(Object { value, stream })
    }
}

/// The length of the literal string at the start of `bytes`, with its parentheses. Those inside it nest or are escaped.
fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let mut length = 0;
    while length == 0 || depth > 0 {
        match bytes.get(length)? {
            b'\\' => length += 1,
            b'(' => depth += 1,
            b')' => depth -= 1,
            _ => {}
        }
        length += 1;
    }
    Some(length)
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    /// The old number of each object that has been given a new one, in the order of the new ones.
    old_numbers: Vec<usize>,
}

impl Writer {
    fn word(&mut self, word: impl AsRef<[u8]>) {
        self.bytes.extend(word.as_ref());
        self.bytes.push(b' ');
    }

    fn entries(&mut self, entries: &BTreeMap<&[u8], Value>) {
        for (key, value) in entries {
            self.word(key);
            self.value(value);
        }
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Dictionary(entries) => {
                self.word("<<");
                self.entries(entries);
                self.word(">>");
            }
            Value::Array(members) => {
                self.word("[");
                for member in members {
                    self.value(member);
                }
                self.word("]");
            }
            Value::Reference(old_number) => {
                let index = self.old_numbers.iter().position(|known| known == old_number).unwrap_or_else(|| {
                    self.old_numbers.push(*old_number);
                    self.old_numbers.len() - 1
                });
                self.word(format!("{} 0 R", index + 1));
            }
            Value::Atom(atom) => self.word(atom),
        }
    }

    fn object(&mut self, number: usize, object: &Object) {
        self.bytes.extend(format!("{number} 0 obj\n").bytes());
        match (&object.value, object.stream) {
            (Value::Dictionary(entries), Some(stream))
                if stream.len() >= LEAST_COMPRESSED && !entries.contains_key(&b"/Filter"[..]) =>
            {
                let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(2));
                let stream = encoder.write_all(stream).and_then(|()| encoder.finish()).expect("memory takes any bytes");
                let length = stream.len().to_string();
                let mut entries = entries.clone();
                entries.insert(b"/Filter", Value::Atom(b"/FlateDecode"));
                entries.insert(b"/Length", Value::Atom(length.as_bytes()));
                self.content(&Value::Dictionary(entries), Some(&stream));
            }
            (value, stream) => self.content(value, stream),
        }
        self.bytes.extend(b"\nendobj\n");
    }

    fn content(&mut self, value: &Value, stream: Option<&[u8]>) {
        self.value(value);
        if let Some(stream) = stream {
            self.bytes.extend([b"\nstream\n", stream, b"\nendstream"].concat());
        }
    }

    /// Appends the cross-reference table of the objects' `offsets`, and the trailer with these entries.
    fn finish(mut self, offsets: &[usize], trailer: &[u8]) -> Vec<u8> {
        let start = self.bytes.len();
        let size = offsets.len() + 1;
        let table: String = offsets.iter().map(|offset| format!("{offset:010} 00000 n \n")).collect();
        self.bytes.extend(format!("xref\n0 {size}\n0000000000 65535 f \n{table}trailer\n<< /Size {size} ").bytes());
        self.bytes.extend(trailer);
        self.bytes.extend(format!(">>\nstartxref\n{start}\n%%EOF\n").bytes());
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const END: &str = "xref\n0 1\n0000000000 65535 f\r\ntrailer\n<< /Size 9 /Root 1 0 R >>\nstartxref\n0\n%%EOF";

    #[test]
    fn numbers_and_the_order_of_keys_do_not_matter_and_strings_and_streams_stay_whole() {
        let document = |fonts: &str, first: u8, second: u8| {
            let pdf = format!(
                "%PDF-1.7\n\n1 0 obj\n<< {fonts} >>\nendobj\n\n{second} 0 obj\n[(a (5 0 R) \\) >>) <0A> 0 0 1]\nendobj\n\n\
                 {first} 0 obj\n<< /Length 8 >>\nstream\n endobj(\nendstream\nendobj\n\n{END}"
            );
            String::from_utf8(in_order(pdf.as_bytes(), None).unwrap()).unwrap()
        };
        let ordered = document("/a 5 0 R /b 7 0 R", 5, 7);
        assert_eq!(ordered, document("/b 2 0 R/a 8 0 R", 8, 2));
        assert!(ordered.contains("/a 2 0 R /b 3 0 R") && ordered.contains("[ (a (5 0 R) \\) >>) <0A> 0 0 1 ]"));
        let offset = ordered.find("2 0 obj\n<< /Length 8 >> \nstream\n endobj(\nendstream").unwrap();
        assert!(ordered.contains(&format!("0000000009 00000 n \n{offset:010} 00000 n \n")), "{ordered}");
    }

    #[test]
    fn a_cut_document_is_refused() {
        assert_eq!(in_order(b"%PDF-1.7\n\n1 0 obj\n<< /Length 80 >>\nstream\nshort", None), None);
    }
}
