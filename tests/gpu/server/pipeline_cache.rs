//! The folder in which the driver keeps its pipelines.

use std::{fs, path::Path};

use framewright::{glam::Vec3, *};

use crate::support::rig::*;

fn draw_with(folder: &Path, backend: Backend) {
    let mut rig = Rig::with(config().with_backend(backend).with_pipeline_cache(folder));
    rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    assert_eq!(count(&rig.draw(), RED), 100);
}

#[test]
fn a_cache_is_kept_and_one_that_is_damaged_or_foreign_is_replaced() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("not/made/yet");
    draw_with(&folder, Backend::Vulkan);
    let files: Vec<_> = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    let [file] = &files[..] else { panic!("{files:?}") };
    let good = fs::read(file).unwrap();

    let with_flipped = |byte: usize| [&good[..byte], &[!good[byte]], &good[byte + 1..]].concat();
    // The file's own checksum is right, and the key of wgpu's header is another driver's.
    let mut foreign = with_flipped(4 + 40);
    let checksum = crc32fast::hash(&foreign[4..]);
    foreign[..4].copy_from_slice(&checksum.to_le_bytes());
    for bad in [good.clone(), Vec::new(), good[..good.len() - 1].to_vec(), with_flipped(good.len() - 1), foreign] {
        fs::write(file, bad).unwrap();
        draw_with(&folder, Backend::Vulkan);
        assert_eq!((fs::read(file).unwrap(), fs::read_dir(&folder).unwrap().count()), (good.clone(), 1));
    }
}

#[test]
fn a_folder_that_cannot_be_made_or_a_driver_with_no_cache_is_no_reason_to_stop() {
    let (file, folder) = (tempfile::NamedTempFile::new().unwrap(), tempfile::tempdir().unwrap());
    draw_with(file.path(), Backend::Vulkan);
    draw_with(folder.path(), Backend::Gl);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
