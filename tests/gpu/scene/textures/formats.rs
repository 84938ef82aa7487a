//! Every format shows what it holds, on a device that has it and on one that does not.

use framewright::{TexelFormat::*, timing::FrameStage};

use super::*;
use crate::{app::capture::assert_replays, support::script::*};

const ONE: [u8; 2] = [0, 0x3c];
const HALF: [u8; 2] = [0, 0x38];
const ZERO: [u8; 2] = [0, 0];
/// A half, as sRGB shows it.
const GREY: u8 = 188;

/// Random blocks, with four levels.
fn noise(format: TexelFormat, side: u32) -> Texture {
    let mut random = fastrand::Rng::with_seed(3);
    let mut bytes = vec![0; (0..4).map(|level| format.level_bytes([side >> level; 2]) as usize).sum()];
    random.fill(&mut bytes);
    if let Astc { .. } = format {
        // Few blocks of noise mean anything. These have one part, of RGB, with 4x4 weights of two bits.
        bytes.as_chunks_mut::<16>().0.iter_mut().for_each(|it| (it[0], it[1], it[2]) = (0x42, 0, it[2] | 1));
    }
    let sampler = Sampler::PIXELATED.with_mipmaps(Some(Filter::Nearest));
    let is_color = !matches!(format, Bc4 | Bc5 | Bc6h | EacR11 | EacRg11);
    let new = if is_color { Texture::srgb } else { Texture::linear };
    new(side, side, bytes).with_format(format).with_levels(4).with_sampler(sampler)
}

#[test]
fn blocks_that_are_decoded_look_as_they_do_on_a_device_that_has_them() {
    let astc = [[4, 4], [6, 5], [12, 10]].map(|[width, height]| Astc { width, height });
    let (bc, etc) = ([Bc1, Bc2, Bc3, Bc4, Bc5, Bc6h, Bc7], [Etc2Rgb, Etc2RgbA1, Etc2Rgba, EacR11, EacRg11]);
    let mut decoding = Rig::with(without_compression());
    // Lavapipe has only BC.
    for (backend, formats) in [(Backend::Vulkan, bc.to_vec()), (Backend::Gl, [&bc[..], &etc, &astc].concat())] {
        let mut native = Rig::on(backend);
        for format in formats {
            println!("{backend}: {format:?}");
            let [(found, decoded_bytes), (expected, bytes)] = [&mut decoding, &mut native].map(|rig| {
                let wall = Wall::new(rig, noise(format, 60), AlphaMode::Blend);
                let drawn = ([1.0, 2.0, 8.0].map(|it| wall.shrunk(rig, Vec2::splat(it), 0.0)), texture_bytes(rig));
                rig.scene.remove(wall.instance).and_then(|()| rig.scene.remove(wall.material)).unwrap();
                rig.scene.remove(wall.texture).unwrap();
                drawn
            });
            assert!(bytes < decoded_bytes && count(&expected[0], expected[0].pixels()[0]) < 3000);
            // The darkest step of linear data is 13 steps of sRGB.
            let tolerance = if matches!(format, Bc4 | Bc5 | EacR11 | EacRg11) { 13 } else { 3 };
            found.iter().zip(&expected).for_each(|(found, expected)| assert_alike(found, expected, tolerance, 0));
        }
    }
}

#[test]
fn basis_universal_is_compressed_on_each_kind_of_device_and_shows_its_colours() {
    use wgpu::Features as F;
    let only_on_gl = |kept: F| {
        let all = F::TEXTURE_COMPRESSION_BC | F::TEXTURE_COMPRESSION_ASTC | F::TEXTURE_COMPRESSION_ETC2;
        config_with(|device| device.without_features = all - kept).with_backend(Backend::Gl)
    };
    // Five bits a channel, widened, and then 2 more.
    let (etc1s, opaque, color) =
        ([0xf8, 0x80, 0, 2, 0, 0, 0, 0], [0xf8, 0xf8, 0xf8, 2, 0, 0, 0, 0], [255, 134, 2, 255]);
    // A block of one colour says what that is as ETC1 too: differential, with the first table and its third step.
    let hints: u128 = 1 | 2 << 4 | 31 << 6 | 16 << 11;
    let uastc = (u128::from_le_bytes(solid_uastc(color)) | hints << 37).to_le_bytes();
    for (config, sixteenths) in [
        (config(), [16, 16, 16]),
        (only_on_gl(F::TEXTURE_COMPRESSION_ASTC | F::TEXTURE_COMPRESSION_ETC2), [16, 8, 16]),
        (only_on_gl(F::TEXTURE_COMPRESSION_ETC2), [16, 8, 16]),
        (without_compression(), [64; 3]),
    ] {
        let mut rig = Rig::with(config);
        let before = texture_bytes(&mut rig);
        let wall = Wall::new(&mut rig, picture(1, |_, _| BLUE), AlphaMode::Blend);
        let blocks = [(Uastc, &uastc[..]), (Etc1s, &etc1s), (Etc1sAlpha, &[etc1s, opaque].concat())];
        for ((format, block), block_bytes) in blocks.into_iter().zip(sixteenths) {
            let texture = Texture::srgb(16, 16, block.repeat(16)).with_format(format);
            rig.scene.set(wall.texture, texture.with_sampler(Sampler::PIXELATED)).unwrap();
            assert_pixel_near(&rig.draw(), [20, 40], color, 2);
            assert_eq!(texture_bytes(&mut rig) - before, 16 * block_bytes, "{format:?}");
        }
    }
}

