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
