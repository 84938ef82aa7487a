//! The egui layer, offscreen.

use framewright::{
    egui::{self, Color32, ColorImage, Pos2, RawInput, TextureHandle, TextureOptions, Ui, pos2},
    graph::Effects,
    gui::{Gui, GuiError},
    *,
};
use framewright_testbed::keep;

use crate::support::{
    rig::*,
    saboteur::{Fuse, Saboteur},
};

#[path = "../../examples/gui.rs"]
#[expect(dead_code, reason = "its `main` opens a window")]
mod example;

fn area(from: f32, to: f32) -> egui::Rect {
    egui::Rect::from_min_max(pos2(from, from), pos2(to, to))
}

fn paint(gui: &mut Gui, rig: &mut Rig, events: Vec<egui::Event>, build: impl FnMut(&mut Ui)) -> Result<(), GuiError> {
    let size = rig.renderer.size().as_vec2().to_array();
    let input = RawInput {
        screen_rect: Some(egui::Rect::from_min_size(Pos2::ZERO, size.into())),
        events,
        ..Default::default()
    };
    gui.paint(gui.context().run_ui(input, build), &mut rig.scene).map(drop)
}

fn fill(gui: &mut Gui, rig: &mut Rig, texture: egui::TextureId) -> Result<(), GuiError> {
    paint(gui, rig, Vec::new(), |ui| {
        ui.painter().image(texture, area(0.0, SIZE as f32), area(0.0, 1.0), Color32::WHITE);
    })
}

fn texture(gui: &Gui, side: usize, color: Color32) -> TextureHandle {
    gui.context().load_texture("test", ColorImage::filled([side; 2], color), TextureOptions::NEAREST)
}

#[test]
fn the_gui_lies_over_the_scene_untouched_by_post_processing_until_it_is_hidden() {
    for backend in BACKENDS {
        let (mut rig, mut gui) = (Rig::on(backend), Gui::default());
        rig.square(Material::unlit(Color::WHITE), 64.0, [0.0; 3]);
        rig.renderer.set_graph(Effects::default().with_msaa(4).with_sepia().graph().unwrap()).unwrap();
        let bare = rig.draw();
        paint(&mut gui, &mut rig, Vec::new(), |ui| _ = ui.painter().rect_filled(area(8.0, 24.0), 0.0, Color32::BLUE))
            .unwrap();
        for _ in 0..2 {
            let image = rig.draw();
            assert_pixel(&image, [16, 16], BLUE);
            assert_pixel(&image, [16, 48], bare.pixel(16, 48).unwrap());
        }
        gui.hide(&mut rig.scene);
        assert_same(&rig.draw(), &bare);
    }
}

#[test]
fn points_follow_the_scale_factor() {
    let (mut rig, mut gui) = (Rig::new(), Gui::default());
    let mut input = RawInput { screen_rect: Some(area(0.0, 32.0)), ..Default::default() };
    input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point = Some(2.0);
    let output = gui.context().run_ui(input, |ui| _ = ui.painter().rect_filled(area(8.0, 16.0), 0.0, Color32::RED));
    gui.paint(output, &mut rig.scene).unwrap();
    let image = rig.draw();
    for (at, color) in [(14, BLACK), (17, RED), (30, RED), (33, BLACK)] {
        assert_pixel(&image, [at, at], color);
    }
}

#[test]
fn no_texture_update_is_lost_when_frames_are_merged_hidden_or_never_submitted() {
    let (mut rig, mut gui) = (Rig::with(config().with_mode(Mode::Decoupled)), Gui::default());
    let mut canvas = texture(&gui, 64, Color32::RED);
    for step in 0..512 {
        canvas.set_partial([step % 64, step / 64], ColorImage::filled([1, 1], Color32::GREEN), TextureOptions::NEAREST);
        fill(&mut gui, &mut rig, canvas.id()).unwrap();
        rig.renderer.set_hidden((100..200).contains(&step));
        if step % 3 == 0 {
            rig.renderer.submit(&mut rig.scene).unwrap();
        }
        if step % 200 == 0 {
            rig.renderer.flush().unwrap();
        }
    }
    let image = rig.draw();
    assert!(rig.renderer.report().merged_frames() > 0);
    (0..64 * 64).for_each(|at| assert_pixel(&image, [at % 64, at / 64], if at < 512 { GREEN } else { RED }));
}

