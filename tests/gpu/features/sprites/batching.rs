//! Textures share a draw, and look as they would on their own.

use framewright::{glam::*, *};

use crate::support::rig::*;

fn flat(texel: [u8; 4], size: UVec2) -> Texture {
    Texture::srgb(size.x, size.y, texel.repeat(size.element_product() as usize))
}

/// Opaque, and no two texels alike.
fn noise(width: u32, height: u32) -> Texture {
    let mut random = fastrand::Rng::with_seed(width.into());
    let texels = (0..width * height).flat_map(|_| [random.u8(..), random.u8(..), random.u8(..), 255]);
    Texture::srgb(width, height, texels.collect::<Vec<_>>())
}

#[test]
fn sprites_that_alternate_between_textures_of_any_size_and_sampler_are_one_draw() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let texel = |index: u32| [index as u8 * 15, 255 - index as u8 * 15, 7, 255];
        let mut textures = Vec::new();
        // One at a time, so that the atlas is made and then outgrown.
        for index in 0..16 {
            let size = uvec2(1 + index * 23, [1, 300, 17, 64][index as usize % 4]);
            let sampler = [Sampler::SMOOTH, Sampler::PIXELATED, Sampler::SMOOTH.with_wrap(Wrap::Mirror)];
            let texture = flat(texel(index), size).with_sampler(sampler[index as usize % 3]);
            textures.push(rig.scene.add_texture(texture).unwrap());
            for y in [2.0, 10.0] {
                let sprite = Sprite::new(textures[index as usize]).with_size(Vec2::splat(4.0)).with_layer(y);
                rig.scene.add_sprite(sprite, vec2(2.0 + 4.0 * index as f32, y)).unwrap();
            }
            rig.scene.add_sprite(Sprite::solid(Color::WHITE, Vec2::ONE), Vec2::splat(40.5)).unwrap();
            let image = rig.draw();
            (0..=index).for_each(|shown| assert_eq!(count(&image, texel(shown)), 2 * 16, "{backend}: {shown}"));
        }
        assert_eq!(rig.frame().0.draw_calls, 1);

        rig.scene.set(textures[1], flat(RED, uvec2(24, 300)).with_sampler(Sampler::PIXELATED)).unwrap();
        rig.scene.set(textures[2], flat(BLUE, uvec2(500, 3))).unwrap();
        let image = rig.draw();
        assert_eq!([RED, BLUE, texel(3)].map(|color| count(&image, color)), [2 * 16; 3]);
        assert_eq!(rig.frame().0.draw_calls, 1);
    }
}

#[test]
fn large_textures_are_shared_once_they_split_draws_and_no_pixel_changes() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let sheets = [noise(700, 401), noise(513, 600).with_sampler(Sampler::PIXELATED), noise(33, 9)];
        let sheets = rig.scene.add_many(sheets).unwrap();
        for index in 0..30 {
            let region = Rect::new(index as f32 * 31.3 - 100.0, -4.0, 3.0 * 1.2f32.powi(index), 20.0);
            let sprite = Sprite::new(sheets[index as usize % 3]).with_region(region).with_size(Vec2::splat(11.0));
            let at = ivec2(index % 6, index / 6).as_vec2() * 10.3 + 6.0;
            rig.scene.add_sprite(sprite.with_rotation(index as f32), at).unwrap();
        }
        let alone = rig.draw();
        assert_same(&rig.draw(), &alone);
        assert_eq!(rig.frame().0.draw_calls, 1, "{backend}");

        rig.renderer = Renderer::new(Target::offscreen([SIZE; 2]), config().with_backend(backend)).unwrap();
        assert!(rig.frame().0.draw_calls >= 30, "a new renderer starts with the large ones on their own");
    }
}