/// A KTX2 file of one level, 16 texels a side.
fn ktx2(vulkan_format: u32, swizzle: &str, level: &[u8]) -> Texture {
    let keys = format!("\x10\0\0\0KTXswizzle\0{swizzle}\0");
    let (start, length) = (132 + keys.len() as u32, level.len() as u32);
    let header = [vulkan_format, 1, 16, 16, 0, 0, 1, 1, 0, 104, 28, 132, 20, 0, 0, 0, 0];
    let words = [&header[..], &[start, 0, length, 0, length, 0], &[28, 0, 2 | 24 << 16, 1, 0, 0, 0]].concat();
    let file = [b"\xabKTX 20\xbb\r\n\x1a\n", bytemuck::cast_slice(&words), keys.as_bytes(), level].concat();
    images::decode_texture(&file, images::ColorSpace::Srgb).unwrap()
}

#[test]
fn what_has_no_alpha_hides_what_is_behind_it_at_any_distance_on_every_device() {
    let blocks = |format: TexelFormat| {
        noise(format, 16).texels.bytes().unwrap()[..format.level_bytes([16; 2]) as usize].to_vec()
    };
    let (mut etc1s, mut uastc) = (blocks(Etc1s), blocks(Uastc));
    // Both halves of a block have one colour and table.
    etc1s
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .for_each(|it| (it[0], it[1], it[2], it[3]) = (it[0] & !7, it[1] & !7, it[2] & !7, 2));
    // The codes of four modes that have no alpha.
    uastc.as_chunks_mut::<16>().0.iter_mut().zip([1, 3, 7, 9].repeat(4)).for_each(|(it, mode)| it[0] = mode);
    let textures = [
        ("BC1_RGB", ktx2(132, "rgba", &blocks(Bc1))),
        ("ETC2_R8G8B8", ktx2(148, "rgba", &blocks(Etc2Rgb))),
        ("BC7 as rgb1", ktx2(146, "rgb1", &blocks(Bc7))),
        ("RGBA as rgb1", ktx2(43, "rgb1", &blocks(Rgba8))),
        ("ETC1S", Texture::srgb(16, 16, etc1s).with_format(Etc1s)),
        ("UASTC", Texture::srgb(16, 16, uastc).with_format(Uastc)),
    ];
    for config in [config(), config().with_backend(Backend::Gl), without_compression()] {
        let mut rig = Rig::with(config);
        let wall = Wall::new(&mut rig, picture(1, |_, _| BLUE), AlphaMode::Blend);
        let behind = rig.square(Material::unlit(Color::WHITE), SIZE as f32, [0.0, 0.0, -1.0]);
        let behind = rig.scene.get(behind).unwrap().material;
        for (name, texture) in &textures {
            rig.scene.set(wall.texture, texture.clone()).unwrap();
            for texels in [0.25, 2.0, 8.0] {
                let [dark, bright] = [0.0, 100.0].map(|light| {
                    rig.scene.set(behind, Material::unlit(Color::linear(light, light, light))).unwrap();
                    wall.shrunk(&mut rig, Vec2::splat(texels), 0.0)
                });
                assert!(
                    dark.pixels() == bright.pixels() && count(&dark, BLACK) < 2000,
                    "{name}, {texels} texels a pixel"
                );
            }
        }
    }
}

#[test]
fn a_4k_colour_texture_in_bc7_takes_a_quarter_of_the_memory() {
    let mut rig = Rig::with(Config::default().with_backend(Backend::Noop));
    let mut bytes_of = |texture| {
        let texture = rig.scene.add_texture(texture).unwrap();
        rig.frame();
        let with = rig.renderer.report().gpu_memory().unwrap().textures;
        rig.scene.remove(texture).unwrap();
        rig.frame();
        with - rig.renderer.report().gpu_memory().unwrap().textures
    };
    let blocks = vec![0; (0..13).map(|level| Bc7.level_bytes([4096 >> level; 2]) as usize).sum()];
    let compressed = bytes_of(Texture::srgb(4096, 4096, blocks).with_format(Bc7).with_levels(13));
    let plain = bytes_of(Texture::srgb(4096, 4096, vec![0; 64 << 20]));
    // The two smallest levels take a whole block each.
    assert_eq!((plain, compressed), (89_478_484, plain / 4 + 27));
}

