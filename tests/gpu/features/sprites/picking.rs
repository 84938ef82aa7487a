//! Which sprite is at a pixel.

use framewright::{glam::*, *};

use crate::support::rig::*;

#[track_caller]
pub fn sprite_at(rig: &mut Rig, pixel: [u32; 2]) -> Option<SpriteHandle> {
    let asked = rig.renderer.pick_sprite(pixel);
    match rig.frame().1[..] {
        [Event::SpritePicked { id, sprite }] if id == asked => sprite,
        ref events => panic!("{events:?}"),
    }
}

#[test]
fn a_pick_finds_the_topmost_sprite_that_covers_its_pixel() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        assert_eq!(sprite_at(&mut rig, [1, 1]), None);
        let square = rig.square(Material::unlit(Color::RED), 64.0, Vec3::ZERO);
        let scroll = Affine2::from_scale_angle_translation(Vec2::splat(2.0), 0.0, vec2(-2000.0, 0.0));
        rig.scene.update(rig.camera, |camera| camera.viewport_from_sprites = scroll).unwrap();
        let holed = Texture::srgb(2, 1, [WHITE, [0; 4]].concat()).with_sampler(Sampler::PIXELATED);
        let holed = rig.scene.add_texture(holed).unwrap();
        let clip = SpriteStyle::default().with_clip(Rect::new(0.0, 0.0, 2000.0, 4.0));
        let clip = rig.scene.add_sprite_style(clip).unwrap();
        let solid = Sprite::solid(Color::WHITE, Vec2::splat(16.0));
        let looks = [
            solid,
            Sprite::new(holed).with_size(Vec2::splat(16.0)),
            solid.with_style(clip),
            solid.with_blend(Blend::Add),
            solid.with_blend(Blend::Multiply),
        ];
        let sprites = rig.scene.add_sprites(looks.map(|look| (look, vec2(1008.0, 8.0)))).unwrap();
        let found = [[16, 8], [15, 8], [16, 7], [32, 8]].map(|pixel| sprite_at(&mut rig, pixel));
        assert_eq!(found, [Some(sprites[0]), Some(sprites[1]), Some(sprites[2]), None], "{backend}");
        assert_eq!(pick(&mut rig, [16, 8]).map(|hit| hit.instance), Some(square), "sprites hide no instance");
    }
}

#[test]
fn a_pick_names_the_sprite_that_it_saw_although_its_slot_has_changed_hands() {
    let mut rig = Rig::new();
    let solid = Sprite::solid(Color::WHITE, Vec2::splat(16.0));
    let first = rig.scene.add_sprite(solid, Vec2::ZERO).unwrap();
    let id = rig.renderer.pick_sprite([1, 1]);
    rig.renderer.submit(&mut rig.scene).unwrap();
    rig.scene.remove(first).unwrap();
    rig.scene.add_sprite(solid, Vec2::ZERO).unwrap();
    assert_eq!(rig.frame().1, [Event::SpritePicked { id, sprite: Some(first) }]);
}
