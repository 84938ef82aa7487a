//! From a file's bytes to its text and its binary chunk.

use super::{
    ImportError, Result,
    error::{At, invalid},
    warnings::Warnings,
};

/// Stands for an index that the format lets a file leave out, but the schema's types do not.
pub(super) const NO_INDEX: usize = u32::MAX as usize;

/// A file's text, and the binary chunk of a `.glb`.
type Chunks<'a> = (&'a [u8], Option<&'a [u8]>);

/// Opens either form of glTF.
pub(super) fn split<'a>(bytes: &'a [u8], warnings: &Warnings) -> Result<Chunks<'a>> {
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes, None));
    }
    let (version, length) = word(bytes, 4).zip(word(bytes, 8)).ok_or("the file is cut short").at("the GLB header")?;
    if version != 2 {
        return Err(ImportError::NotGltf { reason: format!("its GLB version is {version}") });
    }
    let stated = match bytes.get(12..length.max(12)) {
        Some(body) => chunks(body),
        None => Err(invalid(
            "the GLB header",
            format_args!("the file is cut short: it has {} of {length} bytes", bytes.len()),
        )),
    };
    // Some exporters add the length up wrongly.
    match (stated, chunks(&bytes[12..])) {
        (Err(fault), Ok(whole @ (_, Some(_)))) => {
            warnings.excuse(fault, "its chunks are whole, so the length in its header is ignored").map(|()| whole)
        }
        (stated, _) => stated,
    }
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

fn chunks(mut rest: &[u8]) -> Result<Chunks<'_>> {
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