#[test]
fn narrow_and_float_textures_show_in_materials_and_sprites_and_can_be_edited() {
    for backend in BACKENDS {
        for (format, texel, expected) in [
            (R8, vec![128], [GREY, GREY, GREY, 255]),
            (Rg8, vec![128, 255], [GREY, 255, 0, 255]),
            (R16Float, HALF.to_vec(), [GREY, GREY, GREY, 255]),
            (Rg16Float, [ONE, HALF].concat(), [255, GREY, 0, 255]),
            (Rgba16Float, [ZERO, HALF, ONE, ONE].concat(), [0, GREY, 255, 255]),
        ] {
            let mut rig = Rig::on(backend);
            let before = texture_bytes(&mut rig);
            let dark = Texture::linear(128, 128, vec![0; 128 * 128 * texel.len()]).with_format(format);
            let wall = Wall::new(&mut rig, dark, AlphaMode::Opaque);
            assert_eq!(texture_bytes(&mut rig) - before, 21_845 * texel.len() as u64);
            let sprite = Sprite::new(wall.texture).with_size(Vec2::splat(16.0));
            rig.scene.add_sprite(sprite, Vec2::splat(8.0)).unwrap();
            rig.draw();

            rig.scene.set_texels(wall.texture, [61, 50], [67, 70], &texel.repeat(67 * 70)).unwrap();
            let image = rig.draw();
            assert_pixel(&image, [48, 40], expected);
            assert_pixel(&image, [12, 10], expected);
            assert_pixel(&image, [20, 40], BLACK);
        }
    }
}

#[test]
fn a_float_texture_holds_light_above_one() {
    let mut rig = Rig::new();
    let eight = Texture::linear(1, 1, [[0, 0x48], ZERO, ZERO, ONE].concat()).with_format(Rgba16Float);
    let texture = rig.scene.add_texture(eight).unwrap();
    rig.square(Material::unlit(Color::linear(0.0625, 1.0, 1.0)).with_texture(texture), 8.0, Vec3::ZERO);
    assert_pixel(&rig.draw(), [32, 32], [GREY, 0, 0, 255]);
}

#[test]
fn a_compressed_sheet_gives_sprites_their_cells() {
    for config in [config(), config().with_backend(Backend::Gl), without_compression()] {
        let mut rig = Rig::with(config);
        let cells = [RED, GREEN, BLUE, WHITE];
        let sheet = Texture::srgb(8, 8, cells.map(solid_uastc).concat()).with_format(Uastc);
        let sheet = rig.scene.add_texture(sheet).unwrap();
        for cell in [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(1.0, 1.0)] {
            let sprite = Sprite::new(sheet).with_region(Rect::new(4.0 * cell.x, 4.0 * cell.y, 4.0, 4.0));
            rig.scene.add_sprite(sprite.with_size(Vec2::splat(32.0)), 32.0 * cell + 16.0).unwrap();
        }
        let image = rig.draw();
        let shown = |color| image.pixels().iter().filter(|&&pixel| difference(pixel, color) <= 1).count();
        assert_eq!(cells.map(shown), [1024; 4]);
    }
}

#[test]
fn each_kind_is_replayed_and_survives_a_lost_device() {
    let mut rig = Rig::with(hooked(config()));
    let wall = Wall::new(&mut rig, picture(1, |_, _| RED), AlphaMode::Mask(0.5));
    let holes = picture(128, |x, y| [x as u8, y as u8, 99, (x * y) as u8]);
    let narrow = Texture::linear(2, 1, [9, 200]).with_format(R8);
    let kinds = [noise(Bc7, 64), noise(Uastc, 64), noise(EacRg11, 37), narrow, holes];
    assert_replays(&mut rig, 6, |rig, frame| match kinds.get(frame as usize) {
        Some(kind) => rig.scene.set(wall.texture, kind.clone()).unwrap(),
        None => rig.scene.set_texels(wall.texture, [9, 9], [30, 30], &GREEN.repeat(900)).unwrap(),
    });

    for (kind, x) in kinds.into_iter().zip(0..) {
        let texture = rig.scene.add_texture(kind).unwrap();
        rig.square(Material::unlit(Color::WHITE).with_texture(texture), 12.0, [12.0 * x as f32 - 24.0, 0.0, 1.0]);
    }
    let before = rig.draw();
    hook(&mut rig.scene, FrameStage::Prepare, wgpu::Device::destroy);
    assert!(matches!([rig.frame().1, rig.frame().1].concat()[..], [Event::DeviceLost { .. }]));
    assert_same(&rig.draw(), &before);
}
