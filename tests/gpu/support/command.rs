//! Running the `framewright` command, and reading the pictures that it saves.

use std::{path::Path, process::Command};

use framewright::{Image, images};

/// The command with these words after it, to be run in `folder`.
pub fn command(arguments: &str, folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_framewright"));
    command.args(arguments.split_whitespace()).current_dir(folder);
    command
}

pub fn read_png(path: &Path) -> Image {
    let texture = images::load_texture(path, images::ColorSpace::Srgb).unwrap();
    Image::new(texture.size, texture.texels.bytes().unwrap().as_chunks().0.to_vec()).unwrap()
}
