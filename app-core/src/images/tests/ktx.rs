//! What KTX2 files become.

use framewright_protocol::{TexelFormat, Texels};
use ktx2::{Format, SupercompressionScheme};

use super::{ktx_file::*, *};

fn decoded(file: &KtxFile) -> Texture {
    decode_texture(&file.bytes(), ColorSpace::Srgb).unwrap()
}

#[test]
fn a_file_keeps_its_format_and_its_levels_with_or_without_zstandard() {
    for (stored, format, is_srgb) in [
        (Format::R8_UNORM, TexelFormat::R8, false),
        (Format::R8G8_UNORM, TexelFormat::Rg8, false),
        (Format::R8G8B8A8_SRGB, TexelFormat::Rgba8, true),
        (Format::R16G16B16A16_SFLOAT, TexelFormat::Rgba16Float, false),
        (Format::BC1_RGBA_SRGB_BLOCK, TexelFormat::Bc1, true),
        (Format::BC5_UNORM_BLOCK, TexelFormat::Bc5, false),
        (Format::BC7_UNORM_BLOCK, TexelFormat::Bc7, true),
        (Format::ETC2_R8G8B8A8_SRGB_BLOCK, TexelFormat::Etc2Rgba, true),
        (Format::ASTC_4x4_UNORM_BLOCK, TexelFormat::Astc { width: 4, height: 4 }, true),
        (Format::ASTC_8x8_SRGB_BLOCK, TexelFormat::Astc { width: 8, height: 8 }, true),
        (Format::ASTC_10x5_UNORM_BLOCK, TexelFormat::Astc { width: 10, height: 5 }, true),
        (Format::ASTC_12x12_SRGB_BLOCK, TexelFormat::Astc { width: 12, height: 12 }, true),
    ] {
        let level = |size| (0..format.level_bytes(size)).map(|index| (index % 100) as u8).collect();
        let file = KtxFile::new(stored, [13, 6], [[13, 6], [6, 3], [3, 1]].map(level).into());
        let new = if is_srgb { Texture::srgb } else { Texture::linear };
        let expected = new(13, 6, file.levels.concat()).with_format(format).with_levels(3);
        assert_eq!([decoded(&file), decoded(&file.with_zstandard())], [expected.clone(), expected], "{stored:?}");
    }
}

#[test]
fn channels_that_no_gpu_format_has_become_rgba() {
    for (format, swizzle, stored, expected) in [
        (Format::R8_SRGB, Some("rrr1"), &[7][..], &[7, 7, 7, 255][..]),
        (Format::R8G8_UNORM, Some("rrrg"), &[7, 8], &[7, 7, 7, 8]),
        (Format::R8G8B8_SRGB, None, &[1, 2, 3], &[1, 2, 3, 255]),
        (Format::B8G8R8A8_UNORM, None, &[1, 2, 3, 4], &[3, 2, 1, 4]),
        // Two, infinity and NaN.
        (Format::R16G16B16_SFLOAT, None, &[0, 0x40, 0, 0x7c, 1, 0x7c], &[0, 0x40, 0xff, 0x7b, 0, 0, 0, 0x3c]),
    ] {
        let mut file = KtxFile::new(format, [2, 1], vec![stored.repeat(2)]);
        file.swizzle = swizzle;
        assert_eq!(decoded(&file).texels.bytes().unwrap(), expected.repeat(2), "{format:?}");
    }
}

/// A block of BC1 in its mode of three colours, all in one of red, white, their mean, and transparent black.
fn bc1(choice: u8) -> Vec<u8> {
    [[0, 0xf8, 0xff, 0xff], [0b0101_0101 * choice; 4]].concat()
}

#[test]
fn a_format_without_alpha_is_opaque_and_stays_compressed_if_its_blocks_are() {
    let bc1_rgb = |levels| KtxFile::new(Format::BC1_RGB_UNORM_BLOCK, [3, 2], levels);
    let uastc =
        |kind, alpha| KtxFile { channels: vec![kind], ..KtxFile::uastc([3, 2], vec![solid_uastc([1, 2, 3, alpha])]) };
    let texels = |bytes: Vec<u8>, levels| Texture::srgb(3, 2, bytes).with_levels(levels);

    assert_eq!(decoded(&bc1_rgb(vec![bc1(0), bc1(1)])).format, TexelFormat::Bc1);
    let red_then_black = [[255, 0, 0, 255].repeat(6), vec![0, 0, 0, 255]].concat();
    assert_eq!(decoded(&bc1_rgb(vec![bc1(0), bc1(3)])), texels(red_then_black, 2));
    for kind in [0, 4] {
        assert_eq!(decoded(&uastc(kind, 255)).format, TexelFormat::Uastc);
        assert_eq!(decoded(&uastc(kind, 254)), texels([1, 2, 3, 255].repeat(6), 1));
    }
}

