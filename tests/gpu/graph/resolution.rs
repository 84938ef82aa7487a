//! A 3D scene that is drawn with fewer pixels.

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use framewright::{capture::Replay, glam::*, graph::*, *};

use crate::support::{
    rig::*,
    script::{hook, hooked},
};

const HALF: Resolution = Resolution::Percent(50);

/// A red square from pixel 16 to 48, with one green pixel of a sprite on it.
fn furnish(mut rig: Rig) -> Rig {
    rig.square(Material::unlit(Color::RED), 32.0, Vec3::ZERO);
    let dot = rig.scene.add_texture(Texture::srgb(1, 1, GREEN)).unwrap();
    rig.scene.add_sprite(Sprite::new(dot).with_anchor(Vec2::ZERO), Vec2::splat(21.0)).unwrap();
    rig
}

fn draw_at(rig: &mut Rig, resolution: Resolution) -> (Image, Option<u32>) {
    rig.renderer.set_resolution(resolution).unwrap();
    (rig.draw(), rig.renderer.counters().unwrap().scale_percent)
}

#[test]
fn the_scene_is_stretched_and_sprites_stay_sharp() {
    let (gl, lesser) =
        (config().with_backend(Backend::Gl), config_with(|it| it.without_features = wgpu::Features::IMMEDIATES));
    for (config, samples) in [(config(), 1), (config(), 4), (gl, 4), (lesser, 1)] {
        let mut rig = furnish(Rig::with(config));
        rig.renderer.set_graph(Effects::default().with_msaa(samples).graph().unwrap()).unwrap();
        let full = rig.draw();
        let (image, scale) = draw_at(&mut rig, HALF);
        assert_eq!((scale, image.pixel(21, 21), count(&image, GREEN)), (Some(50), Some(GREEN), 1));
        // The edge is a quarter and three quarters of red, in linear light.
        for (along, red) in [(14, 0), (15, 137), (16, 225), (17, 255), (47, 225), (48, 137)] {
            assert_pixel_near(&image, [along, 32], [red, 0, 0, 255], 2);
            assert_pixel_near(&image, [32, along], [red, 0, 0, 255], 2);
        }
        assert_eq!(draw_at(&mut rig, Resolution::Percent(100)), (full, None));
    }
}

#[test]
fn no_step_makes_a_texture_or_a_pipeline_not_even_the_first() {
    let mut rig = furnish(Rig::with(hooked(config())));
    let full = rig.draw();
    let ample = Resolution::Dynamic { frame_time: Duration::from_secs(3600), min_percent: 50 };
    assert_eq!(draw_at(&mut rig, ample), (full, None));
    while rig.frame().0.pending_pipelines > 0 {}
    let device = Arc::new(OnceLock::new());
    let made = |rig: &mut Rig| {
        let seen = Arc::clone(&device);
        hook(&mut rig.scene, timing::FrameStage::Prepare, move |device| _ = seen.set(device.clone()));
        rig.frame();
        let counters = device.get().unwrap().get_internal_counters().hal;
        [counters.textures.read(), counters.texture_memory.read(), counters.render_pipelines.read()]
    };
    let before = made(&mut rig);
    for resolution in [Resolution::Percent(95), HALF, ample] {
        rig.renderer.set_resolution(resolution).unwrap();
        assert_eq!(made(&mut rig), before, "{resolution:?}");
    }
}

#[test]
fn nothing_bleeds_into_a_viewport_at_any_scale_or_size() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::RED), 1000.0, Vec3::ZERO);
    let mut inset = flat_camera().with_background(Color::BLUE);
    (inset.viewport, inset.order, inset.mask) = (Viewport::Pixels(Rect::new(5.0, 7.0, 21.0, 13.0)), 1, LayerMask(0));
    rig.scene.add_camera(inset).unwrap();
    for (size, percent) in [([64, 64], 50), ([64, 64], 33), ([37, 91], 85), ([1, 1], 10)] {
        rig.renderer.resize(size).unwrap();
        let (full, _) = draw_at(&mut rig, Resolution::Full);
        assert_eq!(draw_at(&mut rig, Resolution::Percent(percent)), (full, Some(percent)));
    }
}