#[test]
fn a_sprite_is_filtered_and_wrapped_as_the_devices_sampler_does_it() {
    let smooth = Sampler::SMOOTH.with_anisotropy(1);
    let samplers = [
        smooth,
        smooth.with_wrap(Wrap::Clamp),
        smooth.with_wrap(Wrap::Mirror).with_mipmaps(None),
        smooth.with_mipmaps(Some(Filter::Nearest)),
        Sampler::PIXELATED,
        Sampler::PIXELATED.with_wrap(Wrap::Mirror).with_mipmaps(Some(Filter::Linear)),
    ];
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let texture = rig.scene.add_texture(noise(24, 24)).unwrap();
        let mesh = rig.scene.add_mesh(Mesh::quad(64.0, 64.0)).unwrap();
        let material = rig.scene.add_material(Material::unlit(Color::WHITE).with_texture(texture)).unwrap();
        rig.scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
        for (sampler, texels) in samplers.into_iter().flat_map(|it| [8.0, 40.0, 64.0, 128.0, 256.0].map(|n| (it, n))) {
            let region = Rect::new(-3.3, -5.2, texels, texels);
            let mut quad = Mesh::quad(64.0, 64.0);
            quad.uvs.iter_mut().for_each(|uv| *uv = (region.origin + *uv * region.size) / 24.0);
            rig.scene.set(mesh, quad).unwrap();
            rig.scene.set(texture, noise(24, 24).with_sampler(sampler)).unwrap();
            let sampled = rig.draw();

            let sprite = Sprite::new(texture).with_region(region).with_size(Vec2::splat(64.0));
            let sprite = rig.scene.add_sprite(sprite, Vec2::splat(32.0)).unwrap();
            println!("{backend}: {texels} texels with {sampler:?}");
            assert_alike(&rig.draw(), &sampled, 3, 0);
            rig.scene.remove(sprite).unwrap();
        }
    }
}

#[test]
fn a_sprite_between_two_mipmaps_shows_some_of_each() {
    let mut rig = Rig::new();
    // Stripes two texels wide, which the first mipmap keeps and the second turns grey.
    let texels: Vec<_> = (0..16 * 16).flat_map(|index| if index % 4 < 2 { WHITE } else { BLACK }).collect();
    let mut sampler = Sampler::SMOOTH;
    sampler.minify = Filter::Nearest;
    let stripes = rig.scene.add_texture(Texture::srgb(16, 16, texels).with_sampler(sampler)).unwrap();
    // The level is 1.5, so a pixel is half of 1 or 0, and half of 0.5.
    let sprite = Sprite::new(stripes).with_size(Vec2::splat(16.0 / 8f32.sqrt())).with_anchor(Vec2::ZERO);
    rig.scene.add_sprite(sprite, Vec2::ZERO).unwrap();
    let image = rig.draw();
    assert_pixel(&image, [0, 0], [225, 225, 225, 255]);
    assert_pixel(&image, [2, 0], [137, 137, 137, 255]);
}

#[test]
fn textures_that_fill_an_atlas_go_on_in_another_and_one_too_large_for_any_is_drawn_alone() {
    let limits = wgpu::Limits { max_texture_dimension_2d: 256, ..Default::default() };
    let mut rig = Rig::with(config_with(|device| device.limits = Some(limits)));
    let texel = |index: u32| [index as u8 * 20, 9, 200, 255];
    for index in 0..8 {
        let texture = rig.scene.add_texture(flat(texel(index), UVec2::splat([100, 256][index as usize / 7]))).unwrap();
        rig.scene
            .add_sprite(Sprite::new(texture).with_size(Vec2::splat(4.0)), vec2(4.0 * index as f32 + 2.0, 2.0))
            .unwrap();
    }
    let image = rig.draw();
    (0..8).for_each(|index| assert_eq!(count(&image, texel(index)), 16));
    assert!((3..8).contains(&rig.frame().0.draw_calls));
}

#[test]
fn a_sprite_looks_the_same_whatever_filters_the_others_in_its_draw_need() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let mut expected = None::<Image>;
        for (row, sampler) in
            [Sampler::PIXELATED, Sampler::SMOOTH.with_mipmaps(None), Sampler::SMOOTH].into_iter().enumerate()
        {
            let texture = rig.scene.add_texture(noise(37, 11).with_sampler(sampler)).unwrap();
            let sprite = Sprite::new(texture).with_size(vec2(57.3, 13.1)).with_rotation(0.05);
            rig.scene.add_sprite(sprite, vec2(31.7, 10.0 + 20.0 * row as f32)).unwrap();
            let (image, above) = (rig.draw(), ..row * 20 * SIZE as usize);
            assert!(expected.is_none_or(|before| before.pixels()[above] == image.pixels()[above]), "{backend}: {row}");
            expected = Some(image);
        }
        assert_eq!(rig.frame().0.draw_calls, 1);
    }
}
