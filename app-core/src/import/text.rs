//! From the bytes of a file's text to JSON, also where a tool or an editor has not kept to the format.

use encoding_rs::UTF_8;
use serde_json::Value;

use super::{ImportError, Result, error::invalid, options::Budget, warnings::Warnings};

pub(super) fn parse(bytes: &[u8], budget: &Budget, warnings: &Warnings) -> Result<Value> {
    // Two bytes of text can become an object of a kilobyte. A string is held once as JSON and once in the schema's types.
    let parsed_bytes = bytes.iter().map(|byte| match byte {
        b'{' => 1024,
        b',' | b'[' => 64,
        ..0x80 => 2,
        _ => 9,
    });
    budget.spend(parsed_bytes.fold(0, usize::saturating_add), 1, "the JSON")?;
    let (text, encoding, is_malformed) = UTF_8.decode(bytes);
    // Some exporters pad with zeros where the format asks for spaces.
    let text = text.trim_end_matches('\0').trim_ascii_end();
    if !matches!(text.trim_ascii_start().as_bytes(), [b'{', ..] | [b'/', b'/' | b'*', ..]) {
        let start = &text[..text.floor_char_boundary(32)];
        let reason = if text.is_empty() { "it is empty".into() } else { format!("it starts with {start:?}") };
        return Err(ImportError::NotGltf { reason });
    }

    // A character that the end of the file splits is left for the parser, which says that the file is cut short.
    let split = text.split_once(char::REPLACEMENT_CHARACTER).filter(|(_, after)| is_malformed && !after.is_empty());
    let Some((before, _)) = split else { return parse_loosely(text, warnings) };
    let (line, encoding) = (1 + before.matches('\n').count(), encoding.name());
    let fault = || invalid("the JSON", format_args!("line {line} is not {encoding}: save the file as UTF-8"));
    warnings.excuse(fault(), "what cannot be read becomes U+FFFD")?;
    parse_loosely(text, warnings).map_err(|_| fault())
}

fn parse_loosely(text: &str, warnings: &Warnings) -> Result<Value> {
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