#[test]
fn rgb1_takes_the_alpha_out_of_every_format_and_leaves_the_colours() {
    let noise = |format: TexelFormat, size| {
        let mut bytes = vec![0; format.level_bytes(size) as usize];
        fastrand::Rng::with_seed(5).fill(&mut bytes);
        bytes
    };
    let mut files = Vec::from(
        [
            (Format::R8G8B8A8_SRGB, TexelFormat::Rgba8),
            (Format::B8G8R8A8_SRGB, TexelFormat::Rgba8),
            (Format::R8G8_SRGB, TexelFormat::Rg8),
            (Format::BC1_RGBA_SRGB_BLOCK, TexelFormat::Bc1),
            (Format::BC2_SRGB_BLOCK, TexelFormat::Bc2),
            (Format::BC3_SRGB_BLOCK, TexelFormat::Bc3),
            (Format::BC7_SRGB_BLOCK, TexelFormat::Bc7),
            (Format::ETC2_R8G8B8A1_SRGB_BLOCK, TexelFormat::Etc2RgbA1),
            (Format::ETC2_R8G8B8A8_SRGB_BLOCK, TexelFormat::Etc2Rgba),
            (Format::ASTC_6x5_UNORM_BLOCK, TexelFormat::Astc { width: 6, height: 5 }),
        ]
        .map(|(stored, format)| KtxFile::new(stored, [90, 62], vec![noise(format, [90, 62])])),
    );
    files.push(KtxFile::uastc([90, 62], vec![noise(TexelFormat::Uastc, [90, 62])]));
    files.push(KtxFile::etc1s([[31, 1, 20], [9, 9, 9]], Some(15)));
    for file in files {
        let (with_alpha, mut expected) = (decoded(&file), Vec::new());
        let Texture { format, size, .. } = with_alpha;
        framewright_transcode::for_each_row(format, false, size, with_alpha.texels.bytes().unwrap(), |row| {
            expected.extend(row.as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b, 255]));
        });
        let opaque = decoded(&KtxFile { swizzle: Some("rgb1"), ..file });
        assert!(
            opaque.format == TexelFormat::Rgba8 && opaque.texels.bytes().unwrap().starts_with(&expected),
            "{format:?}"
        );
    }
}

#[test]
fn a_swizzle_is_applied_and_costs_nothing_where_it_says_what_the_format_does() {
    use TexelFormat::*;
    let plain = |format, texel: &[u8]| KtxFile::new(format, [1, 1], vec![texel.into()]);
    let uastc = |kind, is_srgb| KtxFile {
        channels: vec![kind],
        is_srgb,
        ..KtxFile::uastc([1, 1], vec![solid_uastc([7, 7, 7, 8])])
    };
    let bc5 = [[7, 7, 0, 0, 0, 0, 0, 0], [8, 8, 0, 0, 0, 0, 0, 0]].concat();
    for (file, swizzle, format, expected) in [
        (plain(Format::R8G8B8A8_UNORM, &[1, 2, 3, 4]), "a0r1", Rgba8, &[4, 0, 1, 255][..]),
        (plain(Format::B8G8R8_SRGB, &[1, 2, 3]), "bgra", Rgba8, &[1, 2, 3, 255]),
        (plain(Format::R8_UNORM, &[7]), "rrr1", R8, &[7]),
        (plain(Format::R8_UNORM, &[7]), "111r", Rgba8, &[255, 255, 255, 7]),
        (plain(Format::R8_SRGB, &[7]), "r001", Rgba8, &[7, 0, 0, 255]),
        (plain(Format::R8G8_UNORM, &[7, 8]), "rg01", Rg8, &[7, 8]),
        (plain(Format::R8G8_SRGB, &[7, 8]), "rg01", Rgba8, &[7, 8, 0, 255]),
        (plain(Format::R8G8_SRGB, &[7, 8]), "rrr1", Rgba8, &[7, 7, 7, 255]),
        (plain(Format::R16_SFLOAT, &[0, 0x40]), "0r01", Rgba16Float, &[0, 0, 0, 0x40, 0, 0, 0, 0x3c]),
        (plain(Format::BC5_UNORM_BLOCK, &bc5), "rrrg", Rgba8, &[7, 7, 7, 8]),
        (plain(Format::BC1_RGBA_SRGB_BLOCK, &bc1(0)), "bgr1", Rgba8, &[0, 0, 255, 255]),
        (plain(Format::BC1_RGBA_SRGB_BLOCK, &bc1(1)), "bgr1", Bc1, &bc1(1)),
        (uastc(5, false), "ra01", Bc5, &bc5),
        (uastc(5, false), "rrrg", Rgba8, &[7, 7, 7, 8]),
        (uastc(5, true), "rrrg", Uastc, &solid_uastc([7, 7, 7, 8])),
        (uastc(3, true), "ra01", Rgba8, &[7, 8, 0, 255]),
    ] {
        let found = decoded(&KtxFile { swizzle: Some(swizzle), ..file });
        assert_eq!((found.format, found.texels.bytes().unwrap()), (format, expected), "{swizzle}");
    }
}

