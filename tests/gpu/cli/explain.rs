//! `framewright explain`. Its search is tested on a simulated GPU, beside its code.

use std::{fs, path::Path};

use framewright::{
    Billboards, Blend, Color, Config, CustomShading, Light, Material, Mesh, Quad, Renderer, Scene, Shader, Shadows,
    Target, Transform,
    glam::Vec3,
    graph::{Effects, Graph, Stage},
    timing::FrameStage,
};
use framewright_testbed::Watchdog;
use serde_json::Value;

use crate::support::{
    FIXTURE,
    command::command,
    script::{hook, hooked},
};

const NAME: &str = "<img src=x>\u{1b}[2J\"lava";

/// Frames 0 and 1 of a scene with one suspect of most kinds.
fn record(path: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let (mut renderer, mut scene) = (Renderer::new(Target::offscreen([32, 32]), Config::default())?, Scene::new());
    let mut stages = Effects::default().with_msaa(4).stages();
    stages.insert(1, Stage::sepia().with_name("<img>"));
    renderer.set_graph(Graph::chain(stages)?)?;
    scene.add_light(Light::directional(Vec3::NEG_Y, 1.0).with_shadows(Shadows::within(5.0)))?;
    scene.add_light(Light::point(Vec3::ONE, 1.0))?;
    let shader = scene.add_shader(Shader::new("lava.wgsl", "fn shade(s: Surface) -> vec4f { return vec4f(1.0); }"))?;
    let lava = scene.add_material(Material::custom(CustomShading::new(shader)))?;
    let cube = scene.add_mesh(Mesh::cube(1.0))?;
    scene.set_name(lava, NAME)?;
    scene.spawn(cube, lava, Transform::from_xyz(0.5, 0.0, 0.0))?;
    let sparks = scene.add_billboards(Billboards::new(Blend::Add))?;
    scene.set_quads(sparks, [Quad::new(Vec3::ZERO, 1.0, Color::RED)])?;
    renderer.start_capture(path)?;
    renderer.submit(&mut scene)?;
    renderer.submit(&mut scene)?;
    renderer.stop_capture()?;
    Ok(())
}

