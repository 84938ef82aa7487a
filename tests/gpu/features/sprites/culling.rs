//! A view pays for the sprites that it sees, and an edit for what it touches.

use fastrand::Rng;
use framewright::{glam::*, *};

use crate::support::rig::*;

#[test]
fn a_map_has_no_holes_and_is_drawn_only_near_the_view_however_that_pans_zooms_and_turns() {
    let mut rig = Rig::new();
    let tile = Sprite::solid(Color::GREEN, Vec2::splat(4.0)).with_anchor(Vec2::ZERO);
    rig.scene.add_sprites((0..200 * 200).map(|i| (tile, ivec2(i % 200, i / 200).as_vec2() * 4.0 - 400.0))).unwrap();
    for frame in 0..40 {
        let (zoom, turn) = ([1.0, 0.5, 4.0, 1.0][frame / 10], if frame < 30 { 0.0 } else { frame as f32 * 0.3 });
        let view = Affine2::from_scale_angle_translation(Vec2::splat(zoom), turn, vec2(-3.0, 2.0) * frame as f32);
        rig.scene.update(rig.camera, |camera| camera.viewport_from_sprites = view).unwrap();
        assert_eq!(count(&rig.draw(), GREEN), 64 * 64, "frame {frame}");
        let (drawn, seen) = (rig.frame().0.triangles.unwrap() as f32 / 2.0, (16.0 / zoom).powi(2));
        assert!(drawn < seen * if turn == 0.0 { 1.5 } else { 3.0 } + 100.0, "{drawn} for {seen} in frame {frame}");
    }
}

#[test]
fn a_sprite_out_of_sight_comes_into_it_when_its_texture_grows() {
    let mut rig = Rig::new();
    let red = |side: u32| Texture::srgb(side, side, RED.repeat((side * side) as usize));
    let texture = rig.scene.add_texture(red(4)).unwrap();
    rig.scene.add_sprite(Sprite::new(texture), vec2(-100.0, 32.0)).unwrap();
    assert_eq!(count(&rig.draw(), RED), 0);
    rig.scene.set(texture, red(220)).unwrap();
    assert_eq!(count(&rig.draw(), RED), 10 * 64);
}

/// Sprites all over a square about the view.
struct Crowd {
    random: Rng,
    side: f32,
    textures: Vec<TextureHandle>,
    sprites: Vec<SpriteHandle>,
}

const KINDS_OF_EDIT: usize = 10;

impl Crowd {
    fn new(scene: &mut Scene, count: usize, side: f32) -> Self {
        let mut crowd = Self { random: Rng::with_seed(5), side, textures: Vec::new(), sprites: Vec::new() };
        crowd.textures = scene.add_many((0..6).map(|_| crowd.texture(5..9))).unwrap();
        crowd.sprites = scene.add_sprites((0..count).map(|_| (crowd.sprite(), crowd.point()))).unwrap();
        crowd
    }

    fn texture(&mut self, sides: std::ops::Range<u32>) -> Texture {
        let [width, height] = [0; 2].map(|_| self.random.u32(sides.clone()));
        let texels: Vec<_> = (0..4 * width * height).map(|_| self.random.u8(..)).collect();
        Texture::srgb(width, height, texels).with_sampler([Sampler::SMOOTH, Sampler::PIXELATED][self.random.usize(..2)])
    }

    fn point(&mut self) -> Vec2 {
        (vec2(self.random.f32(), self.random.f32()) - 0.5) * self.side + 32.0
    }

    fn sprite(&mut self) -> Sprite {
        let mut sprite = Sprite::new(self.textures[self.random.usize(..6)]).with_layer(self.random.i8(..).into());
        match self.random.u32(..6) {
            0 => (sprite.texture, sprite.size) = (None, Some(vec2(1.0, 3.0))),
            1 => (sprite.rotation, sprite.anchor) = (self.random.f32(), vec2(-2.0, 1.0)),
            2 => sprite.size = Some(Vec2::splat(3.0)),
            _ => {}
        }
        sprite
    }