#[test]
fn text_and_textures_outlive_a_lost_device_and_a_renderer() {
    let (mut rig, mut gui) = (Rig::with(config().with_feature(|_| Saboteur::default())), Gui::default());
    let swatch = texture(&gui, 2, Color32::GREEN);
    for text in ["abc", "XYZ"] {
        let build = |ui: &mut Ui| {
            ui.colored_label(Color32::WHITE, text);
            ui.painter().image(swatch.id(), area(32.0, 64.0), area(0.0, 1.0), Color32::WHITE);
        };
        paint(&mut gui, &mut rig, Vec::new(), build).unwrap();
        rig.draw();
    }
    let before = rig.draw();
    assert_pixel(&before, [48, 48], GREEN);
    assert!(before.pixels().iter().filter(|[red, ..]| *red > 128).count() > 30, "no text: {}", keep(&before, ""));

    rig.scene.set_feature_data(Fuse::default());
    assert_same(&rig.renderer.render_image(&mut rig.scene).unwrap(), &before);
    assert!(matches!(rig.renderer.events().collect::<Vec<_>>()[..], [Event::DeviceLost { .. }]));
    rig.renderer = Rig::new().renderer;
    assert_same(&rig.draw(), &before);
}

#[test]
fn a_texture_is_still_shown_in_the_frame_that_frees_it_and_no_longer() {
    let (mut rig, mut gui) = (Rig::new(), Gui::default());
    let id = texture(&gui, 2, Color32::GREEN).id();
    for expected in [GREEN, BLACK] {
        fill(&mut gui, &mut rig, id).unwrap();
        assert_pixel(&rig.draw(), [32, 32], expected);
    }
}

#[test]
fn a_texture_that_the_device_cannot_hold_is_an_error_and_the_rest_is_drawn() {
    let limits = wgpu::Limits { max_texture_dimension_2d: 4096, ..wgpu::Limits::default() };
    let (mut rig, mut gui) = (Rig::with(config_with(|options| options.limits = Some(limits))), Gui::default());
    let wide = ColorImage::filled([4097, 1], Color32::RED);
    let id = gui.context().tex_manager().write().alloc("wide".into(), wide.into(), TextureOptions::NEAREST);
    let swatch = texture(&gui, 2, Color32::GREEN);
    assert_eq!(fill(&mut gui, &mut rig, swatch.id()), Err(GuiError::TextureSize { id, size: [4097, 1], max: 4096 }));
    assert_pixel(&rig.draw(), [32, 32], GREEN);
}

#[test]
fn in_the_gui_example_a_click_on_a_swatch_paints_the_cube() {
    let (mut rig, mut gui) = (Rig::onto(Target::offscreen([640, 360]), config()), Gui::default());
    rig.scene.remove(rig.camera).unwrap();
    let mut turntable = example::Turntable::new(&mut rig.scene).unwrap();
    let mut frame = |events: Vec<egui::Event>| {
        paint(&mut gui, &mut rig, events, |ui| turntable.controls(ui)).unwrap();
        turntable.apply(&mut rig.scene).unwrap();
        rig.draw()
    };
    let strongest = |image: &Image| (0..3).max_by_key(|&channel| image.pixel(320, 180).unwrap()[channel]).unwrap();

    // The window fades in.
    let image = (0..30).map(|_| frame(Vec::new())).reduce(|_, later| later).unwrap();
    assert_eq!(strongest(&image), 0);
    let swatch = image.pixels().iter().position(|&pixel| pixel == BLUE).expect("no blue swatch");
    let pos = pos2((swatch % 640) as f32 + 10.0, (swatch / 640) as f32 + 10.0);
    let button = |pressed| egui::Event::PointerButton {
        pos,
        button: egui::PointerButton::Primary,
        pressed,
        modifiers: egui::Modifiers::NONE,
    };
    frame(vec![egui::Event::PointerMoved(pos)]);
    frame(vec![button(true)]);
    assert_eq!(strongest(&frame(vec![button(false)])), 2);
}

#[test]
fn the_timing_overlay_lies_over_the_games_own_gui_in_any_scene_until_it_is_hidden() {
    let (mut rig, mut gui) = (Rig::live(config()), Gui::default());
    rig.renderer.resize([480, 400]).unwrap();
    paint(&mut gui, &mut rig, Vec::new(), |ui| _ = ui.painter().rect_filled(area(0.0, 480.0), 0.0, Color32::RED))
        .unwrap();
    let (bare, mut other) = (rig.draw(), Scene::new());
    let other_bare = rig.renderer.render_image(&mut other).unwrap();

    rig.renderer.show_timing_overlay(true);
    let shown = rig.draw();
    keep(&shown, "");
    assert_pixel(&shown, [20, 20], RED);
    assert!(count(&shown, RED) < 480 * 400 - 270 * 250 && rig.renderer.render_image(&mut other).unwrap() != other_bare);

    rig.renderer.show_timing_overlay(false);
    assert_same(&rig.draw(), &bare);
    assert_same(&rig.renderer.render_image(&mut other).unwrap(), &other_bare);
}