#[test]
fn uastc_stays_as_it_is_unless_it_is_two_channels_of_data() {
    let blocks = [solid_uastc([10, 20, 30, 40]), solid_uastc([50, 60, 70, 80])].concat();
    let mut file = KtxFile::uastc([5, 2], vec![blocks.clone()]).with_zstandard();
    assert_eq!(decoded(&file), Texture::srgb(5, 2, blocks).with_format(TexelFormat::Uastc));

    file.channels = vec![6];
    let row = [10, 20, 10, 20, 10, 20, 10, 20, 50, 60];
    assert_eq!(decoded(&file), Texture::linear(5, 2, row.repeat(2)).with_format(TexelFormat::Rg8));
    file.channels = vec![5];
    let red_and_alpha = [10, 40, 50, 80].map(|value| [value, value, 0, 0, 0, 0, 0, 0]).concat();
    assert_eq!(decoded(&file), Texture::linear(5, 2, red_and_alpha).with_format(TexelFormat::Bc5));
    file.is_srgb = true;
    assert_eq!(decoded(&file).format, TexelFormat::Uastc);
}

#[test]
fn etc1s_comes_out_of_its_code_books_as_blocks() {
    let file = |alpha| decoded(&KtxFile::etc1s([[31, 1, 20], [9, 9, 9]], alpha));
    let [color, grey] = [[31, 1, 20], [9, 9, 9]].map(|[r, g, b]| [r << 3, g << 3, b << 3, 2, 0, 0, 0, 0]);
    let expected = |block: &[u8], format| Texture::srgb(8, 8, block.repeat(5)).with_format(format).with_levels(2);
    assert_eq!(file(None), expected(&color, TexelFormat::Etc1s));
    assert_eq!(file(Some(15)), expected(&[color, grey].concat(), TexelFormat::Etc1sAlpha));

    let two_channels = file(Some(4));
    let Texels::Linear(blocks) = &two_channels.texels else { panic!("{two_channels:?}") };
    assert_eq!((two_channels.format, blocks.len(), blocks[0], blocks[8]), (TexelFormat::Bc5, 5 * 16, 255, 76));
}

#[test]
fn what_is_wrong_or_not_supported_is_named() {
    let refusal = |edit: fn(&mut KtxFile)| {
        let mut file = KtxFile::new(Format::BC7_SRGB_BLOCK, [4, 4], vec![vec![0; 16]]);
        edit(&mut file);
        decode_texture(&file.bytes(), ColorSpace::Srgb).unwrap_err().to_string()
    };
    for (found, expected) in [
        (
            refusal(|file| file.header.face_count = 6),
            "not supported: it is a KTX2 file of a volume, an array or a cube",
        ),
        (refusal(|file| file.header.format = Some(Format::BC5_SNORM_BLOCK)), "in the format BC5_SNORM_BLOCK"),
        (refusal(|file| file.header.format = None), "neither ETC1S nor UASTC"),
        (refusal(|file| file.swizzle = Some("xyzw")), "the swizzle \"xyzw\""),
        (refusal(|file| file.header.supercompression_scheme = Some(SupercompressionScheme::ZLIB)), "with ZLIB"),
        (refusal(|file| file.header.pixel_width = 5), "damaged: level 0 has 16 bytes, and its size needs 32"),
        (refusal(|file| file.header.pixel_height = 20_000), "the picture is 4x20000, and the limit is 16384"),
        (refusal(|file| (file.header.level_count, file.levels) = (4, vec![vec![0; 16]; 4])), "cannot have 4 levels"),
    ] {
        assert!(found.contains(expected), "{found}");
    }
}
