//! Reading the file's JSON without trusting it.

use std::fmt::Display;

use gltf::json::validation::Checked;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::{Result, error::invalid, schema};

/// The item that the index at `place` names.
pub(super) fn pick<T>(list: &[T], index: usize, place: impl Display) -> Result<&T> {
    list.get(index).ok_or_else(|| invalid(place, format_args!("index {index} is past the {} there are", list.len())))
}

/// The value at `place`, if it is one of those that the format defines.
pub(super) fn known<T: Copy>(value: &Checked<T>, place: impl Display) -> Result<T> {
    match value {
        Checked::Valid(value) => Ok(*value),
        Checked::Invalid => Err(invalid(place, "this is not one of the values that glTF allows")),
    }
}

/// An extension of the object at `place` that the schema has no type for.
pub(super) fn extension<T: DeserializeOwned>(
    extensions: Option<&Map<String, Value>>,
    name: &str,
    place: &str,
) -> Result<Option<T>> {
    let json = extensions.and_then(|extensions| extensions.get(name));
    json.map(|json| schema::deserialize(json, &format!("{place}.extensions.{name}"))).transpose()
}

/// A size from the file. One too large for this platform stays too large for every check.
pub(super) fn size(number: gltf::json::validation::USize64) -> usize {
    usize::try_from(number.0).unwrap_or(usize::MAX)
}
