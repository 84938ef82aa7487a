//! From JSON to the schema's types. What does not fit them is taken out, so that it costs no more than itself.

use std::collections::{BTreeSet, HashMap};

use gltf::json::{self, Root, extensions::scene::khr_lights_punctual::Light};
use serde::de::{Deserialize, DeserializeOwned};
use serde_json::{Value, json};
use serde_path_to_error::{Path, Segment};

use super::{
    ImportError, Result,
    container::NO_INDEX,
    error::{invalid, one_line},
    warnings::Warnings,
};

/// Each fault has its object read again, so this bounds the time. An object with more is given up.
const MAX_FAULTS: usize = 32;

/// By place: objects that cannot be used, and what is wrong with each.
pub(super) type BrokenObjects = HashMap<String, String>;

/// Leaves `json` as it was read.
pub(super) fn read(json: &mut Value, warnings: &Warnings) -> Result<(Root, BrokenObjects)> {
    if json["asset"]["version"].as_f64() == Some(2.0) {
        warnings.excuse(invalid("asset.version", "it must be a string"), "it is read as \"2.0\"")?;
        json["asset"]["version"] = "2.0".into();
    }
    check_version(&json["asset"])?;
    let mut extensions = BTreeSet::new();
    normalize(json, &mut extensions);
    fill_in_optional_properties(json);
    let mut mender = Mender { warnings, broken: BrokenObjects::new() };
    let mut root: Root = match deserialize(json, "") {
        Ok(root) => root,
        Err(fault) => warnings.allow(fault).and_then(|_| mender.mend_all(json))?,
    };
    // An exporter that forgets to list an extension must not cost the warning that it is ignored.
    root.extensions_used.extend(extensions);
    Ok((root, mender.broken))
}

/// Reads a `T`, and on failure names the place below `prefix` where the JSON does not fit it.
pub(super) fn deserialize<'de, T: Deserialize<'de>>(json: &'de Value, prefix: &str) -> Result<T> {
    serde_path_to_error::deserialize(json).map_err(|error| misfit(prefix, &error))
}

fn misfit(prefix: &str, error: &serde_path_to_error::Error<serde_json::Error>) -> ImportError {
    invalid(format!("{prefix}.{}", error.path()).trim_matches('.'), error.inner())
}

struct Mender<'a> {
    warnings: &'a Warnings,
    broken: BrokenObjects,
}

impl Mender<'_> {
    fn mend_all(&mut self, json: &mut Value) -> Result<Root> {
        self.mend_each::<json::Accessor>(json, "accessors")?;
        self.mend_each::<json::Animation>(json, "animations")?;
        self.mend_each::<json::Buffer>(json, "buffers")?;
        self.mend_each::<json::buffer::View>(json, "bufferViews")?;
        self.mend_each::<json::Camera>(json, "cameras")?;
        self.mend_each::<json::Image>(json, "images")?;
        self.mend_each::<json::Material>(json, "materials")?;
        self.mend_each::<json::Mesh>(json, "meshes")?;
        self.mend_each::<json::Node>(json, "nodes")?;
        self.mend_each::<json::texture::Sampler>(json, "samplers")?;
        self.mend_each::<json::Scene>(json, "scenes")?;
        self.mend_each::<json::Skin>(json, "skins")?;
        self.mend_each::<json::Texture>(json, "textures")?;
        self.mend_each::<Light>(json, "extensions.KHR_lights_punctual.lights")?;
        // With one of these gone, there would be nothing to show.
        self.mend(json, "", |name| !["accessors", "buffers", "bufferViews", "meshes", "nodes"].contains(&name))
    }

    fn mend_each<T: DeserializeOwned>(&mut self, json: &mut Value, list: &str) -> Result<()> {
        // Without any other property, these would name the wrong bytes.
        let is_layout = matches!(list, "accessors" | "bufferViews");
        let items = json.pointer_mut(&format!("/{}", list.replace('.', "/"))).and_then(Value::as_array_mut);
        for (index, item) in items.into_iter().flatten().enumerate() {
            let place = format!("{list}[{index}]");
            if let Err(fault) = self.mend::<T>(item, &place, |name| !is_layout || matches!(name, "name" | "target")) {
                self.broken.insert(place.clone(), format!("it is damaged ({fault})"));
                self.warnings.excuse(fault, format_args!("{place} is left out"))?;
                *item = blank(list);
            }
        }
        Ok(())
    }

    /// Takes properties that `can_go` out of `json` until it is a `T`.
    fn mend<T: DeserializeOwned>(&self, json: &mut Value, place: &str, can_go: impl Fn(&str) -> bool) -> Result<T> {
        for _ in 0..MAX_FAULTS {
            let error = match serde_path_to_error::deserialize(&*json) {
                Ok(whole) => return Ok(whole),
                Err(error) => error,
            };
            let (fault, steps) = (misfit(place, &error), steps(error.path()));
            if !steps.first().is_some_and(|name| can_go(name)) || !take_out(json, &steps) {
                return Err(fault);
            }
            self.warnings.excuse(fault, "it is left out")?;
        }
        deserialize(json, place)
    }
}

