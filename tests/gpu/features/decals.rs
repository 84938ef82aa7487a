//! Decals: where they lie, how they are lit, and what they cost.

use framewright::{glam::*, *};

use crate::{
    app::capture::assert_replays,
    lighting::bounce::matt,
    support::{reference::*, rig::*, saboteur::*},
};

/// Red and green over blue and nothing.
fn quarters(rig: &mut Rig) -> TextureHandle {
    let texel = |at: usize| [RED, GREEN, BLUE, [0; 4]][at % 32 / 16 + at / 512 * 2];
    rig.scene.add_texture(Texture::srgb(32, 32, Vec::from_iter((0..1024).flat_map(texel)))).unwrap()
}

fn corners(image: &Image) -> [[u8; 4]; 4] {
    [[24, 24], [40, 24], [24, 40], [40, 40]].map(|[x, y]| image.pixel(x, y).unwrap())
}

#[test]
fn a_pixelated_decal_keeps_its_hard_texels() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::WHITE), 64.0, Vec3::ZERO);
    let stripes = Texture::srgb(3, 1, [RED, GREEN, BLUE].concat()).with_sampler(framewright::Sampler::PIXELATED);
    let stripes = rig.scene.add_texture(stripes).unwrap();
    rig.scene.add_decal(Decal::on_surface(stripes, Vec3::ZERO, Vec3::Z, 48.0)).unwrap();
    let image = rig.draw();
    assert_eq!([RED, GREEN, BLUE].map(|color| count(&image, color)), [16 * 48; 3]);
}

#[test]
fn a_decal_shows_its_picture_the_right_way_up_on_what_faces_it_within_its_box() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.scene.set(rig.camera, flat_camera().with_background(Background::Sky)).unwrap();
        let (wall, texture) = (rig.square(Material::unlit(Color::WHITE), 48.0, Vec3::ZERO), quarters(&mut rig));
        let (bare, plain) = (rig.draw(), Decal::on_surface(texture, Vec3::ZERO, Vec3::Z, 32.0));
        let decal = rig.scene.add_decal(plain).unwrap();
        let image = rig.draw();
        assert_eq!((corners(&image), count(&image, RED)), ([RED, GREEN, BLUE, WHITE], 256));
        assert_eq!(image.pixel(2, 2), bare.pixel(2, 2), "the sky is as it was");

        let mut shown = |new| rig.scene.set(decal, new).map(|()| corners(&rig.draw())).unwrap();
        assert_eq!(shown(plain.turned(std::f32::consts::FRAC_PI_2)), [GREEN, WHITE, RED, BLUE]);
        assert_eq!(shown(plain.with_region(Rect::new(16.0, 0.0, 16.0, 16.0))), [GREEN; 4]);
        assert_eq!(shown(Decal::on_surface(texture, Vec3::Z * 9.0, Vec3::Z, 32.0)), [WHITE; 4]);
        assert_eq!(shown(Decal::on_surface(texture, Vec3::ZERO, Vec3::NEG_Z, 32.0)), [WHITE; 4]);
        assert_eq!(shown(plain.with_receivers(LayerMask(2))), [WHITE; 4]);
        rig.scene.update(wall, |wall| wall.mask = LayerMask(3)).unwrap();
        rig.scene.set_texels(texture, [0, 0], [16, 16], &BLACK.repeat(256)).unwrap();
        assert_eq!(corners(&rig.draw()), [BLACK, GREEN, BLUE, WHITE]);
    }
}

#[test]
fn it_is_lit_as_a_surface_of_its_colour_is_and_a_higher_order_lies_on_top() {
    let mut rig = dark_rig(Backend::Vulkan);
    rig.scene.add_light(Light::point(vec3(5.0, 9.0, 12.0), 300.0).with_range(90.0)).unwrap();
    let expected = draw_with(&mut rig, wall(), matt(vec3(0.5, 0.0, 0.25)), Affine3::IDENTITY);
    place(&mut rig, wall(), matt(Vec3::Y).with_metallic(1.0), Affine3::IDENTITY);
    let cover = |color| Decal::on_surface(None, Vec3::ZERO, Vec3::Z, 99.0).with_color(color);
    rig.scene.add_many([cover(Color::RED.with_alpha(0.5)).with_order(1), cover(Color::linear(0.0, 0.0, 0.5))]).unwrap();
    assert_alike(&rig.draw(), &expected, 1, 0);
}

#[test]
fn a_thousand_take_no_draw_and_are_replayed_and_survive_a_lost_device() {
    let mut rig = Rig::with(config().with_feature(|_| Saboteur::default()));
    rig.square(Material::unlit(Color::WHITE), 64.0, Vec3::ZERO);
    let (plain, _) = rig.frame();
    let textures = [(RED, 1), (GREEN, 8), (BLUE, 5)].map(|(color, side)| {
        rig.scene.add_texture(Texture::srgb(side, side, color.repeat(side.pow(2) as usize))).unwrap()
    });
    let center = |at: usize| vec3((at % 32) as f32, (at / 32) as f32, 0.0) * 2.0 - vec3(31.0, 31.0, 0.0);
    let mark = |at: usize| Decal::on_surface(textures[at % 3], center(at), Vec3::Z, 2.0);
    let decals = rig.scene.add_many((0..1023).map(mark)).unwrap();
    let image = rig.draw();
    assert_eq!(
        ([RED, GREEN, BLUE].map(|it| count(&image, it)), rig.frame().0.draw_calls),
        ([4 * 341; 3], plain.draw_calls)
    );
    assert_replays(&mut rig, 2, |rig, frame| rig.scene.remove(decals[frame as usize]).unwrap());
    assert_survives_a_lost_device(&mut rig);
    let before = rig.draw();
    rig.scene.shift_origin(vec3(640.0, 8.0, 0.0)).unwrap();
    assert_same(&rig.draw(), &before);

    assert!(rig.scene.add_decal(Decal::on_surface(None, Vec3::ZERO, Vec3::ZERO, 1.0)).is_err());
    assert!(
        rig.scene.remove(textures[0]).is_err() && rig.scene.set(textures[0], Texture::render_target(4, 4)).is_err()
    );
}
