//! `framewright render` and `framewright view`.

use std::{
    f32::consts::PI,
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use framewright::{glam::*, model::Model, *};
use framewright_testbed::Xvfb;
use serde_json::json;

use crate::support::{
    command::{command, read_png},
    rig::*,
};

/// A folder with `model.gltf`: a red, unlit square from -1 to 1 that faces +Z. In one second the animation `right`
/// slides it 2 along X, and `shrink` halves it. A second scene holds only a camera.
struct Folder {
    folder: tempfile::TempDir,
    json: serde_json::Value,
}

impl Folder {
    fn new() -> Self {
        let square = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [-1.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
        let numbers: [&[f32]; 4] =
            [square.as_flattened(), &[0.0, 1.0], &[0.0, 0.0, 0.0, 2.0, 0.0, 0.0], &[1.0, 1.0, 1.0, 0.5, 0.5, 0.5]];
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("model.bin"), bytemuck::cast_slice(&numbers.concat())).unwrap();
        let accessor = |offset, kind, count| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "type": kind, "count": count});
        let animation = |name, path, output| {
            let channel = json!({"sampler": 0, "target": {"node": 0, "path": path}});
            json!({"name": name, "samplers": [{"input": 1, "output": output}], "channels": [channel]})
        };
        let red = json!({"baseColorFactor": [1, 0, 0, 1], "metallicFactor": 0});
        let json = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0, 1]}, {"name": "bare", "nodes": [1]}],
            "nodes": [{"mesh": 0}, {"name": "lens", "camera": 0, "translation": [0, 0, 5]}],
            "cameras": [{"type": "orthographic", "orthographic": {"xmag": 8, "ymag": 8, "znear": 0, "zfar": 9}}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": 0}]}],
            "materials": [{"pbrMetallicRoughness": red, "extensions": {"KHR_materials_unlit": {}}}],
            "animations": [animation("right", "translation", 2), animation("shrink", "scale", 3)],
            "accessors": [accessor(0, "VEC3", 4), accessor(48, "SCALAR", 2), accessor(56, "VEC3", 2), accessor(80, "VEC3", 2)],
            "bufferViews": [{"buffer": 0, "byteLength": 104}],
            "buffers": [{"uri": "model.bin", "byteLength": 104}],
        });
        Self { folder, json }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes the model, and returns the command to be run beside it.
    fn command(&self, arguments: &str) -> Command {
        fs::write(self.path("model.gltf"), self.json.to_string()).unwrap();
        let mut command = command(arguments, self.folder.path());
        command.env("XDG_RUNTIME_DIR", self.folder.path());
        command
    }

    /// Runs it with no display.
    fn run(&self, arguments: &str) -> Output {
        self.command(arguments).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap()
    }

    #[track_caller]
    fn render(&self, flags: &str) -> Image {
        let output = self.run(&format!("render model.gltf --out out.png {flags}"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        read_png(&self.path("out.png"))
    }

    /// Expects one line of error, and no picture.
    #[track_caller]
    fn assert_refused(&self, arguments: &str, expected: &str) {
        let output = self.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
        assert!(message.starts_with("error: ") && message.contains(expected), "{message}");
        assert!(output.stdout.is_empty() && !self.path("out.png").exists());
    }
}

/// The left, top, right and bottom edges of what is not transparent.
fn outline(image: &Image) -> [u32; 4] {
    let pixels = (0..image.size().y).flat_map(|y| (0..image.size().x).map(move |x| UVec2::new(x, y)));
    let covered = pixels.filter(|at| image.pixel(at.x, at.y).unwrap()[3] > 0);
    let (min, max) = covered.fold((UVec2::MAX, UVec2::ZERO), |(min, max), at| (min.min(at), max.max(at + 1)));
    [min.x, min.y, max.x, max.y]
}

/// One unit is 8 pixels, and the origin is at (64, 32).
const HEAD_ON: &str = "--size 128x64 --eye 0,0,4 --target 0,0,0 --fov 90 --background transparent";

#[test]
fn render_takes_a_camera_with_a_vertical_field_of_view_and_a_background() {
    let folder = Folder::new();
    let image = folder.render(HEAD_ON);
    assert_eq!((outline(&image), count(&image, RED)), ([56, 24, 72, 40], 16 * 16));
    let image = folder.render("--size 128x64 --eye -2,0,4 --target -2,0,0 --fov 90 --background #204080");
    assert_pixel(&image, [80, 32], RED);
    assert_pixel(&image, [64, 32], [0x20, 0x40, 0x80, 255]);
    assert_eq!(outline(&folder.render("--size 64x64 --camera lens --background transparent")), [28, 28, 36, 36]);
}

#[test]
fn render_frames_a_model_of_any_size_alike() {
    let mut folder = Folder::new();
    let usual = folder.render("--size 40x80 --background transparent");
    let [left, _, right, _] = outline(&usual);
    assert!(left > 0 && right < 40 && right - left > 28, "it fills the width and is not cut: {left} to {right}");
    for scale in [1e-7, 1e9] {
        folder.json["nodes"][0] =
            json!({"mesh": 0, "scale": [scale, scale, scale], "translation": [90.0 * scale, 0, 0]});
        assert_alike(&folder.render("--size 40x80 --background transparent"), &usual, 1, 4);
    }
}

#[test]
fn render_frames_a_town_and_not_the_ground_that_runs_to_the_horizon() {
    let mut folder = Folder::new();
    folder.json["nodes"] = vec![json!({"mesh": 0}); 200].into();
    folder.json["scenes"][0]["nodes"] = (0..200).collect();
    let alone = folder.render("--size 40x40 --background transparent");
    // It faces away, so it counts towards the bounds and is not seen.
    let backdrop = |side: f32| json!({"mesh": 0, "rotation": [0, 1, 0, 0], "scale": [side, side, side]});
    folder.json["nodes"][0] = backdrop(100.0);
    assert_same(&folder.render("--size 40x40 --background transparent"), &alone);
    folder.json["nodes"][0] = backdrop(5.0);
    assert!(count(&folder.render("--size 40x40 --background transparent"), RED) < count(&alone, RED) / 10);
}

#[test]
fn render_shows_the_animation_and_the_scene_that_are_asked_for() {
    let folder = Folder::new();
    for (flags, expected) in [
        ("--animation right", [56, 24, 72, 40]),
        ("--time 0.5", [64, 24, 80, 40]),
        ("--time 1 --animation shrink", [60, 28, 68, 36]),
        ("--time 60 --animation 1 --animation right", [76, 28, 84, 36]),
    ] {
        assert_eq!(outline(&folder.render(&format!("{HEAD_ON} {flags}"))), expected, "{flags}");
    }
    assert_eq!(count(&folder.render(&format!("{HEAD_ON} --scene bare")), [0; 4]), 128 * 64);
}

#[test]
fn render_lights_the_model_with_an_environment_and_shows_it_as_the_sky() {
    let mut folder = Folder::new();
    folder.json["materials"][0] = json!({"pbrMetallicRoughness": {"roughnessFactor": 0}});
    let half_green = [0, 128, 0, 128].repeat(8);
    fs::write(folder.path("sky.hdr"), [&b"#?RADIANCE\n\n-Y 2 +X 4\n"[..], &half_green].concat()).unwrap();
    let image = folder.render("--size 32x32 --environment sky.hdr");
    assert_pixel_near(&image, [0, 0], [0, 188, 0, 255], 2);
    assert_pixel_near(&image, [16, 16], [0, 188, 0, 255], 3);
}

#[test]
fn render_exposes_for_a_models_own_sun() {
    let mut folder = Folder::new();
    folder.json["materials"][0] =
        json!({"pbrMetallicRoughness": {"baseColorFactor": [0.1, 0.1, 0.1, 1], "metallicFactor": 0}});
    folder.json["nodes"][1]["extensions"] = json!({"KHR_lights_punctual": {"light": 0}});
    let [modest, real] = [PI, 100_000.0].map(|lux| {
        folder.json["extensions"] =
            json!({"KHR_lights_punctual": {"lights": [{"type": "directional", "intensity": lux}]}});
        folder.render(HEAD_ON)
    });
    assert_alike(&real, &modest, 1, 0);
    assert_pixel(&folder.render(&format!("{HEAD_ON} --exposure 1")), [64, 32], WHITE);
}

#[test]
fn render_exposes_for_the_light_that_it_sees() {
    let mut folder = Folder::new();
    let lamps = |folder: &mut Folder, light: serde_json::Value, places: &[[f32; 3]]| {
        folder.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [light]}});
        let lamp = |place| json!({"translation": place, "extensions": {"KHR_lights_punctual": {"light": 0}}});
        folder.json["nodes"] = [json!({"mesh": 0})].into_iter().chain(places.iter().map(lamp)).collect();
        folder.json["scenes"][0]["nodes"] = (0..=places.len()).collect();
        folder.render(HEAD_ON).pixel(64, 32).unwrap()
    };
    // A sign that glows, and lamps that do not reach it: one behind it, and one out of range.
    folder.json["materials"][0] =
        json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1]}, "emissiveFactor": [0, 1, 0]});
    for (range, z) in [(100, -0.5), (1, 3.0)] {
        let [_, green, ..] =
            lamps(&mut folder, json!({"type": "point", "intensity": 50_000, "range": range}), &[[2.0, 0.0, z]]);
        assert!((215..250).contains(&green), "{green}");
    }
    // Forty lamps, each modest by itself, would bring a red of 0.2 to ten times white.
    folder.json["materials"][0] =
        json!({"pbrMetallicRoughness": {"baseColorFactor": [0.2, 0, 0, 1], "metallicFactor": 0}});
    let [red, ..] = lamps(&mut folder, json!({"type": "point", "intensity": 100}), &[[0.0, 0.0, 5.0]; 40]);
    assert!((215..255).contains(&red), "{red}");
}

