//! The editor example, used by a script.

#[path = "../../../examples/editor/main.rs"]
#[expect(dead_code, reason = "its `main` needs the main thread")]
mod example;

use std::{fs, path::Path};

use example::{Controls, Editor, TOP};
use framewright::{
    glam::*,
    window::Runner,
    winit::{dpi::*, window::Window},
    *,
};

use crate::{
    app::capture::assert_replays,
    support::{rig::*, window::*},
    whole::Live,
};

const SCREEN: UVec2 = UVec2::new(240, 180);
const MIDDLE: Vec2 = vec2(120.0, 90.0);

/// An unlit triangle that faces +Z. Files with names of other lengths differ in length.
fn save(path: &Path, color: [u8; 3], name: &str) {
    let corners = [[-1.0_f32, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0]];
    fs::write(path.with_file_name("corners.bin"), extension::bytemuck::bytes_of(&corners)).unwrap();
    let ([r, g, b], buffers) = (
        color,
        r#""buffers": [{"uri": "corners.bin", "byteLength": 36}], "bufferViews": [{"buffer": 0, "byteLength": 36}]"#,
    );
    let json = format!(
        r#"{{"asset": {{"version": "2.0", "generator": "{name}"}}, "nodes": [{{"mesh": 0}}], {buffers},
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "material": 0}}]}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}}],
        "materials": [{{"pbrMetallicRoughness": {{"baseColorFactor": [{r}, {g}, {b}, 1]}}, "extensions": {{"KHR_materials_unlit": {{}}}}}}]}}"#
    );
    fs::write(path, json).unwrap();
}

fn start(rig: &mut Rig, path: &Path) -> Editor {
    rig.scene.remove(rig.camera).unwrap();
    rig.renderer.resize(SCREEN).and(rig.renderer.open_window(TOP, Target::offscreen(SCREEN))).unwrap();
    Editor::new(&mut rig.scene, Some(path)).unwrap()
}

fn act(editor: &mut Editor, rig: &mut Rig, window: WindowId, controls: Controls) {
    for id in [WindowId::MAIN, TOP] {
        editor
            .update(&mut rig.scene, &mut rig.renderer, id, if id == window { controls } else { Controls::default() })
            .unwrap();
    }
}

fn press(at: Vec2) -> Controls {
    Controls { cursor: Some(at), is_pressed: true, is_held: true, ..Controls::default() }
}

fn orange(image: &Image) -> usize {
    count(image, Color::ORANGE.to_srgb())
}

#[test]
fn a_model_is_selected_in_one_window_dragged_in_the_other_and_reloaded_with_no_blink_or_wait() {
    const MAGENTA: [u8; 4] = [255, 0, 255, 255];
    let (folder, mut live) = (tempfile::tempdir().unwrap(), Live::new(config()));
    let path = folder.path().join("sail.gltf");
    save(&path, [1, 0, 1], "");
    let mut editor = start(&mut live.rig, &path);
    act(&mut editor, &mut live.rig, TOP, Controls::default());
    assert_eq!(orange(&live.settle()), 0);
    act(&mut editor, &mut live.rig, WindowId::MAIN, press(MIDDLE - Vec2::Y * 20.0));
    let (counters, events) = live.rig.frame();
    let [Event::Picked { hit, .. }] = events[..] else { panic!("{events:?}") };
    editor.select(&mut live.rig.scene, hit).unwrap();
    assert_eq!(counters.awaited_pipelines, 0);

    // From above, 180 pixels are 7 m.
    let drag = Controls { is_pressed: false, ..press(MIDDLE + vec2(58.0, 9.0)) };
    for controls in [press(MIDDLE + Vec2::X * 40.0), drag] {
        act(&mut editor, &mut live.rig, TOP, controls);
        assert!(orange(&live.show()) > 200);
    }
    assert!(editor.things[0].transform().translation.abs_diff_eq(Vec3::X * 0.7, 1e-3));

    act(&mut editor, &mut live.rig, TOP, Controls::default());
    let area = count(&live.show(), MAGENTA);
    save(&path, [1, 1, 1], "again");
    for news in editor.watcher.poll_now(&mut live.rig.scene) {
        editor.reload(&mut live.rig.scene, news).unwrap();
    }
    act(&mut editor, &mut live.rig, TOP, Controls::default());
    let image = live.show();
    assert!(
        area > 500 && count(&image, MAGENTA) == 0 && count(&image, WHITE).abs_diff(area) < 20 && orange(&image) > 200
    );

    assert_replays(&mut live.rig, 3, |rig, frame| {
        act(&mut editor, rig, WindowId::MAIN, Controls { digit: Some(frame as usize), ..Controls::default() });
    });
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn it_is_used_in_two_windows() {
    let program = || {
        let top = Window::default_attributes()
            .with_inner_size(PhysicalSize::new(240, 180))
            .with_position(PhysicalPosition::new(250, 0));
        example::edit(Runner::new("Editor").with_size(SCREEN).with_config(config()), top, None).unwrap();
    };
    play(program, |xvfb| {
        let has = |screen: &Image, columns: std::ops::Range<u32>, color| {
            columns.flat_map(|x| (0..SCREEN.y).map(move |y| screen.pixel(x, y))).any(|it| it == Some(color))
        };
        xvfb.shows("the grid in both", |screen| [120, 370].iter().all(|&x| screen.pixel(x, 90) != Some(BLACK)));
        xvfb.xdotool("mousemove 365 80 click 1");
        xvfb.shows("a gizmo in both", |screen| {
            has(screen, 0..240, RED) && has(screen, 400..420, RED) && orange(screen) > 400
        });
        xvfb.xdotool("mousemove 410 90 mousedown 1");
        xvfb.shows("a held arrow", |screen| has(screen, 400..420, [255, 255, 0, 255]));
        xvfb.xdotool("mousemove 450 90");
        xvfb.shows("a dragged box", |screen| has(screen, 405..415, BLUE));
        xvfb.xdotool("mouseup 1");
        xvfb.close();
        xvfb.shows("one window", |screen| screen.pixel(370, 90) == Some(BLACK));
        xvfb.close();
    });
}