fn steps(path: &Path) -> Vec<String> {
    let step = |segment: &Segment| match segment {
        Segment::Seq { index } => Some(index.to_string()),
        Segment::Map { key } => Some(key.clone()),
        _ => None,
    };
    path.iter().map_while(step).collect()
}

/// Removes the innermost property along `steps`, or blanks the innermost part of a mesh or an animation. Returns
/// whether there was any.
fn take_out(json: &mut Value, steps: &[String]) -> bool {
    let (Value::Object(properties), [name, rest @ ..]) = (json, steps) else { return false };
    let is_done = match (properties.get_mut(name), rest) {
        (Some(Value::Array(items)), [index, rest @ ..]) => {
            index.parse().ok().and_then(|index: usize| items.get_mut(index)).is_some_and(|item| {
                let is_part = matches!(&**name, "primitives" | "targets" | "channels" | "samplers");
                take_out(item, rest) || (is_part && std::mem::replace(item, blank(name)) != *item)
            })
        }
        (Some(inner), _) => take_out(inner, rest),
        (None, _) => false,
    };
    is_done || properties.remove(name).is_some()
}

/// What holds an object's place in a list, so that the others keep their indices.
fn blank(list: &str) -> Value {
    match list {
        "accessors" => json!({"componentType": 0, "count": 0, "type": ""}),
        "animations" => json!({"channels": [], "samplers": []}),
        "buffers" | "bufferViews" => json!({"buffer": NO_INDEX, "byteLength": 0}),
        "channels" => json!({"sampler": NO_INDEX, "target": {"node": NO_INDEX, "path": ""}}),
        "meshes" => json!({"primitives": []}),
        "primitives" => json!({"attributes": {}}),
        "samplers" => json!({"input": NO_INDEX, "output": NO_INDEX}),
        "scenes" => json!({"nodes": []}),
        "skins" => json!({"joints": []}),
        "cameras" | "extensions.KHR_lights_punctual.lights" => json!({"type": ""}),
        _ => json!({}),
    }
}

fn check_version(asset: &Value) -> Result<()> {
    let reason = match (asset["version"].as_str(), asset["minVersion"].as_str()) {
        (None, _) => "it has no `asset.version` string".into(),
        (Some(version), _) if version.split('.').next() != Some("2") => format!("its version is {}", one_line(version)),
        (_, Some(needed)) if needed != "2.0" => format!("it needs version {}", one_line(needed)),
        _ => return Ok(()),
    };
    Err(ImportError::NotGltf { reason })
}

/// Evens out what the schema's types would refuse: `extras` of any type, `null` for a property that is
/// left out, and `3.0` for an integer. It notes the `extensions` that it meets. The parser has already bounded the depth.
fn normalize(json: &mut Value, extensions: &mut BTreeSet<String>) {
    match json {
        Value::Object(properties) => {
            properties.retain(|name, value| name != "extras" && !value.is_null());
            properties.values_mut().for_each(|value| normalize(value, extensions));
            let own = properties.get("extensions").and_then(Value::as_object);
            extensions.extend(own.into_iter().flat_map(|own| own.keys().cloned()));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| normalize(item, extensions)),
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
    // The bytes themselves say how long they are.
    for buffer in items(root, "buffers").filter_map(Value::as_object_mut) {
        buffer.entry("byteLength").or_insert(0.into());
    }
    let channels = items(root, "animations").flat_map(|animation| items(animation, "channels"));
    for target in channels.filter_map(|channel| channel.get_mut("target")?.as_object_mut()) {
        target.entry("node").or_insert(NO_INDEX.into());
    }
}