#[test]
fn render_turns_the_environment_anticlockwise() {
    let folder = Folder::new();
    // Blue lies ahead, to -Z, and red to its right.
    let (dark, blue, red) = ([0; 4], [0, 0, 128, 129], [128, 0, 0, 129]);
    let row = [dark, dark, dark, blue, blue, red, red, dark].concat();
    fs::write(folder.path("sky.hdr"), [&b"#?RADIANCE\n\n-Y 2 +X 8\n"[..], &row, &row].concat()).unwrap();
    for (degrees, target, expected) in [(0, "0,0,-1", BLUE), (90, "0,0,-1", RED), (-90, "1,0,0", BLUE)] {
        let look = format!("--size 9x9 --scene bare --environment sky.hdr --eye 0,0,0 --target {target}");
        assert_pixel_near(&folder.render(&format!("{look} --environment-rotation {degrees}")), [4, 4], expected, 2);
    }
}

#[test]
fn render_shows_a_variant_and_all_that_a_wide_camera_sees() {
    let mut folder = Folder::new();
    let green =
        json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 1, 0, 1]}, "extensions": {"KHR_materials_unlit": {}}});
    folder.json["materials"].as_array_mut().unwrap().push(green);
    folder.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "moss"}]}});
    folder.json["meshes"][0]["primitives"][0]["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}});
    folder.json["cameras"][0]["orthographic"]["ymag"] = 2.into();
    folder.assert_refused("render model.gltf --out out.png --variant rust", "choose from 0 \"moss\"");
    let image = folder.render("--size 64x64 --camera lens --variant moss --background transparent");
    assert_eq!((outline(&image), count(&image, GREEN)), ([28, 28, 36, 36], 64));
}

