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
        (Format::BC1_RGB_SRGB_BLOCK, TexelFormat::Bc1, true),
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
        (refusal(|file| file.swizzle = Some("bgra")), "the swizzle \"bgra\""),
        (refusal(|file| file.header.supercompression_scheme = Some(SupercompressionScheme::ZLIB)), "with ZLIB"),
        (refusal(|file| file.header.pixel_width = 5), "damaged: level 0 has 16 bytes, and its size needs 32"),
        (refusal(|file| file.header.pixel_height = 20_000), "the picture is 4x20000, and the limit is 16384"),
        (refusal(|file| (file.header.level_count, file.levels) = (4, vec![vec![0; 16]; 4])), "cannot have 4 levels"),
    ] {
        assert!(found.contains(expected), "{found}");
    }
}