#[test]
fn every_suspect_of_a_captured_frame_is_ranked_or_listed_as_unresolved() {
    let (folder, _watchdog) = (tempfile::tempdir().unwrap(), Watchdog::start());
    record(&folder.path().join("run.fwcap")).unwrap();
    let explain = |flags: &str| {
        let output = command(&format!("explain run.fwcap --unchecked {flags}"), folder.path()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };

    let found: Value = serde_json::from_str(&explain("--frame 1 --budget 6 --json --html why.html")).unwrap();
    assert!(found["frame"] == 1 && found["frame_ms"].as_f64() > Some(0.0), "{found}");
    let suspects = found["suspects"].as_array().unwrap();
    let all = suspects.iter().chain(found["cleared"].as_array().unwrap());
    let mut kinds: Vec<_> = all.map(|suspect| suspect["kind"].as_str().unwrap()).collect();
    kinds.sort();
    // The lamp and the set of billboards stand alone or together, by what they cost.
    kinds.retain(|kind| !["light", "billboard_set"].contains(kind));
    assert_eq!(kinds, ["billboards", "lamps", "material", "mesh", "msaa", "pixels", "shadows", "stage"]);
    assert!(suspects.iter().rev().is_sorted_by_key(|suspect| suspect["cost_ms"].as_f64()), "{found}");
    let of_kind = |kind| suspects.iter().find(|suspect| suspect["kind"] == kind).unwrap();
    assert_eq!([&of_kind("material")["name"], &of_kind("mesh")["label"]], [NAME, "mesh 0"]);
    assert_eq!(of_kind("material")["detail"], "shader \"lava.wgsl\", 1 instance of mesh 0 at (0.5, 0.0, 0.0)");
    assert_eq!(
        of_kind("mesh")["detail"],
        format!("12 triangles, 1 instance in material \"{NAME}\" at (0.5, 0.0, 0.0)")
    );

    // How far it came depends on the machine, but nothing else may have gone wrong.
    let unresolved: Vec<_> = found["unresolved"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
    assert!(
        unresolved.iter().all(|line| ["Not timed", "Timed too", "2 other lamps"].iter().any(|it| line.starts_with(it))),
        "{found}"
    );
    for suspect in suspects {
        let mut listed =
            unresolved.iter().filter_map(|line| line.split_once(": ")).flat_map(|(_, list)| list.split(", "));
        let is_listed = listed.any(|label| suspect["label"] == label);
        assert_eq!(suspect["interval_ms"].is_null(), is_listed, "{found}");
    }
    let page = fs::read_to_string(folder.path().join("why.html")).unwrap();
    assert!(page.contains("&#60;img") && !page.contains("<img"), "{page}");

    let text = explain("--budget 0 --wall-clock");
    assert!(text.contains("by the wall clock") && text.contains("1, the slowest of 2 in the run"), "{text}");
    assert!(
        text.contains("Not timed within the budget: ")
            && text.contains(", material \"<img src=x>")
            && !text.contains('\u{1b}'),
        "{text}"
    );
}

#[test]
fn no_culprit_is_named_for_a_frame_that_was_slow_in_the_app_or_in_a_feature() {
    let (folder, _watchdog) = (tempfile::tempdir().unwrap(), Watchdog::start());
    let mut renderer = Renderer::new(Target::offscreen([32, 32]), hooked(Config::default())).unwrap();
    let mut scene = Scene::new();
    renderer.render_image(&mut scene).unwrap();
    renderer.start_capture(folder.path().join("run.fwcap")).unwrap();
    let stall = || std::thread::sleep(std::time::Duration::from_secs(3));
    for frame in 1..=6 {
        renderer.begin_frame().unwrap();
        match frame {
            3 => renderer.span("autosave", stall),
            5 => hook(&mut scene, FrameStage::Prepare, move |_| stall()),
            _ => {}
        }
        renderer.submit(&mut scene).unwrap();
    }
    renderer.stop_capture().unwrap();
    for (frame, why) in [(3, "mostly in the span \"autosave\""), (5, "mostly on the render side")] {
        let output = command(&format!("explain run.fwcap --frame {frame} --json"), folder.path()).output().unwrap();
        let found: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(found["culprit"].is_null() && found["suspects"] == Value::Array(Vec::new()), "{found}");
        assert!(found["mismatch"].as_str().is_some_and(|it| it.contains(why)), "{found}");
    }
}

#[test]
fn a_capture_from_before_costs_were_recorded_has_its_frames_drawn_to_find_the_slowest() {
    let (folder, _watchdog) = (tempfile::tempdir().unwrap(), Watchdog::start());
    fs::copy(FIXTURE, folder.path().join("old")).unwrap();
    let output = command("explain old --budget 0 --unchecked", folder.path()).output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("the slowest of the 1 that were drawn again"),
        "{output:?}"
    );
}

#[test]
fn what_cannot_be_explained_is_refused_with_the_reason() {
    let (folder, _watchdog, file) = (tempfile::tempdir().unwrap(), Watchdog::start(), fs::read(FIXTURE).unwrap());
    let mut damaged = file.clone();
    damaged[file.len() - 40] ^= 1;
    for (name, bytes) in
        [("whole", &file[..]), ("damaged", &damaged), ("stub", &file[..200]), ("notes", b"other notes")]
    {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    for (arguments, reason) in [
        ("whole --device noop", "the noop device draws nothing"),
        ("whole --frame 3", "whole has no frame 3: its first is frame 40"),
        ("whole --frame 900", "whole has no frame 900: its last is frame 4"),
        ("whole --html ./whole", "--html names the capture itself"),
        ("damaged", "damaged is corrupt at byte"),
        ("stub", "holds no whole frame"),
        ("notes", "notes is not a Framewright capture"),
        ("missing", "cannot read missing"),
    ] {
        let output = command(&format!("explain {arguments}"), folder.path()).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && output.stdout.is_empty() && said.contains(reason), "{output:?}");
    }
}