    fn edit(&mut self, scene: &mut Scene, kind: usize) -> Result<(), SceneError> {
        let (index, other, point) = (self.random.usize(..self.sprites.len()), self.sprite(), self.point());
        let (sprite, texture) = (self.sprites[index], self.textures[index % 6]);
        match kind {
            0 => scene.add_sprite(other, point).map(|new| self.sprites.push(new)),
            1 => scene.remove(self.sprites.swap_remove(index)).map(drop),
            2 => scene.set_sprite_position(sprite, point),
            3 => scene.update(sprite, |sprite| sprite.layer = other.layer),
            4 => scene.update(sprite, |sprite| sprite.texture = other.texture),
            5 => scene.update(sprite, |sprite| sprite.mask = LayerMask(index as u32 % 4)),
            6 => scene.update(sprite, |sprite| sprite.tint = Color::RED),
            7 => scene.set(sprite, other),
            8 => scene.set(texture, self.texture(5..9)),
            _ => scene.set_texels(texture, [1, 1], [1, 1], &[index as u8; 4]),
        }
    }
}

#[test]
fn after_random_edits_and_pans_the_picture_is_a_fresh_renderers() {
    let lesser = config_with(|device| device.without_features = wgpu::Features::IMMEDIATES);
    for config in [config(), config().with_backend(Backend::Gl), lesser] {
        let mut rig = Rig::with(config.clone());
        let mut inset = flat_camera().with_viewport(Viewport::Pixels(Rect::new(40.0, 40.0, 24.0, 24.0)));
        (inset.mask, inset.order) = (LayerMask(3), 1);
        rig.scene.add_camera(inset).unwrap();
        let mut crowd = Crowd::new(&mut rig.scene, 5000, 200.0);
        for round in 0..4 {
            for frame in 0..30 {
                for _ in 0..if frame == 7 { 300 } else { 4 } {
                    let kind = crowd.random.usize(..KINDS_OF_EDIT);
                    crowd.edit(&mut rig.scene, kind).unwrap();
                }
                if frame == 3 {
                    let texture = crowd.texture(1..30);
                    rig.scene.set(crowd.textures[round], texture).unwrap();
                }
                if frame < 15 {
                    let pan = vec2(1.3, -0.7) * if round % 2 == 0 { 1.0 } else { -2.0 };
                    rig.scene.update(rig.camera, |camera| camera.viewport_from_sprites.translation += pan).unwrap();
                }
                rig.renderer.submit(&mut rig.scene).unwrap();
            }
            let patched = rig.draw();
            rig.renderer = Renderer::new(Target::offscreen([SIZE; 2]), config.clone()).unwrap();
            assert_same(&patched, &rig.draw());
            assert!(count(&patched, BLACK) < 1000);
        }
    }
}

#[test]
fn no_kind_of_edit_uploads_or_draws_more_with_ten_times_the_sprites_in_sight() {
    let [small, large] = [4000, 40_000].map(|count| {
        let mut rig = Rig::with(config().with_backend(Backend::Noop));
        let mut crowd = Crowd::new(&mut rig.scene, count, 80.0);
        rig.frame();
        std::array::from_fn::<u64, KINDS_OF_EDIT, _>(|kind| {
            let frame = |_| {
                crowd.edit(&mut rig.scene, kind).unwrap();
                let (counters, events) = rig.frame();
                // Each mipmap of a texture that was edited takes a draw.
                assert!(events.is_empty() && (counters.draw_calls == 1 || (kind >= 8 && counters.draw_calls <= 4)));
                counters.upload_bytes
            };
            (0..20).map(frame).max().unwrap()
        })
    });
    assert!(small.iter().chain(&large).all(|&bytes| bytes < 4000), "{small:?} and {large:?}");
}
