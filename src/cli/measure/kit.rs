//! Reading the models that `bench --kit` builds a town of.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::Context;
use framewright::model::{ImportOptions, Model};
use framewright_workloads::town::Kit;

/// Reads every `.gltf` and `.glb` file in `folder` itself. Returns the kit, and all the files that it is made of.
pub fn load(folder: &Path, strict: bool) -> anyhow::Result<(Kit, Vec<PathBuf>)> {
    let unreadable = || format!("cannot read the folder {}", folder.display());
    let (mut models, mut files) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(folder).with_context(unreadable)? {
        let path = entry.with_context(unreadable)?.path();
        if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gltf") || it.eq_ignore_ascii_case("glb")) {
            let model = Model::load_with(&path, &ImportOptions::default().with_strict(strict))
                .with_context(|| format!("cannot load {}", path.display()))?;
            model.warnings().iter().for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
            files.extend(model.files().iter().chain([&path]).cloned());
            models.push((path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), model));
        }
    }
    Kit::new(models).map(|kit| (kit, files)).with_context(|| {
        format!("{} has no house: no .gltf or .glb file that is neither a street nor flat", folder.display())
    })
}
