//! Public test files, from the folder that `FRAMEWRIGHT_CORPUS` names.

use std::path::{Path, PathBuf};

use super::*;
use crate::images::{ColorSpace, load_texture};

fn corpus(folder: &str) -> PathBuf {
    Path::new(&std::env::var_os("FRAMEWRIGHT_CORPUS").expect("FRAMEWRIGHT_CORPUS must name the corpus")).join(folder)
}

fn files_under(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { files_under(&path, extensions) } else { vec![path] });
    paths.filter(|path| extensions.iter().any(|&wanted| path.extension() == Some(wanted.as_ref()))).collect()
}

#[test]
#[ignore = "needs FRAMEWRIGHT_CORPUS"]
fn every_corpus_model_loads_and_plays_and_all_its_forms_agree() {
    let mut count = 0;
    for folder in corpus("gltf").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let mut boxes_by_name = std::collections::HashMap::new();
        for path in files_under(&folder, &["gltf", "glb"]) {
            let model = match Model::load(&path) {
                Err(ImportError::UnsupportedExtension { .. }) if !cfg!(feature = "gltf-compression") => continue,
                loaded => loaded.unwrap_or_else(|error| panic!("{path:?}: {error}")),
            };
            exercise(&model).unwrap_or_else(|error| panic!("{path:?}: {error}"));
            let bounds = model.bounds().unwrap_or_else(|| panic!("{path:?} shows nothing"));
            let first = *boxes_by_name.entry(path.file_stem().unwrap().to_owned()).or_insert(bounds);
            let apart = first.min.distance(bounds.min) + first.max.distance(bounds.max);
            assert!(apart < 0.01 * bounds.half_extents().length(), "{path:?}: {bounds:?} against {first:?}");
            count += 1;
        }
    }
    assert!(count > 0, "the corpus has no models");
}

#[test]
#[ignore = "needs FRAMEWRIGHT_CORPUS"]
fn every_corpus_png_decodes_and_interlacing_changes_nothing() {
    let mut pairs = 0;
    for path in files_under(&corpus("pngsuite"), &["png"]) {
        let (name, texture) = (path.file_name().unwrap().to_str().unwrap(), load_texture(&path, ColorSpace::Srgb));
        // The suite's corrupt files start with an x.
        assert_eq!(texture.is_err(), name.starts_with('x'), "{name}: {texture:?}");
        if let Some(kind) = name.strip_prefix("basi") {
            let plain = load_texture(path.with_file_name(format!("basn{kind}")), ColorSpace::Srgb);
            assert_eq!(texture.unwrap(), plain.unwrap(), "{name}");
            pairs += 1;
        }
    }
    assert_eq!(pairs, 15, "PNG has 15 combinations of colour type and depth");
}
