//! A new field, variant or kind of description in Rust fails here, until C has it or it is listed as left out.

use std::fs;

use regex::Regex;

use crate::{header, program::HERE};

/// Where Rust's descriptions are, from the root of the repository.
const SOURCES: &[&str] = &[
    "protocol/src/describe",
    "protocol/src/event.rs",
    "protocol/src/graph/effects.rs",
    "protocol/src/graph/tone_mapper.rs",
    "protocol/src/snapshot.rs",
    "app-core/src/capture/flight/settings.rs",
    "app-core/src/import/options.rs",
    "app-core/src/resolution/mod.rs",
    "app-core/src/text/describe.rs",
    "app-core/src/timing/settings.rs",
    "app-core/src/timing/verdict.rs",
    "render-server/src/gpu",
    "render-server/src/features",
];

/// What C calls a `Type` or a `Type::member`, where that is not `fw_type_desc`, `fw_type` or the member's own name.
/// Each word must be in the header.
const RENAMED: &[(&str, &str)] = &[
    ("Aabb", "bounds_min bounds_max"),
    ("Billboards::frames", "frame_columns frame_rows"),
    ("Billboards::quads", "fw_scene_set_quads"),
    ("DeviceInfo", "fw_renderer_info"),
    ("DeviceInfo::name", "device_name"),
    ("Environment::map", "FW_ENVIRONMENT_KIND_PANORAMA"),
    ("EnvironmentMap", "fw_environment_desc"),
    ("EnvironmentMap::size", "width height"),
    ("Event", "fw_event_kind"),
    ("Event::WindowImage", "FW_EVENT_KIND_IMAGE"),
    ("FlightSettings", "fw_flight_desc"),
    ("Hit", "fw_event"),
    ("ImportOptions", "fw_model_desc"),
    ("Mesh::levels", "makes_levels"),
    ("Projection::Orthographic", "is_orthographic"),
    ("Projection::Perspective", "fov_y"),
    ("Quad", "fw_quads_desc"),
    ("Quad::frame", "frames"),
    ("Quad::position", "positions"),
    ("Quad::rotation", "rotations"),
    ("Rect::origin", "x y"),
    ("Rect::size", "width height"),
    ("Resolution::Dynamic", "fw_renderer_set_resolution"),
    ("Resolution::Full", "fw_renderer_set_resolution"),
    ("Resolution::Percent", "fw_renderer_set_resolution"),
    ("Shader::file", "fw_scene_load_shader"),
    ("Shader::name", "fw_scene_add_shader"),
    ("Shader::source", "fw_scene_add_shader"),
    ("Shading::Custom", "fw_custom_shading_desc"),
    ("Text::outline", "outline_color outline_width"),
    ("Text::shadow", "shadow_color shadow_offset"),
    ("TextStyle", "fw_text_span"),
    ("Texture::size", "width height"),
    ("Value", "fw_value_kind"),
    ("Viewport::Fraction", "is_in_pixels"),
    ("Viewport::Pixels", "is_in_pixels"),
];

/// What C does without, and why.
const LEFT_OUT: &[(&str, &str)] = &[
    ("Backend::WebGpu", "it is only in a web page"),
    ("CustomShading::topology", "the mesh has one"),
    ("DetailLevel", "`makes_levels` makes them"),
    ("DeviceError", "it is a status and a message"),
    ("DeviceInfo::adapter", "it is wgpu's"),
    ("DeviceInfo::fallbacks", "`framewright devices` lists them"),
    ("DeviceInfo::fast_paths", "`framewright devices` lists them"),
    ("DeviceInfo::lacks", "no renderer has such a device"),
    ("GpuError", "it is an event's message"),
    ("SaveCause", "the file's name tells it"),
    ("SavedFlight", "it is an event's frame and message"),
    ("ShaderError", "it is an event's message"),
    ("TexelFormat::Astc", "it comes from KTX2 files"),
    ("TexelFormat::Etc1s", "it comes from KTX2 files"),
    ("TexelFormat::Etc1sAlpha", "it comes from KTX2 files"),
    ("TexelFormat::Uastc", "it comes from KTX2 files"),
];

