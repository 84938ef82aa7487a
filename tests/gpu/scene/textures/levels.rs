//! Which level is shown, and how a texture's own get to the GPU.

use super::*;
use crate::{scene::loading::frames_until_ready, support::script::*};

const COLORS: [[u8; 4]; 3] = [RED, GREEN, BLUE];

/// Each of its three levels has one of the colours.
fn with_own_mipmaps(format: TexelFormat, side: u32) -> Texture {
    let level = |(color, level): ([u8; 4], u32)| {
        let unit = if format == TexelFormat::Uastc { solid_uastc(color).to_vec() } else { color.to_vec() };
        unit.repeat(format.level_bytes([side >> level; 2]) as usize / unit.len())
    };
    let bytes = COLORS.into_iter().zip(0..).flat_map(level).collect::<Vec<_>>();
    Texture::srgb(side, side, bytes).with_format(format).with_levels(3).with_sampler(Sampler::SMOOTH.with_anisotropy(1))
}

#[test]
fn a_textures_own_mipmaps_are_shown_as_they_are_unless_its_sampler_has_none() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        // The last is not whole blocks.
        for (format, side) in [(TexelFormat::Rgba8, 20), (TexelFormat::Uastc, 20), (TexelFormat::Uastc, 13)] {
            let wall = Wall::new(&mut rig, with_own_mipmaps(format, side), AlphaMode::Mask(0.5));
            for (texels, expected) in [(1.0, RED), (2.0, GREEN), (4.0, BLUE), (16.0, BLUE)] {
                assert_pixel_near(&wall.shrunk(&mut rig, Vec2::splat(texels), 0.0), [9, 50], expected, 13);
            }
            rig.scene.update(wall.texture, |texture| texture.sampler.mipmaps = None).unwrap();
            assert_pixel(&rig.draw(), [9, 50], RED);
            rig.scene.remove(wall.instance).unwrap();
        }
    }
}

#[test]
fn a_compressed_texture_of_one_level_is_given_mipmaps_and_stays_compressed() {
    let blocks: Vec<_> = (0..16 * 8).flat_map(|index| solid_uastc([WHITE, RED][index % 2])).collect();
    for (config, bytes) in [(config(), 2048 + 512 + 128 + 32 + 3 * 16), (without_compression(), 4 * 2731)] {
        let mut rig = Rig::with(config);
        let before = texture_bytes(&mut rig);
        let stripes = Texture::srgb(64, 32, &blocks[..]).with_format(TexelFormat::Uastc);
        let wall = Wall::new(&mut rig, stripes.with_sampler(Sampler::SMOOTH.with_anisotropy(1)), AlphaMode::Opaque);
        for (texels, expected) in
            [(1.0, WHITE), (2.0, WHITE), (8.0, [255, 188, 188, 255]), (99.0, [255, 188, 188, 255])]
        {
            assert_pixel_near(&wall.shrunk(&mut rig, Vec2::splat(texels), 0.0), [8, 3], expected, 3);
        }
        assert_eq!(texture_bytes(&mut rig) - before, bytes);
    }
}

#[test]
fn blocks_stream_within_the_budget_and_the_old_texture_shows_until_every_level_is_there() {
    const BUDGET: u64 = 100_000;
    let gl = config().with_backend(Backend::Gl);
    for (config, each_texel) in [(config(), 1), (gl, 1), (without_compression(), 4)] {
        let (mut rig, script) = scripted(config.with_upload_budget(BUDGET));
        let white = picture(1, |_, _| WHITE).with_sampler(Sampler::SMOOTH.with_anisotropy(1));
        let wall = Wall::new(&mut rig, white, AlphaMode::Opaque);
        frames_until_ready(&mut rig);
        let still = rig.frame().0.upload_bytes;
        script.lock().shown.clear();

        rig.scene.set(wall.texture, with_own_mipmaps(TexelFormat::Uastc, 528)).unwrap();
        let uploads: Vec<_> = frames_until_ready(&mut rig).iter().map(|frame| frame.upload_bytes - still).collect();
        let beside = uploads.iter().sum::<u64>() - each_texel * (528 * 528 + 264 * 264 + 132 * 132);
        assert!(uploads.iter().all(|&bytes| bytes <= BUDGET + beside) && beside < 1000, "{uploads:?}");
        let mut shown = std::mem::take(&mut script.lock().shown);
        shown.dedup();
        assert!(matches!(shown[..], [WHITE, last] if difference(last, BLUE) <= 1), "{shown:?}");
        for (texels, color) in [1.0, 2.0, 4.0].into_iter().zip(COLORS) {
            let image = wall.shrunk(&mut rig, Vec2::splat(texels), 0.0);
            assert!(image.pixels().iter().all(|&pixel| difference(pixel, color) <= 13), "{texels}");
        }
    }
}