#[test]
fn each_eye_is_scaled_with_or_without_multiview() {
    let [plain, multiview] = [config(), with_multiview()].map(|config| {
        let mut rig = Rig::with(config);
        rig.square(Material::unlit(Color::RED), 16.0, Vec3::ZERO);
        rig.scene.update(rig.camera, |camera| camera.eye_separation = Some(8.0)).unwrap();
        draw_at(&mut rig, HALF).0
    });
    assert_same(&multiview, &plain);
    for (x, red) in [(11, 137), (20, 255), (28, 137), (35, 137), (44, 255), (52, 137)] {
        assert_pixel_near(&plain, [x, 32], [red, 0, 0, 255], 2);
    }
}

#[test]
fn a_camera_that_draws_into_a_texture_keeps_every_pixel() {
    let mut rig = Rig::new();
    let texture = rig.scene.add_texture(Texture::render_target(SIZE, SIZE)).unwrap();
    rig.scene.add_camera(flat_camera().with_target(texture)).unwrap();
    rig.square(Material::unlit(Color::RED), 30.0, Vec3::ZERO);
    rig.scene.add_sprite(Sprite::new(texture).with_anchor(Vec2::ZERO), Vec2::ZERO).unwrap();
    let (image, scale) = draw_at(&mut rig, HALF);
    assert_eq!((scale, count(&image, RED), count(&image, BLACK)), (Some(50), 900, 4096 - 900));
}

#[test]
fn picks_keep_every_pixel() {
    let mut rig = furnish(Rig::new());
    rig.renderer.set_resolution(Resolution::Percent(10)).unwrap();
    assert_eq!([15, 16, 47, 48].map(|x| pick(&mut rig, [x, 32]).is_some()), [false, true, true, false]);
}

#[test]
fn what_cannot_be_stretched_is_left_at_full_size() {
    let mut rig = furnish(Rig::new());
    rig.scene.update(rig.camera, |camera| camera.background = Background::Keep).unwrap();
    assert_eq!((rig.draw(), None), draw_at(&mut rig, HALF));

    for (port, format) in [("depth", BufferFormat::DEPTH), ("id", BufferFormat::ID)] {
        let wgsl = format!(
            "@fragment fn fragment(pixel: Pixel) -> @location(0) vec4f {{
                return vec4f(sign(f32(textureLoad({port}, vec2u(pixel.position.xy), 0).r)), 0.0, 0.0, 1.0);
            }}"
        );
        let show = Stage::fullscreen("show", Shader::new("show.wgsl", wgsl)).with_input(port, format);
        let mut rig = furnish(Rig::new());
        rig.renderer.set_graph(Graph::chain([Stage::scene(), show, Stage::display()]).unwrap()).unwrap();
        assert_eq!((rig.draw(), None), draw_at(&mut rig, HALF), "{port}");
    }
}

#[test]
fn each_frames_scale_is_reported_and_replays_to_the_same_pixels() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.fwcap");
    let mut rig = furnish(Rig::new());
    rig.renderer.start_capture(&file).unwrap();
    let dynamic = Resolution::Dynamic { frame_time: Duration::from_secs(3600), min_percent: 50 };
    let live = [HALF, Resolution::Percent(70), dynamic].map(|resolution| draw_at(&mut rig, resolution).0);
    rig.renderer.stop_capture().unwrap();
    rig.renderer.flush().unwrap();
    let (mut replay, mut other) = (Replay::open(&file).unwrap(), Rig::new());
    for expected in &live {
        replay.advance(&mut other.renderer).unwrap();
        assert_same(&other.renderer.render_image(replay.scene_mut()).unwrap(), expected);
    }

    let report = rig.renderer.report();
    assert_eq!(report.counters().unwrap().scale_percent, Some(220.0 / 3.0));
    assert!(report.to_string().contains("3D scale 73%"), "{report}");
}

#[test]
fn a_resolution_out_of_range_is_refused() {
    let mut rig = Rig::new();
    let dynamic = |frame_time, min_percent| Resolution::Dynamic { frame_time, min_percent };
    let second = Duration::from_secs(1);
    for wrong in [Resolution::Percent(9), Resolution::Percent(101), dynamic(second, 101), dynamic(Duration::ZERO, 50)] {
        assert!(matches!(rig.renderer.set_resolution(wrong), Err(Error::InvalidSetting { .. })), "{wrong:?}");
    }
}