fn rust_under(path: &std::path::Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| rust_under(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

fn snake_case(name: &str) -> String {
    Regex::new("([a-z0-9])([A-Z])").unwrap().replace_all(name, "${1}_$2").to_lowercase()
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(|other| other == word)
}

/// Each field or variant of the types that `framewright` exports, outside its module for extensions.
fn rust_members() -> Vec<(String, String)> {
    let exports = fs::read_to_string(format!("{HERE}/../src/lib.rs")).unwrap();
    let exports = exports.split("pub mod extension").next().unwrap();
    let exports: String = exports.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let source: String = SOURCES.iter().map(|path| rust_under(format!("{HERE}/../{path}").as_ref())).collect();
    let (mut members, mut inside) = (Vec::new(), None);
    let [start, member] = [r"^pub (?:struct|enum) ([A-Za-z]+) \{", r"^    (?:pub ([a-z_0-9]+):|([A-Z][A-Za-z0-9]*))"]
        .map(|it| Regex::new(it).unwrap());
    for line in source.lines() {
        if let Some(found) = start.captures(line) {
            inside = Some(found[1].to_owned()).filter(|name| has_word(&exports, name));
        } else if line == "}" {
            inside = None;
        } else if let (Some(name), Some(found)) = (&inside, member.captures(line)) {
            members.push((name.clone(), found.get(1).or(found.get(2)).unwrap().as_str().to_owned()));
        }
    }
    members
}

#[test]
fn c_has_every_field_and_variant_of_rusts_descriptions_or_lists_it_as_left_out() {
    let header: String =
        header::checked_in().lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let fields_of = |name: &str| Some(header.split_once(&format!("typedef struct {name} {{"))?.1.split_once('}')?.0);
    let (members, mut used) = (rust_members(), Vec::new());
    let mut find = |list: &'static [(&str, &str)], key: &str| {
        list.iter().find(|entry| entry.0 == key).inspect(|entry| used.push(entry.0)).map(|entry| entry.1)
    };
    let mut missing = Vec::new();
    for (name, member) in &members {
        let path = format!("{name}::{member}");
        if find(LEFT_OUT, name).or(find(LEFT_OUT, &path)).is_some() {
            continue;
        }
        let c_name = find(RENAMED, name).map_or(format!("fw_{}", snake_case(name)), str::to_owned);
        let is_there = match find(RENAMED, &path).or(c_name.contains(' ').then_some(&c_name)) {
            Some(words) => words.split(' ').all(|word| has_word(&header, word)),
            None if member.starts_with(char::is_uppercase) => {
                has_word(&header, &format!("{c_name}_{}", snake_case(member)).to_uppercase())
            }
            None => fields_of(&format!("{c_name}_desc")).or(fields_of(&c_name)).is_some_and(|it| has_word(it, member)),
        };
        missing.extend((!is_there).then_some(path));
    }
    assert!(members.len() > 300, "only {} members were found", members.len());
    assert!(missing.is_empty(), "C lacks {missing:?}");
    let outdated: Vec<_> = RENAMED.iter().chain(LEFT_OUT).filter(|entry| !used.contains(&entry.0)).collect();
    assert!(outdated.is_empty(), "Rust no longer has {outdated:?}");
}

#[test]
fn the_c_programs_here_call_every_function() {
    let programs = ["tests/c", "examples"].map(|folder| fs::read_dir(format!("{HERE}/{folder}")).unwrap());
    let programs = programs.into_iter().flatten().map(|entry| entry.unwrap().path());
    let text: String =
        programs.filter(|path| path.extension().is_some_and(|it| it != "rs")).map(|it| rust_under(&it)).collect();
    let (header, function) = (header::checked_in(), Regex::new(r"(?m)^[a-z][\w ]*[ *](fw_\w+)\(").unwrap());
    // The macro `KEEPS` pastes its functions' names together.
    let text = Regex::new(r"KEEPS\((\w+)").unwrap().replace_all(&text, "fw_scene_get_$1 fw_scene_set_$1");
    let names = function.captures_iter(&header).map(|found| found.get(1).unwrap().as_str());
    let unused: Vec<_> = names.filter(|name| !name.ends_with("_init") && !has_word(&text, name)).collect();
    assert!(unused.is_empty(), "{unused:?}");
}
