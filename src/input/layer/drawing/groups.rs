//! A DXF file, text or binary, as its groups: each a code and a value.

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8};

use crate::error::{Error, Place, Result};
use crate::language::{Phrase, say};

const BINARY: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

pub type Group = (i32, String);

pub fn read(bytes: &[u8], stated: Option<&'static Encoding>, place: &Place) -> Result<Vec<Group>> {
    let raw = match bytes.strip_prefix(BINARY) {
        Some(rest) => binary(rest).ok_or_else(|| broken(place, say!("binary-cut-short")))?,
        None => text(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes), place)?,
    };
    // The header's code page is often wrong, so the bytes decide.
    let is_utf8 = raw.iter().all(|(_, value)| std::str::from_utf8(value).is_ok());
    let encoding = stated.unwrap_or(if is_utf8 { UTF_8 } else { SHIFT_JIS });
    Ok(raw.into_iter().map(|(code, value)| (code, unescaped(encoding.decode(&value).0.trim()))).collect())
}

pub fn broken(place: &Place, fault: Phrase) -> Error {
    place.refuse(say!("drawing-unsound", fault))
}

fn text(bytes: &[u8], place: &Place) -> Result<Vec<(i32, Vec<u8>)>> {
    let mut groups = Vec::new();
    let mut lines = bytes.split(|&byte| byte == b'\n');
    while let Some(code) = lines.next().filter(|line| !line.trim_ascii().is_empty()) {
        let no_code = || broken(&place.part(say!("line", number = 2 * groups.len() + 1)), say!("group-code-missing"));
        let code =
            std::str::from_utf8(code.trim_ascii()).ok().and_then(|code| code.parse().ok()).ok_or_else(no_code)?;
        let value = lines.next().unwrap_or_default().trim_ascii();
        if (code, value) == (0, b"EOF") {
            break;
        }
        groups.push((code, value.to_vec()));
    }
    Ok(groups)
}

/// Reads the groups of a binary DXF. The type of each value follows from its code. Release 12 writes most codes in one
/// byte, with 255 before a longer one, and later releases write all in two.
fn binary(mut bytes: &[u8]) -> Option<Vec<(i32, Vec<u8>)>> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
        bytes.split_off(..N)?.try_into().ok()
    }
    let mut groups = Vec::new();
    let has_short_codes = *bytes.get(1)? != 0;
    loop {
        let short_code = if has_short_codes { Some(take::<1>(&mut bytes)?[0]) } else { None };
        let code = match short_code {
            None | Some(255) => i32::from(i16::from_le_bytes(take(&mut bytes)?)),
            Some(code) => i32::from(code),
        };
        let value = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                f64::from_le_bytes(take(&mut bytes)?).to_string().into()
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                i16::from_le_bytes(take(&mut bytes)?).to_string().into()
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(take(&mut bytes)?).to_string().into(),
            160..=169 => i64::from_le_bytes(take(&mut bytes)?).to_string().into(),
            290..=299 => take::<1>(&mut bytes)?[0].to_string().into(),
            310..=319 | 1004 => {
                let size = take::<1>(&mut bytes)?[0];
                bytes.split_off(..usize::from(size))?;
                Vec::new()
            }
            _ => {
                let end = bytes.iter().position(|&byte| byte == 0)?;
                bytes.split_off(..=end)?[..end].to_vec()
            }
        };
        if code == 0 && value == b"EOF" {
            return Some(groups);
        }
        groups.push((code, value));
    }
}

/// Resolves DXF's escapes: \U+XXXX is a character by its code point, and \M+1XXXX one by its bytes in Shift_JIS.
fn unescaped(text: &str) -> String {
    let mut parts = text.split('\\');
    let mut plain = parts.next().unwrap_or_default().to_string();
    for part in parts {
        let after = |mark: &str| {
            let rest = part.strip_prefix(mark)?;
            Some((u16::from_str_radix(rest.get(..4)?, 16).ok()?, &rest[4..]))
        };
        let unicode = after("U+").and_then(|(number, rest)| Some(format!("{}{rest}", char::from_u32(number.into())?)));
        let japanese =
            || after("M+1").map(|(bytes, rest)| format!("{}{rest}", SHIFT_JIS.decode(&bytes.to_be_bytes()).0));
        plain += &unicode.or_else(japanese).unwrap_or_else(|| format!("\\{part}"));
    }
    plain
}
