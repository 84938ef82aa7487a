//! From the bytes of a file's text to JSON, also where a tool or an editor has not kept to the format.

use std::borrow::Cow;

use serde_json::Value;

use super::{ImportError, error::invalid, options::Budget, warnings::Warnings};

pub(super) fn parse(bytes: &[u8], budget: &Budget, warnings: &Warnings) -> Result<Value, ImportError> {
    let text = without_wide_units(bytes);
    // Some exporters pad with zeros where the format asks for spaces.
    let text = text[..text.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)].trim_ascii_end();
    if !matches!(text.trim_ascii_start(), [b'{', ..] | [b'/', b'/' | b'*', ..]) {
        let start = String::from_utf8_lossy(&text[..text.len().min(32)]);
        let reason = if text.is_empty() { "it is empty".into() } else { format!("it starts with {start:?}") };
        return Err(ImportError::NotGltf { reason });
    }

    // Two bytes of text can become an object of a kilobyte. A string is held once as JSON and once in the schema's types.
    let parsed_bytes = text.iter().map(|byte| match byte {
        b'{' => 1024,
        b',' | b'[' => 64,
        ..0x80 => 2,
        _ => 9,
    });
    budget.spend(parsed_bytes.fold(0, usize::saturating_add), 1, "the JSON")?;
    let error = match str::from_utf8(text) {
        Ok(text) => return parse_loosely(text, warnings),
        Err(error) => error,
    };
    let line = 1 + text[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
    let fault = || invalid("the JSON", format_args!("line {line} is not UTF-8, which the file should be saved as"));
    // A character that the end of the file splits is no sign of another encoding.
    if error.error_len().is_none() {
        return parse_loosely(&String::from_utf8_lossy(text), warnings);
    }
    warnings.excuse(fault(), "it is read as Windows-1252")?;
    parse_loosely(&decode(text), warnings).map_err(|_| fault())
}

/// Reads UTF-8, and whatever is not that as Windows-1252.
pub(super) fn decode(bytes: &[u8]) -> String {
    /// Where it differs from Latin-1.
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(
            chunk.invalid().iter().map(|&byte| FROM_0X80.chars().nth(usize::from(byte & 0x7f)).unwrap_or(byte.into())),
        );
    }
    text
}

/// Drops a byte-order mark, which the format forbids and Windows editors add, and turns UTF-16 into UTF-8.
fn without_wide_units(text: &[u8]) -> Cow<'_, [u8]> {
    let from_utf16 = |text: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = text.as_chunks().0.iter().copied().map(unit).collect();
        Cow::Owned(String::from_utf16_lossy(&units).into_bytes())
    };
    match text {
        [0xff, 0xfe, rest @ ..] | rest @ [b'{', 0, ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, b'{', ..] => from_utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => Cow::Borrowed(rest),
    }
}

fn parse_loosely(text: &str, warnings: &Warnings) -> Result<Value, ImportError> {
    let fault = match serde_json::from_str(text) {
        Ok(json) => return Ok(json),
        Err(error) if error.is_eof() => {
            return Err(invalid("the JSON", format_args!("the file is cut short: {error}")));
        }
        Err(error) => warnings.allow(invalid("the JSON", error))?,
    };
    let Ok(json) = serde_json::from_slice(&tightened(text.as_bytes())) else { return Err(fault) };
    warnings.excuse(fault, "comments, trailing commas and numbers that are not finite are passed over")?;
    Ok(json)
}

/// Without the comments and trailing commas that people type, and with `null` for the NaNs and infinities that
/// Python and C print.
fn tightened(mut rest: &[u8]) -> Vec<u8> {
    let mut tight = Vec::with_capacity(rest.len());
    while let Some(&first) = rest.first() {
        let until =
            |end: &[u8]| rest.windows(end.len()).position(|it| it == end).map_or(rest.len(), |at| at + end.len());
        let length = match rest {
            [b'/', b'/', ..] => until(b"\n"),
            [b'/', b'*', ..] => until(b"*/"),
            [b'"', inside @ ..] => {
                let mut is_escaped = false;
                let is_end = |&byte: &u8| {
                    let was_escaped = is_escaped;
                    is_escaped = !was_escaped && byte == b'\\';
                    !was_escaped && byte == b'"'
                };
                inside.iter().position(is_end).map_or(rest.len(), |at| at + 2)
            }
            _ => rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.#()".contains(byte)).count().max(1),
        };
        let token;
        (token, rest) = rest.split_at(length);
        let spells = |word: &[u8; 3]| token.windows(3).any(|part| part.eq_ignore_ascii_case(word));
        match first {
            b'/' if length > 1 => tight.push(b' '),
            b']' | b'}' => {
                tight.truncate(tight.trim_ascii_end().len());
                tight.pop_if(|last| *last == b',');
                tight.push(first);
            }
            _ if first != b'"' && [b"nan", b"inf", b"ind"].into_iter().any(spells) => tight.extend(b"null"),
            _ => tight.extend(token),
        }
    }
    tight
}
