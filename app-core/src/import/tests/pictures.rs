//! Which picture a texture shows, and what happens when it has none.

use framewright_protocol::Texture;

use super::*;

fn painted() -> File {
    let mut file = File::triangle();
    file.paint(json!({"emissiveTexture": {"index": 0}}));
    file
}

#[test]
fn a_missing_or_broken_picture_is_named_and_left_out_unless_the_import_is_strict() {
    let (folder, mut file) = (tempfile::tempdir().unwrap(), painted());
    file.json["images"][0] = json!({"uri": "skin.png"});
    let options = ImportOptions::default().with_folder(folder.path());
    let broken = png([0; 4]);
    for (contents, cause) in [
        (None, "images[0].uri: cannot read"),
        (Some(&broken[..45]), "images[0]: the picture is damaged"),
        (Some(b"GIF89a"), "images[0]: not a PNG"),
    ] {
        contents.inspect(|contents| std::fs::write(folder.path().join("skin.png"), contents).unwrap());
        let refusal = Model::from_gltf(&file.glb(), &options.clone().with_strict(true)).unwrap_err().to_string();
        assert!(refusal.starts_with(cause), "{refusal}");
        let model = Model::from_gltf(&file.glb(), &options).unwrap();
        assert_eq!(model.warnings(), [format!("{refusal}; \"skin.png\" is left out")]);
        let (scene, _) = spawn(&model).unwrap();
        assert_eq!((scene.count::<Texture>(), scene.count::<Material>()), (0, 1));
    }
}

#[cfg(all(feature = "ktx2", feature = "webp"))]
mod extensions {
    use framewright_protocol::TexelFormat;

    use super::*;
    use crate::images::tests::{ktx_file::*, webp};

    /// A texture with a KTX2, a WebP and a PNG picture.
    fn with_alternatives(ktx: &[u8], webp: &[u8]) -> File {
        let mut file = painted();
        for (name, picture) in [("KHR_texture_basisu", ktx), ("EXT_texture_webp", webp)] {
            let view = file.view(picture);
            file.json["textures"][0]["extensions"][name]["source"] =
                file.push("images", json!({"bufferView": view})).into();
            file.push("extensionsRequired", name.into());
        }
        file
    }

    #[test]
    fn a_texture_shows_the_best_of_its_pictures_that_decodes() {
        let block = solid_uastc([1, 2, 3, 4]);
        let (ktx, webp) = (KtxFile::uastc([4, 4], vec![block.clone()]).bytes(), webp::lossless(1, &[5, 6, 7, 8]));
        for (file, expected, warnings) in [
            (with_alternatives(&ktx, &webp[..20]), Texture::srgb(4, 4, block).with_format(TexelFormat::Uastc), 0),
            (with_alternatives(&ktx[..90], &webp), Texture::srgb(1, 1, [5, 6, 7, 8]), 1),
            (with_alternatives(&ktx[..90], &webp[..20]), Texture::srgb(1, 1, [10, 20, 30, 40]), 2),
        ] {
            assert_eq!(file.spawn().0.iter::<Texture>().map(|(_, it)| it).collect::<Vec<_>>(), [&expected]);
            assert_eq!(file.load().unwrap().warnings().len(), warnings);
        }
    }

    #[test]
    fn what_a_small_file_inflates_to_counts_against_max_bytes() {
        let ktx = KtxFile::uastc([1024, 1024], vec![vec![0; 1 << 20]]).with_zstandard().bytes();
        let webp = webp::lossless(512, &[9; 1 << 20]);
        for file in [with_alternatives(&ktx, &[0]), with_alternatives(&[0], &webp)] {
            let load = |max_bytes| Model::from_gltf(&file.glb(), &ImportOptions { max_bytes, ..Default::default() });
            assert!(matches!(load(1 << 20), Err(ImportError::OverLimit { place, .. }) if place.starts_with("images")));
            assert_eq!(spawn(&load(5 << 18).unwrap()).unwrap().0.count::<Texture>(), 1);
        }
    }

    #[test]
    fn what_a_swizzle_decodes_counts_against_max_bytes_only_if_it_is_needed() {
        let load = |alpha| {
            let mut ktx = KtxFile::uastc([512, 512], vec![solid_uastc([1, 2, 3, alpha]).repeat(1 << 14)]);
            ktx.swizzle = Some("rgb1");
            let options = ImportOptions { max_bytes: 1 << 20, ..Default::default() };
            Model::from_gltf(&with_alternatives(&ktx.bytes(), &[0]).glb(), &options)
        };
        assert!(load(255).unwrap().warnings().is_empty());
        assert!(matches!(load(4), Err(ImportError::OverLimit { place, .. }) if place.starts_with("images")));
    }
}
