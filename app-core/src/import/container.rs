//! From a file's bytes to its JSON and its binary chunk.

use std::borrow::Cow;

use gltf::json::Root;
use serde::de::{Deserialize, Deserializer};
use serde_json::Value;

use super::{
    ImportError,
    error::{At, invalid, one_line},
    options::Budget,
};

/// Stands for an index that the format lets a file leave out, but the schema's types do not.
pub(super) const NO_INDEX: usize = u32::MAX as usize;

/// Parses either form of glTF. The second value is the binary chunk of a `.glb`.
pub(super) fn parse<'a>(bytes: &'a [u8], budget: &Budget) -> Result<(Root, Option<&'a [u8]>), ImportError> {
    let (text, binary) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
    let text = to_utf8(text);
    // Some exporters pad with zeros where the format asks for spaces.
    let text = text[..text.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)].trim_ascii_end();
    if !text.trim_ascii_start().starts_with(b"{") {
        let start = String::from_utf8_lossy(&text[..text.len().min(32)]);
        let reason = if text.is_empty() { "it is empty".into() } else { format!("it starts with {start:?}") };
        return Err(ImportError::NotGltf { reason });
    }

    // Two bytes of text can become an object of a kilobyte.
    let parsed_bytes = text.iter().map(|byte| match byte {
        b'{' => 1024,
        b',' | b'[' => 64,
        _ => 1,
    });
    budget.spend(parsed_bytes.fold(0, usize::saturating_add), 1, "the JSON")?;
    let mut json: Value = serde_json::from_slice(text).map_err(|error| match error.is_eof() {
        true => invalid("the JSON", format_args!("the file is cut short: {error}")),
        false => invalid("the JSON", error),
    })?;
    check_version(&json["asset"])?;
    normalize(&mut json);
    fill_in_optional_properties(&mut json);
    Ok((deserialize(json, "")?, binary))
}

/// Reads a `T`, and on failure names the place below `prefix` where the JSON does not fit it.
pub(super) fn deserialize<'de, T: Deserialize<'de>>(
    json: impl Deserializer<'de>,
    prefix: &str,
) -> Result<T, ImportError> {
    serde_path_to_error::deserialize(json).map_err(|error| {
        let place = format!("{prefix}.{}", error.path());
        invalid(place.trim_matches('.'), error.inner())
    })
}

fn split_glb(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), ImportError> {
    let word = |bytes: &[u8], at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let (version, length) = word(bytes, 4).zip(word(bytes, 8)).ok_or("the file is cut short").at("the GLB header")?;
    if version != 2 {
        return Err(ImportError::NotGltf { reason: format!("its GLB version is {version}") });
    }
    let Some(mut rest) = bytes.get(12..length.max(12)) else {
        let problem = format!("the file is cut short: it has {} of {length} bytes", bytes.len());
        return Err(invalid("the GLB header", problem));
    };

    let (mut json, mut binary) = (None, None);
    while let (Some(length), Some(kind)) = (word(rest, 0), rest.get(4..8)) {
        let Some((chunk, after)) = rest[8..].split_at_checked(length) else {
            let place = format!("the GLB chunk {:?}", String::from_utf8_lossy(kind).trim_end_matches('\0'));
            return Err(invalid(place, format_args!("it is cut short: it has {} of {length} bytes", rest.len() - 8)));
        };
        match kind {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        rest = after;
    }
    Ok((json.ok_or("it has no JSON chunk").at("the GLB file")?, binary))
}

/// Follows a byte-order mark, which the format forbids and Windows editors add.
fn to_utf8(text: &[u8]) -> Cow<'_, [u8]> {
    let from_utf16 = |text: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = text.as_chunks().0.iter().copied().map(unit).collect();
        Cow::Owned(String::from_utf16_lossy(&units).into_bytes())
    };
    match text {
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => Cow::Borrowed(rest),
    }
}

fn check_version(asset: &Value) -> Result<(), ImportError> {
    let reason = match (asset["version"].as_str(), asset["minVersion"].as_str()) {
        (None, _) => "it has no `asset.version` string".into(),
        (Some(version), _) if version.split('.').next() != Some("2") => format!("its version is {}", one_line(version)),
        (_, Some(needed)) if needed != "2.0" => format!("it needs version {}", one_line(needed)),
        _ => return Ok(()),
    };
    Err(ImportError::NotGltf { reason })
}

/// Evens out what the schema's types would refuse: `extras` of any type, `null` for a property that is
/// left out, and `3.0` for an integer. The parser has already bounded the depth.
fn normalize(json: &mut Value) {
    match json {
        Value::Object(properties) => {
            properties.retain(|name, value| name != "extras" && !value.is_null());
            properties.values_mut().for_each(normalize);
        }
        Value::Array(items) => items.iter_mut().for_each(normalize),
        Value::Number(number) => {
            let is_whole = |float: &f64| float.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(float);
            if let Some(whole) = number.as_f64().filter(is_whole) {
                *number = (whole as u32).into();
            }
        }
        _ => {}
    }
}

fn fill_in_optional_properties(root: &mut Value) {
    fn items<'a>(parent: &'a mut Value, name: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
        parent.get_mut(name).and_then(Value::as_array_mut).into_iter().flatten()
    }
    for scene in items(root, "scenes").filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    let channels = items(root, "animations").flat_map(|animation| items(animation, "channels"));
    for target in channels.filter_map(|channel| channel.get_mut("target")?.as_object_mut()) {
        target.entry("node").or_insert(NO_INDEX.into());
    }
}