#[test]
fn a_floor_that_repeats_out_to_the_horizon_is_drawn_and_fades_to_its_mean() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let mut tiles =
            TextureRef::from(rig.scene.add_texture(picture(8, |x, _| [WHITE, BLACK][x as usize / 4])).unwrap());
        tiles.transform = Affine2::from_scale(Vec2::splat(1e6));
        let paint = rig.scene.add_material(Material::unlit(Color::WHITE).with_texture(tiles)).unwrap();
        let floor = rig.scene.add_mesh(Mesh::plane(4000.0)).unwrap();
        rig.scene.spawn(floor, paint, Transform::IDENTITY).unwrap();
        let camera = Camera::perspective(0.9).looking_at(Vec3::Y, vec3(1.0, 0.985, 1.0));
        rig.scene.set(rig.camera, camera.with_background(Color::BLACK)).unwrap();
        assert_pixel_near(&rig.draw(), [32, 33], [188, 188, 188, 255], 2);
    }
}

#[test]
fn stripes_stay_sharp_on_a_slanted_surface_unless_anisotropy_is_turned_off() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let wall = Wall::new(&mut rig, picture(64, |x, _| if x % 8 < 4 { WHITE } else { BLACK }), AlphaMode::Opaque);
        let contrast = |rig: &mut Rig| {
            let image = wall.shrunk(rig, vec2(1.0, 8.0), 0.0);
            image.pixel(33, 32).unwrap()[0].abs_diff(image.pixel(37, 32).unwrap()[0])
        };
        assert!(contrast(&mut rig) > 200, "{backend}");
        rig.scene.update(wall.texture, |texture| texture.sampler.anisotropy = 1).unwrap();
        assert!(contrast(&mut rig) < 10, "{backend}");
    }
}

#[test]
fn thousands_of_new_assets_take_a_handful_of_passes() {
    // Each pass costs wgpu time for every texture and buffer that exists.
    let passes = |count, side| {
        let mut rig = Rig::with(Config::default().with_backend(Backend::Noop));
        let texture = picture(side, |_, _| RED);
        for _ in 0..count {
            let texture = rig.scene.add_texture(texture.clone()).unwrap();
            rig.square(Material::default().with_texture(texture), 1.0, Vec3::ZERO);
        }
        rig.frame();
        rig.renderer.counters().unwrap().render_passes
    };
    let of_the_scene = passes(1, 1);
    assert_eq!([passes(300, 16), passes(3000, 16)], [of_the_scene + 4; 2]);
    // Sixteen of the first mipmaps fit in a pass, and four times as many of each next.
    assert_eq!(passes(64, 256), of_the_scene + 4 + 7);
}

#[test]
fn mipmaps_are_the_same_whether_a_texture_comes_alone_or_in_a_crowd() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut noise = |index: usize| {
        let [width, height] = [[256, 256], [37, 5], [2, 1], [199, 255], [16, 16], [1, 100], [64, 33]][index % 7];
        let (format, new): (_, fn(_, _, Vec<u8>) -> _) = match index % 3 {
            0 => (TexelFormat::Rgba8, Texture::srgb),
            1 => (TexelFormat::Rgba8, Texture::linear),
            _ => (TexelFormat::R8, Texture::linear),
        };
        let bytes = (0..format.level_bytes([width, height])).map(|_| random.u8(..)).collect();
        new(width, height, bytes).with_format(format)
    };
    let textures: Vec<_> = (0..64).map(&mut noise).collect();
    for backend in BACKENDS {
        let [alone, together] = [1, textures.len()].map(|at_once| {
            let (mut rig, mut sprites) = (Rig::on(backend), Vec::new());
            for (index, texture) in textures.iter().enumerate() {
                let texture = rig.scene.add_texture(texture.clone()).unwrap();
                if index % 2 == 0 {
                    // An opaque material has the colours averaged evenly, and not by their alpha.
                    rig.scene.add_material(Material::default().with_texture(texture)).unwrap();
                }
                let place = 8.0 * vec2((index % 8) as f32, (index / 8) as f32) + 4.0;
                sprites.push(rig.scene.add_sprite(Sprite::new(texture).with_size(Vec2::ONE), place).unwrap());
                if (index + 1) % at_once == 0 {
                    rig.frame();
                }
            }
            [8.0, 4.0, 2.0].map(|side| {
                sprites
                    .iter()
                    .for_each(|&it| rig.scene.update(it, |it| *it = it.with_size(Vec2::splat(side))).unwrap());
                rig.draw()
            })
        });
        assert!(count(&alone[0], BLACK) < 100);
        alone.iter().zip(&together).for_each(|(alone, together)| assert_same(together, alone));
    }
}
