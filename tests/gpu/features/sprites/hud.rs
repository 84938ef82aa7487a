//! Sprites that are drawn after the render graph.

use framewright::{glam::*, graph::*, gui::Gui, *};

use super::picking::sprite_at;
use crate::{
    app::capture::assert_replays,
    support::{rig::*, saboteur::*},
};

const TEAL: [u8; 4] = [17, 140, 203, 255];

fn badge() -> Sprite {
    Sprite::solid(Color::srgb(TEAL[0], TEAL[1], TEAL[2]), Vec2::splat(4.0)).with_anchor(Vec2::ZERO).in_hud()
}

#[test]
fn the_hud_keeps_its_place_and_its_exact_colours_under_every_effect() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let effects = Effects::default().with_msaa(4).with_bloom().with_tone_mapper(ToneMapper::Aces).with_fxaa();
        rig.renderer.set_graph(effects.with_sepia().graph().unwrap()).unwrap();
        rig.renderer.set_resolution(Resolution::Percent(50)).unwrap();
        let glare = Sprite::solid(Color::linear(9.0, 9.0, 9.0), Vec2::splat(900.0)).with_layer(1e9);
        let sprites = rig.scene.add_sprites([(badge(), vec2(3.0, 5.0)), (glare, Vec2::ZERO)]).unwrap();
        rig.scene.update(rig.camera, |it| it.viewport_from_sprites.translation = Vec2::splat(20.0)).unwrap();
        let image = rig.draw();
        assert_eq!((count(&image, TEAL), image.pixel(3, 5), image.pixel(6, 8)), (16, Some(TEAL), Some(TEAL)));

        rig.scene.update(rig.camera, |it| it.viewport_from_hud = Affine2::from_scale(Vec2::splat(2.0))).unwrap();
        let image = rig.draw();
        assert_eq!((count(&image, TEAL), image.pixel(6, 10)), (64, Some(TEAL)));
        assert_eq!([[6, 10], [5, 10]].map(|at| sprite_at(&mut rig, at)), [Some(sprites[0]), Some(sprites[1])]);

        rig.scene.update(sprites[0], |sprite| sprite.is_hud = false).unwrap();
        assert_eq!(count(&rig.draw(), TEAL), 0);
    }
}

#[test]
fn each_camera_on_the_target_shows_the_hud_in_its_mask_and_the_gui_covers_it() {
    let mut rig = Rig::new();
    let right = flat_camera().with_viewport(Viewport::Fraction(Rect::new(0.5, 0.0, 0.5, 1.0)));
    rig.scene.add_camera(right.with_mask(LayerMask(2)).with_order(1)).unwrap();
    rig.scene.update(rig.camera, |camera| camera.mask = LayerMask::DEFAULT).unwrap();
    let target = rig.scene.add_texture(Texture::render_target(8, 8)).unwrap();
    rig.scene.add_camera(flat_camera().with_target(target)).unwrap();
    rig.scene.add_sprite(Sprite::new(target), vec2(16.0, 40.0)).unwrap();
    let mut second = badge().with_tint(Color::RED);
    second.mask = LayerMask(2);
    rig.scene.add_sprites([(badge(), Vec2::ZERO), (second, Vec2::ZERO)]).unwrap();
    let image = rig.draw();
    assert_eq!((image.pixel(0, 0), image.pixel(32, 0), count(&image, BLACK)), (Some(TEAL), Some(RED), 4096 - 32));

    let mut gui = Gui::default();
    let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(SIZE as f32));
    let input = egui::RawInput { screen_rect: Some(screen), ..Default::default() };
    let output = gui.context().run_ui(input, |ui| _ = ui.painter().rect_filled(screen, 0.0, egui::Color32::BLUE));
    gui.paint(output, &mut rig.scene).unwrap();
    assert_pixel(&rig.draw(), [2, 2], BLUE);
}

#[test]
fn the_hud_is_captured_survives_a_lost_device_and_costs_nothing_once_it_is_gone() {
    let mut rig = Rig::with(config().with_feature(|_| Saboteur::default()));
    let sprite = rig.scene.add_sprite(badge(), Vec2::ZERO).unwrap();
    assert_replays(&mut rig, 2, |rig, frame| {
        rig.scene.update(rig.camera, |camera| camera.viewport_from_hud.translation.x = frame as f32).unwrap();
    });
    assert_survives_a_lost_device(&mut rig);
    rig.scene.remove(sprite).unwrap();
    let [used, unused] = [&mut rig, &mut Rig::new()].map(|rig| [rig.frame().0, rig.frame().0][1]);
    assert_eq!((used.draw_calls, used.upload_bytes), (unused.draw_calls, unused.upload_bytes));
}
