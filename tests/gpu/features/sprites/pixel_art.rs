//! Cameras whose pixels are larger than the target's.

use framewright::{glam::*, graph::*, *};

use super::picking::sprite_at;
use crate::{
    app::capture::assert_replays,
    support::{rig::*, saboteur::*},
};

const FAR: Vec2 = vec2(5000.0, -3000.0);

/// Noise that is turned, shrunk and between pixels, which is all that could shimmer.
fn clutter(rig: &mut Rig) {
    let mut random = fastrand::Rng::with_seed(5);
    let noise: Vec<_> = (0..256).flat_map(|_| [random.u8(..), random.u8(..), 99, 255]).collect();
    let noise = rig.scene.add_texture(Texture::srgb(16, 16, noise).with_sampler(Sampler::PIXELATED)).unwrap();
    let (plain, small) = (Sprite::new(noise), Sprite::new(noise).with_size(Vec2::splat(7.0)));
    let looks = [(plain, 8.5, 8.0), (plain, 20.3, 14.7), (small, 6.0, 19.0), (plain.with_rotation(0.4), 22.0, 2.0)];
    rig.scene.add_sprites(looks.map(|(look, x, y)| (look, FAR + vec2(x, y)))).unwrap();
}

fn scroll(rig: &mut Rig, pixels: Vec2) {
    let placement = Affine2::from_scale_angle_translation(Vec2::splat(3.0), 0.0, -3.0 * FAR - pixels);
    rig.scene.update(rig.camera, |camera| (camera.pixel_size, camera.viewport_from_sprites) = (3, placement)).unwrap();
}

fn is_in_blocks(image: &Image, side: u32) -> bool {
    (0..SIZE).all(|y| (0..SIZE).all(|x| image.pixel(x, y) == image.pixel(x - x % side, y - y % side)))
}

#[test]
fn scrolling_slides_the_same_blocks_by_single_pixels_of_the_target() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        clutter(&mut rig);
        scroll(&mut rig, Vec2::ZERO);
        let first = rig.draw();
        assert!(is_in_blocks(&first, 3) && count(&first, BLACK) < 1500);
        for (by, [dx, dy]) in [(vec2(1.0, 0.2), [1, 0]), (vec2(1.7, 4.0), [2, 4]), (vec2(9.0, 5.1), [9, 5])] {
            scroll(&mut rig, by);
            let image = rig.draw();
            let has_slid = |x, y| image.pixel(x, y) == first.pixel(x + dx, y + dy);
            assert!((0..SIZE - dy).all(|y| (0..SIZE - dx).all(|x| has_slid(x, y))), "{backend}: {by}");
        }
    }
}

#[test]
fn meshes_are_in_blocks_too_and_keep_their_place_while_the_hud_stays_sharp() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::RED), 16.0, vec3(-8.0, 8.0, 0.0));
    let expected = rig.draw();
    rig.scene.set(rig.camera, flat_camera().with_pixel_size(8)).unwrap();
    assert_same(&rig.draw(), &expected);
    rig.square(Material::unlit(Color::GREEN), 13.0, vec3(15.0, -9.0, 0.0));
    rig.renderer.set_graph(Effects::default().with_msaa(4).graph().unwrap()).unwrap();
    rig.renderer.set_resolution(Resolution::Percent(70)).unwrap();
    assert!(is_in_blocks(&rig.draw(), 8));
    let dot = rig.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::ONE).in_hud(), Vec2::splat(3.5)).unwrap();
    assert_eq!((count(&rig.draw(), BLUE), sprite_at(&mut rig, [3, 3])), (1, Some(dot)));
}

#[test]
fn a_coarse_camera_can_keep_its_background_and_stick_out_of_the_target() {
    let mut rig = Rig::new();
    rig.scene.set(rig.camera, flat_camera().with_background(Color::BLUE).with_mask(LayerMask::NONE)).unwrap();
    let viewport = Viewport::Pixels(Rect::new(-6.0, 10.0, 1e6, 30.0));
    let over = flat_camera().with_pixel_size(4).with_background(Background::Keep).with_viewport(viewport).with_order(1);
    rig.scene.add_camera(over).unwrap();
    rig.scene.add_sprite(Sprite::solid(Color::RED, Vec2::splat(9.0)).with_anchor(Vec2::ZERO), Vec2::ZERO).unwrap();
    let image = rig.draw();
    assert_eq!((count(&image, RED), count(&image, BLUE), image.pixel(1, 17)), (16, 4096 - 16, Some(RED)));
    for bad in [over.with_pixel_size(0), over.with_pixel_size(257), over.with_stereo(0.1)] {
        assert!(rig.scene.add_camera(bad).unwrap_err().to_string().contains("pixel size"));
    }
}

#[test]
fn pixel_art_is_captured_and_survives_a_lost_device() {
    let mut rig = Rig::with(config().with_feature(|_| Saboteur::default()));
    clutter(&mut rig);
    assert_replays(&mut rig, 3, |rig, frame| scroll(rig, Vec2::splat(frame as f32)));
    assert_survives_a_lost_device(&mut rig);
}