#[test]
fn a_broken_part_is_a_warning_unless_the_command_is_strict() {
    let mut folder = Folder::new();
    folder.json["animations"][0]["samplers"][0]["output"] = 99.into();
    let render = "render model.gltf --out out.png --size 8x8";
    folder.assert_refused(&format!("{render} --strict"), "animations[0].samplers[0].output: index 99");
    let output = folder.run(render);
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("\"right\""));
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn view_plays_one_animation_after_another_and_orbits_with_the_mouse() {
    let (folder, xvfb) = (Folder::new(), Xvfb::start());
    let flags = HEAD_ON.replace("transparent", "#0000ff");
    let viewer = xvfb.run(&mut folder.command(&format!("view model.gltf {flags}")));
    xvfb.shows("the square sliding right", |screen| screen.pixel(76, 32) == Some(RED));
    xvfb.focus();
    xvfb.xdotool("key n");
    let has_shrunk = |screen: &Image| screen.pixel(60, 32) == Some(RED) && count(screen, RED) < 14 * 14;
    xvfb.shows("the square shrinking", has_shrunk);

    // A drag of the window's height is half a turn, and the square has no back.
    xvfb.xdotool("mousemove 20 32 sleep 0.2 mousedown 1 sleep 0.2 mousemove 84 32");
    xvfb.shows("nothing but the background", |screen| count(screen, BLUE) == 128 * 64);
    xvfb.xdotool("mouseup 1 key f");
    xvfb.shows("the square again", has_shrunk);
    xvfb.xdotool("key 2");
    // It faces +Z.
    xvfb.shows("its normals", |screen| screen.pixel(60, 32).is_some_and(|[r, g, b, _]| r == g && g > 100 && b == 255));
    xvfb.xdotool("key 0");
    xvfb.shows("its material", has_shrunk);
    xvfb.xdotool("key Escape");
    assert!(viewer.succeeds().contains("animation 1 \"shrink\""));
}

