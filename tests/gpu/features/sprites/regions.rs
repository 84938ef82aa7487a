//! A sprite shows its own texels and no others, evenly, and tiles leave no gaps.

use framewright::{glam::*, *};

use crate::support::rig::*;

/// Red, but for a green `cell`.
fn sheet(size: UVec2, cell: Rect) -> Texture {
    let is_inside = |at: Vec2| at.cmpge(cell.origin).all() && at.cmplt(cell.origin + cell.size).all();
    let texel = |index: u32| if is_inside(uvec2(index % size.x, index / size.x).as_vec2()) { GREEN } else { RED };
    Texture::srgb(size.x, size.y, (0..size.element_product()).flat_map(texel).collect::<Vec<_>>())
}

fn look(rig: &mut Rig, zoom: f32, turn: f32, scroll: f32) -> Image {
    let view = Affine2::from_scale_angle_translation(Vec2::splat(zoom), turn, Vec2::splat(32.0 + scroll));
    rig.scene.update(rig.camera, |camera| camera.viewport_from_sprites = view).unwrap();
    rig.draw()
}

#[test]
fn a_map_of_tiles_shows_nothing_else_at_any_zoom_scroll_turn_and_filter() {
    let sheets = [
        (uvec2(64, 64), Rect::new(16.0, 16.0, 16.0, 16.0)),
        // With odd sides and in no mipmap's grid. Then too large to be shared, and at the edge where it would wrap.
        (uvec2(75, 53), Rect::new(19.0, 7.0, 13.0, 22.0)),
        (uvec2(600, 500), Rect::new(583.0, 0.0, 17.0, 1.0)),
    ];
    let samplers = [Sampler::SMOOTH, Sampler::SMOOTH.with_mipmaps(None), Sampler::PIXELATED];
    for (backend, samples) in [(Backend::Vulkan, 1), (Backend::Vulkan, 4), (Backend::Gl, 1)] {
        for (size, cell) in sheets {
            let mut rig = Rig::on(backend);
            if samples > 1 {
                rig.renderer.set_graph(graph::Effects::default().with_msaa(samples).graph().unwrap()).unwrap();
            }
            let texture = rig.scene.add_texture(sheet(size, cell)).unwrap();
            let tile = |index: i32| {
                let sprite = Sprite::new(texture).with_region(cell).with_size(Vec2::splat(16.0));
                let sprite = sprite.with_flip(index % 3 == 0, index % 5 == 0);
                let turned = sprite.with_rotation((index % 4) as f32 * std::f32::consts::FRAC_PI_2);
                (turned, 16.0 * (ivec2(index % 61, index / 61) - 30).as_vec2())
            };
            rig.scene.add_sprites((0..61 * 61).map(tile)).unwrap();
            for sampler in samplers.into_iter().chain([Sampler::PIXELATED.with_mipmaps(Some(Filter::Nearest))]) {
                rig.scene.update(texture, |texture| texture.sampler = sampler).unwrap();
                for view @ (zoom, turn, scroll) in
                    [(0.1, 0.0, 0.3), (0.37, 0.7, 0.0), (0.75, 0.0, 0.5), (1.0, 0.0, 0.499), (3.3, 2.0, 0.83)]
                {
                    let green = count(&look(&mut rig, zoom, turn, scroll), GREEN);
                    assert_eq!(green, 4096, "{backend}, {samples} samples: {cell:?} from {view:?} with {sampler:?}");
                }
            }
        }
    }
}

#[test]
fn a_whole_texture_does_not_show_its_opposite_edge() {
    let mut rig = Rig::new();
    let texture = rig.scene.add_texture(Texture::srgb(2, 2, [RED, GREEN, GREEN, GREEN].concat())).unwrap();
    rig.scene.add_sprite(Sprite::new(texture).with_size(Vec2::splat(64.0)), Vec2::splat(32.0)).unwrap();
    let image = rig.draw();
    assert_eq!([[0, 0], [63, 0], [0, 63]].map(|[x, y]| image.pixel(x, y)), [RED, GREEN, GREEN].map(Some));
}

#[test]
fn every_texel_is_as_wide_as_the_next_at_a_whole_zoom_and_any_position() {
    let color = |x: u32, y: u32| [(x % 7) as u8 * 40, (y % 7) as u8 * 40, 255, 255];
    let texels: Vec<_> = (0..1001 * 90).flat_map(|index| color(index % 1001, index / 1001)).collect();
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let sheet =
            rig.scene.add_texture(Texture::srgb(1001, 90, &texels[..]).with_sampler(Sampler::PIXELATED)).unwrap();
        let plain = Sprite::new(sheet).with_region(Rect::new(903.0, 70.0, 7.0, 7.0));
        let sprite = rig.scene.add_sprite(plain, Vec2::ZERO).unwrap();
        for shape in [plain, plain.with_flip(true, true), plain.with_rotation(std::f32::consts::FRAC_PI_2)] {
            rig.scene.set(sprite, shape).unwrap();
            for (zoom, scroll) in [1, 2, 3, 8].into_iter().flat_map(|it| [0.0, 0.499, 0.5, 0.502].map(|by| (it, by))) {
                let image = look(&mut rig, zoom as f32, 0.0, scroll);
                let counts: Vec<_> = (0..49).map(|index| count(&image, color(index % 7, index / 7))).collect();
                assert_eq!(counts, [zoom * zoom; 49], "{backend}: {zoom} times at {scroll}");
            }
        }

        // At half size every pixel lies between two texels, and they all go the same way.
        rig.scene.set(sprite, plain.with_region(Rect::new(700.0, 0.0, 84.0, 84.0))).unwrap();
        let image = look(&mut rig, 0.5, 0.0, 0.0);
        assert_eq!((0..49).map(|index| count(&image, color(index % 7, index / 7))).collect::<Vec<_>>(), [36; 49]);
    }
}
