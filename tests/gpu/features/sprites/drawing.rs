//! What a sprite looks like, and what it covers.

use framewright::{glam::*, *};

use crate::support::rig::*;

/// Red and green above, blue and white below.
pub fn four_colors(rig: &mut Rig) -> TextureHandle {
    rig.scene
        .add_texture(Texture::srgb(2, 2, [RED, GREEN, BLUE, WHITE].concat()).with_sampler(Sampler::PIXELATED))
        .unwrap()
}

/// The pixels just up-left, up-right, down-left and down-right of the middle.
fn quarters(image: &Image) -> [[u8; 4]; 4] {
    [[28, 28], [35, 28], [28, 35], [35, 35]].map(|[x, y]| image.pixel(x, y).unwrap())
}

#[test]
fn a_sprite_flips_turns_tints_and_shows_its_region() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let plain = Sprite::new(four_colors(&mut rig)).with_size(Vec2::splat(16.0));
        let sprite = rig.scene.add_sprite(plain, Vec2::splat(32.0)).unwrap();
        let yellow = [255, 255, 0, 255];
        for (look, expected) in [
            (plain, [RED, GREEN, BLUE, WHITE]),
            (plain.with_flip(true, false), [GREEN, RED, WHITE, BLUE]),
            (plain.with_flip(false, true), [BLUE, WHITE, RED, GREEN]),
            (plain.with_rotation(std::f32::consts::FRAC_PI_2), [BLUE, RED, WHITE, GREEN]),
            (plain.with_tint(Color::YELLOW), [RED, GREEN, BLACK, yellow]),
            (plain.with_region(Rect::new(1.0, 0.0, 1.0, 2.0)), [GREEN, GREEN, WHITE, WHITE]),
            (plain.with_anchor(Vec2::ZERO), [BLACK, BLACK, BLACK, RED]),
        ] {
            rig.scene.set(sprite, look).unwrap();
            assert_eq!(quarters(&rig.draw()), expected, "{backend}: {look:?}");
        }
    }
}

#[test]
fn a_sprite_is_as_large_as_its_texture_and_moves_with_the_cameras_scroll() {
    let mut rig = Rig::new();
    let texture = four_colors(&mut rig);
    let sprite = rig.scene.add_sprite(Sprite::new(texture).with_anchor(Vec2::ZERO), Vec2::new(10.0, 20.0)).unwrap();
    let image = rig.draw();
    assert_eq!((image.pixel(10, 20), image.pixel(11, 21), count(&image, BLACK)), (Some(RED), Some(WHITE), 4096 - 4));

    rig.scene.set_sprite_position(sprite, Vec2::new(110.0, 20.0)).unwrap();
    let scroll = Affine2::from_scale(Vec2::splat(2.0)) * Affine2::from_translation(Vec2::new(-100.0, 0.0));
    rig.scene.update(rig.camera, |camera| camera.viewport_from_sprites = scroll).unwrap();
    let image = rig.draw();
    assert_eq!((image.pixel(20, 40), image.pixel(23, 43), count(&image, BLACK)), (Some(RED), Some(WHITE), 4096 - 16));

    rig.scene.remove(sprite).unwrap();
    assert_eq!(count(&rig.draw(), BLACK), 4096);
}

#[test]
fn higher_layers_cover_lower_ones_and_all_cover_the_meshes() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::BLUE), 20.0, Vec3::Z * 99.0);
        let film = |color: Color, layer| Sprite::solid(color.with_alpha(0.5), Vec2::splat(8.0)).with_layer(layer);
        let red = rig.scene.add_sprite(film(Color::RED, 1.0), Vec2::splat(32.0)).unwrap();
        rig.scene.add_sprite(film(Color::GREEN, -1.0), Vec2::splat(32.0)).unwrap();
        assert_pixel(&rig.draw(), [32, 32], [188, 137, 137, 255]);
        rig.scene.set(red, film(Color::RED, -2.0)).unwrap();
        assert_pixel(&rig.draw(), [32, 32], [137, 188, 137, 255]);
    }
}

#[test]
fn equal_depth_sprites_keep_their_order() {
    let mut rig = Rig::new();
    let square = |color| (Sprite::solid(color, Vec2::splat(8.0)), Vec2::splat(32.0));
    rig.scene.add_sprites([square(Color::RED), square(Color::BLUE), square(Color::GREEN)]).unwrap();
    for layer in [-1.0, 0.0, 1.0] {
        rig.scene.add_sprite(Sprite::solid(Color::WHITE, Vec2::ONE).with_layer(layer), Vec2::ONE).unwrap();
        assert_pixel(&rig.draw(), [32, 32], GREEN);
    }
}