#[test]
fn an_unknown_optional_extension_is_one_warning() {
    let mut folder = Folder::new();
    folder.json["extensionsUsed"] = json!(["ACME_fur"]);
    let output = folder.run("render model.gltf --out out.png --size 8x8");
    let expected = "warning: model.gltf: extensionsUsed: \"ACME_fur\" is not supported, and is ignored\n";
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), expected));
}

#[test]
fn each_failure_is_one_line_that_names_its_cause() {
    let mut folder = Folder::new();
    let render = "render model.gltf --out out.png";
    for (arguments, expected) in [
        ("render gone.glb --out out.png", "cannot read \"gone.glb\""),
        ("view gone.glb", "cannot read \"gone.glb\""),
        #[cfg(unix)]
        ("view model.gltf", "there is no display"),
        ("render model.bin --out out.png", "model.bin: not a glTF 2 file"),
        ("render model.gltf --out model.gltf", "end it in .png"),
        ("render model.gltf --out gone/out.png --size 8x8", "cannot write gone/out.png"),
        (&format!("{render} --animation up"), "choose from 0 \"right\", 1 \"shrink\""),
        (&format!("{render} --scene 2"), "there is no scene \"2\""),
        (&format!("{render} --environment model.bin"), "model.bin: not a Radiance"),
        (&format!("{render} --eye 1,2,3 --target 1,2,3"), "the camera is at its own target"),
        (&format!("{render} --size 100000x1"), "max_texture_size"),
    ] {
        folder.assert_refused(arguments, expected);
    }
    folder.json["accessors"][0]["count"] = 1_000_000_000.into();
    folder.assert_refused(render, "model.gltf: accessors[0]: 1000000000 elements");
    folder.json["buffers"][0]["uri"] = "../model.bin".into();
    folder.assert_refused(render, "--allow-folder");
    folder.json["extensionsRequired"] = json!(["ACME_fur"]);
    folder.assert_refused(render, "ACME_fur");
}

#[test]
fn a_flag_that_means_nothing_is_a_usage_error() {
    let folder = Folder::new();
    for flag in ["--size 0x4", "--eye 1,2", "--target 0,nan,0", "--fov 180", "--time -1", "--background #12345g"] {
        let output = folder.run(&format!("render model.gltf --out out.png {flag}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(": give "), "{flag}: {message}");
    }
}

#[test]
#[ignore = "needs FRAMEWRIGHT_CORPUS"]
fn every_corpus_model_is_drawn_whole() {
    fn models_under(folder: &Path) -> Vec<PathBuf> {
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let paths = paths.flat_map(|path| if path.is_dir() { models_under(&path) } else { vec![path] });
        paths.filter(|path| path.extension().is_some_and(|it| it == "gltf" || it == "glb")).collect()
    }
    let corpus =
        PathBuf::from(std::env::var_os("FRAMEWRIGHT_CORPUS").expect("FRAMEWRIGHT_CORPUS must name the corpus"));
    let (paths, mut rig) = (models_under(&corpus.join("gltf")), Rig::new());
    assert!(!paths.is_empty(), "the corpus has no models");
    for path in paths {
        let model = Model::load(&path).unwrap();
        let (center, radius) = model.bounds().map(|bounds| (bounds.center(), bounds.half_extents().length())).unwrap();
        let lens = Projection::Orthographic { height: 2.2 * radius, near: 0.0, far: 4.0 * radius };
        let camera = Camera::new(lens).looking_at(center + Vec3::splat(radius), center);
        rig.scene.set(rig.camera, camera.with_background(Color::TRANSPARENT)).unwrap();
        let assets = rig.scene.add_model(&model).unwrap();
        let copy = rig.scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
        let [left, top, right, bottom] = outline(&rig.draw());
        assert!(
            0 < left.min(top) && left < right && right.max(bottom) < SIZE,
            "{path:?} is missing or past its bounds"
        );
        rig.scene.despawn_model(&copy).unwrap();
        rig.scene.remove_model(&assets).unwrap();
    }
}
